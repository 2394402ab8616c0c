"""Raise a repair issue for automations, scripts, scenes and groups that use a member.

A member's own entities are disabled while it is joined, and Home Assistant drops an
action for a disabled entity without an error.
"""

import asyncio

from homeassistant.components import automation, group, script
from homeassistant.components.homeassistant import scene
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import CONF_ENTITIES, STATE_UNAVAILABLE
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import TrackStates, async_track_state_change_filtered

from ..devices import async_name
from ..driver.errors import excerpt
from ..issues import IssueKind, async_clear_issue, async_raise_issue
from ..texts import async_translate, escape_markdown
from .config import (
    JoinProblem,
    MemberRecord,
    async_find_member_chip,
    async_join_entries,
    members_of,
)
from .entities import async_own_entities

_WATCHED_DOMAINS = {"automation", "group", "scene", "script"}


@callback
def async_watch_references(hass: HomeAssistant) -> None:
    """Update the issues when an automation or the like is added, edited or deleted."""
    is_scheduled = False

    async def update_soon() -> None:
        nonlocal is_scheduled
        await asyncio.sleep(0)
        is_scheduled = False
        for join in async_join_entries(hass):
            async_update_references_issue(hass, join)

    @callback
    def schedule_update() -> None:
        nonlocal is_scheduled
        if not is_scheduled and not hass.is_stopping:
            is_scheduled = True
            hass.async_create_task(update_soon())

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        # A light group's entity is in the light domain, which is not watched.
        if entry.domain == group.DOMAIN:
            schedule_update()

    @callback
    def state_changed(event: Event[EventStateChangedData]) -> None:
        # Saving an edit removes the entity, and adds it again.
        states = event.data["old_state"], event.data["new_state"]
        if any(not state or state.state == STATE_UNAVAILABLE for state in states):
            schedule_update()

    watched = TrackStates(all_states=False, entities=set(), domains=_WATCHED_DOMAINS)
    async_track_state_change_filtered(hass, watched, state_changed)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)


@callback
def async_update_references_issue(hass: HomeAssistant, join: ConfigEntry) -> None:
    """Raise an issue that lists what uses a join's members, or clear that issue."""
    lines = []
    for member in members_of(join):
        users = sorted(_async_users_of(hass, member))
        if not users or isinstance(async_find_member_chip(hass, member), JoinProblem):
            continue
        chip = hass.config_entries.async_get_known_entry(member.entry_id)
        name = escape_markdown(excerpt(async_name(hass, chip, member.key)))
        for state in filter(None, map(hass.states.get, users)):
            user = f"**{escape_markdown(excerpt(state.name))}**"
            line = async_translate(hass, "join_reference", user=user, member=name)
            lines.append(f"- {line}")
    if lines:
        texts = {"references": "\n".join(lines)}
        async_raise_issue(
            hass, join, IssueKind.JOIN_REFERENCES, "join_references", texts
        )
    else:
        async_clear_issue(hass, join, IssueKind.JOIN_REFERENCES)


@callback
def _async_users_of(hass: HomeAssistant, member: MemberRecord) -> set[str]:
    """Return the entity IDs of all that refers to a member's entities or its device."""
    users: set[str] = set()
    entities = async_own_entities(hass, member)
    for entity in entities:
        users.update(automation.automations_with_entity(hass, entity.entity_id))
        users.update(script.scripts_with_entity(hass, entity.entity_id))
        users.update(scene.scenes_with_entity(hass, entity.entity_id))
        users.update(group.groups_with_entity(hass, entity.entity_id))
        users.update(_async_group_helpers_with(hass, entity))
    for device_id in {entity.device_id for entity in entities if entity.device_id}:
        users.update(automation.automations_with_device(hass, device_id))
        users.update(script.scripts_with_device(hass, device_id))
    return users


@callback
def _async_group_helpers_with(
    hass: HomeAssistant, member: er.RegistryEntry
) -> list[str]:
    """Return the group helpers that contain an entity, such as light groups.

    `groups_with_entity` leaves these out in older releases of Home Assistant.
    """
    registry = er.async_get(hass)
    return [
        entity.entity_id
        for helper in hass.config_entries.async_entries(group.DOMAIN)
        if {member.entity_id, member.id} & set(helper.options[CONF_ENTITIES])
        for entity in er.async_entries_for_config_entry(registry, helper.entry_id)
    ]
