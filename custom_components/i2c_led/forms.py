"""The selectors that all forms share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
import math
from typing import Any, cast, override

import voluptuous as vol

from homeassistant import data_entry_flow
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow, FlowHandler, FlowResult, section
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from .const import CONF_ON_START, ON_START_RESTORE
from .driver.errors import BusError, InputError
from .driver.parse import MAX_LENGTH, normalise, parse_number
from .driver.typed import check_size

ADVANCED = "advanced"
WIRING = "wiring"


class Form(vol.Schema):
    """Also takes the wiring's fields outside their section, where they once stood."""

    @override
    def __call__(self, data: Any, **context: Any) -> Any:
        folded = self.schema.get(WIRING)
        if not folded or not isinstance(inside := data.get(WIRING, {}), dict):
            return super().__call__(data, **context)
        outside = {key: data[key] for key in data if key in folded.schema.schema}
        rest = {key: data[key] for key in data if key not in outside}
        values = super().__call__(rest | {WIRING: inside | outside}, **context)
        return values | {key: values[WIRING][key] for key in outside}


class _Number(selector.NumberSelector):
    """Leaves its range to `check_value`, whose error is translated and names it."""

    @override
    def __call__(self, data: Any) -> float:
        return cast("float", vol.Schema(parse_number)(data))


def check_value(field: object, value: object) -> None:
    """Raise InputError for a text that is too long, or a number out of range."""
    if isinstance(field, selector.TextSelector | selector.EntitySelector):
        check_size(value, MAX_LENGTH)
    if not isinstance(field, _Number):
        return
    low, high = field.config["min"], field.config["max"]
    if not isinstance(value, int | float) or math.isnan(value):
        raise InputError("not_a_number")
    if not low <= value <= high:
        last = f"{high:.10g} {field.config.get('unit_of_measurement', '')}".strip()
        raise InputError(
            "out_of_range", value=f"{value:.10g}", first=f"{low:g}", last=last
        )


def read_name(typed: str) -> str:
    """Return a name with single spaces, or raise InputError if none of it shows."""
    if not normalise(typed):
        raise InputError("name_empty")
    return " ".join(typed.split())


def number(
    low: float, high: float, unit: str = "", *, whole: bool = False
) -> selector.NumberSelector:
    """Return a box for a number."""
    config = selector.NumberSelectorConfig(
        min=low,
        max=high,
        step=1 if whole else "any",
        mode=selector.NumberSelectorMode.BOX,
    )
    if unit:
        config["unit_of_measurement"] = unit
    return _Number(config)


def choice(
    key: str, options: Iterable[str], *, is_open: bool = False
) -> selector.SelectSelector:
    """Return a list of translated options, which drops down or stands open."""
    modes = selector.SelectSelectorMode
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(option) for option in options],
            translation_key=key,
            mode=modes.LIST if is_open else modes.DROPDOWN,
        )
    )


def clearable(key: str, value: object) -> vol.Optional:
    """Return a field that is filled in, and stays empty when the user clears it."""
    return vol.Optional(key, description={"suggested_value": value} if value else None)


def shown_for(
    key: str, default: str, field: str, values: Iterable[str]
) -> vol.Optional:
    """Return a field that shows while another has some values, where forms can."""
    visible: Any = {"field": field, "operator": "in", "value": list(map(str, values))}
    return (
        data_entry_flow.Optional(key, default=default, visible=visible)
        if hasattr(data_entry_flow, "Optional")  # From 2026.12.
        else vol.Optional(key, default=default)
    )


def collapsed(
    fields: VolDictType, extra: int = vol.PREVENT_EXTRA, *, key: str = ADVANCED
) -> VolDictType:
    """Return a section for what few people need, if there is any such thing."""
    if not fields:
        return {}
    return {
        vol.Optional(key): section(vol.Schema(fields, extra=extra), {"collapsed": True})
    }


def flatten(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's values with those of its sections among them."""
    values: dict[str, Any] = {}
    for key, value in user_input.items():
        values |= value if isinstance(value, dict) else {key: value}
    return values


BASE = "base"


class Feedback:
    """Collects what a form says back to the user."""

    def __init__(self, **placeholders: str) -> None:
        """Initialize it with the values that the form's own texts name."""
        self.errors: dict[str, str] = {}
        self.placeholders = placeholders

    @contextmanager
    def on(self, field: str) -> Iterator[None]:
        """Leave the block at the first error, and show that at a field."""
        try:
            yield
        except (BusError, InputError) as error:
            self.add(field, error)

    def add(self, field: str, error: BusError | InputError) -> None:
        """Show an error. One at a time: two could differ in a placeholder's value."""
        if not self.errors:
            is_typed = isinstance(error, InputError)
            self.errors[field if is_typed else BASE] = str(error)
            self.placeholders |= error.details

    def accepts(self, schema: vol.Schema, typed: Mapping[str, Any]) -> bool:
        """Return whether every text and every number is within its limits."""
        for key, field in schema.schema.items():
            if key in typed and isinstance(field, section):
                self.accepts(field.schema, typed[key])
            elif key in typed:
                with self.on(str(key)):
                    check_value(field, typed[key])
        return not self.errors

    def show[R: FlowResult[Any, Any]](
        self,
        flow: FlowHandler[Any, R, Any],
        step_id: str,
        schema: vol.Schema,
        typed: Mapping[str, Any] | None,
    ) -> R:
        """Show a form, with all that the user has typed still in it."""
        given = typed or ()
        # After a change from elsewhere, `typed` holds only the user's own edits.
        if typed and self.errors and "changed_meanwhile" not in self.errors.values():
            typed = _with_cleared(schema, typed)
        fields = flow.add_suggested_values_to_schema(schema, typed).schema
        for folded in fields.values():
            if (
                isinstance(folded, section)
                and self.errors.keys() & folded.schema.schema
            ):
                folded.options = {"collapsed": False}
        # A form cannot show an error at a field within a section.
        errors = {
            field if field in fields or field in given else BASE: error
            for field, error in self.errors.items()
        }
        return flow.async_show_form(
            step_id=step_id,
            data_schema=type(schema)(fields),
            errors=errors,
            description_placeholders=self.placeholders,
        )


def _with_cleared(schema: vol.Schema, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Return the answers, with None for each that a browser leaves out as emptied."""
    values = dict(typed)
    for marker, field in schema.schema.items():
        if isinstance(field, section) and marker in typed:
            values[str(marker)] = _with_cleared(field.schema, typed[marker])
        elif marker not in typed and marker.description:
            values[str(marker)] = None
    return values


ENTRY_GONE = "entry_gone"


def entry_or_abort(hass: HomeAssistant, entry_id: str) -> ConfigEntry:
    """Return a dialog's entry, or end the dialog if it has been deleted."""
    if not (entry := hass.config_entries.async_get_entry(entry_id)):
        raise AbortFlow(ENTRY_GONE)
    return entry


class Snapshot:
    """What was stored when a form was shown, and the form that showed it."""

    def __init__(self, stored: object = None, schema: vol.Schema | None = None) -> None:
        """Initialize the snapshot. Without a form, nothing has been shown yet."""
        self._stored = stored
        self._schema = schema

    def check(
        self, stored: object, typed: dict[str, Any], feedback: Feedback
    ) -> dict[str, Any]:
        """Return the answers. After a change, say so and keep only the user's edits."""
        if self._schema is None or stored == self._stored:
            return typed
        feedback.add(BASE, InputError("changed_meanwhile"))
        return _edits(self._schema, typed)


def _edits(schema: vol.Schema, typed: Mapping[str, Any]) -> dict[str, Any]:
    edits: dict[str, Any] = {}
    for marker, field in schema.schema.items():
        key, shown = str(marker), (marker.description or {}).get("suggested_value")
        if shown is None and callable(marker.default):
            shown = marker.default()
        if isinstance(field, section):
            edits[key] = _edits(field.schema, typed[key]) if key in typed else {}
        elif typed.get(key) != shown:
            edits[key] = typed.get(key)
    return edits


ON_START = choice(CONF_ON_START, (ON_START_RESTORE, STATE_OFF, STATE_ON))
