"""One chip's use of a relay: when it needs the supply, and when it has it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
import math

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import (
    CALLBACK_TYPE,
    CoreState,
    HassJob,
    HomeAssistant,
    callback,
)
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.start import async_at_started
from homeassistant.util.signal_type import SignalType

from ..buses.workers import async_get_buses
from ..const import CONF_SUPPLY_OFF_DELAY, CONF_SUPPLY_ON_DELAY, DOMAIN, LOGGER
from ..driver.errors import BusError
from ..driver.render.layer import Layer
from ..state import EntryState
from .relay import Relay

DEFAULT_DELAYS = {CONF_SUPPLY_ON_DELAY: 0.5, CONF_SUPPLY_OFF_DELAY: 30}
# A timer may fire this much before its time.
_EARLY = 1e-3


def supply_cut_signal(entry_id: str) -> SignalType[()]:
    """Return the signal that a chip's joins must read off, for lack of a supply."""
    return SignalType[()](f"{DOMAIN}_supply_cut_{entry_id}")


class Feed:
    """The `Power` of one entry. Like its memory, it lasts through reloads."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        memory: EntryState,
        relay: Relay,
        on_need: Callable[[], None],
    ) -> None:
        """Initialize the feed. `on_need` is called when `off_at` may have changed."""
        self.relay = relay
        # Called when the supply has come or gone.
        self.on_change: Callable[[], None] | None = None
        # Called when the chip's lights must read off.
        self.on_cut: Callable[[], None] | None = None
        # Set when someone has switched it off under a join, or it has failed one. The
        # join may stay on, and then only its next command may switch it on again.
        self.is_cut_off = False
        self._hass = hass
        self._entry = entry
        self._memory = memory
        self._clock = async_get_buses(hass).clock
        self._on_need = on_need
        self._holds = 0
        self._held_until = self._lit_until = self._clock.now()
        # Restored lights get one try at the switch, as soon as it is available.
        self._may_restore = True
        self._seen = self.steady_since is not None, relay.is_available
        self._cancel_timer: CALLBACK_TYPE = lambda: None
        self._cancel_restore: CALLBACK_TYPE = lambda: None

    @property
    def steady_since(self) -> float | None:
        """Return since when the LEDs surely have their supply, if they do."""
        since = self._steady_at
        is_steady = self.relay.is_on and since <= self._clock.now() + _EARLY
        return since if is_steady else None

    @property
    def off_at(self) -> float:
        """Return when this chip lets the supply go off."""
        if self._holds:
            return math.inf
        last_use = max(self._lit_until, self._held_until, self.relay.on_since)
        return last_use + self._delay(CONF_SUPPLY_OFF_DELAY)

    def failure(self) -> BusError:
        """Return the error that says why the LEDs have no supply."""
        return self.relay.failure()

    def refuse_loop(self) -> None:
        """Raise BusError if the switch, in turning on, is waiting for the caller."""
        self.relay.refuse_loop()

    @contextmanager
    def hold(self) -> Iterator[None]:
        """Count a block as light."""
        self._holds += 1
        self._on_need()
        try:
            yield
        finally:
            self._holds -= 1
            self._held_until = self._clock.now()
            self._on_need()

    async def async_switch_on(self) -> bool:
        """Return once LEDs can light, and whether that took a wait."""
        if self.steady_since is not None or self._is_presumed_on:
            return False
        await self.relay.async_turn_on()
        await self.relay.async_stay_on(self._steady_at - self._clock.now())
        self.async_follow_relay()
        return True

    @callback
    def async_follow_layers(self, layers: Iterable[Layer]) -> None:
        """Work out until when a picture needs light."""
        now = self._clock.now()
        ends = [
            math.inf if layer.is_active(max(now, layer.ends_at)) else layer.ends_at
            for layer in layers
            if layer.is_active(now)
        ]
        self._lit_until = max(ends, default=min(self._lit_until, now))
        self.async_follow_relay()
        self._on_need()

    @callback
    def async_follow_relay(self) -> None:
        """Excuse the chip's silence unless it has its supply, and tell of a change."""
        relay, is_steady = self.relay, self.steady_since is not None
        self._memory.health.excuse(is_excused=not (is_steady or self._is_presumed_on))
        if relay.is_on or not self._memory.guests:
            self.is_cut_off = False
        self._cancel_timer()
        if relay.is_on and not is_steady:
            follow = callback(lambda _: self.async_follow_relay())
            self._cancel_timer = async_call_later(
                self._hass,
                self._steady_at - self._clock.now(),
                HassJob(follow, cancel_on_shutdown=True),
            )
        seen, self._seen = self._seen, (is_steady, relay.is_available)
        if seen != self._seen and self.on_change:
            self.on_change()
        if self._may_restore and relay.is_available:
            self._may_restore = False
            self._async_restore_soon()

    @callback
    def async_cut(self) -> None:
        """Make the lights read off, whether or not the entry is loaded."""
        self._lit_until = min(self._lit_until, self._clock.now())
        self.is_cut_off = bool(self._memory.guests)
        self._memory.async_switch_off()
        async_dispatcher_send(self._hass, supply_cut_signal(self._entry.entry_id))
        # After the joins, so that what they send is not held up by a later command.
        if self.on_cut:
            self.on_cut()

    @callback
    def async_close(self) -> None:
        """Stop waiting for the on-delay to end, or for Home Assistant to start."""
        self._cancel_timer()
        self._cancel_restore()

    @property
    def _is_lit(self) -> bool:
        return self._lit_until > self._clock.now()

    @property
    def _is_presumed_on(self) -> bool:
        """Return whether the switch fell silent under lit LEDs, which go on working."""
        return self._is_lit and self.relay.was_on and not self.relay.is_available

    @property
    def _steady_at(self) -> float:
        return self.relay.on_since + self._delay(CONF_SUPPLY_ON_DELAY)

    def _delay(self, key: str) -> float:
        return float(self._entry.options.get(key, DEFAULT_DELAYS[key]))

    @callback
    def _async_restore_soon(self, _: object = None) -> None:
        if self._is_lit and not self.relay.is_on:
            self._hass.async_create_task(self._async_restore(), eager_start=False)

    async def _async_restore(self) -> None:
        is_early = self._hass.state is not CoreState.running
        try:
            await self.relay.async_turn_on()
        except BusError:
            if is_early:
                # A switch can have a state before its actions work.
                retry = self._async_restore_soon
                self._cancel_restore = async_at_started(self._hass, retry)
                return
            LOGGER.warning(
                "%s did not turn on, so the lights of %r stay off",
                self.relay.entity_id,
                self._entry.title,
            )
            self.async_cut()
