"""Keep one name for a chip: its entry's title, which pickers and our texts show."""

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .const import DOMAIN
from .storage.config import async_chip_entries, chip_label, is_chip


@callback
def async_follow_names(hass: HomeAssistant) -> None:
    """Pass a name that the user gives a chip's device to its entry, and back."""

    @callback
    def device_changed(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        data = event.data
        if data["action"] == "update" and "name_by_user" in data["changes"]:
            for entry in async_chip_entries(hass):
                device = _device_of(hass, entry)
                if device and device.id == data["device_id"]:
                    _async_name_entry(hass, entry, data["changes"]["name_by_user"])

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN and is_chip(entry):
            device = _device_of(hass, entry)
            # The device's own name stays behind, for when the user's is cleared.
            if device and entry.title not in (device.name, device.name_by_user):
                dr.async_get(hass).async_update_device(device.id, name=entry.title)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, device_changed)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    for entry in async_chip_entries(hass):
        _async_name_entry(hass, entry, None)


@callback
def _async_name_entry(
    hass: HomeAssistant, entry: ConfigEntry, earlier_name: str | None
) -> None:
    """Give an entry its device's name, unless the user has given it another."""
    label, device = chip_label(entry.data), _device_of(hass, entry)
    if device and entry.title in (label, earlier_name):
        hass.config_entries.async_update_entry(
            entry, title=device.name_by_user or label
        )


def _device_of(hass: HomeAssistant, entry: ConfigEntry) -> dr.DeviceEntry | None:
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    return next((d for d in devices if (DOMAIN, entry.entry_id) in d.identifiers), None)


@callback
def async_device(
    hass: HomeAssistant, entry_id: str, owner: str
) -> dr.DeviceEntry | None:
    """Return the device of an entry, or of one of its lights."""
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry_id)
    return next((d for d in devices if (DOMAIN, owner) in d.identifiers), None)


@callback
def async_name(hass: HomeAssistant, entry: ConfigEntry, key: str = "") -> str:
    """Return the name of an entry or of its light, as its user last set it."""
    light = entry.subentries.get(key)
    device = async_device(hass, entry.entry_id, key if light else entry.entry_id)
    return " ".join(
        ((device and device.name_by_user) or (light or entry).title).split()
    )
