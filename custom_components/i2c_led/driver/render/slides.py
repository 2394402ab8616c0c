"""Light some channels after others, with all the rest dark."""

from collections.abc import Sequence
from dataclasses import dataclass
import math
from typing import override

from .layer import Layer, beat, next_beat

INTERVAL = 0.7


@dataclass(frozen=True)
class Slides(Layer):
    """Loops through its slides for a while, and hides the layers below."""

    slides: Sequence[Sequence[int]]
    level: float
    start: float
    duration: float

    @property
    @override
    def ends_at(self) -> float:
        return self.start + self.duration

    @override
    def paint(self, levels: list[float], now: float) -> None:
        if now < self.ends_at:
            levels[:] = [0.0] * len(levels)
            for channel in self.slides[
                beat(now, self.start, INTERVAL) % len(self.slides)
            ]:
                levels[channel] = self.level

    @override
    def is_active(self, now: float) -> bool:
        return now < self.ends_at

    @override
    def next_frame(self, now: float) -> float:
        if now >= self.ends_at:
            return math.inf
        return min(self.ends_at, next_beat(now, self.start, INTERVAL))

    @override
    def settled(self) -> Layer:
        return Layer()
