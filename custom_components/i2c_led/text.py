"""The text entity, which holds a display's text or the code of its bitmap."""

from datetime import timedelta
from typing import override

from homeassistant.components.text import TextEntity
from homeassistant.const import ATTR_ENTITY_ID, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .const import DOMAIN, LOGGER
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .displays.display import Display
from .driver.display.bitmap import to_code, trim
from .driver.display.panel import DisplayKind
from .driver.display.text import MAX_LENGTH
from .entity import LayersEntity
from .texts import translate_input_errors

PARALLEL_UPDATES = 0

# The longest time between a scene's activation and its call to this entity.
_SCENE_TIME = timedelta(seconds=2)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the display's text entity, and warn if the saved bitmap is too wide."""
    coordinator = entry.runtime_data
    display = Display(coordinator)
    if any((bitmap := display.content.state.bitmap or ())[display.panel.width :]):
        LOGGER.warning(
            "The saved bitmap of %r has %d cells, and the display shows the first %d",
            entry.title,
            len(bitmap),
            display.panel.width,
        )
    key = "bitmap" if display.panel.face is DisplayKind.NONE else "text"
    async_add_entities([DisplayText(coordinator, key)])


class DisplayText(LayersEntity[I2cLedCoordinator], TextEntity):
    """A display's text. Setting the text also selects it as the content."""

    _attr_native_max = MAX_LENGTH

    @property
    @override
    def native_value(self) -> str:
        display = Display(self.coordinator)
        state = display.content.state
        return (
            to_code(trim(display.panel, state.bitmap)) if state.bitmap else state.text
        )

    @translate_input_errors
    @override
    async def async_set_value(self, value: str) -> None:
        selects = not self._is_set_by_a_scene_with_content()
        await Display(self.coordinator).async_write(value, selects=selects)

    def _is_set_by_a_scene_with_content(self) -> bool:
        """Return whether the call comes from a scene that includes the Content select.

        Such a scene decides the source. It skips the select if the select already
        matches, so setting the text must leave the source alone.
        """
        unique_id = f"{self.coordinator.config_entry.entry_id}_content"
        content = er.async_get(self.hass).async_get_entity_id(
            Platform.SELECT, DOMAIN, unique_id
        )
        return any(
            scene.context == self._context
            and content in scene.attributes.get(ATTR_ENTITY_ID, ())
            and dt_util.utcnow() - scene.last_updated < _SCENE_TIME
            for scene in self.hass.states.async_all(Platform.SCENE)
        )
