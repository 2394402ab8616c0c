"""Keep joins and their members' chips in step with what is stored."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from ..devices import async_name
from ..driver.errors import excerpt
from ..issues import IssueKind, async_clear_issue, async_raise_issue
from ..state import async_known_memory
from ..storage.config import async_chip_entries
from ..texts import async_translate, escape_markdown
from .config import JoinConfig, JoinProblem, MemberRecord, async_join_entries
from .names import async_name_device, async_name_entry

_RUNNING = (ConfigEntryState.LOADED, ConfigEntryState.SETUP_RETRY)


@callback
def async_watch_joins(hass: HomeAssistant) -> None:
    """Look at all joins once after each burst of changes."""
    is_due = False

    async def reconcile() -> None:
        nonlocal is_due
        await asyncio.sleep(0)
        is_due = False
        if not hass.is_stopping:
            _async_reconcile(hass)

    @callback
    def schedule(*_: object) -> None:
        nonlocal is_due
        if not is_due:
            is_due = True
            hass.async_create_task(reconcile())

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            schedule()

    @callback
    def may_matter(event: Mapping[str, Any]) -> bool:
        return not {"disabled_by", "name_by_user"}.isdisjoint(event.get("changes", ()))

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    hass.bus.async_listen(
        dr.EVENT_DEVICE_REGISTRY_UPDATED, partial(async_name_entry, hass)
    )
    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, schedule, may_matter)
    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, schedule, may_matter)


@callback
def _async_reconcile(hass: HomeAssistant) -> None:
    joined, stale = defaultdict[str, set[str]](set), []
    for join in async_join_entries(hass):
        async_name_device(hass, join)
        if join.disabled_by:
            continue
        config = JoinConfig(hass, join)
        async_update_members_issue(hass, join, config.problems)
        for member in config.routes:
            joined[member.entry_id].add(member.key)
        if join.state is not ConfigEntryState.LOADED:
            continue
        if config.draws_as(join.runtime_data.config):
            join.runtime_data.async_follow_members()
        else:
            stale.append(join)
    for chip in async_chip_entries(hass):
        memory = async_known_memory(hass, chip)
        if (
            memory
            and chip.state in _RUNNING
            and joined[chip.entry_id] != memory.guests.keys()
        ):
            stale.append(chip)
    for entry in stale:
        hass.config_entries.async_schedule_reload(entry.entry_id)


@callback
def async_update_members_issue(
    hass: HomeAssistant,
    entry: ConfigEntry,
    problems: Mapping[MemberRecord, JoinProblem],
) -> None:
    """Say which members a join has to do without, or take that back."""
    if not problems:
        async_clear_issue(hass, entry, IssueKind.JOIN_MEMBERS)
        return
    texts = {"lacks": async_list_problems(hass, problems)}
    async_raise_issue(hass, entry, IssueKind.JOIN_MEMBERS, "join_lacks", texts)


@callback
def async_list_problems(
    hass: HomeAssistant, problems: Mapping[MemberRecord, JoinProblem]
) -> str:
    """Return a Markdown list of members, each with what has become of it."""
    lines = []
    for member, lack in problems.items():
        chip = hass.config_entries.async_get_entry(member.entry_id)
        is_there = lack is not JoinProblem.DELETED
        name = async_name(hass, chip, member.key) if chip and is_there else member.name
        line = async_translate(
            hass, f"member_{lack}", name=escape_markdown(excerpt(name))
        )
        lines.append(f"- {line}")
    return "\n".join(lines)
