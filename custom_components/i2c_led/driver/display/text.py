"""Typeset text and entity states as cells, in the font that suits a panel.

The functions for times, dates and durations each return several texts, longest first.
The caller picks one that fits.
"""

from collections.abc import Callable, Sequence
from datetime import date, time
from decimal import ROUND_HALF_UP, Context, Decimal
import re
from typing import NamedTuple
import unicodedata

from ..errors import InputError, excerpt
from ..parse import plain_text
from . import digits, fourteen, matrix
from .panel import Cells, DisplayKind, Panel, pack

MAX_LENGTH = 255

# Replacements for characters that Unicode cannot split into a letter and an accent.
_LATIN = str.maketrans(
    dict(zip("×μøØłŁđĐı", "xuoOlLdDi", strict=True))  # noqa: RUF001
    | {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"}
)
_NUMBER_WITH_UNIT = re.compile(r"[-+]?[.,]?\d[\d.,:]*( ?[^\d\s]\S{0,7})?")
_LAST_NUMBER = re.compile(r"(?<![\d.,:])[\d.,:]++$")
# This many spaces at either end of a text are taken as deliberate: they make the text
# scroll in or out.
_SCROLL_PADDING = " " * 4
_DECIMAL = re.compile(r"[-+]?[0-9]{1,30}(?:\.([0-9]{1,30}))?(?:[eE][-+]?[0-9]{1,2})?")
_LEADING_ZERO = re.compile(r"-?0[0-9][0-9.]*")
_ROUNDING = Context(prec=300, rounding=ROUND_HALF_UP)

_MINUTE = 60
_HOUR = 3600
_DAY = 86_400


class _Font(NamedTuple):
    characters: frozenset[str]
    spell: Callable[[str, int], Cells]
    like_digits: frozenset[str] = frozenset()


_FONTS = {
    DisplayKind.DIGITS: _Font(digits.CHARACTERS, digits.spell, digits.LIKE_DIGITS),
    DisplayKind.MATRIX: _Font(matrix.CHARACTERS, matrix.spell),
}
_FOURTEEN = _Font(fourteen.CHARACTERS, fourteen.spell, fourteen.LIKE_DIGITS)


def typeset(panel: Panel, text: str) -> Cells:
    """Return a user's text as cells. Raise InputError if the panel cannot show it."""
    if panel.face is DisplayKind.NONE:
        raise InputError("no_text_layout")
    if len(text) > MAX_LENGTH:
        raise InputError("text_too_long", length=len(text), limit=MAX_LENGTH)
    for character in _simplify(text):
        if character not in _font(panel).characters:
            code = f"U+{ord(character):04X}"
            raise InputError("cannot_draw", character=excerpt(character), code=code)
    return typeset_loosely(panel, text)


def abridge(text: str) -> str:
    """Return the text cut to MAX_LENGTH, without leaving part of a number."""
    return text if len(text) <= MAX_LENGTH else _LAST_NUMBER.sub("", text[:MAX_LENGTH])


def typeset_loosely(panel: Panel, text: str) -> Cells:
    """Return any text as cells, with a question mark for what cannot be drawn."""
    plain = "".join(c if c in _font(panel).characters else "?" for c in _simplify(text))
    as_typed = _spell(panel, plain)
    is_too_long = len(as_typed) > panel.width
    is_padded = _SCROLL_PADDING in (plain[:4], plain[-4:])
    if is_too_long and is_padded and "\n" not in text:
        return as_typed
    if cells := _spell_with_marks(panel, plain.strip()):
        # On a joined display, trailing spaces can move the text to another board's
        # colon.
        return _spell_with_marks(panel, plain) or cells
    # Spaces position a text that fits. Around a text that scrolls or has a line break,
    # they are probably left over from a template.
    if is_too_long or "\n" in text:
        plain = plain.strip()
    width = panel.width if _NUMBER_WITH_UNIT.fullmatch(plain) else 0
    return pack(_spell(panel, plain), width, right=True)


def typeset_reading(panel: Panel, value: str, shown: str, unit: str) -> Cells:
    """Return an entity's state as cells. See `fit_reading` for the arguments."""
    return typeset_loosely(panel, fit_reading(panel, value, shown, unit))


def fit_reading(panel: Panel, value: str, shown: str, unit: str) -> str:
    """Return the fullest text of an entity's state that fits the panel.

    `value` is the raw state, and `shown` is the state at its display precision. The
    unit is dropped first, then decimals. If nothing fits, the fullest text is returned,
    to be scrolled.
    """
    text = _simplify(shown).strip()
    value, shown = (
        _simplify(each).strip().replace(",", ".") for each in (value, shown)
    )
    if not (_DECIMAL.fullmatch(value) and _DECIMAL.fullmatch(shown)):
        return text
    number = Decimal(value)
    if not _LEADING_ZERO.fullmatch(shown):
        shown = f"{Decimal(shown):zf}"
    # Always round the raw value, because rounding twice would turn 1.45 into 2.
    rounded = [
        f"{_ROUNDING.quantize(number, Decimal(10) ** -places):zf}"
        for places in reversed(range(len(shown.partition(".")[2])))
    ]
    numbers = [shown, *rounded]
    if not panel.has_points:
        # Drop the decimals that no point can mark, since 21°C reads better than 21_4.
        numbers = [n for n in numbers if "." not in n or _spell_with_marks(panel, n)]
    units = _units(panel, _simplify(abridge(unit)).strip())
    with_units = [numbers[0] + each for each in units]
    if panel.lone_point is not None and "." in numbers[0]:
        with_units = []  # A unit would push the number away from the only point.
    texts = [*with_units, *numbers]
    return first_fit(panel, texts) or texts[0]


def first_fit(panel: Panel, texts: Sequence[str]) -> str | None:
    """Return the first text that fits without scrolling, or None."""
    fitting = (t for t in texts if len(typeset_loosely(panel, t)) <= panel.width)
    return next(fitting, None)


def dashes(panel: Panel) -> Cells:
    """Return a row of dashes, which stands for an entity without a value."""
    lines = (typeset_loosely(panel, "-" * count) for count in range(panel.width, 0, -1))
    dash = typeset_loosely(panel, "-")[: panel.width]
    return next((cells for cells in lines if len(cells) <= panel.width), dash)


def _font(panel: Panel) -> _Font:
    return _FOURTEEN if panel.fourteen_segments else _FONTS[panel.face]


def _spell(panel: Panel, text: str) -> Cells:
    if not panel.has_points:
        # Without points, show an underscore, so that 21.5 does not read as 215.
        text = re.sub(r"[.,:]", "_", text.rstrip(".") or text)
    return _font(panel).spell(text, panel.width)


def _spell_with_marks(panel: Panel, text: str) -> Cells | None:
    """Return cells that use the panel's built-in colon or lone point.

    Return None if no colon or point of the right-aligned text falls on such a mark.
    """
    cells: list[int] = []
    lit = []
    for cell, mark in sorted(panel.marks.items(), reverse=True):
        index = max(map(text.rfind, mark))
        behind = [*_spell(panel, text[index + 1 :]), *cells]
        if index >= 0 and len(behind) == panel.width - cell - 1:
            text, cells = text[:index], behind
            lit.append(cell)
    cells = [*pack([*_spell(panel, text), *cells], panel.width, right=True)]
    if not lit or len(cells) > panel.width:
        return None
    return pack(cell | panel.colon_bit * (i in lit) for i, cell in enumerate(cells))


def _units(panel: Panel, unit: str) -> list[str]:
    """Return the forms of a unit that the font has and that do not look like digits."""
    font = _font(panel)
    usable = font.characters - font.like_digits
    forms = [unit, "°"] if unit.startswith("°") else [unit]
    return [f for f in forms if usable.issuperset(f) and not re.match(r"[\d.,:]", f)]


def _simplify(text: str) -> str:
    """Return the text without accents, and with a space for any white space."""
    return "".join(
        " " if character.isspace() else character
        for character in unicodedata.normalize("NFD", plain_text(text))
        if unicodedata.category(character) != "Mn"
    ).translate(_LATIN)


def time_texts(moment: time, *, twelve_hours: bool) -> list[str]:
    """Return the texts for a time of day. Seconds are left out when they are 0."""
    hour = str(moment.hour % 12 or 12) if twelve_hours else f"{moment:%H}"
    short = f"{hour}:{moment:%M}"
    return [f"{short}:{moment:%S}", short] if moment.second else [short]


def date_texts(day: date, *, month_first: bool) -> list[str]:
    """Return the texts for a date, with and without the year."""
    if month_first:
        return [day.isoformat(), f"{day:%m-%d}", f"{day:%m.%d}"]
    return [day.isoformat(), f"{day:%d.%m.}", f"{day:%d.%m}"]


def duration_texts(seconds: int) -> list[str]:
    """Return the texts for a duration. Short forms say "h", so 1:30 is 90 seconds."""
    if seconds < _HOUR:
        return [f"{seconds // _MINUTE}:{seconds % _MINUTE:02}"]
    if seconds < _DAY:
        hours, minutes = divmod(seconds // _MINUTE, _MINUTE)
        return [
            f"{hours}:{minutes:02}:{seconds % _MINUTE:02}",
            f"{hours}h{minutes:02}",
            f"{hours}.{minutes // 6}h",
            f"{hours}h",
        ]
    days, hours = divmod(seconds // _HOUR, 24)
    return [f"{days}d{hours}h", f"{days}.{hours * 10 // 24}d", f"{days}d"]
