"""Make cells without a font: from rows of dots, from segments, or as a bar.

This file also converts cells to and from the code that the text entity shows.
"""

from collections.abc import Sequence
import re

from ..errors import InputError, excerpt
from ..parse import plain_text, split_list
from .digits import segment_bits
from .fourteen import from_seven
from .panel import SEGMENTS, Cells, DisplayKind, Panel, pack

# The most characters that typed rows or segments may have.
MAX_LENGTH = 5000

_NUMBER = re.compile(r"0[xX][0-9a-fA-F]{1,32}|0?[bB][01]{1,128}|0|[1-9][0-9]{0,38}")
_LIT = "#1xX*"
_DARK = ".0 _-"
# Starts a bitmap's code. No font has this character, so no text can look like a code.
_CODE_MARK = "▦"
# A matrix column that is filled from the bottom, for each number of lit rows.
_COLUMN_BAR = [0xFF00 >> rows & 0xFF for rows in range(SEGMENTS + 1)]


def from_rows(panel: Panel, rows: Sequence[str | int]) -> bytes:
    """Return the cells for rows of dots, given from the top.

    A row is either drawn, as in "#..#", or a number whose bit 0 is the rightmost dot.
    """
    if len(rows) > SEGMENTS:
        raise InputError("too_many_items", count=len(rows), limit=SEGMENTS)
    cells = bytearray(panel.width)
    for bit, (row, read) in enumerate(
        zip(rows, _read_numbers(rows, panel.width), strict=True)
    ):
        dots = read if isinstance(read, str) else f"{read:0{panel.width}b}"
        is_negative = isinstance(read, int) and read < 0
        if is_negative or len(dots) > panel.width or dots.strip(_LIT + _DARK):
            raise InputError("row_invalid", value=excerpt(row), width=panel.width)
        for column, dot in enumerate(dots):
            cells[column] |= (dot in _LIT) << bit
    return bytes(cells)


def from_segments(panel: Panel, segments: Sequence[str | int]) -> Cells:
    """Return the cells for digits from the left, each a number or segment letters."""
    if len(segments) > panel.width:
        raise InputError("too_many_items", count=len(segments), limit=panel.width)
    return pack(_cell(panel, value) for value in segments)


def from_level(panel: Panel, percent: float, *, is_reversed: bool = False) -> bytes:
    """Return the cells of a bar that fills `percent` of the display's width."""
    shapes = _COLUMN_BAR
    if panel.face is DisplayKind.DIGITS:
        uprights = "cbef" if is_reversed else "efcb"
        shapes = [segment_bits(uprights[:count]) for count in range(5)]
    size = len(shapes) - 1
    lit = max(round(percent / 100 * panel.width * size), percent > 0)
    cells = [shapes[max(0, min(size, lit - c * size))] for c in range(panel.width)]
    return bytes(cells[::-1] if is_reversed else cells)


def trim(panel: Panel, cells: Cells) -> Cells:
    """Return cells cut to a panel's size, since a saved bitmap may be larger."""
    return pack(cell & (1 << panel.cell_size) - 1 for cell in cells[: panel.width])


def to_code(cells: Cells) -> str:
    """Return cells as a line of hex codes, which the text entity's state can hold."""
    return " ".join([_CODE_MARK, *(f"{cell:02x}" for cell in cells)])


def from_code(panel: Panel, text: str) -> Cells | None:
    """Return the cells of a line that `to_code` made, or None for any other text."""
    if not text.startswith(_CODE_MARK):
        return None
    return from_segments(panel, [f"0x{cell}" for cell in text[1:].split()])


def split_rows(text: str) -> list[str]:
    """Return the rows of a text, split at line breaks, commas or semicolons."""
    plain = plain_text(text).rstrip("\r\n")
    if re.search("[,;]", plain):
        # Accept an array that is pasted from source code, with brackets and a last
        # comma.
        parts = re.split("[,;]", plain.rstrip(" ,;])}").lstrip("[({"))
        plain = "\n".join([parts[0].rstrip(), *(part.strip() for part in parts[1:])])
    rows, words = re.split(r"\r\n?|\n", plain), plain.split()
    are_numbers = all(map(_NUMBER.fullmatch, words)) and plain.strip("01 \r\n")
    return words if are_numbers and len(rows) == 1 else rows


def split_digits(text: str) -> list[str]:
    """Return the digits of a text, split at line breaks, commas or spaces."""
    items = split_rows(text)
    return items if len(items) > 1 else text.split()


def _read_numbers(rows: Sequence[str | int], width: int) -> list[str | int]:
    """Return the rows, with those that are numbers converted to int.

    "0", "1" and "x" also draw dots, so a row such as "0110" is ambiguous. Rows are read
    as numbers only if at least one of them cannot be a drawing.
    """
    plain = [plain_text(row) if isinstance(row, str) else row for row in rows]
    texts = {row: row.strip() for row in plain if isinstance(row, str)}
    numbers = {row: text for row, text in texts.items() if _NUMBER.fullmatch(text)}
    x_is_a_dot = any("x" in row.lower() for row in texts.keys() - numbers.keys())
    dots = _LIT + _DARK if x_is_a_dot else "01"
    if not any(text.strip(dots) for text in numbers.values()):
        return plain
    values: dict[str | int, int] = {
        row: int(re.sub("^[bB]", "0b", text), 0)
        for row, text in numbers.items()
        if text.strip(dots) or len(text) < width
    }
    return [values.get(row, row) for row in plain]


def _cell(panel: Panel, value: str | int) -> int:
    """Return one digit's cell, from segment letters or a number."""
    parts = [re.sub(r"dp|\.", "h", part) for part in split_list(str(value))]
    if re.fullmatch(r"[a-h]*", letters := "".join(parts)):
        cell = segment_bits(letters)
        return from_seven(cell) if panel.fourteen_segments else cell
    largest = (1 << panel.cell_size) - 1
    try:
        if 0 <= (number := int(" ".join(parts), 0)) <= largest:
            return number
    except ValueError:
        pass
    raise InputError("segments_invalid", value=excerpt(value), largest=largest)
