"""Building blocks that every flow's forms share.

The functions return selectors, fields and sections. `Feedback` collects a form's error
and shows the form again, and `Snapshot` notices when stored data changed while a form
was open.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
import math
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow, FlowHandler, FlowResult, section
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from .const import CONF_ON_START, ON_START_RESTORE
from .driver.errors import BusError, InputError
from .driver.parse import MAX_LENGTH, check_size, normalise, parse_quantity
from .texts import async_field_label

# The keys of the collapsed sections.
ADVANCED = "advanced"
WIRING = "wiring"
# The key of an error that belongs to the whole form rather than to one field.
BASE = "base"


class Form(vol.Schema):
    """A schema that also accepts the wiring section's fields at the top level.

    An earlier release had these fields at the top level, and scripts that answer the
    flow that way must keep working.
    """

    @override
    def __call__(self, data: Any, **context: Any) -> Any:
        wiring = self.schema.get(WIRING)
        if not wiring or not isinstance(inside := data.get(WIRING, {}), dict):
            return super().__call__(data, **context)
        outside = {key: data[key] for key in data if key in wiring.schema.schema}
        rest = {key: data[key] for key in data if key not in outside}
        values = super().__call__(rest | {WIRING: inside | outside}, **context)
        return values | {key: values[WIRING][key] for key in outside}


class _NumberSelector(selector.NumberSelector):
    """A number box that takes its unit too, and leaves errors to `Feedback.accepts`.

    Home Assistant's own errors are not translated, and do not name the range.
    """

    @override
    def __call__(self, data: Any) -> float:
        try:
            return parse_quantity(data, self.config.get("unit_of_measurement", ""))
        except ValueError:
            return math.nan


def _check_limits(field: object, value: object) -> None:
    """Raise InputError if a text is too long, or a number is out of range."""
    if isinstance(field, selector.TextSelector | selector.EntitySelector):
        for item in value if isinstance(value, list) else [value]:
            check_size(item, MAX_LENGTH)
    if not isinstance(field, _NumberSelector):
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
    """Return a typed name with single spaces. Raise InputError if it is blank."""
    if not normalise(typed):
        raise InputError("name_empty")
    return " ".join(typed.split())


def number(
    low: float, high: float, unit: str = "", *, whole: bool = False
) -> selector.NumberSelector:
    """Return a selector for a number. Only `Feedback.accepts` checks its range."""
    config = selector.NumberSelectorConfig(
        min=low,
        max=high,
        step=1 if whole else "any",
        mode=selector.NumberSelectorMode.BOX,
    )
    if unit:
        config["unit_of_measurement"] = unit
    return _NumberSelector(config)


def choice(
    key: str, options: Iterable[str], *, as_list: bool = False
) -> selector.SelectSelector:
    """Return a selector whose options are translated under `key`.

    It is a drop-down list, or radio buttons if `as_list` is set.
    """
    modes = selector.SelectSelectorMode
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(option) for option in options],
            translation_key=key,
            mode=modes.LIST if as_list else modes.DROPDOWN,
        )
    )


def clearable(key: str, value: object) -> vol.Optional:
    """Return an optional field that is prefilled with `value`.

    The value is only suggested: a default would return when the user clears the field.
    """
    return vol.Optional(key, description={"suggested_value": value} if value else None)


def collapsed(
    fields: VolDictType, extra: int = vol.PREVENT_EXTRA, *, key: str = ADVANCED
) -> VolDictType:
    """Return the fields within a collapsed section, or nothing without fields."""
    if not fields:
        return {}
    return {
        vol.Optional(key): section(vol.Schema(fields, extra=extra), {"collapsed": True})
    }


def flatten(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's answers with those of its sections at the top level."""
    values: dict[str, Any] = {}
    for key, value in user_input.items():
        values |= value if isinstance(value, dict) else {key: value}
    return values


class Feedback:
    """Collects the error and the placeholders of one step, and shows its form.

    A step checks its answers within `with feedback.on(field):` blocks, and returns
    `feedback.show(...)` unless they all pass.
    """

    def __init__(self, **placeholders: str) -> None:
        """Initialize the feedback with placeholders for the form's texts."""
        self.errors: dict[str, str] = {}
        self.placeholders = placeholders

    @contextmanager
    def on(self, field: str) -> Iterator[None]:
        """Catch a BusError or InputError from the `with` block, and `add` it."""
        try:
            yield
        except (BusError, InputError) as error:
            self.add(field, error)

    def add(self, field: str, error: BusError | InputError) -> None:
        """Record an InputError at `field`, or a BusError for the whole form.

        Only the first error is kept. A form has one set of placeholders, so two errors
        could need different values for the same placeholder.
        """
        if not self.errors:
            self.errors[field if isinstance(error, InputError) else BASE] = str(error)
            self.placeholders |= error.details

    def accepts(self, schema: vol.Schema, typed: Mapping[str, Any]) -> bool:
        """Check the limits of each text and number. Return False after any error."""
        for key, field in schema.schema.items():
            if key in typed and isinstance(field, section):
                self.accepts(field.schema, typed[key])
            elif key in typed:
                with self.on(str(key)):
                    _check_limits(field, typed[key])
        return not self.errors

    def show[R: FlowResult[Any, Any]](
        self,
        flow: FlowHandler[Any, R, Any],
        step_id: str,
        schema: vol.Schema,
        typed: Mapping[str, Any] | None,
    ) -> R:
        """Show a form with the recorded error, and with the user's answers kept."""
        submitted = typed or ()
        # After "changed_meanwhile", `typed` holds only the user's own edits, so an
        # absent field does not mean that the user cleared it.
        if typed and self.errors and "changed_meanwhile" not in self.errors.values():
            typed = _with_cleared(schema, typed)
        fields = flow.add_suggested_values_to_schema(schema, typed).schema
        # Expand a section that holds the field with the error.
        for field_section in fields.values():
            if (
                isinstance(field_section, section)
                and self.errors.keys() & field_section.schema.schema
            ):
                field_section.options = {"collapsed": False}
        # The frontend cannot show an error at a field within a section, so such an
        # error is shown for the whole form.
        errors = {
            field if field in fields or field in submitted else BASE: error
            for field, error in self.errors.items()
        }
        for field in self.errors:
            # An error that is shown away from its field begins with the field's label.
            self.placeholders["field"] = (
                "" if field in errors else async_field_label(flow.hass, step_id, field)
            )
        return flow.async_show_form(
            step_id=step_id,
            data_schema=type(schema)(fields),
            errors=errors,
            description_placeholders=self.placeholders,
        )


def _with_cleared(schema: vol.Schema, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Return the answers, plus None for each prefilled field that the user cleared.

    A browser leaves an empty field out of the answers, and the form would then be shown
    again with the old value.
    """
    values = dict(typed)
    for marker, field in schema.schema.items():
        if isinstance(field, section) and marker in typed:
            values[str(marker)] = _with_cleared(field.schema, typed[marker])
        elif marker not in typed and marker.description:
            values[str(marker)] = None
    return values


def entry_or_abort(hass: HomeAssistant, entry_id: str) -> ConfigEntry:
    """Return a flow's entry, or abort the flow if the entry has been deleted."""
    if not (entry := hass.config_entries.async_get_entry(entry_id)):
        raise AbortFlow("entry_gone")
    return entry


class Snapshot:
    """Remembers the stored data that a form showed, to detect a change meanwhile.

    Without this check, submitting a dialog that was left open would overwrite what
    another dialog has saved since.
    """

    def __init__(self, stored: object = None, schema: vol.Schema | None = None) -> None:
        """Initialize the snapshot. No schema means that no form was shown yet."""
        self._stored = stored
        self._schema = schema

    def check(
        self, stored: object, typed: dict[str, Any] | None, feedback: Feedback
    ) -> dict[str, Any] | None:
        """Return the answers, if there are any and `stored` is as the form showed it.

        If `stored` has changed, record an error and return only the answers that the
        user changed. The form then shows those edits over the new data.
        """
        if typed is None or self._schema is None or stored == self._stored:
            return typed
        feedback.add(BASE, InputError("changed_meanwhile"))
        return _changed_answers(self._schema, typed)


def _changed_answers(schema: vol.Schema, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Return the answers that differ from what the form was prefilled with."""
    edits: dict[str, Any] = {}
    for marker, field in schema.schema.items():
        key, shown = str(marker), (marker.description or {}).get("suggested_value")
        if shown is None and callable(marker.default):
            shown = marker.default()
        if isinstance(field, section):
            edits[key] = (
                _changed_answers(field.schema, typed[key]) if key in typed else {}
            )
        elif typed.get(key) != shown:
            edits[key] = typed.get(key)
    return edits


def on_start_field(stored: Mapping[str, Any]) -> VolDictType:
    """Return the choice of a light's state when Home Assistant starts."""
    default = stored.get(CONF_ON_START, ON_START_RESTORE)
    states = choice(CONF_ON_START, (ON_START_RESTORE, STATE_OFF, STATE_ON))
    return {vol.Required(CONF_ON_START, default=default): states}
