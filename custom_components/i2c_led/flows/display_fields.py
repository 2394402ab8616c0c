"""The fields that only a display has."""

from collections.abc import Mapping
import re
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..const import (
    BOARD_CUSTOM,
    CLOCK_12H,
    CLOCK_24H,
    CONF_BOARD,
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_COLON_GRID,
    CONF_COLON_SEGMENT,
    CONF_COMMON_ANODE,
    CONF_DECIMAL_POINTS,
    CONF_DIGIT_ORDER,
    CONF_FLIP,
    CONF_FOLLOWED_ENTITY,
    CONF_FOURTEEN_SEGMENTS,
    CONF_GRIDS,
    CONF_HALF_TURN,
    CONF_SCROLL_SPEED,
    CONF_SEGMENT_ORDER,
)
from ..driver.chips.base import Chip, Options
from ..driver.display.panel import GRIDS, SEGMENTS, Face, Panel
from ..driver.errors import InputError
from ..driver.parse import (
    format_numbers,
    normalise,
    parse_order,
    parse_pins,
    parse_segment_order,
)
from ..storage.panels import panel_of
from .feedback import Feedback
from .fields import choice, clearable, number

_DEFAULTS = {
    CONF_GRIDS: 4,
    CONF_DIGIT_ORDER: [],
    CONF_SEGMENT_ORDER: [],
    CONF_COMMON_ANODE: False,
    CONF_DECIMAL_POINTS: True,
    CONF_FLIP: False,
    CONF_HALF_TURN: False,
    CONF_SCROLL_SPEED: 3,
    CONF_CLOCK_FORMAT: CLOCK_24H,
    CONF_COLON_BLINK: False,
}
_SELECTORS: dict[str, selector.Selector[Any]] = {
    CONF_CLOCK_FORMAT: choice(CONF_CLOCK_FORMAT, (CLOCK_24H, CLOCK_12H)),
    CONF_GRIDS: number(1, GRIDS, whole=True),
    CONF_SCROLL_SPEED: number(0.5, 15),
}
_COLON = (CONF_COLON_GRID, CONF_COLON_SEGMENT)


def display_defaults(model: type[Chip]) -> dict[str, Any]:
    """Return the options of a model's display."""
    defaults = dict(_DEFAULTS)
    if model.boards:
        defaults[CONF_BOARD] = next(iter(model.boards))
    if model.leds_per_grid > SEGMENTS:
        defaults[CONF_FOURTEEN_SEGMENTS] = False
    return defaults


def panel_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields that say which LED is where."""
    fields: VolDictType = {}
    if model.boards:
        boards = choice(CONF_BOARD, (*model.boards, BOARD_CUSTOM))
        fields[vol.Required(CONF_BOARD, default=options[CONF_BOARD])] = boards
    fields |= _fields(options, CONF_GRIDS)
    for key in (CONF_DIGIT_ORDER, CONF_SEGMENT_ORDER):
        fields[clearable(key, format_numbers(options[key]))] = selector.TextSelector()
    fields |= _fields(options, CONF_COMMON_ANODE, CONF_DECIMAL_POINTS)
    if CONF_FOURTEEN_SEGMENTS in options:
        fields |= _fields(options, CONF_FOURTEEN_SEGMENTS)
    for key, last in zip(
        _COLON, (len(model.outputs), model.leds_per_grid), strict=True
    ):
        fields[clearable(key, options.get(key))] = number(1, last, whole=True)
    return fields


def content_fields(
    layout: str, options: Options, own_entities: list[str]
) -> VolDictType:
    """Return the fields that say what is shown, and how."""
    if layout == Face.NONE:
        return {}
    followed = clearable(CONF_FOLLOWED_ENTITY, options.get(CONF_FOLLOWED_ENTITY))
    own = CONF_FLIP if layout == Face.MATRIX else CONF_COLON_BLINK
    return {
        **_fields(options, CONF_HALF_TURN, own, CONF_CLOCK_FORMAT),
        # A display that followed its own current or preview would never come to rest.
        followed: selector.EntitySelector({"exclude_entities": own_entities}),
        **_fields(options, CONF_SCROLL_SPEED),
    }


def read_panel(
    model: type[Chip],
    layout: str,
    options: dict[str, Any],
    user_input: Mapping[str, Any],
    feedback: Feedback,
) -> None:
    """Turn what was typed into what is stored, or report what is wrong."""
    options[CONF_GRIDS] = round(options[CONF_GRIDS])
    with feedback.on(CONF_BOARD):
        board = model.boards.get(options.get(CONF_BOARD, BOARD_CUSTOM))
        if board and layout not in (board.face, Face.NONE):
            raise InputError("board_mismatch")
    colon = {key: round(user_input[key]) for key in _COLON if key in user_input}
    with feedback.on(CONF_COLON_GRID):
        if len(colon) == 1:
            raise InputError("colon_incomplete")
        options |= colon
    with feedback.on(CONF_GRIDS):
        own = panel_of(model, layout, options | {CONF_BOARD: BOARD_CUSTOM})
        with feedback.on(CONF_DIGIT_ORDER):
            text = user_input.get(CONF_DIGIT_ORDER, "")
            options[CONF_DIGIT_ORDER] = _digit_order(model, own, text)
        with feedback.on(CONF_SEGMENT_ORDER):
            text = user_input.get(CONF_SEGMENT_ORDER, "")
            options[CONF_SEGMENT_ORDER] = _segment_order(model, own, text)


def _digit_order(model: type[Chip], panel: Panel, text: str) -> list[int]:
    if not normalise(text):
        return []
    # Boards leave gaps between the pins that they use.
    if model.boards:
        return parse_pins(text, panel.width, panel.cell_pins)
    return parse_order(text, panel.width)


def _segment_order(model: type[Chip], panel: Panel, text: str) -> list[int]:
    if not (plain := normalise(text)):
        return []
    if model.boards and (panel.fourteen_segments or re.search(r"\d", plain)):
        return parse_pins(text, panel.cell_size, panel.bit_pins)
    return parse_segment_order(text)


def _fields(options: Options, *keys: str) -> VolDictType:
    # An entry of an earlier release lacks the newer options.
    values = _DEFAULTS | dict(options)
    return {
        vol.Required(key, default=values[key]): _SELECTORS.get(
            key, selector.BooleanSelector()
        )
        for key in keys
    }
