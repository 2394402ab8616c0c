"""A restart that an automation notices."""

from contextlib import asynccontextmanager
from pathlib import Path

from homeassistant.core import CoreState


@asynccontextmanager
async def stopped(rig):
    """Take the automation and the chips away, and then start Home Assistant anew."""
    path = Path(rig.hass.config.path("configuration.yaml"))
    configuration = path.read_text()
    path.write_text("{}")
    await rig.call("automation.reload")
    await rig.unload()
    yield
    rig.hass.set_state(CoreState.not_running)
    await rig.start()
    path.write_text(configuration)
    await rig.call("automation.reload")
    await rig.hass.async_start()
    await rig.wait(0.1)
