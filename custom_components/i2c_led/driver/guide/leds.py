"""Find which LED, and which colour, each output drives."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import batched

from ..chips.base import Chip
from ..render.fixture import Kind
from .question import NOTHING, WRONG, Guide, Question

type Lights = list[tuple[Kind, list[int]]]

COLOURS = (*Kind.RGBWW.leds, "other")
_PRIMARIES = frozenset(Kind.RGB.leds)
_RGB_WARM = (*Kind.RGB.leds, "warm")
_MIXED = "mixed"
_ONE_LED = "one_led"
_STRIP = "strip"
# With a fault in more than one of so many LEDs, asking for each output is quicker.
_LEDS_A_FAULT = 6


class LedGuide:
    """Guesses a pattern, shows the guess, and asks more only where it is wrong."""

    def __init__(self, model: type[Chip], unused: Collection[int] = ()) -> None:
        """Initialize the guide, with the outputs that are known to drive nothing."""
        self._model = model
        self._colours = dict.fromkeys(unused, NOTHING)

    def find_lights(self) -> Guide[Lights]:
        """Return each light's kind, and its outputs in colour order."""
        pixels = yield from self._guess_pixels()
        if pixels is None:
            pixels = yield from self._locate([], self._outputs)
        while pixels:
            # A dark slide marks where the round begins.
            slides = [*map(self._channels, pixels), []]
            choices = ("lights", _STRIP, WRONG)
            answer = yield Question("chase", slides, choices, number=len(pixels))
            if answer.choice != WRONG:
                lights = [light for pixel in pixels for light in self._lights(pixel)]
                return _joined(lights) if answer.choice == _STRIP else lights
            pixels = yield from self._locate(pixels, [])
        return []

    @property
    def _outputs(self) -> list[int]:
        """Return the outputs that may drive something."""
        return [o for o in self._model.outputs if self._colours.get(o) != NOTHING]

    def _channels(self, outputs: Iterable[int]) -> list[int]:
        return [self._model.outputs.index(output) for output in outputs]

    def _guess_pixels(self) -> Guide[list[list[int]] | None]:
        """Learn every output's colour, or return None if there is no pattern."""
        slots = self._slots((yield from self._first_colours(2)))
        if slots and not (yield from self._check_colours(slots, may_split=False)):
            # A fourth or fifth LED in each pixel would explain that.
            slots = self._slots((yield from self._first_colours(len(Kind.RGBWW.leds))))
            if not (yield from self._check_colours(slots, may_split=True)):
                return None
        for output in self._outputs:
            yield from self._ask_colour(output)
        used = self._outputs
        pixels = [[output for output in slot if output in used] for slot in slots]
        pixels = [pixel for pixel in pixels if pixel and len(self._lights(pixel)) == 1]
        rest = set(used).difference(*pixels)
        return sorted([*pixels, *([output] for output in rest)])

    def _ask_colour(self, output: int) -> Guide[None]:
        if output not in self._colours:
            slides = [self._channels([output])]
            answer = yield Question("colour", slides, (*COLOURS, NOTHING))
            self._colours[output] = answer.choice

    def _first_colours(self, count: int) -> Guide[list[str]]:
        seen: list[str] = []
        for output in self._outputs:
            if len(seen) < count:
                yield from self._ask_colour(output)
                seen += {self._colours[output]} - {NOTHING}
        return seen

    def _slots(self, seen: list[str]) -> list[list[int]]:
        """Return the outputs of each pixel, if the first colours show the pattern."""
        outputs, colours = self._outputs, set(seen)
        whites = len(colours & {"white", "warm"})
        if len(colours) == 1 and colours < _PRIMARIES:
            # All LEDs of one colour come first.
            count = len(outputs) // 3
            return [outputs[pixel::count][:3] for pixel in range(count)]
        size = 3 + whites if colours & _PRIMARIES else max(whites, 1)
        if size == 3 and self._model.rgb_groups:
            return [[start, start + 1, start + 2] for start in self._model.rgb_groups]
        # Outputs that are missing here and there are broken LEDs rather than gaps.
        wired = self._model.outputs if len(outputs) % size else outputs
        return [list(s) for s in batched(wired, size, strict=False) if len(s) == size]

    def _check_colours(self, slots: list[list[int]], *, may_split: bool) -> Guide[bool]:
        """Light the same LED of every pixel. Return whether all colours are known."""
        used, known = self._outputs, self._colours
        groups = [[o for o in group if o in used] for group in zip(*slots, strict=True)]
        seen = [next((known[o] for o in group if o in known), "") for group in groups]
        unseen = (colour for colour in COLOURS if colour not in seen)
        guess = [
            (colour or next(unseen), g) for colour, g in zip(seen, groups, strict=True)
        ]
        for expected, group in sorted(guess, key=lambda pair: COLOURS.index(pair[0])):
            parts, bearable = [group], max(1, len(group) // _LEDS_A_FAULT) * may_split
            while parts:
                mixed = []
                for part in parts:
                    if not (yield from self._is_one_colour(part, expected)):
                        mixed.append(part)
                        if len(mixed) > bearable or len(part) == 1:
                            return False
                parts = [h for p in mixed for h in (p[: len(p) // 2], p[len(p) // 2 :])]
        return True

    def _is_one_colour(self, outputs: list[int], expected: str) -> Guide[bool]:
        if unknown := [output for output in outputs if output not in self._colours]:
            choices = (*COLOURS, _MIXED, NOTHING)
            seen, _ = yield Question(
                "group", [self._channels(outputs)], choices, expected
            )
            if seen == _MIXED:
                return False
            self._colours |= dict.fromkeys(unknown, seen)
        return True

    def _locate(
        self, pixels: list[list[int]], loose: list[int]
    ) -> Guide[list[list[int]]]:
        """Ask where each pixel is, and then each output that is in no right one."""
        places = defaultdict[int, list[int]](list)
        numbers = range(1, len(self._model.outputs) + 1)
        for place, pixel in enumerate(pixels, 1):
            if len(pixel) == 1:
                loose = [*loose, *pixel]
                continue
            choices = (_ONE_LED, WRONG, NOTHING)
            slides = [self._channels(pixel)]
            answer = yield Question("pixel", slides, choices, _ONE_LED, numbers, place)
            if answer.choice == _ONE_LED:
                places[answer.number] += pixel
            elif answer.choice == WRONG:
                loose = [*loose, *pixel]
        place = 1
        for output in loose:
            slides, likely = [self._channels([output])], self._colours.get(output)
            answer = yield Question(
                "output", slides, (*COLOURS, NOTHING), likely, numbers, place
            )
            self._colours[output], place = answer
            if answer.choice != NOTHING:
                places[place].append(output)
        return [places[place] for place in sorted(places)]

    def _lights(self, pixel: list[int]) -> Lights:
        """Return the light that a pixel makes, or else one for each of its outputs."""
        outputs = sorted(pixel, key=lambda o: COLOURS.index(self._colours[o]))
        colours = tuple(self._colours[output] for output in outputs)
        for kind in Kind:
            # Either white will do for an RGBW light.
            if colours == kind.leds or (kind is Kind.RGBW and colours == _RGB_WARM):
                return [(kind, outputs)]
        return [(Kind.SINGLE, [output]) for output in outputs]


def _joined(lights: Lights) -> Lights:
    """Return the lights of the commonest kind as one strip, and the others."""
    [(common, _)] = Counter(kind for kind, _ in lights).most_common(1)
    strip = [output for kind, outputs in lights if kind is common for output in outputs]
    return [(common, strip), *(light for light in lights if light[0] is not common)]
