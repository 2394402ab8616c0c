"""Frame sequences that take turns on a display: its pages, or its messages.

Whose turn it is follows from the time alone. So the bus's worker turns the pages, and
Home Assistant has no state to change or to save when a page turns.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
import math
from typing import NamedTuple, override

from .frames import Content, FrameSequence

# Seconds by which float rounding can put a time before the turn that it should begin.
_ROUNDING = 1e-6


class Turn(NamedTuple):
    """A page or a message within a rotation."""

    # Identifies the page or the message when its text changes.
    key: str
    # An endless sequence whose start is 0, since it starts anew with each turn.
    sequence: FrameSequence
    seconds: float
    # When the page or the message leaves the rotation.
    ends_at: float = math.inf


@dataclass(frozen=True)
class Rotation:
    """Turns that follow each other in a loop, in which `first` begins at `start`."""

    turns: tuple[Turn, ...] = ()
    first: int = 0
    start: float = 0

    @cached_property
    def next_end(self) -> float:
        """Return when the next turn leaves the rotation."""
        return min((turn.ends_at for turn in self.turns), default=math.inf)

    @cached_property
    def loop_seconds(self) -> float:
        """Return how long it takes until every turn has been shown once."""
        return sum(turn.seconds for turn in self.turns)

    def at(self, now: float) -> Rotation:
        """Return the rotation without the turns that have ended by `now`."""
        return self if now < self.next_end else self._after_next_end.at(now)

    def showing(self, now: float) -> tuple[Turn, float] | None:
        """Return the turn that shows and when it began, or None without any turns."""
        rotation = self.at(now)
        if not rotation.turns:
            return None
        index, began = rotation._locate(now)  # noqa: SLF001
        return rotation.turns[index], began

    def with_turns(self, new_turns: Iterable[Turn], now: float) -> Rotation:
        """Return a rotation of other turns, which goes on where this rotation is.

        If the turn that shows is not among the new turns, the next turn begins now.
        """
        turns = tuple(new_turns)
        if turns == self.turns:
            return self
        keys = [turn.key for turn in turns]
        if self.turns:
            index, began = self._locate(now)
            for turn in (*self.turns[index:], *self.turns[:index]):
                if turn.key in keys:
                    return Rotation(turns, keys.index(turn.key), began)
                began = now
        return Rotation(turns, 0, now)

    def paint(self, levels: list[float], now: float) -> None:
        """Paint the frame of the turn that shows."""
        if showing := self.showing(now):
            turn, began = showing
            turn.sequence.paint(levels, max(0, now - began))

    def next_frame(self, now: float) -> float:
        """Return when the next frame or the next turn is due."""
        rotation = self.at(now)
        if not (showing := rotation.showing(now)):
            return math.inf
        turn, began = showing
        seconds = turn.sequence.next_frame(max(0, now - began))
        if len(rotation.turns) > 1:
            seconds = min(seconds, turn.seconds)
        return min(began + seconds, rotation.next_end)

    @cached_property
    def _after_next_end(self) -> Rotation:
        remaining = (turn for turn in self.turns if turn.ends_at > self.next_end)
        return self.with_turns(remaining, self.next_end)

    def _locate(self, now: float) -> tuple[int, float]:
        """Return the index of the turn that shows, and when that turn began."""
        now += _ROUNDING
        loops = max(0, (now - self.start) // self.loop_seconds)
        index, began = self.first, self.start + loops * self.loop_seconds
        while began + self.turns[index].seconds <= now:
            began += self.turns[index].seconds
            index = (index + 1) % len(self.turns)
        return index, began


@dataclass(frozen=True, kw_only=True)
class Pages(Content):
    """Content that shows a rotation of pages, and has no frames of its own."""

    rotation: Rotation

    @override
    def paint(self, levels: list[float], now: float) -> None:
        self.rotation.paint(levels, now)

    @override
    def next_frame(self, now: float) -> float:
        return self.rotation.next_frame(now)
