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
    """Set up the chip's sensors and, if it finds faults, those of each light."""
    coordinator = entry.runtime_data
    async_add_entities([ConnectionSensor(coordinator)])
    if not isinstance(coordinator.config.chip, FaultFindingChip):
        return
    async_add_entities([ChipProblemSensor(coordinator)])
    for subentry_id in coordinator.config.subentries:
        async_add_entities(
            [LightFaultSensor(coordinator, subentry_id, fault) for fault in Fault],
            config_subentry_id=subentry_id,
        )


class ConnectionSensor(I2cLedEntity, BinarySensorEntity):
    """Off in an outage, when the chip's other entities are unavailable."""

    _attr_device_class = BinarySensorDeviceClass.CONNECTIVITY
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    def __init__(self, coordinator: ChipCoordinator) -> None:
        """Enable it where the chip's page has no other entity to show an outage."""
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
    """Reports the verdicts on some faults at some outputs."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    _faults: tuple[Fault, ...]
    _outputs: list[int]

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {
            "faulty_outputs": self._outputs_with(verdict=True),
            "unjudged_outputs": self._outputs_with(verdict=None),
            "broken_leds": [
                led
                for led in self.coordinator.broken_leds
                if led["output"] in self._outputs and led["fault"] in self._faults
            ],
        }

    def _outputs_with(self, *, verdict: bool | None) -> list[int]:
        verdicts = self.coordinator.data
        return [
            output
            for output in self._outputs
            if any(verdicts.get((fault, output)) is verdict for fault in self._faults)
        ]


class LightFaultSensor(FaultSensor):
    """One fault of one light. It is clear only once all its outputs are."""

    def __init__(
        self, coordinator: ChipCoordinator, subentry_id: str, fault: Fault
    ) -> None:
        """Initialize the sensor."""
        super().__init__(coordinator, fault, subentry_id)
        self._faults = (fault,)
        subentry = coordinator.config.subentries[subentry_id]
        self._outputs = sorted(subentry.data[CONF_OUTPUTS])

    @property
    @override
    def is_on(self) -> bool | None:
        if self._outputs_with(verdict=True):
            return True
        return None if self._outputs_with(verdict=None) else False


class ChipProblemSensor(FaultSensor):
    """Any known fault. One light that is never on does not keep it unknown."""

    def __init__(self, coordinator: ChipCoordinator) -> None:
        """Initialize the sensor."""
        super().__init__(coordinator, "problem")
        self._faults = tuple(Fault)
        self._outputs = coordinator.config.used_outputs

    @property
    @override
    def suggested_object_id(self) -> str:
        """Return the released name, which entity IDs keep."""
        return "Problem"

    @property
    @override
    def is_on(self) -> bool | None:
        verdicts = self.coordinator.data
        return any(verdicts.values()) if verdicts else None
