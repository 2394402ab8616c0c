"""What a form says back: errors that name their field."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import voluptuous as vol

from homeassistant.data_entry_flow import FlowHandler, FlowResult

from ..driver.errors import BusError, InputError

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
        except InputError as error:
            self._add(field, error.key, error.details)
        except BusError as error:
            self._add(BASE, error.cause, error.details)

    def show[R: FlowResult[Any, Any]](
        self,
        flow: FlowHandler[Any, R, Any],
        step_id: str,
        schema: vol.Schema,
        typed: Mapping[str, Any] | None,
    ) -> R:
        """Show a form, with all that the user has typed still in it."""
        return flow.async_show_form(
            step_id=step_id,
            data_schema=flow.add_suggested_values_to_schema(schema, typed),
            errors=self.errors,
            description_placeholders=self.placeholders,
        )

    def _add(self, field: str, key: str, details: Mapping[str, str]) -> None:
        # One at a time: two errors could need different values of one placeholder.
        if not self.errors:
            self.errors[field] = key
            self.placeholders |= details
