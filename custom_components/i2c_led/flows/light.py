"""The subentry flow that adds or edits a light on a chip's outputs."""

from collections.abc import Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.typing import VolDictType

from ..compat import shown_for
from ..const import (
    CONF_COLD_KELVIN,
    CONF_COLOUR_ORDER,
    CONF_GAMMA,
    CONF_KIND,
    CONF_MAX_OUTPUT,
    CONF_MIN_BRIGHTNESS,
    CONF_OUTPUTS,
    CONF_WARM_KELVIN,
    CONF_WHITE_KELVIN,
    DEFAULT_COLD_KELVIN,
    DEFAULT_WARM_KELVIN,
)
from ..driver.errors import InputError
from ..driver.layouts import colour_letters, spell_colour_order
from ..driver.parse import format_numbers, parse_numbers
from ..driver.render.fixture import Kind
from ..forms import (
    ADVANCED,
    Feedback,
    choice,
    clearable,
    collapsed,
    number,
    on_start_field,
)
from ..lights.identify import blink
from ..texts import async_translate
from .edits import async_take_outputs
from .options import GAMMA
from .preview import LoadedChipPreview
from .subentries import SubentryFormFlow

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
    CONF_WHITE_KELVIN: _KELVIN,
}
_WHITE_DEFAULTS = {
    CONF_WARM_KELVIN: DEFAULT_WARM_KELVIN,
    CONF_COLD_KELVIN: DEFAULT_COLD_KELVIN,
}


class LightFlow(SubentryFormFlow):
    """Adds or edits a light or a strip.

    The form is shown again, with the outputs blinking, if the user asks for that or if
    other lights have some of the outputs. A tick box then lets the user take those
    outputs from the other lights.
    """

    # The IDs of the lights that the last error named as having the typed outputs.
    _warned_about: frozenset[str] = frozenset()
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
        }

    @override
    def schema_to_check(self) -> vol.Schema:
        # These two kinds together have every advanced field.
        return vol.Schema(
            collapsed(
                self._advanced_fields(Kind.RGBW) | self._advanced_fields(Kind.RGBWW)
            )
        )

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
        if self._warned_about:
            fields[vol.Optional(CONF_TAKE_OUTPUTS, default=False)] = BooleanSelector()
        return fields | {
            shown_for(
                CONF_COLOUR_ORDER, order, CONF_KIND, _COLOUR_KINDS
            ): TextSelector(),
            vol.Optional(CONF_BLINK, default=False): BooleanSelector(),
            **on_start_field(stored),
            # Accept the other kinds' fields too, since one answer may both change the
            # kind and set them.
            **collapsed(
                self._advanced_fields(Kind(typed.get(CONF_KIND, stored_kind))),
                vol.ALLOW_EXTRA,
            ),
        }

    @override
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
        # Drop the settings that the user has cleared. If the whole section is absent
        # from the answers, none was cleared.
        for key in _CLEARABLE.keys() - typed.get(ADVANCED, _CLEARABLE):
            data.pop(key, None)
        kind, order = Kind(data[CONF_KIND]), data.pop(CONF_COLOUR_ORDER, "")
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
        self._warned_about = frozenset(light.subentry_id for light in owners)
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
        )

    def _advanced_fields(self, kind: Kind) -> VolDictType:
        """Return the fields of the advanced section for one kind of light."""
        stored = self.stored_data
        fields: VolDictType = {
            clearable(key, stored.get(key)): field
            for key, field in _CLEARABLE.items()
            if key != CONF_WHITE_KELVIN or kind is Kind.RGBW
        }
        for key in (f"balance_{led}" for led in kind.leds):
            fields[vol.Optional(key, default=stored.get(key, 100))] = number(
                1, 100, "%"
            )
        if kind.has_temperature:
            for key, default in _WHITE_DEFAULTS.items():
                fields[vol.Optional(key, default=stored.get(key, default))] = _KELVIN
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
