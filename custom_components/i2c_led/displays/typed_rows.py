"""Read the rows of `show_bitmap`, and notice what YAML has done to unquoted rows."""

from collections.abc import Sequence
import re

from ..driver.display import bitmap
from ..driver.errors import InputError

_DRAWN_ROW = re.compile(r"[.#]+")
_QUOTED = re.compile(r"""\s*(["'])(.*)\1\s*""")


def split_typed_rows(text: str) -> list[str]:
    """Return the rows of a text, which may also be a list with its rows in quotes."""
    rows = bitmap.split_rows(text)
    # YAML reads `.##., #..#` as `.##.,` and a comment. Where a row that starts with a
    # "#" has arrived, the text was in quotes.
    is_cut = text.endswith((",", ";")) and all(map(_DRAWN_ROW.fullmatch, rows))
    if is_cut and not any(row.startswith("#") for row in rows):
        raise InputError("needs_quotes", example='"#..#"')
    # YAML joins unquoted lines with spaces. A space is a dark dot only in a drawing
    # that does not use "." for that.
    words = text.split(" ")
    are_rows = all(_DRAWN_ROW.fullmatch(w) and len(w) == len(words[0]) for w in words)
    if are_rows and "." in text and len(words[0]) > 1:
        return words
    return [match[2] if (match := _QUOTED.fullmatch(row)) else row for row in rows]


def check_unquoted_rows(rows: Sequence[str | int], width: int) -> None:
    """Raise InputError for a row of 0s and 1s that YAML has read as a large number.

    YAML reads 00011000 as an octal number, and 10000001 as a decimal number.
    """
    for row in rows:
        if isinstance(row, int) and row >= 1 << width:
            for digits in (f"{row:d}", f"0{row:o}".zfill(width)):
                if len(digits) <= width and not digits.strip("01"):
                    raise InputError("row_needs_quotes", value=digits)
