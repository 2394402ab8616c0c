"""The dialogs of a join: adding and editing it, and its options."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlow,
)
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow, FlowHandler
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_FOLLOWED_ENTITY,
    CONF_MEMBERS,
    CONF_ON_START,
    CONF_SCROLL_SPEED,
    CONF_TRANSITION,
    MAX_TRANSITION,
    ON_START_RESTORE,
)
from ..displays.fields import content_fields
from ..displays.follower import async_show_once_followed
from ..forms import ON_START, Feedback, Snapshot, entry_or_abort, number
from ..texts import async_load_translations
from .config import JoinConfig, MemberRecord
from .form import MAX_PIXELS, JoinForm

_STEP = "join"
_CONTENT = (
    CONF_FOLLOWED_ENTITY,
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_SCROLL_SPEED,
)


class JoinEditor:
    """Shows the join form until it is answered well, within any kind of flow."""

    def __init__(self, flow: FlowHandler[Any, Any, Any], entry_id: str | None) -> None:
        """Initialize the editor of an entry, or of a new join."""
        self._flow, self._entry_id = flow, entry_id
        self._snapshot = Snapshot()
        # The join's name and data, once they are accepted.
        self.answer: tuple[str, dict[str, Any]] | None = None

    async def async_step(
        self, typed: dict[str, Any] | None, **placeholders: str
    ) -> Any:
        """Return the form. If `answer` is then set, an edited join is saved."""
        hass = self._flow.hass
        await async_load_translations(hass)
        entry = entry_or_abort(hass, self._entry_id) if self._entry_id else None
        form = JoinForm(hass, entry)
        if not form.has_candidates:
            raise AbortFlow("nothing_to_join")
        feedback = Feedback(most=str(MAX_PIXELS), **placeholders)
        stored = entry and (entry.title, entry.data)
        if typed is not None:
            typed = self._snapshot.check(stored, typed, feedback)
        if typed is not None and not feedback.errors:
            self.answer = form.read(typed, feedback)
        if entry and self.answer:
            title, data = self.answer
            hass.config_entries.async_update_entry(entry, title=title, data=data)
        self._snapshot = Snapshot(stored, schema := form.schema)
        return feedback.show(self._flow, _STEP, schema, typed)


class JoinSteps(ConfigFlow):
    """The config flow's step for a join."""

    _editor: JoinEditor | None = None

    async def async_step_join(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Pick the members of a new join, or of one that is reconfigured."""
        is_edit = self.source == SOURCE_RECONFIGURE
        self._editor = editor = self._editor or JoinEditor(
            self, self.context["entry_id"] if is_edit else None
        )
        form: ConfigFlowResult = await editor.async_step(user_input)
        if not editor.answer:
            return form
        if is_edit:
            return self.async_abort(reason="reconfigure_successful")
        title, data = editor.answer
        options = _inherited_options(self.hass, MemberRecord(**data[CONF_MEMBERS][0]))
        return self.async_create_entry(title=title, data=data, options=options)


class JoinOptionsFlow(OptionsFlow):
    """How a join behaves. What is about LEDs stays with its members."""

    _snapshot = Snapshot()

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Edit the options."""
        entry, feedback = entry_or_abort(self.hass, self.handler), Feedback()
        schema = vol.Schema(self._fields(entry))
        if user_input is not None:
            user_input = self._snapshot.check(entry.options, user_input, feedback)
        if user_input is not None and feedback.accepts(schema, user_input):
            followed = user_input.get(CONF_FOLLOWED_ENTITY)
            if followed and followed != entry.options.get(CONF_FOLLOWED_ENTITY):
                async_show_once_followed(self.hass, entry.entry_id, followed)
            return self.async_create_entry(data=user_input)
        self._snapshot = Snapshot(entry.options, schema)
        return feedback.show(self, _STEP, schema, user_input)

    async_step_join = async_step_init

    def _fields(self, entry: ConfigEntry) -> VolDictType:
        options = entry.options
        transition: VolDictType = {
            vol.Required(CONF_TRANSITION, default=options[CONF_TRANSITION]): number(
                0, MAX_TRANSITION, "s"
            )
        }
        if not (panel := JoinConfig(self.hass, entry).panel):
            on_start = vol.Required(CONF_ON_START, default=options[CONF_ON_START])
            return transition | {on_start: ON_START}
        own = er.async_entries_for_config_entry(er.async_get(self.hass), entry.entry_id)
        content = content_fields(panel.face, options, [e.entity_id for e in own])
        return {key: content[key] for key in content if key in _CONTENT} | transition


def _inherited_options(hass: HomeAssistant, first: MemberRecord) -> dict[str, Any]:
    """Return a new join's options, which are those of its first member."""
    chip = hass.config_entries.async_get_known_entry(first.entry_id)
    options = {
        k: v for k, v in chip.options.items() if k in (*_CONTENT, CONF_TRANSITION)
    }
    if light := chip.subentries.get(first.key):
        options[CONF_ON_START] = light.data.get(CONF_ON_START, ON_START_RESTORE)
    return options
