"""Commit changes to a join's layers, and send each member its slice."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from homeassistant.exceptions import HomeAssistantError

from ..driver.clock import Clock
from ..driver.errors import SUPPLY_CAUSES
from ..driver.join.picture import JoinPicture
from ..driver.pipeline import Change, needs_light
from ..driver.render.layer import Layer
from .member import JoinMember


class JoinStage:
    """A change counts if any member takes it. The others catch up."""

    def __init__(  # noqa: PLR0913
        self,
        seats: Sequence[JoinMember],
        layers: Mapping[str, Layer],
        channels: int,
        clock: Clock,
        *,
        on_commit: Callable[[], None],
        absence: Callable[[], HomeAssistantError],
    ) -> None:
        """Initialize the stage. `absence` says that no member can be reached."""
        self.layers = layers
        # Held while a change waits for supplies, so that later ones stay behind it.
        self.lock = asyncio.Lock()
        self._seats = seats
        self._clock = clock
        self._on_commit = on_commit
        self._absence = absence
        self._whole = JoinPicture(layers.values(), channels, clock.now())
        self._offer()

    async def change(
        self, key: str, change: Change[Any], *, is_command: bool = True
    ) -> None:
        """Change a layer, and return once the members that answer have the data.

        It raises if none has, or if a member's supply switch has failed.
        """
        for seat in self._seats:
            if chip := seat.chip:
                chip.async_refuse_loop()
        with ExitStack() as holds:
            await self._change(key, change, holds, is_command=is_command)

    def force(self, key: str, change: Change[Any]) -> None:
        """Change a layer without waiting for any member."""
        self._commit(key, change)
        for seat in self._seats:
            seat.async_catch_up()

    def welcome(self, seat: JoinMember) -> None:
        """Bring a member whose chip has just loaded to the picture."""
        seat.async_offer(self._whole)
        seat.async_catch_up()

    async def _change(
        self, key: str, change: Change[Any], holds: ExitStack, *, is_command: bool
    ) -> None:
        async with self.lock:
            refusals = await self._power_up(key, change, holds)
            chips = {
                seat: chip
                for seat in self._seats
                if seat not in refusals and (chip := seat.answering_chip)
            }
            if not chips:
                raise next(iter(refusals.values()), None) or self._absence()
            earlier = self.layers[key]
            layer = self._commit(key, change)
        # No lock from here on: a member that hangs must not hold up later commands.
        for seat in self._seats:
            if seat not in chips:
                seat.async_catch_up()
        outcomes = await asyncio.gather(
            *(
                seat.async_show(chip, is_command=is_command)
                for seat, chip in chips.items()
            )
        )
        errors = [*refusals.values(), *filter(None, outcomes)]
        if all(outcomes):
            if self.layers[key] is layer:
                self.force(key, lambda *_: earlier)
            raise errors[0]
        for error in errors:
            if error.translation_key in SUPPLY_CAUSES:
                raise error

    async def _power_up(
        self, key: str, change: Change[Any], holds: ExitStack
    ) -> dict[JoinMember, HomeAssistantError]:
        """Wait for all supplies before a fade is timed. Return those that failed."""
        feeds = {seat: feed for seat in self._seats if (feed := seat.feed)}
        old, now = self.layers[key], self._clock.now()
        if not feeds or not needs_light(old, change(old, now), now):
            return {}
        # A quick supply must not go off again while a slow one starts.
        for feed in feeds.values():
            holds.enter_context(feed.hold())
        errors = await asyncio.gather(*(s.async_power_up(f) for s, f in feeds.items()))
        return {seat: error for seat, error in zip(feeds, errors, strict=True) if error}

    def _commit(self, key: str, change: Change[Any]) -> Layer:
        chips = filter(None, (seat.answering_chip for seat in self._seats))
        # A member on a node has frames queued. All take the change after those.
        dates = [chip.controller.next_start_time() for chip in chips]
        now = self._clock.now()
        since = max([now, self._whole.since, *dates])
        layer = change(self.layers[key], since)
        self.layers = {**self.layers, key: layer}
        self._whole = self._whole.followed_by(self.layers.values(), since, now)
        self._offer()
        self._on_commit()
        return layer

    def _offer(self) -> None:
        for seat in self._seats:
            seat.async_offer(self._whole)
