"""What the forms of lights and indicators share, and the indicator's."""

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

from ..const import CONF_GRID, CONF_ON_START, CONF_SEGMENT, ON_START_RESTORE
from ..devices import async_name
from ..driver.chips import MODELS
from ..driver.chips.base import Chip
from ..driver.errors import InputError, excerpt
from ..forms import (
    ADVANCED,
    BASE,
    ENTRY_GONE,
    ON_START,
    Feedback,
    Snapshot,
    entry_or_abort,
    flatten,
    number,
    read_name,
)

_NAME = {CONF_NAME: TextSelector()}


class NamedLedsFlow(ConfigSubentryFlow):
    """One form, for adding and for editing. The entry reloads after either."""

    model: type[Chip]
    earlier: Mapping[str, Any]
    others: list[ConfigSubentry]
    _snapshot = Snapshot()

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Add or edit a subentry."""
        entry, edited = self._read_entry()
        stored = edited and (edited.title, edited.data)
        feedback = Feedback(**self.placeholders())
        if user_input is not None:
            user_input = self._snapshot.check(stored, user_input, feedback)
            with feedback.on(BASE):
                if data := await self._async_read(user_input, feedback):
                    return self._save(entry, edited, data)

        name_field = required(CONF_NAME, edited.title if edited else None)
        schema = vol.Schema(
            {name_field: TextSelector()} | self.fields(user_input or {})
        )
        self._snapshot = Snapshot(stored, schema)
        return feedback.show(
            self, "reconfigure" if edited else "user", schema, user_input
        )

    async_step_reconfigure = async_step_user

    def _read_entry(self) -> tuple[ConfigEntry, ConfigSubentry | None]:
        """Take the entry as it is now. Return it, and the subentry being edited."""
        entry, edited = entry_or_abort(self.hass, self._entry_id), None
        if self.source == SOURCE_RECONFIGURE and not (
            edited := entry.subentries.get(self._reconfigure_subentry_id)
        ):
            raise AbortFlow(ENTRY_GONE)
        self.model = MODELS[entry.data[CONF_MODEL]]
        self.earlier = edited.data if edited else {}
        self.others = [sub for sub in entry.subentries.values() if sub is not edited]
        return entry, edited

    async def _async_read(
        self, typed: dict[str, Any], feedback: Feedback
    ) -> dict[str, Any] | None:
        """Return what to store, with its name, or None to show the form again."""
        schema = self.checked_schema().extend(_NAME)
        if not feedback.accepts(schema, typed):
            return None
        if ADVANCED in typed:
            # The section lets any key in, but only those that were checked may stay.
            checked = schema.schema[ADVANCED].schema.schema
            typed[ADVANCED] = {k: v for k, v in typed[ADVANCED].items() if k in checked}
        with feedback.on(CONF_NAME):
            name = read_name(typed[CONF_NAME])
        if feedback.errors:
            return None
        data = {**self.earlier, **flatten(typed), CONF_NAME: name}
        return data if await self.async_check(data, typed, feedback) else None

    def _save(
        self, entry: ConfigEntry, edited: ConfigSubentry | None, data: dict[str, Any]
    ) -> SubentryFlowResult:
        name = data.pop(CONF_NAME)
        if edited:
            return self.async_update_and_abort(entry, edited, title=name, data=data)
        return self.async_create_entry(title=name, data=data)

    def name_of(self, other: ConfigSubentry) -> str:
        """Return what the user calls another of the entry's lights."""
        return excerpt(async_name(self.hass, self._get_entry(), other.subentry_id))

    def placeholders(self) -> dict[str, str]:
        """Return the values that the form's texts name."""
        return {}

    def checked_schema(self) -> vol.Schema:
        """Return all fields that can be answered."""
        return vol.Schema(self.fields({}))

    def on_start_field(self) -> VolDictType:
        """Return the choice of what happens at a start."""
        default = self.earlier.get(CONF_ON_START, ON_START_RESTORE)
        return {vol.Required(CONF_ON_START, default=default): ON_START}

    @abstractmethod
    def fields(self, typed: Mapping[str, Any]) -> VolDictType:
        """Return the fields after the name."""

    @abstractmethod
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
        """Turn what was typed into what is stored. Return whether to store it."""


class IndicatorFlow(NamedLedsFlow):
    """One LED of a display."""

    @override
    def fields(self, typed: Mapping[str, Any]) -> VolDictType:
        pins = {
            CONF_GRID: len(self.model.outputs),
            CONF_SEGMENT: self.model.leds_per_grid,
        }
        fields: VolDictType = {
            vol.Required(key, default=self.earlier.get(key, 1)): number(
                1, last, whole=True
            )
            for key, last in pins.items()
        }
        return fields | self.on_start_field()

    @override
    async def async_check(
        self, data: dict[str, Any], typed: dict[str, Any], feedback: Feedback
    ) -> bool:
        led = {key: round(data[key]) for key in (CONF_GRID, CONF_SEGMENT)}
        data |= led
        for other in self.others:
            if led.items() <= other.data.items():
                raise InputError("led_taken", owner=self.name_of(other), **led)
        return True


def required(key: str, earlier: str | None) -> vol.Required:
    """Return a field that must be filled in, and is if it was before."""
    return vol.Required(key, default=earlier) if earlier else vol.Required(key)
