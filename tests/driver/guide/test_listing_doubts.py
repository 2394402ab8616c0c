"""A lamp whose name has several parts is never taken for several lamps."""

from contextlib import suppress

import pytest

from custom_components.i2c_led.driver.errors import InputError
from custom_components.i2c_led.driver.guide.listing import parse_lights


@pytest.mark.parametrize(
    ("text", "kind"),
    [("2 RGB+W", "rgbw"), ("2 RGB + CCT", "rgbcw"), ("2 warm white/cold white", "cw")],
)
def test_it_is_read_whole_or_refused(text, kind):
    outputs = range(16)
    expected = parse_lights(f"2 {kind}", outputs)
    with suppress(InputError):
        assert parse_lights(text, outputs) == expected
