"""`Panel` describes a display, and maps the bits of its cells to a chip's channels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from ..errors import InputError

GRIDS = 16
SEGMENTS = 8
# A display's frame has a level for each LED, followed by this channel, which holds the
# brightness of all LEDs.
BRIGHTNESS_CHANNEL = GRIDS * SEGMENTS
# A mark is a colon or a single decimal point at a fixed place on a board. These are the
# characters that light each kind of mark.
COLON = ":"
LONE_POINT = ".,"

# For each segment, the segment that is in its place when the digit is upside down.
_SEVEN_UPSIDE_DOWN = (3, 4, 5, 0, 1, 2, 6)
_FOURTEEN_UPSIDE_DOWN = (3, 4, 5, 0, 1, 2, 7, 6, 13, 12, 11, 10, 9, 8)
# The number of digits to the right of a colon, as in 12:34.
_DIGITS_BEHIND_COLON = 2

# A display's cells, from the left. On a segment display a cell is a digit: its bits are
# the segments from a onwards, then the point, then any colon that follows the digit. On
# a matrix a cell is a column, with bit 0 at the top.
type Cells = Sequence[int]
# The channel of each bit of each cell.
type Wiring = tuple[tuple[int, ...], ...]


class DisplayKind(StrEnum):
    """Whether a display's LEDs form digits, a matrix, or neither."""

    DIGITS = "digits"
    MATRIX = "matrix"
    NONE = "none"


def led_channel(grid: int, segment: int, leds_per_grid: int = SEGMENTS) -> int:
    """Return the channel of the LED at a grid and a segment, both numbered from 1."""
    return (grid - 1) * leds_per_grid + segment - 1


def pack(cells: Iterable[int], width: int = 0, *, right: bool = False) -> Cells:
    """Return cells padded with dark cells to `width`, and aligned left or right.

    The result is bytes if every cell fits in a byte, and a tuple otherwise.
    """
    cells = tuple(cells)
    dark = (0,) * (width - len(cells))
    cells = dark + cells if right else cells + dark
    return cells if max(cells, default=0) > 0xFF else bytes(cells)


@dataclass(frozen=True)
class Panel:
    """A display's size and wiring, as the user describes them."""

    face: DisplayKind
    width: int
    # The pin of each cell from the left, and of each bit. Empty means in pin order.
    digit_order: Sequence[int] = ()
    segment_order: Sequence[int] = ()
    common_anode: bool = False
    # `flip` reverses the order of the cells. `half_turn` is for an upside-down board.
    flip: bool = False
    half_turn: bool = False
    leds_per_grid: int = SEGMENTS
    fourteen_segments: bool = False
    has_points: bool = True
    # The grid and the segment to which the colon's LEDs are wired.
    colon: tuple[int, int] | None = None
    # The channel of each bit of each cell, for a board without one pin for each digit.
    leds: Wiring = ()
    # The only cell that has a point, on a board without `has_points`.
    lone_point: int | None = None

    def __post_init__(self) -> None:
        """Refuse more digits or segments than there are pins for."""
        if self.width > self.cell_pins and self.common_anode:
            raise InputError("too_many_anodes", limit=self.cell_pins)
        if self.width > self.cell_pins:
            raise InputError("too_many_cathodes", limit=self.cell_pins)
        if self.cell_size > self.bit_pins:
            raise InputError("too_many_segments", limit=self.bit_pins)

    @property
    def channels(self) -> int:
        """Return how many levels a frame of this display has."""
        return BRIGHTNESS_CHANNEL + 1

    @property
    def cell_pins(self) -> int:
        """Return how many pins the chip has for cells."""
        grids = BRIGHTNESS_CHANNEL // self.leds_per_grid
        return self.leds_per_grid if self.common_anode else grids

    @property
    def bit_pins(self) -> int:
        """Return how many pins the chip has for segments or rows."""
        return BRIGHTNESS_CHANNEL // self.cell_pins

    @property
    def cell_size(self) -> int:
        """Return how many bits a cell has, including a digit's point."""
        return len(self._upside_down_segments) + 1

    @property
    def grids(self) -> int:
        """Return how many grids it takes to reach all LEDs."""
        last = max(channel for cell in self.wiring for channel in cell)
        cells = self.cell_size if self.common_anode else self.width
        return max(cells, last // self.leds_per_grid + 1)

    @property
    def colon_cell(self) -> int | None:
        """Return the cell that the colon follows, as a viewer sees it."""
        cell = self.width - _DIGITS_BEHIND_COLON - 1
        if not self.colon or self.face is not DisplayKind.DIGITS or cell < 0:
            return None
        return _DIGITS_BEHIND_COLON - 1 if self.flip != self.half_turn else cell

    @property
    def point_cell(self) -> int | None:
        """Return the cell that a lone point follows, as a viewer sees it."""
        if self.lone_point is None or not self.half_turn:
            return self.lone_point
        return self.width - 2 - self.lone_point

    @property
    def marks(self) -> dict[int, str]:
        """Return the characters that light each mark, by the cell that it follows."""
        marks = {self.colon_cell: COLON, self.point_cell: LONE_POINT}
        return {cell: mark for cell, mark in marks.items() if cell is not None}

    @property
    def colon_bit(self) -> int:
        """Return the mask of the colon, or of a lone point, in its cell."""
        return 1 << len(self._upside_down_segments) + self.has_points

    @property
    def wiring(self) -> Wiring:
        """Return the channel of each bit of each cell, as a viewer sees the cells."""
        pins = self.digit_order or range(1, self.width + 1)
        bits = self.segment_order or range(1, self.cell_size + 1)
        if self.flip != self.half_turn:
            pins = pins[::-1]
        cells = [tuple(self.channel(pin, bit) for bit in bits) for pin in pins]
        if self.face is not DisplayKind.DIGITS:
            return tuple(cell[::-1] if self.half_turn else cell for cell in cells)
        size = len(self._upside_down_segments)
        cells = [cell[: size + self.has_points] for cell in cells]
        if self.half_turn:
            # Upside down, a point is at its digit's upper left, so it serves as the
            # point of the digit before.
            cells = [
                (
                    *(cell[segment] for segment in self._upside_down_segments),
                    *following[size:],
                )
                for cell, following in zip(cells, (*cells[1:], ()), strict=True)
            ]
        if self.colon and (index := self.colon_cell) is not None:
            cells[index] += (led_channel(*self.colon, self.leds_per_grid),)
        if (index := self.point_cell) is not None:
            cells[index] += (self.channel(1, self.cell_size),)
        return tuple(cells)

    @property
    def _upside_down_segments(self) -> tuple[int, ...]:
        return _FOURTEEN_UPSIDE_DOWN if self.fourteen_segments else _SEVEN_UPSIDE_DOWN

    def channel(self, cell: int, bit: int) -> int:
        """Return the channel of the LED between a cell's pin and a bit's pin."""
        if self.leds:
            return self.leds[cell - 1][bit - 1]
        # Segment pins source current, so they take the digits' anodes.
        grid, segment = (bit, cell) if self.common_anode else (cell, bit)
        return led_channel(grid, segment, self.leds_per_grid)
