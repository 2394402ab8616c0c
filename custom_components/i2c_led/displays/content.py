"""What a display's state means right now: a text, the time or an entity's state."""

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..const import (
    CLOCK_12H,
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_FOLLOWED_ENTITY,
    CONF_SCROLL_SPEED,
)
from ..driver.display.bitmap import trim
from ..driver.display.frames import Content, ContentState, Mode, blink_colon, scroll
from ..driver.display.panel import DisplayKind
from ..driver.display.text import dashes, typeset_loosely
from ..driver.display.times import time_texts
from ..driver.render.layer import Layer
from ..storage.config import EntryConfig
from .reading import read_state


def make_content(
    hass: HomeAssistant,
    config: EntryConfig,
    state: ContentState | None,
    earlier: Layer | None,
    now: float,
) -> Content:
    """Return the layer for a state. An update scrolls on where it was."""
    panel = config.panel
    assert panel is not None
    if state is None:  # A new display shows the entity that it was given.
        is_following = CONF_FOLLOWED_ENTITY in config.options
        state = ContentState(Mode.ENTITY if is_following else Mode.TEXT)
    text: str | None = None
    if panel.face is DisplayKind.NONE or (state.mode is Mode.TEXT and state.bitmap):
        cells = trim(panel, state.bitmap or ())
    else:
        text = _text(hass, config, state)
        cells = dashes(panel) if text is None else typeset_loosely(panel, text)

    frames, interval = scroll(panel, cells, config.options[CONF_SCROLL_SPEED])
    is_clock = state.mode is Mode.CLOCK and len(frames) == 1
    if is_clock and panel.colon and config.options.get(CONF_COLON_BLINK):
        frames, interval = blink_colon(panel, frames[0])
    content = Content(panel.wiring, frames, interval, now, text=text or "", state=state)
    return content.continuing(earlier)


def followed_state(hass: HomeAssistant, config: EntryConfig) -> State | None:
    """Return the state of the followed entity, if it has a value."""
    state = hass.states.get(config.options.get(CONF_FOLLOWED_ENTITY, ""))
    return (
        None
        if not state or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        else state
    )


def _text(hass: HomeAssistant, config: EntryConfig, state: ContentState) -> str | None:
    twelve_hours = config.options.get(CONF_CLOCK_FORMAT) == CLOCK_12H
    if state.mode is Mode.TEXT:
        return state.text
    if state.mode is Mode.CLOCK:
        return time_texts(dt_util.now().time(), twelve_hours=twelve_hours)[-1]
    if not (followed := followed_state(hass, config)):
        return None
    assert config.panel is not None
    return read_state(hass, config.panel, followed, twelve_hours=twelve_hours)
