"""Convert between a display's options and a `Panel`, which describes its wiring."""

from dataclasses import replace
from typing import Any

from ..const import (
    BOARD_CUSTOM,
    CONF_BOARD,
    CONF_COLON_GRID,
    CONF_COLON_SEGMENT,
    CONF_COMMON_ANODE,
    CONF_DECIMAL_POINTS,
    CONF_DIGIT_ORDER,
    CONF_FLIP,
    CONF_FOURTEEN_SEGMENTS,
    CONF_GRIDS,
    CONF_HALF_TURN,
    CONF_SEGMENT_ORDER,
)
from ..driver.chips.base import Chip, Options
from ..driver.display.panel import DisplayKind, Panel


def panel_of(model: type[Chip], layout: str, options: Options) -> Panel:
    """Return the display that options describe: a known board, or a custom wiring."""
    kind = DisplayKind(layout)
    board = model.boards.get(options.get(CONF_BOARD, BOARD_CUSTOM))
    if board is None or kind is DisplayKind.NONE:
        is_digits = kind is DisplayKind.DIGITS
        has_colon = is_digits and CONF_COLON_GRID in options
        board = Panel(
            face=kind,
            width=options[CONF_GRIDS],
            digit_order=options[CONF_DIGIT_ORDER],
            segment_order=options[CONF_SEGMENT_ORDER],
            common_anode=options[CONF_COMMON_ANODE],
            leds_per_grid=model.leds_per_grid,
            fourteen_segments=is_digits and options.get(CONF_FOURTEEN_SEGMENTS, False),
            has_points=not is_digits or options.get(CONF_DECIMAL_POINTS, True),
            colon=(options[CONF_COLON_GRID], options[CONF_COLON_SEGMENT])
            if has_colon
            else None,
        )
    # An option that an earlier layout left behind has no field in the present form. The
    # user cannot turn it off, so it is ignored.
    return replace(
        board,
        flip=options[CONF_FLIP] and kind is DisplayKind.MATRIX,
        half_turn=options[CONF_HALF_TURN] and kind is not DisplayKind.NONE,
    )


def panel_options(panel: Panel, earlier: Options) -> dict[str, Any]:
    """Return the earlier options with the wiring that the wiring guide has found."""
    wiring = {
        CONF_BOARD: BOARD_CUSTOM,
        CONF_COMMON_ANODE: panel.common_anode,
        CONF_DIGIT_ORDER: list(panel.digit_order),
        CONF_FLIP: False,
        CONF_FOURTEEN_SEGMENTS: panel.fourteen_segments,
        CONF_GRIDS: panel.width,
        CONF_HALF_TURN: False,
        CONF_SEGMENT_ORDER: list(panel.segment_order),
    }
    known = {key: value for key, value in wiring.items() if key in earlier}
    return {**earlier, **known, CONF_DECIMAL_POINTS: panel.has_points}
