"""The flows behind repair notices."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_ADDRESS, CONF_MODEL
from homeassistant.core import HomeAssistant

from .buses.workers import async_get_buses
from .const import CONF_BUS
from .driver.bus.adapters import Adapter
from .driver.check import answers, check_chip
from .driver.chips import MODELS
from .driver.chips.base import DEFAULT_VOLTS, LED_VOLTS
from .driver.errors import BusError, InputError, excerpt
from .flows.bus_fields import async_list_buses, bus_choice
from .flows.chip_fields import volts_fields
from .flows.edits import async_move_entry
from .flows.feedback import Feedback
from .notices.issues import Notice
from .notices.texts import escape_markdown
from .storage.config import (
    adapter_data,
    adapter_of,
    async_entries_on,
    async_taken_addresses,
    chip_label,
)

if TYPE_CHECKING:  # Older releases lack it.
    from homeassistant.components.repairs import RepairsFlowResult


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a notice."""
    entry = hass.config_entries.async_get_known_entry(data[ATTR_CONFIG_ENTRY_ID])
    return VoltagesFlow(entry) if issue_id.endswith(Notice.HEAT) else MoveBusFlow(entry)


class VoltagesFlow(RepairsFlow):
    """Completes an entry that was stored without its voltages."""

    def __init__(self, entry: ConfigEntry) -> None:
        """Initialize the flow."""
        self._entry = entry

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form. The input here is the notice's, not the user's."""
        return await self.async_step_voltages()

    async def async_step_voltages(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Ask for the two voltages."""
        entry = self._entry
        model = MODELS[entry.data[CONF_MODEL]]
        feedback = Feedback(chip=chip_label(entry.data))
        schema = vol.Schema(volts_fields(model, DEFAULT_VOLTS))
        if user_input is not None and feedback.accepts(schema, user_input):
            with feedback.on(LED_VOLTS):
                options = entry.options | user_input
                model.budget_for(options)
                self.hass.config_entries.async_update_entry(entry, options=options)
                return self.async_create_entry(data={})
        return feedback.show(self, "voltages", schema, user_input)


class MoveBusFlow(RepairsFlow):
    """Moves all entries of a lost bus, as after a backup was restored elsewhere."""

    _buses: dict[Adapter, str]

    def __init__(self, entry: ConfigEntry) -> None:
        """Initialize the flow."""
        self._entry = entry
        self._chip = MODELS[entry.data[CONF_MODEL]], entry.data[CONF_ADDRESS]

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Look for the chip on every bus, without sending data to anything."""
        hass, buses = self.hass, async_get_buses(self.hass)
        self._moving = async_entries_on(hass, adapter_of(self._entry))
        addresses = {entry.data[CONF_ADDRESS] for entry in self._moving}
        candidates = await async_list_buses(hass)
        with suppress(BusError, InputError):
            # The list leaves out a machine's own buses, unless the user insists.
            path = self._entry.data[CONF_BUS]
            if path not in {bus.path for bus in candidates}:
                candidates[await buses.async_describe(path)] = path
        self._buses = {}
        for adapter, label in candidates.items():
            if addresses.isdisjoint(async_taken_addresses(hass, adapter)):
                with suppress(BusError):
                    async with buses.borrow(adapter) as worker:
                        found = await worker.call(partial(answers, worker, *self._chip))
                    if found is not False:
                        self._buses[adapter] = label if found else f"{label} (?)"
        if not self._buses:
            return self.async_abort(
                reason="not_found", description_placeholders=self._texts()
            )
        return await self.async_step_bus()

    async def async_step_bus(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Choose among the buses where it answers."""
        feedback, buses = Feedback(**self._texts()), async_get_buses(self.hass)
        if user_input is not None:
            with feedback.on(CONF_BUS):
                adapter = await buses.async_describe(user_input[CONF_BUS])
                async with buses.borrow(adapter) as worker:
                    await worker.call(partial(check_chip, worker, *self._chip))
                for entry in async_entries_on(self.hass, adapter_of(self._entry)):
                    async_move_entry(self.hass, entry, adapter_data(adapter))
                return self.async_create_entry(data={})
        # Where there is a choice, a guess could start writing to the wrong part.
        first, *others = self._buses
        field = vol.Required(CONF_BUS, default=vol.UNDEFINED if others else first.path)
        schema = vol.Schema({field: bus_choice(self._buses)})
        return feedback.show(self, "bus", schema, user_input)

    def _texts(self) -> dict[str, str]:
        return {
            "bus": escape_markdown(excerpt(self._entry.data[CONF_BUS])),
            "chip": chip_label(self._entry.data),
            "chips": ", ".join(chip_label(entry.data) for entry in self._moving),
        }
