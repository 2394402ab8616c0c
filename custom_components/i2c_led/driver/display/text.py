"""Turn text and readings into cells."""

from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal
import re
from typing import NamedTuple
import unicodedata

from ..errors import InputError, excerpt
from . import digits, matrix
from .panel import Face, Panel

MAX_LENGTH = 255

# What Unicode's decomposition leaves alone, or would spoil.
_PLAIN = str.maketrans(
    dict(zip("º˚‐‑‒–—−‘’´“”。、×µμøØłŁđĐı", "°°------'''\"\".,xuuoOlLdDi", strict=True))  # noqa: RUF001
    | {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"}
)
_NUMBER_WITH_UNIT = re.compile(r"[-+]?[.,]?\d[\d.,:]*( ?[^\d\s]{1,5})?")
_DECIMAL = re.compile(r"[-+]?[0-9]{1,30}(?:\.([0-9]{1,30}))?(?:[eE][-+]?[0-9]{1,2})?")
_ROUNDING = Context(prec=300, rounding=ROUND_HALF_UP)


class _Font(NamedTuple):
    characters: frozenset[str]
    spell: Callable[[str, int], bytes]


_FONTS = {
    Face.DIGITS: _Font(digits.CHARACTERS, digits.spell),
    Face.MATRIX: _Font(matrix.CHARACTERS, matrix.spell),
}


def typeset(panel: Panel, text: str) -> bytes:
    """Return a user's text as cells, or raise InputError."""
    if panel.face is Face.NONE:
        raise InputError("no_text_layout")
    if len(text) > MAX_LENGTH:
        raise InputError("text_too_long", length=len(text), limit=MAX_LENGTH)
    for character in text:
        if not _can_draw(panel, character):
            code = f"U+{ord(character):04X}"
            raise InputError("cannot_draw", character=excerpt(character), code=code)
    return typeset_loosely(panel, text)


def typeset_loosely(panel: Panel, text: str) -> bytes:
    """Return any text as cells, with a question mark for what cannot be drawn."""
    font = _FONTS[panel.face]
    plain = "".join(c if c in font.characters else "?" for c in _fold(text))
    cells = font.spell(plain, panel.width)
    return (
        cells.rjust(panel.width, b"\0") if _NUMBER_WITH_UNIT.fullmatch(plain) else cells
    )


def typeset_reading(panel: Panel, value: str, shown: str, unit: str) -> bytes:
    """Return a state as cells: with its unit, or without, or with fewer decimals.

    `shown` is the value at its display precision.
    """
    if not (_DECIMAL.fullmatch(value) and _DECIMAL.fullmatch(shown)):
        return typeset_loosely(panel, shown)
    number, shown = Decimal(value), f"{Decimal(shown):zf}"
    # From the value itself each time: rounding twice would turn 1.45 into 2.
    rounded = [
        f"{_ROUNDING.quantize(number, Decimal(10) ** -places):zf}"
        for places in reversed(range(len(shown.partition(".")[2])))
    ]
    with_unit = shown + unit if _can_draw(panel, unit) else shown
    for text in (with_unit, shown, *rounded):
        if len(cells := typeset_loosely(panel, text)) <= panel.width:
            return cells.rjust(panel.width, b"\0")
    return typeset_loosely(panel, with_unit)


def dashes(panel: Panel) -> bytes:
    """Return as many dashes as fit."""
    lines = (typeset_loosely(panel, "-" * count) for count in range(panel.width, 0, -1))
    dash = typeset_loosely(panel, "-")[: panel.width]
    return next((cells for cells in lines if len(cells) <= panel.width), dash)


def _can_draw(panel: Panel, text: str) -> bool:
    return _FONTS[panel.face].characters.issuperset(_fold(text))


def _fold(text: str) -> str:
    return "".join(
        " " if character.isspace() else character
        for character in unicodedata.normalize("NFKD", text.translate(_PLAIN))
        if unicodedata.category(character) not in ("Mn", "Cf")
    ).translate(_PLAIN)
