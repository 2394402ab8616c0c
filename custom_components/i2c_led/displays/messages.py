"""Build a display's messages, and carry them through a reload or a restart."""

from collections.abc import Iterable
from dataclasses import replace
import math
from typing import cast

from homeassistant.util import dt as dt_util

from ..const import LAYER_DISPLAY, LAYER_MESSAGE
from ..driver.display.bitmap import trim
from ..driver.display.messages import (
    MAX_MESSAGES,
    NO_ID,
    Messages,
    MessageState,
    SavedMessages,
    WokenLight,
    wake_for,
    woken_by,
)
from ..driver.display.panel import DisplayKind
from ..driver.display.text import typeset_loosely
from ..driver.display.turns import Turn
from ..driver.pipeline import Layers
from ..driver.render.light import Light
from ..storage.config import EntryConfig
from ..storage.states import Records
from .content import make_turn

ATTR_MESSAGE_IDS = "message_ids"
ATTR_WOKEN = "woken"


def message_turn(config: EntryConfig, state: MessageState, ends_at: float) -> Turn:
    """Return the turn of a message with an ID."""
    assert config.panel is not None
    if state.bitmap is None:
        cells = typeset_loosely(config.panel, state.text)
    else:
        cells = trim(config.panel, state.bitmap)
    turn = make_turn(config, state.message_id, cells, state.text)
    return turn._replace(ends_at=ends_at)


def message_attributes(layers: Layers) -> dict[str, object]:
    """Return the attributes by which a display's light reports its messages."""
    return {
        ATTR_MESSAGE_IDS: Messages.of(layers[LAYER_MESSAGE]).ids,
        ATTR_WOKEN: isinstance(layers[LAYER_DISPLAY], WokenLight),
    }


def message_records(layers: Layers, now: float) -> Records:
    """Return the records to save for the messages with an ID, and for a woken light.

    A woken light is saved as off, since its messages may end before the next start.
    """
    light, messages = layers.get(LAYER_DISPLAY), Messages.of(layers.get(LAYER_MESSAGE))
    records: Records = {}
    if isinstance(light, WokenLight):
        records = {LAYER_DISPLAY: light.state_afterwards}
    if messages.states:
        ends = messages.ends
        waiting = tuple(
            _with_end(state, ends[state.message_id] - now) for state in messages.states
        )
        saved = SavedMessages(waiting, tuple(sorted(woken_by(light) - {NO_ID})))
        records = {**records, LAYER_MESSAGE: saved}
    return records


def merge_message_records(members: Iterable[Records]) -> Records:
    """Return the record by which a new join takes over its members' messages."""
    waiting: dict[str, MessageState] = {}
    waking_ids: set[str] = set()
    for records in members:
        if isinstance(saved := records.get(LAYER_MESSAGE), SavedMessages):
            waiting |= {state.message_id: state for state in saved.waiting}
            waking_ids.update(saved.woken_by)
    if not waiting:
        return {}
    states = tuple(waiting.values())[:MAX_MESSAGES]
    return {LAYER_MESSAGE: SavedMessages(states, tuple(sorted(waking_ids)))}


def recall_messages(
    config: EntryConfig, layers: Layers, earlier: Layers, records: Records, now: float
) -> Layers:
    """Return the messages to start with, and the light of `layers`, woken if due.

    After a reload, the messages come from the `earlier` layers. After a restart they
    come from the records. They are typeset anew, since the layout may have changed.
    """
    assert config.panel is not None
    messages = Messages.of(earlier.get(LAYER_MESSAGE))
    states, ends = messages.states, messages.ends
    waking_ids = woken_by(earlier.get(LAYER_DISPLAY))
    if not earlier and isinstance(saved := records.get(LAYER_MESSAGE), SavedMessages):
        states, waking_ids = saved.waiting, frozenset(saved.woken_by)
        ends = {state.message_id: now + _seconds_left(state) for state in states}
    if config.panel.face is DisplayKind.NONE:
        states = tuple(state for state in states if state.bitmap is not None)

    turns = (message_turn(config, state, ends[state.message_id]) for state in states)
    rotation = messages.rotation.with_turns(turns, now)
    messages = replace(messages, rotation=rotation, states=states)
    # A message without an ID has no state from which to typeset it for another wiring.
    is_stale = messages.without_id and messages.without_id.wiring != config.panel.wiring
    messages = messages.dropping([NO_ID] if is_stale else [], now)
    light = cast("Light", layers[LAYER_DISPLAY])
    return {
        LAYER_DISPLAY: wake_for(light, messages, waking_ids, now),
        LAYER_MESSAGE: messages,
    }


def _with_end(state: MessageState, seconds_left: float) -> MessageState:
    """Return a message to save, with its end by the wall clock as that reads now."""
    if seconds_left == math.inf:
        return state
    # In whole seconds, the end stays the same until someone sets the wall clock.
    expires = round(dt_util.utcnow().timestamp() + seconds_left)
    return replace(state, expires=expires, seconds_left=max(0, seconds_left))


def _seconds_left(state: MessageState) -> float:
    """Return how long a saved message has left. A clock that is behind adds nothing."""
    if state.expires is None:
        return math.inf
    by_clock = state.expires - dt_util.utcnow().timestamp()
    return by_clock if state.seconds_left is None else min(by_clock, state.seconds_left)
