"""Give a chip the slices of its joins while the chip is being set up.

Entries load in any order. So a chip reads its joins' state itself, and shows the right
thing from its first frame, even if those joins have not loaded yet.
"""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..buses.workers import async_get_buses
from ..const import LAYER_CONTENT, LAYER_DISPLAY, LAYER_STRIP
from ..devices import async_device
from ..driver.join.picture import JoinPicture, JoinSlice
from ..state import ENTRY_STATES, EntryState, async_get_entry_state
from .config import async_joins_on, members_of, read_join
from .entities import async_disable_joined_entities


async def async_get_join_state(hass: HomeAssistant, join: ConfigEntry) -> EntryState:
    """Return a join's state. A join without one starts from its first member's."""
    state, first = await async_get_entry_state(hass, join), members_of(join)[0]
    chip_states = {
        member.entry_id: await async_get_entry_state(hass, chip)
        for member in members_of(join)
        if (chip := hass.config_entries.async_get_entry(member.entry_id))
    }
    if state.is_blank:
        key = LAYER_DISPLAY if first.key == LAYER_DISPLAY else LAYER_STRIP
        if chip_state := chip_states.get(first.entry_id):
            state.async_inherit(
                chip_state, {first.key: key, LAYER_CONTENT: LAYER_CONTENT}
            )
        if key == LAYER_DISPLAY:
            state.async_inherit_messages(chip_states.values())
        # A join that has a device already is not new, but has lost its saved state.
        if async_device(hass, join.entry_id, join.entry_id):
            state.async_apply_on_start(key, join.options)
    return state


async def async_load_join_states(hass: HomeAssistant, chip: ConfigEntry) -> None:
    """Load the saved state of each join on a chip, for `async_make_slices`."""
    for join in async_joins_on(hass, chip.entry_id):
        await async_get_join_state(hass, join)


@callback
def async_make_slices(hass: HomeAssistant, chip: ConfigEntry) -> dict[str, JoinSlice]:
    """Return a slice for each joined layer of a chip, and disable its own entities.

    A join that was made since `async_load_join_states` is left out. `watch.py` then
    reloads the chip.
    """
    slices, now = {}, async_get_buses(hass).clock.now()
    for join in async_joins_on(hass, chip.entry_id):
        state, config = (
            hass.data[ENTRY_STATES].get(join.entry_id),
            read_join(hass, join),
        )
        if not state or not config:
            continue
        layers = state.recall(config, now, slices={})
        picture = JoinPicture(layers.values(), config.channels, now)
        for record, routes in config.routes.items():
            if record.entry_id == chip.entry_id:
                slices[record.key] = JoinSlice(picture, routes)
    async_disable_joined_entities(hass, chip, slices)
    return slices
