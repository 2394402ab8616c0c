"""Tell a dropout from an outage, and say when to try again."""

import math

from .clock import FRAME
from .errors import BusError, Cause, NoWorkerError

# A silence up to this long is a dropout: commands wait, and nothing is reported.
GRACE = 2.0
# In an outage, a chip is tried after this share of its length, within one poll.
_BACKOFF = 0.25
_LONGEST_PAUSE = 9.0
# How a lack of power shows. A dead chip can clamp the bus, or its node be dead too.
_SILENCES = (Cause.BUS_STUCK, Cause.NODE_OFFLINE, Cause.NO_ANSWER)


class Health:
    """How a chip has been answering."""

    def __init__(self) -> None:
        """Initialize the record of a chip that has not failed yet."""
        self.retries = 0
        self.outages = 0
        # Why nobody should wait for the chip: an outage, or a silence that is excused.
        self.error: BusError | None = None
        self._is_excused = False
        self._latest: BusError | None = None
        self._silent_since: float | None = None

    @property
    def outage(self) -> BusError | None:
        """Return why the chip is out, if it should be answering."""
        error = self.error
        return None if error and self._excuses(error) else error

    def excuse(self, *, is_excused: bool) -> None:
        """Say whether the chip may be without power. Afterwards it has a new grace."""
        if self._is_excused and not is_excused and not self.outage:
            self.error = self._silent_since = None
        self._is_excused = is_excused

    def silence(self, now: float) -> float:
        """Return how long the chip has not answered."""
        since = self._silent_since
        return 0 if since is None else now - since

    def fail(
        self,
        error: BusError,
        started: float,
        ended: float | None = None,
        *,
        is_final: bool = False,
    ) -> None:
        """Take a failed attempt, and decide whether the chip is now out.

        `is_final` skips the grace. It serves outside callers; ours never pass it.
        """
        if self._excuses(error):
            self.error, self._silent_since = error, None
            return
        # All that shared a batch report the same error.
        self.retries += error is not self._latest
        self._latest = error
        if self._silent_since is None:
            self._silent_since = started
        if is_final or self.outage or self._proves_outage(error, started, ended):
            self.outages += self.outage is None
            self.error = error
        else:
            self.error = None

    def succeed(self) -> bool:
        """Take an attempt that worked, and return whether it ended an outage."""
        was_out, self.error, self._silent_since = bool(self.error), None, None
        return was_out

    def pause(self, now: float) -> float:
        """Return how long after one attempt the next should start."""
        if self.error is None:
            return FRAME
        if self.outage is None:
            return math.inf
        return min(max(self.silence(now), GRACE) * _BACKOFF, _LONGEST_PAUSE)

    def _excuses(self, error: BusError) -> bool:
        return self._is_excused and error.cause in _SILENCES

    def _proves_outage(
        self, error: BusError, started: float, ended: float | None
    ) -> bool:
        return (
            # Nothing would try again during a grace.
            isinstance(error, NoWorkerError)
            or self.silence(started) > GRACE
            # Attempts that hang must not stretch the grace.
            or self.silence(ended or started) > 2 * GRACE
        )
