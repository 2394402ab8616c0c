"""Layers, which paint a frame's levels from the bottom up.

This file has their base class, a layer of fixed levels, and the layers that blink
channels for a while: for a flash, identify or a dialog.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
import math
from typing import override

from .fixture import Fixture


class Layer:
    """Paints some channels as a function of time. The base class paints nothing.

    A layer is immutable, so the event loop and the worker share it without a lock.
    """

    @property
    def ends_at(self) -> float:
        """Return when the layer's temporary part, such as a fade or a flash, ends."""
        return -math.inf

    def paint(self, levels: list[float], now: float) -> None:
        """Set the layer's channels in `levels`, over what lower layers painted."""

    def is_active(self, now: float) -> bool:
        """Return whether the layer needs the chip awake and the supply on."""
        return False

    def is_fading(self, now: float) -> bool:
        """Return whether levels change gradually between now and `next_frame`.

        Each level must move in one direction only, so that the controller can search
        for the next time at which a register changes.
        """
        return False

    def next_frame(self, now: float) -> float:
        """Return when the layer next needs a frame, apart from the steps of a fade."""
        return math.inf

    def settled(self) -> Layer:
        """Return the layer without its temporary parts, such as fades and flashes."""
        return self

    def at_shutdown(self, now: float) -> Layer:
        """Return what the LEDs hold while Home Assistant is not running.

        This is the settled layer, except that a long fade stays where it is.
        """
        return self.settled()

    def at_disabling(self, now: float) -> Layer:
        """Return what the LEDs hold once their chip's entry is disabled.

        This is the settled layer, except that a walk is over: nothing could end it.
        """
        return self.settled()


@dataclass(frozen=True)
class FixedLevels(Layer):
    """Paints the same levels in every frame."""

    # The level of each channel that the layer paints.
    levels: Mapping[int, float]

    @override
    def paint(self, levels: list[float], now: float) -> None:
        for channel, level in self.levels.items():
            levels[channel] = level

    @override
    def is_active(self, now: float) -> bool:
        return any(self.levels.values())


def paint(layers: Iterable[Layer], channels: int, now: float) -> list[float]:
    """Return the level of each channel, after painting the layers in order."""
    levels = [0.0] * channels
    for layer in layers:
        layer.paint(levels, now)
    return levels


def intervals_since(now: float, start: float, interval: float) -> int:
    """Return how many whole intervals have passed since `start`.

    The small margin makes a time from `next_interval` count despite float rounding.
    """
    return int((now - start) / interval + 1e-6)


def next_interval(now: float, start: float, interval: float) -> float:
    """Return when the next interval begins, counting intervals from `start`."""
    return start + (intervals_since(now, start, interval) + 1) * interval


@dataclass(frozen=True)
class Blinker(Layer):
    """Cycles through lists of levels for `duration` seconds, then paints nothing."""

    channels: tuple[int, ...]
    # Each item has a level for each of `channels`, and shows for `interval` seconds.
    pictures: Sequence[list[float]]
    start: float
    duration: float
    interval: float = 0.25
    # The lights whose balance and `max_output` must hold while their channels blink.
    fixtures: Sequence[Fixture] = field(default=(), kw_only=True)

    @property
    @override
    def ends_at(self) -> float:
        return self.start + self.duration

    @override
    def paint(self, levels: list[float], now: float) -> None:
        if now < self.ends_at:
            step = intervals_since(now, self.start, self.interval)
            own_levels = self.pictures[step % len(self.pictures)]
            for channel, level in zip(self.channels, own_levels, strict=True):
                levels[channel] = level
            for fixture in self.fixtures:
                fixture.limit_pixels(levels, self.channels)

    @override
    def is_active(self, now: float) -> bool:
        return now < self.ends_at

    @override
    def next_frame(self, now: float) -> float:
        if now >= self.ends_at:
            return math.inf
        return min(self.ends_at, next_interval(now, self.start, self.interval))

    @override
    def settled(self) -> Layer:
        return Layer()


@dataclass(frozen=True)
class DialogBlinker(Blinker):
    """A blinker that a dialog shows. The chip's next command removes the layer."""

    # The owner of the layer, so that a dialog never removes another dialog's layer.
    lit_by: object = None


def without_dialogs(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Return the layers with each DialogBlinker replaced by an empty layer."""
    return {
        key: Layer() if isinstance(layer, DialogBlinker) else layer
        for key, layer in layers.items()
    }
