"""The commands of a display, which its entities and the actions share."""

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

_MIN_NOTIFY_SECONDS = 5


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
