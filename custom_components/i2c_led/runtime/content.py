"""What a display's state means right now: a text, the time or an entity's state."""

from homeassistant.components.sensor import async_rounded_state
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..const import CONF_FOLLOWED_ENTITY, CONF_SCROLL_SPEED
from ..driver.display.panel import Face, Panel
from ..driver.display.reel import Content, ContentState, Mode, scroll
from ..driver.display.text import dashes, typeset_loosely, typeset_reading
from ..driver.render.layer import Layer
from ..storage.config import ChipConfig


def make_content(
    hass: HomeAssistant,
    config: ChipConfig,
    state: ContentState,
    earlier: Layer | None,
    now: float,
) -> Content:
    """Return the layer for a state. The same text scrolls on where it was."""
    panel = config.panel
    assert panel is not None
    if panel.face is Face.NONE or (state.mode is Mode.TEXT and state.bitmap):
        cells = bytes(state.bitmap or ())[: panel.width]
    elif state.mode is Mode.TEXT:
        cells = typeset_loosely(panel, state.text)
    elif state.mode is Mode.CLOCK:
        cells = typeset_loosely(panel, f"{dt_util.now():%H:%M}")
    else:
        cells = _reading(hass, panel, config.options.get(CONF_FOLLOWED_ENTITY))

    frames, interval = scroll(panel, cells, config.options[CONF_SCROLL_SPEED])
    if isinstance(earlier, Content) and earlier.frames == frames:
        now = earlier.start
    return Content(panel.wiring, frames, interval, now, state=state)


def _reading(hass: HomeAssistant, panel: Panel, entity_id: str | None) -> bytes:
    state = hass.states.get(entity_id) if entity_id else None
    if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        return dashes(panel)
    return typeset_reading(
        panel,
        state.state,
        async_rounded_state(hass, state.entity_id, state),
        str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or ""),
    )
