"""What a form says back: errors that name their field."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import voluptuous as vol

from homeassistant.data_entry_flow import FlowHandler, FlowResult, section

from ..driver.errors import BusError, InputError
from .fields import check_value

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
        for key, selector in schema.schema.items():
            if key in typed and isinstance(selector, section):
                self.accepts(selector.schema, typed[key])
            elif key in typed:
                with self.on(str(key)):
                    check_value(selector, typed[key])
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
