"""The number entity that sets the speed of a light's effects."""

from functools import partial
from typing import cast, override

from homeassistant.components.number import NumberEntity, NumberMode
from homeassistant.const import PERCENTAGE
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .driver.render.effects import FASTEST, SLOWEST
from .driver.render.light import Light
from .entity import I2cLedEntity
from .lights.commands import async_at_speed

# Commands must arrive together to share a frame; the bus's worker orders them.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a speed for each light, except for a display's indicators."""
    coordinator = entry.runtime_data
    for subentry_id in coordinator.own_lights:
        if not (subentry_id and coordinator.config.panel):
            speed = EffectSpeed(coordinator, subentry_id)
            async_add_entities([speed], config_subentry_id=subentry_id)


class EffectSpeed(I2cLedEntity[I2cLedCoordinator], NumberEntity):
    """The effect speed, which is stored in the light's state.

    The entity has no category, because the scene editor leaves out entities with one.
    """

    _attr_mode = NumberMode.SLIDER
    _attr_native_max_value = FASTEST
    _attr_native_min_value = SLOWEST
    _attr_native_step = 5
    _attr_native_unit_of_measurement = PERCENTAGE

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the speed of a subentry's light, or of a display or a join."""
        super().__init__(coordinator, "effect_speed", subentry_id)
        self.layer_key = coordinator.layer_of(subentry_id)
        fixture = coordinator.config.fixtures[self.layer_key]
        self._attr_entity_registry_enabled_default = fixture.pixel_count > 1

    @property
    @override
    def native_value(self) -> int:
        light = cast("Light", self.coordinator.pipeline.layers[self.layer_key])
        return light.state.speed

    @override
    async def async_set_native_value(self, value: float) -> None:
        change = partial(async_at_speed, self.hass, round(value))
        await self.coordinator.async_change_layer(self.layer_key, change)
        self.async_write_ha_state()
