"""The layer of a display's messages, and the light of a display that they have woken.

A message without an ID covers the messages with an ID, which take turns and cover the
content.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
import math
from typing import override

from ..errors import InputError
from ..render.fixture import LightState
from ..render.layer import Layer
from ..render.light import Light
from .frames import FrameSequence, differ_only_in_numbers
from .panel import Cells
from .turns import Rotation, Turn

MAX_MESSAGES = 20
MAX_ID_LENGTH = 100
# Stands for the message without an ID, wherever messages are listed by their IDs.
NO_ID = ""


@dataclass(frozen=True)
class MessageState:
    """What a message with an ID was told to show. A bitmap replaces the text."""

    message_id: str
    text: str = ""
    bitmap: Cells | None = None
    # Only the saved copy of a message with a duration has these: the Unix time of its
    # end, and the seconds that were left. Fewer seconds are no reason to save again.
    expires: float | None = None
    seconds_left: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class SavedMessages:
    """The messages with an ID, and the IDs of those that keep the display awake."""

    waiting: tuple[MessageState, ...] = ()
    woken_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Messages(Layer):
    """All messages of a display."""

    without_id: FrameSequence | None = None
    # The messages with an ID. Each has a turn whose key is its ID, and a state.
    rotation: Rotation = field(default_factory=Rotation)
    states: tuple[MessageState, ...] = ()

    @classmethod
    def of(cls, layer: Layer | None) -> Messages:
        """Return a display's message layer, or no messages for any other layer."""
        return layer if isinstance(layer, Messages) else cls()

    @property
    def ids(self) -> list[str]:
        """Return the IDs of the waiting messages, from the oldest."""
        return [state.message_id for state in self.states]

    @property
    def ends(self) -> dict[str, float]:
        """Return when each message ends, by its ID."""
        ends = {turn.key: turn.ends_at for turn in self.rotation.turns}
        if self.without_id:
            ends[NO_ID] = self.without_id.ends_at
        return ends

    def showing_id(self, now: float) -> str:
        """Return the ID of the message that shows, or else NO_ID."""
        showing = self.rotation.showing(now)
        return showing[0].key if showing and not self.interruption(now) else NO_ID

    def interruption(self, now: float) -> FrameSequence | None:
        """Return the message without an ID, unless it has ended."""
        message = self.without_id
        return message if message and now < message.ends_at else None

    def interrupted_by(self, message: FrameSequence) -> Messages:
        """Return the messages with a new message without an ID."""
        return replace(self, without_id=message.continuing(self.without_id))

    def adding(self, state: MessageState, turn: Turn, now: float) -> Messages:
        """Return the messages with one more, or with a new one under a known ID.

        The message shows at once, unless only its numbers have changed. Otherwise a
        message that counts something would never let the others have their turns.
        """
        rotation = self.rotation.at(now)
        turns = {each.key: each for each in rotation.turns}
        earlier, turns[turn.key] = turns.get(turn.key), turn
        if len(turns) > MAX_MESSAGES:
            raise InputError("too_many_messages", limit=MAX_MESSAGES)
        by_id = {each.message_id: each for each in (*self.states, state)}
        states = tuple(by_id[key] for key in turns)
        if earlier and differ_only_in_numbers(earlier.sequence, turn.sequence):
            rotation = rotation.with_turns(turns.values(), now)
            return Messages(self.without_id, rotation, states)
        rotation = Rotation(tuple(turns.values()), list(turns).index(turn.key), now)
        return Messages(None, rotation, states)

    def dropping(self, ids: Collection[str], now: float) -> Messages:
        """Return the messages without those in `ids`, and without any that ended."""
        rotation = self.rotation.at(now)
        turns = {turn.key: turn for turn in rotation.turns if turn.key not in ids}
        return Messages(
            None if NO_ID in ids else self.interruption(now),
            rotation.with_turns(turns.values(), now),
            tuple(state for state in self.states if state.message_id in turns),
        )

    @property
    @override
    def ends_at(self) -> float:
        return max(filter(math.isfinite, self.ends.values()), default=-math.inf)

    @override
    def paint(self, levels: list[float], now: float) -> None:
        (self.interruption(now) or self.rotation).paint(levels, now)

    @override
    def next_frame(self, now: float) -> float:
        return (self.interruption(now) or self.rotation).next_frame(now)

    @override
    def settled(self) -> Messages:
        timed = [key for key, end in self.ends.items() if end < math.inf]
        return self.dropping(timed, self.rotation.start)


class WokenLight(Light):
    """The light of a display that is on only until some messages have ended.

    Any command makes a plain Light of this layer, so that the command outlasts the
    messages.
    """

    def __init__(self, lit: Light, woken_by: frozenset[str], until: float) -> None:
        """Initialize the light, which shows `lit` for the messages in `woken_by`."""
        super().__init__(lit.fixture, lit.state, lit.effect_start)
        self.lit = lit
        self.woken_by = woken_by
        self._until = until

    @property
    def state_afterwards(self) -> LightState:
        """Return the state to which the light goes back after the messages."""
        return replace(self.state, is_on=False)

    @override
    def flashing(self, look: LightState, duration: float, now: float) -> Light:
        lit = self.lit.flashing(look, duration, now)
        return WokenLight(lit, self.woken_by, self._until)

    @override
    def at_speed(self, speed: int, now: float, start: float | None = None) -> Light:
        lit = self.lit.at_speed(speed, now, start)
        return WokenLight(lit, self.woken_by, self._until)

    @property
    @override
    def ends_at(self) -> float:
        return self._until if self._until < math.inf else self.lit.ends_at

    @override
    def paint(self, levels: list[float], now: float) -> None:
        if now < self._until:
            self.lit.paint(levels, now)
        else:
            levels[self.fixture.channels[0]] = 0

    @override
    def is_active(self, now: float) -> bool:
        return now < self._until

    @override
    def next_frame(self, now: float) -> float:
        if now < self._until:
            return min(self._until, self.lit.next_frame(now))
        return math.inf

    @override
    def settled(self) -> Light:
        if self._until == math.inf:
            return self.lit.settled()
        return Light(self.fixture, self.state_afterwards, 0)


def woken_by(light: Layer | None) -> frozenset[str]:
    """Return the IDs of the messages for which a display's light is on."""
    return light.woken_by if isinstance(light, WokenLight) else frozenset()


def kept_on(light: Light) -> Light:
    """Return a woken light as one that stays on, and any other light as it is."""
    return light.lit if isinstance(light, WokenLight) else light


def wake_for(
    light: Light, messages: Messages, ids: Collection[str], now: float
) -> Light:
    """Return a display's light, on for as long as any of the messages in `ids` lasts.

    A light that a command has turned on is returned as it is.
    """
    ends = {key: end for key, end in messages.ends.items() if key in ids and end > now}
    if isinstance(light, WokenLight):
        if not ends:
            return light.changed(light.state_afterwards, 0, now)
        lit = light.lit
    elif light.state.is_on or not ends:
        return light
    else:
        lit = light.changed(replace(light.state, is_on=True), 0, now)
    return WokenLight(lit, frozenset(ends), max(ends.values()))
