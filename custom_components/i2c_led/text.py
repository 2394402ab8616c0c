"""The text entity, which holds a display's text or the code of its bitmap."""

from typing import override

from homeassistant.components.text import TextEntity
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import LOGGER
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .displays.display import Display
from .displays.scenes import SceneCalls
from .driver.display.bitmap import to_code, trim
from .driver.display.panel import DisplayKind
from .driver.display.text import MAX_LENGTH
from .entity import LayersEntity
from .texts import translate_input_errors

PARALLEL_UPDATES = 0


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

    def __init__(self, coordinator: I2cLedCoordinator, key: str) -> None:
        """Initialize the text entity."""
        super().__init__(coordinator, key)
        self._scene_calls = SceneCalls(
            coordinator.hass, coordinator.config_entry.entry_id
        )
        self._call_context = Context()

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self._scene_calls.async_listen())

    @callback
    @override
    def async_set_context(self, context: Context) -> None:
        """Keep the context, which Home Assistant sets just before each call."""
        super().async_set_context(context)
        self._call_context = context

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
        # The call of a scene that also holds Content leaves the choice to Content.
        is_from_scene = self._scene_calls.take(self._call_context, value)
        await Display(self.coordinator).async_write(value, selects=not is_from_scene)
