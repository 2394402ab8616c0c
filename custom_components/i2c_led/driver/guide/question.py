"""What the guide lights, and what it asks."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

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
