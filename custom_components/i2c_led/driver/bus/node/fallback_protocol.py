"""The calls and replies of a node's fallback action.

`docs/developers/node-protocol.md` specifies them.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum
import re
from struct import iter_unpack
from typing import NamedTuple
from zlib import crc32

from ...errors import BusError, Cause

# The call that ends the lease at once.
RELEASE = b"\x02"

_BYTES = re.compile(r"(?:[0-9a-fA-F]{2}){0,128}")
_PLAYED = re.compile(r"(?:[0-9a-fA-F]{2}0[12]0[01]){0,128}")


class Row(IntEnum):
    """Which of a chip's rows a node plays. With NONE, the chip holds its last frame."""

    NONE = 0
    DARK = 1
    LIT = 2


class LastFrame(IntEnum):
    """What a chip shows, as far as the node's toggle and timer need to know."""

    DARK = 0
    # Only a walk, a glow, a bar or a fade to off is lit. A timer may end these.
    LIT = 1
    LEFT_ON = 2
    # A light was left on that is dark in the lit row, so a timer must play no row.
    LEFT_ON_OUTSIDE_ROW = 3


class ChipRows(NamedTuple):
    """What a node stores for one chip."""

    address: int
    # The row that the node plays when it loses Home Assistant.
    mode: Row
    needs_dark_first: bool
    packed_rows: bytes

    def encode(self) -> bytes:
        """Return the chip's part of the node's table."""
        header = self.address, self.mode, self.needs_dark_first, len(self.packed_rows)
        return bytes(header) + self.packed_rows


class FallbackReport(NamedTuple):
    """A parsed reply of the fallback action."""

    allowed: bytes
    # The bytes of rows that the node can store, and the checksum of those it has.
    room: int
    checksum: int
    # The node's boot number and its count of absences. Together they name one absence.
    absence: tuple[int, int]
    # Whether the node has written to any chip since our last write.
    has_played: bool
    # By address: whether a person has left the chip lit or dark.
    lit_by_person: dict[int, bool]
    has_actions: bool
    has_supply: bool


def tag_of(chips: Iterable[ChipRows]) -> int:
    """Return a number that changes with any chip's rows. It is 0 for no chips."""
    return crc32(_encode(chips))


def fitting(chips: Iterable[ChipRows], report: FallbackReport) -> list[ChipRows]:
    """Return the listed chips that a node has room for. Those that hold come last."""
    chosen, room = [], report.room
    for chip in sorted(chips, key=lambda chip: (chip.mode is Row.NONE, chip.address)):
        if chip.address in report.allowed and (size := len(chip.encode())) <= room:
            chosen.append(chip)
            room -= size
    return chosen


def checksum_of(tag: int, chips: Iterable[ChipRows]) -> int:
    """Return the checksum that a node reports once it has stored these rows."""
    table = _encode(chips)
    return crc32(len(table).to_bytes(2) + tag.to_bytes(4) + table)


def renew(seconds: int, tag: int, frames: Mapping[int, LastFrame]) -> bytes:
    """Return the call that renews the lease, and drops rows that have another tag."""
    pairs = b"".join(bytes(pair) for pair in frames.items())
    return bytes([0, seconds]) + tag.to_bytes(4) + pairs


def store(tag: int, chips: Iterable[ChipRows]) -> bytes:
    """Return the call that replaces all of a node's rows."""
    return b"\x01" + tag.to_bytes(4) + _encode(chips)


def read_fallback_report(reply: object) -> FallbackReport:
    """Parse a reply. Raise BusError unless every field is valid."""
    match reply:
        case {
            "boot": int(boot),
            "allowed": str(allowed),
            "room": int(room),
            "checksum": int(checksum),
            "absences": int(absences),
            "played": str(played),
            "actions": bool(has_actions),
            "supply": bool(has_supply),
        } if _BYTES.fullmatch(allowed) and _PLAYED.fullmatch(played):
            chips = iter_unpack("BB?", bytes.fromhex(played))
            return FallbackReport(
                bytes.fromhex(allowed),
                room,
                checksum,
                (boot, absences),
                bool(played),
                {
                    address: row == Row.LIT
                    for address, row, by_person in chips
                    if by_person
                },
                has_actions,
                has_supply,
            )
    raise BusError(Cause.BAD_REPLY)


def _encode(chips: Iterable[ChipRows]) -> bytes:
    return b"".join(chip.encode() for chip in chips)
