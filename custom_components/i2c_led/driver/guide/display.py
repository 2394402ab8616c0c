"""The wiring guide for a display: which pin drives which digit and which segment.

As in `Panel`, a "cell" is a digit or a matrix's column, and a "bit" is a segment or a
row. A "position" numbers the cells, or the bits of a cell, from 1.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import override

from ..chips.base import Chip
from ..display.panel import SEGMENTS, DisplayKind, Panel, led_channel
from ..errors import InputError
from .question import NOTHING, WRONG, Interview, Question, Questions

_SEVEN_SEGMENTS = (*"abcdefg", "dp")
_FOURTEEN_SEGMENTS = (*"abcdef", "g1", "g2", *"hjklmn", "dp")
_MATRIX_ROWS = tuple(f"row{row}" for row in range(1, SEGMENTS + 1))
# What the user may see when all LEDs of one grid pin are lit. Each answer implies the
# display's kind, the names of a cell's bits, and whether it has a common anode.
_PATTERNS = {
    "digit": (DisplayKind.DIGITS, _SEVEN_SEGMENTS, False),
    "same_segment": (DisplayKind.DIGITS, _SEVEN_SEGMENTS, True),
    "digit_14": (DisplayKind.DIGITS, _FOURTEEN_SEGMENTS, False),
    "column": (DisplayKind.MATRIX, _MATRIX_ROWS, False),
    "row": (DisplayKind.MATRIX, _MATRIX_ROWS, True),
}
# A display with its pins in order takes one question about its kind, and two each about
# its digits and its segments: one pin, and then the guessed order.
_USUAL_QUESTIONS = 5


def find_panel(model: type[Chip], width: int) -> Questions[Panel | None]:
    """Return the questions of a new `PanelGuide`."""
    return PanelGuide(model, width).questions()


class PanelGuide(Interview[Panel | None]):
    """Finds a display's kind, then its digits' order, then its segments' order.

    The result is None if the user sees nothing lit. An answer raises InputError if it
    describes a display that the chip has too few pins for.
    """

    def __init__(self, model: type[Chip], width: int) -> None:
        """Initialize the guide with the display's likely width."""
        self._model, self._width = model, width
        self._questions_left = _USUAL_QUESTIONS
        # For the forms' summary: under "digit" and "segment", the known or guessed pin
        # at each position.
        self.orders: dict[str, list[int | None]] = {}

    @property
    @override
    def questions_left(self) -> int:
        return self._questions_left

    @override
    def questions(self) -> Questions[Panel | None]:
        model, width, per_grid = self._model, self._width, self._model.leds_per_grid
        patterns = [
            name for name, (_, bits, _) in _PATTERNS.items() if len(bits) <= per_grid
        ]
        # Light one grid pin after another, until the user sees something.
        for grid in model.outputs:
            slides = [[led_channel(grid, s, per_grid) for s in range(1, per_grid + 1)]]
            widths = range(1, max(per_grid, len(model.outputs)) + 1)
            pattern, width = yield Question(
                "face", slides, (*patterns, NOTHING), None, widths, width
            )
            if pattern != NOTHING:
                break
        else:
            return None
        kind, bits, common_anode = _PATTERNS[pattern]
        panel = Panel(
            kind,
            width,
            common_anode=common_anode,
            leds_per_grid=per_grid,
            fourteen_segments=bits is _FOURTEEN_SEGMENTS,
        )
        cell_pins = range(1, panel.cell_pins + 1)
        # Ready-made boards may skip pins between their segments, so every pin is tried
        # on a model that has such boards.
        bit_pins = range(1, (panel.bit_pins if model.boards else len(bits)) + 1)
        dark_grids = range(1, grid)
        cells, found = yield from self._find_order(
            "digit",
            cell_pins,
            () if common_anode else dark_grids,
            width,
            lambda cell: [panel.channel(cell, bit) for bit in bit_pins],
        )
        if not found:
            return None
        segments, found = yield from self._find_order(
            "segment",
            bit_pins,
            dark_grids if common_anode else (),
            bits,
            lambda bit: [panel.channel(cell, bit) for cell in cells],
        )
        if not found:
            return None
        # The decimal point is a digit's last bit.
        has_points = kind is not DisplayKind.DIGITS or len(bits) in found
        return replace(
            panel, digit_order=cells, segment_order=segments, has_points=has_points
        )

    def _find_order(
        self,
        name: str,
        pins: range,
        dark: Collection[int],
        positions: int | Sequence[str],
        channels: Callable[[int], list[int]],
    ) -> Questions[tuple[list[int], set[int]]]:
        """Return the pin at each position, and the positions that the user saw lit.

        `name` is "digit" or "segment". `dark` has the pins that are known to light
        nothing. `positions` is the number of digits, or the names of the segments.
        `channels` returns the channels that a pin lights.
        """
        count = positions if isinstance(positions, int) else len(positions)
        # Two questions about segments still follow those about digits.
        later_questions = 2 if isinstance(positions, int) else 0
        # The pin at each position.
        found: dict[int, int] = {}

        def ask(pin: int) -> Questions[int]:
            self.orders[name] = [
                found.get(position) for position in range(1, count + 1)
            ]
            self._questions_left = later_questions + (
                count - len(found) if found else 2
            )
            position = yield from _ask_position(name, channels(pin), positions)
            self.doubt = None
            return position

        for pin in (pin for pin in pins if pin not in dark):
            is_first = not found
            position = yield from self._locate_pin(pin, found, ask)
            consecutive = list(pins[pin - 1 :][:count])
            if is_first and position in (1, count) and len(consecutive) == count > 1:
                # The first pin drives one end, so the next pins probably follow in
                # order. One question lights them in turn to confirm that guess.
                guess = consecutive if position == 1 else consecutive[::-1]
                slides = [*map(channels, guess), []]
                self.orders[name], self._questions_left = [*guess], later_questions + 1
                answer = yield Question(
                    f"{name}s", slides, ("right", WRONG), number=count
                )
                if answer.choice != WRONG:
                    found |= enumerate(guess, 1)
            if len(found) == count:
                break
        # A position that never lit gets a spare pin, so that the order is complete.
        unused_pins = (pin for pin in pins if pin not in found.values())
        order = [
            found.get(position) or next(unused_pins) for position in range(1, count + 1)
        ]
        self.orders[name] = [*order]
        return order, set(found)

    def _locate_pin(
        self, pin: int, found: dict[int, int], ask: Callable[[int], Questions[int]]
    ) -> Questions[int]:
        """Ask for a pin's position, add it to `found`, and return it, or 0 for none.

        If another pin already has that position, one of the answers was probably a
        mistake. The guide then repeats the question for the new pin, and if need be for
        the other pin.
        """
        position = yield from ask(pin)
        if position in found:
            self.doubt = InputError("same_place_twice")
            position = yield from ask(pin)
        while (other := found.get(position)) is not None:
            found[position], self.doubt = pin, InputError("same_place_twice")
            pin, contested = other, position
            position = yield from ask(pin)
            if position == contested:
                # The user confirmed both answers, so the two pins are wired in parallel
                # and either will do.
                return 0
        if position:
            found[position] = pin
        return position


def _ask_position(
    name: str, lit: list[int], positions: int | Sequence[str]
) -> Questions[int]:
    """Light some channels. Return the position that the user sees lit, or 0."""
    if isinstance(positions, int):
        return (yield Question(name, [lit], numbers=range(positions + 1))).number
    seen, _ = yield Question(name, [lit], (*positions, NOTHING))
    return 0 if seen == NOTHING else positions.index(seen) + 1
