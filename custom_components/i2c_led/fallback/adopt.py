"""Make the lights read as a person left them while Home Assistant was away."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback

from ..buses.workers import async_get_buses
from ..const import LAYER_DISPLAY, LAYER_STRIP, LOGGER
from ..coordinator import I2cLedCoordinator
from ..driver.pipeline import ChipPipeline, Layers
from ..driver.render.effects import with_valid_effect
from ..driver.render.fixture import LightState
from ..driver.render.light import Light
from ..joins.config import async_joins_on, members_of, read_join
from ..joins.slices import async_load_join_states, async_make_slices
from ..state import ENTRY_STATES, async_get_entry_state
from ..storage.config import EntryConfig, read_chip
from .rows import async_fallback_brightnesses

# A brightness from 0 (off) to 255 for some of an entry's lights, by their layers' keys.
type _Brightnesses = dict[str, int]


async def async_adopt(
    hass: HomeAssistant,
    lit_by_person: Mapping[ConfigEntry, bool],
    coordinators: Mapping[str, I2cLedCoordinator],
) -> None:
    """Give the lights of some chips the state of their lit row or their dark row.

    `coordinators` has the chips that are loaded or being set up, by entry ID. Any other
    chip or join gets the new state in its entry state, and starts from there.
    """
    for entry in lit_by_person:
        await async_get_entry_state(hass, entry)
        await async_load_join_states(hass, entry)

    chips = {
        entry: _async_chip_brightnesses(hass, entry, is_lit=is_lit)
        for entry, is_lit in lit_by_person.items()
    }
    joins = _async_join_brightnesses(hass, chips)
    for join, brightnesses in joins.items():
        if hasattr(join, "runtime_data"):
            _async_change_running(join.runtime_data, brightnesses)
        elif join_config := read_join(hass, join):
            _async_change_saved(hass, join_config, {}, brightnesses)

    are_joins_running = all(hasattr(join, "runtime_data") for join in joins)
    for entry, brightnesses in chips.items():
        if coordinator := coordinators.get(entry.entry_id):
            # A running join has already sent its new slices to the loaded chips.
            if not are_joins_running or entry.state is not ConfigEntryState.LOADED:
                _async_renew_slices(coordinator)
            _async_change_running(coordinator, brightnesses)
        elif config := read_chip(entry):
            slices = async_make_slices(hass, entry)
            _async_change_saved(hass, config, slices, brightnesses)


@callback
def _async_chip_brightnesses(
    hass: HomeAssistant, entry: ConfigEntry, *, is_lit: bool
) -> _Brightnesses:
    """Return the brightnesses of a row. A lit display keeps its indicators."""
    LOGGER.debug("%r: a person has left the chip lit: %s", entry.title, is_lit)
    brightnesses = async_fallback_brightnesses(hass, entry)
    if is_lit:
        return brightnesses
    return dict.fromkeys([*brightnesses, *entry.subentries], 0)


@callback
def _async_join_brightnesses(
    hass: HomeAssistant, chips: Mapping[ConfigEntry, _Brightnesses]
) -> dict[ConfigEntry, _Brightnesses]:
    """Return the brightness of each join: the highest among its changed members."""
    joins: dict[ConfigEntry, _Brightnesses] = {}
    for entry, brightnesses in chips.items():
        for join in async_joins_on(hass, entry.entry_id):
            for member in members_of(join):
                if member.entry_id == entry.entry_id and member.key in brightnesses:
                    key = LAYER_DISPLAY if member.key == LAYER_DISPLAY else LAYER_STRIP
                    highest = joins.get(join, {}).get(key, 0)
                    joins[join] = {key: max(highest, brightnesses[member.key])}
    return joins


@callback
def _async_renew_slices(chip: I2cLedCoordinator) -> None:
    assert isinstance(chip.pipeline, ChipPipeline)
    for key, join_slice in async_make_slices(chip.hass, chip.config_entry).items():
        chip.pipeline.put(key, join_slice)


@callback
def _async_change_running(
    coordinator: I2cLedCoordinator, brightnesses: _Brightnesses
) -> None:
    coordinator.pipeline.commit_as_earlier(
        {
            key: partial(_changed, brightness=brightnesses[key])
            for key, layer in coordinator.pipeline.layers.items()
            if key in brightnesses and isinstance(layer, Light)
        }
    )
    coordinator.async_update_listeners()


@callback
def _async_change_saved(
    hass: HomeAssistant,
    config: EntryConfig,
    slices: Layers,
    brightnesses: _Brightnesses,
) -> None:
    # The entry may have been deleted while the states were loading.
    if state := hass.data[ENTRY_STATES].get(config.entry_id):
        now = async_get_buses(hass).clock.now()
        layers = dict(state.recall(config, now, slices))
        for key, layer in layers.items():
            if key in brightnesses and isinstance(layer, Light):
                layers[key] = _changed(layer, now, brightnesses[key])
        state.async_remember(layers)


def _changed(light: Light, now: float, brightness: int) -> Light:
    """Return a light in plain white at a brightness, or off with its settings kept."""
    # This ends any walk, which gives the light its own brightness back.
    state = with_valid_effect(replace(light.state, is_on=False), light.fixture)
    if brightness:
        state = LightState(
            is_on=True, brightness=brightness, speed=state.speed, glow=state.glow
        )
    return light.changed(state, 0, now)
