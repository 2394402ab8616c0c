"""Which LED is where on a display."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from ..errors import InputError

GRIDS = 16
SEGMENTS = 8
# A frame has a level for each LED, and then one for their common current.
BRIGHTNESS_CHANNEL = GRIDS * SEGMENTS

# The segment that takes the place of each of a to g when a digit is upside down.
_TURNED = (3, 4, 5, 0, 1, 2, 6)

# The channel of each bit of each cell, from the left. A cell is a digit, whose
# bits are the segments a to g and the point, or a column, with bit 0 at the top.
type Wiring = tuple[tuple[int, ...], ...]


class Face(StrEnum):
    """What the LEDs form."""

    DIGITS = "digits"
    MATRIX = "matrix"
    NONE = "none"


def led_channel(grid: int, segment: int) -> int:
    """Return the channel of the LED between two pins, numbered from 1."""
    return (grid - 1) * SEGMENTS + segment - 1


@dataclass(frozen=True)
class Panel:
    """A display as its owner describes it. An empty order means as wired."""

    face: Face
    width: int
    digit_order: Sequence[int] = ()
    segment_order: Sequence[int] = ()
    common_anode: bool = False
    flip: bool = False
    half_turn: bool = False

    def __post_init__(self) -> None:
        """Refuse more digits than there are pins for."""
        if self.common_anode and self.width > SEGMENTS:
            raise InputError("too_many_anodes", limit=SEGMENTS)

    @property
    def grids(self) -> int:
        """Return how many grids the cells use."""
        return SEGMENTS if self.common_anode else self.width

    @property
    def wiring(self) -> Wiring:
        """Return the channels as a viewer sees them."""
        cells = self.digit_order or range(1, self.width + 1)
        bits = self.segment_order or range(1, SEGMENTS + 1)
        if self.flip != self.half_turn:
            cells = cells[::-1]
        wiring = tuple(tuple(self._channel(cell, b) for b in bits) for cell in cells)
        if not self.half_turn:
            return wiring
        if self.face is not Face.DIGITS:
            return tuple(cell[::-1] for cell in wiring)
        # A point is now at the upper left of its digit, so it serves the one before.
        return tuple(
            (*(cell[segment] for segment in _TURNED), *following[len(_TURNED) :])
            for cell, following in zip(wiring, (*wiring[1:], ()), strict=True)
        )

    def _channel(self, cell: int, bit: int) -> int:
        # SEG pins source current, so they take the digits' anodes.
        return led_channel(bit, cell) if self.common_anode else led_channel(cell, bit)
