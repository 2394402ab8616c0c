"""The state machine of one power supply and the switch entity that controls it.

`docs/developers/architecture.md` has a diagram of `_TRANSITIONS`.
"""

import asyncio
from collections.abc import Mapping
from contextvars import ContextVar
from enum import Enum, auto
import math
from typing import Any, NamedTuple

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    EVENT_CALL_SERVICE,
    EVENT_HOMEASSISTANT_STARTED,
    SERVICE_TOGGLE,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    CoreState,
    Event,
    HassJob,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.event import async_call_later, async_track_state_change_event
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..buses.nodes import async_is_switched_by_node
from ..buses.workers import async_get_buses
from ..const import CONF_SUPPLY_SWITCH, DOMAIN, LOGGER
from ..storage.config import async_chip_entries

# The supplies, by the entity IDs of their switches.
SUPPLIES: HassKey[dict[str, Supply]] = HassKey(f"{DOMAIN}_supplies")
# How long a switch may take to report its new state. A radio relay needs seconds.
_TIMEOUT = 10
# How long to wait before asking a switch again that has failed to turn off.
_RETRY_SECONDS = 60
# A switch that comes on this soon after our call timed out is answering that call.
_LATE_ANSWER_SECONDS = 60


class State(Enum):
    """What a supply is doing, and who wanted that."""

    OFF = auto()  # No LED needs the supply. It comes on as soon as one does.
    TURNING_ON = auto()  # We have called the switch, and wait for it to report on.
    ON = auto()  # It goes off once no LED has needed it for the off-delay.
    ON_BY_HAND = auto()  # A person switched it on, and no LED has needed it since.
    TURNING_OFF = auto()  # We have called the switch, and wait for it to report off.
    CUTTING = auto()  # Someone else has called the switch, which has yet to report off.
    # Someone else switched it off, or it failed to turn on. It waits for a command.
    CUT = auto()
    POSTPONED = auto()  # It failed while Home Assistant was starting.


class Trigger(Enum):
    """What can move a supply to another state."""

    NEEDED = auto()  # A chip has lit LEDs, or holds the supply.
    COMMAND = auto()  # An action or a dialog asks for light.
    IDLE = auto()  # The last off-delay has ended.
    LAST_CHIP_DELETED = auto()
    STARTED = auto()  # Home Assistant has finished starting.
    # The switch reports on after being unavailable or unknown, or in late answer to a
    # call of ours. Either way, no person has switched it on.
    REAPPEARED_ON = auto()
    SWITCHED_ON = auto()  # The switch has gone straight from off to on.
    SWITCHED_OFF = auto()  # The switch reports off.
    # The switch reports off, and its node did that while Home Assistant was away.
    REAPPEARED_OFF = auto()
    ASKED_OFF = auto()  # Someone else's action names the switch, to turn it off.
    FAILED = auto()  # The call raised, or the switch did not report in time.
    FAILED_EARLY = auto()  # The same, before Home Assistant had finished starting.
    LOOPED = auto()  # The switch's turn-on action commands LEDs that wait for it.


_SWITCH_ON = {Trigger.REAPPEARED_ON: State.ON, Trigger.SWITCHED_ON: State.ON_BY_HAND}
_CUT = {
    Trigger.SWITCHED_OFF: State.CUT,
    Trigger.ASKED_OFF: State.CUTTING,
    Trigger.REAPPEARED_OFF: State.OFF,
}
_COMMAND = {Trigger.COMMAND: State.TURNING_ON}
_STAYS_ON = {Trigger.FAILED: State.ON, Trigger.FAILED_EARLY: State.ON}

# The next state for each state and trigger. A trigger that is not listed is ignored.
_TRANSITIONS: dict[State, dict[Trigger, State]] = {
    State.OFF: {**_COMMAND, **_SWITCH_ON, Trigger.NEEDED: State.TURNING_ON},
    State.CUT: {**_COMMAND, **_SWITCH_ON},
    State.POSTPONED: {**_COMMAND, **_SWITCH_ON, Trigger.STARTED: State.OFF},
    State.TURNING_ON: {
        Trigger.REAPPEARED_ON: State.ON,
        Trigger.SWITCHED_ON: State.ON,
        Trigger.FAILED: State.CUT,
        Trigger.LOOPED: State.CUT,
        # A switch can have a state before its actions work.
        Trigger.FAILED_EARLY: State.POSTPONED,
        Trigger.STARTED: State.TURNING_ON,
    },
    # In these two states, `async_turn_on` sends COMMAND only if the switch is unknown.
    State.ON: {**_COMMAND, **_CUT, Trigger.IDLE: State.TURNING_OFF},
    State.ON_BY_HAND: {
        **_COMMAND,
        **_CUT,
        Trigger.NEEDED: State.ON,
        Trigger.LAST_CHIP_DELETED: State.ON,
    },
    State.TURNING_OFF: {**_STAYS_ON, Trigger.SWITCHED_OFF: State.OFF},
    State.CUTTING: {**_STAYS_ON, Trigger.SWITCHED_OFF: State.CUT},
}
ON_STATES = (State.ON, State.ON_BY_HAND)
CUT_STATES = (State.CUTTING, State.CUT)
_GOING_OFF_STATES = (State.TURNING_OFF, State.CUTTING)

# Our switch calls that the current task is running inside, each as the future that the
# call waits for. This detects a switch whose own action commands our lights.
_CALLS_ON_STACK = ContextVar[tuple[asyncio.Future[Trigger], ...]]("calls", default=())


class Need(NamedTuple):
    """Until when one chip needs the supply, and how long it stays on after that."""

    until: float
    off_delay: float


class Supply:
    """Switches one supply for the chips that name its switch. It ends with them."""

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        """Start to follow the switch, which need not exist yet."""
        self._hass = hass
        self._clock = async_get_buses(hass).clock
        self.entity_id = entity_id
        # Sent after each change. Its argument is the trigger, if the change is a cut.
        self.signal = SignalType[Trigger | None](f"{DOMAIN}_supply_{id(self)}")
        # The switch's state when it was last read.
        self._reading = self._switch_state
        self.state = State.ON if self._reading == STATE_ON else State.OFF
        # When the switch last came on. The on-delays count from here.
        self.on_since = -math.inf
        self._state_since = self._clock.now()
        self._next_transition: asyncio.Future[Trigger] = hass.loop.create_future()
        self._needs: dict[ConfigEntry, Need] = {}
        # When to switch off if no enabled chip is left: at once after a deletion, and
        # otherwise never, since a disabled chip's LEDs may still be lit.
        self._unused_off_at = math.inf
        # When to try again after a failed turn-off. It is -inf until one has failed.
        self._retry_off_at = -math.inf
        self._late_answer_until = -math.inf
        self._cancel_timer: CALLBACK_TYPE = lambda: None
        self._stop_tracking = self._async_track_switch()
        self._unsubscribers = [
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            ),
            hass.bus.async_listen(
                EVENT_CALL_SERVICE, self._async_asked_off, self._is_call_to_turn_off
            ),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STARTED, self._async_started),
        ]
        hass.data.setdefault(SUPPLIES, {})[entity_id] = self

    @property
    def is_on(self) -> bool:
        """Return whether the switch reads on, and is not about to go off."""
        return self.state in ON_STATES and self._switch_state == STATE_ON

    @property
    def is_available(self) -> bool:
        """Return whether the switch can be called."""
        return self._switch_state != STATE_UNAVAILABLE

    @property
    def is_missing(self) -> bool:
        """Return whether the switch does not exist, now that everything has started."""
        is_running = self._hass.state is CoreState.running
        return is_running and self._hass.states.get(self.entity_id) is None

    @callback
    def async_set_need(self, entry: ConfigEntry, need: Need) -> None:
        """Record until when a chip needs the supply."""
        self._needs[entry] = need
        self._async_plan()

    @callback
    def async_remove_chip(self, entry: ConfigEntry, *, may_switch_off: bool) -> None:
        """Forget a chip. With `may_switch_off`, the supply goes off with the last."""
        self._needs.pop(entry, None)
        if may_switch_off and not self._enabled_needs:
            self._unused_off_at = -math.inf
            self._async_handle(Trigger.LAST_CHIP_DELETED)
        self._async_plan()

    @callback
    def async_rename(self, entity_id: str) -> None:
        """Follow the switch under its new entity ID, in the same state."""
        supplies = self._hass.data[SUPPLIES]
        supplies[entity_id] = supplies.pop(self.entity_id)
        self.entity_id = entity_id
        self._stop_tracking()
        self._stop_tracking = self._async_track_switch()
        self._async_read_switch()

    @callback
    def async_break_loop(self) -> bool:
        """Fail our turn-on call if the caller is part of it, and return whether so."""
        self._async_read_switch()
        is_in_call = self._next_transition in _CALLS_ON_STACK.get()
        return is_in_call and self._async_handle(Trigger.LOOPED)

    async def async_turn_on(self) -> Trigger | None:
        """Turn the switch on. Return None if it is on, or what prevented it."""
        self._async_read_switch()
        while self.state in _GOING_OFF_STATES:
            await self.async_next_transition()
        if self.is_on:
            return None
        if not self.is_available:
            return Trigger.FAILED
        self._async_handle(Trigger.COMMAND)
        # The trigger STARTED only repeats the call.
        while (trigger := await self.async_next_transition()) is Trigger.STARTED:
            pass
        return None if self.is_on else trigger

    async def async_next_transition(
        self, seconds: float | None = None
    ) -> Trigger | None:
        """Wait for the next transition and return its trigger, or None after a time."""
        done, _ = await asyncio.wait([self._next_transition], timeout=seconds)
        return done.pop().result() if done else None

    @callback
    def async_close(self) -> None:
        """Stop following the switch, and leave it as it is."""
        LOGGER.debug("Supply %s is no longer followed", self.entity_id)
        del self._hass.data[SUPPLIES][self.entity_id]
        self._cancel_timer()
        self._stop_tracking()
        while self._unsubscribers:
            self._unsubscribers.pop()()
        self._needs.clear()
        self._async_wake_waiters(Trigger.FAILED)

    @property
    def _is_closed(self) -> bool:
        return not self._unsubscribers

    @property
    def _switch_state(self) -> str:
        state = self._hass.states.get(self.entity_id)
        return state.state if state else STATE_UNAVAILABLE

    @property
    def _enabled_needs(self) -> list[Need]:
        return [need for entry, need in self._needs.items() if not entry.disabled_by]

    @callback
    def _async_handle(self, trigger: Trigger) -> bool:
        """Make the transition for a trigger, and return whether there was one."""
        old, new = self.state, _TRANSITIONS[self.state].get(trigger)
        if new is None or self._is_closed:
            return False
        LOGGER.debug(
            "Supply %s: %s to %s on %s",
            self.entity_id,
            old.name,
            new.name,
            trigger.name,
        )
        self.state, self._state_since = new, self._clock.now()
        self._async_wake_waiters(trigger)
        if trigger in _SWITCH_ON:
            self.on_since = self._state_since
        if old is State.TURNING_OFF and new is State.ON:
            if self._retry_off_at == -math.inf:
                LOGGER.warning("%s did not turn off", self.entity_id)
            self._retry_off_at = self._state_since + _RETRY_SECONDS
        if new in (State.TURNING_ON, State.TURNING_OFF):
            # Nobody waits for the call itself, which may outlast the change of state.
            call = self._async_call_switch(new, self._next_transition)
            self._hass.async_create_background_task(
                call, f"{DOMAIN} supply", eager_start=False
            )
        is_cut = new in CUT_STATES and old not in CUT_STATES
        async_dispatcher_send(self._hass, self.signal, trigger if is_cut else None)
        self._async_plan()
        return True

    @callback
    def _async_wake_waiters(self, trigger: Trigger) -> None:
        self._next_transition.set_result(trigger)
        self._next_transition = self._hass.loop.create_future()

    @callback
    def _async_plan(self) -> None:
        """Act on the chips' needs, and set the one timer that this state calls for."""
        if self._is_closed:
            return
        self._cancel_timer()
        needs, now = self._enabled_needs, self._clock.now()
        may_come_on = self.state is State.TURNING_ON or now < self._late_answer_until
        if needs or (self._reading == STATE_OFF and not may_come_on):
            self._unused_off_at = math.inf
        if not self._needs and (self._unused_off_at == math.inf or self.is_missing):
            self.async_close()
            return
        is_needed = self.is_available and any(need.until > now for need in needs)
        if is_needed and self._async_handle(Trigger.NEEDED):
            return
        due = math.inf
        if self.state is State.TURNING_ON or self.state in _GOING_OFF_STATES:
            due = self._state_since + _TIMEOUT
        elif self.state is State.ON and self.is_on:
            ends = [max(need.until, self.on_since) + need.off_delay for need in needs]
            due = max(self._retry_off_at, max(ends, default=self._unused_off_at))
        elif may_come_on and not self._needs:
            # The last chip is gone, and only the switch's late answer is awaited.
            due = self._late_answer_until
        if due < math.inf:
            job = HassJob(self._async_timer_ended, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, max(0, due - now), job)

    @callback
    def _async_timer_ended(self, _: object) -> None:
        if self.state is State.TURNING_ON:
            self._late_answer_until = self._clock.now() + _LATE_ANSWER_SECONDS
        if self.state is not State.ON:
            self._async_fail()
        elif not self._has_chip_still_to_load():
            self._async_handle(Trigger.IDLE)

    def _has_chip_still_to_load(self) -> bool:
        """Return whether a chip on this supply, which may be lit, has yet to load."""
        loading = (ConfigEntryState.NOT_LOADED, ConfigEntryState.SETUP_IN_PROGRESS)
        return any(
            entry.options.get(CONF_SUPPLY_SWITCH) == self.entity_id
            and entry.state in loading
            and not entry.disabled_by
            and entry not in self._needs
            for entry in async_chip_entries(self._hass)
        )

    @callback
    def _async_fail(self) -> None:
        has_started = self._hass.state is CoreState.running
        self._async_update(Trigger.FAILED if has_started else Trigger.FAILED_EARLY)

    async def _async_call_switch(
        self, state: State, transition: asyncio.Future[Trigger]
    ) -> None:
        """Call the switch. `transition` is done once the supply has left `state`."""
        if transition.done():
            return
        waiting = [call for call in _CALLS_ON_STACK.get() if not call.done()]
        _CALLS_ON_STACK.set((*waiting, transition))
        try:
            await self._hass.services.async_call(
                split_entity_id(self.entity_id)[0],
                SERVICE_TURN_ON if state is State.TURNING_ON else SERVICE_TURN_OFF,
                {ATTR_ENTITY_ID: self.entity_id},
                blocking=True,
            )
        except Exception:  # noqa: BLE001
            # The switch belongs to another integration, which may raise anything.
            LOGGER.debug("The call of %s failed", self.entity_id, exc_info=True)
            if not transition.done():
                self._async_fail()

    @callback
    def _async_track_switch(self) -> CALLBACK_TYPE:
        return async_track_state_change_event(
            self._hass, self.entity_id, self._async_read_switch
        )

    @callback
    def _async_read_switch(self, event: object = None) -> None:
        """Turn a change in the switch's state into a trigger.

        Home Assistant delivers state changes a moment late, so commands also call this.
        """
        old, self._reading = self._reading, self._switch_state
        if old == self._reading and event is None:
            return
        trigger = None
        is_by_node = async_is_switched_by_node(self._hass, self.entity_id)
        if self._reading == STATE_OFF != old:
            trigger, self._retry_off_at = Trigger.SWITCHED_OFF, -math.inf
            if is_by_node and self.state in ON_STATES:
                trigger = Trigger.REAPPEARED_OFF
        elif self._reading == STATE_ON != old:
            is_new = old == STATE_OFF and self._clock.now() > self._late_answer_until
            is_new = is_new and not is_by_node
            trigger = Trigger.SWITCHED_ON if is_new else Trigger.REAPPEARED_ON
            self._late_answer_until = -math.inf
        self._async_update(trigger)

    @callback
    def _async_started(self, _: Event) -> None:
        self._async_update(Trigger.STARTED)

    @callback
    def _async_update(self, trigger: Trigger | None) -> None:
        """Handle a trigger, and tell the leases even if it causes no transition."""
        if not (trigger and self._async_handle(trigger)):
            async_dispatcher_send(self._hass, self.signal, None)
            self._async_plan()

    @callback
    def _async_entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        """Plan again when a chip is enabled or disabled, or has failed to load."""
        if entry.domain == DOMAIN:
            self._async_plan()

    @callback
    def _is_call_to_turn_off(self, call: Mapping[str, Any]) -> bool:
        """Return whether someone else's action names the switch, to turn it off."""
        return (
            call[ATTR_SERVICE] in (SERVICE_TURN_OFF, SERVICE_TOGGLE)
            and call[ATTR_DOMAIN] == split_entity_id(self.entity_id)[0]
            and self.is_on
            and self.entity_id
            in cv.ensure_list_csv(call[ATTR_SERVICE_DATA].get(ATTR_ENTITY_ID))
        )

    async def _async_asked_off(self, event: Event) -> None:
        """Treat the supply as cut as soon as a permitted action asks the switch off.

        A radio relay reports its state after the action has returned. If a script
        cuts the supply and then turns a light on, that late report would otherwise
        undo the later command.
        """
        if user_id := event.context.user_id:
            user = await self._hass.auth.async_get_user(user_id)
            if not user or not user.permissions.check_entity(
                self.entity_id, POLICY_CONTROL
            ):
                return
        self._async_handle(Trigger.ASKED_OFF)
