"""Keep a chip's bytes from others of ours that listen at its address after power-on."""

from functools import partial

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.bus.adapters import Adapter
from ..driver.check import clear_address
from ..driver.chips import MODELS
from ..driver.owner import ChipOwner
from ..storage.config import async_listeners_at

_OWNERS: HassKey[dict[ChipOwner, Adapter]] = HassKey(f"{DOMAIN}_owners")
_GROUP_ADDRESSES = {model.group_address for model in MODELS.values()}


@callback
def async_guard_address(
    hass: HomeAssistant, owner: ChipOwner, adapter: Adapter
) -> CALLBACK_TYPE:
    """Guard an owner's writes, and its chip against others', until told to stop."""
    owners = hass.data.setdefault(_OWNERS, {})
    owners[owner] = adapter
    for other in owners:
        _async_update(hass, other)
    disconnect = async_dispatcher_connect(
        hass, SIGNAL_CONFIG_ENTRY_CHANGED, partial(_async_update, hass, owner)
    )

    @callback
    def stop() -> None:
        disconnect()
        del owners[owner]
        for other in owners:
            _async_update(hass, other)

    return stop


@callback
def _async_update(hass: HomeAssistant, owner: ChipOwner, *_: object) -> None:
    owners = hass.data[_OWNERS]
    if owner not in owners or owner.address not in _GROUP_ADDRESSES:
        return
    # An entry counts before it is loaded, and a chip in its guide before it has one.
    # The part of a disabled entry may have been swapped, so it is left alone.
    listeners = {
        entry.data[CONF_ADDRESS]: MODELS[entry.data[CONF_MODEL]]
        for entry in async_listeners_at(hass, owners[owner], owner.address)
        if not entry.disabled_by
    } | {
        other.address: type(other.controller.chip)
        for other in owners
        if other.worker is owner.worker
        and other.controller.chip.group_address == owner.address
    }
    owner.controller.before_write = partial(clear_address, owner.worker, listeners)
