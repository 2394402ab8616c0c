"""The select entity that chooses the source of a display's content."""

from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .displays.display import Display
from .driver.display.frames import Mode
from .entity import LayersEntity
from .joins.pages import async_member_selects
from .storage.config import is_join
from .texts import translate_input_errors

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the display's Content select, and the selects of a join's members."""
    coordinator = entry.runtime_data
    if coordinator.config.panel:
        async_add_entities([ContentSelect(coordinator, "content")])
    if is_join(entry):
        async_add_entities(async_member_selects(coordinator))


class ContentSelect(LayersEntity[I2cLedCoordinator], SelectEntity):
    """Switches between the text, a clock, the followed entity and the pages."""

    _attr_options = [mode.value for mode in Mode]

    @property
    @override
    def current_option(self) -> str:
        return Display(self.coordinator).content.state.mode.value

    @translate_input_errors
    @override
    async def async_select_option(self, option: str) -> None:
        await Display(self.coordinator).async_select(Mode(option))
