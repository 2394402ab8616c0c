"""Our record of one address's part of a node's queue."""

from collections import deque
import math
from typing import NamedTuple

from ..errors import BusError, Cause
from .batch import Receipt


class Entry(NamedTuple):
    """A write, or a pause, with what it costs the node's queue and its wire."""

    due: float
    register: int
    data: bytes
    room: int
    clocks: int


class _Watch(NamedTuple):
    # How many of the lane's entries must have been played.
    entries: int
    # When to ask the node about them, if somebody is waiting.
    ask_at: float
    receipt: Receipt


class Lane:
    """Holds entries until the node reports them played. A failure ends a lane."""

    def __init__(self) -> None:
        """Initialize an empty lane."""
        self.entries = deque[Entry]()
        self.added = 0
        # Whether the node has been told to forget the address's earlier failure.
        self.is_resumed = False
        # The latest frame: when it is shown, and what it costs.
        self.frame_time = -math.inf
        self.frame_room = self.frame_clocks = 0
        self._watches = deque[_Watch]()

    @property
    def _played(self) -> int:
        return self.added - len(self.entries)

    @property
    def ask_at(self) -> float:
        """Return the soonest time at which the node can end somebody's wait."""
        return min((watch.ask_at for watch in self._watches), default=math.inf)

    def begin_frame(self, wanted: float) -> float:
        """Return the time of a new frame, which never overtakes an earlier one."""
        self.frame_time = max(self.frame_time, wanted)
        self.frame_room = self.frame_clocks = 0
        return self.frame_time

    def add(self, entry: Entry) -> None:
        """Put an entry at the end."""
        self.entries.append(entry)
        self.added += 1
        self.frame_room += entry.room
        self.frame_clocks += entry.clocks

    def confirm(self, played: int) -> int:
        """Take how many entries have been played in all, and return the new clocks."""
        if played < self._played:
            raise BusError(Cause.BAD_REPLY)
        return sum(self.entries.popleft().clocks for _ in range(played - self._played))

    def foresee(self, register: int, data: bytes) -> bytes:
        """Return what registers that were just read will hold after the last entry."""
        registers = dict(enumerate(data, register))
        for entry in self.entries:
            registers.update(enumerate(entry.data, entry.register))
        return bytes(registers[register + offset] for offset in range(len(data)))

    def watch(self, receipt: Receipt, *, is_awaited: bool) -> None:
        """Keep a receipt for the entries so far."""
        ask_at = self.entries[-1].due if is_awaited and self.entries else math.inf
        self._watches.append(_Watch(self.added, ask_at, receipt))

    def take_receipts(self, *, has_failed: bool) -> list[Receipt]:
        """Give up the receipts whose entries were played, or after a failure all."""
        receipts, played = [], self._played
        while self._watches and (has_failed or self._watches[0].entries <= played):
            receipts.append(self._watches.popleft().receipt)
        return receipts
