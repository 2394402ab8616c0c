"""Work a switch entity, and tell our own doing from a person's."""

import asyncio
from collections.abc import Callable
from contextvars import ContextVar
import math
from typing import NamedTuple

from homeassistant.const import (
    ATTR_ENTITY_ID,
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
from homeassistant.helpers.event import async_call_later, async_track_state_change_event

from ..const import DOMAIN, LOGGER
from ..driver.clock import Clock
from ..driver.errors import BusError, Cause

# For the switch to report its new state. A radio relay can take some seconds.
_TIMEOUT = 10


class _Turn(NamedTuple):
    """A call of the switch. It ends when the state follows, or with a cause."""

    state: str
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
        self.async_close = async_track_state_change_event(
            hass, entity_id, self._async_follow_state
        )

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
        hass, self._was_asked_on = self._hass, state == STATE_ON
        self._turn = turn = _Turn(state, hass.loop.create_future())
        give_up = callback(lambda _: self._async_end(turn, Cause.SUPPLY_FAILED))
        job = HassJob(give_up, cancel_on_shutdown=True)
        cancel = async_call_later(hass, _TIMEOUT, job)
        turn.failure.add_done_callback(lambda _: cancel())
        # Nobody waits for the call itself, which may go on after the state has changed.
        hass.async_create_background_task(
            self._async_call(turn), f"{DOMAIN} supply", eager_start=False
        )
        self._on_change()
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
    def _async_follow_state(self, event: Event[EventStateChangedData]) -> None:
        state, turn, was_on = self._state, self._turn, self.was_on
        if state in (STATE_ON, STATE_OFF):
            self.was_on = state == STATE_ON
        if self.was_on and not was_on:
            self.on_since = self._clock.now()
            # Not a relay that has just started, nor our own call, however late.
            was_off = (old := event.data["old_state"]) and old.state == STATE_OFF
            self.is_on_by_hand = bool(was_off) and not self._was_asked_on
            self._was_asked_on = False
        if turn and turn.state == state:
            self._async_end(turn, None)
            return
        if was_on and not self.was_on:
            self._on_cut()
        self._on_change()
