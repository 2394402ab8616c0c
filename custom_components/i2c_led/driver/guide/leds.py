"""Find which lamp, and which colour, each output drives."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import override

from ..render.fixture import Kind
from .asking import EXTRA_QUESTIONS, LampInterview
from .notes import COLOURS, Lamps, Lights
from .pattern import guess_columns, guess_pixels
from .question import NOTHING, WRONG, Guide, Question

__all__ = ["COLOURS", "LedGuide", "Lights"]

_STRIP = "strip"
_FIRST_COLOURS = (2, len(Kind.RGBW.leds), len(Kind.RGBWW.leds))
# With a fault in more than one of so many pixels, the pattern is no help.
_PIXELS_A_FAULT = 4


class LedGuide(LampInterview):
    """Guesses a pattern, shows the guess, and asks more only where it is wrong.

    It guesses only while a question for each output would still fit its limit.
    """

    # What the present question offers to save, if it is the last.
    proposal: Lamps | None = None
    # What is being placed, one question each.
    _queue: Sequence[list[int]] = ()
    # The outputs that were taken for dark without a question.
    _dropped: Sequence[int] = ()
    # How many questions it will take in all, if the present guess holds.
    _likely_total = EXTRA_QUESTIONS

    @override
    def questions(self) -> Guide[Lights]:
        return self.find_lights()

    @property
    @override
    def left(self) -> int:
        if self.proposal:
            return 1
        unplaced = set(self.notes.unplaced)
        if queued := sum(not unplaced.isdisjoint(part) for part in self._queue):
            return queued + 1
        return max(self._likely_total - self._asked, 2)

    def _expect(self, left: int) -> None:
        self._likely_total = self._asked + left

    def find_lights(self) -> Guide[Lights]:
        """Return each light's kind, and its outputs in colour order."""
        notes = self.notes
        pixels = yield from self._find_pattern()
        if pixels:
            yield from self._check_odd_lamps(lambda: notes.guess_in_order(pixels))
        if pixels and notes.unplaced and self._can_try(notes.guess_in_order(pixels)):
            if lights := (yield from self._propose(notes.guess_in_order(pixels))):
                return lights
            yield from self._ask_pixels(pixels)
        yield from self._ask_the_rest()
        yield from self._check_odd_lamps(notes.guess_the_rest)
        while lamps := notes.guess_the_rest():
            if lights := (yield from self._propose(lamps)):
                return lights
            unseen = [o for o in self._dropped if o not in self._seen_alone]
            if deduced := notes.unplaced + unseen:
                yield from self._ask_outputs(deduced)
            else:
                yield from self._redo()
        return []

    def _can_try(self, lamps: Lamps) -> bool:
        """Return whether the limit would hold if this guess at the whole were wrong."""
        # Among several colours, an output that stands alone in it is a poor deduction.
        is_alone = any([output] in lamps.values() for output in self._deducible)
        colours = {*self.notes.colours.values()} - {NOTHING}
        return (self._spare if is_alone and len(colours) > 1 else self._slack) > 0

    def _find_pattern(self) -> Guide[list[list[int]]]:
        """Learn every output's colour and return the likely pixels, or return none."""
        notes = self.notes
        # Two colours suggest a pattern. A fourth or fifth LED may explain its failure.
        for count in _FIRST_COLOURS:
            pixels = yield from self._guess(count)
            if (regular := (yield from self._check(pixels, count))) is not None:
                break
        if not regular:
            return []
        for output in notes.outputs:
            if output not in notes.colours:
                self._last_place = max([len(pixels), *notes.places.values()]) + 1
                yield from self._ask_output(output)
        self._last_place, used = 1, notes.used
        lit = [[output for output in pixel if output in used] for pixel in regular]
        return [
            part
            for pixel in lit
            for part in ([pixel] if notes.kind_of(pixel) else ([o] for o in pixel))
        ]

    def _guess(self, count: int) -> Guide[list[list[int]]]:
        """Return the pixels that the colours of the first lit outputs suggest."""
        notes, seen = self.notes, list[str]()
        needs_place = count != _FIRST_COLOURS[0]
        for output in notes.used:
            if len(seen) < count:
                if output not in notes.colours:
                    yield from self._ask_output(output, needs_place=needs_place)
                seen += {notes.colours[output]} - {NOTHING}
        return guess_pixels(self._model, notes.used, seen)

    def _check(
        self, pixels: list[list[int]], count: int
    ) -> Guide[list[list[int]] | None]:
        """Return the pixels that keep to the pattern, or None to guess it anew."""
        colours, regular = self.notes.colours, list(pixels)
        columns = guess_columns(pixels, colours)
        if len(columns) > len(Kind.RGB.leds) and len(pixels) > 1 and self._slack > 1:
            # Once a pixel is placed, each group settles an output and so costs nothing.
            is_lamp = yield from self._ask_pixel(pixels[1], 2)
            if not is_lamp and count != _FIRST_COLOURS[-1]:
                return None
        bearable = max(1, len(pixels) // _PIXELS_A_FAULT)
        for done, (expected, column) in enumerate(columns, 1):
            while unknown := [p for p in regular if p[column] not in colours]:
                group = [p[column] for p in regular if p[column] in self.notes.used]
                # One spare question is kept for the guess at the whole.
                settles = any(p[column] in self.notes.places for p in unknown)
                can_guess = self._slack + settles > 1
                is_guess = can_guess and not self._is_known_mixed(group)
                later = (len(columns) - done) * (1 if can_guess else len(regular))
                self._expect((1 if is_guess else len(unknown)) + later + 1)
                if is_guess:
                    is_alike = yield from self._ask_group(group, expected)
                    if not is_alike and count == _FIRST_COLOURS[0]:
                        return None
                elif not (yield from self._keeps_to(unknown[0], column, expected)):
                    regular.remove(unknown[0])
                    if len(pixels) - len(regular) > bearable:
                        return []
        return regular

    def _keeps_to(self, pixel: list[int], column: int, expected: str) -> Guide[bool]:
        """Ask about one output of a pixel, and about all if that one is unexpected."""
        yield from self._ask_output(pixel[column])
        if self.notes.colours[pixel[column]] in (expected, NOTHING):
            return True
        for output in pixel:
            if output in self.notes.unplaced and output not in self._deducible:
                yield from self._ask_output(output)
        return False

    def _check_odd_lamps(self, guess: Callable[[], Lamps]) -> Guide[None]:
        """Look closer at lamps of no kind: an output can be dark within a group."""
        notes, checked = self.notes, set[int]()
        while doubted := [
            (output, lamp)
            for lamp in guess().values()
            for output in lamp
            if output not in (*self._seen_alone, *checked) and not notes.kind_of(lamp)
        ]:
            output, lamp = doubted[0]
            checked.add(output)
            if output in notes.unplaced or self._slack > 0:
                yield from self._ask_output(output)
            elif notes.kind_of(set(lamp).intersection(self._seen_alone)):
                # The lamp is whole without it, which the last question will check.
                notes.note(output, NOTHING, 0)
                self._dropped = (*self._dropped, output)
            elif notes.twin_of(output) is not None:
                yield from self._ask_output(output)

    def _ask_pixels(self, pixels: list[list[int]]) -> Guide[None]:
        """Ask where each pixel is, for as long as a wrong guess can be afforded."""
        self._queue = pixels
        for place, pixel in enumerate(pixels, 1):
            if (
                len(set(self.notes.unplaced).intersection(pixel)) > 1
                and self._slack > 0
            ):
                yield from self._ask_pixel(pixel, place)

    def _ask_the_rest(self) -> Guide[None]:
        """Place every output. The last ones are deduced if questions run out."""
        deducible = list(self._deducible)
        yield from self._ask_outputs(
            [o for o in self.notes.unplaced if o not in deducible]
        )
        yield from self._ask_outputs(deducible[: max(len(deducible) + self._spare, 0)])

    def _ask_outputs(self, outputs: list[int]) -> Guide[None]:
        self._queue = [[output] for output in outputs]
        for output in outputs:
            yield from self._ask_output(output)

    def _redo(self) -> Guide[None]:
        """Look for a slip: lamp by lamp, and then among the outputs said to be dark."""
        notes = self.notes
        lamps = notes.lamps()
        notes.places.clear()
        self._not_lamps.clear()
        self._queue = list(lamps.values())
        for place, lamp in lamps.items():
            if len(lamp) > 1 and notes.kind_of(lamp):
                yield from self._ask_pixel(lamp, place)
        yield from self._ask_outputs(notes.unplaced)
        if notes.lamps() == lamps:
            dark = [output for output in notes.outputs if output not in notes.used]
            yield from self._ask_outputs(dark)

    def _propose(self, lamps: Lamps) -> Guide[Lights]:
        """Show lamp after lamp. Return their lights, or none if the user says no."""
        # A dark slide marks where the round begins.
        slides = [*map(self._channels, lamps.values()), []]
        self.proposal = lamps
        seen, _ = yield from self._ask(
            Question("chase", slides, ("lights", _STRIP, WRONG), number=len(lamps))
        )
        self.proposal = None
        lights = [] if seen == WRONG else self.notes.lights(lamps)
        return _joined(lights) if seen == _STRIP else lights


def _joined(lights: Lights) -> Lights:
    """Return the lights of the commonest kind as one strip, and the others."""
    [(common, _)] = Counter(kind for kind, _ in lights).most_common(1)
    strip = [output for kind, outputs in lights if kind is common for output in outputs]
    return [(common, strip), *(light for light in lights if light[0] is not common)]
