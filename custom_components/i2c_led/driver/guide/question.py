"""The guide's questions and answers, and the session that steps through them.

A guide is written as a generator: it yields a `Question`, is sent the `Answer`, and
finally returns the wiring.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from ..errors import InputError

# How long each slide of a question is lit.
SLIDE_SECONDS = 0.7
# Answers that several questions share: no LED is lit, and the guide guessed wrong.
NOTHING = "nothing"
WRONG = "wrong"


class Question(NamedTuple):
    """What to light on the chip, and which answers the user can give."""

    # Selects the form's text, which is that of the step `guide_<name>`.
    name: str
    # Each slide lists channels that are lit together. The slides repeat in turn.
    slides: Sequence[Sequence[int]]
    choices: Sequence[str] = ()
    # The choice that would confirm the guide's guess.
    expected: str | None = None
    # The numbers that the user may enter, or None if the form has no number field.
    numbers: range | None = None
    # The likely number, or a count that the form's text mentions.
    number: int | None = None


class Answer(NamedTuple):
    """The user's choice and number. Each keeps its default if it was not given."""

    choice: str = ""
    number: int = 0


# A part of a guide: it asks any number of questions, and then returns a T.
type Questions[T] = Generator[Question, Answer, T]


class Interview[T](ABC):
    """The base of a guide, which decides what to ask next.

    The same answers must always lead to the same questions, because `GuideSession` goes
    back by replaying them.
    """

    # Set while a question is repeated because two answers contradict each other.
    doubt: InputError | None = None

    @abstractmethod
    def questions(self) -> Questions[T]:
        """Yield each question, and return the wiring that the answers describe."""

    @property
    @abstractmethod
    def questions_left(self) -> int:
        """Return an estimate of the remaining questions, including the current one."""


class GuideSession[T]:
    """Runs an interview one answer at a time, and lets the user go back.

    A generator cannot be rewound. So the session keeps the answers, and goes back by
    replaying all but the last to a new interview.
    """

    interview: Interview[T]
    # The current question. It is None once the interview has ended and `result` is set.
    question: Question | None
    result: T

    def __init__(self, begin: Callable[[], Interview[T]]) -> None:
        """Go to the first question. `begin` must return a new interview each time."""
        self.answers: list[Answer] = []
        self._begin = begin
        self._replay()

    def answer(self, answer: Answer) -> None:
        """Go to the next question, or raise InputError and stay at the current one."""
        try:
            self._send(answer)
        except InputError:
            self._replay()
            raise
        self.answers.append(answer)

    def back(self) -> None:
        """Discard the last answer, and return to its question."""
        self.answers.pop()
        self._replay()

    def _replay(self) -> None:
        """Start a new interview, and send it all the answers so far."""
        self.interview = self._begin()
        self._questions = self.interview.questions()
        for answer in (None, *self.answers):
            self._send(answer)

    def _send(self, answer: Answer | None) -> None:
        """Advance the interview. None starts it, as with any generator."""
        questions = self._questions
        try:
            self.question = questions.send(answer) if answer else next(questions)
        except StopIteration as end:
            self.question, self.result = None, end.value
