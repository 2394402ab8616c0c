"""What can be asked of a display, by its entities and by actions."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import (
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
    async_track_time_change,
)

from ..const import (
    CONF_FOLLOWED_ENTITY,
    CONF_SCROLL_SPEED,
    LAYER_CONTENT,
    LAYER_MESSAGE,
    LAYER_TEST,
)
from ..coordinator import I2cLedCoordinator
from ..driver.display.reel import Content, ContentState, Mode, Reel, scroll, wiring_test
from ..driver.display.text import typeset
from ..driver.errors import InputError
from ..driver.render.layer import Layer
from .content import make_content

_SHORTEST_NOTICE = 5


class Display:
    """A view of a coordinator whose chip is a display. It keeps no state."""

    def __init__(self, coordinator: I2cLedCoordinator) -> None:
        """Initialize the view."""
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
        return cast("Content", self._coordinator.stage.layers[LAYER_CONTENT])

    async def async_select(self, mode: Mode) -> None:
        """Take the content from another source."""
        if mode is Mode.ENTITY and CONF_FOLLOWED_ENTITY not in self._options:
            raise InputError("no_followed_entity")
        await self._async_set(mode=mode)

    async def async_show_text(self, text: str, duration: float | None = None) -> None:
        """Show a text, for good or for some seconds."""
        cells = typeset(self.panel, text)
        if duration:
            await self._async_show_message(cells, duration)
        else:
            await self._async_set(mode=Mode.TEXT, text=text, bitmap=None)

    async def async_show_cells(
        self, cells: bytes, duration: float | None = None
    ) -> None:
        """Show a bitmap, for good or for some seconds."""
        if duration:
            await self._async_show_message(cells, duration)
        else:
            await self._async_set(mode=Mode.TEXT, text="", bitmap=tuple(cells))

    async def async_notify(self, text: str) -> None:
        """Show a text for as long as it takes to read."""
        cells = typeset(self.panel, text)
        frames, interval = self._scroll(cells)
        # Until its end has scrolled past, but not round to its start again.
        one_pass = (len(frames) - self.panel.width) * interval
        await self._async_show_message(cells, max(_SHORTEST_NOTICE, one_pass + 1))

    async def async_test_wiring(self) -> None:
        """Step through the digits and the segments."""
        await self._coordinator.async_change(
            LAYER_TEST, lambda _, now: wiring_test(self.panel, now)
        )

    @callback
    def async_keep_current(self) -> None:
        """Follow the clock and the chosen entity until the entry unloads."""
        hass, check = self._coordinator.hass, self._async_check_content
        followed = self._options.get(CONF_FOLLOWED_ENTITY, [])
        for unsubscribe in (
            async_track_time_change(hass, check, second=0),
            hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, check),
            async_track_state_change_event(hass, followed, check),
            # Its display precision is in the registry.
            async_track_entity_registry_updated_event(hass, followed, check),
            # Whatever happened while the chip was away, or during set-up.
            self._coordinator.async_add_listener(check),
        ):
            self._coordinator.config_entry.async_on_unload(unsubscribe)
        check()

    @callback
    def _async_check_content(self, *_: object) -> None:
        coordinator = self._coordinator
        # A change on its way may have read its source just before this one.
        if coordinator.last_update_success and (
            coordinator.stage.lock.locked()
            or self._remake(self.content, self.content.start) != self.content
        ):
            coordinator.config_entry.async_create_task(
                coordinator.hass, self._async_update_content()
            )

    async def _async_update_content(self) -> None:
        with suppress(HomeAssistantError):  # The coordinator has logged it.
            await self._coordinator.async_change(LAYER_CONTENT, self._remake)

    async def _async_set(self, **changes: Any) -> None:
        """Change the content, and end any message that would hide it."""
        await asyncio.gather(
            self._coordinator.async_change(
                LAYER_CONTENT, partial(self._remake, **changes)
            ),
            self._coordinator.async_change(LAYER_MESSAGE, lambda *_: Layer()),
        )

    async def _async_show_message(self, cells: bytes, duration: float) -> None:
        frames, interval = self._scroll(cells)
        await self._coordinator.async_change(
            LAYER_MESSAGE,
            lambda _, now: Reel(self.panel.wiring, frames, interval, now, duration),
        )

    def _remake(self, content: Content, now: float, **changes: Any) -> Content:
        state: ContentState = replace(content.state, **changes)
        coordinator = self._coordinator
        return make_content(coordinator.hass, coordinator.config, state, content, now)
