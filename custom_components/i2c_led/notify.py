"""The notify entity, which shows a temporary message on a display."""

from typing import override

from homeassistant.components.notify import NotifyEntity, NotifyEntityFeature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .displays.display import Display
from .entity import I2cLedEntity
from .texts import translate_input_errors

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the display's notify entity."""
    async_add_entities([DisplayNotifier(entry.runtime_data, "message")])


class DisplayNotifier(I2cLedEntity[I2cLedCoordinator], NotifyEntity):
    """Shows a message long enough to read, and then the earlier content."""

    _attr_supported_features = NotifyEntityFeature.TITLE

    @translate_input_errors
    @override
    async def async_send_message(self, message: str, title: str | None = None) -> None:
        text = f"{title}: {message}" if title else message
        await Display(self.coordinator).async_notify(text)
