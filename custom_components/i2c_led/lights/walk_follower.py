"""Follow a strip's walk on the event loop: its sensors, and its end."""

import math
from typing import cast

from homeassistant.components.light import ATTR_EFFECT
from homeassistant.const import STATE_ON
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HassJob,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later, async_track_state_change_event

from ..coordinator import I2cLedCoordinator
from ..driver.render.effects import running_walk
from ..driver.render.light import Light
from ..driver.render.walk import WALK, Walk
from .stairs import with_walk

# The event loop may run a timer this many seconds early.
_TIMER_SLACK = 1e-3
# A sensor that comes on while the steps go out usually triggers an automation too,
# which knows the walker's direction. The follower waits this long for its call.
_AUTOMATION_SECONDS = 0.2


def is_held(hass: HomeAssistant, walk: Walk) -> bool:
    """Return whether any of a walk's sensors is on. A missing sensor is not."""
    return any(_is_on(hass.states.get(sensor)) for sensor in walk.hold_while)


def _is_on(state: State | None) -> bool:
    """Return whether an entity in `hold_while` counts as on.

    A light that shows a walk does not. Otherwise a strip, or a light group with the
    strip in it, would hold the strip's own walk for ever.
    """
    if state is None or state.attributes.get(ATTR_EFFECT) == WALK:
        return False
    return state.state == STATE_ON


class WalkFollower:
    """Keeps a walk lit while its sensors are on, and ends it in the light's state.

    The layer fades the steps in and out by itself. All that the follower needs is in
    that layer, so a new follower takes over after a reload or a restart.
    """

    def __init__(self, coordinator: I2cLedCoordinator, key: str) -> None:
        """Start to follow the layer `key`."""
        self._hass = coordinator.hass
        self._coordinator = coordinator
        self._key = key
        self._sensors: tuple[str, ...] = ()
        # When a sensor came on, if the walk's schedule does not allow for that yet.
        self._sensed_at: float | None = None
        self._is_updating = self._is_closed = False
        self._cancel_timer: CALLBACK_TYPE = lambda: None
        self._stop_tracking: CALLBACK_TYPE = lambda: None
        self._disconnect = async_dispatcher_connect(
            self._hass, coordinator.layers_signal, self._async_plan
        )
        self._async_plan()

    @callback
    def async_close(self) -> None:
        """Stop following. The layer goes on."""
        self._is_closed = True
        self._disconnect()
        self._cancel_timer()
        self._stop_tracking()

    @callback
    def _async_plan(self) -> None:
        """Track the sensors of the running walk, and time its next update."""
        if self._is_closed:
            return
        self._cancel_timer()
        light = cast("Light", self._coordinator.pipeline.layers[self._key])
        walk = running_walk(light.state)
        if (sensors := walk.hold_while if walk else ()) != self._sensors:
            self._stop_tracking()
            self._sensors, self._sensed_at = sensors, None
            self._stop_tracking = async_track_state_change_event(
                self._hass, sensors, self._async_sensor_changed
            )
        if not walk or self._is_updating:
            return
        now = self._coordinator.clock.now()
        if (due := self._next_update(walk, now)) < math.inf:
            job = HassJob(self._async_start_update, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, max(0, due - now), job)

    def _next_update(self, walk: Walk, now: float) -> float:
        """Return when the walk's layer or the light's state must next be changed."""
        if not (schedule := walk.schedule):
            return now
        if self._sensed_at is not None and now >= schedule.hold_ends_at:
            return self._sensed_at + _AUTOMATION_SECONDS
        if self._is_hold_outdated(walk, has_sensed=self._sensed_at is not None):
            return now
        # The update at `lit_at` changes nothing, but has the current sensors sampled.
        is_lit = now + _TIMER_SLACK >= schedule.lit_at
        return schedule.dark_at if is_lit else schedule.lit_at

    def _is_hold_outdated(self, walk: Walk, *, has_sensed: bool) -> bool:
        """Return whether the sensors call for another schedule than the walk has."""
        if has_sensed or not walk.schedule:
            return True
        return is_held(self._hass, walk) != (walk.schedule.hold_ends_at == math.inf)

    @callback
    def _async_sensor_changed(self, event: Event[EventStateChangedData]) -> None:
        if _is_on(event.data["new_state"]) and not _is_on(event.data["old_state"]):
            # The sensor may be off again before the update, and still counts.
            self._sensed_at = self._coordinator.clock.now()
        self._async_plan()

    @callback
    def _async_start_update(self, _: object) -> None:
        self._is_updating = True
        self._coordinator.config_entry.async_create_task(
            self._hass, self._async_update()
        )

    async def _async_update(self) -> None:
        """Give the walk a new schedule or end it, even during an outage."""
        has_sensed, self._sensed_at = self._sensed_at is not None, None

        def update(light: Light, now: float) -> Light:
            if not (walk := running_walk(light.state)):
                return light
            if self._is_hold_outdated(walk, has_sensed=has_sensed):
                held = is_held(self._hass, walk)
                return with_walk(light, light.state, now, is_held=held)
            if walk.schedule and now + _TIMER_SLACK >= walk.schedule.dark_at:
                return light.without_walk(now)
            return light

        try:
            await self._coordinator.pipeline.force(self._key, update)
        finally:
            self._is_updating = False
        if not self._is_closed:
            self._coordinator.async_update_listeners()
        self._async_plan()
