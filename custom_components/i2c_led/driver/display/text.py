"""Turn text and readings into cells."""

from collections.abc import Callable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
import re
from typing import NamedTuple
import unicodedata

from ..errors import InputError, excerpt
from ..typed import plain_text
from . import digits, matrix
from .panel import Face, Panel

MAX_LENGTH = 255

# Letters that have no accent to drop.
_LATIN = str.maketrans(
    dict(zip("×μøØłŁđĐı", "xuoOlLdDi", strict=True))  # noqa: RUF001
    | {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"}
)
_NUMBER_WITH_UNIT = re.compile(r"[-+]?[.,]?\d[\d.,:]*( ?[^\d\s]\S{0,7})?")
_DECIMAL = re.compile(r"[-+]?[0-9]{1,30}(?:\.([0-9]{1,30}))?(?:[eE][-+]?[0-9]{1,2})?")
_LEADING_ZERO = re.compile(r"-?0[0-9][0-9.]*")
_ROUNDING = Context(prec=300, rounding=ROUND_HALF_UP)


class _Font(NamedTuple):
    characters: frozenset[str]
    spell: Callable[[str, int], bytes]
    like_digits: frozenset[str] = frozenset()


_FONTS = {
    Face.DIGITS: _Font(digits.CHARACTERS, digits.spell, digits.LIKE_DIGITS),
    Face.MATRIX: _Font(matrix.CHARACTERS, matrix.spell),
}


def typeset(panel: Panel, text: str) -> bytes:
    """Return a user's text as cells, or raise InputError."""
    if panel.face is Face.NONE:
        raise InputError("no_text_layout")
    if len(text) > MAX_LENGTH:
        raise InputError("text_too_long", length=len(text), limit=MAX_LENGTH)
    for character in _fold(text):
        if character not in _FONTS[panel.face].characters:
            code = f"U+{ord(character):04X}"
            raise InputError("cannot_draw", character=excerpt(character), code=code)
    return typeset_loosely(panel, text)


def abridge(text: str) -> str:
    """Return as much of a text as a display takes, and no half of a number."""
    return (
        text if len(text) <= MAX_LENGTH else re.sub(r"[\d.,:]+$", "", text[:MAX_LENGTH])
    )


def typeset_loosely(panel: Panel, text: str) -> bytes:
    """Return any text as cells, with a question mark for what cannot be drawn."""
    font = _FONTS[panel.face]
    plain = "".join(c if c in font.characters else "?" for c in _fold(text))
    # Spaces at the ends may place a text that fits. Otherwise a template left them.
    if "\n" in text or len(font.spell(plain, panel.width)) > panel.width:
        plain = plain.strip()
    cells = font.spell(plain, panel.width)
    return (
        cells.rjust(panel.width, b"\0") if _NUMBER_WITH_UNIT.fullmatch(plain) else cells
    )


def typeset_reading(panel: Panel, value: str, shown: str, unit: str) -> bytes:
    """Return a state as cells. `shown` is the value at its display precision."""
    return typeset_loosely(panel, fit_reading(panel, value, shown, unit))


def fit_reading(panel: Panel, value: str, shown: str, unit: str) -> str:
    """Return a state with its unit, or without, or with fewer decimals."""
    text = _fold(shown).strip()
    value, shown = (_fold(each).strip().replace(",", ".") for each in (value, shown))
    if not (_DECIMAL.fullmatch(value) and _DECIMAL.fullmatch(shown)):
        return text
    number = Decimal(value)
    if not _LEADING_ZERO.fullmatch(shown):
        shown = f"{Decimal(shown):zf}"
    # From the value itself each time: rounding twice would turn 1.45 into 2.
    rounded = [
        f"{_ROUNDING.quantize(number, Decimal(10) ** -places):zf}"
        for places in reversed(range(len(shown.partition(".")[2])))
    ]
    with_units = [shown + each for each in _units(panel, _fold(unit).strip())]
    return first_fit(panel, [*with_units, shown, *rounded]) or [*with_units, shown][0]


def first_fit(panel: Panel, texts: Sequence[str]) -> str | None:
    """Return the first text that need not scroll."""
    fitting = (t for t in texts if len(typeset_loosely(panel, t)) <= panel.width)
    return next(fitting, None)


def dashes(panel: Panel) -> bytes:
    """Return as many dashes as fit."""
    lines = (typeset_loosely(panel, "-" * count) for count in range(panel.width, 0, -1))
    dash = typeset_loosely(panel, "-")[: panel.width]
    return next((cells for cells in lines if len(cells) <= panel.width), dash)


def _units(panel: Panel, unit: str) -> list[str]:
    """Return the forms of a unit that can be drawn and not taken for digits."""
    font = _FONTS[panel.face]
    usable = font.characters - font.like_digits
    forms = [unit, "°"] if unit.startswith("°") else [unit]
    return [f for f in forms if usable.issuperset(f) and not re.match(r"[\d.,:]", f)]


def _fold(text: str) -> str:
    return "".join(
        " " if character.isspace() else character
        for character in unicodedata.normalize("NFD", plain_text(text))
        if unicodedata.category(character) != "Mn"
    ).translate(_LATIN)
