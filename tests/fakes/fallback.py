"""The component with its fallback, written from docs/developers/node-protocol.md.

The firmware check has the real one, with its relay, its timers through a restart and
its storage. This one has what Home Assistant's side needs to be tested against.
"""

import asyncio
from dataclasses import dataclass, field
from io import BytesIO
from typing import NamedTuple
from zlib import crc32

from .firmware import PAUSE, RESUME, WRITE, Component

NONE, DARK, LIT = range(3)
LEFT_ON, LEFT_ON_OUTSIDE_ROW = 2, 3
REPLAY_SECONDS = 5


class Rows(NamedTuple):
    mode: int
    needs_dark_first: bool
    dark: list
    lit: list


@dataclass
class Flash:
    """What outlasts a restart of the node."""

    room: int = 4000
    tag: int = 0
    table: bytes = b""
    # By address: the row that was played, and whether a person chose it.
    played: dict = field(default_factory=dict)
    is_away: bool = False
    saves: int = 0


def unpack(packed):
    stream, data = BytesIO(packed), bytearray()
    while code := stream.read(1):
        if code[0] < 0x80:
            data += stream.read(code[0] + 1)
            continue
        [distance] = stream.read(1)
        for _ in range(code[0] - 0x80 + 3):
            data.append(data[-distance])
    assert len(data) <= 256
    return bytes(data)


def read_table(table):
    stream, chips = BytesIO(table), {}
    while header := stream.read(4):
        address, mode, needs_dark_first, size = header
        steps, rows = BytesIO(unpack(stream.read(size))), [[]]
        while code := steps.read(1):
            if code[0] == 0:
                rows.append([])
            elif code[0] > 0x80:
                rows[-1].append((PAUSE, address, code[0] - 0x80))
            else:
                rows[-1].append((WRITE, address, steps.read(code[0])))
        chips[address] = Rows(mode, needs_dark_first, *rows)
    return chips


class WithFallback(Component):
    has_fallback = True

    def __init__(self, node):
        super().__init__(node)
        self.flash = node.storage = node.storage or Flash()
        self.absences = 0
        self._is_renewed = self._is_closed = False
        self._frames, self._timers, self._holding_a_row = {}, {}, set()
        self._timer = None
        self._loop = asyncio.get_running_loop()
        self._later(0 if self.flash.is_away else 28, self._leave)

    @property
    def rows(self):
        return read_table(self.flash.table)

    def close(self):
        self._is_closed = True
        self._cancel_timers()

    def _cancel_timers(self):
        for timer in (self._timer, *self._timers.values()):
            timer.cancel()

    def call_fallback(self, call):
        flash = self.flash
        if call[0] == 0:
            if int.from_bytes(call[2:6]) != flash.tag:
                self._store(0, b"")
            self._frames = dict(zip(call[6::2], call[7::2], strict=True))
            self._stay(call[1])
            self._is_renewed = True
        elif call[0] == 2:
            if not flash.is_away:
                self._leave()
        elif not self._is_renewed:
            return self.header() | {"error": "out_of_step"}
        elif len(call) - 5 > flash.room:
            self._store(0, b"")
            return self.header() | {"error": "full"}
        else:
            self._store(int.from_bytes(call[1:5]), call[5:])
            assert self.rows.keys() <= self.node.allowed
        summed = len(flash.table).to_bytes(2) + flash.tag.to_bytes(4) + flash.table
        return self.header() | {
            "room": flash.room,
            "checksum": crc32(summed),
            "absences": self.absences,
            "played": "".join(bytes([a, *p]).hex() for a, p in flash.played.items()),
            "actions": True,
            "supply": self.node.has_supply,
        }

    def press(self, *addresses, is_on=None):
        """Run fallback_toggle, or with `is_on`, fallback_on or fallback_off."""
        named = self._named(addresses)
        if is_on is None:
            is_on = not any(map(self._seems_lit, named))
        for address in named:
            if timer := self._timers.pop(address, None):
                timer.cancel()
            self.flash.played[address] = (LIT if is_on else DARK, True)
        self._play_rows()

    def motion(self, seconds):
        """Run fallback_on with `for`."""
        for address in self._named(()):
            is_holding = address not in self.flash.played
            if is_holding and self._frames.get(address) == LEFT_ON_OUTSIDE_ROW:
                continue
            row = LIT if self._frames.get(address) == LEFT_ON else DARK
            self.flash.played.setdefault(address, (row, False))
            if timer := self._timers.get(address):
                timer.cancel()
            self._timers[address] = self._loop.call_later(seconds, self._end, address)
        self._play_rows()

    def _check(self, serial, steps):
        super()._check(serial, steps)
        if not self._is_renewed:
            self._store(0, b"")
            self._stay(28)
        self.flash.played.clear()

    def _named(self, addresses):
        named = [a for a in self.rows if a in addresses or not addresses]
        return named if self.flash.is_away else []

    def _seems_lit(self, address):
        if address in self.flash.played:
            return address in self._timers or self.flash.played[address][0] == LIT
        return bool(self._frames.get(address))

    def _end(self, address):
        del self._timers[address]
        self._play_rows()

    def _store(self, tag, table):
        self.flash.saves += (tag, table) != (self.flash.tag, self.flash.table)
        self.flash.tag, self.flash.table = tag, table

    def _later(self, seconds, job):
        if self._timer:
            self._timer.cancel()
        # A late batch can still arrive at a firmware that has been closed.
        if not self._is_closed:
            self._timer = self._loop.call_later(seconds, job)

    def _stay(self, seconds):
        self._cancel_timers()
        self.flash.is_away, self._timers, self._holding_a_row = False, {}, set()
        self._later(seconds, self._leave)

    def _leave(self):
        self.flash.is_away, self._is_renewed = True, False
        self.absences += 1
        for address, rows in self.rows.items():
            self._serial = None
            if rows.mode:
                self.flash.played.setdefault(address, (rows.mode, False))
        self._play_rows()

    def _play_rows(self):
        if not self.flash.is_away:
            return
        for address, rows in self.rows.items():
            if address not in self.flash.played:
                continue
            steps = rows.lit if self._seems_lit(address) else rows.dark
            is_known = address in self._holding_a_row and address not in self._failed
            if steps is rows.lit and rows.needs_dark_first and not is_known:
                steps = rows.dark + rows.lit
            self._holding_a_row.add(address)
            self._take([(RESUME, address), *steps], self.node.millis())
        self.node.wake()
        self._later(REPLAY_SECONDS, self._play_rows)
