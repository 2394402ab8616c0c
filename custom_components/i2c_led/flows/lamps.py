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
from ..coordinator import I2cLedConfigEntry, I2cLedCoordinator
from ..driver.bus.adapters import Adapter
from ..driver.chips.base import Chip
from ..driver.controller import Controller
from ..driver.errors import BusError, Cause, InputError
from ..driver.faults import find_open
from ..driver.guide.question import SLIDE_SECONDS
from ..driver.parse import format_address
from ..driver.render.blinker import Blinker
from ..driver.render.layer import Layer
from ..driver.stage import Change, Stage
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

    @abstractmethod
    async def async_change(self, change: Change[Layer]) -> None:
        """Change the layer above all others."""

    @abstractmethod
    async def async_find_open(self) -> list[int]:
        """Return the outputs that seem to have no LED."""

    @abstractmethod
    async def async_close(self) -> None:
        """Give the chip its own picture back."""


class EntryLamp(Lamp):
    """The chip of an entry, which may reload meanwhile."""

    def __init__(self, entry: I2cLedConfigEntry) -> None:
        """Initialize the lamp."""
        super().__init__(ChipConfig(entry).chip)
        self._entry = entry

    @property
    def _coordinator(self) -> I2cLedCoordinator:
        if self._entry.state is not ConfigEntryState.LOADED:
            raise BusError(Cause.NO_ANSWER)
        return self._entry.runtime_data

    @override
    async def async_change(self, change: Change[Layer]) -> None:
        await self._coordinator.stage.change(LAYER_TEST, change)

    @override
    async def async_find_open(self) -> list[int]:
        coordinator = self._coordinator
        async with coordinator.detector, coordinator.stage.lock:
            return await find_open(coordinator.controller, coordinator.worker)

    @override
    async def async_close(self) -> None:
        with suppress(BusError):
            await self._coordinator.stage.clear(LAYER_TEST)


class BareLamp(Lamp):
    """A chip without an entry. It is dark before and after."""

    def __init__(
        self, hass: HomeAssistant, adapter: Adapter, address: int, chip: Chip
    ) -> None:
        """Initialize the lamp."""
        super().__init__(chip)
        self._hass, self._adapter, self._address = hass, adapter, address
        self._exits = AsyncExitStack()
        self._stage: Stage | None = None

    @override
    async def async_change(self, change: Change[Layer]) -> None:
        await (await self._async_open()).change(LAYER_TEST, change)

    @override
    async def async_find_open(self) -> list[int]:
        await self._async_open()
        return await find_open(self._controller, self._worker)

    @override
    async def async_close(self, _: Event | None = None) -> None:
        if stage := self._stage:
            self._stage = None
            async with self._exits:
                if not self._is_taken():
                    await stage.clear(LAYER_TEST)

    async def _async_open(self) -> Stage:
        if self._is_taken():
            await self.async_close()
            raise InputError("address_configured", value=format_address(self._address))
        if self._stage is None:
            borrowed = async_get_buses(self._hass).borrow(self._adapter)
            self._worker = worker = await self._exits.enter_async_context(borrowed)
            port = worker.port(self._address)
            self._controller = Controller(self.chip, port, worker.clock, is_new=True)
            layers = {LAYER_TEST: Layer()}
            self._stage = Stage(self._controller, worker, layers, lambda: None)
            worker.add(self._controller)
            self._exits.callback(worker.remove, self._controller)
            self._exits.callback(
                async_dispatcher_connect(
                    self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_yield
                )
            )
            self._exits.callback(
                self._hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self.async_close)
            )
        return self._stage

    async def _async_yield(self, *_: object) -> None:
        """Let go of a chip that another flow has set up."""
        if self._is_taken():
            await self.async_close()

    def _is_taken(self) -> bool:
        return self._address in async_taken_addresses(self._hass, self._adapter)
