"""The single questions about lights, and the budget that limits their number.

Asking about each output in turn always finds the wiring, but is slow. A guess about
many outputs at once is quicker, but wastes a question when it is wrong. The budget says
how many such guesses `LedGuide` can still afford.
"""

from collections.abc import Collection, Iterable

from ..chips.base import Chip
from ..errors import InputError
from .notes import COLOURS, PRIMARIES, Lights, Notes
from .question import NOTHING, WRONG, Answer, Interview, Question, Questions

# The budget is one question for each of the chip's outputs, plus this many.
EXTRA_QUESTIONS = 6
_MIXED = "mixed"
_ONE_LED = "one_led"


class LampInterview(Interview[Lights]):
    """Asks about outputs, groups and pixels, and records the answers in `notes`.

    Where two answers contradict each other, it repeats their questions.
    """

    def __init__(
        self, model: type[Chip], unused: Collection[int] = (), asked: int = 0
    ) -> None:
        """Initialize the interview.

        `unused` has the outputs that are known to have no LED. `asked` is the number of
        forms that the user has already answered, which count against the budget.
        """
        self.notes = Notes(model.outputs, unused)
        self._model = model
        self._asked = asked
        self._lamp_numbers = range(1, len(model.outputs) + 1)
        # The lamp number that the next question suggests.
        self._last_place = 1
        # The outputs that were lit on their own, rather than only within a group.
        self._seen_alone: list[int] = []
        # The groups of outputs that turned out to show several colours.
        self._mixed_groups: list[list[int]] = []
        # The guessed pixels that turned out not to be one lamp.
        self._rejected_pixels: list[list[int]] = []
        self._has_parallel_outputs = False

    @property
    def _spare_questions(self) -> int:
        """Return what the budget leaves after the questions that are surely needed.

        Those are one question for each unplaced output, and the final confirmation.
        """
        needed = len(self.notes.unplaced) + 1
        return len(self._lamp_numbers) + EXTRA_QUESTIONS - self._asked - needed

    @property
    def _affordable_guesses(self) -> int:
        """Return how many wrong guesses the budget can still absorb.

        That is the spare questions, plus those that deducing a place would save.
        """
        is_rgb = {*self.notes.colours.values()} <= {*PRIMARIES, NOTHING}
        # Among RGB lamps, one output of each colour can be deduced. Among lamps of
        # several kinds, even two outputs could be placed in too many ways.
        deduction_limit = len(PRIMARIES) if is_rgb and not self._mixed_groups else 1
        return self._spare_questions + min(
            len(self._deducible_outputs), deduction_limit
        )

    @property
    def _deducible_outputs(self) -> Collection[int]:
        """Return at most one unplaced output of each primary colour.

        Such an output needs no question: once all others are placed, it belongs to the
        lamp that lacks its colour.
        """
        colours, unplaced = self.notes.colours, self.notes.unplaced
        lit = (o for o in self._seen_alone if o in unplaced and colours[o] in PRIMARIES)
        return {colours[output]: output for output in lit}.values()

    def _is_known_mixed(self, outputs: list[int]) -> bool:
        """Return whether the outputs include a group that showed several colours."""
        used = set(self.notes.used)
        return any(
            used.intersection(group) <= set(outputs) for group in self._mixed_groups
        )

    def _channels(self, outputs: Iterable[int]) -> list[int]:
        return [self._model.outputs.index(output) for output in outputs]

    def _ask(self, question: Question) -> Questions[Answer]:
        """Ask a question, and count it against the budget."""
        answer = yield question
        self._asked, self.doubt = self._asked + 1, None
        return answer

    def _ask_output(self, output: int, *, needs_place: bool = True) -> Questions[None]:
        """Ask for an output's colour and place, and resolve any contradiction.

        Two outputs contradict each other if they are the same colour of the same lamp.
        """
        yield from self._ask_output_once(output, needs_place=needs_place)
        while (
            not self._has_parallel_outputs
            and (duplicate := self.notes.duplicate_of(output)) is not None
        ):
            if duplicate not in self._seen_alone:
                # The duplicate was only lit within a group, and got the group's colour.
                # It may have no LED, so ask about it or else assume that.
                if self._affordable_guesses > 0:
                    yield from self._ask_output_once(duplicate)
                else:
                    self.notes.note(duplicate, NOTHING, 0)
                output = duplicate
                continue
            pair, place = (output, duplicate), self.notes.places[output]
            for doubted in pair:
                self.doubt = InputError(
                    "same_colour_twice", first=min(pair), second=max(pair), number=place
                )
                yield from self._ask_output_once(doubted)
                if self.notes.duplicate_of(doubted) not in pair:
                    # The new answer may contradict a third output.
                    output = doubted
                    break
            else:
                # The user confirmed both answers, so outputs are wired in parallel.
                self._has_parallel_outputs = True

    def _ask_output_once(
        self, output: int, *, needs_place: bool = True
    ) -> Questions[None]:
        """Light one output, and record its colour and place.

        Without `needs_place`, the form suggests no lamp number and may get none.
        """
        name, likely = ("output", self._last_place) if needs_place else ("colour", None)
        slides, expected = [self._channels([output])], self.notes.colours.get(output)
        colour, place = yield from self._ask(
            Question(
                name, slides, (*COLOURS, NOTHING), expected, self._lamp_numbers, likely
            )
        )
        self.notes.note(output, colour, place or likely or 0)
        self._last_place = self.notes.places.get(output, self._last_place)
        self._seen_alone.append(output)

    def _ask_group(self, outputs: list[int], expected: str) -> Questions[bool]:
        """Ask for the colour of outputs that are guessed to share one.

        Return False if they show several colours. Otherwise their colour is recorded,
        unless an earlier answer about one of them proves this answer wrong.
        """
        choices, colours = (*COLOURS, _MIXED, NOTHING), self.notes.colours
        seen, _ = yield from self._ask(
            Question("group", [self._channels(outputs)], choices, expected)
        )
        if seen == _MIXED:
            self._mixed_groups.append(outputs)
            return False
        for output in outputs:
            if output in self._seen_alone and colours[output] != seen:
                self.doubt = InputError("two_colours", output=output)
                yield from self._ask_output(output, needs_place=False)
                if colours[output] not in (seen, NOTHING):
                    # The answer about the group was the mistake. Nothing is recorded,
                    # so the caller asks about the group again.
                    return True
        colours |= {output: seen for output in outputs if output not in colours}
        return True

    def _ask_pixel(self, pixel: list[int], likely: int) -> Questions[bool]:
        """Ask whether some outputs are one lamp, whose number is probably `likely`.

        Return False if they are not. Outputs that light nothing are recorded as unused,
        and the result is then True.
        """
        if pixel in self._rejected_pixels:
            return False
        notes, choices = self.notes, (_ONE_LED, WRONG, NOTHING)
        slides = [self._channels(pixel)]
        seen, place = yield from self._ask(
            Question("pixel", slides, choices, _ONE_LED, self._lamp_numbers, likely)
        )
        place = place or likely
        if seen == NOTHING:
            for output in pixel:
                notes.note(output, NOTHING, 0)
        # If other outputs have this lamp number, the pixel is rejected. Its outputs are
        # then asked about one by one, which finds the mistake.
        elif seen == _ONE_LED and set(notes.lamps().get(place, ())) <= set(pixel):
            notes.places |= dict.fromkeys(pixel, place)
        else:
            self._rejected_pixels.append(pixel)
        return pixel not in self._rejected_pixels
