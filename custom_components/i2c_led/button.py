"""Buttons that test LEDs and wiring."""

from typing import override

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .chip.coordinator import ChipEntry
from .const import DOMAIN
from .displays.display import Display
from .driver.chips.base import Fault, FaultFindingChip
from .driver.errors import InputError, excerpt
from .entity import I2cLedEntity
from .texts import translate_input_errors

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

    # A blueprint's picker can tell this button from Test wiring only by a device class.
    _attr_device_class = ButtonDeviceClass.IDENTIFY
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    @override
    @translate_input_errors
    async def async_press(self) -> None:
        """Test the LEDs, and raise an error unless each of them then has a status."""
        coordinator = self.coordinator
        chip = excerpt(coordinator.config_entry.title)
        if not (outputs := coordinator.config.used_outputs):
            raise InputError("no_leds_to_test", chip=chip)
        statuses = await coordinator.async_test_leds()
        untested = [
            f"OUT{output}"
            for output in outputs
            if any((fault, output) not in statuses for fault in Fault)
        ]
        if untested:
            raise HomeAssistantError(
                translation_domain=DOMAIN,
                translation_key="leds_not_tested",
                translation_placeholders={"chip": chip, "outputs": ", ".join(untested)},
            )


class WiringTestButton(I2cLedEntity, ButtonEntity):
    """Lights each digit of a display in turn, and then each segment."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC

    @override
    async def async_press(self) -> None:
        await Display(self.coordinator).async_test_wiring()
