"""Blink some channels for a while, over whatever they show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
import math
from typing import override

from .layer import Layer, beat, next_beat


@dataclass(frozen=True)
class Blinker(Layer):
    """Shows its pictures in turn for a while, then uncovers the one below."""

    channels: tuple[int, ...]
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
            turn = beat(now, self.start, self.interval)
            picture = self.pictures[turn % len(self.pictures)]
            for channel, level in zip(self.channels, picture, strict=True):
                levels[channel] = level

    @override
    def is_active(self, now: float) -> bool:
        return now < self.ends_at

    @override
    def next_frame(self, now: float) -> float:
        if now >= self.ends_at:
            return math.inf
        return min(self.ends_at, next_beat(now, self.start, self.interval))

    @override
    def settled(self) -> Layer:
        return Layer()


@dataclass(frozen=True)
class DialogBlinker(Blinker):
    """A blinker that the chip's next command ends."""

    # Who lit it, so that one dialog never darkens what another shows.
    lit_by: object = None


def without_dialogs(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Return the layers as a command finds them."""
    return {
        key: Layer() if isinstance(layer, DialogBlinker) else layer
        for key, layer in layers.items()
    }
