"""One chip in Home Assistant: its picture, its poll and its availability."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
import math
from typing import Any, NamedTuple, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.update_coordinator import UpdateFailed

from ..buses.listeners import async_guard_address
from ..buses.workers import async_get_buses
from ..const import LAYER_TEST, LOGGER, SCAN_INTERVAL
from ..coordinator import I2cLedCoordinator
from ..driver.bus.worker import BusWorker
from ..driver.chips.base import FaultFindingChip
from ..driver.errors import BusError, Cause, excerpt
from ..driver.faults import LedStatuses
from ..driver.owner import ChipOwner
from ..driver.pipeline import Change, ChipPipeline
from ..driver.render.layer import Layer
from ..driver.render.light import Light
from ..issues import async_update_outage_issue
from ..state import EntryState
from ..storage.config import ChipConfig, adapter_data, adapter_of
from ..supply.sharing import async_get_feed
from ..texts import translate_bus_error
from .broken_leds import BrokenLed, async_broken_leds, async_update_broken_leds_issue

type ChipEntry = ConfigEntry[ChipCoordinator]


class Sample(NamedTuple):
    """A frame for the sensors. Polls of an effect take none, to spare the recorder."""

    levels: list[float]
    image: bytes
    is_of_effect: bool


class ChipCoordinator(I2cLedCoordinator):
    """Each poll mends the picture and, where the chip can, looks for broken LEDs."""

    config_entry: ChipEntry
    config: ChipConfig
    pipeline: ChipPipeline
    sample: Sample

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ChipEntry,
        worker: BusWorker,
        memory: EntryState,
    ) -> None:
        """Initialize the coordinator; its first poll draws the restored picture."""
        self.config = config = ChipConfig(entry)
        super().__init__(hass, entry, excerpt(entry.title), SCAN_INTERVAL)
        layers = memory.recall(config, self.clock.now())
        self._feed = feed = async_get_feed(hass, entry, memory, layers.values())
        self.owner = owner = ChipOwner(
            config.chip,
            worker,
            config.address,
            layers,
            is_new=memory.is_blank,
            health=memory.health,
            on_commit=self._async_committed,
            power=feed,
        )
        owner.watch_leds(memory.faults, config.used_outputs)
        self.pipeline = owner.pipeline
        self.controller = controller = owner.controller
        self.broken_leds: list[BrokenLed] = []
        self._memory = memory
        # From the first picture to the unload. Before that, set-up reports errors.
        self._is_live = False
        memory.async_remember(layers)

        from_worker = hass.loop.call_soon_threadsafe
        controller.on_rest = partial(from_worker, self._async_announce_picture)
        controller.on_error = lambda _: from_worker(self._async_follow_health)
        controller.on_return = partial(from_worker, self._async_follow_health)
        if feed:
            feed.on_change, feed.on_cut = self._async_follow_supply, self._async_cut
        self._stop_guarding = async_guard_address(hass, owner, config.adapter)
        entry.async_on_unload(
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_settle)
        )

    @override
    async def async_change_layer(
        self, key: str, change: Change[Any], *, is_command: bool = True
    ) -> None:
        try:
            with self._reporting_bus_errors():
                await self.pipeline.change(key, change, is_command=is_command)
        except asyncio.CancelledError:
            # As when a script is stopped. The change goes on without its entity.
            job = self._async_tell_outcome()
            self.config_entry.async_create_task(self.hass, job, eager_start=False)
            raise

    @callback
    def async_refuse_loop(self) -> None:
        """Raise if the supply's switch, in turning on, is waiting for the caller."""
        if self._feed:
            with self._reporting_bus_errors():
                self._feed.refuse_loop()

    async def async_power_up(self) -> None:
        """Return once LEDs can light, for a caller that times a fade by itself."""
        with self._reporting_bus_errors():
            async with self.pipeline.powered():
                pass

    @override
    async def async_finish_commands(self) -> None:
        if self._feed:
            async with self.pipeline.lock:
                pass

    async def async_test_leds(self) -> None:
        """Judge every used output, lit or not."""
        with self._reporting_bus_errors():
            await self.owner.test_leds()
        async_dispatcher_send(self.hass, self.picture_signal)
        self.data = self._async_publish_verdicts()
        self.async_update_listeners()

    @override
    async def async_shutdown(self) -> None:
        """Let go of the bus. Through a reload, the LEDs stay as they are."""
        await super().async_shutdown()
        self._is_live = False
        entry = self.config_entry
        if self._feed:
            self._feed.on_change = self._feed.on_cut = None
        if entry.disabled_by:
            await self._async_settle()
        elif (adapter_of(entry).key, entry.data[CONF_ADDRESS]) != (
            self.config.adapter.key,
            self.config.address,
        ):
            await self._async_settle(dark=True)
        await self.owner.close()
        self._stop_guarding()

    @override
    async def _async_update_data(self) -> LedStatuses:
        with suppress(BusError):
            await self.owner.poll()
        # Health has the last word: a command may have failed or worked since the poll.
        self._async_follow_health()
        if error := self.controller.health.outage:
            raise translate_bus_error(UpdateFailed, self.config_entry, error) from error
        now, layers = self.clock.now(), self.controller.layers
        if not self._is_live or any(layer.is_fading(now) for layer in layers):
            self._take_sample()
        self._is_live = not self._shutdown_requested
        async_dispatcher_send(self.hass, self.picture_signal)
        return self._async_publish_verdicts()

    @callback
    def _async_publish_verdicts(self) -> LedStatuses:
        verdicts = dict(self._memory.faults.verdicts)
        if self._is_live and isinstance(self.config.chip, FaultFindingChip):
            self.broken_leds = async_broken_leds(self.hass, self.config, verdicts)
            async_update_broken_leds_issue(
                self.hass, self.config_entry, self.broken_leds
            )
            self._memory.async_remember(self.pipeline.layers)
        return verdicts

    @callback
    def _async_follow_health(self) -> None:
        """Be available unless the chip is out. Each change is logged once."""
        if not self._is_live:
            return
        entry, health = self.config_entry, self.controller.health
        async_update_outage_issue(self.hass, entry, health, self.clock.now())
        if error := health.outage:
            self.async_set_update_error(translate_bus_error(UpdateFailed, entry, error))
            if error.cause is Cause.BUS_GONE:
                entry.async_create_task(self.hass, self._async_follow_adapter())
        elif not self.last_update_success:
            LOGGER.info("%s answers again", self.name)
            self.async_set_updated_data(self.data)
            self._async_announce_picture()

    @callback
    def _async_follow_supply(self) -> None:
        self._async_follow_health()
        if self._is_live:
            self.async_update_listeners()
        # A chip that the supply feeds has just started. A command would draw it anyway.
        has_supply = self._feed and self._feed.steady_since is not None
        if has_supply and not self.pipeline.lock.locked():
            self.config_entry.async_create_task(self.hass, self.async_refresh())

    @callback
    def _async_cut(self) -> None:
        """Make the lights read off, and leave the chip dark for the supply's return."""
        lights = [
            key for key, x in self.pipeline.layers.items() if isinstance(x, Light)
        ]
        self.pipeline.cut(
            {LAYER_TEST: lambda *_: Layer(), **dict.fromkeys(lights, switched_off)}
        )
        self.async_update_listeners()
        self.config_entry.async_create_task(self.hass, self._async_redraw())

    async def _async_redraw(self) -> None:
        await self.pipeline.redraw()
        self._async_announce_picture()

    async def _async_tell_outcome(self) -> None:
        async with self.pipeline.lock:
            self.async_update_listeners()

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
        if self.last_update_success:
            await self.owner.settle(dark=dark)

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
        self._memory.async_remember(self.pipeline.layers)
        self._async_announce_picture()

    @callback
    def _async_announce_picture(self) -> None:
        if self._feed and not self._shutdown_requested:
            self._feed.async_follow_layers(self.pipeline.layers.values())
        self._take_sample()
        async_dispatcher_send(self.hass, self.picture_signal)

    def _take_sample(self) -> None:
        controller, now = self.controller, self.clock.now()
        # Only an effect asks for frames once all that passes is over.
        is_of_effect = any(
            layer.is_active(now)
            and layer.next_frame(max(now, layer.ends_at)) < math.inf
            for layer in self.pipeline.layers.values()
        )
        self.sample = Sample(controller.levels, controller.image, is_of_effect)


def switched_off(light: Light, now: float) -> Layer:
    """Return a light that is off at once."""
    return light.changed(replace(light.state, is_on=False), 0, now)
