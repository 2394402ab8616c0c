"""What can be asked of a display, by its entities and by actions."""

import asyncio
from dataclasses import replace
from functools import partial
from typing import Any, cast

from ..const import (
    CONF_FOLLOWED_ENTITY,
    CONF_SCROLL_SPEED,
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
        return cast("Content", self._coordinator.pipeline.layers[LAYER_CONTENT])

    async def async_select(self, mode: Mode) -> None:
        """Take the content from another source."""
        if mode is Mode.ENTITY and CONF_FOLLOWED_ENTITY not in self._options:
            raise InputError("no_followed_entity")
        await self._coordinator.async_change_layer(
            LAYER_CONTENT, partial(self.remake, mode=mode)
        )

    async def async_write(self, value: str, *, selects: bool) -> None:
        """Set the text, or a bitmap by its code."""
        cells = from_code(self.panel, value) if value else b""
        if cells is None:
            typeset(self.panel, value)
        text, bitmap = (value, None) if cells is None else ("", tuple(cells) or None)
        await self._async_set(text, bitmap, selects=selects)

    async def async_show_text(self, text: str, duration: float | None = None) -> None:
        """Show a text, for good or for some seconds."""
        await self._async_show(typeset(self.panel, text), text, duration)

    async def async_show_cells(
        self, cells: Cells, duration: float | None = None
    ) -> None:
        """Show a bitmap, for good or for some seconds."""
        await self._async_show(cells, None, duration)

    async def async_notify(self, text: str) -> None:
        """Show what can be drawn of a text, for as long as it takes to read."""
        cells = typeset_loosely(self.panel, text := abridge(text))
        frames, interval = self._scroll(cells)
        # Until its end has scrolled past, but not round to its start again.
        one_pass = (len(frames) - self.panel.width) * interval
        await self._async_show(cells, text, max(_SHORTEST_NOTICE, one_pass + 1))

    async def async_test_wiring(self) -> None:
        """Step through the digits and the segments."""
        await self._coordinator.async_change_layer(
            LAYER_TEST, lambda _, now: wiring_test(self.panel, now)
        )

    def remake(self, content: Content, now: float, **changes: Any) -> Content:
        """Return the content as its source stands now, after any changes of state."""
        state, coordinator = replace(content.state, **changes), self._coordinator
        return make_content(coordinator.hass, coordinator.config, state, content, now)

    async def _async_show(
        self, cells: Cells, text: str | None, duration: float | None
    ) -> None:
        if duration:
            frames, interval = self._scroll(cells)
            reel = partial(
                FrameSequence, self.panel.wiring, frames, interval, text=text or ""
            )
            await self._coordinator.async_change_layer(
                LAYER_MESSAGE, lambda old, now: reel(now, duration).continuing(old)
            )
            return
        jobs = [self._async_set(text or "", tuple(cells) if text is None else None)]
        # Only a command that names a duration says anything about a message.
        if duration == 0:
            jobs.append(
                self._coordinator.async_change_layer(LAYER_MESSAGE, lambda *_: Layer())
            )
        await asyncio.gather(*jobs)

    async def _async_set(
        self, text: str, bitmap: tuple[int, ...] | None, *, selects: bool = True
    ) -> None:
        seen = self.content.state.mode

        def change(content: Content, now: float) -> Content:
            # A source that was chosen by name at the same moment wins, in any order.
            mode = content.state.mode
            mode = Mode.TEXT if selects and mode is seen else mode
            return self.remake(content, now, mode=mode, text=text, bitmap=bitmap)

        await self._coordinator.async_change_layer(LAYER_CONTENT, change)
