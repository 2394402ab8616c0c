"""What the guide lights, and what it asks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from ..errors import InputError

SLIDE_SECONDS = 0.7
NOTHING = "nothing"
WRONG = "wrong"


class Question(NamedTuple):
    """The channels to light, slide after slide, and the possible answers."""

    name: str
    slides: Sequence[Sequence[int]]
    choices: Sequence[str] = ()
    expected: str | None = None
    # Whether to ask for a number too, and which one is likely.
    numbers: range | None = None
    number: int | None = None


class Answer(NamedTuple):
    """One of the choices, and one of the numbers."""

    choice: str = ""
    number: int = 0


type Guide[T] = Generator[Question, Answer, T]


class Interview[T](ABC):
    """A guide's reasoning. The same answers always lead to the same questions."""

    # Why the present question is asked again: two answers cannot both be right.
    doubt: InputError | None = None

    @abstractmethod
    def questions(self) -> Guide[T]:
        """Ask, and return what was found."""

    @property
    @abstractmethod
    def left(self) -> int:
        """Return how many questions are likely to come, with the present one."""


class GuideSession[T]:
    """Keeps the answers, so that going back is a replay without the last one."""

    interview: Interview[T]
    # None once the guide has ended, with its result.
    question: Question | None
    result: T

    def __init__(self, begin: Callable[[], Interview[T]]) -> None:
        """Go to the first question."""
        self.answers: list[Answer] = []
        self._begin = begin
        self._replay()

    def answer(self, answer: Answer) -> None:
        """Go on, or raise InputError and stay at the question."""
        try:
            self._send(answer)
        except InputError:
            self._replay()
            raise
        self.answers.append(answer)

    def back(self) -> None:
        """Take the last answer back."""
        self.answers.pop()
        self._replay()

    def _replay(self) -> None:
        self.interview = self._begin()
        self._questions = self.interview.questions()
        for answer in (None, *self.answers):
            self._send(answer)

    def _send(self, answer: Answer | None) -> None:
        questions = self._questions
        try:
            self.question = questions.send(answer) if answer else next(questions)
        except StopIteration as end:
            self.question, self.result = None, end.value
