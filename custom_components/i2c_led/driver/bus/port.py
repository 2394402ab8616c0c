"""One chip's share of a bus, and the rest that its traffic earns the bus."""

from collections import defaultdict, deque

from ..clock import Clock
from .transport import Transport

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
        end = self.clock.now()
        durations = self._durations[written, read]
        durations.append(end - start)
        # The quickest of its size is the wire's time. The others also waited for
        # the scheduler or the GIL, while the bus was free.
        rested_at = max(self.rested_at, start - _CREDIT) + min(durations) / OUR_SHARE
        self.rested_at = min(rested_at, end + _LONGEST_REST)


class Port:
    """The registers at one address. Only the bus's worker may call it."""

    def __init__(self, transport: Transport, pacer: Pacer, address: int) -> None:
        """Initialize the port."""
        self._transport = transport
        self._pacer = pacer
        self._address = address

    def claim(self) -> None:
        """Check that the address is ours to use."""
        self._transport.claim(self._address)

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers."""
        start = self._pacer.clock.now()
        self._transport.write(self._address, register, data)
        self._pacer.charge(start, written=len(data))

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        start = self._pacer.clock.now()
        data = self._transport.read(self._address, register, count)
        self._pacer.charge(start, read=count)
        return data
