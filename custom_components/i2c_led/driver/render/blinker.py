"""Blink some channels for a while, over whatever they show."""

from dataclasses import dataclass
import math
from typing import override

from .layer import Layer, beat, next_beat

_INTERVAL = 0.25


@dataclass(frozen=True)
class Blinker(Layer):
    """Alternates between two pictures, then uncovers the one below."""

    channels: tuple[int, ...]
    pictures: tuple[list[float], list[float]]
    start: float
    duration: float

    @property
    @override
    def ends_at(self) -> float:
        return self.start + self.duration

    @override
    def paint(self, levels: list[float], now: float) -> None:
        if now < self.ends_at:
            picture = self.pictures[beat(now, self.start, _INTERVAL) % 2]
            for channel, level in zip(self.channels, picture, strict=True):
                levels[channel] = level

    @override
    def is_active(self, now: float) -> bool:
        return now < self.ends_at

    @override
    def next_frame(self, now: float) -> float:
        if now >= self.ends_at:
            return math.inf
        return min(self.ends_at, next_beat(now, self.start, _INTERVAL))

    @override
    def settled(self) -> Layer:
        return Layer()
