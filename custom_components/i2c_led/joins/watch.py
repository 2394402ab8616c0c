"""Reload a join when its members change, and a chip when its joins change."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)

from ..const import DOMAIN, LOGGER
from ..devices import async_name
from ..driver.errors import excerpt
from ..driver.join.picture import JoinSlice
from ..issues import IssueKind, async_clear_issue, async_raise_issue
from ..texts import async_translate, escape_markdown
from .config import JoinProblem, MemberRecord, async_join_entries, members_of, read_join
from .pages import SIGNAL_JOIN_CHECKED, async_link_members
from .references import async_update_references_issue, async_watch_references


@callback
def async_watch_joins(hass: HomeAssistant) -> None:
    """Check the joins and chips that a change affects, once for each burst of them."""
    changed_entry_ids: set[str] = set()
    # For each join, the members that were not deleted, disabled or rewired when the
    # join was last checked.
    usable: dict[str, list[MemberRecord]] = {}

    async def check_soon() -> None:
        await asyncio.sleep(0)
        entry_ids = set(changed_entry_ids)
        changed_entry_ids.clear()
        if not hass.is_stopping:
            _async_check(hass, entry_ids, usable)

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            is_scheduled = bool(changed_entry_ids)
            changed_entry_ids.add(entry.entry_id)
            if not is_scheduled:
                hass.async_create_task(check_soon())

    @callback
    def registry_changed(_: Event[Any]) -> None:
        for join in async_join_entries(hass):
            entry_changed(ConfigEntryChange.UPDATED, join)

    @callback
    def may_affect_a_member(event: Mapping[str, Any]) -> bool:
        return not {"disabled_by", "name_by_user"}.isdisjoint(event.get("changes", ()))

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    async_watch_references(hass)
    listen = hass.bus.async_listen
    listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, registry_changed, may_affect_a_member)
    listen(er.EVENT_ENTITY_REGISTRY_UPDATED, registry_changed, may_affect_a_member)


@callback
def _async_check(
    hass: HomeAssistant, entry_ids: set[str], usable: dict[str, list[MemberRecord]]
) -> None:
    """Check the joins that some changed entries affect, and then those joins' chips."""
    # A join that has changed is forgotten, so that the next loop checks it again. The
    # chips of its former members are checked too.
    ids_to_check = set(entry_ids)
    for entry_id in entry_ids:
        ids_to_check.update(record.entry_id for record in usable.pop(entry_id, ()))
    for join in async_join_entries(hass):
        member_ids = {record.entry_id for record in members_of(join)}
        if join.entry_id not in usable or member_ids & entry_ids:
            usable[join.entry_id] = _async_check_join(hass, join)
            ids_to_check |= member_ids
            async_dispatcher_send(hass, SIGNAL_JOIN_CHECKED.format(join.entry_id))
    # For each chip, the entry ID of the join of each of its joined layers.
    join_ids = defaultdict[str, dict[str, str]](dict)
    for join_id, records in usable.items():
        for record in records:
            join_ids[record.entry_id][record.key] = join_id
    for chip in filter(None, map(hass.config_entries.async_get_entry, ids_to_check)):
        async_link_members(hass, chip, join_ids[chip.entry_id])
        if chip.state is ConfigEntryState.LOADED:
            layers = chip.runtime_data.pipeline.layers
            slice_keys = {key for key in layers if isinstance(layers[key], JoinSlice)}
            if slice_keys != join_ids[chip.entry_id].keys():
                LOGGER.debug("%r: reloading, since its joins changed", chip.title)
                hass.config_entries.async_schedule_reload(chip.entry_id)


@callback
def _async_check_join(hass: HomeAssistant, join: ConfigEntry) -> list[MemberRecord]:
    """Bring a join up to date with its members, and return those that are usable."""
    if join.disabled_by or not (config := read_join(hass, join)):
        return []
    if config.problems:
        texts = {"lacks": async_list_problems(hass, config.problems)}
        async_raise_issue(hass, join, IssueKind.JOIN_MEMBERS, "join_lacks", texts)
    else:
        async_clear_issue(hass, join, IssueKind.JOIN_MEMBERS)
    async_update_references_issue(hass, join)
    if join.state is ConfigEntryState.LOADED:
        if config.has_same_layout_as(join.runtime_data.config):
            join.runtime_data.async_follow_members()
        else:
            LOGGER.debug("%r: reloading, since its members changed", join.title)
            hass.config_entries.async_schedule_reload(join.entry_id)
    return list(config.routes)


@callback
def async_list_problems(
    hass: HomeAssistant, problems: Mapping[MemberRecord, JoinProblem]
) -> str:
    """Return a Markdown list of missing members, each with the reason."""
    lines = []
    for record, problem in problems.items():
        name = record.name
        chip = hass.config_entries.async_get_entry(record.entry_id)
        if chip and problem is not JoinProblem.DELETED:
            name = async_name(hass, chip, record.key)
        name = escape_markdown(excerpt(name))
        lines.append(f"- {async_translate(hass, f'member_{problem}', name=name)}")
    return "\n".join(lines)
