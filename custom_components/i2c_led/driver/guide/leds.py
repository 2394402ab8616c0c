"""The wiring guide for lights: which lamp, and which colour, each output drives.

Most boards are wired in a regular pattern, such as R, G, B, R, G, B. So the guide asks
for the colours of the first outputs, guesses the pattern, checks it one colour at a
time, and proposes the result. A "pixel" here is a set of outputs that the pattern
suggests is one lamp. Where a guess fails, the guide asks about single outputs.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import batched
from typing import override

from ..chips.base import Chip
from ..render.fixture import Kind
from .asking import EXTRA_QUESTIONS, LampInterview
from .notes import COLOURS, PRIMARIES, Lamps, Lights
from .question import NOTHING, WRONG, Question, Questions

_STRIP = "strip"
# How many outputs' colours each attempt to guess the pattern starts from.
_SAMPLE_SIZES = (2, len(Kind.RGBW.leds), len(Kind.RGBWW.leds))
# The pattern is given up if more than one in this many pixels departs from it.
_PIXELS_PER_EXCEPTION = 4


class LedGuide(LampInterview):
    """Decides which question to ask next about a chip's lights.

    It only tries a guess while the budget would still cover a question for each output
    if that guess were wrong. `LampInterview` keeps the budget.
    """

    # The lamps that a yes would save, while the final confirmation is being asked.
    proposal: Lamps | None = None
    # The user's number for the lamp of each output, once the lamps are confirmed. It is
    # empty if the user has numbered no lamp, or has made a strip of the lamps.
    confirmed_numbers: Mapping[int, int] = {}
    # The pixels or single outputs whose places are being asked for, one question each.
    # Only `questions_left` reads this.
    _being_placed: Sequence[list[int]] = ()
    # The outputs that were recorded as unused without a question.
    _assumed_unused: Sequence[int] = ()
    # The total number of questions if the current guess is right.
    _likely_total = EXTRA_QUESTIONS

    @property
    @override
    def questions_left(self) -> int:
        if self.proposal:
            return 1
        unplaced = set(self.notes.unplaced)
        if queued := sum(not unplaced.isdisjoint(part) for part in self._being_placed):
            return queued + 1
        return max(self._likely_total - self._asked, 2)

    @override
    def questions(self) -> Questions[Lights]:
        """Yield each question, and return the lights that the user has confirmed."""
        notes = self.notes
        pixels = yield from self._find_pattern()
        if pixels:
            yield from self._check_lamps_without_kind(
                lambda: notes.guess_in_order(pixels)
            )
            lamps = notes.guess_in_order(pixels)
            if notes.unplaced and self._can_afford_proposal(lamps):
                if lights := (yield from self._propose(lamps)):
                    return lights
                yield from self._ask_pixels(pixels)
        yield from self._ask_remaining()
        yield from self._check_lamps_without_kind(notes.guess_remaining)
        while lamps := notes.guess_remaining():
            if lights := (yield from self._propose(lamps)):
                return lights
            # The user rejected the proposal. Check what was deduced or assumed first,
            # and only then doubt the user's own answers.
            unseen = [o for o in self._assumed_unused if o not in self._seen_alone]
            if deduced := notes.unplaced + unseen:
                yield from self._ask_outputs(deduced)
            else:
                yield from self._ask_all_again()
        return []

    def _can_afford_proposal(self, lamps: Lamps) -> bool:
        """Return whether the budget would hold if the user rejected these lamps."""
        # On a board with several colours, an output that the guess leaves as a lamp of
        # its own cannot be deduced reliably, so only the spare questions count.
        is_alone = any([output] in lamps.values() for output in self._deducible_outputs)
        colours = {*self.notes.colours.values()} - {NOTHING}
        return (
            self._spare_questions
            if is_alone and len(colours) > 1
            else self._affordable_guesses
        ) > 0

    def _find_pattern(self) -> Questions[list[list[int]]]:
        """Learn each output's colour, and return the likely pixels.

        Return an empty list if the wiring has no regular pattern.
        """
        notes = self.notes
        # Two outputs suggest a pattern. If that pattern fails, the lamps may have a
        # fourth or a fifth LED, so try again with a larger sample.
        for sample_size in _SAMPLE_SIZES:
            pixels = yield from self._guess_from_sample(sample_size)
            if (
                regular := (yield from self._verify_pattern(pixels, sample_size))
            ) is not None:
                break
        if not regular:
            return []
        # Ask about the outputs that the pattern leaves over.
        for output in notes.outputs:
            if output not in notes.colours:
                self._last_place = max([len(pixels), *notes.places.values()]) + 1
                yield from self._ask_output(output)
        self._last_place, used = 1, notes.used
        # A pixel whose used outputs fit no kind of light is split into single outputs.
        found: list[list[int]] = []
        for pixel in regular:
            lit = [output for output in pixel if output in used]
            found += [lit] if notes.kind_of(lit) else [[output] for output in lit]
        return found

    def _guess_from_sample(self, sample_size: int) -> Questions[list[list[int]]]:
        """Ask for the colours of the first used outputs, and guess the pixels."""
        notes, seen = self.notes, list[str]()
        needs_place = sample_size != _SAMPLE_SIZES[0]
        for output in notes.used:
            if len(seen) < sample_size:
                if output not in notes.colours:
                    yield from self._ask_output(output, needs_place=needs_place)
                seen += {notes.colours[output]} - {NOTHING}
        return guess_pixels(self._model, notes.used, seen)

    def _verify_pattern(
        self, pixels: list[list[int]], sample_size: int
    ) -> Questions[list[list[int]] | None]:
        """Check the guessed pixels one colour at a time, and return those that fit.

        Return None if the pattern should be guessed again from a larger sample, and an
        empty list if too many pixels depart from it.
        """
        colours, regular = self.notes.colours, list(pixels)
        columns = guess_columns(pixels, colours)
        if (
            len(columns) > len(Kind.RGB.leds)
            and len(pixels) > 1
            and self._affordable_guesses > 1
        ):
            # With four or five colours, place one pixel first. Each question about a
            # colour then completes one of its outputs, and costs the budget nothing.
            is_lamp = yield from self._ask_pixel(pixels[1], 2)
            if not is_lamp and sample_size != _SAMPLE_SIZES[-1]:
                return None
        tolerated = max(1, len(pixels) // _PIXELS_PER_EXCEPTION)
        for done, (expected, column) in enumerate(columns, 1):
            while unknown := [p for p in regular if p[column] not in colours]:
                group = [p[column] for p in regular if p[column] in self.notes.used]
                # One question of the budget is reserved for proposing the result.
                places_an_output = any(p[column] in self.notes.places for p in unknown)
                can_guess = self._affordable_guesses + places_an_output > 1
                is_guess = can_guess and not self._is_known_mixed(group)
                later_columns = (len(columns) - done) * (
                    1 if can_guess else len(regular)
                )
                this_column = 1 if is_guess else len(unknown)
                self._likely_total = self._asked + this_column + later_columns + 1
                if is_guess:
                    is_alike = yield from self._ask_group(group, expected)
                    if not is_alike and sample_size == _SAMPLE_SIZES[0]:
                        return None
                elif not (
                    yield from self._ask_if_regular(unknown[0], column, expected)
                ):
                    regular.remove(unknown[0])
                    if len(pixels) - len(regular) > tolerated:
                        return []
        return regular

    def _ask_if_regular(
        self, pixel: list[int], column: int, expected: str
    ) -> Questions[bool]:
        """Return whether one output of a pixel has the expected colour, or no LED.

        If its colour is another, also ask about the pixel's other outputs.
        """
        yield from self._ask_output(pixel[column])
        if self.notes.colours[pixel[column]] in (expected, NOTHING):
            return True
        for output in pixel:
            if output in self.notes.unplaced and output not in self._deducible_outputs:
                yield from self._ask_output(output)
        return False

    def _check_lamps_without_kind(self, guess: Callable[[], Lamps]) -> Questions[None]:
        """Check the outputs of each guessed lamp whose colours fit no kind of light.

        An output without an LED goes unnoticed within a lit group and gets the group's
        colour, which makes such a lamp. So the suspects are the outputs that were never
        lit on their own.
        """
        notes, checked = self.notes, set[int]()
        while suspects := [
            (output, lamp)
            for lamp in guess().values()
            for output in lamp
            if output not in (*self._seen_alone, *checked) and not notes.kind_of(lamp)
        ]:
            output, lamp = suspects[0]
            checked.add(output)
            if output in notes.unplaced or self._affordable_guesses > 0:
                yield from self._ask_output(output)
            elif notes.kind_of(set(lamp).intersection(self._seen_alone)):
                # The budget is spent, and the lamp fits a kind without this output.
                # Assume that it is unused: the final confirmation will check that.
                notes.note(output, NOTHING, 0)
                self._assumed_unused = (*self._assumed_unused, output)
            elif notes.duplicate_of(output) is not None:
                yield from self._ask_output(output)

    def _ask_pixels(self, pixels: list[list[int]]) -> Questions[None]:
        """Ask for each pixel's place, while the budget can absorb a wrong guess."""
        self._being_placed = pixels
        for place, pixel in enumerate(pixels, 1):
            if (
                len(set(self.notes.unplaced).intersection(pixel)) > 1
                and self._affordable_guesses > 0
            ):
                yield from self._ask_pixel(pixel, place)

    def _ask_remaining(self) -> Questions[None]:
        """Ask about each unplaced output, leaving out deducible ones if over budget."""
        deducible = list(self._deducible_outputs)
        yield from self._ask_outputs(
            [o for o in self.notes.unplaced if o not in deducible]
        )
        yield from self._ask_outputs(
            deducible[: max(len(deducible) + self._spare_questions, 0)]
        )

    def _ask_outputs(self, outputs: list[int]) -> Questions[None]:
        self._being_placed = [[output] for output in outputs]
        for output in outputs:
            yield from self._ask_output(output)

    def _ask_all_again(self) -> Questions[None]:
        """Look for a mistaken answer by asking for every place again.

        If the lamps come out the same, also ask about the outputs recorded as unused.
        """
        notes = self.notes
        lamps = notes.lamps()
        notes.places.clear()
        self._rejected_pixels.clear()
        self._being_placed = list(lamps.values())
        for place, lamp in lamps.items():
            if len(lamp) > 1 and notes.kind_of(lamp):
                yield from self._ask_pixel(lamp, place)
        yield from self._ask_outputs(notes.unplaced)
        if notes.lamps() == lamps:
            dark = [output for output in notes.outputs if output not in notes.used]
            yield from self._ask_outputs(dark)

    def _propose(self, lamps: Lamps) -> Questions[Lights]:
        """Ask the final confirmation, which lights one lamp after another.

        Return the lamps' lights, or an empty list if the user rejects them.
        """
        # An empty slide makes a pause, so that the user can tell which lamp is first.
        slides = [*map(self._channels, lamps.values()), []]
        self.proposal = lamps
        seen, _ = yield from self._ask(
            Question("chase", slides, ("lights", _STRIP, WRONG), number=len(lamps))
        )
        self.proposal = None
        if seen not in (WRONG, _STRIP) and self.notes.places:
            self.confirmed_numbers = {
                output: number for number, lamp in lamps.items() for output in lamp
            }
        lights = [] if seen == WRONG else self.notes.lights(lamps)
        return _as_strip(lights) if seen == _STRIP else lights


def _as_strip(lights: Lights) -> Lights:
    """Merge the lights of the commonest kind into one strip, and keep the others."""
    [(common, _)] = Counter(kind for kind, _ in lights).most_common(1)
    strip = [output for kind, outputs in lights if kind is common for output in outputs]
    return [(common, strip), *(light for light in lights if light[0] is not common)]


def guess_pixels(
    model: type[Chip], used: list[int], seen: list[str]
) -> list[list[int]]:
    """Return each pixel's outputs in the regular wiring that `seen` suggests.

    `seen` has the colours of the first few outputs among `used`.
    """
    colours = set(seen)
    whites = len(colours & {"white", "warm"})
    if len(colours) == 1 and colours < PRIMARIES:
        # The outputs are in three banks, one for each colour.
        bank_size = len(used) // 3
        return [used[pixel::bank_size][:3] for pixel in range(bank_size)]
    size = 3 + whites if colours & PRIMARIES else max(whites, 1)
    if size == 3 and model.rgb_groups:
        return [[start, start + 1, start + 2] for start in model.rgb_groups]
    # If the used outputs do not divide into whole pixels, the unused ones are probably
    # broken LEDs, which keep their position within their pixels.
    wired = model.outputs if len(used) % size else used
    return [
        list(pixel)
        for pixel in batched(wired, size, strict=False)
        if len(pixel) == size
    ]


def guess_columns(
    pixels: list[list[int]], known: Mapping[int, str]
) -> list[tuple[str, int]]:
    """Return each likely colour with its index within a pixel, in colour order.

    A "column" is the outputs that have the same index in every pixel. A column takes
    the colour that `known` has for one of its outputs, or else the next colour that no
    other column has.
    """
    seen = [
        next((known[o] for o in column if known.get(o) in COLOURS), "")
        for column in zip(*pixels, strict=True)
    ]
    unseen = (colour for colour in COLOURS if colour not in seen)
    columns = [(colour or next(unseen), index) for index, colour in enumerate(seen)]
    return sorted(columns, key=lambda column: COLOURS.index(column[0]))
