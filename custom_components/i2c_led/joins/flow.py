"""The dialogs of a join.

`JoinForm` builds and checks the form for a join's name, members and kind. `JoinEditor`
runs that form, for `JoinSteps` in the config flow and for the repair of a join.
`JoinOptionsFlow` edits a join's options.
"""

from collections.abc import Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import AbortFlow, FlowHandler
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_FOLLOWED_ENTITY,
    CONF_KIND,
    CONF_MEMBERS,
    CONF_ON_START,
    CONF_SCROLL_SPEED,
    CONF_TRANSITION,
    LAYER_DISPLAY,
    MAX_TRANSITION,
    ON_START_RESTORE,
)
from ..devices import async_clear_user_names, async_device, async_light_name, async_name
from ..displays.follower import async_show_newly_chosen
from ..displays.form import content_fields
from ..displays.page_fields import PAGE_KEYS, check_pages
from ..driver.errors import InputError, excerpt
from ..driver.parse import normalise
from ..driver.render.fixture import Kind
from ..forms import (
    BASE,
    Feedback,
    Snapshot,
    choice,
    clearable,
    entry_or_abort,
    number,
    on_start_field,
    read_name,
)
from ..texts import async_load_translations, async_translate
from .config import (
    JoinConfig,
    JoinProblem,
    MemberRecord,
    async_find_member_chip,
    async_join_entries,
    join_data,
    members_of,
    read_join,
)
from .entities import async_candidates
from .hidden_fields import with_hidden_fields
from .rules import MAX_PIXELS, OWN_KIND, kind_of_join
from .suggestions import async_members_in_place, async_suggest_members
from .watch import async_list_problems

CONF_REVERSED = "reversed"

_STEP = "join"
# The options of a display that a join of displays has for itself.
_CONTENT_OPTIONS = (
    CONF_FOLLOWED_ENTITY,
    *PAGE_KEYS,
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_SCROLL_SPEED,
)
# The options that a new join copies from its first member, and then overrides.
SHARED_OPTIONS = (*_CONTENT_OPTIONS, CONF_TRANSITION)


class _MemberSelector(SelectSelector):
    """A drop-down list of members by name, which accepts any entity ID.

    An entity picker would leave out members whose entities are hidden while joined. Any
    value is let through so that a bad one gets an error that names it.
    """

    @override
    def __call__(self, data: Any) -> Any:
        return vol.Schema([str])(cv.ensure_list(data))


class JoinForm:
    """Builds and reads the form, from the lights and displays that exist now."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry | None = None) -> None:
        """Initialize the form for the join to edit, or for a new join.

        Abort the flow if no chip has a light or a display.
        """
        self._hass, self._entry = hass, entry
        self._candidates = async_candidates(hass)
        if not self._candidates:
            raise AbortFlow("nothing_to_join")
        self._stored_members = members_of(entry) if entry else []
        # The members of all other joins.
        self._join_by_member = {
            member.device_identifier: join
            for join in async_join_entries(hass)
            if join is not entry
            for member in members_of(join)
        }

    def schema(self, typed: Mapping[str, Any] | None) -> vol.Schema:
        """Return the fields, prefilled from the edited join or with likely members."""
        hass, entry = self._hass, self._entry
        offered, kind = self._offered(), OWN_KIND
        if entry:
            members = async_members_in_place(hass, entry, offered)
            name = _async_name_in_use(hass, entry)
            if any(m.shape != entry.data[CONF_KIND] for m in self._stored_members):
                kind = entry.data[CONF_KIND]
        else:
            members = async_suggest_members(hass, offered)
            name = async_translate(hass, "join_name")
        reversed_ids = [key for key, member in members.items() if member.is_reversed]
        members_field = vol.Required(
            CONF_MEMBERS,
            default=[*members] if entry else [],
            description={"suggested_value": [*members]} if members else None,
        )
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME, default=name): TextSelector(),
                members_field: self._selector(offered, can_reorder=True),
                clearable(CONF_REVERSED, reversed_ids): self._selector(offered),
                vol.Required(CONF_KIND, default=kind): choice(
                    "join_kind", (OWN_KIND, *Kind)
                ),
            }
        )
        picked = [
            offered[k] for k in (typed or {}).get(CONF_MEMBERS) or () if k in offered
        ]
        if all(
            member.key == LAYER_DISPLAY for member in picked or offered.values()
        ) and not _sets_strip_fields(typed or {}):
            return with_hidden_fields(schema, (CONF_REVERSED, CONF_KIND))
        return schema

    def read(
        self, typed: Mapping[str, Any], feedback: Feedback
    ) -> tuple[str, dict[str, Any]] | None:
        """Return the join's name and data, or None with an error in `feedback`."""
        if not feedback.accepts(self.schema(typed), typed):
            return None
        with feedback.on(CONF_NAME):
            name = read_name(typed[CONF_NAME])
            with feedback.on(CONF_MEMBERS):
                members = self._read_members(typed[CONF_MEMBERS])
                with feedback.on(CONF_REVERSED):
                    self._mark_reversed(members, typed.get(CONF_REVERSED, []))
                with feedback.on(BASE):
                    kind = kind_of_join(
                        self._hass, [*members.values()], typed[CONF_KIND]
                    )
        if feedback.errors:
            return None
        return name, join_data(list(members.values()), kind)

    def _read_members(self, typed: list[str]) -> dict[str, MemberRecord]:
        """Return the chosen members in order by entity ID, or raise InputError."""
        members: dict[str, MemberRecord] = {}
        for entity_id in _normalise_entity_ids(typed):
            if not (member := self._candidates.get(entity_id)):
                state = self._hass.states.get(entity_id)
                name = excerpt(state.name if state else entity_id)
                raise InputError("member_unknown", value=name)
            name = excerpt(member.name)
            if entity_id in members:
                raise InputError("member_twice", value=name)
            if other := self._join_by_member.get(member.device_identifier):
                owner = excerpt(async_name(self._hass, other))
                raise InputError("member_taken", value=name, owner=owner)
            if async_find_member_chip(self._hass, member) is JoinProblem.DISABLED:
                raise InputError("member_disabled", value=name)
            if not self._is_same_type(member):
                raise InputError("join_changes_sort", value=name)
            members[entity_id] = member
        if not members:
            raise InputError("join_empty")
        return members

    def _is_same_type(self, member: MemberRecord) -> bool:
        """Return whether a member keeps a strip a strip, and a display a display."""
        return not self._stored_members or (
            (member.key == LAYER_DISPLAY)
            == (self._stored_members[0].key == LAYER_DISPLAY)
        )

    def _mark_reversed(
        self, members: dict[str, MemberRecord], typed: list[str]
    ) -> None:
        """Mark the members that the user listed as reversed, in place."""
        for entity_id in _normalise_entity_ids(typed):
            if entity_id not in members:
                known = self._candidates.get(entity_id)
                name = excerpt(known.name if known else entity_id)
                raise InputError("reversed_no_member", value=name)
            members[entity_id] = members[entity_id]._replace(is_reversed=True)

    def _offered(self) -> dict[str, MemberRecord]:
        """Return the lights and displays that this join could take, by entity ID."""
        return {
            entity_id: member
            for entity_id, member in self._candidates.items()
            if member.device_identifier not in self._join_by_member
            and self._is_same_type(member)
        }

    def _selector(
        self, offered: Mapping[str, MemberRecord], *, can_reorder: bool = False
    ) -> SelectSelector:
        options = [
            SelectOptionDict(value=entity_id, label=self._label(member))
            for entity_id, member in offered.items()
        ]
        selector = _MemberSelector(
            SelectSelectorConfig(
                options=options, multiple=True, mode=SelectSelectorMode.DROPDOWN
            )
        )
        if can_reorder:
            # The frontend lets the user drag the chosen options if this key is set,
            # but the selector's schema does not list the key.
            selector.config["reorder"] = True  # type: ignore[typeddict-unknown-key]
        return selector

    def _label(self, member: MemberRecord) -> str:
        shape = async_translate(self._hass, f"shape_{member.shape}")
        return f"{member.name} ({member.size} \N{MULTIPLICATION SIGN} {shape})"


def _normalise_entity_ids(typed: list[str]) -> list[str]:
    if len(typed) > MAX_PIXELS:
        raise InputError("too_many_pixels", count=len(typed), limit=MAX_PIXELS)
    return list(map(normalise, typed))


def _sets_strip_fields(typed: Mapping[str, Any]) -> bool:
    """Return whether the answers use a field that only applies to strips."""
    return bool(typed.get(CONF_REVERSED)) or typed.get(CONF_KIND, OWN_KIND) != OWN_KIND


class JoinEditor:
    """Runs the join form within a config flow or a repair flow."""

    def __init__(self, flow: FlowHandler[Any, Any, Any], entry_id: str | None) -> None:
        """Initialize the editor for a join's entry, or with None for a new join."""
        self._flow, self._entry_id = flow, entry_id
        self._snapshot = Snapshot()
        # The join's name and data, once the form's answers have passed all checks.
        self.accepted: tuple[str, dict[str, Any]] | None = None

    async def async_step(
        self, typed: dict[str, Any] | None, **placeholders: str
    ) -> Any:
        """Check any answers, and return the form to show unless `accepted` is set.

        Accepted answers for an existing join are saved here. The caller creates the
        entry of a new join.
        """
        hass = self._flow.hass
        await async_load_translations(hass)
        entry = entry_or_abort(hass, self._entry_id) if self._entry_id else None
        form = JoinForm(hass, entry)
        deleted = _async_warn_of_deleted_members(hass, entry) if entry else ""
        feedback = Feedback(most=str(MAX_PIXELS), deleted=deleted, **placeholders)
        stored = entry and (_async_name_in_use(hass, entry), entry.data)
        typed = self._snapshot.check(stored, typed, feedback)
        if typed is not None and not feedback.errors:
            self.accepted = form.read(typed, feedback)
        if entry and self.accepted:
            _async_update_join(hass, entry, *self.accepted)
        self._snapshot = Snapshot(stored, schema := form.schema(typed))
        return feedback.show(self._flow, _STEP, schema, typed)


@callback
def _async_warn_of_deleted_members(hass: HomeAssistant, join: ConfigEntry) -> str:
    """Return paragraphs that name the members that saving the form would drop."""
    deleted = {
        member: JoinProblem.DELETED
        for member in members_of(join)
        if async_find_member_chip(hass, member) is JoinProblem.DELETED
    }
    if not deleted:
        return ""
    problems = async_list_problems(hass, deleted)
    return f"{problems}\n\n{async_translate(hass, 'join_gap_closes')}\n\n"


def _is_strip(join: ConfigEntry) -> bool:
    return join.data.get(CONF_KIND) in Kind


@callback
def _async_name_in_use(hass: HomeAssistant, join: ConfigEntry) -> str:
    """Return a join's name on a dashboard. A strip is known by its light's name."""
    if _is_strip(join):
        return async_light_name(hass, join, join.entry_id)
    return async_name(hass, join)


@callback
def _async_update_join(
    hass: HomeAssistant, entry: ConfigEntry, name: str, data: dict[str, Any]
) -> None:
    """Store a join's members, and rename the join if the user typed another name."""
    is_renamed = name != _async_name_in_use(hass, entry)
    title = name if is_renamed else entry.title
    hass.config_entries.async_update_entry(entry, title=title, data=data)
    if is_renamed and (device := async_device(hass, entry.entry_id, entry.entry_id)):
        # A name that the user gave the device earlier would hide the new name.
        dr.async_get(hass).async_update_device(device.id, name=name, name_by_user=None)
        if _is_strip(entry):
            async_clear_user_names(hass, entry, entry.entry_id)


class JoinSteps(ConfigFlow):
    """The config flow's step that adds or reconfigures a join."""

    _editor: JoinEditor | None = None

    async def async_step_join(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the join's name and members."""
        is_edit = self.source == SOURCE_RECONFIGURE
        self._editor = editor = self._editor or JoinEditor(
            self, self.context["entry_id"] if is_edit else None
        )
        form: ConfigFlowResult = await editor.async_step(user_input)
        if not editor.accepted:
            return form
        if is_edit:
            return self.async_abort(reason="reconfigure_successful")
        title, data = editor.accepted
        options = _inherited_options(self.hass, MemberRecord(**data[CONF_MEMBERS][0]))
        return self.async_create_entry(title=title, data=data, options=options)


class JoinOptionsFlow(OptionsFlow):
    """Edits a join's options. Currents and wiring stay with each member's chip."""

    _snapshot = Snapshot()

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the form, or check its answers and save them."""
        entry, feedback = entry_or_abort(self.hass, self.handler), Feedback()
        if not read_join(self.hass, entry):
            return self.async_abort(reason="damaged_join")
        schema = vol.Schema(self._fields(entry))
        user_input = self._snapshot.check(entry.options, user_input, feedback)
        check_pages(user_input or {}, feedback)
        if user_input is not None and feedback.accepts(schema, user_input):
            async_show_newly_chosen(self.hass, entry, user_input)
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
            return transition | on_start_field(options)
        content = content_fields(self.hass, entry, panel.face)
        return {
            key: content[key] for key in content if key in _CONTENT_OPTIONS
        } | transition


def _inherited_options(hass: HomeAssistant, first: MemberRecord) -> dict[str, Any]:
    """Return the options of a new join, copied from its first member."""
    chip = hass.config_entries.async_get_known_entry(first.entry_id)
    options = {k: v for k, v in chip.options.items() if k in SHARED_OPTIONS}
    if light := chip.subentries.get(first.key):
        options[CONF_ON_START] = light.data.get(CONF_ON_START, ON_START_RESTORE)
    return options
