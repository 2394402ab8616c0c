"""One chip's share of a bus, and the rest that its traffic earns the bus."""

from collections import defaultdict, deque

from ..clock import Clock
from .batch import Batch, Receipt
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
        durations = self._durations[written, read]
        durations.append(self.clock.now() - start)
        # The quickest of its size is the wire's time. The others also waited for
        # the scheduler or the GIL, while the bus was free.
        self.rest(start, min(durations))

    def rest(self, start: float, wire_seconds: float) -> None:
        """Account for a time on the wire that is known."""
        rested_at = max(self.rested_at, start - _CREDIT) + wire_seconds / OUR_SHARE
        self.rested_at = min(rested_at, self.clock.now() + _LONGEST_REST)


class Port:
    """The registers at one address. Only the bus's worker may call it."""

    def __init__(self, transport: Transport, pacer: Pacer, address: int) -> None:
        """Initialize the port."""
        self._transport = transport
        self._batch = transport if isinstance(transport, Batch) else None
        self._pacer = pacer
        self._address = address

    def claim(self) -> None:
        """Check that the address is ours to use."""
        self._transport.claim(self._address)

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers, or send a command that has no data."""
        start = self._pacer.clock.now()
        self._transport.write(self._address, register, data)
        if not self._batch:
            self._pacer.charge(start, written=len(data))

    def pause(self, seconds: float) -> None:
        """Let the chip act on what was written, before the next transfer."""
        if self._batch:
            self._batch.flush()
        self._pacer.clock.pause(seconds)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        start = self._pacer.clock.now()
        data = self._transport.read(self._address, register, count)
        if not self._batch:
            self._pacer.charge(start, read=count)
        return data

    def when_sent(self, receipt: Receipt) -> None:
        """Report whether the writes so far have arrived, as soon as that is known."""
        if self._batch:
            self._batch.receipts.append((self._address, receipt))
        else:
            receipt(None)
