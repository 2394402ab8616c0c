"""The flows that add or edit a subentry: a chip's light, or a display's indicator."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.typing import VolDictType

from ..compat import CAN_HIDE_FIELDS, shown_for
from ..const import (
    CONF_COLD_KELVIN,
    CONF_COLOUR_ORDER,
    CONF_GAMMA,
    CONF_GRID,
    CONF_KIND,
    CONF_MAX_OUTPUT,
    CONF_MIN_BRIGHTNESS,
    CONF_OUTPUTS,
    CONF_SEGMENT,
    CONF_WARM_KELVIN,
    CONF_WHITE_KELVIN,
    DEFAULT_COLD_KELVIN,
    DEFAULT_WARM_KELVIN,
)
from ..devices import async_clear_user_names, async_light_name
from ..driver.chips.base import Chip
from ..driver.errors import InputError, excerpt
from ..driver.layouts import colour_letters, spell_colour_order
from ..driver.parse import format_numbers, parse_numbers
from ..driver.render.fixture import Kind
from ..fallback.form import async_fallback_placeholders, fallback_brightness_field
from ..forms import (
    ADVANCED,
    BASE,
    Feedback,
    Snapshot,
    choice,
    clearable,
    collapsed,
    entry_or_abort,
    flatten,
    number,
    on_start_field,
    read_name,
)
from ..joins.member_form import async_refer_light_to_join
from ..lights.commands import blink
from ..storage.config import model_of
from ..texts import async_translate
from .edits import async_take_outputs, outputs_left, title_for_outputs
from .options import GAMMA
from .preview import LoadedChipPreview

CONF_BLINK = "blink"
CONF_TAKE_OUTPUTS = "take_outputs"

_BLINK_SECONDS = 5
_COLOUR_KINDS = [kind for kind in Kind if kind.has_colour]
_KELVIN = number(1000, 12_000, "K", whole=True)
# Advanced settings that are only stored while their field is filled in.
_CLEARABLE = {
    CONF_MIN_BRIGHTNESS: number(0, 90, "%"),
    CONF_MAX_OUTPUT: number(1, 500, "%"),
    CONF_GAMMA: GAMMA,
}
_WHITE_DEFAULTS = {
    CONF_WARM_KELVIN: DEFAULT_WARM_KELVIN,
    CONF_COLD_KELVIN: DEFAULT_COLD_KELVIN,
}
_TUNABLE_KINDS = [kind for kind in Kind if kind.has_temperature]
# The fields for the white LEDs' temperatures, each with the kinds that it applies to.
_TEMPERATURE_KINDS = {
    CONF_WHITE_KELVIN: [Kind.RGBW],
    CONF_WARM_KELVIN: _TUNABLE_KINDS,
    CONF_COLD_KELVIN: _TUNABLE_KINDS,
}


class SubentryFormFlow(ConfigSubentryFlow):
    """Adds or edits a subentry in one form. A subclass supplies the fields.

    The entry's update listener reloads the entry after either change.
    """

    model: type[Chip]
    # The data of the subentry that is being edited. It is empty for a new subentry.
    stored_data: Mapping[str, Any]
    other_subentries: list[ConfigSubentry]
    _snapshot = Snapshot()

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Show the form, or check its answers and save them."""
        entry, edited = self._refresh()
        name_in_use = edited and async_light_name(self.hass, entry, edited.subentry_id)
        stored = edited and (name_in_use, edited.data)
        feedback = Feedback(**self.placeholders())
        user_input = self._snapshot.check(stored, user_input, feedback)
        if user_input is not None:
            with feedback.on(BASE):
                if data := await self._async_read_answers(user_input, feedback):
                    name = data.pop(CONF_NAME)
                    if not edited:
                        return self.async_create_entry(title=name, data=data)
                    if name == name_in_use:
                        name = self.updated_title(edited, data)
                    else:
                        async_clear_user_names(self.hass, entry, edited.subentry_id)
                    return self.async_update_and_abort(
                        entry, edited, title=name, data=data
                    )

        name_field = vol.Required(CONF_NAME, default=name_in_use or vol.UNDEFINED)
        schema = vol.Schema(
            {name_field: TextSelector()} | self.fields(user_input or {})
        )
        if edited:
            key = edited.subentry_id
            schema = async_refer_light_to_join(self.hass, entry, key, schema, feedback)
        self._snapshot = Snapshot(stored, schema)
        return feedback.show(
            self, "reconfigure" if edited else "user", schema, user_input
        )

    async_step_reconfigure = async_step_user

    def _refresh(self) -> tuple[ConfigEntry, ConfigSubentry | None]:
        """Read the entry again. Return it and the subentry being edited, if any."""
        entry = entry_or_abort(self.hass, self.handler[0])
        edited = entry.subentries.get(self.context.get("subentry_id", ""))
        if self.source == SOURCE_RECONFIGURE and not edited:
            raise AbortFlow("entry_gone")
        self.model = model_of(entry)
        self.stored_data = edited.data if edited else {}
        self.other_subentries = [
            sub for sub in entry.subentries.values() if sub is not edited
        ]
        return entry, edited

    async def _async_read_answers(
        self, typed: dict[str, Any], feedback: Feedback
    ) -> dict[str, Any] | None:
        """Return the name and data to store, or None to show the form again."""
        schema = self.schema_to_check().extend({CONF_NAME: TextSelector()})
        if not feedback.accepts(schema, typed):
            return None
        if ADVANCED in typed:
            # The advanced section accepts any key, so drop those that were not checked.
            checked = schema.schema[ADVANCED].schema.schema
            typed[ADVANCED] = {k: v for k, v in typed[ADVANCED].items() if k in checked}
        with feedback.on(CONF_NAME):
            name = read_name(typed[CONF_NAME])
        if feedback.errors:
            return None
        # A field that is answered both outside and within the section takes the latter.
        answers = flatten(typed) | typed.get(ADVANCED, {})
        data = {**self.stored_data, **answers, CONF_NAME: name}
        return data if await self.async_check(data, typed, feedback) else None

    def name_of(self, other: ConfigSubentry) -> str:
        """Return the name of another subentry, shortened for an error message."""
        return excerpt(
            async_light_name(self.hass, self._get_entry(), other.subentry_id)
        )

    def updated_title(self, edited: ConfigSubentry, data: Mapping[str, Any]) -> str:
        """Return the title of a subentry whose name the user has left alone."""
        return edited.title

    def placeholders(self) -> dict[str, str]:
        """Return the placeholders for the form's texts."""
        return {}

    def schema_to_check(self) -> vol.Schema:
        """Return the fields whose limits are checked, whether or not they are shown."""
        return vol.Schema(self.fields({}))

    @abstractmethod
    def fields(self, typed: Mapping[str, Any]) -> VolDictType:
        """Return the fields that follow the name, given any answers so far."""

    @abstractmethod
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
        """Convert `data` in place to its stored form, and return whether to save it.

        A bad answer raises InputError or is recorded in `feedback`. Changes to `typed`
        appear in the form when it is shown again.
        """


class IndicatorFlow(SubentryFormFlow):
    """Adds or edits an indicator: a single LED of a display, as a light of its own."""

    @override
    def fields(self, typed: Mapping[str, Any]) -> VolDictType:
        pin_counts = {
            CONF_GRID: len(self.model.outputs),
            CONF_SEGMENT: self.model.leds_per_grid,
        }
        fields: VolDictType = {
            vol.Required(key, default=self.stored_data.get(key, 1)): number(
                1, last, whole=True
            )
            for key, last in pin_counts.items()
        }
        return fields | on_start_field(self.stored_data)

    @override
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
        led = {key: round(data[key]) for key in (CONF_GRID, CONF_SEGMENT)}
        data |= led
        for other in self.other_subentries:
            if led.items() <= other.data.items():
                raise InputError("led_taken", owner=self.name_of(other), **led)
        return True


class LightFlow(SubentryFormFlow):
    """Adds or edits a light or a strip.

    The form is shown again, with the outputs blinking, if the user asks for that or if
    other lights have some of the outputs. A tick box then lets the user take those
    outputs from the other lights.
    """

    # The lights that the last error named as having the typed outputs: the ID of each,
    # and whether the error said that the light would be deleted.
    _warned_about: frozenset[tuple[str, bool]] = frozenset()
    _preview: LoadedChipPreview | None = None

    @override
    def placeholders(self) -> dict[str, str]:
        outputs = self.model.outputs
        used = {
            output
            for light in self.other_subentries
            for output in light.data[CONF_OUTPUTS]
        }
        free = format_numbers([output for output in outputs if output not in used], 2)
        return {
            "outputs": f"OUT{outputs[0]} - OUT{outputs[-1]}",
            "free": free.replace(",", ", ") or async_translate(self.hass, "none"),
            # `_read_outputs` fills this in for its errors.
            "joining": "",
            **async_fallback_placeholders(self.hass, self._get_entry()),
        }

    @override
    def schema_to_check(self) -> vol.Schema:
        # An RGBWW light has every advanced field. Earlier releases had the temperatures
        # in that section too, and scripts that answer them there must keep working.
        temperatures = self._temperature_fields(Kind)
        advanced = self._advanced_fields(Kind.RGBWW) | temperatures
        fallback = fallback_brightness_field(self._get_entry(), {})
        return vol.Schema(temperatures | fallback | collapsed(advanced))

    @override
    def updated_title(self, edited: ConfigSubentry, data: Mapping[str, Any]) -> str:
        return title_for_outputs(self._get_entry(), edited, data[CONF_OUTPUTS])

    @override
    def fields(self, typed: Mapping[str, Any]) -> VolDictType:
        stored = self.stored_data
        stored_kind = stored.get(CONF_KIND, Kind.SINGLE.value)
        outputs = format_numbers(stored.get(CONF_OUTPUTS, ()))
        order = stored.get(CONF_COLOUR_ORDER, "RGB")
        fields: VolDictType = {
            vol.Required(CONF_KIND, default=stored_kind): choice(CONF_KIND, Kind),
            vol.Required(
                CONF_OUTPUTS, default=outputs or vol.UNDEFINED
            ): TextSelector(),
        }
        kind = Kind(typed.get(CONF_KIND, stored_kind))
        # Where fields cannot be hidden, only a new light gets those of every kind.
        possible_kinds = [kind] if stored and not CAN_HIDE_FIELDS else list(Kind)
        if self._warned_about:
            fields[vol.Optional(CONF_TAKE_OUTPUTS, default=False)] = BooleanSelector()
        return fields | {
            shown_for(
                CONF_COLOUR_ORDER, order, CONF_KIND, _COLOUR_KINDS
            ): TextSelector(),
            **self._temperature_fields(possible_kinds),
            vol.Optional(CONF_BLINK, default=False): BooleanSelector(),
            **on_start_field(stored),
            **fallback_brightness_field(self._get_entry(), stored),
            # Accept the other kinds' fields too, since one answer may both change the
            # kind and set them.
            **collapsed(self._advanced_fields(kind), vol.ALLOW_EXTRA),
        }

    @override
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
        kind, order = Kind(data[CONF_KIND]), data.pop(CONF_COLOUR_ORDER, "")
        self._drop_unset(kind, data, typed)
        wants_blink, may_take = data.pop(CONF_BLINK), data.pop(CONF_TAKE_OUTPUTS, False)
        with feedback.on(CONF_COLOUR_ORDER):
            if kind.has_colour:
                data[CONF_COLOUR_ORDER] = spell_colour_order(
                    order, colour_letters(kind)
                )
        with feedback.on(CONF_OUTPUTS):
            outputs = data[CONF_OUTPUTS] = self._read_outputs(data[CONF_OUTPUTS])
            if len(outputs) % (size := len(kind.leds)):
                raise InputError("output_count", count=len(outputs), size=size)
        _check_advanced(kind, data)
        if feedback.errors:
            return False

        owners = [
            light
            for light in self.other_subentries
            if not set(outputs).isdisjoint(light.data[CONF_OUTPUTS])
        ]
        warned_about = self._warned_about
        self._warned_about = frozenset(
            (light.subentry_id, not outputs_left(light, outputs)) for light in owners
        )
        # Outputs are only taken from lights that the user has been warned about.
        if owners and not (may_take and self._warned_about <= warned_about):
            feedback.add(CONF_OUTPUTS, self._outputs_taken_error(outputs, owners))
            typed[CONF_TAKE_OUTPUTS] = False
        if wants_blink or feedback.errors:
            typed[CONF_BLINK] = False
            self._preview = preview = LoadedChipPreview(self._get_entry())
            await preview.async_change_layer(
                blink(preview.chip, outputs, _BLINK_SECONDS)
            )
            return False
        for owner in owners:
            async_take_outputs(self.hass, self._get_entry(), owner, outputs)
        return True

    @callback
    @override
    def async_remove(self) -> None:
        if self._preview:
            self.hass.async_create_task(self._preview.async_close())

    def _drop_unset(
        self, kind: Kind, data: dict[str, Any], typed: dict[str, Any]
    ) -> None:
        """Remove from `data` what the user has cleared, or what the kind cannot use."""
        # If the whole section is absent from the answers, no setting was cleared.
        if ADVANCED in typed:
            for key in {*_CLEARABLE, CONF_WHITE_KELVIN} - flatten(typed).keys():
                data.pop(key, None)
        # A release of Home Assistant that cannot hide fields sends every temperature.
        for key, kinds in _TEMPERATURE_KINDS.items():
            if kind not in kinds and key in typed and key not in self.stored_data:
                data.pop(key)

    def _read_outputs(self, text: str) -> list[int]:
        try:
            return parse_numbers(text, self.model.outputs)
        except InputError as error:
            # An output that is out of range may be on another chip, so mention joins.
            error.details["joining"] = async_translate(self.hass, "joining")
            raise

    def _outputs_taken_error(
        self, outputs: list[int], owners: list[ConfigSubentry]
    ) -> InputError:
        owned = {output for light in owners for output in light.data[CONF_OUTPUTS]}
        return InputError(
            "output_taken",
            value=format_numbers(sorted(owned.intersection(outputs)), 2),
            owner="; ".join(map(self.name_of, owners)),
            losses=" ".join(self._describe_loss(light, outputs) for light in owners),
        )

    def _describe_loss(self, light: ConfigSubentry, taken: list[int]) -> str:
        """Return a sentence that says what taking the outputs does to another light."""
        name = self.name_of(light)
        if left := outputs_left(light, taken):
            outputs = format_numbers(left, 2).replace(",", ", ")
            return async_translate(self.hass, "will_shrink", name=name, outputs=outputs)
        return async_translate(self.hass, "will_be_deleted", name=name)

    def _temperature_fields(self, possible_kinds: Iterable[Kind]) -> VolDictType:
        """Return the white LEDs' temperatures, each shown for the kinds that have it.

        They are outside the advanced section, where no field can depend on the kind.
        """
        fields: VolDictType = {}
        for key, kinds in _TEMPERATURE_KINDS.items():
            if set(kinds).isdisjoint(possible_kinds):
                continue
            marker = shown_for(key, vol.UNDEFINED, CONF_KIND, kinds)
            if kelvin := self.stored_data.get(key, _WHITE_DEFAULTS.get(key)):
                marker.description = {"suggested_value": kelvin}
            fields[marker] = _KELVIN
        return fields

    def _advanced_fields(self, kind: Kind) -> VolDictType:
        """Return the fields of the advanced section for one kind of light."""
        stored = self.stored_data
        fields: VolDictType = {
            clearable(key, stored.get(key)): field for key, field in _CLEARABLE.items()
        }
        for key in (f"balance_{led}" for led in kind.leds):
            fields[vol.Optional(key, default=stored.get(key, 100))] = number(
                1, 100, "%"
            )
        return fields


def _check_advanced(kind: Kind, data: Mapping[str, Any]) -> None:
    """Raise InputError if the advanced settings contradict each other."""
    warm, cold = (round(data.get(key, value)) for key, value in _WHITE_DEFAULTS.items())
    if warm >= cold:
        raise InputError("kelvin_order")
    caps = [CONF_MAX_OUTPUT, *(f"balance_{led}" for led in kind.leds)]
    cap = min(data.get(key, 100) for key in caps)
    if (minimum := data.get(CONF_MIN_BRIGHTNESS, 0)) > cap:
        raise InputError("minimum_above_cap", minimum=f"{minimum:g}", cap=f"{cap:g}")
