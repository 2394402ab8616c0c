"""Keep the same effect in phase on several lights, even on different chips."""

from dataclasses import replace

from homeassistant.core import HomeAssistant, callback

from ..buses.workers import async_get_buses
from ..const import DOMAIN
from ..driver.render.fixture import LightState
from ..driver.render.light import Light


@callback
def async_shared_start(hass: HomeAssistant, light: Light, target: LightState) -> float:
    """Return the start time of `target`'s effect, shared by an action's lights."""
    now = async_get_buses(hass).clock.now()
    return _share_start(hass, target, light.start_of(target.effect, now, target.speed))


@callback
def async_at_speed(hass: HomeAssistant, speed: int, light: Light, now: float) -> Light:
    """Return the light at a new effect speed.

    If another light runs the same effect at that speed, this light takes its phase.
    """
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
    return light.at_speed(speed, now, _share_start(hass, target, start))


def _share_start(hass: HomeAssistant, state: LightState, start: float) -> float:
    """Return `start`, or the start of a light that has just begun the same effect."""
    buses = async_get_buses(hass)
    key = f"{state.effect} at {state.speed}"
    return buses.effect_phases.join(key, start, buses.clock.now())
