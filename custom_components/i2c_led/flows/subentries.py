"""The base of the flows that add or edit a subentry, and the flow of an indicator.

A chip's subentries are its lights, whose flow is in `light.py`, or a display's
indicators.
"""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_MODEL, CONF_NAME
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_GRID, CONF_SEGMENT
from ..devices import async_name
from ..driver.chips import MODELS
from ..driver.chips.base import Chip
from ..driver.errors import InputError, excerpt
from ..forms import (
    ADVANCED,
    BASE,
    Feedback,
    Snapshot,
    entry_or_abort,
    flatten,
    number,
    on_start_field,
    read_name,
)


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
        stored = edited and (edited.title, edited.data)
        feedback = Feedback(**self.placeholders())
        user_input = self._snapshot.check(stored, user_input, feedback)
        if user_input is not None:
            with feedback.on(BASE):
                if data := await self._async_read_answers(user_input, feedback):
                    name = data.pop(CONF_NAME)
                    if not edited:
                        return self.async_create_entry(title=name, data=data)
                    return self.async_update_and_abort(
                        entry, edited, title=name, data=data
                    )

        name_field = vol.Required(
            CONF_NAME, default=edited.title if edited else vol.UNDEFINED
        )
        schema = vol.Schema(
            {name_field: TextSelector()} | self.fields(user_input or {})
        )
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
        self.model = MODELS[entry.data[CONF_MODEL]]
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
        data = {**self.stored_data, **flatten(typed), CONF_NAME: name}
        return data if await self.async_check(data, typed, feedback) else None

    def name_of(self, other: ConfigSubentry) -> str:
        """Return the name of another subentry, shortened for an error message."""
        return excerpt(async_name(self.hass, self._get_entry(), other.subentry_id))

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
