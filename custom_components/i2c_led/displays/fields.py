"""The fields that only a display has."""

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
    CONF_LAYOUT,
    CONF_SCROLL_SPEED,
    CONF_SEGMENT_ORDER,
)
from ..driver.chips.base import Chip, Options
from ..driver.display.panel import GRIDS, SEGMENTS, DisplayKind
from ..driver.parse import format_numbers
from ..forms import choice, clearable, number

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
ORDERS = (CONF_DIGIT_ORDER, CONF_SEGMENT_ORDER)
COLON = (CONF_COLON_GRID, CONF_COLON_SEGMENT)


def display_defaults(model: type[Chip]) -> dict[str, Any]:
    """Return the options of a model's display."""
    defaults = dict(_DEFAULTS)
    if model.boards:
        defaults[CONF_BOARD] = next(iter(model.boards))
    if model.leds_per_grid > SEGMENTS:
        defaults[CONF_FOURTEEN_SEGMENTS] = False
    return defaults


def board_field(model: type[Chip], options: Options, *more: str) -> VolDictType:
    """Return the choice among the displays that are sold with a model, if any are."""
    if not model.boards:
        return {}
    boards = choice(CONF_BOARD, (*model.boards, BOARD_CUSTOM, *more))
    return {vol.Required(CONF_BOARD, default=options[CONF_BOARD]): boards}


def layout_field(layout: str, *more: str) -> VolDictType:
    """Return the choice of what the LEDs form."""
    layouts = choice("display_layout", (*more, *DisplayKind))
    return {vol.Required(CONF_LAYOUT, default=layout): layouts}


def panel_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields that say which LED is where."""
    fields = _fields(options, CONF_GRIDS)
    for key in ORDERS:
        fields[clearable(key, format_numbers(options[key]))] = selector.TextSelector()
    fields |= _fields(options, CONF_COMMON_ANODE, CONF_DECIMAL_POINTS)
    if CONF_FOURTEEN_SEGMENTS in options:
        fields |= _fields(options, CONF_FOURTEEN_SEGMENTS)
    for key, last in zip(COLON, (len(model.outputs), model.leds_per_grid), strict=True):
        fields[clearable(key, options.get(key))] = number(1, last, whole=True)
    return fields


def followed_field(options: Options, own_entities: list[str]) -> VolDictType:
    """Return the choice of an entity to show."""
    followed = clearable(CONF_FOLLOWED_ENTITY, options.get(CONF_FOLLOWED_ENTITY))
    # A display that followed its own current or preview would never come to rest.
    return {followed: selector.EntitySelector({"exclude_entities": own_entities})}


def content_fields(
    layout: str, options: Options, own_entities: list[str]
) -> VolDictType:
    """Return the fields that say what is shown, and how."""
    if layout == DisplayKind.NONE:
        return {}
    own = CONF_FLIP if layout == DisplayKind.MATRIX else CONF_COLON_BLINK
    return followed_field(options, own_entities) | _fields(
        options, CONF_CLOCK_FORMAT, own, CONF_SCROLL_SPEED, CONF_HALF_TURN
    )


def _fields(options: Options, *keys: str) -> VolDictType:
    # An entry of an earlier release lacks the newer options.
    values = _DEFAULTS | dict(options)
    return {
        vol.Required(key, default=values[key]): _SELECTORS.get(
            key, selector.BooleanSelector()
        )
        for key in keys
    }
