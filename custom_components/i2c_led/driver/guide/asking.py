"""The questions about lamps, and how many of them a guess may cost."""

from collections.abc import Collection, Iterable

from ..chips.base import Chip
from ..errors import InputError
from .notes import COLOURS, Lights, Notes
from .pattern import PRIMARIES
from .question import NOTHING, WRONG, Answer, Guide, Interview, Question

# No wiring takes more questions than this, beyond one for each output.
EXTRA_QUESTIONS = 6
_MIXED = "mixed"
_ONE_LED = "one_led"


class LampInterview(Interview[Lights]):
    """Asks single questions, notes the answers, and doubts those that disagree."""

    def __init__(
        self, model: type[Chip], unused: Collection[int] = (), asked: int = 0
    ) -> None:
        """Initialize it with the outputs known to drive nothing, and what that took."""
        self.notes = Notes(model.outputs, unused)
        self._model = model
        self._asked = asked
        self._numbers = range(1, len(model.outputs) + 1)
        self._last_place = 1
        self._seen_alone: list[int] = []
        self._mixed: list[list[int]] = []
        self._not_lamps: list[list[int]] = []
        self._has_twins = False

    @property
    def _spare(self) -> int:
        """Return the questions left over after one for each output, and the last."""
        needed = len(self.notes.unplaced) + 1
        return len(self._numbers) + EXTRA_QUESTIONS - self._asked - needed

    @property
    def _slack(self) -> int:
        """Return how many may be wasted on guesses, if some places are deduced."""
        is_rgb = {*self.notes.colours.values()} <= {*PRIMARIES, NOTHING}
        # Among lamps of several kinds, two outputs could go in too many ways.
        most = len(PRIMARIES) if is_rgb and not self._mixed else 1
        return self._spare + min(len(self._deducible), most)

    @property
    def _deducible(self) -> Collection[int]:
        """Return the outputs whose lamp will be the one that lacks their colour."""
        colours, unplaced = self.notes.colours, self.notes.unplaced
        lit = (o for o in self._seen_alone if o in unplaced and colours[o] in PRIMARIES)
        return {colours[output]: output for output in lit}.values()

    def _is_known_mixed(self, outputs: list[int]) -> bool:
        used = set(self.notes.used)
        return any(used.intersection(group) <= set(outputs) for group in self._mixed)

    def _channels(self, outputs: Iterable[int]) -> list[int]:
        return [self._model.outputs.index(output) for output in outputs]

    def _ask(self, question: Question) -> Guide[Answer]:
        answer = yield question
        self._asked, self.doubt = self._asked + 1, None
        return answer

    def _ask_output(self, output: int, *, needs_place: bool = True) -> Guide[None]:
        """Ask for an output's colour and lamp, and again if another has both."""
        yield from self._look_at(output, needs_place=needs_place)
        while not self._has_twins and (twin := self.notes.twin_of(output)) is not None:
            if twin not in self._seen_alone:
                # Its colour is only that of its group, in which it may have been dark.
                if self._slack > 0:
                    yield from self._look_at(twin)
                else:
                    self.notes.note(twin, NOTHING, 0)
                output = twin
                continue
            pair, place = (output, twin), self.notes.places[output]
            for doubted in pair:
                self.doubt = InputError(
                    "same_colour_twice", first=min(pair), second=max(pair), number=place
                )
                yield from self._look_at(doubted)
                if self.notes.twin_of(doubted) not in pair:
                    # Its new answer may clash with a third.
                    output = doubted
                    break
            else:
                # The user insists, so this board has outputs in parallel.
                self._has_twins = True

    def _look_at(self, output: int, *, needs_place: bool = True) -> Guide[None]:
        name, likely = ("output", self._last_place) if needs_place else ("colour", None)
        slides, expected = [self._channels([output])], self.notes.colours.get(output)
        colour, place = yield from self._ask(
            Question(name, slides, (*COLOURS, NOTHING), expected, self._numbers, likely)
        )
        self.notes.note(output, colour, place or likely or 0)
        self._last_place = self.notes.places.get(output, self._last_place)
        self._seen_alone.append(output)

    def _ask_group(self, outputs: list[int], expected: str) -> Guide[bool]:
        """Light outputs that should share a colour. Return False if they do not."""
        choices, colours = (*COLOURS, _MIXED, NOTHING), self.notes.colours
        seen, _ = yield from self._ask(
            Question("group", [self._channels(outputs)], choices, expected)
        )
        if seen == _MIXED:
            self._mixed.append(outputs)
            return False
        for output in outputs:
            if output in self._seen_alone and colours[output] != seen:
                self.doubt = InputError("two_colours", output=output)
                yield from self._ask_output(output, needs_place=False)
                if colours[output] not in (seen, NOTHING):
                    # The slip was in the group's answer, which is asked for anew.
                    return True
        colours |= {output: seen for output in outputs if output not in colours}
        return True

    def _ask_pixel(self, pixel: list[int], likely: int) -> Guide[bool]:
        """Light outputs that should be one lamp, or none. Return whether they are."""
        if pixel in self._not_lamps:
            return False
        notes, choices = self.notes, (_ONE_LED, WRONG, NOTHING)
        slides = [self._channels(pixel)]
        seen, place = yield from self._ask(
            Question("pixel", slides, choices, _ONE_LED, self._numbers, likely)
        )
        place = place or likely
        if seen == NOTHING:
            for output in pixel:
                notes.note(output, NOTHING, 0)
        # With a number that is taken, asking for each output will find the slip.
        elif seen == _ONE_LED and set(notes.lamps().get(place, ())) <= set(pixel):
            notes.places |= dict.fromkeys(pixel, place)
        else:
            self._not_lamps.append(pixel)
        return pixel not in self._not_lamps
