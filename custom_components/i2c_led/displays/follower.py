"""Redraw a display's content when the clock or the followed entity changes."""

from contextlib import suppress
from functools import partial
from typing import Any

from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import (
    async_call_later,
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_FOLLOWED_ENTITY, DOMAIN, LAYER_CONTENT
from ..coordinator import I2cLedCoordinator
from ..driver.display.frames import Mode
from .content import counts_from, followed_state
from .display import Display

# Seconds added to each timer, so that it never fires just before the time changes.
_TIMER_MARGIN = 0.01
# By entry ID: an entity that the user has just chosen in the options. The display
# switches to it after the entry has reloaded.
_NEWLY_CHOSEN: HassKey[dict[str, str]] = HassKey(f"{DOMAIN}_chosen")


class Follower:
    """Redraws one display's content whenever its source may have changed."""

    _cancel_timer: CALLBACK_TYPE | None = None

    def __init__(self, coordinator: I2cLedCoordinator) -> None:
        """Initialize the follower."""
        self._coordinator = coordinator
        self._display = Display(coordinator)

    @callback
    def async_start(self) -> None:
        """Listen for changes of the content's source, until the entry unloads."""
        coordinator, check = self._coordinator, self._async_check
        hass = coordinator.hass
        followed = coordinator.config.options.get(CONF_FOLLOWED_ENTITY, [])
        for unsubscribe in (
            hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, check),
            async_track_state_change_event(hass, followed, check),
            # The followed entity's display precision is in the entity registry.
            async_track_entity_registry_updated_event(hass, followed, check),
            # Catch up on changes during an outage or during set-up.
            coordinator.async_add_listener(check),
            async_dispatcher_connect(
                hass, coordinator.layers_signal, self._async_schedule_check
            ),
            self._async_cancel_check,
        ):
            coordinator.config_entry.async_on_unload(unsubscribe)
        check()

    @callback
    def _async_check(self, *_: object) -> None:
        """Redraw the content if it is out of date, and schedule the next check."""
        coordinator, content = self._coordinator, self._display.content
        # While the lock is held, a change is in progress that may have read the source
        # too early. The layer cannot be compared yet, so redraw in any case.
        if coordinator.last_update_success and (
            coordinator.pipeline.lock.locked()
            or self._is_newly_chosen
            or self._display.rebuild_content(content, content.start) != content
        ):
            coordinator.config_entry.async_create_task(
                coordinator.hass, self._async_redraw()
            )
        self._async_schedule_check()

    @property
    def _is_newly_chosen(self) -> bool:
        coordinator = self._coordinator
        chosen = coordinator.hass.data.get(_NEWLY_CHOSEN, {})
        followed = coordinator.config.options.get(CONF_FOLLOWED_ENTITY)
        return (coordinator.config_entry.entry_id, followed) in chosen.items()

    async def _async_redraw(self) -> None:
        coordinator = self._coordinator
        changes: dict[str, Any] = {"mode": Mode.ENTITY} if self._is_newly_chosen else {}
        with suppress(HomeAssistantError):  # The coordinator logs the error.
            await coordinator.async_change_layer(
                LAYER_CONTENT,
                partial(self._display.rebuild_content, **changes),
                is_command=False,
            )
            if changes:
                coordinator.hass.data[_NEWLY_CHOSEN].pop(
                    coordinator.config_entry.entry_id, None
                )

    @callback
    def _async_schedule_check(self) -> None:
        """Schedule a check at the next minute, or a running count's next second."""
        self._async_cancel_check()
        hass, mode = self._coordinator.hass, self._display.content.state.mode
        if mode is Mode.TEXT:
            return
        now, state = dt_util.utcnow(), followed_state(hass, self._coordinator.config)
        delay = 60 - now.timestamp() % 60
        if mode is Mode.ENTITY and state and (moment := counts_from(state)):
            delay = (moment - now).total_seconds() % 1 or 1
        # Use a delay, because a timer for a time of day would be late if the clock were
        # set back.
        job = HassJob(self._async_check, cancel_on_shutdown=True)
        self._cancel_timer = async_call_later(hass, delay + _TIMER_MARGIN, job)

    @callback
    def _async_cancel_check(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None


@callback
def async_show_entity_after_reload(
    hass: HomeAssistant, entry_id: str, entity: str
) -> None:
    """Make a display switch to an entity once its entry has reloaded to follow it."""
    hass.data.setdefault(_NEWLY_CHOSEN, {})[entry_id] = entity


@callback
def async_follow_renames(hass: HomeAssistant) -> None:
    """Update any display's options when its followed entity's ID changes.

    This listens for all entries, so it also works while a chip's entry is not loaded.
    """

    @callback
    def update(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if not (old_id := event.data.get("old_entity_id")):
            return
        for entry in hass.config_entries.async_entries(DOMAIN):
            if entry.options.get(CONF_FOLLOWED_ENTITY) == old_id:
                renamed = {CONF_FOLLOWED_ENTITY: event.data["entity_id"]}
                hass.config_entries.async_update_entry(
                    entry, options=entry.options | renamed
                )

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, update)
