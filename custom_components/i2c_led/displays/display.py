"""Change what a display shows.

`Display` has the commands, which a display's entities and the actions share. `Follower`
redraws the content when the clock or the followed entity changes.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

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

from ..const import (
    CONF_FOLLOWED_ENTITY,
    CONF_SCROLL_SPEED,
    DOMAIN,
    LAYER_CONTENT,
    LAYER_MESSAGE,
    LAYER_TEST,
)
from ..coordinator import I2cLedCoordinator
from ..driver.display.bitmap import from_code
from ..driver.display.frames import Content, FrameSequence, Mode, scroll, wiring_test
from ..driver.display.panel import Cells
from ..driver.display.text import abridge, typeset, typeset_loosely
from ..driver.errors import InputError
from ..driver.render.layer import Layer
from .content import counts_from, followed_state, make_content

_MIN_NOTIFY_SECONDS = 5

# Seconds added to each timer, so that it never fires just before the time changes.
_TIMER_MARGIN = 0.01
# By entry ID: an entity that the user has just chosen in the options. The display
# switches to it after the entry has reloaded.
_NEWLY_CHOSEN: HassKey[dict[str, str]] = HassKey(f"{DOMAIN}_chosen")


class Display:
    """Sends commands to the coordinator of a display or of joined displays.

    The state is in the coordinator's layers, so callers make a Display as needed.
    """

    def __init__(self, coordinator: I2cLedCoordinator) -> None:
        """Initialize the display."""
        assert coordinator.config.panel is not None
        self.panel = coordinator.config.panel
        self._coordinator = coordinator
        self._options = coordinator.config.options
        self._scroll = partial(
            scroll, self.panel, speed=self._options[CONF_SCROLL_SPEED]
        )

    @property
    def content(self) -> Content:
        """Return what the display shows when it has no message."""
        return cast("Content", self._coordinator.pipeline.layers[LAYER_CONTENT])

    async def async_select(self, mode: Mode) -> None:
        """Choose the source of the content: the text, the clock or the entity."""
        if mode is Mode.ENTITY and CONF_FOLLOWED_ENTITY not in self._options:
            raise InputError("no_followed_entity")
        await self._coordinator.async_change_layer(
            LAYER_CONTENT, partial(self.rebuild_content, mode=mode)
        )

    async def async_write(self, value: str, *, selects: bool) -> None:
        """Set the text, or a bitmap if `value` is a bitmap's code.

        With `selects`, the text also becomes the source of the content.
        """
        cells = from_code(self.panel, value) if value else b""
        if cells is None:
            typeset(self.panel, value)  # Refuses a text that cannot be shown.
            await self._async_set(value, None, selects=selects)
        else:
            await self._async_set("", tuple(cells) or None, selects=selects)

    async def async_show_text(self, text: str, duration: float | None = None) -> None:
        """Show a text as the content, or as a message for `duration` seconds."""
        await self._async_show(typeset(self.panel, text), text, duration)

    async def async_show_cells(
        self, cells: Cells, duration: float | None = None
    ) -> None:
        """Show a bitmap as the content, or as a message for `duration` seconds."""
        await self._async_show(cells, None, duration)

    async def async_notify(self, text: str) -> None:
        """Show a text as a message, for as long as it takes to read."""
        cells = typeset_loosely(self.panel, text := abridge(text))
        frames, interval = self._scroll(cells)
        # The message lasts until its end has scrolled past, but ends before its start
        # comes round again.
        one_pass = (len(frames) - self.panel.width) * interval
        await self._async_show(cells, text, max(_MIN_NOTIFY_SECONDS, one_pass + 1))

    async def async_test_wiring(self) -> None:
        """Light each digit in turn, and then each segment."""
        await self._coordinator.async_change_layer(
            LAYER_TEST, lambda _, now: wiring_test(self.panel, now)
        )

    def rebuild_content(self, content: Content, now: float, **changes: Any) -> Content:
        """Return the content rebuilt from its source, with `changes` to its state."""
        state, coordinator = replace(content.state, **changes), self._coordinator
        return make_content(coordinator.hass, coordinator.config, state, content, now)

    async def _async_show(
        self, cells: Cells, text: str | None, duration: float | None
    ) -> None:
        if duration:
            frames, interval = self._scroll(cells)
            message = partial(
                FrameSequence, self.panel.wiring, frames, interval, text=text or ""
            )
            await self._coordinator.async_change_layer(
                LAYER_MESSAGE, lambda old, now: message(now, duration).continuing(old)
            )
            return
        jobs = [self._async_set(text or "", tuple(cells) if text is None else None)]
        # A duration of 0 also ends the message that shows. Without a duration, the
        # message stays.
        if duration == 0:
            jobs.append(
                self._coordinator.async_change_layer(LAYER_MESSAGE, lambda *_: Layer())
            )
        await asyncio.gather(*jobs)

    async def _async_set(
        self, text: str, bitmap: tuple[int, ...] | None, *, selects: bool = True
    ) -> None:
        mode_before = self.content.state.mode

        def change(content: Content, now: float) -> Content:
            # If the Content select changes the mode at the same moment, its choice
            # wins, whichever command runs first.
            mode = content.state.mode
            if selects and mode is mode_before:
                mode = Mode.TEXT
            return self.rebuild_content(
                content, now, mode=mode, text=text, bitmap=bitmap
            )

        await self._coordinator.async_change_layer(LAYER_CONTENT, change)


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
