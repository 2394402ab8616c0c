"""Keep one name for a join, whether its entry or its device is renamed."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..devices import async_device
from .config import async_join_entries


@callback
def async_name_device(hass: HomeAssistant, join: ConfigEntry) -> None:
    """Give a join's device the title of its entry."""
    device = async_device(hass, join.entry_id, join.entry_id)
    if device and join.title != (device.name_by_user or device.name):
        dr.async_get(hass).async_update_device(
            device.id, name=join.title, name_by_user=None
        )


@callback
def async_name_entry(
    hass: HomeAssistant, event: Event[dr.EventDeviceRegistryUpdatedData]
) -> None:
    """Give a join's entry the name that the user has just given its device."""
    data = event.data
    if data["action"] != "update" or "name_by_user" not in data["changes"]:
        return
    for join in async_join_entries(hass):
        device = async_device(hass, join.entry_id, join.entry_id)
        if device and device.id == data["device_id"]:
            title = device.name_by_user or device.name or join.title
            hass.config_entries.async_update_entry(join, title=title)
