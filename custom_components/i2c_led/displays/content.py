"""Build a display's content layer from its text, the clock, an entity or its pages."""

from dataclasses import replace

from homeassistant.const import STATE_IDLE, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..const import (
    CLOCK_12H,
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_FOLLOWED_ENTITY,
    CONF_PAGE_CLOCK,
    CONF_PAGE_SECONDS,
    CONF_PAGES,
    CONF_SCROLL_SPEED,
)
from ..driver.display.bitmap import trim
from ..driver.display.frames import (
    Content,
    ContentState,
    FrameSequence,
    Mode,
    blink_colon,
    scroll,
    scroll_out,
    whole_passes,
)
from ..driver.display.panel import Cells, DisplayKind, Panel
from ..driver.display.text import dashes, time_texts, typeset_loosely
from ..driver.display.turns import Pages, Rotation, Turn
from ..driver.render.layer import Layer
from ..storage.config import EntryConfig
from .readings import TIMER_DOMAIN, counts_from, entity_text

DEFAULT_PAGE_SECONDS = 5
# A running timer with no more seconds left than this keeps the display.
_LAST_MINUTE = 60
# The key of the clock's page. The key of any other page is its entity ID.
_CLOCK_PAGE = "clock"


def make_content(
    hass: HomeAssistant,
    config: EntryConfig,
    state: ContentState | None,
    earlier: Layer | None,
    now: float,
) -> Content:
    """Return the content layer for a state, or for a new display without a state.

    Pages go on from where the `earlier` layer is. So does a text that scrolls, if only
    its numbers have changed.
    """
    panel = _panel(config)
    state = state or ContentState(_first_mode(config))
    if state.mode is Mode.ENTITY and CONF_FOLLOWED_ENTITY not in config.options:
        state = replace(state, mode=state.mode_before_entity)
    text: str | None = None
    if panel.face is DisplayKind.NONE or (state.mode is Mode.TEXT and state.bitmap):
        cells = trim(panel, state.bitmap or ())
    elif state.mode is Mode.PAGES:
        rotation = earlier.rotation if isinstance(earlier, Pages) else Rotation()
        rotation = rotation.with_turns(_page_turns(hass, config), now)
        return Pages(panel.wiring, (), 0, 0, state=state, rotation=rotation)
    else:
        text = _text(hass, config, state)
        cells = dashes(panel) if text is None else typeset_loosely(panel, text)

    frames, interval = scroll(panel, cells, config.options[CONF_SCROLL_SPEED])
    if state.mode is Mode.CLOCK and _blinks_colon(config, frames):
        frames, interval = blink_colon(panel, frames[0])
    content = Content(panel.wiring, frames, interval, now, text=text or "", state=state)
    return content if isinstance(earlier, Pages) else content.continuing(earlier)


def make_turn(config: EntryConfig, key: str, cells: Cells, text: str) -> Turn:
    """Return the turn of a page or a message, which lasts until its end has shown."""
    panel, options = _panel(config), config.options
    frames, interval = scroll_out(panel, cells, options[CONF_SCROLL_SPEED])
    sequence = FrameSequence(panel.wiring, frames, interval, 0, text=text)
    seconds = options.get(CONF_PAGE_SECONDS, DEFAULT_PAGE_SECONDS)
    return Turn(key, sequence, whole_passes(frames, interval, seconds))


def shown_states(hass: HomeAssistant, config: EntryConfig, mode: Mode) -> list[State]:
    """Return the states of the entities that a mode shows, if they have a value."""
    entity_ids: list[str] = []
    if mode is Mode.PAGES:
        entity_ids = config.options.get(CONF_PAGES, [])
    elif mode is Mode.ENTITY:
        entity_ids = [config.options.get(CONF_FOLLOWED_ENTITY, "")]
    return [
        state
        for entity_id in dict.fromkeys(entity_ids)
        if (state := hass.states.get(entity_id))
        and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
    ]


def _first_mode(config: EntryConfig) -> Mode:
    """Return the mode that shows what was chosen when the display was added."""
    if config.options.get(CONF_PAGES):
        return Mode.PAGES
    return Mode.ENTITY if CONF_FOLLOWED_ENTITY in config.options else Mode.TEXT


def _page_turns(hass: HomeAssistant, config: EntryConfig) -> list[Turn]:
    """Return a turn for each page that has something to show now."""
    states = [
        state
        for state in shown_states(hass, config, Mode.PAGES)
        if state.state.strip()
        and not (state.domain == TIMER_DOMAIN and state.state == STATE_IDLE)
    ]
    ending_timers = [state for state in states if _is_in_last_minute(state)]
    turns = []
    if not ending_timers and (config.options.get(CONF_PAGE_CLOCK, True) or not states):
        turns.append(_clock_turn(config))
    for state in ending_timers or states:
        text = _entity_text(hass, config, state)
        cells = typeset_loosely(_panel(config), text)
        turns.append(make_turn(config, state.entity_id, cells, text))
    return turns


def _is_in_last_minute(state: State) -> bool:
    if state.domain != TIMER_DOMAIN or not (end := counts_from(state)):
        return False
    return (end - dt_util.utcnow()).total_seconds() <= _LAST_MINUTE


def _clock_turn(config: EntryConfig) -> Turn:
    panel, text = _panel(config), _clock_text(config)
    turn = make_turn(config, _CLOCK_PAGE, typeset_loosely(panel, text), text)
    if not _blinks_colon(config, turn.sequence.frames):
        return turn
    frames, interval = blink_colon(panel, turn.sequence.frames[0])
    blinking = replace(turn.sequence, frames=frames, interval=interval)
    return turn._replace(sequence=blinking)


def _blinks_colon(config: EntryConfig, clock_frames: tuple[Cells, ...]) -> bool:
    is_wanted = config.options.get(CONF_COLON_BLINK)
    return bool(is_wanted and _panel(config).colon and len(clock_frames) == 1)


def _text(hass: HomeAssistant, config: EntryConfig, state: ContentState) -> str | None:
    """Return the text to show, or None if the followed entity has no value."""
    if state.mode is Mode.TEXT:
        return state.text
    if state.mode is Mode.CLOCK:
        return _clock_text(config)
    followed = shown_states(hass, config, state.mode)
    return _entity_text(hass, config, followed[0]) if followed else None


def _clock_text(config: EntryConfig) -> str:
    return time_texts(dt_util.now().time(), twelve_hours=_is_12h(config))[-1]


def _entity_text(hass: HomeAssistant, config: EntryConfig, state: State) -> str:
    return entity_text(hass, _panel(config), state, twelve_hours=_is_12h(config))


def _is_12h(config: EntryConfig) -> bool:
    return config.options.get(CONF_CLOCK_FORMAT) == CLOCK_12H


def _panel(config: EntryConfig) -> Panel:
    assert config.panel is not None
    return config.panel
