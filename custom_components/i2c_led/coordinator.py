"""One chip in Home Assistant: its picture, its poll and its availability."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed
from homeassistant.util.signal_type import SignalType

from .buses.workers import async_get_buses
from .const import DOMAIN, LOGGER, SCAN_INTERVAL
from .driver.bus.worker import BusWorker
from .driver.chips.base import FaultFindingChip
from .driver.controller import Controller
from .driver.delivery import deliver
from .driver.errors import BusError, Cause
from .driver.faults import FaultFinder, Verdicts
from .driver.stage import Change, Stage
from .memory import Memory
from .notices.broken import BrokenLed, async_broken_leds
from .notices.issues import async_notice_broken, async_notice_outage
from .notices.texts import translate_bus_error
from .storage.config import ChipConfig, adapter_data, adapter_of, chip_label

type I2cLedConfigEntry = ConfigEntry[I2cLedCoordinator]

# How long a hung bus may hold up a shutdown.
_PARTING_TIMEOUT = 1


class Sample(NamedTuple):
    """A frame for the sensors. Polls of an effect take none, to spare the recorder."""

    levels: list[float]
    image: bytes


class I2cLedCoordinator(DataUpdateCoordinator[Verdicts]):
    """Each poll mends the picture and, where the chip can, looks for broken LEDs."""

    config_entry: I2cLedConfigEntry
    sample: Sample

    def __init__(
        self,
        hass: HomeAssistant,
        entry: I2cLedConfigEntry,
        worker: BusWorker,
        memory: Memory,
    ) -> None:
        """Initialize the coordinator; its first poll draws the restored picture."""
        self.config = config = ChipConfig(entry)
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=chip_label(entry.data),
            update_interval=SCAN_INTERVAL,
        )
        self.worker = worker
        # Sent when the picture may have changed, but not for each frame.
        self.picture_signal = SignalType[()](f"{DOMAIN}_picture_{entry.entry_id}")
        self.controller = controller = Controller(
            config.chip,
            worker.port(config.address),
            worker.clock,
            is_new=memory.is_blank,
            health=memory.health,
        )
        layers = memory.recall(config, worker.clock.now())
        self.stage = Stage(controller, worker, layers, self._async_committed)
        self._memory = memory
        # From the first picture to the unload. Before that, set-up reports errors.
        self._is_live = False
        memory.async_remember(layers)

        self.broken_leds: list[BrokenLed] = []
        self._finder: FaultFinder | None = None
        # The chip has one detector, for a poll or the LED test.
        self.detector = asyncio.Lock()
        if isinstance(config.chip, FaultFindingChip):
            memory.faults.keep_only(config.used_outputs)
            self._finder = FaultFinder(
                config.chip, controller, worker, memory.faults, config.used_outputs
            )

        from_worker = hass.loop.call_soon_threadsafe
        controller.on_rest = partial(from_worker, self._async_announce_picture)
        controller.on_error = lambda _: from_worker(self._async_follow_health)
        controller.on_return = partial(from_worker, self._async_follow_health)
        worker.acquire()
        worker.add(controller)
        entry.async_on_unload(
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_settle)
        )

    async def async_change(self, key: str, change: Change[Any]) -> None:
        """Change a layer, and return once the chip has the data."""
        with self._reporting_bus_errors():
            await self.stage.change(key, change)

    async def async_test_leds(self) -> None:
        """Judge every used output, lit or not."""
        assert self._finder is not None
        with self._reporting_bus_errors():
            async with self.detector, self.stage.lock:
                await self._finder.test_all()
        self.data = self._async_publish_verdicts()
        self.async_update_listeners()

    @override
    async def async_shutdown(self) -> None:
        """Let go of the bus. Through a reload, the LEDs stay as they are."""
        await super().async_shutdown()
        self._is_live = False
        entry = self.config_entry
        if entry.disabled_by:
            await self._async_settle()
        elif (adapter_of(entry).key, entry.data[CONF_ADDRESS]) != (
            self.config.adapter.key,
            self.config.address,
        ):
            await self._async_settle(dark=True)
        # The next set-up must see a change that is still on its way.
        async with self.stage.lock:
            self.worker.remove(self.controller)
        await self.worker.release()

    @override
    async def _async_update_data(self) -> Verdicts:
        with suppress(BusError):
            async with self.detector:
                await deliver(self.worker, self.controller, self.controller.refresh)
                if self._finder:
                    await self._finder.read()
        # Not the poll's own outcome: a command may have failed or got through since.
        self._async_follow_health()
        if error := self.controller.health.error:
            raise translate_bus_error(UpdateFailed, self.config_entry, error) from error
        now, layers = self.worker.clock.now(), self.controller.layers
        if not self._is_live or any(layer.is_fading(now) for layer in layers):
            self._take_sample()
        self._is_live = not self._shutdown_requested
        async_dispatcher_send(self.hass, self.picture_signal)
        return self._async_publish_verdicts()

    @callback
    def _async_publish_verdicts(self) -> Verdicts:
        verdicts = dict(self._memory.faults.verdicts)
        if self._finder and self._is_live:
            self.broken_leds = async_broken_leds(self.hass, self.config, verdicts)
            async_notice_broken(self.hass, self.config_entry, self.broken_leds)
            self._memory.async_remember(self.stage.layers)
        return verdicts

    @callback
    def _async_follow_health(self) -> None:
        """Be available unless the chip is out. Each change is logged once."""
        if not self._is_live:
            return
        entry, health = self.config_entry, self.controller.health
        async_notice_outage(self.hass, entry, health, self.worker.clock.now())
        if error := health.error:
            self.async_set_update_error(translate_bus_error(UpdateFailed, entry, error))
            if error.cause is Cause.BUS_GONE:
                entry.async_create_task(self.hass, self._async_follow_adapter())
        elif not self.last_update_success:
            LOGGER.info("%s answers again", self.name)
            self.async_set_updated_data(self.data)
            self._async_announce_picture()

    async def _async_follow_adapter(self) -> None:
        """Reload if the adapter has turned up in another USB port."""
        entry = self.config_entry
        with suppress(BusError):
            adapter = await async_get_buses(self.hass).async_follow(adapter_of(entry))
            self.hass.config_entries.async_update_entry(
                entry, data=entry.data | adapter_data(adapter)
            )

    async def _async_settle(
        self, _: Event | None = None, *, dark: bool = False
    ) -> None:
        """Leave the chip dark, or else with no fade, effect or test frozen halfway."""
        if not self.last_update_success:
            return
        with suppress(BusError, TimeoutError):
            async with asyncio.timeout(_PARTING_TIMEOUT), self.stage.lock:
                layers = () if dark else self.stage.layers.values()
                self.controller.layers = [layer.settled() for layer in layers]
                await deliver(self.worker, self.controller, self.controller.show)

    @contextmanager
    def _reporting_bus_errors(self) -> Iterator[None]:
        try:
            yield
        except BusError as error:
            self._async_follow_health()
            entry = self.config_entry
            raise translate_bus_error(HomeAssistantError, entry, error) from error

    @callback
    def _async_committed(self) -> None:
        self._memory.async_remember(self.stage.layers)
        self._async_announce_picture()

    @callback
    def _async_announce_picture(self) -> None:
        self._take_sample()
        async_dispatcher_send(self.hass, self.picture_signal)

    def _take_sample(self) -> None:
        self.sample = Sample(self.controller.levels, self.controller.image)
