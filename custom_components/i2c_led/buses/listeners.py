"""Keep the writes for one chip from reaching other chips through a group address.

After power-on, every PCA9685 also listens at the group address 0x70, which is also an
HT16K33's own address. So before each write to a chip at a group address, the chips that
may be listening there (the "listeners") are told to stop.
"""

from contextlib import ExitStack
from functools import partial
from weakref import WeakKeyDictionary

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.bus.adapters import Adapter
from ..driver.bus.worker import BusWorker
from ..driver.check import clear_address
from ..driver.chips import MODELS
from ..driver.chips.base import Chip
from ..driver.owner import ChipOwner
from ..storage.config import async_chip_entries, async_listeners_at

# The open chips of one bus. Each maps to the listeners at its address that have config
# entries, as models by their own addresses.
type _OpenChips = dict[ChipOwner, dict[int, type[Chip]]]

_OPEN_CHIPS: HassKey[WeakKeyDictionary[BusWorker, _OpenChips]] = HassKey(
    f"{DOMAIN}_owners"
)
_GROUP_ADDRESSES = {model.group_address for model in MODELS.values()}


@callback
def async_guard_address(
    hass: HomeAssistant, owner: ChipOwner, adapter: Adapter
) -> CALLBACK_TYPE:
    """Protect listeners from a chip's writes, and the chip if it is itself a listener.

    Return a function that ends the protection. Only a chip at a group address looks
    beyond its own bus, so that a restart with many chips stays quick.
    """
    buses = hass.data.setdefault(_OPEN_CHIPS, WeakKeyDictionary())
    chips = buses.setdefault(owner.worker, {})
    chips[owner] = {}
    on_stop = ExitStack()
    on_stop.callback(_update_guards, chips)
    on_stop.callback(chips.pop, owner)
    if owner.address in _GROUP_ADDRESSES:
        on_stop.callback(_async_track_listener_entries(hass, chips, owner, adapter))
    _update_guards(chips)
    return on_stop.close


@callback
def _async_track_listener_entries(
    hass: HomeAssistant, chips: _OpenChips, owner: ChipOwner, adapter: Adapter
) -> CALLBACK_TYPE:
    """Keep `chips[owner]` in step with the config entries, loaded or not."""
    seen = {e.entry_id: (e.data, e.disabled_by) for e in async_chip_entries(hass)}

    def read_entries() -> None:
        # The chip of a disabled entry may have been replaced, so it is not written to.
        chips[owner] = {
            entry.data[CONF_ADDRESS]: MODELS[entry.data[CONF_MODEL]]
            for entry in async_listeners_at(hass, adapter, owner.address)
            if not entry.disabled_by
        }

    @callback
    def on_entry_change(change: ConfigEntryChange, entry: ConfigEntry) -> None:
        # Most signals only tell that an entry is loading or unloading, and are ignored.
        settings = entry.data, entry.disabled_by
        is_removed = change is ConfigEntryChange.REMOVED
        has_changed = is_removed or seen.get(entry.entry_id) != settings
        if has_changed and entry.domain == DOMAIN and owner in chips:
            seen[entry.entry_id] = settings
            read_entries()
            _update_guards(chips)

    read_entries()
    return async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_entry_change)


def _update_guards(chips: _OpenChips) -> None:
    """Tell each chip at a group address which listeners to clear before it writes."""
    for owner, configured in chips.items():
        if owner.address in _GROUP_ADDRESSES:
            # A chip that is open in a config flow has no entry yet, but listens too.
            listeners = configured | {
                other.address: type(other.controller.chip)
                for other in chips
                if other.controller.chip.group_address == owner.address
            }
            guard = partial(clear_address, owner.worker, listeners)
            owner.controller.before_write = guard
