"""What all forms share: selectors, and errors that name their field."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
import math
from typing import Any

import voluptuous as vol

from homeassistant.data_entry_flow import FlowHandler, FlowResult, section
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from .driver.errors import BusError, InputError

BASE = "base"
ADVANCED = "advanced"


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
            self._add(BASE, error.cause, {})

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
    return selector.NumberSelector(config)


def choice(key: str, options: Iterable[str]) -> selector.SelectSelector:
    """Return a list of translated options."""
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(option) for option in options],
            translation_key=key,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
    )


def clearable(key: str, value: object) -> vol.Optional:
    """Return a field that is filled in, and stays empty when the user clears it."""
    return vol.Optional(key, description={"suggested_value": value} if value else None)


def collapsed(fields: VolDictType) -> VolDictType:
    """Return the section for what few people need, if there is any such thing."""
    if not fields:
        return {}
    return {vol.Optional(ADVANCED): section(vol.Schema(fields), {"collapsed": True})}


def flatten(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's values with those of its section among them."""
    values = {**user_input, **user_input.get(ADVANCED, {})}
    values.pop(ADVANCED, None)
    # NaN passes a selector's range check.
    if any(isinstance(value, float) and math.isnan(value) for value in values.values()):
        raise InputError("not_a_number")
    return values
