"""The coordinator of one chip: its poll, its availability and its unloading."""

from contextlib import suppress
from functools import partial
import math
from typing import NamedTuple, override

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_ADDRESS, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CoreState, Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.update_coordinator import UpdateFailed

from ..buses.workers import async_get_buses, async_guard_address
from ..const import LOGGER, SCAN_INTERVAL
from ..coordinator import I2cLedCoordinator
from ..driver.bus.worker import BusWorker
from ..driver.chips.base import FaultFindingChip
from ..driver.errors import BusError, Cause
from ..driver.faults import LedStatuses
from ..driver.owner import ChipOwner
from ..driver.pipeline import ChipPipeline, Layers
from ..driver.rewrites import RewriteLog
from ..issues import async_update_outage_issue, async_update_rewrites_issue
from ..state import EntryState, async_check_wall_clock
from ..storage.config import ChipConfig, adapter_data, adapter_of
from ..supply.lease import SIGNAL_SUPPLY_CHANGED, async_get_lease
from ..texts import translate_bus_error
from .broken_leds import BrokenLed, async_broken_leds, async_update_broken_leds_issue

type ChipEntry = ConfigEntry[ChipCoordinator]


class Sample(NamedTuple):
    """The frame from which the sensors compute current and power."""

    levels: list[float]
    image: bytes
    # Whether an effect is running, in which case a single frame says little.
    is_of_effect: bool


class ChipCoordinator(I2cLedCoordinator):
    """Polls a chip, to rewrite registers that differ and to look for broken LEDs."""

    config_entry: ChipEntry
    config: ChipConfig
    pipeline: ChipPipeline
    sample: Sample

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ChipEntry,
        worker: BusWorker,
        state: EntryState,
        layers: Layers,
    ) -> None:
        """Initialize the coordinator. Its first poll writes the layers to the chip."""
        self.config = config = ChipConfig(entry)
        super().__init__(hass, entry, state.async_remember, SCAN_INTERVAL)
        self._faults = state.faults
        self.lease = async_get_lease(hass, entry)
        self.owner = owner = ChipOwner(
            config.chip,
            worker,
            config.address,
            layers,
            is_new=state.is_blank,
            health=state.health,
            on_commit=self.async_layers_changed,
            power=self.lease,
        )
        owner.watch_leds(state.faults, config.used_outputs)
        self.pipeline = owner.pipeline
        self.controller = controller = owner.controller
        self.broken_leds: list[BrokenLed] = []
        # Until the first poll has worked, errors are reported by the entry's set-up.
        self._has_started = False
        self._is_unloading = False
        state.async_remember(layers)

        from_worker = hass.loop.call_soon_threadsafe
        controller.on_unawaited_change = partial(
            from_worker, self._async_announce_layers
        )
        controller.on_error = lambda _: from_worker(self._async_follow_health)
        controller.on_return = partial(from_worker, self._async_follow_health)
        self._stop_guarding = async_guard_address(hass, owner, config.adapter)
        self._stop_following_supply = async_dispatcher_connect(
            hass,
            SIGNAL_SUPPLY_CHANGED.format(entry.entry_id),
            self._async_follow_supply,
        )
        entry.async_on_unload(
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_hold)
        )

    async def async_test_leds(self) -> LedStatuses:
        """Test every output of a light, lit or not, and return the LED statuses."""
        with self._translating_errors():
            await self.owner.test_leds()
        async_dispatcher_send(self.hass, self.layers_signal)
        self.data = self._async_publish_led_statuses()
        self.async_update_listeners()
        return self._faults.statuses

    @override
    async def async_shutdown(self) -> None:
        """Let go of the chip. Its LEDs stay as they are, unless the entry has moved."""
        await super().async_shutdown()
        self._is_unloading = True
        entry, config = self.config_entry, self.config
        place = adapter_of(entry).key, entry.data[CONF_ADDRESS]
        if entry.disabled_by:
            await self._async_settle()
        elif place != (config.adapter.key, config.address):
            # The entry has moved to another chip, so nothing would turn this one off.
            await self._async_settle(dark=True)
            self.controller.health.rewrites = RewriteLog()
        self._stop_following_supply()
        await self.owner.close()
        self._stop_guarding()
        LOGGER.debug("%s: unloaded", self.name)

    @property
    def _is_running(self) -> bool:
        return self._has_started and not self._is_unloading

    @override
    async def _async_update_data(self) -> LedStatuses:
        async_check_wall_clock(self.hass)
        with suppress(BusError):
            await self.owner.poll()
        # A command may have failed or worked since the poll, so the chip's health
        # decides about availability, and not the poll's own outcome.
        self._async_follow_health()
        if error := self.controller.health.outage:
            raise translate_bus_error(UpdateFailed, self.config_entry, error) from error
        now, layers = self.clock.now(), self.controller.layers
        # An effect is not sampled at polls, since each sample would be a recorder row.
        if not self._has_started or any(layer.is_fading(now) for layer in layers):
            self._take_sample()
        self._has_started = True
        async_dispatcher_send(self.hass, self.layers_signal)
        return self._async_publish_led_statuses()

    @callback
    def _async_publish_led_statuses(self) -> LedStatuses:
        """Update the list of broken LEDs, their repair issue and the saved state."""
        # No automation would see a change while the sensors are away for a reload, or
        # before Home Assistant has started. A later poll publishes such a change.
        is_loaded = self.config_entry.state is ConfigEntryState.LOADED
        if is_loaded and self.hass.state is CoreState.running:
            self._faults.publish()
        statuses = dict(self._faults.published)
        if self._is_running and isinstance(self.config.chip, FaultFindingChip):
            self.broken_leds = async_broken_leds(self.hass, self.config, statuses)
            async_update_broken_leds_issue(
                self.hass, self.config_entry, self.broken_leds, self._faults
            )
            self._remember(self.pipeline.layers)
        return statuses

    @callback
    def _async_follow_health(self) -> None:
        """Make the entities unavailable during an outage, and available after it."""
        if not self._is_running:
            return
        entry, health = self.config_entry, self.controller.health
        async_update_outage_issue(self.hass, entry, health, self.clock.now())
        async_update_rewrites_issue(self.hass, entry, health.rewrites)
        if error := health.outage:
            self.async_set_update_error(translate_bus_error(UpdateFailed, entry, error))
            if error.cause is Cause.BUS_GONE:
                entry.async_create_task(self.hass, self._async_follow_adapter())
        elif not self.last_update_success:
            LOGGER.info("%s answers again", self.name)
            self.async_set_updated_data(self.data)
            self._async_announce_layers()

    @callback
    def _async_follow_supply(self, is_cut: bool) -> None:  # noqa: FBT001
        """React when the chip's supply has come, gone or been cut."""
        if is_cut:
            self._async_switch_lights_off()
        if self._is_unloading:
            return
        self._async_follow_health()
        self.async_update_listeners()
        # A chip that the supply powers has just started, and needs its registers. A
        # command that is waiting for the supply writes them itself.
        lease = self.lease
        is_awaited = lease and lease.is_held and self.pipeline.lock.locked()
        if lease and lease.steady_since is not None and not is_awaited:
            self.config_entry.async_create_task(self.hass, self.async_refresh())

    @callback
    @override
    def _async_command_failed(self, error: BusError) -> HomeAssistantError:
        self._async_follow_health()
        return super()._async_command_failed(error)

    async def _async_follow_adapter(self) -> None:
        """Move the entry, which reloads it, if its adapter is in another USB port."""
        entry = self.config_entry
        with suppress(BusError):
            adapter = await async_get_buses(self.hass).async_follow(adapter_of(entry))
            self.hass.config_entries.async_update_entry(
                entry, data=entry.data | adapter_data(adapter)
            )

    async def _async_hold(self, _: Event) -> None:
        """Hold long fades until the next start, and end other fades and effects."""
        if self.last_update_success:
            await self.owner.settle(holds_long_fades=True)

    async def _async_settle(self, *, dark: bool = False) -> None:
        """End fades and effects, which would freeze halfway without us."""
        if self.last_update_success:
            await self.owner.settle(dark=dark)

    @callback
    @override
    def _async_announce_layers(self) -> None:
        # The worker can report a frame after the chip has passed to a new coordinator.
        if self.lease and not self.controller.is_closed:
            self.lease.async_set_layers(self.pipeline.layers)
        self._take_sample()
        super()._async_announce_layers()

    def _take_sample(self) -> None:
        controller, now = self.controller, self.clock.now()
        # Fades and flashes end. A layer that wants frames after `ends_at` is an effect.
        is_of_effect = any(
            layer.is_active(now)
            and layer.next_frame(max(now, layer.ends_at)) < math.inf
            for layer in self.pipeline.layers.values()
        )
        self.sample = Sample(controller.levels, controller.image, is_of_effect)
