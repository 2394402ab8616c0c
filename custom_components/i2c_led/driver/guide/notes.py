"""What the user's answers have established about a chip's outputs.

The user numbers the lamps from 1. An output's "place" is the number of its lamp. From
the colours and the places, `Notes` groups outputs into lamps, guesses the places that
are still missing, and turns lamps into lights.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import partial
from itertools import count, islice, product

from ..render.fixture import Kind
from .question import NOTHING

# A light's kind, and its outputs in colour order, pixel after pixel.
type FoundLight = tuple[Kind, list[int]]
type Lights = list[FoundLight]
# The outputs of each lamp by the lamp's number, sorted by that number.
type Lamps = dict[int, list[int]]

OTHER = "other"
# The colours that a user can report, in the order of a light's outputs.
COLOURS = (*Kind.RGBWW.leds, OTHER)
PRIMARIES = frozenset(Kind.RGB.leds)
# Either white will do for an RGBW light.
_KIND_BY_COLOURS = {kind.leds: kind for kind in Kind} | {
    (*Kind.RGB.leds, "warm"): Kind.RGBW
}


class Notes:
    """The colour and the place of each output, as far as they are known."""

    def __init__(self, outputs: range, unused: Collection[int]) -> None:
        """Initialize the notes with the outputs that are known to drive nothing."""
        self.outputs = outputs
        # One of COLOURS for each output, or NOTHING if the output has no LED.
        self.colours = dict.fromkeys(unused, NOTHING)
        self.places: dict[int, int] = {}

    @property
    def used(self) -> list[int]:
        """Return the outputs that are not known to be without an LED."""
        return [o for o in self.outputs if self.colours.get(o) != NOTHING]

    @property
    def unplaced(self) -> list[int]:
        """Return the used outputs whose place or colour is still unknown."""
        return [o for o in self.used if o not in self.places or o not in self.colours]

    def note(self, output: int, colour: str, place: int) -> None:
        """Record an output's colour and place. A place of 0 means unknown."""
        self.colours[output] = colour
        self.places.pop(output, None)
        if place and colour != NOTHING:
            self.places[output] = place

    def duplicate_of(self, output: int) -> int | None:
        """Return another output with the same colour and place, if there is one."""
        place, colour = self.places.get(output), self.colours[output]
        lamp = self.lamps().get(place, []) if place and colour != OTHER else []
        return next(
            (o for o in lamp if o != output and self.colours.get(o) == colour), None
        )

    def kind_of(self, lamp: Collection[int]) -> Kind | None:
        """Return the kind of light that a lamp's colours make, or None if none fits."""
        colours = tuple(self.colours[output] for output in self._sorted_by_colour(lamp))
        return Kind.SINGLE if len(lamp) == 1 else _KIND_BY_COLOURS.get(colours)

    def lights(self, lamps: Lamps) -> Lights:
        """Return a light for each lamp.

        A lamp whose colours fit no kind, such as red with green, gets a single-colour
        light for each of its outputs.
        """
        lights: Lights = []
        for lamp in map(self._sorted_by_colour, lamps.values()):
            kind = self.kind_of(lamp)
            lights += [(kind, lamp)] if kind else [(Kind.SINGLE, [o]) for o in lamp]
        return lights

    def lamps(self, guessed: dict[int, int] | None = None) -> Lamps:
        """Group the outputs by place. `guessed` supplies places that are unknown."""
        lamps = defaultdict[int, list[int]](list)
        for output, place in sorted(((guessed or {}) | self.places).items()):
            if self.colours.get(output) != NOTHING:
                lamps[place].append(output)
        return dict(sorted(lamps.items()))

    def guess_in_order(self, pixels: list[list[int]]) -> Lamps:
        """Guess that each pixel is one lamp, numbered in the order of the outputs.

        An unplaced output that is in no pixel counts as a lamp of its own.
        """
        rest = set(self.unplaced).difference(*pixels)
        guessed: dict[int, int] = {}
        unnumbered = []
        for pixel in sorted([*pixels, *([output] for output in rest)]):
            if known := [self.places[o] for o in pixel if o in self.places]:
                guessed |= dict.fromkeys(pixel, known[0])
            else:
                unnumbered.append(pixel)
        free = self._free_numbers(self.places.values(), len(unnumbered))
        # The user gave the first output a high number, so the lamps run backwards.
        if free and self.places.get(self.used[0], 0) > free[-1]:
            free.reverse()
        for pixel, place in zip(unnumbered, free, strict=True):
            guessed |= dict.fromkeys(pixel, place)
        return self.lamps(guessed)

    def guess_remaining(self) -> Lamps:
        """Guess the places of the last unplaced outputs, and return the lamps.

        Each output joins a lamp that it completes, or else becomes a new lamp.
        """
        guessed: dict[int, int] = {}
        rest = self.unplaced
        for index, output in enumerate(rest):
            lamps = self.lamps(guessed)
            [free] = self._free_numbers(lamps, 1)
            # While the lamps' numbers have a gap, outputs are only tried one at a time:
            # the missing lamp is likelier than a lamp that lacks several outputs.
            additions = [[output]] if free <= len(lamps) else [[output], rest[index:]]
            singles_last = sorted(lamps.items(), key=lambda item: len(item[1]) == 1)
            # A lamp is complete if it fits a kind or, failing that, is like another.
            tests: list[Callable[[list[int]], object]] = [
                self.kind_of,
                partial(self._matches_another_lamp, lamps),
            ]
            guessed[output] = free
            for is_complete, added, (place, lamp) in product(
                tests, additions, singles_last
            ):
                if is_complete([*lamp, *added]):
                    guessed[output] = place
                    break
        return self.lamps(guessed)

    def _matches_another_lamp(self, lamps: Lamps, lamp: Collection[int]) -> bool:
        """Return whether one of `lamps` has the same colours as `lamp`."""
        own, *others = (
            sorted(self.colours[output] for output in outputs)
            for outputs in (lamp, *lamps.values())
        )
        return own in others

    def _sorted_by_colour(self, outputs: Iterable[int]) -> list[int]:
        return sorted(outputs, key=lambda output: COLOURS.index(self.colours[output]))

    @staticmethod
    def _free_numbers(taken: Collection[int], amount: int) -> list[int]:
        """Return the lowest `amount` lamp numbers that are not taken."""
        return list(islice((p for p in count(1) if p not in taken), amount))
