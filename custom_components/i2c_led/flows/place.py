"""Check where a chip is, for a new entry or for one that moves."""

from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.helpers.selector import TextSelector

from ..buses.workers import async_get_buses
from ..const import CONF_BUS
from ..driver.bus.adapters import Adapter
from ..driver.check import check_chip
from ..driver.chips import MODELS
from ..driver.errors import InputError
from ..driver.parse import format_address
from ..forms import Feedback, Snapshot, entry_or_abort
from ..joins.config import is_join
from ..joins.flow import JoinSteps
from ..storage.config import adapter_data, adapter_of, async_taken_addresses, is_chip
from ..supply.sharing import async_powering
from .bus_fields import async_list_buses, bus_fields, read_address, read_bus
from .edits import async_move_entry


class PlaceSteps(JoinSteps):
    """The part of the config flow that settles a bus and an address."""

    _adapter: Adapter
    # The entry's data so far.
    _data: dict[str, Any]
    _snapshot = Snapshot()

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Move a chip to another bus or address, or edit a join."""
        entry, feedback = (
            entry_or_abort(self.hass, self._reconfigure_entry_id),
            Feedback(),
        )
        if is_join(entry):
            return await self.async_step_join()
        if not is_chip(entry):
            return self.async_abort(reason="unknown_model")
        if user_input is not None:
            with feedback.on(CONF_BUS):
                await self._async_choose_bus(user_input)
                with feedback.on(CONF_ADDRESS):
                    model = entry.data[CONF_MODEL]
                    address = read_address(user_input, model)
                    async with async_powering(self.hass, [entry]):
                        await self._async_choose_chip(model, address, entry)
            # Only now, since the entry may also change while the bus is asked.
            entry_or_abort(self.hass, entry.entry_id)
            user_input = self._snapshot.check(_place(entry), user_input, feedback)
            if not feedback.errors:
                async_move_entry(self.hass, entry, self._data)
                return self.async_abort(reason="reconfigure_successful")

        fields = bus_fields(await async_list_buses(self.hass), adapter_of(entry))
        shown = format_address(entry.data[CONF_ADDRESS])
        fields[vol.Required(CONF_ADDRESS, default=shown)] = TextSelector()
        self._snapshot = Snapshot(_place(entry), schema := vol.Schema(fields))
        return feedback.show(self, "reconfigure", schema, user_input)

    async def _async_choose_bus(self, user_input: dict[str, Any]) -> None:
        buses = async_get_buses(self.hass)
        self._adapter = await buses.async_describe(read_bus(user_input))

    async def _async_choose_chip(
        self, model: str, address: int, moving: ConfigEntry | None = None
    ) -> None:
        def check_free() -> None:
            if address in async_taken_addresses(self.hass, self._adapter, moving):
                raise InputError("address_configured", value=format_address(address))

        check_free()
        async with async_get_buses(self.hass).borrow(self._adapter) as worker:
            await worker.call(partial(check_chip, worker, MODELS[model], address))
        check_free()  # Another dialog may have been quicker.
        self._data = {CONF_MODEL: model, CONF_ADDRESS: address}
        self._data |= adapter_data(self._adapter)


def _place(entry: ConfigEntry) -> tuple[str, int]:
    return entry.data[CONF_BUS], entry.data[CONF_ADDRESS]
