"""A part of a chip's picture."""

from collections.abc import Iterable
import math


class Layer:
    """Paints levels as a function of time. The base class paints nothing.

    A layer never changes, so the event loop and the worker can share it.
    """

    @property
    def ends_at(self) -> float:
        """Return when its passing part, such as a fade, is over."""
        return -math.inf

    def paint(self, levels: list[float], now: float) -> None:
        """Set its channels, each from 0 to 1, over the layers below."""

    def is_active(self, now: float) -> bool:
        """Return whether it needs the chip awake."""
        return False

    def is_fading(self, now: float) -> bool:
        """Return whether its levels drift, each in one direction, until next_frame."""
        return False

    def next_frame(self, now: float) -> float:
        """Return when it next changes, other than by drifting."""
        return math.inf

    def settled(self) -> Layer:
        """Return the layer without its passing part."""
        return self


def paint(layers: Iterable[Layer], channels: int, now: float) -> list[float]:
    """Return the level of each channel under a stack of layers."""
    levels = [0.0] * channels
    for layer in layers:
        layer.paint(levels, now)
    return levels


def beat(now: float, start: float, interval: float) -> int:
    """Return how many whole intervals have passed, despite rounding."""
    return int((now - start) / interval + 1e-6)


def next_beat(now: float, start: float, interval: float) -> float:
    """Return when the next interval begins."""
    return start + (beat(now, start, interval) + 1) * interval
