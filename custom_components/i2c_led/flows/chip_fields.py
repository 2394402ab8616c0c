"""The fields of a chip, for its first form and for its options."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CONF_COLOUR_ORDER,
    CONF_FOLLOWED_ENTITY,
    CONF_GAMMA,
    CONF_LAYOUT,
    CONF_TRANSITION,
    LAYOUT_GUIDED,
    MAX_TRANSITION,
)
from ..displays.fields import (
    COLON,
    ORDERS,
    board_field,
    content_fields,
    display_defaults,
    followed_field,
    layout_field,
    panel_fields,
)
from ..displays.wiring import read_panel
from ..driver.chips.base import (
    BUDGET_MA,
    DEFAULT_VOLTS,
    FULL_SCALE_MA,
    INVERTED,
    LED_VOLTS,
    MAX_CURRENT_MA,
    OPEN_DRAIN,
    PWM_HZ,
    REXT_OHM,
    SCANNED_GRIDS,
    SUPPLY_VOLTS,
    Chip,
    Options,
)
from ..driver.display.panel import GRIDS, DisplayKind
from ..driver.errors import InputError
from ..driver.layouts import LAYOUTS, STRIP
from ..driver.render.fixture import Kind
from ..forms import (
    BASE,
    WIRING,
    Feedback,
    choice,
    collapsed,
    flatten,
    number,
    shown_for,
)
from .guide.listing import LAYOUT_LISTED

GAMMA = number(1, 3)

# No chip runs on less, but 3.3 and 6 are what a schematic says in kΩ.
_LOWEST_OHM = 100
# What the reference circuit's 3.3 kΩ gives. It is only suggested: taken for granted,
# it would overdrive the LEDs of a board with a smaller resistor.
_USUAL_FULL_SCALE_MA = 23
# LEDs that get this share of the asked current are not worth a warning.
_ENOUGH = 0.85
_DEFAULTS = {CONF_GAMMA: 2.2, CONF_TRANSITION: 0.4}
# Options that are stored only while their field is filled in.
_CLEARABLE = (CONF_FOLLOWED_ENTITY, *COLON)
_BUDGET = {BUDGET_MA: 900}
_SELECTORS: dict[str, selector.Selector[Any]] = {
    BUDGET_MA: number(1, 10_000, "mA"),
    CONF_GAMMA: GAMMA,
    CONF_TRANSITION: number(0, MAX_TRANSITION, "s"),
    FULL_SCALE_MA: number(1, 1000, "mA"),
    MAX_CURRENT_MA: number(0.1, 1000, "mA"),
    LED_VOLTS: number(0.5, 5.5, "V"),
    SUPPLY_VOLTS: number(2.7, 5.5, "V"),
    INVERTED: selector.BooleanSelector(),
    OPEN_DRAIN: selector.BooleanSelector(),
    PWM_HZ: number(24, 1526, "Hz", whole=True),
    REXT_OHM: number(0.1, 1_000_000, "Ω"),
}


def default_options(model: type[Chip]) -> dict[str, Any]:
    """Return every option of a model."""
    return {
        **model.currents,
        **model.wiring,
        **(DEFAULT_VOLTS if model.power_rating else {}),
        **{setting.key: setting.default for setting in model.settings},
        **_DEFAULTS,
        **(_BUDGET if model.currents else {}),
        **(display_defaults(model) if model.is_display else {}),
    }


def step_for(model: type[Chip]) -> str:
    """Return the id of a chip's form, which picks the texts that suit it."""
    if model.is_display:
        return "board" if model.boards else "display"
    if not model.currents:
        return "pwm_leds"
    return "leds" if model.is_readable else "unconfirmed_leds"


def first_fields(model: type[Chip]) -> VolDictType:
    """Return the form that completes a new entry."""
    defaults = default_options(model)
    fields = _first_display_fields(model, defaults) if model.is_display else _lights()
    fields |= _electrical_fields(model, defaults)
    for marker in fields:
        if isinstance(marker, vol.Marker) and marker == FULL_SCALE_MA:
            marker.description = {"suggested_value": _USUAL_FULL_SCALE_MA}
    return fields | settings_section(model, defaults)


def _lights() -> VolDictType:
    layouts = choice(CONF_LAYOUT, (LAYOUT_GUIDED, LAYOUT_LISTED, *LAYOUTS))
    order = shown_for(
        CONF_COLOUR_ORDER, "RGB", CONF_LAYOUT, (Kind.RGB, Kind.RGBW, STRIP)
    )
    return {
        vol.Required(CONF_LAYOUT, default=Kind.RGB.value): layouts,
        order: selector.TextSelector(),
    }


def _first_display_fields(model: type[Chip], defaults: Options) -> VolDictType:
    layout = layout_field(DisplayKind.DIGITS.value, LAYOUT_GUIDED)
    followed, panel = followed_field(defaults, []), panel_fields(model, defaults)
    if board := board_field(model, defaults, LAYOUT_GUIDED):
        return board | followed | collapsed(layout | panel, key=WIRING)
    return layout | followed | panel


def option_fields(
    model: type[Chip], layout: str, options: Options, own_entities: list[str]
) -> VolDictType:
    """Return the options. What a display shows comes first, and its wiring last."""
    fields = _electrical_fields(model, options) | _fields(
        options, *_DEFAULTS, *(_BUDGET if model.currents else ())
    )
    if model.is_display:
        wiring = layout_field(layout) | panel_fields(model, options)
        fields = (
            content_fields(layout, options, own_entities)
            | board_field(model, options)
            | fields
            | collapsed(wiring, key=WIRING)
        )
    return fields | settings_section(model, options)


def _electrical_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields for the currents, the loads and the voltages."""
    return _fields(options, *model.currents, *model.wiring) | volts_fields(
        model, options
    )


def volts_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the voltages, if they matter. An entry that has none may stay so."""
    if not model.power_rating:
        return {}
    if SUPPLY_VOLTS in options:
        return _fields(options, *DEFAULT_VOLTS)
    return {vol.Optional(key): _SELECTORS[key] for key in DEFAULT_VOLTS}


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
    values = flatten(user_input)
    options |= {k: values[k] for k in (*options, *_CLEARABLE) if k in values}
    with feedback.on(REXT_OHM):
        if (ohm := options.get(REXT_OHM, _LOWEST_OHM)) < _LOWEST_OHM:
            raise InputError("rext_in_kilohms", value=f"{ohm:g}", ohm=f"{ohm * 1000:g}")
    if model.is_display and not feedback.errors:
        options |= {key: values.get(key, "") for key in ORDERS}
        read_panel(model, layout, earlier, options, feedback)
    with feedback.on(BASE):
        model({**options, SCANNED_GRIDS: GRIDS})
    return options


def shortfall(model: type[Chip], options: Options) -> dict[str, str] | None:
    """Return what an LED is asked to get and will get, if that is well short."""
    if MAX_CURRENT_MA not in options:
        return None
    asked, chip = options[MAX_CURRENT_MA], model({**options, SCANNED_GRIDS: 1})
    # One LED, fully on. A display's last channel is its brightness.
    levels = [1.0, *[0.0] * (chip.channels - 2), float(model.is_display)]
    real = max(chip.milliamps(chip.encode(levels, chip.blank_image(), awake=True)))
    return (
        {"asked": f"{asked:g}", "real": f"{real:.3g}"}
        if real < asked * _ENOUGH
        else None
    )


def _fields(options: Options, *keys: str) -> VolDictType:
    return {vol.Required(key, default=options[key]): _SELECTORS[key] for key in keys}
