"""Keep effects in step, across lights and chips."""

from dataclasses import replace

from homeassistant.core import HomeAssistant, callback

from ..buses.workers import async_get_buses
from ..const import DOMAIN
from ..driver.render.fixture import LightState
from ..driver.render.light import Light


@callback
def async_shared_start(hass: HomeAssistant, light: Light, target: LightState) -> float:
    """Return when a light's next effect counts as begun, as for those given it too."""
    now = async_get_buses(hass).clock.now()
    return _join(hass, target, light.start_of(target.effect, now, target.speed))


@callback
def async_at_speed(hass: HomeAssistant, speed: int, light: Light, now: float) -> Light:
    """Return a light at a new speed, in step with any that has its effect at that."""
    target = replace(light.state, speed=speed)
    if target == light.state:
        return light
    if not (target.is_on and target.effect):
        return light.at_speed(speed, now)
    starts = (
        other.effect_start
        for entry in hass.config_entries.async_loaded_entries(DOMAIN)
        for other in entry.runtime_data.pipeline.layers.values()
        if isinstance(other, Light)
        and other.state.is_on
        and (other.state.effect, other.state.speed) == (target.effect, speed)
    )
    start = next(starts, light.start_of(target.effect, now, speed))
    return light.at_speed(speed, now, _join(hass, target, start))


def _join(hass: HomeAssistant, state: LightState, start: float) -> float:
    buses = async_get_buses(hass)
    rhythm = f"{state.effect} at {state.speed}"
    return buses.effect_phases.join(rhythm, start, buses.clock.now())
