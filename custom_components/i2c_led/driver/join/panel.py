"""Displays side by side, as one wider display."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import override

from ..display.panel import BRIGHTNESS_CHANNEL, Face, Panel, Wiring
from .strip import Routes

# Each board has a block of the whole's channels. The first block's brightness is
# where every display has it, and serves all boards.
_BLOCK = BRIGHTNESS_CHANNEL + 1


@dataclass(frozen=True)
class JoinedPanel(Panel):
    """Text is set once across all boards, and each keeps its own wiring."""

    boards: Sequence[Panel] = ()

    @classmethod
    def of(cls, boards: Sequence[Panel]) -> JoinedPanel:
        """Return boards of one type as one panel, from the left."""
        return cls(
            boards[0].face,
            sum(board.width for board in boards),
            fourteen_segments=boards[0].fourteen_segments,
            has_points=boards[0].has_points,
            # Numbers stand at the right, so the last board's colon and point serve.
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
    def colon_cell(self) -> int | None:
        return self._on_last_board(self.boards[-1].colon_cell)

    @property
    @override
    def point_cell(self) -> int | None:
        return self._on_last_board(self.boards[-1].point_cell)

    @cached_property
    @override
    def wiring(self) -> Wiring:
        cells: list[tuple[int, ...]] = []
        for index, board in enumerate(self.boards):
            offset = index * _BLOCK
            if index and _is_upside_down(board, self.boards[index - 1]):
                # Its first point is at its left edge, and so follows the board before.
                upright = replace(board, half_turn=False, colon=None)
                cells[-1] += (offset + upright.wiring[-1][-1],)
            cells += [tuple(offset + led for led in cell) for cell in board.wiring]
        return tuple(cells)

    def routes(self, index: int) -> Routes:
        """Return a board's channels, each with the whole's channel that it shows."""
        leds = {led for cell in self.wiring for led in cell if led // _BLOCK == index}
        return (
            *((led % _BLOCK, led) for led in sorted(leds)),
            (BRIGHTNESS_CHANNEL, BRIGHTNESS_CHANNEL),
        )

    def _on_last_board(self, cell: int | None) -> int | None:
        return None if cell is None else self.width - self.boards[-1].width + cell


def _is_upside_down(*boards: Panel) -> bool:
    return all(b.face is Face.DIGITS and b.has_points and b.half_turn for b in boards)
