"""Read a light's subentry into a `Fixture`, which describes the light's LEDs."""

import math

from ..const import (
    CONF_COLD_KELVIN,
    CONF_COLOUR_ORDER,
    CONF_GAMMA,
    CONF_KIND,
    CONF_MAX_OUTPUT,
    CONF_MIN_BRIGHTNESS,
    CONF_OUTPUTS,
    CONF_WARM_KELVIN,
    CONF_WHITE_KELVIN,
    DEFAULT_COLD_KELVIN,
    DEFAULT_WARM_KELVIN,
)
from ..driver.chips.base import Options
from ..driver.layouts import in_colour_order
from ..driver.render.fixture import Fixture, Kind


def outputs_of(light: Options) -> list[int]:
    """Return a light's outputs in the standard order, such as red, green, blue."""
    order = light.get(CONF_COLOUR_ORDER, "")
    return in_colour_order(Kind(light[CONF_KIND]), light[CONF_OUTPUTS], order)


def fixture_of(
    light: Options, channels: tuple[int, ...], dimmest: float, gamma: float
) -> Fixture:
    """Return a light's LEDs, given its chip's dimmest level and default gamma."""
    kind = Kind(light.get(CONF_KIND, Kind.SINGLE))
    white_kelvin = light.get(CONF_WHITE_KELVIN) if kind is Kind.RGBW else None
    return Fixture(
        kind=kind,
        channels=channels,
        dimmest=max(dimmest, light.get(CONF_MIN_BRIGHTNESS, 0) / 100),
        gamma=light.get(CONF_GAMMA, gamma),
        balance=tuple(light.get(f"balance_{led}", 100) / 100 for led in kind.leds),
        warm_kelvin=round(light.get(CONF_WARM_KELVIN, DEFAULT_WARM_KELVIN)),
        cold_kelvin=round(light.get(CONF_COLD_KELVIN, DEFAULT_COLD_KELVIN)),
        resolution=dimmest,
        max_output=light.get(CONF_MAX_OUTPUT, math.inf) / 100,
        white_kelvin=white_kelvin and round(white_kelvin),
    )
