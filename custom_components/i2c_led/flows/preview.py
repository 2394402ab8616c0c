"""Light a chip's LEDs while a dialog is open, so that the user can identify them.

A preview is a layer above the chip's own lights. `LoadedChipPreview` adds it to the
chip of a loaded entry, and `NewChipPreview` drives a chip that has no entry yet.
`QuestionDisplay` keeps the wiring guide's current question lit through a preview, and
tells whether the user could see the question.
"""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from datetime import datetime
from typing import override
from weakref import WeakValueDictionary

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ..buses.workers import async_get_buses, async_guard_address
from ..chip.coordinator import ChipEntry
from ..const import DOMAIN, LAYER_TEST
from ..driver.bus.adapters import Adapter
from ..driver.chips.base import Chip
from ..driver.errors import BusError, Cause
from ..driver.guide.question import SLIDE_SECONDS
from ..driver.owner import ChipOwner
from ..driver.render.fixture import Fixture
from ..driver.render.layer import Blinker, DialogBlinker, Layer
from ..lights.commands import gentle_level
from ..storage.config import ChipConfig, async_taken_addresses
from .bus_fields import async_check_addresses_free

# How many seconds to keep trying to darken a chip that has no entry and does not
# answer. Nothing else would turn its LEDs off later.
_DARKEN_TIMEOUT = 30

# How many seconds a question stays lit. Closing the browser does not end a flow.
_QUESTION_TIMEOUT = 600
# The chip is polled more often than an entry would poll it. After a power cut the
# question must return quickly, or the user would answer that nothing is lit.
_POLL_SECONDS = 2
# The display of each chip's running guide, by the chip's bus and address.
_DISPLAYS = HassKey[WeakValueDictionary[tuple[str, int], "QuestionDisplay"]](
    f"{DOMAIN}_guides"
)


class ChipPreview(ABC):
    """One dialog's preview on a chip. Showing the preview may raise BusError."""

    def __init__(self, chip: Chip) -> None:
        """Initialize the preview without lighting anything."""
        self.chip = chip
        self.is_closed = False
        # The chip's lights, whose balance and `max_output` the preview keeps to.
        self._lights: Sequence[Fixture] = ()
        # The dialog can be closed at any moment, even during a write to the chip. The
        # lock makes the darkening wait for that write.
        self._lock = asyncio.Lock()

    @property
    def is_lit(self) -> bool:
        """Return whether the preview still shows.

        It ends when its time is up, and at a command, a reload or another preview.
        """
        if (owner := self._owner) is None:
            return False
        layer = owner.pipeline.layers[LAYER_TEST]
        return self._is_own_layer(layer) and layer.is_active(owner.worker.clock.now())

    @property
    def outages(self) -> int:
        """Return how many outages the chip has had."""
        return self._owner.controller.health.outages if self._owner else 0

    async def async_change_layer(self, change: Callable[[Layer, float], Layer]) -> None:
        """Show the blinker that `change` returns, until it ends or a command comes."""

        def own_layer(layer: Layer, now: float) -> Layer:
            fields = dict(vars(change(layer, now)))
            fields["fixtures"] = self._lights
            return DialogBlinker(**fields, lit_by=self)

        async with self._lock:
            owner = await self._async_get_owner()
            await owner.pipeline.change(LAYER_TEST, own_layer)

    async def async_find_open_outputs(self) -> Sequence[int]:
        """Return the outputs on which the chip detects no LED."""
        async with self._lock:
            return await (await self._async_get_owner()).find_open()

    async def async_poll(self) -> bool:
        """Poll the chip, and return whether it answered.

        A poll rewrites the registers, which restores the preview after a power cut.
        """
        async with self._lock:
            with suppress(BusError):
                if owner := self._owner:
                    await owner.poll()
                    return True
        return False

    async def async_darken(self, *, no_wait: bool = False) -> None:
        """Remove the preview, so that the chip shows its own lights again.

        `no_wait` stops a `NewChipPreview` from waiting for a chip that does not answer.
        """
        async with self._lock:
            owner = self._owner
            if owner and self._is_own_layer(owner.pipeline.layers[LAYER_TEST]):
                # Another dialog may replace the layer before this change is applied.
                await owner.pipeline.force(
                    LAYER_TEST,
                    lambda top, _: Layer() if self._is_own_layer(top) else top,
                )

    async def async_close(self, *, no_wait: bool = False) -> None:
        """Remove the preview, and refuse to show it again."""
        self.is_closed = True
        await self.async_darken(no_wait=no_wait)

    @property
    @abstractmethod
    def _owner(self) -> ChipOwner | None:
        """Return the chip's owner, or None while the preview may not use the chip."""

    async def _async_get_owner(self) -> ChipOwner:
        """Return the chip's owner in order to light the chip, or raise BusError."""
        if self.is_closed or (owner := self._owner) is None:
            raise BusError(Cause.NO_ANSWER)
        return owner

    def _is_own_layer(self, layer: Layer) -> bool:
        return isinstance(layer, DialogBlinker) and layer.lit_by is self


class LoadedChipPreview(ChipPreview):
    """A preview on the chip of an entry, which may reload while the dialog is open."""

    def __init__(self, entry: ChipEntry) -> None:
        """Initialize the preview without lighting anything."""
        config = ChipConfig(entry)
        super().__init__(config.chip)
        self._lights = tuple(config.fixtures.values())
        self._entry = entry

    @property
    @override
    def _owner(self) -> ChipOwner | None:
        is_loaded = self._entry.state is ConfigEntryState.LOADED
        return self._entry.runtime_data.owner if is_loaded else None


class NewChipPreview(ChipPreview):
    """A preview on a chip that has no entry.

    It creates a `ChipOwner` of its own when it first uses the chip, and closes that
    owner once the chip is dark again.
    """

    def __init__(
        self, hass: HomeAssistant, adapter: Adapter, address: int, chip: Chip
    ) -> None:
        """Initialize the preview without lighting anything."""
        super().__init__(chip)
        self._hass, self._adapter, self._address = hass, adapter, address
        self._cleanup = AsyncExitStack()
        self._temporary_owner: ChipOwner | None = None
        self._darken_deadline = 0.0

    @override
    async def async_darken(self, *, no_wait: bool = False) -> None:
        clock = async_get_buses(self._hass).clock
        self._darken_deadline = 0 if no_wait else clock.now() + _DARKEN_TIMEOUT
        await super().async_darken()
        # After a power cut, a chip may light all its LEDs until a poll rewrites its
        # registers. So keep the owner until one poll has succeeded.
        while self._owner and not self.is_lit and not await self.async_poll():
            if clock.now() > self._darken_deadline:
                break
            await clock.sleep(1)
        async with self._lock:
            if not self.is_lit:
                self._temporary_owner = None
                await self._cleanup.aclose()

    @property
    @override
    def _owner(self) -> ChipOwner | None:
        return None if self._has_entry() else self._temporary_owner

    @override
    async def _async_get_owner(self) -> ChipOwner:
        async_check_addresses_free(self._hass, self._adapter, [self._address])
        if self._temporary_owner is None and not self.is_closed:
            hass, cleanup = self._hass, self._cleanup
            worker = await async_get_buses(hass).async_get_worker(self._adapter)
            layers = {LAYER_TEST: Layer()}
            self._temporary_owner = ChipOwner(self.chip, worker, self._address, layers)
            cleanup.callback(
                async_guard_address(hass, self._temporary_owner, self._adapter)
            )
            cleanup.push_async_callback(self._temporary_owner.close)
            cleanup.callback(
                async_dispatcher_connect(
                    hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
                )
            )
            cleanup.callback(
                hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_stop)
            )
        return await super()._async_get_owner()

    async def _async_stop(self, _: Event) -> None:
        await self.async_close(no_wait=True)

    async def _async_entry_changed(self, *_: object) -> None:
        """Release the chip without a write if another flow has given it an entry."""
        if self._has_entry():
            await self.async_darken()

    def _has_entry(self) -> bool:
        return self._address in async_taken_addresses(self._hass, self._adapter)


class QuestionDisplay:
    """Shows a question's slides as a preview. A chip has one such display at a time."""

    def __init__(self, hass: HomeAssistant, preview: ChipPreview) -> None:
        """Initialize the display without lighting anything."""
        self.preview = preview
        self._hass = hass
        self._poll_job = HassJob(self._async_poll, cancel_on_shutdown=True)
        self._cancel_poll: CALLBACK_TYPE = lambda: None
        # The chip's count of outages when the question was lit, or None if that failed.
        self._outages_when_lit: int | None = None

    async def async_take_over(self, adapter: Adapter, address: int) -> None:
        """End any other guide on this chip, such as one left by a reloaded tab."""
        displays = self._hass.data.setdefault(_DISPLAYS, WeakValueDictionary())
        earlier = displays.get((adapter.key, address))
        displays[adapter.key, address] = self
        if earlier:
            await earlier.async_close(no_wait=True)

    async def async_find_open_outputs(self) -> Sequence[int]:
        """Return the outputs on which the chip detects no LED, or raise BusError."""
        try:
            return await self.preview.async_find_open_outputs()
        finally:
            self._async_schedule_poll()

    async def async_show(self, slides: Sequence[Sequence[int]]) -> None:
        """Light each slide's channels in turn at a low level, or raise BusError."""
        self._cancel_poll()
        chip, self._outages_when_lit = self.preview.chip, None
        level, channels = gentle_level(chip), tuple(range(chip.channels))
        levels = [
            [level * (channel in slide) for channel in channels] for slide in slides
        ]
        try:
            await self.preview.async_change_layer(
                lambda _, now: Blinker(
                    channels, levels, now, _QUESTION_TIMEOUT, SLIDE_SECONDS
                )
            )
        finally:
            self._async_schedule_poll()
        self._outages_when_lit = self.preview.outages

    async def async_was_seen(self, *, may_mean_dark: bool) -> bool:
        """Return whether the question was lit when the user answered it.

        A chip without power is dark too. So an answer that `may_mean_dark` only counts
        if the chip answers now, and has had no outage since the question was lit.
        """
        preview = self.preview
        if self._outages_when_lit is None or not preview.is_lit:
            return False
        return not may_mean_dark or (
            await preview.async_poll() and preview.outages == self._outages_when_lit
        )

    async def async_close(self, *, no_wait: bool = False) -> None:
        """Stop polling, and close the preview."""
        self._cancel_poll()
        await self.preview.async_close(no_wait=no_wait)

    @callback
    def _async_schedule_poll(self) -> None:
        self._cancel_poll()
        if not self.preview.is_closed:
            self._cancel_poll = async_call_later(
                self._hass, _POLL_SECONDS, self._poll_job
            )

    async def _async_poll(self, _: datetime) -> None:
        """Poll the chip while the question is lit, and release the chip afterwards."""
        if self.preview.is_lit:
            await self.preview.async_poll()
            self._async_schedule_poll()
        else:
            await self.preview.async_darken()
