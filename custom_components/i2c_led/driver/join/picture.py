"""A join's layers over all its members, and the slice that each member's chip draws.

A tick is a whole multiple of FRAME. Every chip draws its frames on ticks.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
import math
from typing import override

from ..clock import FRAME
from ..render.layer import Layer, paint
from .layout import Routes

# How many rendered frames are cached. A chip on a node draws ahead of a chip on a
# local bus, by fewer frames than this.
_KEPT_FRAMES = 32
# Times that are meant to be on a tick can be a rounding error off it.
_SLACK = 1e-3


class TickSnapshot:
    """A join's layers on one tick. The members' chips share it, and its rendering."""

    __slots__ = (
        "_channels",
        "_layers",
        "_levels",
        "_time",
        "due",
        "is_active",
        "is_fading",
    )

    def __init__(
        self, layers: tuple[Layer, ...], channels: int, since: float, tick: int
    ) -> None:
        """Evaluate the layers on a tick, or at `since` if they begin after the tick."""
        self._layers, self._channels = layers, channels
        self._time = time = max(tick * FRAME, since)
        self._levels: list[float] | None = None
        self.is_active = self.is_fading = False
        due = math.inf
        for layer in layers:
            self.is_active |= layer.is_active(time)
            self.is_fading |= layer.is_fading(time)
            due = min(due, layer.next_frame(time))
        # When the layers next change other than by fading. None means on every tick.
        self.due = None if due <= time else _next_tick(due)

    def levels(self) -> list[float]:
        """Return the level of each channel, which the first chip to ask renders."""
        if self._levels is None:
            self._levels = paint(self._layers, self._channels, self._time)
        return self._levels


class JoinPicture:
    """A join's layers from the time `since` on. Each command makes a new picture.

    Its time moves in whole ticks. So chips that draw one after another get the same
    frame, which is rendered once for all of them.
    """

    def __init__(
        self,
        layers: Iterable[Layer],
        channels: int,
        since: float,
        before: JoinPicture | None = None,
    ) -> None:
        """Initialize the picture.

        `since` is in the future if a member on a node has frames queued until then.
        The other members show the picture `before` until that time, to stay in step.
        """
        self.layers = tuple(layers)
        self.since = since
        self._frames = lru_cache(_KEPT_FRAMES)(
            partial(TickSnapshot, self.layers, channels, since)
        )
        ends = [layer.ends_at for layer in self.layers] + [since] * bool(before)
        self.ends_at = _next_tick(max(filter(math.isfinite, ends), default=-math.inf))
        self._channels = channels
        self._before = before
        # The last time that was asked for, with its frame, as each chip asks several
        # times. They are one tuple so that worker threads replace both at once.
        self._latest: tuple[float, TickSnapshot | None] = since, None

    def followed_by(
        self, layers: Iterable[Layer], since: float, now: float
    ) -> JoinPicture:
        """Return the next picture, which takes over now or a little later."""
        # A picture that is replaced at its own start never shows, so it is not kept.
        previous = self._before if since == self.since else self
        before = None
        if previous and since > now:
            before = previous._without_past(now)  # noqa: SLF001
        return JoinPicture(layers, self._channels, since, before)

    def frame_at(self, now: float) -> TickSnapshot:
        """Return the snapshot of the layers for the tick that shows at a moment."""
        moment, frame = self._latest
        if frame and now == moment:
            return frame
        if self._before and now < self.since:
            return self._before.frame_at(now)
        frame = self._frames(math.floor(now / FRAME + _SLACK))
        self._latest = now, frame
        return frame

    def next_takeover(self, now: float) -> float:
        """Return when the picture that shows at `now` is replaced by the next one."""
        if self._before and now < self.since:
            return min(self.since, self._before.next_takeover(now))
        return math.inf

    def settled(self) -> JoinPicture:
        """Return the picture without its fades and effects."""
        layers = (layer.settled() for layer in self.layers)
        return JoinPicture(layers, self._channels, self.since)

    def at_shutdown(self, now: float) -> JoinPicture:
        """Return the settled picture, with its long fades held where they are."""
        layers = (layer.at_shutdown(now) for layer in self.layers)
        return JoinPicture(layers, self._channels, self.since)

    def at_disabling(self, now: float) -> JoinPicture:
        """Return the settled picture, with its walk ended."""
        layers = (layer.at_disabling(now) for layer in self.layers)
        return JoinPicture(layers, self._channels, self.since)

    def _without_past(self, now: float) -> JoinPicture:
        """Return this picture without the earlier ones that are over by `now`."""
        if not self._before:
            return self
        before = self._before._without_past(now) if now < self.since else None  # noqa: SLF001
        return JoinPicture(self.layers, self._channels, self.since, before)


@dataclass(frozen=True)
class JoinSlice(Layer):
    """Paints a member's slice of a join, in place of the member's own layer."""

    # The picture of the whole join.
    whole: JoinPicture
    # Pairs of a channel of this chip and the join's channel that it shows.
    routes: Routes

    @property
    @override
    def ends_at(self) -> float:
        return self.whole.ends_at

    @override
    def paint(self, levels: list[float], now: float) -> None:
        join_levels = self.whole.frame_at(now).levels()
        if ranges := self._ranges:
            levels[ranges[0]] = join_levels[ranges[1]]
            return
        for channel, source in self.routes:
            levels[channel] = join_levels[source]

    @override
    def is_active(self, now: float) -> bool:
        if self.whole.frame_at(now).is_active:
            return True
        # A dark chip draws no frames, so it would miss a lit picture that is to come.
        takeover = self.whole.next_takeover(now)
        return takeover < math.inf and self.is_active(takeover)

    @override
    def is_fading(self, now: float) -> bool:
        return self.whole.frame_at(now).is_fading

    @override
    def next_frame(self, now: float) -> float:
        due = self.whole.frame_at(now).due
        return now if due is None else min(due, self.whole.next_takeover(now))

    @override
    def settled(self) -> JoinSlice:
        return JoinSlice(self.whole.settled(), self.routes)

    @override
    def at_shutdown(self, now: float) -> JoinSlice:
        return JoinSlice(self.whole.at_shutdown(now), self.routes)

    @override
    def at_disabling(self, now: float) -> JoinSlice:
        return JoinSlice(self.whole.at_disabling(now), self.routes)

    @cached_property
    def _ranges(self) -> tuple[slice, slice] | None:
        """Return the routes as two ranges if they are in order, which copies faster."""
        (channel, source), count = self.routes[0], len(self.routes)
        if self.routes != tuple((channel + n, source + n) for n in range(count)):
            return None
        return slice(channel, channel + count), slice(source, source + count)


def _next_tick(time: float) -> float:
    """Return the first tick whose frame is not before a time."""
    if math.isinf(time):
        return time
    ticks = math.ceil(time / FRAME)
    return (ticks + (ticks * FRAME < time)) * FRAME
