"""The flows behind repair notices. Each checks again that its notice still stands."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_ADDRESS, CONF_MODEL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .buses.workers import async_get_buses
from .const import CONF_BUS, DOMAIN
from .driver.bus.adapters import Adapter
from .driver.check import answers, check_chip
from .driver.chips import MODELS
from .driver.chips.base import DEFAULT_VOLTS, LED_VOLTS, Chip
from .driver.errors import BusError, InputError, excerpt
from .driver.parse import format_address
from .flows.bus_fields import async_list_buses, bus_choice
from .flows.chip_fields import volts_fields
from .flows.edits import async_move_entry
from .forms import Feedback
from .issues import IssueKind
from .joins.config import JoinConfig, JoinProblem, MemberRecord
from .joins.entities import async_enable
from .joins.flow import JoinEditor
from .joins.watch import async_list_problems
from .storage.config import (
    adapter_data,
    adapter_of,
    async_entries_on,
    async_taken_addresses,
)
from .supply.sharing import async_powering
from .texts import chip_names, escape_markdown

if TYPE_CHECKING:  # Older releases lack it.
    from homeassistant.components.repairs import RepairsFlowResult


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a notice."""
    entry = hass.config_entries.async_get_known_entry(data[ATTR_CONFIG_ENTRY_ID])
    if issue_id.endswith(IssueKind.JOIN_MEMBERS):
        return MembersFlow(entry, issue_id)
    flow = VoltagesFlow if issue_id.endswith(IssueKind.HEAT) else MoveBusFlow
    return flow(entry, issue_id)


class EntryFlow(RepairsFlow):
    """The repair of an entry, which may be mended or deleted while it is open."""

    def __init__(self, entry: ConfigEntry, notice_id: str) -> None:
        """Initialize the flow."""
        self._entry = entry
        self._notice_id = notice_id

    def _is_outdated(self) -> bool:
        notice = ir.async_get(self.hass).async_get_issue(DOMAIN, self._notice_id)
        return not (notice and notice.is_fixable)


class VoltagesFlow(EntryFlow):
    """Completes an entry that was stored without its voltages."""

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form. The input here is the notice's, not the user's."""
        return await self.async_step_voltages()

    async def async_step_voltages(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Ask for the two voltages."""
        if self._is_outdated():
            return self.async_abort(reason="outdated")
        entry = self._entry
        model = MODELS[entry.data[CONF_MODEL]]
        assert model.power_rating is not None
        rating = f"{model.power_rating.milliwatts:g}"
        feedback = Feedback(rating=rating, **chip_names(entry))
        schema = vol.Schema(volts_fields(model, DEFAULT_VOLTS))
        if user_input is not None and feedback.accepts(schema, user_input):
            with feedback.on(LED_VOLTS):
                options = entry.options | user_input
                model.budget_for(options)
                self.hass.config_entries.async_update_entry(entry, options=options)
                return self.async_create_entry(data={})
        return feedback.show(self, "voltages", schema, user_input)


class MembersFlow(EntryFlow):
    """Gives a join what it lacks: its disabled members, or others in their place."""

    _editor: JoinEditor

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Offer to enable members, if that would help."""
        self._editor = JoinEditor(self, self._entry.entry_id)
        if JoinProblem.DISABLED not in self._lacks().values():
            return await self.async_step_join()
        return self.async_show_menu(
            step_id="init",
            menu_options=["enable", "join"],
            description_placeholders=self._texts(),
        )

    async def async_step_enable(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Enable the disabled members, and ask about any others."""
        if self._is_outdated():
            return self.async_abort(reason="outdated")
        for member, lack in self._lacks().items():
            if lack is JoinProblem.DISABLED:
                await async_enable(self.hass, member)
        if self._lacks():
            return await self.async_step_join()
        return self.async_create_entry(data={})

    async def async_step_join(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Edit the join."""
        if self._is_outdated():
            return self.async_abort(reason="outdated")
        form: RepairsFlowResult = await self._editor.async_step(
            user_input, **self._texts()
        )
        return self.async_create_entry(data={}) if self._editor.answer else form

    def _lacks(self) -> dict[MemberRecord, JoinProblem]:
        return JoinConfig(self.hass, self._entry).problems

    def _texts(self) -> dict[str, str]:
        problems = async_list_problems(self.hass, self._lacks())
        return {"lacks": problems, **chip_names(self._entry)}


class MoveBusFlow(EntryFlow):
    """Moves all entries of a lost bus, as after a backup was restored elsewhere."""

    _lost: Adapter
    # The entries that the form names, each with its address.
    _moving: list[tuple[ConfigEntry, int]]
    _buses: dict[Adapter, str]

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Look for the chips on every bus, without sending data to anything."""
        self._lost = lost = adapter_of(self._entry)
        self._moving = self._places()
        candidates = await async_list_buses(self.hass)
        with suppress(BusError, InputError):
            # The list leaves out a machine's own buses, unless the user insists.
            if lost.path not in {bus.path for bus in candidates}:
                adapter = await async_get_buses(self.hass).async_describe(lost.path)
                candidates[adapter] = lost.path
        self._buses = {}
        async with async_powering(self.hass, self._enabled()):
            for adapter, label in candidates.items():
                with suppress(BusError, InputError):
                    self._check_room(adapter)
                    if (is_there := await self._async_probe(adapter)) is not False:
                        self._buses[adapter] = label if is_there else f"{label} (?)"
        if not self._buses:
            return self.async_abort(
                reason="not_found", description_placeholders=self._texts()
            )
        return await self.async_step_bus()

    async def async_step_bus(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Choose among the buses where they answer."""
        feedback = Feedback(**self._texts())
        if user_input is not None and not self._has_changed():
            with feedback.on(CONF_BUS):
                adapter = await self._async_check(user_input.get(CONF_BUS), feedback)
                if not self._has_changed():
                    for entry, _ in self._moving:
                        async_move_entry(self.hass, entry, adapter_data(adapter))
                    return self.async_create_entry(data={})
        if self._has_changed():
            return self.async_abort(reason="outdated")
        # A guess could start writing to the wrong part, unless a chip can prove itself.
        # The frontend would fill in a required field by itself.
        first, *others = self._buses
        is_provable = any(_model(entry).is_readable for entry in self._enabled())
        default = first.path if is_provable and not others else vol.UNDEFINED
        field = vol.Optional(CONF_BUS, default=default)
        schema = vol.Schema({field: bus_choice(self._buses)})
        return feedback.show(self, "bus", schema, user_input)

    async def _async_probe(self, adapter: Adapter) -> bool | None:
        """Return whether the chips seem to be on a bus, or None if asking is unsafe."""
        is_there: bool | None = True
        async with async_get_buses(self.hass).borrow(adapter) as worker:
            for entry in self._enabled():
                model, address = _model(entry), entry.data[CONF_ADDRESS]
                found = await worker.call(partial(answers, worker, model, address))
                if found is False and (model.is_readable or entry is self._entry):
                    return False
                if found is None:
                    is_there = None
        return is_there

    async def _async_check(self, path: str | None, feedback: Feedback) -> Adapter:
        """Return the chosen bus, if every chip passes as it would when added."""
        if not path:
            raise InputError("bus_not_picked")
        buses = async_get_buses(self.hass)
        adapter = await buses.async_describe(path)
        self._check_room(adapter)
        async with (
            async_powering(self.hass, self._enabled()),
            buses.borrow(adapter) as worker,
        ):
            for entry in self._enabled():
                feedback.placeholders["checked"] = excerpt(entry.title)
                address = entry.data[CONF_ADDRESS]
                await worker.call(partial(check_chip, worker, _model(entry), address))
        self._check_room(adapter)
        return adapter

    def _check_room(self, adapter: Adapter) -> None:
        taken = async_taken_addresses(self.hass, adapter)
        if clashes := taken.intersection(address for _, address in self._moving):
            raise InputError("address_configured", value=format_address(min(clashes)))

    def _has_changed(self) -> bool:
        return self._is_outdated() or self._moving != self._places()

    def _places(self) -> list[tuple[ConfigEntry, int]]:
        entries = async_entries_on(self.hass, self._lost)
        return [(entry, entry.data[CONF_ADDRESS]) for entry in entries]

    def _enabled(self) -> list[ConfigEntry]:
        """Return the entries to check. A disabled one's part may have been swapped."""
        return [entry for entry, _ in self._moving if not entry.disabled_by]

    def _texts(self) -> dict[str, str]:
        return {
            "bus": escape_markdown(excerpt(self._lost.path)),
            "chips": ", ".join(chip_names(entry)["chip"] for entry, _ in self._moving),
            **chip_names(self._entry),
        }


def _model(entry: ConfigEntry) -> type[Chip]:
    return MODELS[entry.data[CONF_MODEL]]
