"""Move from what was shown to what should be, evenly to the eye."""

from typing import NamedTuple


class Ramp(NamedTuple):
    """A brightness on its way. Brightness is even to the eye as it is."""

    origin: float
    start: float
    end: float

    def towards(self, target: float, now: float) -> float:
        """Return the brightness at a time."""
        origin, start, end = self
        if now >= end:
            return target
        if now <= start:  # Behind a node's queue of frames, a fade starts later.
            return origin
        return origin + (target - origin) * (now - start) / (end - start)


class Fade:
    """A straight line in light, travelled so that the total looks even.

    No channel overshoots, a hue stays as it dims, and a colour change has no dip.
    """

    def __init__(
        self, origin: list[float], gamma: float, start: float, duration: float
    ) -> None:
        """Initialize the fade from the levels that are shown."""
        self.end = start + duration
        self.origin = origin
        self._gamma = gamma
        self._start = start
        self._duration = duration
        self._total = sum(origin)
        self._seen: float = self._total ** (1 / gamma)

    def starting_from(self, origin: list[float]) -> Fade:
        """Return the fade with the same times, from other levels."""
        return Fade(origin, self._gamma, self._start, self._duration)

    def blend(self, target: list[float], now: float) -> list[float]:
        """Return the levels at a time before the end."""
        progress = max(0, now - self._start) / self._duration
        total = sum(target)
        if abs(rise := total - self._total) > 1e-9:
            seen = self._seen + (total ** (1 / self._gamma) - self._seen) * progress
            progress = (seen**self._gamma - self._total) / rise
        if progress <= 0:
            return self.origin
        if len(target) == 1:  # The usual light, and twice as fast.
            return [self._total + rise * progress]
        return [
            a + (b - a) * progress for a, b in zip(self.origin, target, strict=True)
        ]
