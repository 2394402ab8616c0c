"""Add and edit a light."""

from collections.abc import Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.typing import VolDictType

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
from ..forms import ADVANCED, Feedback, choice, clearable, collapsed, number, shown_for
from ..lights.identify import blink
from ..texts import async_translate
from .chip_fields import GAMMA
from .edits import async_take_outputs
from .preview import LoadedChipPreview
from .subentries import NamedLedsFlow, required

CONF_BLINK = "blink"
CONF_TAKE_OUTPUTS = "take_outputs"

_BLINK_SECONDS = 5
_COLOUR_KINDS = [kind for kind in Kind if kind.has_colour]
_KELVIN = number(1000, 12_000, "K", whole=True)
_CLEARABLE = {
    CONF_MIN_BRIGHTNESS: number(0, 90, "%"),
    CONF_MAX_OUTPUT: number(1, 500, "%"),
    CONF_GAMMA: GAMMA,
    CONF_WHITE_KELVIN: _KELVIN,
}
_WHITES = {CONF_WARM_KELVIN: DEFAULT_WARM_KELVIN, CONF_COLD_KELVIN: DEFAULT_COLD_KELVIN}


class LightFlow(NamedLedsFlow):
    """A light or a strip on any outputs."""

    # The lights that the user has been told they would take from.
    _named: frozenset[str] = frozenset()
    _lamp: LoadedChipPreview | None = None

    @override
    def placeholders(self) -> dict[str, str]:
        outputs = self.model.outputs
        used = {output for light in self.others for output in light.data[CONF_OUTPUTS]}
        free = format_numbers([output for output in outputs if output not in used], 2)
        return {
            "outputs": f"OUT{outputs[0]} - OUT{outputs[-1]}",
            "free": free.replace(",", ", ") or async_translate(self.hass, "none"),
            "joining": "",
        }

    @override
    def checked_schema(self) -> vol.Schema:
        return vol.Schema(collapsed(self._tuning(Kind.RGBW) | self._tuning(Kind.RGBWW)))

    @override
    def fields(self, typed: Mapping[str, Any]) -> VolDictType:
        earlier = self.earlier
        stored = earlier.get(CONF_KIND, Kind.SINGLE.value)
        order = earlier.get(CONF_COLOUR_ORDER, "RGB")
        fields: VolDictType = {
            vol.Required(CONF_KIND, default=stored): choice(CONF_KIND, Kind),
            required(
                CONF_OUTPUTS, format_numbers(earlier.get(CONF_OUTPUTS, ()))
            ): TextSelector(),
        }
        if self._named:
            fields[vol.Optional(CONF_TAKE_OUTPUTS, default=False)] = BooleanSelector()
        return fields | {
            shown_for(
                CONF_COLOUR_ORDER, order, CONF_KIND, _COLOUR_KINDS
            ): TextSelector(),
            vol.Optional(CONF_BLINK, default=False): BooleanSelector(),
            **self.on_start_field(),
            # The other kinds' fields can still be answered, along with a new kind.
            **collapsed(
                self._tuning(Kind(typed.get(CONF_KIND, stored))), vol.ALLOW_EXTRA
            ),
        }

    @override
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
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
        _check_tuning(kind, data)
        if feedback.errors:
            return False

        owners = [
            x for x in self.others if not set(outputs).isdisjoint(x.data[CONF_OUTPUTS])
        ]
        named, self._named = self._named, frozenset(x.subentry_id for x in owners)
        if owners and not (may_take and self._named <= named):
            feedback.add(CONF_OUTPUTS, self._taken(outputs, owners))
            typed[CONF_TAKE_OUTPUTS] = False
        if wants_blink or feedback.errors:
            typed[CONF_BLINK] = False
            self._lamp = lamp = LoadedChipPreview(self._get_entry())
            await lamp.async_change_layer(blink(lamp.chip, outputs, _BLINK_SECONDS))
            return False
        for owner in owners:
            async_take_outputs(self.hass, self._get_entry(), owner, outputs)
        return True

    @callback
    @override
    def async_remove(self) -> None:
        if self._lamp:
            self.hass.async_create_task(self._lamp.async_close())

    def _read_outputs(self, text: str) -> list[int]:
        try:
            return parse_numbers(text, self.model.outputs)
        except InputError as error:
            # An output that is out of range may be one of another chip.
            error.details["joining"] = async_translate(self.hass, "joining")
            raise

    def _taken(self, outputs: list[int], owners: list[ConfigSubentry]) -> InputError:
        owned = {output for light in owners for output in light.data[CONF_OUTPUTS]}
        return InputError(
            "output_taken",
            value=format_numbers(sorted(owned.intersection(outputs)), 2),
            owner="; ".join(map(self.name_of, owners)),
        )

    def _tuning(self, kind: Kind) -> VolDictType:
        earlier = self.earlier
        fields: VolDictType = {
            clearable(key, earlier.get(key)): field
            for key, field in _CLEARABLE.items()
            if key != CONF_WHITE_KELVIN or kind is Kind.RGBW
        }
        for key in (f"balance_{led}" for led in kind.leds):
            fields[vol.Optional(key, default=earlier.get(key, 100))] = number(
                1, 100, "%"
            )
        for key, default in _WHITES.items() if kind.has_temperature else ():
            fields[vol.Optional(key, default=earlier.get(key, default))] = _KELVIN
        return fields


def _check_tuning(kind: Kind, data: Mapping[str, Any]) -> None:
    warm, cold = (round(data.get(key, value)) for key, value in _WHITES.items())
    if warm >= cold:
        raise InputError("kelvin_order")
    caps = [CONF_MAX_OUTPUT, *(f"balance_{led}" for led in kind.leds)]
    cap = min(data.get(key, 100) for key in caps)
    if (minimum := data.get(CONF_MIN_BRIGHTNESS, 0)) > cap:
        raise InputError("minimum_above_cap", minimum=f"{minimum:g}", cap=f"{cap:g}")
