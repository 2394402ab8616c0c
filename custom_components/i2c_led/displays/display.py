"""The commands of a display, which its entities and the actions share.

A display shows the first of these that it has: the message without an ID, the messages
with an ID in turn, and the content that the Content select names.
"""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
import math
from typing import Any, cast

from homeassistant.util.async_ import create_eager_task

from ..const import (
    CONF_FOLLOWED_ENTITY,
    CONF_SCROLL_SPEED,
    LAYER_CONTENT,
    LAYER_DISPLAY,
    LAYER_MESSAGE,
    LAYER_TEST,
)
from ..coordinator import I2cLedCoordinator
from ..driver.display.bitmap import from_code
from ..driver.display.frames import (
    Content,
    FrameSequence,
    Mode,
    scroll_out,
    whole_passes,
    wiring_test,
)
from ..driver.display.messages import NO_ID, Messages, MessageState, wake_for, woken_by
from ..driver.display.panel import Cells
from ..driver.display.text import abridge, typeset, typeset_loosely
from ..driver.errors import InputError
from ..driver.render.layer import Layer
from ..driver.render.light import Light
from .content import make_content
from .messages import message_turn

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
        self._scroll_out = partial(
            scroll_out, self.panel, speed=self._options[CONF_SCROLL_SPEED]
        )

    @property
    def content(self) -> Content:
        """Return what the display shows when it has no message."""
        return cast("Content", self._coordinator.pipeline.layers[LAYER_CONTENT])

    async def async_select(self, mode: Mode) -> None:
        """Choose the source of the content."""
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

    async def async_show_cells(
        self,
        cells: Cells,
        duration: float | None = None,
        text: str | None = None,
        *,
        message_id: str = NO_ID,
        wake: bool = False,
    ) -> None:
        """Show cells as a message if they have a duration or an ID, else as content.

        `text` is what the cells spell. Without a text, they are a bitmap.
        """
        bitmap = tuple(cells) if text is None else None
        if message_id:
            state = MessageState(message_id, text or "", bitmap)
            await self._async_add_message(state, duration, wake=wake)
        elif duration:
            await self._async_interrupt(cells, text or "", duration, wake=wake)
        elif wake:
            raise InputError("wake_needs_message")
        elif duration is None:
            await self._async_set(text or "", bitmap)
        else:
            # A duration of 0 also ends the message without an ID.
            await asyncio.gather(
                self._async_set(text or "", bitmap),
                self._async_change_messages(
                    lambda old, now: old.dropping([NO_ID], now)
                ),
            )

    async def async_notify(self, text: str) -> None:
        """Show a text as a message, for as long as it takes to read."""
        cells = typeset_loosely(self.panel, text := abridge(text))
        duration = whole_passes(*self._scroll_out(cells), _MIN_NOTIFY_SECONDS)
        await self._async_interrupt(cells, text, duration, wake=False)

    async def async_dismiss(self, message_id: str) -> None:
        """End the message with an ID, or with NO_ID the message that shows."""
        await self._async_change_messages(
            lambda old, now: old.dropping([message_id or old.showing_id(now)], now)
        )

    async def async_test_wiring(self) -> None:
        """Light each digit in turn, and then each segment."""
        await self._coordinator.async_change_layer(
            LAYER_TEST, lambda _, now: wiring_test(self.panel, now)
        )

    def rebuild_content(self, content: Content, now: float, **changes: Any) -> Content:
        """Return the content rebuilt from its source, with `changes` to its state."""
        state, coordinator = replace(content.state, **changes), self._coordinator
        if state.mode is Mode.ENTITY and content.state.mode is not Mode.ENTITY:
            state = replace(state, mode_before_entity=content.state.mode)
        return make_content(coordinator.hass, coordinator.config, state, content, now)

    async def _async_set(
        self, text: str, bitmap: tuple[int, ...] | None, *, selects: bool = True
    ) -> None:
        def change(content: Content, now: float) -> Content:
            # If the Content select changes the mode in the same batch, its choice wins,
            # whichever command runs first. `self.content` is from before the batch.
            mode = content.state.mode
            if selects and mode is self.content.state.mode:
                mode = Mode.TEXT
            return self.rebuild_content(
                content, now, mode=mode, text=text, bitmap=bitmap
            )

        await self._coordinator.async_change_layer(LAYER_CONTENT, change)

    async def _async_interrupt(
        self, cells: Cells, text: str, duration: float, *, wake: bool
    ) -> None:
        """Show a message without an ID, over any messages that have one."""
        frames, interval = self._scroll_out(cells)
        message = partial(FrameSequence, self.panel.wiring, frames, interval, text=text)
        await self._async_change_messages(
            lambda old, now: old.interrupted_by(message(now, duration)),
            new_id=NO_ID,
            wake=wake,
        )

    async def _async_add_message(
        self, state: MessageState, duration: float | None, *, wake: bool
    ) -> None:
        """Add a message with an ID, or replace the message that has that ID."""
        if duration == 0:
            await self.async_dismiss(state.message_id)
            return

        def add(old: Messages, now: float) -> Messages:
            ends_at = now + (duration or math.inf)
            turn = message_turn(self._coordinator.config, state, ends_at)
            return old.adding(state, turn, now)

        await self._async_change_messages(add, new_id=state.message_id, wake=wake)

    async def _async_change_messages(
        self,
        change: Callable[[Messages, float], Messages],
        *,
        new_id: str | None = None,
        wake: bool = False,
        is_command: bool = True,
    ) -> None:
        """Change the messages, and wake or darken the display in the same frame.

        `new_id` is the ID of a message that `change` adds, and `wake` is its setting.
        """
        changed: Messages | None = None

        def change_messages(old: Layer, now: float) -> Messages:
            nonlocal changed
            changed = change(Messages.of(old), now)
            return changed

        def change_light(light: Light, now: float) -> Light:
            if changed is None:  # The message was refused.
                return light
            ids = woken_by(light)
            if new_id is not None:
                ids = ids | {new_id} if wake else ids - {new_id}
            return wake_for(light, changed, ids, now)

        # Eager tasks put both changes into the same batch, in this order.
        send = partial(self._coordinator.async_change_layer, is_command=is_command)
        await asyncio.gather(
            create_eager_task(send(LAYER_MESSAGE, change_messages)),
            create_eager_task(send(LAYER_DISPLAY, change_light)),
        )
        # The display's light reports the messages' IDs, and may have gone on or off.
        self._coordinator.async_update_listeners()
