"""Join the panels of several displays side by side, as one wider panel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import override

from ..display.panel import BRIGHTNESS_CHANNEL, DisplayKind, Panel, Wiring
from ..render.layer import Layer, paint
from ..render.light import Light
from .strip import Routes

# Each board has a block of this many of the join's channels. The first block's
# brightness channel serves all boards, so BRIGHTNESS_CHANNEL also holds for a join.
_BLOCK = BRIGHTNESS_CHANNEL + 1


@dataclass(frozen=True)
class JoinedPanel(Panel):
    """A panel of several boards. Text spans them all, and each keeps its own wiring."""

    boards: Sequence[Panel] = ()

    @classmethod
    def of(cls, boards: Sequence[Panel]) -> JoinedPanel:
        """Return the panel for boards of one display kind, given from the left."""
        return cls(
            boards[0].face,
            sum(board.width for board in boards),
            fourteen_segments=boards[0].fourteen_segments,
            has_points=boards[0].has_points,
            # Numbers are right-aligned, so a clock or a reading uses the last board's
            # marks.
            colon=boards[-1].colon,
            lone_point=boards[-1].lone_point,
            boards=tuple(boards),
        )

    @override
    def __post_init__(self) -> None:
        """Check nothing: each board has checked its own pins."""

    @property
    @override
    def channels(self) -> int:
        return len(self.boards) * _BLOCK

    @property
    @override
    def marks(self) -> dict[int, str]:
        starts = accumulate((board.width for board in self.boards), initial=0)
        return {
            start + cell: mark
            for start, board in zip(starts, self.boards, strict=False)
            for cell, mark in board.marks.items()
        }

    @cached_property
    @override
    def wiring(self) -> Wiring:
        cells: list[tuple[int, ...]] = []
        for index, board in enumerate(self.boards):
            offset = index * _BLOCK
            if index and _have_upside_down_points(board, self.boards[index - 1]):
                # Upside down, this board's first point is at its left edge. So it
                # serves as the point of the previous board's last digit.
                upright = replace(board, half_turn=False, colon=None)
                cells[-1] += (offset + upright.wiring[-1][-1],)
            cells += [tuple(offset + led for led in cell) for cell in board.wiring]
        return tuple(cells)

    def routes(self, index: int) -> Routes:
        """Return each channel of a board, paired with the join's channel it shows."""
        leds = {led for cell in self.wiring for led in cell if led // _BLOCK == index}
        return (
            *((led % _BLOCK, led) for led in sorted(leds)),
            (BRIGHTNESS_CHANNEL, BRIGHTNESS_CHANNEL),
        )


@dataclass(frozen=True)
class JoinedIndicator(Layer):
    """Paints a board's indicator light in the join's channels, for the preview only."""

    light: Light
    board: int

    @property
    def channel(self) -> int:
        """Return the indicator's channel among the join's channels."""
        return self.board * _BLOCK + self.light.fixture.channels[0]

    @override
    def paint(self, levels: list[float], now: float) -> None:
        levels[self.channel] = paint([self.light], _BLOCK, now)[self.channel % _BLOCK]


def _have_upside_down_points(*boards: Panel) -> bool:
    """Return whether all the boards are upside-down digits that have points."""
    return all(
        b.face is DisplayKind.DIGITS and b.has_points and b.half_turn for b in boards
    )
