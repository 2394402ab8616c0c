"""The devices of chips, lights and joins, and the names that users give them.

A user can rename either an entry or its device. Pickers and our texts show the
entry's title, so each rename is passed on to the other side.
"""

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .const import CONF_GRID, CONF_KIND, CONF_OUTPUTS, CONF_SEGMENT, DOMAIN
from .driver.errors import excerpt
from .driver.parse import format_address, format_numbers
from .storage.config import ChipConfig, async_chip_entries, chip_label, is_chip


@callback
def async_register_chip(
    hass: HomeAssistant, entry: ConfigEntry, config: ChipConfig
) -> None:
    """Register a device for a chip, and one for each of its lights."""
    registry = dr.async_get(hass)
    chip = registry.async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        manufacturer=config.chip.manufacturer,
        model=config.chip.name,
        model_id=f"{config.adapter.path} {format_address(config.address)}",
        name=entry.title,
    )
    for subentry_id, subentry in config.subentries.items():
        data = subentry.data
        if CONF_KIND in data:
            pins = f"OUT{format_numbers(data[CONF_OUTPUTS])}"
        else:
            pins = config.chip.led_name(data[CONF_GRID], data[CONF_SEGMENT])
        light = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            config_subentry_id=subentry_id,
            identifiers={(DOMAIN, subentry_id)},
            model=pins,
            name=subentry.title,
        )
        # DeviceInfo has no field for this that all supported releases accept.
        registry.async_update_device(light.id, via_device_id=chip.id)


@callback
def async_device(
    hass: HomeAssistant, entry_id: str, identifier: str
) -> dr.DeviceEntry | None:
    """Return the device of an entry or of a light, by its entry ID or subentry ID."""
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry_id)
    return next((d for d in devices if (DOMAIN, identifier) in d.identifiers), None)


@callback
def async_name(hass: HomeAssistant, entry: ConfigEntry, key: str = "") -> str:
    """Return the name in use for an entry, or for its light with subentry ID `key`."""
    light = entry.subentries.get(key)
    device = async_device(hass, entry.entry_id, key if light else entry.entry_id)
    name = (device and device.name_by_user) or (light or entry).title
    return " ".join(name.split())


@callback
def async_entity_name(hass: HomeAssistant, entity_id: str) -> str:
    """Return any entity's name for a message, or its ID if the entity is deleted."""
    if state := hass.states.get(entity_id):
        return excerpt(state.name)
    entity = er.async_get(hass).async_get(entity_id)
    name = entity and (entity.name or entity.original_name)
    return excerpt(name) if name else entity_id


@callback
def async_light_name(hass: HomeAssistant, entry: ConfigEntry, key: str) -> str:
    """Return the name that the light with subentry ID `key` has on a dashboard."""
    entity = _async_light_entity(hass, key)
    return (entity and entity.name) or async_name(hass, entry, key)


@callback
def async_clear_user_names(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    """Remove the names of a light's device and entity, which would hide its title."""
    if device := async_device(hass, entry.entry_id, key):
        dr.async_get(hass).async_update_device(device.id, name_by_user=None)
    if entity := _async_light_entity(hass, key):
        er.async_get(hass).async_update_entity(entity.entity_id, name=None)


@callback
def _async_light_entity(hass: HomeAssistant, key: str) -> er.RegistryEntry | None:
    registry = er.async_get(hass)
    entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, f"{key}_light")
    return registry.async_get(entity_id) if entity_id else None


@callback
def async_follow_names(hass: HomeAssistant) -> None:
    """Pass a rename of a chip's or a join's device to its entry, and the other way."""

    @callback
    def device_changed(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        data = event.data
        if data["action"] == "update" and "name_by_user" in data["changes"]:
            for entry in hass.config_entries.async_entries(DOMAIN):
                device = async_device(hass, entry.entry_id, entry.entry_id)
                if device and device.id == data["device_id"]:
                    _async_rename_entry(hass, entry, data["changes"]["name_by_user"])

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain != DOMAIN:
            return
        device = async_device(hass, entry.entry_id, entry.entry_id)
        # Only the device's default name changes. A name that the user gave it stays.
        if device and entry.title not in (device.name, device.name_by_user):
            dr.async_get(hass).async_update_device(device.id, name=entry.title)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, device_changed)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    # A chip's device may have been renamed under a release that did not follow that.
    for entry in async_chip_entries(hass):
        _async_rename_entry(hass, entry, None)


@callback
def _async_rename_entry(
    hass: HomeAssistant, entry: ConfigEntry, earlier_device_name: str | None
) -> None:
    """Give an entry its device's name, unless the user has titled the entry too."""
    if not (device := async_device(hass, entry.entry_id, entry.entry_id)):
        return
    default = chip_label(entry.data) if is_chip(entry) else device.name or entry.title
    if entry.title in (default, earlier_device_name):
        title = device.name_by_user or default
        hass.config_entries.async_update_entry(entry, title=title)
