"""Buttons that test LEDs and wiring."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .chip.coordinator import ChipCoordinator, ChipEntry
from .displays.display import Display
from .driver.chips.base import Chip, FaultFindingChip
from .entity import I2cLedEntity

PARALLEL_UPDATES = 1


@dataclass(frozen=True, kw_only=True)
class I2cLedButtonDescription(ButtonEntityDescription):
    """Describes a button."""

    has_fn: Callable[[Chip], bool]
    press_fn: Callable[[ChipCoordinator], Awaitable[None]]


BUTTONS = (
    I2cLedButtonDescription(
        key="test_leds",
        entity_category=EntityCategory.DIAGNOSTIC,
        has_fn=lambda chip: isinstance(chip, FaultFindingChip),
        press_fn=lambda coordinator: coordinator.async_test_leds(),
    ),
    I2cLedButtonDescription(
        key="test_wiring",
        entity_category=EntityCategory.DIAGNOSTIC,
        has_fn=lambda chip: chip.is_display,
        press_fn=lambda coordinator: Display(coordinator).async_test_wiring(),
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons that the chip has."""
    coordinator = entry.runtime_data
    async_add_entities(
        I2cLedButton(coordinator, description)
        for description in BUTTONS
        if description.has_fn(coordinator.config.chip)
    )


class I2cLedButton(I2cLedEntity, ButtonEntity):
    """A button of a chip."""

    entity_description: I2cLedButtonDescription

    def __init__(
        self, coordinator: ChipCoordinator, description: I2cLedButtonDescription
    ) -> None:
        """Initialize the button."""
        super().__init__(coordinator, description.key)
        self.entity_description = description

    @override
    async def async_press(self) -> None:
        await self.entity_description.press_fn(self.coordinator)
