"""The actions that only displays take: their own fields, and their handlers.

`services.py` registers them, adds `duration`, and finds each target's display.
"""

from collections.abc import Callable, Mapping
from typing import Any

import voluptuous as vol

from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..driver.display import bitmap
from ..driver.display.messages import MAX_ID_LENGTH, NO_ID
from ..driver.display.panel import Cells
from ..driver.display.text import typeset
from ..driver.errors import InputError
from ..driver.parse import check_size, plain_text
from .display import Display
from .typed_rows import check_unquoted_rows, split_typed_rows

ATTR_DURATION = "duration"
ATTR_MESSAGE_ID = "message_id"
ATTR_ROWS = "rows"
ATTR_SEGMENTS = "segments"
ATTR_TEXT = "text"
ATTR_WAKE = "wake"

DISMISS_FIELDS: VolDictType = {vol.Optional(ATTR_MESSAGE_ID): cv.string}
_MESSAGE_FIELDS: VolDictType = {
    **DISMISS_FIELDS,
    vol.Optional(ATTR_WAKE, default=False): cv.boolean,
}
SHOW_TEXT_FIELDS: VolDictType = {vol.Required(ATTR_TEXT): cv.string, **_MESSAGE_FIELDS}
SHOW_BITMAP_FIELDS: VolDictType = {
    vol.Optional(ATTR_ROWS): cv.match_all,
    vol.Optional(ATTR_SEGMENTS): cv.match_all,
    **_MESSAGE_FIELDS,
}


async def show_text(display: Display, data: Mapping[str, Any]) -> None:
    """Show a text, as the content or as a message."""
    text = data[ATTR_TEXT]
    await _show(display, data, typeset(display.panel, text), text)


async def show_bitmap(display: Display, data: Mapping[str, Any]) -> None:
    """Show rows of dots or the segments of digits, as the content or as a message."""
    cells: Cells
    if (ATTR_ROWS in data) == (ATTR_SEGMENTS in data):
        raise InputError("rows_or_segments")
    if ATTR_ROWS in data:
        rows = _bitmap_items(data[ATTR_ROWS], split_typed_rows)
        check_unquoted_rows(rows, display.panel.width)
        cells = bitmap.from_rows(display.panel, rows)
    else:
        digits = _bitmap_items(data[ATTR_SEGMENTS], bitmap.split_digits)
        cells = bitmap.from_segments(display.panel, digits)
    await _show(display, data, cells, None)


async def dismiss(display: Display, data: Mapping[str, Any]) -> None:
    """End the message with an ID, or else the message that shows."""
    await display.async_dismiss(_read_message_id(data))


async def _show(
    display: Display, data: Mapping[str, Any], cells: Cells, text: str | None
) -> None:
    await display.async_show_cells(
        cells,
        data.get(ATTR_DURATION),
        text,
        message_id=_read_message_id(data),
        wake=data[ATTR_WAKE],
    )


def _read_message_id(data: Mapping[str, Any]) -> str:
    """Return the ID without stray spaces or invisible marks. A blank ID is NO_ID."""
    typed = data.get(ATTR_MESSAGE_ID, NO_ID)
    if len(typed) > MAX_ID_LENGTH:
        raise InputError("message_id_too_long", length=len(typed), limit=MAX_ID_LENGTH)
    # Half of a surrogate pair could be neither saved nor sent to a browser.
    typed = typed.encode(errors="replace").decode()
    return " ".join(plain_text(typed).split())


def _bitmap_items(value: Any, split: Callable[[str], list[str]]) -> list[str | int]:
    """Return the rows or digits of `show_bitmap`, given as a list or as one text."""
    check_size(value, bitmap.MAX_LENGTH)
    if isinstance(value, str):
        return [*split(value)]
    # A template renders "60, 66" as a tuple.
    items = [*value] if isinstance(value, tuple) else cv.ensure_list(value)
    # YAML reads an unquoted # as the start of a comment, which leaves None.
    if value is None or None in items:
        raise InputError("needs_quotes", example='"#..#"')
    return [item if isinstance(item, int) else str(item) for item in items]
