"""Add and edit lights and indicators."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_MODEL, CONF_NAME, STATE_OFF, STATE_ON
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CONF_COLD_KELVIN,
    CONF_GAMMA,
    CONF_GRID,
    CONF_KIND,
    CONF_MIN_BRIGHTNESS,
    CONF_ON_START,
    CONF_OUTPUTS,
    CONF_SEGMENT,
    CONF_WARM_KELVIN,
    DEFAULT_COLD_KELVIN,
    DEFAULT_WARM_KELVIN,
    ON_START_RESTORE,
)
from ..driver.chips import MODELS
from ..driver.errors import InputError, excerpt
from ..driver.parse import format_numbers, parse_numbers
from ..driver.render.fixture import Kind
from .chip_fields import GAMMA
from .feedback import BASE, Feedback
from .fields import ADVANCED, choice, clearable, collapsed, flatten, number

_ON_START = choice(CONF_ON_START, (ON_START_RESTORE, STATE_OFF, STATE_ON))
_KELVIN = number(1000, 12_000, "K", whole=True)
_CLEARABLE = {CONF_MIN_BRIGHTNESS: number(0, 90, "%"), CONF_GAMMA: GAMMA}


class _NamedLedsFlow(ConfigSubentryFlow):
    """One form, for adding and for editing. The entry reloads after either."""

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Add or edit a subentry."""
        entry = self._get_entry()
        is_edit = self.source == SOURCE_RECONFIGURE
        edited = self._get_reconfigure_subentry() if is_edit else None
        earlier: Mapping[str, Any] = edited.data if edited else {}
        self._outputs = MODELS[entry.data[CONF_MODEL]].outputs
        feedback = Feedback(outputs=f"OUT{self._outputs[0]} - OUT{self._outputs[-1]}")

        if user_input is not None:
            with feedback.on(CONF_NAME):
                if not (name := " ".join(user_input[CONF_NAME].split())):
                    raise InputError("name_empty")
            with feedback.on(BASE):
                data = {**earlier, **flatten(user_input)}
                del data[CONF_NAME]
                for key in _CLEARABLE.keys() - user_input.get(ADVANCED, _CLEARABLE):
                    data.pop(key, None)
                others = [sub for sub in entry.subentries.values() if sub is not edited]
                self._check(data, others, feedback)
            if not feedback.errors and edited:
                return self.async_update_and_abort(entry, edited, title=name, data=data)
            if not feedback.errors:
                return self.async_create_entry(title=name, data=data)

        name_field = _required(CONF_NAME, edited.title if edited else None)
        schema = vol.Schema({name_field: TextSelector()} | self._fields(earlier))
        return feedback.show(
            self, "reconfigure" if edited else "user", schema, user_input
        )

    async_step_reconfigure = async_step_user

    @abstractmethod
    def _fields(self, earlier: Mapping[str, Any]) -> VolDictType:
        """Return the fields after the name."""

    @abstractmethod
    def _check(
        self, data: dict[str, Any], others: list[ConfigSubentry], feedback: Feedback
    ) -> None:
        """Turn what was typed into what is stored, or report what is wrong."""


class LightFlow(_NamedLedsFlow):
    """A light or a strip on any outputs."""

    @override
    def _fields(self, earlier: Mapping[str, Any]) -> VolDictType:
        outputs = format_numbers(earlier.get(CONF_OUTPUTS, ()))
        advanced: VolDictType = {
            clearable(key, earlier.get(key)): field for key, field in _CLEARABLE.items()
        }
        for key, default, selector in (
            *((f"balance_{led}", 100, number(1, 100, "%")) for led in Kind.RGBWW.leds),
            (CONF_WARM_KELVIN, DEFAULT_WARM_KELVIN, _KELVIN),
            (CONF_COLD_KELVIN, DEFAULT_COLD_KELVIN, _KELVIN),
        ):
            advanced[vol.Optional(key, default=earlier.get(key, default))] = selector
        kind = earlier.get(CONF_KIND, Kind.SINGLE.value)
        return {
            vol.Required(CONF_KIND, default=kind): choice(CONF_KIND, Kind),
            _required(CONF_OUTPUTS, outputs): TextSelector(),
            **_on_start_field(earlier),
            **collapsed(advanced),
        }

    @override
    def _check(
        self, data: dict[str, Any], others: list[ConfigSubentry], feedback: Feedback
    ) -> None:
        with feedback.on(CONF_OUTPUTS):
            data[CONF_OUTPUTS] = outputs = parse_numbers(
                data[CONF_OUTPUTS], self._outputs
            )
            owners = {o: sub.title for sub in others for o in sub.data[CONF_OUTPUTS]}
            for output in outputs:
                if output in owners:
                    owner = excerpt(owners[output])
                    raise InputError("output_taken", value=output, owner=owner)
            if len(outputs) % (size := len(Kind(data[CONF_KIND]).leds)):
                raise InputError("output_count", count=len(outputs), size=size)
        warm = data.get(CONF_WARM_KELVIN, DEFAULT_WARM_KELVIN)
        if round(warm) >= round(data.get(CONF_COLD_KELVIN, DEFAULT_COLD_KELVIN)):
            raise InputError("kelvin_order")


class IndicatorFlow(_NamedLedsFlow):
    """One LED of a display."""

    @override
    def _fields(self, earlier: Mapping[str, Any]) -> VolDictType:
        model = MODELS[self._get_entry().data[CONF_MODEL]]
        pins = {CONF_GRID: len(model.outputs), CONF_SEGMENT: model.leds_per_grid}
        fields: VolDictType = {
            vol.Required(key, default=earlier.get(key, 1)): number(1, last, whole=True)
            for key, last in pins.items()
        }
        return fields | _on_start_field(earlier)

    @override
    def _check(
        self, data: dict[str, Any], others: list[ConfigSubentry], feedback: Feedback
    ) -> None:
        led = {key: round(data[key]) for key in (CONF_GRID, CONF_SEGMENT)}
        data |= led
        for other in others:
            if led.items() <= other.data.items():
                raise InputError("led_taken", owner=excerpt(other.title), **led)


def _required(key: str, earlier: str | None) -> vol.Required:
    return vol.Required(key, default=earlier) if earlier else vol.Required(key)


def _on_start_field(earlier: Mapping[str, Any]) -> VolDictType:
    default = earlier.get(CONF_ON_START, ON_START_RESTORE)
    return {vol.Required(CONF_ON_START, default=default): _ON_START}
