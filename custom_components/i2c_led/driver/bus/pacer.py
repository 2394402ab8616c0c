"""The rest that our traffic earns a bus."""

from collections import defaultdict, deque

from ..clock import Clock

# The other quarter of the bus's time is for other programs.
OUR_SHARE = 0.75
# A late wake-up counts as rest up to this long.
_CREDIT = 0.005
# One stalled transfer must not hold up the frames after it.
_LONGEST_REST = 0.05
_SAMPLES = 8


class Pacer:
    """Tracks when a bus has rested enough. Its clock rate is never assumed."""

    def __init__(self, clock: Clock) -> None:
        """Initialize the pacer."""
        self.clock = clock
        self.rested_at = 0.0
        self._durations = defaultdict[tuple[int, int], deque[float]](
            lambda: deque(maxlen=_SAMPLES)
        )

    def charge(self, start: float, *, written: int = 0, read: int = 0) -> None:
        """Account for a transfer that has just ended."""
        durations = self._durations[written, read]
        durations.append(self.clock.now() - start)
        # The quickest of its size is the wire's time. The others also waited for
        # the scheduler or the GIL, while the bus was free.
        self.rest(start, min(durations))

    def rest(self, start: float, wire_seconds: float) -> None:
        """Account for a time on the wire that is known."""
        rested_at = max(self.rested_at, start - _CREDIT) + wire_seconds / OUR_SHARE
        self.rested_at = min(rested_at, self.clock.now() + _LONGEST_REST)
