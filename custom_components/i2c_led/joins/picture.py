"""A join's picture, for whichever of its entries is set up first."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..buses.workers import async_get_buses
from ..const import LAYER_CONTENT
from ..driver.join.picture import JoinPicture, JoinSlice
from ..state import EntryState, async_get_entry_state
from .config import JoinConfig, async_joins_on, members_of
from .entities import async_step_aside


async def async_get_join_memory(hass: HomeAssistant, join: ConfigEntry) -> EntryState:
    """Return a join's memory. A new join goes on with what its first member shows."""
    memory, first = await async_get_entry_state(hass, join), members_of(join)[0]
    if memory.is_blank and (
        chip := hass.config_entries.async_get_entry(first.entry_id)
    ):
        [key] = JoinConfig(hass, join).fixtures
        keys = {first.key: key, LAYER_CONTENT: LAYER_CONTENT}
        memory.async_inherit(await async_get_entry_state(hass, chip), keys)
    return memory


async def async_seat_guests(hass: HomeAssistant, chip: ConfigEntry) -> None:
    """Hand a chip's joined layers to their joins before its first picture is drawn."""
    memory = await async_get_entry_state(hass, chip)
    joins = {
        join.entry_id: (join, await async_get_join_memory(hass, join))
        for join in async_joins_on(hass, chip.entry_id)
    }
    # Nothing waits from here on, so no command can slip in between.
    guests, now = dict[str, JoinSlice](), async_get_buses(hass).clock.now()
    for join, remembered in joins.values():
        config = JoinConfig(hass, join)
        layers = remembered.recall(config, now)
        whole = JoinPicture(layers.values(), config.channels, now)
        for member, routes in config.routes.items():
            if member.entry_id == chip.entry_id:
                guests[member.key] = JoinSlice(whole, routes)
    memory.guests = guests
    async_step_aside(hass, chip, guests)
