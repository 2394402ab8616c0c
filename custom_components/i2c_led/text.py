"""The text on a display."""

from typing import override

from homeassistant.components.text import TextEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import I2cLedConfigEntry
from .driver.display.text import MAX_LENGTH
from .entity import PictureEntity
from .runtime.display import Display
from .runtime.errors import translate_input_errors

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the entity."""
    async_add_entities([DisplayText(entry.runtime_data, "text")])


class DisplayText(PictureEntity, TextEntity):
    """Setting it also makes it the display's content."""

    _attr_native_max = MAX_LENGTH

    @property
    @override
    def native_value(self) -> str:
        return Display(self.coordinator).content.state.text

    @translate_input_errors
    @override
    async def async_set_value(self, value: str) -> None:
        await Display(self.coordinator).async_show_text(value)
