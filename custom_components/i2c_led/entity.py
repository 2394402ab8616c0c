"""The base classes of all entities."""

from typing import override

from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .chip.coordinator import ChipCoordinator
from .const import DOMAIN
from .coordinator import I2cLedCoordinator


class I2cLedEntity[C: I2cLedCoordinator = ChipCoordinator](CoordinatorEntity[C]):
    """An entity of a chip or a join, or of one of a chip's subentries."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: C, key: str, subentry_id: str | None = None
    ) -> None:
        """Initialize the entity. Its IDs do not depend on the bus or the address."""
        super().__init__(coordinator)
        identifier = subentry_id or coordinator.config_entry.entry_id
        self._attr_unique_id = f"{identifier}_{key}"
        self._attr_translation_key = key
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, identifier)})


class LayersEntity[C: I2cLedCoordinator = ChipCoordinator](I2cLedEntity[C]):
    """An entity whose state depends on what the LEDs show."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            async_dispatcher_connect(
                self.hass, self.coordinator.layers_signal, self._handle_layers
            )
        )

    @callback
    def _handle_layers(self) -> None:
        """Update the entity after what the LEDs show may have changed."""
        self.async_write_ha_state()
