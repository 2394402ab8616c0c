"""What a display shows.

`Display` has the commands, which a display's entities and the actions share. `Follower`
redraws the content when the clock or the followed entity changes. `make_content` builds
the content layer from the text, the clock or the followed entity.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from functools import partial
import math
import re
from typing import Any, cast

from homeassistant.components.sensor import SensorDeviceClass, async_rounded_state
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    EVENT_CORE_CONFIG_UPDATE,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
    UnitOfTime,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    HassJob,
    HomeAssistant,
    State,
    callback,
)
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
from homeassistant.util.unit_conversion import DurationConverter

from ..const import (
    CLOCK_12H,
    CONF_CLOCK_FORMAT,
    CONF_COLON_BLINK,
    CONF_FOLLOWED_ENTITY,
    CONF_SCROLL_SPEED,
    DOMAIN,
    LAYER_CONTENT,
    LAYER_MESSAGE,
    LAYER_TEST,
)
from ..coordinator import I2cLedCoordinator
from ..driver.display.bitmap import from_code, trim
from ..driver.display.frames import (
    Content,
    ContentState,
    FrameSequence,
    Mode,
    blink_colon,
    scroll,
    wiring_test,
)
from ..driver.display.panel import Cells, DisplayKind, Panel
from ..driver.display.text import (
    abridge,
    dashes,
    date_texts,
    duration_texts,
    first_fit,
    fit_reading,
    time_texts,
    typeset,
    typeset_loosely,
)
from ..driver.errors import InputError
from ..driver.render.layer import Layer
from ..storage.config import EntryConfig

_MIN_NOTIFY_SECONDS = 5

# Seconds added to each timer, so that it never fires just before the time changes.
_TIMER_MARGIN = 0.01
# By entry ID: an entity that the user has just chosen in the options. The display
# switches to it after the entry has reloaded.
NEWLY_CHOSEN: HassKey[dict[str, str]] = HassKey(f"{DOMAIN}_chosen")

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# The countries that write the month before the day.
_MONTH_FIRST = ("CA", "CN", "HU", "JP", "KR", "LT", "MN", "PH", "TW", "US")
_TIME_DOMAINS = ("input_datetime", Platform.TIME)
_DURATION_UNITS = (
    UnitOfTime.SECONDS,
    UnitOfTime.MINUTES,
    UnitOfTime.HOURS,
    UnitOfTime.DAYS,
)
# Older releases of Home Assistant have no constant for this device class.
_UPTIME = "uptime"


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
        await self.async_show_cells(typeset(self.panel, text), duration, text)

    async def async_show_cells(
        self, cells: Cells, duration: float | None = None, text: str | None = None
    ) -> None:
        """Show cells as the content, or as a message for `duration` seconds.

        `text` is what the cells spell. Without a text, they are a bitmap.
        """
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

    async def async_notify(self, text: str) -> None:
        """Show a text as a message, for as long as it takes to read."""
        cells = typeset_loosely(self.panel, text := abridge(text))
        frames, interval = self._scroll(cells)
        # The message lasts until its end has scrolled past, but ends before its start
        # comes round again.
        one_pass = (len(frames) - self.panel.width) * interval
        await self.async_show_cells(cells, max(_MIN_NOTIFY_SECONDS, one_pass + 1), text)

    async def async_test_wiring(self) -> None:
        """Light each digit in turn, and then each segment."""
        await self._coordinator.async_change_layer(
            LAYER_TEST, lambda _, now: wiring_test(self.panel, now)
        )

    def rebuild_content(self, content: Content, now: float, **changes: Any) -> Content:
        """Return the content rebuilt from its source, with `changes` to its state."""
        state, coordinator = replace(content.state, **changes), self._coordinator
        return make_content(coordinator.hass, coordinator.config, state, content, now)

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


class Follower(Display):
    """A display that redraws its content whenever its source may have changed."""

    _cancel_timer: CALLBACK_TYPE | None = None

    @callback
    def async_start(self) -> None:
        """Listen for changes of the content's source, until the entry unloads."""
        coordinator, check = self._coordinator, self._async_check
        hass = coordinator.hass
        followed = self._options.get(CONF_FOLLOWED_ENTITY, [])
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
        coordinator, content = self._coordinator, self.content
        # While the lock is held, a change is in progress that may have read the source
        # too early. The layer cannot be compared yet, so redraw in any case.
        if coordinator.last_update_success and (
            coordinator.pipeline.lock.locked()
            or self._is_newly_chosen
            or self.rebuild_content(content, content.start) != content
        ):
            coordinator.config_entry.async_create_task(
                coordinator.hass, self._async_redraw()
            )
        self._async_schedule_check()

    @property
    def _is_newly_chosen(self) -> bool:
        chosen = self._coordinator.hass.data.get(NEWLY_CHOSEN, {})
        followed = self._options.get(CONF_FOLLOWED_ENTITY)
        return (self._coordinator.config_entry.entry_id, followed) in chosen.items()

    async def _async_redraw(self) -> None:
        coordinator = self._coordinator
        changes: dict[str, Any] = {"mode": Mode.ENTITY} if self._is_newly_chosen else {}
        with suppress(HomeAssistantError):  # The coordinator logs the error.
            await coordinator.async_change_layer(
                LAYER_CONTENT,
                partial(self.rebuild_content, **changes),
                is_command=False,
            )
            if changes:
                coordinator.hass.data[NEWLY_CHOSEN].pop(
                    coordinator.config_entry.entry_id, None
                )

    @callback
    def _async_schedule_check(self) -> None:
        """Schedule a check at the next minute, or a running count's next second."""
        self._async_cancel_check()
        hass, mode = self._coordinator.hass, self.content.state.mode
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


def make_content(
    hass: HomeAssistant,
    config: EntryConfig,
    state: ContentState | None,
    earlier: Layer | None,
    now: float,
) -> Content:
    """Return the content layer for a state.

    If only numbers have changed since the `earlier` layer, scrolling continues.
    """
    panel = config.panel
    assert panel is not None
    if state is None:  # A new display starts on its followed entity, if any.
        is_following = CONF_FOLLOWED_ENTITY in config.options
        state = ContentState(Mode.ENTITY if is_following else Mode.TEXT)
    text: str | None = None
    if panel.face is DisplayKind.NONE or (state.mode is Mode.TEXT and state.bitmap):
        cells = trim(panel, state.bitmap or ())
    else:
        text = _text(hass, config, panel, state)
        cells = dashes(panel) if text is None else typeset_loosely(panel, text)

    frames, interval = scroll(panel, cells, config.options[CONF_SCROLL_SPEED])
    is_clock = state.mode is Mode.CLOCK and len(frames) == 1
    if is_clock and panel.colon and config.options.get(CONF_COLON_BLINK):
        frames, interval = blink_colon(panel, frames[0])
    content = Content(panel.wiring, frames, interval, now, text=text or "", state=state)
    return content.continuing(earlier)


def followed_state(hass: HomeAssistant, config: EntryConfig) -> State | None:
    """Return the followed entity's state, or None if it is unknown or unavailable."""
    state = hass.states.get(config.options.get(CONF_FOLLOWED_ENTITY, ""))
    has_value = state and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
    return state if has_value else None


def _text(
    hass: HomeAssistant, config: EntryConfig, panel: Panel, state: ContentState
) -> str | None:
    """Return the text to show, or None if the followed entity has no value."""
    twelve_hours = config.options.get(CONF_CLOCK_FORMAT) == CLOCK_12H
    if state.mode is Mode.TEXT:
        return state.text
    if state.mode is Mode.CLOCK:
        return time_texts(dt_util.now().time(), twelve_hours=twelve_hours)[-1]
    if not (followed := followed_state(hass, config)):
        return None
    return _entity_text(hass, panel, followed, twelve_hours=twelve_hours)


def _entity_text(
    hass: HomeAssistant, panel: Panel, state: State, *, twelve_hours: bool
) -> str:
    """Return the fullest text for an entity's state that fits, or a text to scroll."""
    # A state that looks like a time but cannot be parsed is shown unchanged.
    with suppress(ValueError, OverflowError):
        if (seconds := _duration_seconds(state)) is not None:
            texts = duration_texts(seconds)
        else:
            texts = _date_or_time_texts(hass, state, twelve_hours=twelve_hours)
        if texts:
            return first_fit(panel, texts) or texts[-1]
    shown = async_rounded_state(hass, state.entity_id, state)
    unit = str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
    return fit_reading(panel, state.state, shown, unit)


def counts_from(state: State) -> datetime | None:
    """Return the end of a running timer, or the start of an uptime."""
    with suppress(ValueError):
        if state.domain == "timer":
            return _parse_local(str(state.attributes.get("finishes_at")))
        if state.attributes.get(ATTR_DEVICE_CLASS) == _UPTIME:
            return _parse_local(state.state)
    return None


def _duration_seconds(state: State) -> int | None:
    """Return the duration that a state stands for, or None if it is no duration."""
    if moment := counts_from(state):
        left = math.ceil((moment - dt_util.utcnow()).total_seconds())
        return max(0, left if state.domain == "timer" else -left)
    if state.domain == "timer":
        remaining = dt_util.parse_duration(str(state.attributes.get("remaining")))
        return math.ceil(remaining.total_seconds()) if remaining else 0
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    is_duration = state.attributes.get(ATTR_DEVICE_CLASS) == SensorDeviceClass.DURATION
    if not is_duration or unit not in _DURATION_UNITS:
        return None
    seconds = DurationConverter.convert(float(state.state), unit, UnitOfTime.SECONDS)
    # A few seconds with decimals read best as a number.
    is_precise = unit == UnitOfTime.SECONDS and seconds < 60 and seconds % 1
    return None if seconds < 0 or is_precise else round(seconds)


def _date_or_time_texts(
    hass: HomeAssistant, state: State, *, twelve_hours: bool
) -> list[str]:
    """Return the texts for a date or a time, or no texts for any other state."""
    text, month_first = state.state, hass.config.country in _MONTH_FIRST
    if _DATE.fullmatch(text):
        return date_texts(date.fromisoformat(text), month_first=month_first)
    if _DATE.match(text):
        moment = _parse_local(text)
        clock = time_texts(moment.time(), twelve_hours=twelve_hours)[-1]
        days = date_texts(moment.date(), month_first=month_first)
        is_today = moment.date() == dt_util.now().date()
        return [clock] if is_today else [*(f"{day} {clock}" for day in days), clock]
    if state.domain in _TIME_DOMAINS:
        return time_texts(time.fromisoformat(text), twelve_hours=twelve_hours)
    return []


def _parse_local(text: str) -> datetime:
    """Parse a date and time into local time. A text without a zone is local."""
    return dt_util.as_local(datetime.fromisoformat(text))
