"""Light a chip for a form, whether or not it has an entry yet."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress
from typing import override

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..buses.workers import async_get_buses
from ..const import LAYER_TEST
from ..coordinator import I2cLedConfigEntry
from ..driver.bus.adapters import Adapter
from ..driver.chips.base import Chip
from ..driver.errors import BusError, Cause, InputError
from ..driver.guide.question import SLIDE_SECONDS
from ..driver.owner import ChipOwner
from ..driver.parse import format_address
from ..driver.render.blinker import Blinker
from ..driver.render.layer import Layer
from ..driver.stage import Change
from ..lights.identify import gentle_level
from ..storage.config import ChipConfig, async_taken_addresses

# A browser that is closed does not end its flow.
_PATIENCE = 600


class Lamp(ABC):
    """Its methods raise BusError, but for `async_close`."""

    def __init__(self, chip: Chip) -> None:
        """Initialize the lamp without lighting anything."""
        self.chip = chip

    async def async_show(self, slides: Sequence[Sequence[int]]) -> None:
        """Light channels gently, slide after slide, with all others dark."""
        level, every = gentle_level(self.chip), tuple(range(self.chip.channels))
        pictures = [[level * (c in slide) for c in every] for slide in slides]
        await self.async_change(
            lambda _, now: Blinker(every, pictures, now, _PATIENCE, SLIDE_SECONDS)
        )

    async def async_change(self, change: Change[Layer]) -> None:
        """Change the layer above all others."""
        await (await self._async_get_owner()).stage.change(LAYER_TEST, change)

    async def async_find_open(self) -> list[int]:
        """Return the outputs that seem to have no LED."""
        return await (await self._async_get_owner()).find_open()

    @abstractmethod
    async def async_close(self) -> None:
        """Give the chip its own picture back."""

    @abstractmethod
    async def _async_get_owner(self) -> ChipOwner:
        """Return the chip's owner."""


class EntryLamp(Lamp):
    """The chip of an entry, which may reload meanwhile."""

    def __init__(self, entry: I2cLedConfigEntry) -> None:
        """Initialize the lamp."""
        super().__init__(ChipConfig(entry).chip)
        self._entry = entry

    @override
    async def async_close(self) -> None:
        with suppress(BusError):
            await (await self._async_get_owner()).stage.clear(LAYER_TEST)

    @override
    async def _async_get_owner(self) -> ChipOwner:
        if self._entry.state is not ConfigEntryState.LOADED:
            raise BusError(Cause.NO_ANSWER)
        return self._entry.runtime_data.owner


class BareLamp(Lamp):
    """A chip without an entry. It is dark before and after."""

    def __init__(
        self, hass: HomeAssistant, adapter: Adapter, address: int, chip: Chip
    ) -> None:
        """Initialize the lamp."""
        super().__init__(chip)
        self._hass, self._adapter, self._address = hass, adapter, address
        self._exits = AsyncExitStack()
        self._owner: ChipOwner | None = None

    @override
    async def async_close(self, _: Event | None = None) -> None:
        if owner := self._owner:
            self._owner = None
            async with self._exits:
                if not self._is_taken():
                    await owner.stage.clear(LAYER_TEST)

    @override
    async def _async_get_owner(self) -> ChipOwner:
        if self._is_taken():
            await self.async_close()
            raise InputError("address_configured", value=format_address(self._address))
        if self._owner is None:
            worker = await async_get_buses(self._hass).async_get_worker(self._adapter)
            layers = {LAYER_TEST: Layer()}
            self._owner = ChipOwner(self.chip, worker, self._address, layers)
            self._exits.push_async_callback(self._owner.close)
            self._exits.callback(
                async_dispatcher_connect(
                    self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_yield
                )
            )
            self._exits.callback(
                self._hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self.async_close)
            )
        return self._owner

    async def _async_yield(self, *_: object) -> None:
        """Let go of a chip that another flow has set up."""
        if self._is_taken():
            await self.async_close()

    def _is_taken(self) -> bool:
        return self._address in async_taken_addresses(self._hass, self._adapter)
