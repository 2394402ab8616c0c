"""Read a display's wiring from the answers to its form."""

from collections.abc import Mapping
from contextlib import suppress
import re
from typing import Any

from ..const import (
    BOARD_CUSTOM,
    CONF_BOARD,
    CONF_COLON_GRID,
    CONF_COLON_SEGMENT,
    CONF_COMMON_ANODE,
    CONF_DECIMAL_POINTS,
    CONF_DIGIT_ORDER,
    CONF_FOURTEEN_SEGMENTS,
    CONF_GRIDS,
    CONF_LAYOUT,
    CONF_SEGMENT_ORDER,
    LAYOUT_GUIDED,
)
from ..driver.chips.base import Chip, Options
from ..driver.display.panel import SEGMENTS, DisplayKind, Panel, led_channel
from ..driver.errors import InputError
from ..driver.parse import (
    format_numbers,
    normalise,
    parse_order,
    parse_pins,
    parse_segment_order,
)
from ..forms import Feedback, flatten
from ..storage.panels import panel_of, panel_options
from .fields import COLON, ORDERS, display_defaults


def read_layout(
    model: type[Chip], layout: str, earlier: Options, user_input: Mapping[str, Any]
) -> str:
    """Return the new layout. If it was left as it stood, a new board implies it."""
    values = flatten(user_input)
    chosen: str = values.get(CONF_LAYOUT, layout)
    board = values.get(CONF_BOARD, BOARD_CUSTOM)
    if board == LAYOUT_GUIDED:
        return LAYOUT_GUIDED
    if chosen == layout and board in model.boards and board != earlier[CONF_BOARD]:
        return model.boards[board].face.value
    return chosen


def read_panel(
    model: type[Chip],
    layout: str,
    earlier: Options,
    options: dict[str, Any],
    feedback: Feedback,
) -> None:
    """Turn the typed wiring among the options into what is stored, if it is sound."""
    board = (
        None
        if layout == DisplayKind.NONE
        else model.boards.get(options.get(CONF_BOARD, ""))
    )
    if board and layout != board.face:
        feedback.add(CONF_BOARD, InputError("board_mismatch"))
    options |= {k: round(options[k]) for k in (CONF_GRIDS, *COLON) if k in options}
    ignored = board and _first_ignored(model, board, earlier, options)
    if board and not ignored:
        # The own wiring waits, as it was, for a return to it.
        options |= {key: earlier[key] if options[key] else [] for key in ORDERS}
        if not options.keys() >= set(COLON):
            for key in COLON:
                options.pop(key, None)
        return
    with feedback.on(CONF_GRIDS):
        _read_own_wiring(model, layout, options, feedback)
    if ignored:
        feedback.add(ignored, InputError("board_has_wiring"))


def found_options(
    model: type[Chip], layout: str, earlier: Options, found: Panel
) -> dict[str, Any]:
    """Return the options for what the guide found, with any colon that is known."""
    options = panel_options(found, earlier)
    typed = options.pop(CONF_COLON_GRID, 0), options.pop(CONF_COLON_SEGMENT, 0)
    colon = panel_of(model, layout, earlier).colon or typed
    if all(colon) and not _is_segment(found, colon):
        options |= dict(zip(COLON, colon, strict=True))
    return options


def _first_ignored(
    model: type[Chip], board: Panel, earlier: Options, options: dict[str, Any]
) -> str | None:
    """Return a field that the user has changed, and that the board would overrule."""
    for key in ORDERS:
        options[key] = options[key].strip()
        if options[key] not in ("", format_numbers(earlier[key])):
            return key
    fixed = {
        CONF_GRIDS: board.width,
        CONF_COMMON_ANODE: board.common_anode,
        CONF_DECIMAL_POINTS: board.has_points,
        CONF_FOURTEEN_SEGMENTS: board.fourteen_segments,
        **dict(zip(COLON, board.colon or (None, None), strict=True)),
    }
    defaults = display_defaults(model)
    for key, value in fixed.items():
        if options.get(key) not in (value, earlier.get(key), defaults.get(key)):
            return key
    return None


def _read_own_wiring(
    model: type[Chip], layout: str, options: dict[str, Any], feedback: Feedback
) -> None:
    if len(options.keys() & COLON) == 1:
        feedback.add(CONF_COLON_GRID, InputError("colon_incomplete"))
        return
    typed = {key: options[key] for key in ORDERS}
    options |= {key: [] for key in ORDERS}
    panel = panel_of(model, layout, options | {CONF_BOARD: BOARD_CUSTOM})
    for key, read in (
        (CONF_DIGIT_ORDER, _digit_order),
        (CONF_SEGMENT_ORDER, _segment_order),
    ):
        with feedback.on(key):
            if normalise(typed[key]):
                options[key] = read(model, panel, typed[key])
    panel = panel_of(model, layout, options | {CONF_BOARD: BOARD_CUSTOM})
    if panel.colon and _is_segment(panel, panel.colon):
        feedback.add(CONF_COLON_GRID, InputError("colon_on_segment"))


def _is_segment(panel: Panel, led: tuple[int, int]) -> bool:
    # Many clocks have their colon in a point's place, so only the segments count.
    channel = led_channel(*led, panel.leds_per_grid)
    return any(channel in cell[: panel.cell_size - 1] for cell in panel.wiring)


def _digit_order(model: type[Chip], panel: Panel, text: str) -> list[int]:
    if model.boards:
        return parse_pins(
            text, panel.width, panel.cell_pins, _first_pins(model, panel)[0]
        )
    with suppress(InputError):
        return parse_pins(text, panel.width, panel.cell_pins)
    # Without gaps, the error can name the pins that are missing.
    return parse_order(text, panel.width)


def _segment_order(model: type[Chip], panel: Panel, text: str) -> list[int]:
    if not panel.fourteen_segments and not re.search(r"\d", normalise(text)):
        return parse_segment_order(text)
    pins, first = (
        panel.bit_pins if model.boards else SEGMENTS,
        _first_pins(model, panel)[1],
    )
    if not panel.has_points:
        with suppress(InputError):
            order = parse_pins(text, panel.cell_size - 1, pins, first)
            # A stored order always ends in the point's pin, which then never lights.
            return [*order, min(set(range(1, pins + 1)).difference(order))]
    if model.boards:
        return parse_pins(text, panel.cell_size, pins, first)
    return parse_segment_order(text)


def _first_pins(model: type[Chip], panel: Panel) -> list[str]:
    """Return how a board prints the first pin for digits, and that for segments."""
    names = model.led_name(1, 1).split()
    return names[::-1] if panel.common_anode else names
