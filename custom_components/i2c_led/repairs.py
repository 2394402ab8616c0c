"""The flows that fix repair issues. `issues.py` raises the issues."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, override

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_ADDRESS
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import issue_registry as ir

from .buses.workers import async_get_buses
from .const import CONF_BUS, DOMAIN
from .driver.bus.adapters import Adapter
from .driver.check import answers, check_chip
from .driver.chips.base import DEFAULT_VOLTS, IGNORE_UNUSED_BITS, LED_VOLTS
from .driver.errors import BusError, InputError, excerpt
from .flows.bus_fields import async_check_addresses_free, async_list_buses, bus_choice
from .flows.edits import async_move_entry
from .flows.options import volts_fields
from .forms import Feedback
from .issues import IssueKind
from .joins.config import JoinConfig, JoinProblem, MemberRecord
from .joins.entities import async_enable
from .joins.flow import JoinEditor
from .joins.watch import async_list_problems
from .storage.config import adapter_data, adapter_of, async_entries_on, model_of
from .supply.lease import async_hold_supplies
from .texts import escape_markdown, name_placeholders

if TYPE_CHECKING:  # Older releases of Home Assistant lack this type.
    from homeassistant.components.repairs import RepairsFlowResult


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow that fixes a repair issue."""
    entry = hass.config_entries.async_get_known_entry(data[ATTR_CONFIG_ENTRY_ID])
    if issue_id.endswith(IssueKind.JOIN_MEMBERS):
        return MembersFlow(entry, issue_id)
    flow = VoltagesFlow if issue_id.endswith(IssueKind.HEAT) else MoveBusFlow
    return flow(entry, issue_id)


class EntryFlow(RepairsFlow):
    """The base of a flow that repairs an entry.

    The issue may be resolved, or its entry deleted, while the dialog is open. So each
    step that changes something first checks that the issue still exists.
    """

    def __init__(self, entry: ConfigEntry, issue_id: str) -> None:
        """Initialize the flow."""
        self._entry = entry
        self._issue_id = issue_id

    def _abort_if_outdated(self) -> None:
        """Abort the flow if its issue is gone, or can no longer be fixed."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self._issue_id)
        if not (issue and issue.is_fixable):
            raise AbortFlow("outdated")


class VoltagesFlow(EntryFlow):
    """Adds the voltages to an entry whose chip could overheat without them."""

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form. This step's input is the issue's data, not an answer."""
        return await self.async_step_voltages()

    async def async_step_voltages(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Ask for the supply's voltage and the LEDs' forward voltage."""
        self._abort_if_outdated()
        entry = self._entry
        model = model_of(entry)
        assert model.power_rating is not None
        rating = f"{model.power_rating.milliwatts:g}"
        feedback = Feedback(rating=rating, **name_placeholders(entry))
        schema = vol.Schema(volts_fields(model, DEFAULT_VOLTS))
        if user_input is not None and feedback.accepts(schema, user_input):
            with feedback.on(LED_VOLTS):
                options = entry.options | user_input
                # This raises InputError if the two voltages cannot both be right.
                model.budget_for(options)
                self.hass.config_entries.async_update_entry(entry, options=options)
                return self.async_create_entry(data={})
        return feedback.show(self, "voltages", schema, user_input)


class MembersFlow(EntryFlow):
    """Repairs a join that lacks members, by enabling or by replacing them."""

    _editor: JoinEditor

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Offer to enable any disabled members, or else go to the join form."""
        self._editor = JoinEditor(self, self._entry.entry_id)
        if JoinProblem.DISABLED not in self._problems().values():
            return await self.async_step_join()
        return self.async_show_menu(
            step_id="init",
            menu_options=["enable", "join"],
            description_placeholders=self._placeholders(),
        )

    async def async_step_enable(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Enable the disabled members. Show the join form if others are missing."""
        self._abort_if_outdated()
        for member, problem in self._problems().items():
            if problem is JoinProblem.DISABLED:
                await async_enable(self.hass, member)
        if self._problems():
            return await self.async_step_join()
        return self.async_create_entry(data={})

    async def async_step_join(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the join form, in which the user replaces or removes members."""
        self._abort_if_outdated()
        form: RepairsFlowResult = await self._editor.async_step(
            user_input, **self._placeholders()
        )
        return self.async_create_entry(data={}) if self._editor.accepted else form

    def _problems(self) -> dict[MemberRecord, JoinProblem]:
        return JoinConfig(self.hass, self._entry).problems

    def _placeholders(self) -> dict[str, str]:
        problems = async_list_problems(self.hass, self._problems())
        return {"lacks": problems, **name_placeholders(self._entry)}


class MoveBusFlow(EntryFlow):
    """Moves all entries of a bus that no longer exists to another bus.

    That is needed after a backup has been restored on another machine, for example.
    """

    _lost: Adapter
    # The entries that the form lists, each with its address.
    _moving: list[tuple[ConfigEntry, int]]
    # The label of each bus that the user can choose.
    _buses: dict[Adapter, str]

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Probe every bus for the chips, without writing data to any device."""
        self._lost = lost = adapter_of(self._entry)
        self._moving = self._entries_on_lost_bus()
        candidates = await async_list_buses(self.hass)
        with suppress(BusError, InputError):
            # The list leaves out internal buses, but the user may have chosen one on
            # purpose. So also try the bus that now has the lost bus's path.
            if lost.path not in {bus.path for bus in candidates}:
                adapter = await async_get_buses(self.hass).async_describe(lost.path)
                candidates[adapter] = lost.path
        self._buses = {}
        async with async_hold_supplies(self.hass, self._enabled_entries()):
            for adapter, label in candidates.items():
                with suppress(BusError, InputError):
                    self._check_addresses_free(adapter)
                    if (is_there := await self._async_probe(adapter)) is not False:
                        self._buses[adapter] = label if is_there else f"{label} (?)"
        if not self._buses:
            return self.async_abort(
                reason="not_found", description_placeholders=self._placeholders()
            )
        return await self.async_step_bus()

    async def async_step_bus(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Ask which of the buses to use, and move the entries there."""
        feedback = Feedback(**self._placeholders())
        self._abort_if_outdated()
        if user_input is not None:
            with feedback.on(CONF_BUS):
                adapter = await self._async_check_bus(
                    user_input.get(CONF_BUS), feedback
                )
            # The entries may have changed while the chips were being checked.
            self._abort_if_outdated()
            if not feedback.errors:
                for entry, _ in self._moving:
                    async_move_entry(self.hass, entry, adapter_data(adapter))
                return self.async_create_entry(data={})
        # Preselect a bus only if it is the sole candidate and a chip's identity can be
        # read, since a wrong guess would write to another kind of part. The field is
        # optional because the frontend would preselect a choice in a required one.
        first, *others = self._buses
        can_verify = any(
            model_of(entry).is_readable for entry in self._enabled_entries()
        )
        default = first.path if can_verify and not others else vol.UNDEFINED
        field = vol.Optional(CONF_BUS, default=default)
        schema = vol.Schema({field: bus_choice(self._buses)})
        return feedback.show(self, "bus", schema, user_input)

    async def _async_probe(self, adapter: Adapter) -> bool | None:
        """Return whether the chips seem to be on a bus, or None if unsafe to probe."""
        is_there: bool | None = True
        async with async_get_buses(self.hass).borrow(adapter) as worker:
            for entry in self._enabled_entries():
                model, address = model_of(entry), entry.data[CONF_ADDRESS]
                found = await worker.call(partial(answers, worker, model, address))
                if found is False and (model.is_readable or entry is self._entry):
                    return False
                if found is None:
                    is_there = None
        return is_there

    async def _async_check_bus(self, path: str | None, feedback: Feedback) -> Adapter:
        """Return the chosen bus, after checking each chip as the config flow would."""
        if not path:
            raise InputError("bus_not_picked")
        buses = async_get_buses(self.hass)
        adapter = await buses.async_describe(path)
        self._check_addresses_free(adapter)
        async with (
            async_hold_supplies(self.hass, self._enabled_entries()),
            buses.borrow(adapter) as worker,
        ):
            for entry in self._enabled_entries():
                feedback.placeholders["checked"] = excerpt(entry.title)
                address = entry.data[CONF_ADDRESS]
                check = partial(check_chip, worker, model_of(entry), address)
                is_ignoring = entry.data.get(IGNORE_UNUSED_BITS, False)
                await worker.call(partial(check, ignore_unused_bits=is_ignoring))
        self._check_addresses_free(adapter)
        return adapter

    def _check_addresses_free(self, adapter: Adapter) -> None:
        addresses = [address for _, address in self._moving]
        async_check_addresses_free(self.hass, adapter, addresses)

    @override
    def _abort_if_outdated(self) -> None:
        """Also abort if the lost bus has other entries than the form lists."""
        super()._abort_if_outdated()
        if self._moving != self._entries_on_lost_bus():
            raise AbortFlow("outdated")

    def _entries_on_lost_bus(self) -> list[tuple[ConfigEntry, int]]:
        entries = async_entries_on(self.hass, self._lost)
        return [(entry, entry.data[CONF_ADDRESS]) for entry in entries]

    def _enabled_entries(self) -> list[ConfigEntry]:
        """Return the entries to check. A disabled entry's chip may be gone."""
        return [entry for entry, _ in self._moving if not entry.disabled_by]

    def _placeholders(self) -> dict[str, str]:
        return {
            "bus": escape_markdown(excerpt(self._lost.path)),
            "chips": ", ".join(
                name_placeholders(entry)["chip"] for entry, _ in self._moving
            ),
            **name_placeholders(self._entry),
        }
