"""The config flow's warning about a chip whose identity differs only in unused bits."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_ADDRESS
from homeassistant.helpers.selector import BooleanSelector

from ..buses.workers import async_get_buses
from ..driver.bus.adapters import Adapter
from ..driver.check import check_chip
from ..driver.chips import MODELS
from ..driver.chips.base import IGNORE_UNUSED_BITS
from ..driver.chips.identity import UnusedBitsError
from ..driver.errors import InputError
from ..driver.parse import format_address
from ..forms import Feedback
from ..storage.config import adapter_of
from ..texts import async_load_translations, async_translate
from .bus_fields import async_describe_neighbours

_CONF_IS_SURE = "is_sure"

# An adapter's key, an address and a model.
type _Place = tuple[str, int, str]
type _NextStep = Callable[[], Awaitable[ConfigFlowResult]]


class IdentitySteps(ConfigFlow):
    """Checks a chip's identity, and lets the user go on if only unused bits differ.

    A step calls `async_check_identity`. While `needs_identity_warning` is true, the
    step must pass through `async_warn_of_identity` before it saves or writes anything.
    """

    _accepted: _Place | None = None
    _unaccepted: tuple[_Place, UnusedBitsError] | None = None
    _after_warning: _NextStep

    @property
    def needs_identity_warning(self) -> bool:
        """Return whether the user has yet to accept the chip that was checked last."""
        return self._unaccepted is not None

    async def async_check_identity(
        self, adapter: Adapter, model: str, address: int, moving: ConfigEntry | None
    ) -> dict[str, Any]:
        """Return what the entry's data must hold about the chip's identity.

        This raises BusError if the chip is absent, or is surely another part. `moving`
        is the entry that is being reconfigured.
        """
        place, self._unaccepted = (adapter.key, address, model), None
        was_ignoring = False
        if moving and moving.data.get(IGNORE_UNUSED_BITS):
            # Other parts share another address, so a move needs the warning again.
            was_ignoring = True
            if place == (adapter_of(moving).key, moving.data[CONF_ADDRESS], model):
                self._accepted = place
        try:
            async with async_get_buses(self.hass).borrow(adapter) as worker:
                await worker.call(partial(check_chip, worker, MODELS[model], address))
        except UnusedBitsError as error:
            if place != self._accepted:
                self._unaccepted = place, error
            return {IGNORE_UNUSED_BITS: True}
        return {IGNORE_UNUSED_BITS: False} if was_ignoring else {}

    async def async_warn_of_identity(self, next_step: _NextStep) -> ConfigFlowResult:
        """Go to `next_step`, after the warning if the chip needs one."""
        if not self.needs_identity_warning:
            return await next_step()
        self._after_warning = next_step
        return await self.async_step_identity()

    async def async_step_identity(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show what the chip answered, and which other parts use its address."""
        assert self._unaccepted is not None
        place, error = self._unaccepted
        if user_input and user_input[_CONF_IS_SURE]:
            self._accepted = place
            return await self._after_warning()

        _, address, model = place
        await async_load_translations(self.hass)
        feedback = Feedback(
            model=MODELS[model].name,
            address=format_address(address),
            neighbours=self._describe_other_parts(address, model),
            **error.details,
        )
        if user_input is not None:
            feedback.add(_CONF_IS_SURE, InputError("identity_not_accepted"))
        field = vol.Required(_CONF_IS_SURE, default=False)
        schema = vol.Schema({field: BooleanSelector()})
        return feedback.show(self, "identity", schema, user_input)

    def _describe_other_parts(self, address: int, model: str) -> str:
        """Return a Markdown list of the other parts and models that use an address."""
        lines = async_describe_neighbours(self.hass, [address]).splitlines()
        lines += [
            f"- {other.name}"
            for key, other in MODELS.items()
            if key != model and address in other.addresses
        ]
        return "\n".join(lines) or f"- {async_translate(self.hass, 'none')}"
