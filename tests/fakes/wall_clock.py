"""The wall clock by which long fades are saved."""

from contextlib import contextmanager
from datetime import timedelta
from types import SimpleNamespace
from unittest.mock import patch

from homeassistant.util import dt as dt_util


@contextmanager
def wall_clock(clock):
    """Run the wall clock with the rig's clock. Adding to its `error` sets it."""
    wall, origin = SimpleNamespace(error=0), dt_util.utcnow()

    def utcnow():
        return origin + timedelta(seconds=clock.now() + wall.error)

    with patch("custom_components.i2c_led.storage.fades.dt_util", utcnow=utcnow):
        yield wall
