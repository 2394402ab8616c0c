"""Buttons that test LEDs and wiring."""

from typing import override

from homeassistant.components.button import ButtonEntity
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .chip.coordinator import ChipEntry
from .displays.display import Display
from .driver.chips.base import FaultFindingChip
from .entity import I2cLedEntity

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons that the chip has."""
    coordinator = entry.runtime_data
    if isinstance(coordinator.config.chip, FaultFindingChip):
        async_add_entities([LedTestButton(coordinator, "test_leds")])
    if coordinator.config.chip.is_display:
        async_add_entities([WiringTestButton(coordinator, "test_wiring")])


class LedTestButton(I2cLedEntity, ButtonEntity):
    """Lights every used output dimly, to find open and shorted LEDs."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_test_leds()


class WiringTestButton(I2cLedEntity, ButtonEntity):
    """Lights each digit of a display in turn, and then each segment."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC

    @override
    async def async_press(self) -> None:
        await Display(self.coordinator).async_test_wiring()
