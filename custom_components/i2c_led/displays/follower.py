"""Keep a display up to date as time passes and as the entities that it shows change."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
import math
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    HassJob,
    HomeAssistant,
    callback,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.event import (
    async_call_later,
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import (
    CONF_FOLLOWED_ENTITY,
    CONF_PAGES,
    DOMAIN,
    LAYER_CONTENT,
    LAYER_DISPLAY,
    LAYER_MESSAGE,
)
from ..driver.display.frames import Mode
from ..driver.display.messages import Messages, WokenLight, kept_on
from .content import shown_states
from .display import Display
from .readings import counts_from
from .scenes import Scene, async_has_display_on, async_listen_for_scenes

# Seconds added to each timer, so that it never fires just before the time changes.
_TIMER_MARGIN = 0.01
# By entry ID: the key and the new value of an option in which the user has just chosen
# something to show. The display switches to it after the entry has reloaded.
_NEWLY_CHOSEN: HassKey[dict[str, tuple[str, object]]] = HassKey(f"{DOMAIN}_chosen")
# The mode that shows each such option. If a form changes both, the pages are shown.
_MODE_BY_OPTION = {CONF_FOLLOWED_ENTITY: Mode.ENTITY, CONF_PAGES: Mode.PAGES}


class Follower(Display):
    """A display that redraws its content, and drops the messages that have ended."""

    _cancel_timer: CALLBACK_TYPE | None = None
    _is_dropping_messages = False

    @callback
    def async_start(self) -> None:
        """Listen for changes of the content's sources, until the entry unloads."""
        coordinator, check = self._coordinator, self._async_check
        hass = coordinator.hass
        entity_ids = {*self._options.get(CONF_PAGES, ())}
        if followed := self._options.get(CONF_FOLLOWED_ENTITY):
            entity_ids.add(followed)
        for unsubscribe in (
            hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, check),
            async_track_state_change_event(hass, entity_ids, check),
            # An entity's display precision is in the entity registry.
            async_track_entity_registry_updated_event(hass, entity_ids, check),
            # Catch up on changes during an outage or during set-up.
            coordinator.async_add_listener(check),
            async_dispatcher_connect(
                hass, coordinator.layers_signal, self._async_schedule_check
            ),
            async_listen_for_scenes(hass, self._async_follow_scene),
            self._async_cancel_check,
        ):
            coordinator.config_entry.async_on_unload(unsubscribe)
        check()

    @callback
    def _async_check(self, *_: object) -> None:
        """Update whatever is out of date, and schedule the next check."""
        coordinator, content = self._coordinator, self.content
        start = partial(coordinator.config_entry.async_create_task, coordinator.hass)
        if coordinator.last_update_success:
            # While the lock is held, a change is in progress that may have read the
            # source too early. The layer cannot be compared yet, so redraw in any case.
            if (
                coordinator.pipeline.lock.locked()
                or self._newly_chosen_mode
                or self.rebuild_content(content, content.start) != content
            ):
                start(self._async_redraw())
            if self._seconds_to_message_end <= 0:
                start(self._async_drop_ended_messages())
        self._async_schedule_check()

    @callback
    def _async_follow_scene(self, scene: Scene, _: Context) -> None:
        """Keep a woken display on if a scene has it on. The scene may make no call."""
        coordinator = self._coordinator
        hass, entry = coordinator.hass, coordinator.config_entry
        is_woken = isinstance(coordinator.pipeline.layers[LAYER_DISPLAY], WokenLight)
        if is_woken and async_has_display_on(hass, scene, entry.entry_id):
            entry.async_create_task(hass, self._async_keep_on())

    async def _async_keep_on(self) -> None:
        with suppress(HomeAssistantError):  # The coordinator logs the error.
            await self._coordinator.async_change_layer(
                LAYER_DISPLAY, lambda light, _: kept_on(light)
            )
            self._coordinator.async_update_listeners()

    @property
    def _newly_chosen_mode(self) -> Mode | None:
        chosen = self._coordinator.hass.data.get(_NEWLY_CHOSEN, {})
        key, value = chosen.get(self._coordinator.config_entry.entry_id, ("", None))
        return _MODE_BY_OPTION.get(key) if self._options.get(key) == value else None

    @property
    def _seconds_to_message_end(self) -> float:
        """Return how soon a message must be dropped, if that can be done at present."""
        coordinator = self._coordinator
        if self._is_dropping_messages or not coordinator.last_update_success:
            return math.inf
        ends = Messages.of(coordinator.pipeline.layers[LAYER_MESSAGE]).ends
        return min(ends.values(), default=math.inf) - coordinator.clock.now()

    @property
    def _seconds_to_content_change(self) -> float:
        """Return the seconds to the next minute, or to a count's next second."""
        coordinator, mode = self._coordinator, self.content.state.mode
        if mode is Mode.TEXT:
            return math.inf
        now = dt_util.utcnow()
        delays = [60 - now.timestamp() % 60]
        delays += (
            (moment - now).total_seconds() % 1 or 1
            for state in shown_states(coordinator.hass, coordinator.config, mode)
            if (moment := counts_from(state))
        )
        return min(delays)

    async def _async_redraw(self) -> None:
        coordinator, mode = self._coordinator, self._newly_chosen_mode
        changes: dict[str, Any] = {"mode": mode} if mode else {}
        with suppress(HomeAssistantError):  # The coordinator logs the error.
            await coordinator.async_change_layer(
                LAYER_CONTENT,
                partial(self.rebuild_content, **changes),
                is_command=False,
            )
            if changes:
                coordinator.hass.data[_NEWLY_CHOSEN].pop(
                    coordinator.config_entry.entry_id, None
                )

    async def _async_drop_ended_messages(self) -> None:
        """Update the entities and the saved state. The LEDs have moved on already."""
        self._is_dropping_messages = True
        try:
            await self._async_change_messages(
                lambda old, now: old.dropping([], now), is_command=False
            )
        except HomeAssistantError:
            # The coordinator logs the error, and its next poll leads to another try.
            return
        finally:
            self._is_dropping_messages = False
        # This schedules the next check, unless the entry has unloaded meanwhile.
        async_dispatcher_send(self._coordinator.hass, self._coordinator.layers_signal)

    @callback
    def _async_schedule_check(self) -> None:
        """Schedule a check for when the content changes or a message ends."""
        self._async_cancel_check()
        delay = min(self._seconds_to_content_change, self._seconds_to_message_end)
        if delay == math.inf:
            return
        # Use a delay, because a timer for a time of day would be late if the clock were
        # set back.
        job = HassJob(self._async_check, cancel_on_shutdown=True)
        self._cancel_timer = async_call_later(
            self._coordinator.hass, max(0, delay) + _TIMER_MARGIN, job
        )

    @callback
    def _async_cancel_check(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None


@callback
def async_show_newly_chosen(
    hass: HomeAssistant, entry: ConfigEntry, new_options: Mapping[str, Any]
) -> None:
    """If a form chose another entity or other pages, show them after the reload."""
    for key in _MODE_BY_OPTION:
        if (value := new_options.get(key)) and value != entry.options.get(key):
            hass.data.setdefault(_NEWLY_CHOSEN, {})[entry.entry_id] = key, value


@callback
def async_follow_renames(hass: HomeAssistant) -> None:
    """Update any display's options when the ID of an entity that it shows changes.

    This listens for all entries, so it also works while a chip's entry is not loaded.
    """

    @callback
    def update(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if not (old_id := event.data.get("old_entity_id")):
            return
        new_id = event.data["entity_id"]
        for entry in hass.config_entries.async_entries(DOMAIN):
            renamed: dict[str, Any] = {}
            if entry.options.get(CONF_FOLLOWED_ENTITY) == old_id:
                renamed[CONF_FOLLOWED_ENTITY] = new_id
            if old_id in (pages := entry.options.get(CONF_PAGES, ())):
                renamed[CONF_PAGES] = [new_id if p == old_id else p for p in pages]
            if renamed:
                hass.config_entries.async_update_entry(
                    entry, options=entry.options | renamed
                )

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, update)
