"""Base entities, and the devices that they belong to."""

from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .chip.coordinator import ChipCoordinator, ChipEntry
from .const import CONF_GRID, CONF_KIND, CONF_OUTPUTS, CONF_SEGMENT, DOMAIN
from .coordinator import I2cLedCoordinator
from .driver.parse import format_address, format_numbers
from .texts import async_translate


@callback
def async_register_devices(hass: HomeAssistant, entry: ChipEntry) -> None:
    """Register the chip, and each of its lights behind it."""
    config = entry.runtime_data.config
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
        light = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            config_subentry_id=subentry_id,
            identifiers={(DOMAIN, subentry_id)},
            model=f"OUT{format_numbers(data[CONF_OUTPUTS])}"
            if CONF_KIND in data
            else config.chip.led_name(data[CONF_GRID], data[CONF_SEGMENT]),
            name=subentry.title,
        )
        # DeviceInfo has no field for this that all supported releases accept.
        registry.async_update_device(light.id, via_device_id=chip.id)


@callback
def async_register_join(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Register a join's one device."""
    dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        model=async_translate(hass, "join"),
        name=entry.title,
    )


class I2cLedEntity[C: I2cLedCoordinator = ChipCoordinator](CoordinatorEntity[C]):
    """An entity of a chip or a join, or of one of its subentries."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: C, key: str, subentry_id: str | None = None
    ) -> None:
        """Initialize the entity. Its ids do not depend on the bus or the address."""
        super().__init__(coordinator)
        owner = subentry_id or coordinator.config_entry.entry_id
        self._attr_unique_id = f"{owner}_{key}"
        self._attr_translation_key = key
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, owner)})


class PictureEntity[C: I2cLedCoordinator = ChipCoordinator](I2cLedEntity[C]):
    """An entity whose state follows what the chip shows."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            async_dispatcher_connect(
                self.hass, self.coordinator.picture_signal, self._handle_picture
            )
        )

    @callback
    def _handle_picture(self) -> None:
        self.async_write_ha_state()
