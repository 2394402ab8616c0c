"""Estimates of a node's clock, its round trip and its bus's speed, from its replies."""

from collections import deque
import math

from ...clock import FRAME
from .v2_protocol import WRAP

# One call carries this many frames of every chip.
_FRAMES_PER_CALL = 5
_CALL_INTERVAL = _FRAMES_PER_CALL * FRAME
# Frames are queued at most this many seconds ahead. A command joins the end of the
# queue, so this is also the longest that a command waits.
_LONGEST_AHEAD = 0.4
# The seconds allowed for drawing a call's frames, and for the event loop to send them.
_DRAWING_ALLOWANCE = 0.03
_SHORTEST_MARGIN = 0.06
# A poll makes two reads in a row, and the next frames take a third trip to the node.
_ROUND_TRIPS_PER_POLL = 3
_ROUND_TRIPS_KEPT = 100

# The most that the node's clock is taken to drift from ours. Crystals differ far less.
_DRIFT = 200e-6
# After this many seconds without a reply, drift may add up to a frame.
_CLOCK_ESTIMATE_LIFETIME = 60
_WIRE_SAMPLES = 8


class NodeClock:
    """Converts our time to the node's `millis()`, which drifts and wraps."""

    def __init__(self, milliseconds: int, received: float) -> None:
        """Initialize the estimate from a first reply, and the time of its arrival."""
        # The node's time minus ours, in seconds.
        self._offset = milliseconds / 1000 - received
        self._last_reply_at = received
        # After this time, the estimate needs a new reply before it is used.
        self.stale_at = received + _CLOCK_ESTIMATE_LIFETIME

    def observe(self, milliseconds: int, sent: float, received: float) -> None:
        """Refine the estimate from the node's time in a reply to a call."""
        expected = round((received + self._offset) * 1000)
        error = (milliseconds - expected + WRAP // 2) % WRAP - WRAP // 2
        replied = (expected + error) / 1000
        # The node replied between `sent` and `received`, which bounds the offset.
        # Wi-Fi power saving delays calls but not replies, so the quickest reply gives
        # the best estimate. That estimate is kept, less what may have drifted since.
        aged = self._offset - _DRIFT * (received - self._last_reply_at)
        self._offset = max(replied - received, min(aged, replied - sent))
        self._last_reply_at = received
        self.stale_at = received + _CLOCK_ESTIMATE_LIFETIME

    def milliseconds(self, time: float) -> int:
        """Return what the node's clock will read at a time of our clock."""
        return round((time + self._offset) * 1000) % WRAP


class QueueAhead:
    """Decides how early frames are drawn, from the slowest recent round trip."""

    def __init__(self) -> None:
        """Initialize the estimate for a network without delay."""
        self._round_trips = deque[float](maxlen=_ROUND_TRIPS_KEPT)
        # Shifts this node's calls within the interval between two calls.
        self._phase = 0.0
        # The seconds by which a call leaves before its first frame is due.
        self._margin = _SHORTEST_MARGIN
        # The seconds of frames that keep the node playing during a poll.
        self.reserve = 0.0

    @property
    def longest(self) -> float:
        """Return the most seconds of frames that are queued at any time."""
        return max(self._margin + _CALL_INTERVAL, self.reserve)

    def stagger(self, number: int) -> None:
        """Shift the calls by a random number, so that nodes are not called at once."""
        self._phase = number % _FRAMES_PER_CALL * FRAME

    def observe(self, round_trip: float) -> None:
        """Update the estimate with the seconds that a call took."""
        self._round_trips.append(round_trip)
        worst = max(self._round_trips)
        self._margin = min(
            max(worst + _DRAWING_ALLOWANCE, _SHORTEST_MARGIN),
            _LONGEST_AHEAD - _CALL_INTERVAL,
        )
        self.reserve = min(_ROUND_TRIPS_PER_POLL * worst + FRAME, _LONGEST_AHEAD)

    def drawing_time(self, shown: float) -> float:
        """Return when to draw a frame that is to show at the time `shown`.

        All frames within one interval get the same time, so they share one call.
        """
        interval = math.floor((shown - self._phase) / _CALL_INTERVAL + 1e-3)
        return interval * _CALL_INTERVAL + self._phase - self._margin


class WireTime:
    """Measures how long one clock cycle of the node's I2C bus takes."""

    def __init__(self) -> None:
        """Initialize the estimate for a bus whose transfers take no time."""
        self._samples = deque[float](maxlen=_WIRE_SAMPLES)
        self.clock_seconds = 0.0

    def observe(self, seconds: float, clocks: int) -> None:
        """Update the estimate with the seconds that a number of clock cycles took."""
        if clocks:
            self._samples.append(seconds / clocks)
            # The quickest sample counts, as the node may have stalled in the others.
            self.clock_seconds = min(self._samples)
