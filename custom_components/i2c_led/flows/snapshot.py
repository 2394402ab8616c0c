"""Keep a dialog from saving over what changed while it was open."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow, section

from ..driver.errors import InputError
from .feedback import BASE, Feedback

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
