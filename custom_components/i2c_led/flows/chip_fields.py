"""The fields of a chip, for its first form and for its options."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CLOCK_12H,
    CLOCK_24H,
    CONF_CLOCK_FORMAT,
    CONF_COMMON_ANODE,
    CONF_DIGIT_ORDER,
    CONF_FLIP,
    CONF_FOLLOWED_ENTITY,
    CONF_GAMMA,
    CONF_GRIDS,
    CONF_HALF_TURN,
    CONF_SCROLL_SPEED,
    CONF_SEGMENT_ORDER,
    CONF_TRANSITION,
    MAX_TRANSITION,
)
from ..driver.chips.base import (
    BUDGET_MA,
    DEFAULT_VOLTS,
    FULL_SCALE_MA,
    LED_VOLTS,
    MAX_CURRENT_MA,
    REXT_OHM,
    SCANNED_GRIDS,
    SUPPLY_VOLTS,
    Chip,
    Options,
)
from ..driver.display.panel import GRIDS, Face
from ..driver.errors import InputError
from ..driver.parse import format_numbers, parse_order, parse_segment_order
from ..storage.config import panel_of
from .feedback import BASE, Feedback
from .fields import choice, clearable, collapsed, flatten, number

GAMMA = number(1, 3)

# No chip runs on less, but 3.3 and 6 are what a schematic says in kΩ.
_LOWEST_OHM = 100
_DEFAULTS = {CONF_GAMMA: 2.2, CONF_TRANSITION: 0.4, BUDGET_MA: 900}
_DISPLAY_DEFAULTS = {
    CONF_GRIDS: 4,
    CONF_DIGIT_ORDER: [],
    CONF_SEGMENT_ORDER: [],
    CONF_COMMON_ANODE: False,
    CONF_FLIP: False,
    CONF_HALF_TURN: False,
    CONF_SCROLL_SPEED: 3,
    CONF_CLOCK_FORMAT: CLOCK_24H,
}
_SELECTORS: dict[str, selector.Selector[Any]] = {
    BUDGET_MA: number(1, 10_000, "mA"),
    CONF_CLOCK_FORMAT: choice(CONF_CLOCK_FORMAT, (CLOCK_24H, CLOCK_12H)),
    CONF_COMMON_ANODE: selector.BooleanSelector(),
    CONF_FLIP: selector.BooleanSelector(),
    CONF_GAMMA: GAMMA,
    CONF_GRIDS: number(1, GRIDS, whole=True),
    CONF_HALF_TURN: selector.BooleanSelector(),
    CONF_SCROLL_SPEED: number(0.5, 15),
    CONF_TRANSITION: number(0, MAX_TRANSITION, "s"),
    FULL_SCALE_MA: number(1, 1000, "mA"),
    MAX_CURRENT_MA: number(0.1, 1000, "mA"),
    LED_VOLTS: number(0.5, 5.5, "V"),
    SUPPLY_VOLTS: number(2.7, 5.5, "V"),
    REXT_OHM: number(0.1, 1_000_000, "Ω"),
}


def default_options(model: type[Chip]) -> dict[str, Any]:
    """Return every option of a model."""
    return {
        **model.currents,
        **(DEFAULT_VOLTS if model.power_rating else {}),
        **{setting.key: setting.default for setting in model.settings},
        **_DEFAULTS,
        **(_DISPLAY_DEFAULTS if model.is_display else {}),
    }


def wiring_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields that describe the board."""
    if not model.is_display:
        return _fields(options, *model.currents) | volts_fields(model, options)
    orders: VolDictType = {
        clearable(key, format_numbers(options[key])): selector.TextSelector()
        for key in (CONF_DIGIT_ORDER, CONF_SEGMENT_ORDER)
    }
    return (
        _fields(options, CONF_GRIDS)
        | orders
        | _fields(options, CONF_COMMON_ANODE, *model.currents)
        | volts_fields(model, options)
    )


def volts_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the voltages, if they matter. An entry that has none may stay so."""
    if not model.power_rating:
        return {}
    if SUPPLY_VOLTS in options:
        return _fields(options, *DEFAULT_VOLTS)
    return {vol.Optional(key): _SELECTORS[key] for key in DEFAULT_VOLTS}


def behaviour_fields(
    model: type[Chip], layout: str, options: Options, own_entities: list[str]
) -> VolDictType:
    """Return the fields that only the options have."""
    fields: VolDictType = {}
    if layout == Face.MATRIX:
        fields |= _fields(options, CONF_FLIP)
    if model.is_display and layout != Face.NONE:
        fields |= _fields(options, CONF_HALF_TURN, CONF_CLOCK_FORMAT)
        followed = clearable(CONF_FOLLOWED_ENTITY, options.get(CONF_FOLLOWED_ENTITY))
        # A display that followed its own current or preview would never come to rest.
        fields |= {
            followed: selector.EntitySelector({"exclude_entities": own_entities})
        }
        fields |= _fields(options, CONF_SCROLL_SPEED)
    return fields | _fields(options, *_DEFAULTS)


def settings_section(model: type[Chip], options: Options) -> VolDictType:
    """Return the chip's own settings."""
    return collapsed(
        {
            vol.Required(key, default=options[key]): choice(key, choices)
            if choices
            else selector.BooleanSelector()
            for key, _, choices in model.settings
        }
    )


def read_options(
    model: type[Chip],
    layout: str,
    earlier: Options,
    user_input: Mapping[str, Any],
    feedback: Feedback,
) -> dict[str, Any]:
    """Return the options that a form sets. They hold if `feedback` has no errors."""
    defaults = default_options(model)
    options = {key: earlier.get(key, value) for key, value in defaults.items()}
    if not DEFAULT_VOLTS.keys() & {*earlier, *user_input}:
        # They would dim an entry that was stored without them.
        options = {k: v for k, v in options.items() if k not in DEFAULT_VOLTS}
    with feedback.on(BASE):
        values = flatten(user_input)
        options |= {
            k: values[k] for k in (*options, CONF_FOLLOWED_ENTITY) if k in values
        }
    with feedback.on(REXT_OHM):
        if (ohm := options.get(REXT_OHM, _LOWEST_OHM)) < _LOWEST_OHM:
            raise InputError("rext_in_kilohms", value=f"{ohm:g}", ohm=f"{ohm * 1000:g}")
    if model.is_display:
        options[CONF_GRIDS] = grids = round(options[CONF_GRIDS])
        digits = user_input.get(CONF_DIGIT_ORDER, "").strip()
        segments = user_input.get(CONF_SEGMENT_ORDER, "").strip()
        with feedback.on(CONF_DIGIT_ORDER):
            options[CONF_DIGIT_ORDER] = parse_order(digits, grids) if digits else []
        with feedback.on(CONF_SEGMENT_ORDER):
            options[CONF_SEGMENT_ORDER] = (
                parse_segment_order(segments) if segments else []
            )
        with feedback.on(CONF_GRIDS):
            panel_of(layout, options)
    with feedback.on(BASE):
        model({**options, SCANNED_GRIDS: GRIDS})
    return options


def _fields(options: Options, *keys: str) -> VolDictType:
    return {vol.Required(key, default=options[key]): _SELECTORS[key] for key in keys}
