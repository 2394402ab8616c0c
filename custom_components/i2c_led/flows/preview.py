"""Light a chip for a form, whether or not it has an entry yet."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from typing import override

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..buses.listeners import async_guard_address
from ..buses.workers import async_get_buses
from ..chip.coordinator import ChipEntry
from ..const import LAYER_TEST
from ..driver.bus.adapters import Adapter
from ..driver.chips.base import Chip
from ..driver.errors import BusError, Cause, InputError
from ..driver.owner import ChipOwner
from ..driver.parse import format_address
from ..driver.render.blinker import DialogBlinker
from ..driver.render.layer import Layer
from ..storage.config import ChipConfig, async_taken_addresses

# Nothing else would darken a chip without an entry, so a silent one is waited for.
_PARTING_SECONDS = 30


class ChipPreview(ABC):
    """Shows one dialog's picture over a chip's own. Lighting it may raise BusError."""

    def __init__(self, chip: Chip) -> None:
        """Initialize the lamp without lighting anything."""
        self.chip = chip
        self.is_closed = False
        # A dialog can be closed at any moment, even while it is lighting the chip.
        self._lock = asyncio.Lock()

    @property
    def is_lit(self) -> bool:
        """Return whether its picture is still up, and no command or reload took it."""
        if (owner := self._owner) is None:
            return False
        layer = owner.pipeline.layers[LAYER_TEST]
        return self._is_mine(layer) and layer.is_active(owner.worker.clock.now())

    @property
    def outages(self) -> int:
        """Return how often the chip has been out."""
        return self._owner.controller.health.outages if self._owner else 0

    async def async_change_layer(self, change: Callable[[Layer, float], Layer]) -> None:
        """Show a blinker above all other layers, until it or a command ends."""

        def as_mine(layer: Layer, now: float) -> Layer:
            return DialogBlinker(**vars(change(layer, now)), lit_by=self)

        async with self._lock:
            await (await self._async_open()).pipeline.change(LAYER_TEST, as_mine)

    async def async_find_open(self) -> Sequence[int]:
        """Return the outputs that seem to have no LED."""
        async with self._lock:
            return await (await self._async_open()).find_open()

    async def async_heal(self) -> bool:
        """Mend the picture, as after a power cut. Return whether the chip answered."""
        async with self._lock:
            with suppress(BusError):
                if owner := self._owner:
                    await owner.poll()
                    return True
        return False

    async def async_darken(self, *, at_once: bool = False) -> None:
        """Give the chip its own picture back. At once, a silent one is not awaited."""
        async with self._lock:
            if (owner := self._owner) and self._is_mine(
                owner.pipeline.layers[LAYER_TEST]
            ):
                await owner.pipeline.force(
                    LAYER_TEST, lambda top, _: Layer() if self._is_mine(top) else top
                )

    async def async_close(self, *, at_once: bool = False) -> None:
        """Darken the lamp for good."""
        self.is_closed = True
        await self.async_darken(at_once=at_once)

    @property
    @abstractmethod
    def _owner(self) -> ChipOwner | None:
        """Return the chip's owner, if it has one that this lamp may use."""

    async def _async_open(self) -> ChipOwner:
        if self.is_closed or (owner := self._owner) is None:
            raise BusError(Cause.NO_ANSWER)
        return owner

    def _is_mine(self, layer: Layer) -> bool:
        return isinstance(layer, DialogBlinker) and layer.lit_by is self


class LoadedChipPreview(ChipPreview):
    """The chip of an entry, which may reload meanwhile."""

    def __init__(self, entry: ChipEntry) -> None:
        """Initialize the lamp."""
        super().__init__(ChipConfig(entry).chip)
        self._entry = entry

    @property
    @override
    def _owner(self) -> ChipOwner | None:
        is_loaded = self._entry.state is ConfigEntryState.LOADED
        return self._entry.runtime_data.owner if is_loaded else None


class NewChipPreview(ChipPreview):
    """A chip without an entry. It is dark before and after, and owned only between."""

    def __init__(
        self, hass: HomeAssistant, adapter: Adapter, address: int, chip: Chip
    ) -> None:
        """Initialize the lamp."""
        super().__init__(chip)
        self._hass, self._adapter, self._address = hass, adapter, address
        self._exits = AsyncExitStack()
        self._held: ChipOwner | None = None
        self._wait_until = 0.0

    @override
    async def async_darken(self, *, at_once: bool = False) -> None:
        clock = async_get_buses(self._hass).clock
        self._wait_until = 0 if at_once else clock.now() + _PARTING_SECONDS
        await super().async_darken()
        # Only a poll mends a power cut, after which a chip may light all its loads.
        while self._owner and not self.is_lit and not await self.async_heal():
            if clock.now() > self._wait_until:
                break
            await clock.sleep(1)
        async with self._lock:
            if not self.is_lit:
                self._held = None
                await self._exits.aclose()

    @property
    @override
    def _owner(self) -> ChipOwner | None:
        return None if self._is_taken() else self._held

    @override
    async def _async_open(self) -> ChipOwner:
        if self._is_taken():
            raise InputError("address_configured", value=format_address(self._address))
        if self._held is None and not self.is_closed:
            hass, exits = self._hass, self._exits
            worker = await async_get_buses(hass).async_get_worker(self._adapter)
            layers = {LAYER_TEST: Layer()}
            self._held = ChipOwner(self.chip, worker, self._address, layers)
            exits.callback(async_guard_address(hass, self._held, self._adapter))
            exits.push_async_callback(self._held.close)
            signal = SIGNAL_CONFIG_ENTRY_CHANGED
            exits.callback(async_dispatcher_connect(hass, signal, self._async_yield))
            exits.callback(
                hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_stop)
            )
        return await super()._async_open()

    async def _async_stop(self, _: Event) -> None:
        await self.async_close(at_once=True)

    async def _async_yield(self, *_: object) -> None:
        """Let go, without a write, of a chip that another flow has set up."""
        if self._is_taken():
            await self.async_darken()

    def _is_taken(self) -> bool:
        return self._address in async_taken_addresses(self._hass, self._adapter)
