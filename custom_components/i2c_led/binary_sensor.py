"""Sensors for a chip's connection, and for open and shorted LEDs."""

from typing import Any, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .chip.coordinator import ChipCoordinator, ChipEntry
from .const import CONF_OUTPUTS
from .driver.chips.base import Fault, FaultFindingChip
from .entity import I2cLedEntity

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the connection sensor, and fault sensors if the chip detects faults."""
    coordinator = entry.runtime_data
    async_add_entities([ConnectionSensor(coordinator)])
    if not isinstance(coordinator.config.chip, FaultFindingChip):
        return
    used = coordinator.config.used_outputs
    async_add_entities([ChipProblemSensor(coordinator, "problem", tuple(Fault), used)])
    for subentry_id, subentry in coordinator.config.subentries.items():
        outputs = sorted(subentry.data[CONF_OUTPUTS])
        async_add_entities(
            [
                LightFaultSensor(coordinator, fault, (fault,), outputs, subentry_id)
                for fault in Fault
            ],
            config_subentry_id=subentry_id,
        )


class ConnectionSensor(I2cLedEntity, BinarySensorEntity):
    """Reads off during an outage, when the chip's other entities are unavailable."""

    _attr_device_class = BinarySensorDeviceClass.CONNECTIVITY
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    def __init__(self, coordinator: ChipCoordinator) -> None:
        """Enable the sensor if no other entity of the chip's device shows an outage."""
        super().__init__(coordinator, "connection")
        chip = coordinator.config.chip
        has_others = chip.currents or chip.is_display
        self._attr_entity_registry_enabled_default = not has_others

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def is_on(self) -> bool:
        return self.coordinator.last_update_success


class FaultSensor(I2cLedEntity, BinarySensorEntity):
    """Reports the LED statuses of some outputs, for one or both kinds of fault."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    def __init__(
        self,
        coordinator: ChipCoordinator,
        key: str,
        faults: tuple[Fault, ...],
        outputs: list[int],
        subentry_id: str | None = None,
    ) -> None:
        """Initialize the sensor."""
        super().__init__(coordinator, key, subentry_id)
        self._faults = faults
        self._outputs = outputs

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        broken_leds = [
            led
            for led in self.coordinator.broken_leds
            if led["output"] in self._outputs and led["fault"] in self._faults
        ]
        return {
            "summary": "; ".join(led["description"] for led in broken_leds) or None,
            "faulty_outputs": self._outputs_with(status=True),
            "unjudged_outputs": self._outputs_with(status=None),
            "broken_leds": broken_leds,
        }

    def _outputs_with(self, *, status: bool | None) -> list[int]:
        """Return the outputs that are faulty (True), or not yet tested (None)."""
        statuses = self.coordinator.data
        return [
            output
            for output in self._outputs
            if any(statuses.get((fault, output)) is status for fault in self._faults)
        ]


class LightFaultSensor(FaultSensor):
    """One kind of fault in one light. It reads off once all outputs have passed."""

    @property
    @override
    def is_on(self) -> bool | None:
        if self._outputs_with(status=True):
            return True
        return None if self._outputs_with(status=None) else False


class ChipProblemSensor(FaultSensor):
    """Any known fault on the chip.

    Untested outputs are ignored, so a light that is never on does not keep the sensor
    unknown.
    """

    @property
    @override
    def suggested_object_id(self) -> str:
        """Return the sensor's name in earlier releases, so entity IDs stay the same."""
        return "Problem"

    @property
    @override
    def is_on(self) -> bool | None:
        statuses = self.coordinator.data
        return any(statuses.values()) if statuses else None
