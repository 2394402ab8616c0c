"""Layers that blink channels for a while: for a flash, identify or a dialog."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
import math
from typing import override

from .layer import Layer, intervals_since, next_interval


@dataclass(frozen=True)
class Blinker(Layer):
    """Cycles through lists of levels for `duration` seconds, then paints nothing."""

    channels: tuple[int, ...]
    # Each item has a level for each of `channels`, and shows for `interval` seconds.
    pictures: Sequence[list[float]]
    start: float
    duration: float
    interval: float = 0.25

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
