"""One chip's use of a supply: when its LEDs need power, and when they have it."""

from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager, suppress
import math

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalTypeFormat

from ..buses.workers import async_get_buses
from ..const import (
    CONF_SUPPLY_OFF_DELAY,
    CONF_SUPPLY_ON_DELAY,
    CONF_SUPPLY_SWITCH,
    DOMAIN,
    LOGGER,
)
from ..devices import async_entity_name
from ..driver.errors import BusError, Cause, excerpt
from ..driver.join.picture import JoinSlice
from ..driver.pipeline import Layers
from ..driver.render.layer import Layer
from ..driver.render.light import Light
from ..driver.render.walk import GLOW
from ..issues import async_update_missing_switch_issue
from ..state import EntryState
from ..storage.config import async_chip_entries
from .supply import CUT_STATES, ON_STATES, SUPPLIES, Need, State, Supply, Trigger

DEFAULT_DELAYS = {CONF_SUPPLY_ON_DELAY: 0.5, CONF_SUPPLY_OFF_DELAY: 30}
# Sent, under a chip's entry ID, when its supply has come, gone or been cut. The
# argument says whether it is a cut, after which the chip's lights must read off.
SIGNAL_SUPPLY_CHANGED = SignalTypeFormat[bool](f"{DOMAIN}_supply_changed_{{}}")
# The leases, by the entry IDs of their chips.
_LEASES: HassKey[dict[str, SupplyLease]] = HassKey(f"{DOMAIN}_leases")
# The event loop may run a timer this many seconds early.
_TIMER_SLACK = 1e-3


class SupplyLease:
    """Tells a supply when one chip needs it, and tells the chip when it has it.

    A lease lasts while its chip's entry is reloaded or disabled, so that a cut is
    not forgotten meanwhile. It ends when the entry is deleted or names another switch.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, state: EntryState, supply: Supply
    ) -> None:
        """Initialize the lease of a chip whose LEDs are dark."""
        self.supply = supply
        self._hass = hass
        self._entry = entry
        self._state = state
        self._clock = async_get_buses(hass).clock
        self._layers: dict[str, Layer] = {}
        # The number of `hold` blocks that are running.
        self._holds = 0
        self._last_hold_ended = self._lit_until = self._clock.now()
        # What the chip was last told: whether the supply is steady, and available.
        self._announced = self.steady_since is not None, supply.is_available
        self._cancel_on_delay: CALLBACK_TYPE = lambda: None
        self._disconnect: CALLBACK_TYPE | None = async_dispatcher_connect(
            hass, supply.signal, self._async_follow_supply
        )

    @property
    def is_cut(self) -> bool:
        """Return whether the supply stays off until a command asks for light."""
        return self.supply.state in CUT_STATES

    @property
    def stays_off(self) -> bool:
        """Return whether the supply was cut, in this run or before a restart.

        A restart may light other LEDs again, but a glow respects the earlier cut.
        """
        return self.is_cut or (self._state.is_supply_cut and not self.supply.is_on)

    @property
    def is_held(self) -> bool:
        """Return whether a `hold` block is running."""
        return self._holds > 0

    @property
    def is_on_or_starting(self) -> bool:
        """Return whether the supply is on, or is being turned on."""
        return self.supply.state in (*ON_STATES, State.TURNING_ON)

    @property
    def steady_since(self) -> float | None:
        """Return when the on-delay ended, or None if the supply is not surely on."""
        has_ended = self._on_delay_end <= self._clock.now() + _TIMER_SLACK
        return self._on_delay_end if self.supply.is_on and has_ended else None

    def failure(self, trigger: Trigger | None = None) -> BusError:
        """Return the error that says why the LEDs have no supply."""
        cause = Cause.SUPPLY_FAILED
        if trigger is Trigger.LOOPED:
            cause = Cause.SUPPLY_LOOP
        elif self.supply.is_missing:
            cause = Cause.SUPPLY_MISSING
        elif not self.supply.is_available:
            cause = Cause.SUPPLY_UNAVAILABLE
        chip = excerpt(self._entry.title)
        switch = async_entity_name(self._hass, self.supply.entity_id)
        return BusError(cause, switch=switch, chip=chip)

    def refuse_loop(self) -> None:
        """Raise BusError if the caller is part of the switch's own turn-on action."""
        if self.supply.async_break_loop():
            raise self.failure(Trigger.LOOPED)

    @contextmanager
    def hold(self) -> Iterator[None]:
        """Keep the supply on while the `with` block runs, even if every LED is dark."""
        self._holds += 1
        self._async_report_need()
        try:
            yield
        finally:
            self._holds -= 1
            self._last_hold_ended = self._clock.now()
            self._async_report_need()

    async def async_switch_on(self) -> bool:
        """Switch the supply on, wait for it, and return whether there was a wait.

        This raises BusError if the switch is unavailable, fails or is cut meanwhile.
        """
        if self.steady_since is not None or self._is_presumed_on:
            return False
        if prevented_by := await self.supply.async_turn_on():
            raise self.failure(prevented_by)
        # The supply is on and held, so any transition during the on-delay is a cut.
        seconds = max(0, self._on_delay_end - self._clock.now())
        if await self.supply.async_next_transition(seconds) or not self.supply.is_on:
            raise self.failure()
        self._async_follow_supply()
        return True

    @callback
    def async_set_layers(self, layers: Layers) -> None:
        """Work out from all of the chip's layers until when its LEDs are lit."""
        self._layers, now = dict(layers), self._clock.now()
        lit = [layer for layer in layers.values() if layer.is_active(now)]
        if any(layer.is_active(max(now, layer.ends_at)) for layer in lit):
            self._lit_until = math.inf
        else:
            ends = (layer.ends_at for layer in lit)
            self._lit_until = max(ends, default=min(self._lit_until, now))
        self._async_follow_supply()
        self._async_report_need()

    @callback
    def async_set_slice(self, key: str, join_slice: JoinSlice) -> None:
        """Take a join's new slice, which counts even while the chip is not loaded."""
        # A join's last command can end after the chip has reloaded without the member.
        if isinstance(self._layers.get(key), JoinSlice):
            self.async_set_layers({**self._layers, key: join_slice})

    @callback
    def async_close(self) -> None:
        """Stop following the supply."""
        del self._hass.data[_LEASES][self._entry.entry_id]
        self._cancel_on_delay()
        if self._disconnect:
            self._disconnect()
        self._disconnect = None
        self._state.health.expect_silence(is_expected=False)
        async_update_missing_switch_issue(self._hass, self._entry, None)

    @property
    def _is_lit(self) -> bool:
        return self._lit_until > self._clock.now()

    @property
    def _only_glows(self) -> bool:
        """Return whether nothing but a glow is lit, on the chip or in its joins."""
        layers, now = list[Layer](), self._clock.now()
        for layer in self._layers.values():
            layers += layer.whole.layers if isinstance(layer, JoinSlice) else [layer]
        return all(
            isinstance(layer, Light) and layer.state.effect == GLOW
            for layer in layers
            if layer.is_active(now)
        )

    @property
    def _is_presumed_on(self) -> bool:
        """Return whether the switch became unavailable while it powered lit LEDs."""
        supply = self.supply
        return self._is_lit and supply.state in ON_STATES and not supply.is_available

    @property
    def _on_delay_end(self) -> float:
        return self.supply.on_since + self._option(CONF_SUPPLY_ON_DELAY)

    def _option(self, key: str) -> float:
        return float(self._entry.options.get(key, DEFAULT_DELAYS[key]))

    @callback
    def _async_report_need(self) -> None:
        # A command that is still running may release its hold after the lease's end.
        if self._disconnect:
            until = (
                math.inf if self._holds else max(self._lit_until, self._last_hold_ended)
            )
            if self.stays_off and not self._holds and self._only_glows:
                until = self._last_hold_ended
            need = Need(until, self._option(CONF_SUPPLY_OFF_DELAY))
            self.supply.async_set_need(self._entry, need)

    @callback
    def _async_follow_supply(self, cut_trigger: Trigger | None = None) -> None:
        """Pass a change in the supply on to the chip's health, lights and joins.

        `cut_trigger` is None unless this change has put the supply into a cut state.
        """
        if not self._disconnect:
            return
        hass, supply = self._hass, self.supply
        is_steady = self.steady_since is not None
        # The supply may power the chip too, which then cannot answer without it.
        has_power = is_steady or self._is_presumed_on
        self._state.health.expect_silence(is_expected=not has_power)
        missing = (
            async_entity_name(hass, supply.entity_id) if supply.is_missing else None
        )
        async_update_missing_switch_issue(hass, self._entry, missing)
        self._cancel_on_delay()
        if supply.is_on and not is_steady:
            follow = callback(lambda _: self._async_follow_supply())
            self._cancel_on_delay = async_call_later(
                hass,
                self._on_delay_end - self._clock.now(),
                HassJob(follow, cancel_on_shutdown=True),
            )
        # A failed turn-on changes nothing for a chip whose LEDs are dark anyway.
        has_failed = cut_trigger in (Trigger.FAILED, Trigger.LOOPED)
        must_read_off = self._is_lit if has_failed else cut_trigger is not None
        if must_read_off and has_failed:
            LOGGER.warning(
                "%s did not turn on, so the lights of %r stay off",
                supply.entity_id,
                self._entry.title,
            )
        before, self._announced = self._announced, (is_steady, supply.is_available)
        if must_read_off:
            self._async_switch_lights_off()
        if must_read_off or before != self._announced:
            signal = SIGNAL_SUPPLY_CHANGED.format(self._entry.entry_id)
            async_dispatcher_send(hass, signal, must_read_off)
        if self.stays_off != self._state.is_supply_cut:
            self._state.async_set_supply_cut(is_cut=self.stays_off)
            self._async_report_need()

    @callback
    def _async_switch_lights_off(self) -> None:
        """Record the chip's own lights as off, whether or not its entry is loaded.

        The layers that belong to joins are kept. Each join decides for itself whether
        it reads off, since its other members may still have power.
        """
        self._state.async_switch_off()
        self.async_set_layers(
            {
                k: layer
                for k, layer in self._layers.items()
                if isinstance(layer, JoinSlice)
            }
        )


@callback
def async_get_lease(hass: HomeAssistant, entry: ConfigEntry) -> SupplyLease | None:
    """Return a chip's lease, if it has taken one since Home Assistant started."""
    return hass.data.get(_LEASES, {}).get(entry.entry_id)


@callback
def async_renew_lease(
    hass: HomeAssistant, entry: ConfigEntry, state: EntryState
) -> SupplyLease | None:
    """Return the lease on the switch that a chip's options name, and end any other."""
    leases, entity_id = hass.data[_LEASES], entry.options.get(CONF_SUPPLY_SWITCH)
    if (lease := leases.get(entry.entry_id)) and lease.supply.entity_id != entity_id:
        lease.async_close()
        lease.supply.async_remove_chip(entry, may_switch_off=False)
        state.async_set_supply_cut(is_cut=False)
    if entity_id and entry.entry_id not in leases:
        supply = hass.data[SUPPLIES].get(entity_id) or Supply(hass, entity_id)
        leases[entry.entry_id] = SupplyLease(hass, entry, state, supply)
    return leases.get(entry.entry_id)


@callback
def async_end_lease(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """End the lease of a deleted chip.

    A disabled chip's switch may serve something else by now, so it is left as it is.
    """
    if lease := async_get_lease(hass, entry):
        lease.async_close()
        lease.supply.async_remove_chip(entry, may_switch_off=not entry.disabled_by)
    elif not entry.disabled_by and (entity_id := entry.options.get(CONF_SUPPLY_SWITCH)):
        # The chip has never loaded, so its supply may not have been followed yet.
        supply = hass.data.get(SUPPLIES, {}).get(entity_id) or Supply(hass, entity_id)
        supply.async_remove_chip(entry, may_switch_off=True)


@asynccontextmanager
async def async_hold_supplies(
    hass: HomeAssistant, entries: Iterable[ConfigEntry]
) -> AsyncIterator[None]:
    """Try to keep some chips' supplies on, so that a form can find those chips."""
    leases = [
        lease
        for entry in entries
        if not entry.disabled_by and (lease := async_get_lease(hass, entry))
    ]
    with ExitStack() as holds:
        for lease in leases:
            holds.enter_context(lease.hold())
        for lease in leases:
            with suppress(BusError):
                await lease.async_switch_on()
        yield


@callback
def async_setup_supplies(hass: HomeAssistant) -> None:
    """Follow switches that get a new entity ID, and let go of all at the very end."""
    leases = hass.data.setdefault(_LEASES, {})
    supplies = hass.data.setdefault(SUPPLIES, {})

    @callback
    def follow_rename(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        old_id, new_id = event.data.get("old_entity_id"), event.data["entity_id"]
        if not isinstance(old_id, str):
            return
        if old_id in supplies and new_id not in supplies:
            supplies[old_id].async_rename(new_id)
        for entry in async_chip_entries(hass):
            if entry.options.get(CONF_SUPPLY_SWITCH) == old_id:
                options = entry.options | {CONF_SUPPLY_SWITCH: new_id}
                hass.config_entries.async_update_entry(entry, options=options)

    @callback
    def close_all(_: Event) -> None:
        for lease in list(leases.values()):
            lease.async_close()
        for supply in list(supplies.values()):
            supply.async_close()

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, follow_rename)
    hass.bus.async_listen(EVENT_HOMEASSISTANT_FINAL_WRITE, close_all)
