"""Work a switch entity, and tell our own doing from a person's."""

import asyncio
from collections.abc import Callable, Mapping
from contextvars import ContextVar
import math
from typing import Any, NamedTuple

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    EVENT_CALL_SERVICE,
    SERVICE_TOGGLE,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
)
from homeassistant.core import (
    Event,
    EventStateChangedData,
    HassJob,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.event import async_call_later, async_track_state_change_event

from ..const import DOMAIN, LOGGER
from ..driver.clock import Clock
from ..driver.errors import BusError, Cause

# For the switch to report its new state. A radio relay can take some seconds.
_TIMEOUT = 10


class _Turn(NamedTuple):
    """A call of the switch. It ends when the state follows, or with a cause."""

    state: str
    is_ours: bool
    failure: asyncio.Future[Cause | None]


# The turns whose action has led to the running code, as through a template switch.
_CALLERS = ContextVar[tuple[_Turn, ...]]("supply_callers", default=())


class Relay:
    """A switch entity. `on_cut` is called when someone else switches it off."""

    def __init__(
        self,
        hass: HomeAssistant,
        entity_id: str,
        clock: Clock,
        on_change: Callable[[], None],
        on_cut: Callable[[], None],
    ) -> None:
        """Follow the switch, which may not exist yet, until closed."""
        self.entity_id = entity_id
        self._hass = hass
        self._clock = clock
        self._on_change = on_change
        self._on_cut = on_cut
        self._turn: _Turn | None = None
        # The last that it said of itself, which holds while it is unavailable.
        self.was_on = self._state == STATE_ON
        self.on_since = -math.inf
        # Whether someone else has switched it on, and no light has used it since.
        self.is_on_by_hand = False
        self._was_asked_on = False
        self._next_cut: asyncio.Future[None] = hass.loop.create_future()
        self._unsubscribers = [
            async_track_state_change_event(hass, entity_id, self._async_follow_state),
            hass.bus.async_listen(
                EVENT_CALL_SERVICE, self._async_expect_cut, self._is_call_to_cut
            ),
        ]

    @callback
    def async_close(self) -> None:
        """Stop following the switch."""
        while self._unsubscribers:
            self._unsubscribers.pop()()

    @property
    def is_available(self) -> bool:
        """Return whether it can be switched."""
        return self._state != STATE_UNAVAILABLE

    @property
    def is_on(self) -> bool:
        """Return whether it is on, and not about to go off."""
        return self._state == STATE_ON and self.was_on and not self._turn

    def failure(self, cause: Cause | None = None) -> BusError:
        """Return the error for a switch that is not on when it should be."""
        usual = Cause.SUPPLY_FAILED if self.is_available else Cause.SUPPLY_UNAVAILABLE
        return BusError(cause or usual, switch=self.entity_id)

    def refuse_loop(self) -> None:
        """Raise BusError if the caller is part of the action that turns it on."""
        if (turn := self._turn) and turn.state == STATE_ON and turn in _CALLERS.get():
            self._async_end(turn, Cause.SUPPLY_LOOP)
            raise self.failure(Cause.SUPPLY_LOOP)

    async def async_turn_on(self) -> None:
        """Return once it reports on, or raise BusError. Callers share one call."""
        while self._turn and self._turn.state != STATE_ON:
            await asyncio.shield(self._turn.failure)
        if self.is_on:
            return
        if not self.is_available:
            raise self.failure()
        turn = self._turn or self._async_begin(STATE_ON)
        if cause := await asyncio.shield(turn.failure):
            raise self.failure(cause)

    async def async_stay_on(self, seconds: float) -> None:
        """Wait some seconds. Raise BusError at a cut, or if it is then not on."""
        is_cut, _ = await asyncio.wait([self._next_cut], timeout=max(0, seconds))
        if is_cut or not self.is_on:
            raise self.failure()

    @callback
    def async_turn_off(self) -> asyncio.Future[Cause | None]:
        """Begin to switch it off. The result is the cause, should that fail."""
        return self._async_begin(STATE_OFF).failure

    @property
    def _state(self) -> str:
        state = self._hass.states.get(self.entity_id)
        return state.state if state else STATE_UNAVAILABLE

    @callback
    def _async_begin(self, state: str) -> _Turn:
        turn = self._async_expect(state, is_ours=True)
        # Nobody waits for the call itself, which may go on after the state has changed.
        self._hass.async_create_background_task(
            self._async_call(turn), f"{DOMAIN} supply", eager_start=False
        )
        self._on_change()
        return turn

    @callback
    def _async_expect(self, state: str, *, is_ours: bool) -> _Turn:
        hass, self._was_asked_on = self._hass, state == STATE_ON
        self._turn = turn = _Turn(state, is_ours, hass.loop.create_future())
        give_up = callback(lambda _: self._async_end(turn, Cause.SUPPLY_FAILED))
        job = HassJob(give_up, cancel_on_shutdown=True)
        cancel = async_call_later(hass, _TIMEOUT, job)
        turn.failure.add_done_callback(lambda _: cancel())
        return turn

    async def _async_call(self, turn: _Turn) -> None:
        _CALLERS.set((*(t for t in _CALLERS.get() if not t.failure.done()), turn))
        try:
            await self._hass.services.async_call(
                split_entity_id(self.entity_id)[0],
                SERVICE_TURN_ON if turn.state == STATE_ON else SERVICE_TURN_OFF,
                {ATTR_ENTITY_ID: self.entity_id},
                blocking=True,
            )
        except Exception:  # noqa: BLE001
            # The switch belongs to another integration, which may raise anything.
            LOGGER.debug("%s failed", self.entity_id, exc_info=True)
            self._async_end(turn, Cause.SUPPLY_FAILED)

    @callback
    def _async_end(self, turn: _Turn, failure: Cause | None) -> None:
        if turn is self._turn:
            self._turn = None
            turn.failure.set_result(failure)
            self._on_change()

    @callback
    def _is_call_to_cut(self, call: Mapping[str, Any]) -> bool:
        """Return whether someone else's action names the switch, to turn it off."""
        return (
            call[ATTR_SERVICE] in (SERVICE_TURN_OFF, SERVICE_TOGGLE)
            and call[ATTR_DOMAIN] == split_entity_id(self.entity_id)[0]
            and self.is_on
            and self.entity_id
            in cv.ensure_list_csv(call[ATTR_SERVICE_DATA].get(ATTR_ENTITY_ID))
        )

    @callback
    def _async_expect_cut(self, _: Event) -> None:
        """Cut now. The switch may tell of it only after the next command has come."""
        self._async_expect(STATE_OFF, is_ours=False)
        self._async_cut()

    @callback
    def _async_cut(self) -> None:
        self._next_cut.set_result(None)
        self._next_cut = self._hass.loop.create_future()
        self._on_cut()
        self._on_change()

    @callback
    def _async_follow_state(self, event: Event[EventStateChangedData]) -> None:
        state, turn, was_on = self._state, self._turn, self.was_on
        if state in (STATE_ON, STATE_OFF):
            self.was_on = state == STATE_ON
        # If it had to be asked, what it said before no longer counts.
        if state == STATE_ON and (not was_on or (turn and turn.state == state)):
            self.on_since = self._clock.now()
            # Not a relay that has just started, nor our own call, however late.
            was_off = (old := event.data["old_state"]) and old.state == STATE_OFF
            self.is_on_by_hand = bool(was_off) and not self._was_asked_on
            self._was_asked_on = False
        if turn and turn.state == state:
            self._async_end(turn, None)
            if turn.is_ours:
                return
        if was_on and not self.was_on:
            self._async_cut()
        else:
            self._on_change()
