"""Decide when a silent chip counts as unavailable, and when to try it again."""

import math

from .bus.transfer_log import new_transfer_log
from .clock import FRAME
from .errors import BusError, Cause, NoWorkerError
from .rewrites import RewriteLog

# A silence of up to this many seconds is a dropout: commands wait for the chip, and
# nothing is reported. A longer silence is an outage, which makes it unavailable.
GRACE = 2.0
# In an outage, the pause between tries is this share of the outage's length so far.
# The longest pause is just under the interval of the poll.
_BACKOFF = 0.25
_LONGEST_PAUSE = 9.0
# The errors that a chip without power can cause. It can pull the bus low, and its
# node may be on the same supply.
_UNPOWERED_CAUSES = (Cause.BUS_STUCK, Cause.NODE_OFFLINE, Cause.NO_ANSWER)
# With these causes, the part at the chip's address is not the chip that we expect.
_WRONG_PART_CAUSES = (Cause.EXTERNAL_CLOCK, Cause.WRONG_CHIP)


class Health:
    """The record of how one chip has been answering."""

    def __init__(self) -> None:
        """Initialize the record of a chip that has not failed yet."""
        # For diagnostics: how many attempts have failed, and how many outages began.
        self.retries = 0
        self.outages = 0
        # The chip's latest transfers, and the registers that its polls have rewritten.
        self.transfers = new_transfer_log()
        self.rewrites = RewriteLog()
        # The reason to give up on the chip: an outage, or its supply being off. It is
        # None while the chip answers, and during a dropout.
        self.error: BusError | None = None
        # Whether the part that last answered was refused. This outlasts other errors,
        # since a part is no less wrong while its node is offline or its supply is off.
        self.is_wrong_part = False
        self._is_silence_expected = False
        self._last_counted: BusError | None = None
        self._silent_since: float | None = None

    @property
    def outage(self) -> BusError | None:
        """Return the error that makes the chip unavailable, if there is one."""
        error = self.error
        return None if error and self._is_expected(error) else error

    @property
    def last_error(self) -> BusError | None:
        """Return the latest unexpected failure, even if the chip has answered since."""
        return self._last_counted

    def expect_silence(self, *, is_expected: bool) -> None:
        """Say whether the chip's supply is off, so that its silence is no outage.

        When the supply returns, the chip gets the full GRACE to answer.
        """
        if self._is_silence_expected and not is_expected and not self.outage:
            self.error = self._silent_since = None
        self._is_silence_expected = is_expected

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
        """Record a failed attempt, and decide whether the chip is now in an outage.

        `is_final` makes it an outage at once. Only outside users of `driver` pass it.
        """
        self.is_wrong_part |= error.cause in _WRONG_PART_CAUSES
        if self._is_expected(error):
            self.error, self._silent_since = error, None
            return
        # Jobs that shared one batch of writes report the same error, which counts once.
        self.retries += error is not self._last_counted
        self._last_counted = error
        if self._silent_since is None:
            self._silent_since = started
        if is_final or self.outage or self._proves_outage(error, started, ended):
            self.outages += self.outage is None
            self.error = error
        else:
            self.error = None

    def succeed(self) -> bool:
        """Record an attempt that worked, and return whether that cleared `error`."""
        had_error, self.error, self._silent_since = bool(self.error), None, None
        self.is_wrong_part = False
        return had_error

    def pause(self, now: float) -> float:
        """Return how long after one attempt the next should start."""
        if self.error is None:
            return FRAME
        if self.outage is None:
            return math.inf
        return min(max(self.silence(now), GRACE) * _BACKOFF, _LONGEST_PAUSE)

    def _is_expected(self, error: BusError) -> bool:
        return self._is_silence_expected and error.cause in _UNPOWERED_CAUSES

    def _proves_outage(
        self, error: BusError, started: float, ended: float | None
    ) -> bool:
        return (
            # Without a worker, nothing would try the chip again during the GRACE.
            isinstance(error, NoWorkerError)
            or self.silence(started) > GRACE
            # Attempts that hang must not make a dropout last much longer than that.
            or self.silence(ended or started) > 2 * GRACE
        )
