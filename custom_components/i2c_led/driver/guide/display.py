"""Find the order of a display's digits and of their segments."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..chips.base import Chip
from ..display.panel import SEGMENTS, Face, Panel, led_channel
from .question import NOTHING, WRONG, Guide, Question

_SEVEN = (*"abcdefg", "dp")
_FOURTEEN = (*"abcdef", "g1", "g2", *"hjklmn", "dp")
_MATRIX = tuple(f"row{row}" for row in range(1, SEGMENTS + 1))
# What one grid's LEDs form, and what follows for the whole display.
_FACES = {
    "digit": (Face.DIGITS, _SEVEN, False),
    "same_segment": (Face.DIGITS, _SEVEN, True),
    "digit_14": (Face.DIGITS, _FOURTEEN, False),
    "column": (Face.MATRIX, _MATRIX, False),
    "row": (Face.MATRIX, _MATRIX, True),
}


def find_panel(model: type[Chip], width: int) -> Guide[Panel | None]:
    """Return the display as its user sees it. It may raise InputError."""
    per_grid = model.leds_per_grid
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
    # Only boards that are sold leave gaps between the pins that they use.
    cell_pins = range(1, (panel.cell_pins if model.boards else width) + 1)
    bit_pins = range(1, (panel.bit_pins if model.boards else len(bits)) + 1)
    cells, _ = yield from _find_order(
        "digit",
        cell_pins,
        width,
        lambda cell: [panel.channel(cell, bit) for bit in bit_pins],
    )
    segments, found = yield from _find_order(
        "segment",
        bit_pins,
        bits,
        lambda bit: [panel.channel(cell, bit) for cell in cells],
    )
    has_points = kind is not Face.DIGITS or len(bits) in found
    return replace(
        panel, digit_order=cells, segment_order=segments, has_points=has_points
    )


def _find_order(
    name: str,
    pins: range,
    places: int | Sequence[str],
    channels: Callable[[int], list[int]],
) -> Guide[tuple[list[int], set[int]]]:
    """Return the pin of each place, and the places that were seen to light."""
    count = places if isinstance(places, int) else len(places)
    found: dict[int, int] = {}
    for pin in pins:
        if isinstance(places, int):
            numbers = range(count + 1)
            _, place = yield Question(name, [channels(pin)], numbers=numbers)
        else:
            left = [p for index, p in enumerate(places, 1) if index not in found]
            seen, _ = yield Question(name, [channels(pin)], (*left, NOTHING))
            place = 0 if seen == NOTHING else places.index(seen) + 1
        is_first = not found
        if place:
            found[place] = pin
        run = list(pins[pin - 1 :][:count])
        if is_first and place in (1, count) and len(run) == count > 1:
            # From one end, the others most likely follow pin by pin.
            guess = run if place == 1 else run[::-1]
            slides = [*map(channels, guess), []]
            answer = yield Question(f"{name}s", slides, ("right", WRONG), number=count)
            if answer.choice != WRONG:
                found = dict(enumerate(guess, 1))
        if len(found) == count:
            break
    spare = (pin for pin in pins if pin not in found.values())
    order = [found.get(place) or next(spare) for place in range(1, count + 1)]
    return order, set(found)
