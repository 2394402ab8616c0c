"""The fields that only a display's forms have, and the reading of their answers.

A display is either a ready-made "board", whose wiring its chip's driver knows, or has a
custom wiring that the user types. `flows/options.py` puts these fields into a chip's
forms, and `joins/flow.py` uses some of them for a join of displays.
"""

from collections.abc import Mapping
from contextlib import suppress
import re
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er, selector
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
    LAYOUT_GUIDED,
)
from ..driver.chips.base import Chip, Options
from ..driver.display.panel import GRIDS, SEGMENTS, DisplayKind, Panel, led_channel
from ..driver.errors import InputError
from ..driver.parse import (
    format_numbers,
    normalise,
    parse_order,
    parse_pins,
    parse_segment_order,
)
from ..forms import Feedback, choice, clearable, flatten, number
from ..storage.config import panel_of, panel_options
from .page_fields import page_fields

_DEFAULT_OPTIONS = {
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
ORDER_KEYS = (CONF_DIGIT_ORDER, CONF_SEGMENT_ORDER)
COLON_KEYS = (CONF_COLON_GRID, CONF_COLON_SEGMENT)


def display_defaults(model: type[Chip]) -> dict[str, Any]:
    """Return the default options of a display on a model."""
    defaults = dict(_DEFAULT_OPTIONS)
    if model.boards:
        defaults[CONF_BOARD] = next(iter(model.boards))
    if model.leds_per_grid > SEGMENTS:
        defaults[CONF_FOURTEEN_SEGMENTS] = False
    return defaults


def board_field(
    model: type[Chip], options: Options, *extra_choices: str
) -> VolDictType:
    """Return the choice among a model's ready-made boards, if it has any."""
    if not model.boards:
        return {}
    boards = choice(CONF_BOARD, (*model.boards, BOARD_CUSTOM, *extra_choices))
    return {vol.Required(CONF_BOARD, default=options[CONF_BOARD]): boards}


def layout_field(layout: str, *extra_choices: str) -> VolDictType:
    """Return the choice of the display's kind, such as digits or a matrix."""
    layouts = choice("display_layout", (*extra_choices, *DisplayKind))
    return {vol.Required(CONF_LAYOUT, default=layout): layouts}


def panel_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields of a custom wiring, which say which pin drives which LED."""
    fields = _required_fields(options, CONF_GRIDS)
    for key in ORDER_KEYS:
        fields[clearable(key, format_numbers(options[key]))] = selector.TextSelector()
    fields |= _required_fields(options, CONF_COMMON_ANODE, CONF_DECIMAL_POINTS)
    if CONF_FOURTEEN_SEGMENTS in options:
        fields |= _required_fields(options, CONF_FOURTEEN_SEGMENTS)
    for key, last in zip(
        COLON_KEYS, (len(model.outputs), model.leds_per_grid), strict=True
    ):
        fields[clearable(key, options.get(key))] = number(1, last, whole=True)
    return fields


def followed_field(options: Options, own_entities: list[str]) -> VolDictType:
    """Return the choice of an entity whose state the display shows."""
    followed = clearable(CONF_FOLLOWED_ENTITY, options.get(CONF_FOLLOWED_ENTITY))
    # Following one of the display's own entities, such as its current sensor, would
    # make each update cause another.
    return {followed: selector.EntitySelector({"exclude_entities": own_entities})}


def content_fields(hass: HomeAssistant, entry: ConfigEntry, layout: str) -> VolDictType:
    """Return the fields for what the display of a chip or a join shows, and how."""
    if layout == DisplayKind.NONE:
        return {}
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    own = [entity.entity_id for entity in entities]
    sources = followed_field(entry.options, own) | page_fields(entry.options, own)
    for_layout = CONF_FLIP if layout == DisplayKind.MATRIX else CONF_COLON_BLINK
    return sources | _required_fields(
        entry.options, CONF_CLOCK_FORMAT, for_layout, CONF_SCROLL_SPEED, CONF_HALF_TURN
    )


def _required_fields(options: Options, *keys: str) -> VolDictType:
    """Return a field for each key, prefilled with the option's value."""
    # An entry from an earlier release lacks the newer options.
    values = _DEFAULT_OPTIONS | dict(options)
    return {
        vol.Required(key, default=values[key]): _SELECTORS.get(
            key, selector.BooleanSelector()
        )
        for key in keys
    }


def read_layout(
    model: type[Chip], layout: str, stored: Options, user_input: Mapping[str, Any]
) -> str:
    """Return the layout that the answers choose, where `layout` is the current one.

    If the user picks another board and leaves the layout alone, the board's kind
    becomes the layout.
    """
    values = flatten(user_input)
    chosen: str = values.get(CONF_LAYOUT, layout)
    board = values.get(CONF_BOARD, BOARD_CUSTOM)
    if board == LAYOUT_GUIDED:
        return LAYOUT_GUIDED
    if chosen == layout and board in model.boards and board != stored[CONF_BOARD]:
        return model.boards[board].face.value
    return chosen


def read_panel(
    model: type[Chip],
    layout: str,
    stored: Options,
    options: dict[str, Any],
    feedback: Feedback,
) -> None:
    """Convert the typed wiring in `options` to its stored form, in place.

    A bad answer is recorded in `feedback`. `stored` has the options before this form.
    """
    board = model.boards.get(options.get(CONF_BOARD, ""))
    if layout == DisplayKind.NONE:
        board = None
    if board and layout != board.face:
        feedback.add(CONF_BOARD, InputError("board_mismatch"))
    options |= {k: round(options[k]) for k in (CONF_GRIDS, *COLON_KEYS) if k in options}
    overruled = board and _first_overruled_field(model, board, stored, options)
    if board and not overruled:
        # The board's wiring applies. Keep the custom wiring, unless the user has
        # cleared it, so that it is still there after a switch back.
        options |= {key: stored[key] if options[key] else [] for key in ORDER_KEYS}
        if not options.keys() >= set(COLON_KEYS):
            for key in COLON_KEYS:
                options.pop(key, None)
        return
    with feedback.on(CONF_GRIDS):
        _read_custom_wiring(model, layout, options, feedback)
    if overruled:
        feedback.add(overruled, InputError("board_has_wiring"))


def options_from_guide(
    model: type[Chip], layout: str, stored: Options, found: Panel
) -> dict[str, Any]:
    """Return the options for a display that the wiring guide has found.

    The guide does not look for a colon. A colon from the `stored` options is kept,
    unless its LED has turned out to be a segment.
    """
    options = panel_options(found, stored)
    typed_colon = options.pop(CONF_COLON_GRID, 0), options.pop(CONF_COLON_SEGMENT, 0)
    colon = panel_of(model, layout, stored).colon or typed_colon
    if all(colon) and not _is_segment(found, colon):
        options |= dict(zip(COLON_KEYS, colon, strict=True))
    return options


def _first_overruled_field(
    model: type[Chip], board: Panel, stored: Options, options: dict[str, Any]
) -> str | None:
    """Return a wiring field that the user changed although a board is chosen.

    The board's own wiring would silently overrule such an answer.
    """
    for key in ORDER_KEYS:
        options[key] = options[key].strip()
        if options[key] not in ("", format_numbers(stored[key])):
            return key
    fixed = {
        CONF_GRIDS: board.width,
        CONF_COMMON_ANODE: board.common_anode,
        CONF_DECIMAL_POINTS: board.has_points,
        CONF_FOURTEEN_SEGMENTS: board.fourteen_segments,
        **dict(zip(COLON_KEYS, board.colon or (None, None), strict=True)),
    }
    defaults = display_defaults(model)
    for key, value in fixed.items():
        if options.get(key) not in (value, stored.get(key), defaults.get(key)):
            return key
    return None


def _read_custom_wiring(
    model: type[Chip], layout: str, options: dict[str, Any], feedback: Feedback
) -> None:
    """Parse the typed pin orders in `options`, and check the colon's position."""
    if len(options.keys() & COLON_KEYS) == 1:
        feedback.add(CONF_COLON_GRID, InputError("colon_incomplete"))
        return
    typed = {key: options[key] for key in ORDER_KEYS}
    options |= {key: [] for key in ORDER_KEYS}
    panel = panel_of(model, layout, options | {CONF_BOARD: BOARD_CUSTOM})
    for key, read in (
        (CONF_DIGIT_ORDER, _parse_digit_order),
        (CONF_SEGMENT_ORDER, _parse_segment_order),
    ):
        with feedback.on(key):
            if normalise(typed[key]):
                options[key] = read(model, panel, typed[key])
    panel = panel_of(model, layout, options | {CONF_BOARD: BOARD_CUSTOM})
    if panel.colon and _is_segment(panel, panel.colon):
        feedback.add(CONF_COLON_GRID, InputError("colon_on_segment"))


def _is_segment(panel: Panel, led: tuple[int, int]) -> bool:
    """Return whether the LED at a grid and a segment pin is part of a character."""
    # Many clocks wire their colon in place of a decimal point, so leave out each cell's
    # last LED, which is the point.
    channel = led_channel(*led, panel.leds_per_grid)
    return any(channel in cell[: panel.cell_size - 1] for cell in panel.wiring)


def _parse_digit_order(model: type[Chip], panel: Panel, text: str) -> list[int]:
    """Return the pin of each digit, or raise InputError."""
    if model.boards:
        return parse_pins(
            text, panel.width, panel.cell_pins, _first_pin_names(model, panel)[0]
        )
    with suppress(InputError):
        return parse_pins(text, panel.width, panel.cell_pins)
    # Parse the text again as an order without gaps, whose error names the missing pins.
    return parse_order(text, panel.width)


def _parse_segment_order(model: type[Chip], panel: Panel, text: str) -> list[int]:
    """Return the pin of each segment from pins or letters, or raise InputError."""
    if not panel.fourteen_segments and not re.search(r"\d", normalise(text)):
        return parse_segment_order(text)
    pins = panel.bit_pins if model.boards else SEGMENTS
    _, first = _first_pin_names(model, panel)
    if not panel.has_points:
        with suppress(InputError):
            order = parse_pins(text, panel.cell_size - 1, pins, first)
            # A stored order always ends with the decimal point's pin. This display has
            # no points, so any spare pin will do.
            return [*order, min(set(range(1, pins + 1)).difference(order))]
    if model.boards:
        return parse_pins(text, panel.cell_size, pins, first)
    return parse_segment_order(text)


def _first_pin_names(model: type[Chip], panel: Panel) -> list[str]:
    """Return the datasheet's names for the first digit pin and first segment pin."""
    names = model.led_name(1, 1).split()
    return names[::-1] if panel.common_anode else names
