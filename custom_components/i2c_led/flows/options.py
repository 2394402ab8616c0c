"""A chip's options: their defaults, their fields, and the options flow.

The config flow asks for the essential options in its last form, with `setup_fields`.
Both flows check their answers with `read_options`.
"""

from collections.abc import Mapping
import re
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult, OptionsFlow
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.helpers.typing import VolDictType

from ..compat import shown_for
from ..const import (
    CONF_COLOUR_ORDER,
    CONF_FOLLOWED_ENTITY,
    CONF_GAMMA,
    CONF_KIND,
    CONF_LAYOUT,
    CONF_SUPPLY_OFF_DELAY,
    CONF_SUPPLY_ON_DELAY,
    CONF_SUPPLY_SWITCH,
    CONF_TRANSITION,
    DOMAIN,
    LAYOUT_GUIDED,
    MAX_TRANSITION,
)
from ..devices import async_light_name
from ..displays.follower import async_show_newly_chosen
from ..displays.form import (
    COLON_KEYS,
    ORDER_KEYS,
    board_field,
    content_fields,
    display_defaults,
    followed_field,
    layout_field,
    panel_fields,
    read_layout,
    read_panel,
)
from ..displays.page_fields import PAGE_KEYS, check_pages, pages_field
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
from ..driver.layouts import LAYOUTS, NONE, STRIP, spell_colour_order
from ..driver.parse import normalise
from ..driver.render.fixture import Kind
from ..fallback.form import (
    async_fallback_placeholders,
    async_read_fallback_mode,
    fallback_mode_field,
)
from ..forms import (
    BASE,
    WIRING,
    Feedback,
    Form,
    Snapshot,
    choice,
    clearable,
    collapsed,
    entry_or_abort,
    flatten,
    number,
)
from ..issues import async_notify_current_shortfall
from ..joins.member_form import async_refer_to_join
from ..storage.config import model_of
from ..supply.lease import DEFAULT_DELAYS
from ..texts import escape_markdown
from .edits import (
    async_set_colour_order,
    async_set_display,
    colour_lights,
    have_different_colour_orders,
)
from .guide import BACK_FIELD, CONF_BACK, LAYOUT_LISTED

BLUEPRINTS_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/blueprints.md"

# How many of a new chip's outputs get a light. The answer is not stored.
CONF_WIRED_OUTPUTS = "wired_outputs"

GAMMA = number(1, 3)

# No chip works with a smaller current-setting resistor. A value such as 3.3 was copied
# from a schematic in kΩ, and gets an error that says so.
_LOWEST_OHM = 100
# The current that the reference circuit's 3.3 kΩ resistor gives. It is a suggested
# value rather than a default, since assuming it would overdrive the LEDs of a board
# with a smaller resistor.
_USUAL_FULL_SCALE_MA = 23
# The user is warned if an LED gets less than this share of the current they set.
_SHORTFALL_RATIO = 0.85
_COMMON_DEFAULTS = {CONF_GAMMA: 2.2, CONF_TRANSITION: 0.4}
# Options that are stored only while their field is filled in.
_CLEARABLE = (CONF_FOLLOWED_ENTITY, *PAGE_KEYS, *COLON_KEYS)
_DEFAULT_BUDGET_MA = 900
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

_SWITCH_DOMAINS = ["input_boolean", "switch"]
_MAX_DELAYS = {CONF_SUPPLY_ON_DELAY: 60, CONF_SUPPLY_OFF_DELAY: 86_400}
_ENTITY_ID = re.compile(r"\b\w+\.\w+")


def default_options(model: type[Chip]) -> dict[str, Any]:
    """Return the default of each option that a model has."""
    return {
        **model.currents,
        **model.wiring,
        **(DEFAULT_VOLTS if model.power_rating else {}),
        **{setting.key: setting.default for setting in model.settings},
        **_COMMON_DEFAULTS,
        **({BUDGET_MA: _DEFAULT_BUDGET_MA} if model.currents else {}),
        **(display_defaults(model) if model.is_display else {}),
    }


def step_id_for(model: type[Chip]) -> str:
    """Return the step ID of a model's form. The ID selects the texts that suit it."""
    if model.is_display:
        return "board" if model.boards else "display"
    if not model.currents:
        return "pwm_leds"
    return "leds" if model.is_readable else "unconfirmed_leds"


def setup_fields(model: type[Chip]) -> VolDictType:
    """Return the fields of the last form before a chip's entry is created."""
    defaults = default_options(model)
    if model.is_display:
        fields = _display_setup_fields(model, defaults)
    else:
        layouts = choice(
            CONF_LAYOUT, (LAYOUT_GUIDED, LAYOUT_LISTED, *LAYOUTS), as_list=True
        )
        order = shown_for(
            CONF_COLOUR_ORDER, "RGB", CONF_LAYOUT, (Kind.RGB, Kind.RGBW, STRIP)
        )
        with_lights = [layout for layout in LAYOUTS if layout != NONE]
        wired = shown_for(CONF_WIRED_OUTPUTS, vol.UNDEFINED, CONF_LAYOUT, with_lights)
        fields = {
            vol.Required(CONF_LAYOUT, default=Kind.RGB.value): layouts,
            wired: number(1, len(model.outputs), whole=True),
            order: selector.TextSelector(),
        }
    fields |= _electrical_fields(model, defaults)
    for marker in fields:
        if isinstance(marker, vol.Marker) and marker == FULL_SCALE_MA:
            marker.description = {"suggested_value": _USUAL_FULL_SCALE_MA}
    return fields | _settings_section(model, defaults)


def _display_setup_fields(model: type[Chip], defaults: Options) -> VolDictType:
    """Return a new display's fields. Where boards are offered, wiring is collapsed."""
    layout = layout_field(DisplayKind.DIGITS.value, LAYOUT_GUIDED)
    followed, panel = followed_field(defaults, []), panel_fields(model, defaults)
    followed |= pages_field(defaults, [])
    if board := board_field(model, defaults, LAYOUT_GUIDED):
        return board | followed | collapsed(layout | panel, key=WIRING)
    return layout | followed | panel


def _electrical_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields for the currents, the outputs' wiring and the voltages."""
    return _required_fields(options, *model.currents, *model.wiring) | volts_fields(
        model, options
    )


def volts_fields(model: type[Chip], options: Options) -> VolDictType:
    """Return the fields for the voltages, if the model has a power rating.

    They are optional for an entry that an earlier release stored without voltages.
    """
    if not model.power_rating:
        return {}
    if SUPPLY_VOLTS in options:
        return _required_fields(options, *DEFAULT_VOLTS)
    return {vol.Optional(key): _SELECTORS[key] for key in DEFAULT_VOLTS}


def _settings_section(model: type[Chip], options: Options) -> VolDictType:
    """Return the advanced section, with the settings that the model declares."""
    fields: VolDictType = {}
    for key, _, choices in model.settings:
        field = choice(key, choices) if choices else selector.BooleanSelector()
        fields[vol.Required(key, default=options[key])] = field
    return collapsed(fields)


def read_options(
    model: type[Chip],
    layout: str,
    stored_options: Options,
    user_input: Mapping[str, Any],
    feedback: Feedback,
) -> dict[str, Any]:
    """Return the options to store. They are only valid if `feedback` has no error."""
    defaults = default_options(model)
    options = {key: stored_options.get(key, value) for key, value in defaults.items()}
    if not DEFAULT_VOLTS.keys() & {*stored_options, *user_input}:
        # Default voltages would dim the LEDs of an entry that was stored without any.
        options = {k: v for k, v in options.items() if k not in DEFAULT_VOLTS}
    values = flatten(user_input)
    options |= {k: values[k] for k in (*options, *_CLEARABLE) if k in values}
    check_pages(values, feedback)
    with feedback.on(REXT_OHM):
        if (ohm := options.get(REXT_OHM, _LOWEST_OHM)) < _LOWEST_OHM:
            raise InputError("rext_in_kilohms", value=f"{ohm:g}", ohm=f"{ohm * 1000:g}")
    if model.is_display and not feedback.errors:
        options |= {key: values.get(key, "") for key in ORDER_KEYS}
        read_panel(model, layout, stored_options, options, feedback)
    with feedback.on(BASE):
        # The driver's constructor raises InputError for options that it cannot meet.
        model({**options, SCANNED_GRIDS: GRIDS})
    return options


def current_shortfall(model: type[Chip], options: Options) -> dict[str, str] | None:
    """Return the asked and the real mA of one LED, or None if they are close.

    The result is the placeholders of a warning.
    """
    if MAX_CURRENT_MA not in options:
        return None
    asked, chip = options[MAX_CURRENT_MA], model({**options, SCANNED_GRIDS: 1})
    # Turn one LED fully on. A display's last channel is its overall brightness.
    levels = [1.0, *[0.0] * (chip.channels - 2), float(model.is_display)]
    real = max(chip.milliamps(chip.encode(levels, chip.blank_image(), awake=True)))
    placeholders = {"asked": f"{asked:g}", "real": f"{real:.3g}"}
    return placeholders if real < asked * _SHORTFALL_RATIO else None


def _required_fields(options: Options, *keys: str) -> VolDictType:
    """Return a field for each key, prefilled with the option's value."""
    return {vol.Required(key, default=options[key]): _SELECTORS[key] for key in keys}


class I2cLedOptionsFlow(OptionsFlow):
    """Edits a chip's options in one form. Displays have step IDs of their own."""

    _snapshot = Snapshot()
    # The answers that wait while the user confirms their colour order.
    _waiting_answers: dict[str, Any]
    # The data of each light that the confirmation has named, by its subentry ID.
    _warned_about: Mapping[str, object] = {}

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the form, or check its answers and save them."""
        entry = entry_or_abort(self.hass, self.handler)
        model, layout = model_of(entry), entry.data[CONF_LAYOUT]
        stored = layout, entry.options
        schema = self._schema(model)
        feedback = (
            Feedback(dimming_url=BLUEPRINTS_URL) if model.is_display else Feedback()
        )
        feedback.placeholders |= async_fallback_placeholders(self.hass, entry)
        user_input = self._snapshot.check(stored, user_input, feedback)
        if user_input is not None and feedback.accepts(schema, user_input):
            layout = read_layout(model, layout, entry.options, user_input)
            options = read_options(model, layout, entry.options, user_input, feedback)
            options |= read_supply(self.hass, user_input, feedback)
            options |= async_read_fallback_mode(self.hass, entry, user_input, feedback)
            with feedback.on(CONF_COLOUR_ORDER):
                order = _read_colour_order(entry, user_input.get(CONF_COLOUR_ORDER, ""))
            if not feedback.errors:
                if self._needs_confirmation(entry, order):
                    self._waiting_answers = user_input
                    return await self.async_step_colour_order()
                return self._save(model, layout, options, order)
        schema = async_refer_to_join(self.hass, entry, schema, feedback)
        self._snapshot = Snapshot(stored, schema)
        step_id = step_id_for(model) if model.is_display else "init"
        return feedback.show(self, step_id, schema, user_input)

    async_step_display = async_step_board = async_step_init

    async def async_step_colour_order(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask before one colour order replaces the lights' different orders."""
        entry, answers = entry_or_abort(self.hass, self.handler), self._waiting_answers
        if user_input is None:
            self._warned_about = _colour_light_data(entry)
            names = (
                async_light_name(self.hass, entry, key) for key in self._warned_about
            )
            feedback = Feedback(
                order=_read_colour_order(entry, answers[CONF_COLOUR_ORDER]),
                lights="\n".join(f"- {escape_markdown(name)}" for name in names),
            )
            return feedback.show(self, "colour_order", vol.Schema(BACK_FIELD), None)
        if user_input.get(CONF_BACK):
            self._warned_about = {}
            answers = answers | {CONF_COLOUR_ORDER: ""}
            return Feedback().show(self, "init", self._schema(model_of(entry)), answers)
        return await self.async_step_init(answers)

    def _needs_confirmation(self, entry: ConfigEntry, order: str) -> bool:
        """Return whether `order` would erase a wiring that the user was not told of."""
        if not order or self._warned_about == _colour_light_data(entry):
            return False
        return have_different_colour_orders(entry, order)

    def _schema(self, model: type[Chip]) -> vol.Schema:
        """Return the form. A display's has its content first, and its wiring last."""
        entry = self.config_entry
        layout, options = entry.data[CONF_LAYOUT], entry.options
        keys = [*_COMMON_DEFAULTS, BUDGET_MA] if model.currents else [*_COMMON_DEFAULTS]
        fields = _electrical_fields(model, options) | _required_fields(options, *keys)
        fields |= fallback_mode_field(entry)
        if model.is_display:
            wiring = layout_field(layout) | panel_fields(model, options)
            return Form(
                content_fields(self.hass, entry, layout)
                | board_field(model, options)
                | fields
                | collapsed(wiring, key=WIRING)
                | _settings_section(model, options)
            )
        if colour_lights(entry):
            fields = {vol.Optional(CONF_COLOUR_ORDER): selector.TextSelector()} | fields
        return Form(fields | _settings_section(model, options) | supply_fields(options))

    def _save(
        self, model: type[Chip], layout: str, options: dict[str, Any], order: str
    ) -> ConfigFlowResult:
        """Store the options, and apply the answers that are not stored as options."""
        hass, entry = self.hass, self.config_entry
        shortfall = current_shortfall(model, options)
        if shortfall != current_shortfall(model, entry.options):
            async_notify_current_shortfall(hass, entry, shortfall)
        async_show_newly_chosen(hass, entry, options)
        if model.is_display:
            async_set_display(hass, entry, layout, options)
        elif order:
            async_set_colour_order(hass, entry, order)
        return self.async_create_entry(data=options)


def _colour_light_data(entry: ConfigEntry) -> dict[str, object]:
    return {light.subentry_id: light.data for light in colour_lights(entry)}


def _read_colour_order(entry: ConfigEntry, text: str) -> str:
    """Return the letters of a typed colour order, or "" if the field is empty.

    Three letters leave each light's white LED where it is.
    """
    if not normalise(text):
        return ""
    try:
        return spell_colour_order(text, "rgb")
    except InputError as rgb_error:
        try:
            return spell_colour_order(text, "rgbw").ljust(len("rgbw"), "W")
        except InputError:
            # The error asks for a W only if a light has a white LED to place.
            if any(
                light.data[CONF_KIND] == Kind.RGBW for light in colour_lights(entry)
            ):
                raise
            raise rgb_error from None


def supply_fields(options: Options) -> VolDictType:
    """Return the fields for the supply's switch and its two delays."""
    switch = clearable(CONF_SUPPLY_SWITCH, options.get(CONF_SUPPLY_SWITCH))
    fields: VolDictType = {
        switch: selector.EntitySelector(
            selector.EntitySelectorConfig(domain=_SWITCH_DOMAINS)
        )
    }
    for key, default in DEFAULT_DELAYS.items():
        field = shown_for(key, options.get(key, default), CONF_SUPPLY_SWITCH)
        fields[field] = number(0, _MAX_DELAYS[key], "s")
    return fields


def read_supply(
    hass: HomeAssistant, user_input: Mapping[str, Any], feedback: Feedback
) -> dict[str, Any]:
    """Return the supply's options from a form's answers, or none without a switch."""
    if not (typed := user_input.get(CONF_SUPPLY_SWITCH)):
        return {}
    switch = er.async_resolve_entity_id(er.async_get(hass), typed)
    with feedback.on(CONF_SUPPLY_SWITCH):
        if not switch or switch.partition(".")[0] not in _SWITCH_DOMAINS:
            raise InputError("supply_unknown")
        if _depends_on_our_entity(hass, switch):
            raise InputError("supply_is_ours", switch=switch)
    return {CONF_SUPPLY_SWITCH: switch} | {k: user_input[k] for k in DEFAULT_DELAYS}


def _depends_on_our_entity(hass: HomeAssistant, switch: str) -> bool:
    """Return whether a switch is, or is built from, an entity of this integration.

    Turning such a switch on would need the very supply that it switches. The search
    follows the entity IDs in groups' attributes and in helpers' options. It cannot see
    into a template that is defined in YAML, so that loop is only found in use.
    """
    registry, seen, to_visit = er.async_get(hass), set(), [switch]
    while to_visit:
        if (entity_id := to_visit.pop()) in seen:
            continue
        seen.add(entity_id)
        sources: list[object] = []
        if state := hass.states.get(entity_id):
            sources.append(state.attributes.get(ATTR_ENTITY_ID))
        if entity := registry.async_get(entity_id):
            if entity.platform == DOMAIN:
                return True
            helper = hass.config_entries.async_get_entry(entity.config_entry_id or "")
            sources.append(helper and helper.options)
        to_visit += _ENTITY_ID.findall(str(sources))
    return False
