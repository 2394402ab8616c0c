"""Make a chip's two rows: the writes that a node plays while Home Assistant is away.

The dark row turns every LED off, and the lit row shows fixed layers. The node knows
nothing of chips, so both have the chip's currents, budgets and limits in them.
`docs/developers/node-protocol.md` gives their format.
"""

from collections.abc import Iterable
import math

from .chips.base import BlindStep, Chip
from .render.layer import Layer, paint

_END_OF_DARK_ROW = b"\x00"
# A pause is this code plus its milliseconds. A lower code is the length of a write.
_PAUSE = 0x80
# In packed bytes, a code from here on copies earlier bytes.
_COPY = 0x80
_SHORTEST_COPY = 3
_LONGEST_COPY = _SHORTEST_COPY + 0x7F
_LONGEST_LITERAL = 0x80


def make_rows(chip: Chip, lit_layers: Iterable[Layer]) -> bytes:
    """Return a chip's dark row and its lit row, packed."""
    dark = lit = chip.blank_image()
    if any(levels := paint(lit_layers, chip.channels, 0)):
        lit = chip.encode(levels, dark, awake=True)
    rows = (b"".join(map(_encode_step, chip.blind_steps(i))) for i in (dark, lit))
    return _pack(_END_OF_DARK_ROW.join(rows))


def _encode_step(step: BlindStep) -> bytes:
    if isinstance(step, tuple):
        register, data = step
        return bytes([1 + len(data), register]) + data
    return bytes([_PAUSE + math.ceil(step * 1000)])


def _pack(data: bytes) -> bytes:
    """Replace repeated bytes with copies, since an ESP8266 stores only 100 bytes."""
    packed, literal, position = b"", b"", 0
    while position < len(data):
        count, distance = _longest_copy(data, position)
        if count >= _SHORTEST_COPY:
            packed += _encode_literal(literal)
            packed += bytes([_COPY + count - _SHORTEST_COPY, distance])
            literal, position = b"", position + count
        else:
            literal, position = literal + data[position : position + 1], position + 1
    return packed + _encode_literal(literal)


def _longest_copy(data: bytes, position: int) -> tuple[int, int]:
    """Return how many bytes from a position repeat earlier ones, and from how far."""
    count = distance = 0
    while count < _LONGEST_COPY and position + count < len(data):
        # The earlier bytes may overlap these, which is how a pattern repeats.
        wanted = data[position : position + count + 1]
        if (start := data.find(wanted, 0, position + count)) < 0:
            break
        count, distance = count + 1, position - start
    return count, distance


def _encode_literal(data: bytes) -> bytes:
    starts = range(0, len(data), _LONGEST_LITERAL)
    pieces = (data[start : start + _LONGEST_LITERAL] for start in starts)
    return b"".join(bytes([len(piece) - 1]) + piece for piece in pieces)
