"""What a user has said of a chip's outputs, and the lamps that follow from it.

A lamp is whatever the user counts as one: an LED on a board, a fitting or a tape.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import partial
from itertools import count, islice

from ..render.fixture import Kind
from .question import NOTHING

type Lights = list[tuple[Kind, list[int]]]
# The outputs of each lamp, by its number, in the order of the numbers.
type Lamps = dict[int, list[int]]

OTHER = "other"
COLOURS = (*Kind.RGBWW.leds, OTHER)
# Either white will do for an RGBW light.
_KINDS = {kind.leds: kind for kind in Kind} | {(*Kind.RGB.leds, "warm"): Kind.RGBW}


class Notes:
    """The colour of each output and the number of its lamp, as far as known."""

    def __init__(self, outputs: range, unused: Collection[int]) -> None:
        """Initialize the notes with the outputs that are known to drive nothing."""
        self.outputs = outputs
        self.colours = dict.fromkeys(unused, NOTHING)
        self.places: dict[int, int] = {}

    @property
    def used(self) -> list[int]:
        """Return the outputs that may drive something."""
        return [o for o in self.outputs if self.colours.get(o) != NOTHING]

    @property
    def unplaced(self) -> list[int]:
        """Return those of them whose lamp, or whose colour in it, is not known."""
        return [o for o in self.used if o not in self.places or o not in self.colours]

    def note(self, output: int, colour: str, place: int) -> None:
        """Replace what is known of an output. The place 0 is an unknown one."""
        self.colours[output] = colour
        self.places.pop(output, None)
        if place and colour != NOTHING:
            self.places[output] = place

    def twin_of(self, output: int) -> int | None:
        """Return another output that is said to be the same colour of the same lamp."""
        place, colour = self.places.get(output), self.colours[output]
        lamp = self.lamps().get(place, []) if place and colour != OTHER else []
        return next(
            (o for o in lamp if o != output and self.colours.get(o) == colour), None
        )

    def kind_of(self, lamp: Collection[int]) -> Kind | None:
        """Return the kind of light that some outputs make together, if any."""
        colours = tuple(self.colours[output] for output in self._by_colour(lamp))
        return Kind.SINGLE if len(lamp) == 1 else _KINDS.get(colours)

    def lights(self, lamps: Lamps) -> Lights:
        """Return a light for each lamp, or for each output of one of no kind."""
        lights: Lights = []
        for lamp in map(self._by_colour, lamps.values()):
            kind = self.kind_of(lamp)
            lights += [(kind, lamp)] if kind else [(Kind.SINGLE, [o]) for o in lamp]
        return lights

    def lamps(self, guessed: dict[int, int] | None = None) -> Lamps:
        """Return the lamps that the known places make, with any guessed ones."""
        lamps = defaultdict[int, list[int]](list)
        for output, place in sorted(((guessed or {}) | self.places).items()):
            if self.colours.get(output) != NOTHING:
                lamps[place].append(output)
        return dict(sorted(lamps.items()))

    def guess_in_order(self, pixels: list[list[int]]) -> Lamps:
        """Return the lamps if pixels stay together, and follow their outputs' order."""
        rest = set(self.unplaced).difference(*pixels)
        guessed: dict[int, int] = {}
        loose = []
        for pixel in sorted([*pixels, *([output] for output in rest)]):
            if known := [self.places[o] for o in pixel if o in self.places]:
                guessed |= dict.fromkeys(pixel, known[0])
            else:
                loose.append(pixel)
        free = self._free_places(self.places.values(), len(loose))
        # The first output is at the far end.
        if free and self.places.get(self.used[0], 0) > free[-1]:
            free.reverse()
        for pixel, place in zip(loose, free, strict=True):
            guessed |= dict.fromkeys(pixel, place)
        return self.lamps(guessed)

    def guess_the_rest(self) -> Lamps:
        """Return the lamps if the last few outputs fill what the others leave open."""
        guessed: dict[int, int] = {}
        rest = self.unplaced
        for index, output in enumerate(rest):
            lamps = self.lamps(guessed)
            [free] = self._free_places(lamps, 1)
            # A number that no lamp has yet is likelier than two outputs for one lamp.
            additions = [[output]] if free <= len(lamps) else [[output], rest[index:]]
            singles_last = sorted(lamps.items(), key=lambda item: len(item[1]) == 1)
            completed = (
                place
                for fits in (self.kind_of, partial(self._has_its_like, lamps))
                for addition in additions
                for place, lamp in singles_last
                if fits([*lamp, *addition])
            )
            guessed[output] = next(completed, free)
        return self.lamps(guessed)

    def _has_its_like(self, lamps: Lamps, lamp: Collection[int]) -> bool:
        """Return whether another lamp has the same colours, as two-colour LEDs do."""
        own, *others = (
            sorted(self.colours[output] for output in outputs)
            for outputs in (lamp, *lamps.values())
        )
        return own in others

    def _by_colour(self, outputs: Iterable[int]) -> list[int]:
        return sorted(outputs, key=lambda output: COLOURS.index(self.colours[output]))

    @staticmethod
    def _free_places(taken: Collection[int], amount: int) -> list[int]:
        return list(islice((p for p in count(1) if p not in taken), amount))
