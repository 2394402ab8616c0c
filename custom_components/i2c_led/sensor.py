"""Sensors for a chip's estimated current, and for its retries on the bus."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import EntityCategory, UnitOfElectricCurrent
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .chip.coordinator import ChipCoordinator, ChipEntry
from .driver.chips.base import Chip
from .entity import LayersEntity

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class I2cLedSensorDescription(SensorEntityDescription):
    """Describes a sensor."""

    has_fn: Callable[[Chip], bool] = lambda _: True
    value_fn: Callable[[ChipCoordinator], float]
    attributes_fn: Callable[[ChipCoordinator], dict[str, Any]]
    is_available_in_outage: bool = False


SENSORS = (
    I2cLedSensorDescription(
        key="estimated_current",
        device_class=SensorDeviceClass.CURRENT,
        native_unit_of_measurement=UnitOfElectricCurrent.MILLIAMPERE,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=1,
        has_fn=lambda chip: bool(chip.currents),
        value_fn=lambda c: round(sum(c.config.chip.milliamps(c.sample.image)), 2),
        attributes_fn=lambda c: {
            "limited_by": c.config.chip.limited_by(c.sample.levels),
            "basis": "effect_frame" if c.sample.is_of_effect else "present_picture",
        },
    ),
    I2cLedSensorDescription(
        key="retries",
        entity_registry_enabled_default=False,
        state_class=SensorStateClass.TOTAL_INCREASING,
        value_fn=lambda c: c.controller.health.retries,
        attributes_fn=lambda c: {"outages": c.controller.health.outages},
        is_available_in_outage=True,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the sensors that the chip has."""
    coordinator = entry.runtime_data
    async_add_entities(
        I2cLedSensor(coordinator, description)
        for description in SENSORS
        if description.has_fn(coordinator.config.chip)
    )


class I2cLedSensor(LayersEntity, SensorEntity):
    """A sensor of a chip."""

    entity_description: I2cLedSensorDescription
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    def __init__(
        self, coordinator: ChipCoordinator, description: I2cLedSensorDescription
    ) -> None:
        """Initialize the sensor."""
        super().__init__(coordinator, description.key)
        self.entity_description = description

    @property
    @override
    def available(self) -> bool:
        return super().available or self.entity_description.is_available_in_outage

    @property
    @override
    def native_value(self) -> float:
        return self.entity_description.value_fn(self.coordinator)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return self.entity_description.attributes_fn(self.coordinator)
