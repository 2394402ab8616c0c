"""What a node's replies tell of its clock, its link and its wire."""

from collections import deque
import math

from ...clock import FRAME
from .v2_protocol import WRAP

# One call brings this much of every chip's frames.
_STRIDE_FRAMES = 5
_STRIDE = _STRIDE_FRAMES * FRAME
# The furthest that frames are queued, and so the longest that a command waits.
_LONGEST_LEAD = 0.4
# For drawing a call's frames, and for the event loop to send them.
_SLACK = 0.03
_SHORTEST_MARGIN = 0.06
# A poll makes two reads in a row, and the next frames then have their way to go.
_TRIPS_OF_A_POLL = 3
_REMEMBERED_TRIPS = 100

# Far more than two crystals differ by.
_DRIFT = 200e-6
# After this long without a reply, drift may add up to a frame.
_CLOCK_LIFE = 60
_WIRE_SAMPLES = 8


class NodeClock:
    """Converts our time to a node's milliseconds, which drift and wrap."""

    def __init__(self, milliseconds: int, received: float) -> None:
        """Initialize the clock from a first reply."""
        self._offset = milliseconds / 1000 - received
        self._heard = received
        # When it must be set again before use.
        self.stale_at = received + _CLOCK_LIFE

    def observe(self, milliseconds: int, sent: float, received: float) -> None:
        """Take the time at which the node replied to a call."""
        expected = round((received + self._offset) * 1000)
        error = (milliseconds - expected + WRAP // 2) % WRAP - WRAP // 2
        replied = (expected + error) / 1000
        # A reply's way back is short even where a dozing radio delays the way there,
        # so the quickest one counts, for as long as drift allows.
        aged = self._offset - _DRIFT * (received - self._heard)
        self._offset = max(replied - received, min(aged, replied - sent))
        self._heard, self.stale_at = received, received + _CLOCK_LIFE

    def milliseconds(self, time: float) -> int:
        """Return what the node's clock will read at one of our times."""
        return round((time + self._offset) * 1000) % WRAP


class QueueAhead:
    """How far ahead frames must be drawn, by the link's slowest recent round trip."""

    def __init__(self) -> None:
        """Initialize it for a perfect link."""
        self._trips = deque[float](maxlen=_REMEMBERED_TRIPS)
        self._phase = 0.0
        self._margin = _SHORTEST_MARGIN
        self.reserve = 0.0

    @property
    def longest(self) -> float:
        """Return the most seconds of frames that are queued at any time."""
        return max(self._margin + _STRIDE, self.reserve)

    def stagger(self, number: int) -> None:
        """Choose by a random number when to call, so that many nodes take turns."""
        self._phase = number % _STRIDE_FRAMES * FRAME

    def observe(self, round_trip: float) -> None:
        """Take the time that a call took."""
        self._trips.append(round_trip)
        worst = max(self._trips)
        self._margin = min(
            max(worst + _SLACK, _SHORTEST_MARGIN), _LONGEST_LEAD - _STRIDE
        )
        self.reserve = min(_TRIPS_OF_A_POLL * worst + FRAME, _LONGEST_LEAD)

    def drawing_time(self, shown: float) -> float:
        """Return when to draw a frame. A node's chips share these times, and calls."""
        stride = math.floor((shown - self._phase) / _STRIDE + 1e-3)
        return stride * _STRIDE + self._phase - self._margin


class WireTime:
    """How long a clock of the node's bus takes. Its rate is never assumed."""

    def __init__(self) -> None:
        """Initialize it for a wire that takes no time."""
        self._samples = deque[float](maxlen=_WIRE_SAMPLES)
        self.clock_seconds = 0.0

    def observe(self, seconds: float, clocks: int) -> None:
        """Take the time that some transfers took."""
        if clocks:
            self._samples.append(seconds / clocks)
            # The quickest is the wire's own. In the others, the node may have stalled.
            self.clock_seconds = min(self._samples)
