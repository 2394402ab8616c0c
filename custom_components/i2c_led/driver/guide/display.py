"""Find the order of a display's digits and of their segments."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import override

from ..chips.base import Chip
from ..display.panel import SEGMENTS, DisplayKind, Panel, led_channel
from ..errors import InputError
from .question import NOTHING, WRONG, Guide, Interview, Question

_SEVEN = (*"abcdefg", "dp")
_FOURTEEN = (*"abcdef", "g1", "g2", *"hjklmn", "dp")
_MATRIX = tuple(f"row{row}" for row in range(1, SEGMENTS + 1))
# What one grid's LEDs form, and what follows for the whole display.
_FACES = {
    "digit": (DisplayKind.DIGITS, _SEVEN, False),
    "same_segment": (DisplayKind.DIGITS, _SEVEN, True),
    "digit_14": (DisplayKind.DIGITS, _FOURTEEN, False),
    "column": (DisplayKind.MATRIX, _MATRIX, False),
    "row": (DisplayKind.MATRIX, _MATRIX, True),
}
# The face, and then one question and one guess each for the digits and the segments.
_USUAL_QUESTIONS = 5


def find_panel(model: type[Chip], width: int) -> Guide[Panel | None]:
    """Return the display as its user sees it. It may raise InputError."""
    return PanelGuide(model, width).questions()


class PanelGuide(Interview[Panel | None]):
    """Asks what one pin lights, and then for the order of digits and of segments."""

    def __init__(self, model: type[Chip], width: int) -> None:
        """Initialize the guide with the display's likely width."""
        self._model, self._width = model, width
        self._left = _USUAL_QUESTIONS
        # The pin of each digit and of each segment, as far as it is known or guessed.
        self.orders: dict[str, list[int | None]] = {}

    @property
    @override
    def left(self) -> int:
        return self._left

    @override
    def questions(self) -> Guide[Panel | None]:
        model, width, per_grid = self._model, self._width, self._model.leds_per_grid
        faces = [name for name, (_, bits, _) in _FACES.items() if len(bits) <= per_grid]
        for grid in model.outputs:
            slides = [[led_channel(grid, s, per_grid) for s in range(1, per_grid + 1)]]
            widths = range(1, max(per_grid, len(model.outputs)) + 1)
            face, width = yield Question(
                "face", slides, (*faces, NOTHING), None, widths, width
            )
            if face != NOTHING:
                break
        else:
            return None
        kind, bits, common_anode = _FACES[face]
        panel = Panel(
            kind,
            width,
            common_anode=common_anode,
            leds_per_grid=per_grid,
            fourteen_segments=bits is _FOURTEEN,
        )
        cell_pins = range(1, panel.cell_pins + 1)
        # Only boards that are sold leave gaps between the pins of their segments.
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
        has_points = kind is not DisplayKind.DIGITS or len(bits) in found
        return replace(
            panel, digit_order=cells, segment_order=segments, has_points=has_points
        )

    def _find_order(
        self,
        name: str,
        pins: range,
        dark: Collection[int],
        places: int | Sequence[str],
        channels: Callable[[int], list[int]],
    ) -> Guide[tuple[list[int], set[int]]]:
        """Return the pin of each place, and the places that were seen to light."""
        count = places if isinstance(places, int) else len(places)
        # The segments' two questions follow those about digits.
        later = 2 if isinstance(places, int) else 0
        found: dict[int, int] = {}

        def ask(pin: int) -> Guide[int]:
            self.orders[name] = [found.get(place) for place in range(1, count + 1)]
            self._left = later + (count - len(found) if found else 2)
            place = yield from _ask_place(name, channels(pin), places)
            self.doubt = None
            return place

        for pin in (pin for pin in pins if pin not in dark):
            is_first = not found
            place = yield from self._place(pin, found, ask)
            run = list(pins[pin - 1 :][:count])
            if is_first and place in (1, count) and len(run) == count > 1:
                # From one end, the others most likely follow pin by pin.
                guess = run if place == 1 else run[::-1]
                slides = [*map(channels, guess), []]
                self.orders[name], self._left = [*guess], later + 1
                answer = yield Question(
                    f"{name}s", slides, ("right", WRONG), number=count
                )
                if answer.choice != WRONG:
                    found |= enumerate(guess, 1)
            if len(found) == count:
                break
        spare = (pin for pin in pins if pin not in found.values())
        order = [found.get(place) or next(spare) for place in range(1, count + 1)]
        self.orders[name] = [*order]
        return order, set(found)

    def _place(
        self, pin: int, found: dict[int, int], ask: Callable[[int], Guide[int]]
    ) -> Guide[int]:
        """Note a pin's place. If another pin has it, look at both again."""
        place = yield from ask(pin)
        if place in found:
            self.doubt = InputError("same_place_twice")
            place = yield from ask(pin)
        while (other := found.get(place)) is not None:
            found[place], self.doubt = pin, InputError("same_place_twice")
            pin, taken, place = other, place, (yield from ask(other))
            if place == taken:
                # The user insists, so the two pins are in parallel and one will do.
                return 0
        if place:
            found[place] = pin
        return place


def _ask_place(name: str, lit: list[int], places: int | Sequence[str]) -> Guide[int]:
    """Return which of some numbered or named places is lit, from 1, or 0 for none."""
    if isinstance(places, int):
        return (yield Question(name, [lit], numbers=range(places + 1))).number
    seen, _ = yield Question(name, [lit], (*places, NOTHING))
    return 0 if seen == NOTHING else places.index(seen) + 1
