"""Our record of one address's part of a node's queue."""

from collections import deque
from itertools import islice
import math
from typing import NamedTuple

from ...clock import FRAME
from ...errors import BusError, Cause
from ..batch import Receipt


class Entry(NamedTuple):
    """A write, or a pause, with what it costs the node's queue and its wire."""

    due: float
    register: int
    data: bytes
    room: int
    clocks: int


class AddressQueue:
    """Holds entries until the node reports them played. A failure ends a lane."""

    def __init__(self) -> None:
        """Initialize an empty lane."""
        self.entries = deque[Entry]()
        # What they would take of the node's queue, if it had played none of them.
        self.most_room = 0
        # How many entries were ever added, sent, and known to have reached the node.
        self.added = self.sent = self._arrived = 0
        # By how much the node's next entry was overdue when it last replied.
        self.backlog = 0.0
        # Whether the node has been told to forget the address's earlier failure.
        self.is_resumed = False
        # The latest frame: when it is shown, and what it costs.
        self.frame_time = -math.inf
        self.frame_room = self.frame_clocks = 0
        # Until when its next frame is put off, because the node cannot take them all.
        self.put_off_until = -math.inf
        # By how many entries must have been played: each receipt, and for those
        # that somebody waits for, when the last of these entries is due.
        self._receipts = deque[tuple[int, Receipt]]()
        self._awaited = deque[tuple[int, float]]()

    @property
    def played(self) -> int:
        """Return how many entries the node is known to have played."""
        return self.added - len(self.entries)

    @property
    def ask_at(self) -> float:
        """Return the soonest time at which the node can end somebody's wait."""
        return self._awaited[0][1] if self._awaited else math.inf

    def begin_frame(self, wanted: float) -> float:
        """Return the time of a new frame, which never overtakes an earlier one."""
        self.frame_time = max(self.frame_time, wanted)
        self.frame_room = self.frame_clocks = 0
        return self.frame_time

    def add(self, entry: Entry) -> None:
        """Put an entry at the end."""
        self.entries.append(entry)
        self.added += 1
        self.most_room += entry.room
        self.frame_room += entry.room
        self.frame_clocks += entry.clocks

    def confirm(self, arrived: int, waiting: int, time: float) -> int:
        """Take a node's report from a time, and return the clocks newly played."""
        if (count := arrived - waiting - self.played) < 0:
            raise BusError(Cause.BAD_REPLY)
        clocks = 0
        for _ in range(count):
            entry = self.entries.popleft()
            clocks += entry.clocks
            self.most_room -= entry.room
        while self._awaited and self._awaited[0][0] <= self.played:
            self._awaited.popleft()
        self._arrived = arrived
        self.backlog = time - self.entries[0].due if waiting else 0
        return clocks

    def room(self, now: float) -> int:
        """Return how much of the node's queue the entries may take, once all arrive."""
        room = self.most_room
        if self.backlog < FRAME:
            # A node that keeps up has played what it had, as far as that is due.
            arrived = islice(self.entries, self._arrived - self.played)
            room -= sum(entry.room for entry in arrived if entry.due <= now)
        return room

    def foresee(self, register: int, data: bytes) -> bytes:
        """Return what registers that were just read will hold after the last entry."""
        registers = dict(enumerate(data, register))
        for entry in self.entries:
            registers.update(enumerate(entry.data, entry.register))
        return bytes(registers[register + offset] for offset in range(len(data)))

    def watch(self, receipt: Receipt, *, is_awaited: bool) -> None:
        """Keep a receipt for the entries so far."""
        self._receipts.append((self.added, receipt))
        if is_awaited and self.entries:
            self._awaited.append((self.added, self.entries[-1].due))

    def take_receipts(self, *, has_failed: bool) -> list[Receipt]:
        """Give up the receipts whose entries were played, or after a failure all."""
        receipts, played = [], self.added if has_failed else self.played
        while self._receipts and self._receipts[0][0] <= played:
            receipts.append(self._receipts.popleft()[1])
        return receipts
