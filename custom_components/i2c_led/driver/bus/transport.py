"""The contract between a bus and the worker and ports that use the bus.

`Transport` is the least that a bus offers: blocking transfers. `PacedTransport` adds
when transfers are made and how their outcome is reported, and is the only interface
that `BusWorker` and `Port` call. `DirectTransport` adapts the first to the second.
"""

from abc import abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
import math
from typing import Protocol, override

from ..clock import Clock
from ..errors import BusError

# A callback for the outcome of writes: None if they reached the chip, else the error.
type Receipt = Callable[[BusError | None], object]

# The share of a bus's time that we may use. The rest is left for other programs.
OUR_SHARE = 0.75
# If the worker wakes late, up to this many seconds of the delay count as rest.
_LATE_WAKE_CREDIT = 0.005
# The rest is capped, so that one stalled transfer does not delay the frames after it.
_LONGEST_REST = 0.05
_DURATIONS_KEPT = 8


class Transport(Protocol):
    """An I2C bus that opens on first use. Every call may block and raise BusError."""

    def claim(self, address: int) -> None:
        """Raise BusError if we may not use the address. No chip receives anything."""

    def probe(self, address: int) -> bool:
        """Return whether a part answers at the address, without sending a data byte."""

    def write(self, address: int, register: int, data: bytes) -> None:
        """Write consecutive registers. With no data, send `register` as a command."""

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read consecutive registers, once the address's earlier writes have acted."""

    def close(self) -> None:
        """Close the bus. The next call opens the bus again."""


class Pacer:
    """Works out how long a bus must rest, so that we use only `OUR_SHARE` of its time.

    Transfers are timed, because the bus's clock rate is not known.
    """

    def __init__(self, clock: Clock) -> None:
        """Initialize the pacer for a bus that is rested."""
        self.clock = clock
        # The time from which the bus may carry the next frame.
        self.rested_at = 0.0
        # The latest durations, by the number of bytes written and read.
        self._durations = defaultdict[tuple[int, int], deque[float]](
            lambda: deque(maxlen=_DURATIONS_KEPT)
        )

    def charge(self, start: float, *, written: int = 0, read: int = 0) -> None:
        """Add the rest for a transfer that began at `start` and has just ended."""
        durations = self._durations[written, read]
        durations.append(self.clock.now() - start)
        # The quickest transfer of this size shows the time on the wire. Slower ones
        # also waited for the scheduler or the GIL, while the bus was free.
        self.rest(start, min(durations))

    def rest(self, start: float, wire_seconds: float) -> None:
        """Add the rest for transfers whose time on the wire is known."""
        busy_from = max(self.rested_at, start - _LATE_WAKE_CREDIT)
        rested_at = busy_from + wire_seconds / OUR_SHARE
        self.rested_at = min(rested_at, self.clock.now() + _LONGEST_REST)


class PacedTransport(Transport):
    """A transport that paces its bus, and that may make a write after `write` returns.

    The worker drives a transport in turns. In one turn, the worker:

    1. runs a frame or a job, and others that are ready while `turn_takes_more` holds;
    2. calls `flush`, and lets every chip draw if `breakdown` is set;
    3. calls `end_turn`, and then each of `receipts` with its address's outcome.

    Once an address has failed, its transfers raise the same error until the turn ends.
    The defaults suit a transport that has no queue of frames for the future.
    """

    # Whether a write is complete when `write` returns, as opposed to being queued.
    writes_at_once = False

    def __init__(self, pacer: Pacer) -> None:
        """Initialize the transport, which must report its transfers to `pacer`."""
        self.pacer = pacer
        # The receipts to call at the end of this turn, each with its address.
        self.receipts: list[tuple[int, Receipt]] = []
        # The address for which a port last asked for a receipt. The worker holds back
        # the result of the running job until that address's writes are confirmed.
        self.address_to_confirm: int | None = None
        # An error in this turn that concerns every chip on the bus, even idle ones.
        self.breakdown: BusError | None = None
        # The worker sets these two. `wake` makes it look at `due` again, and may be
        # called from any thread. `before_wait` makes it draw `reserve` seconds ahead.
        self.wake: Callable[[], object] = lambda: None
        self.before_wait: Callable[[], object] = lambda: None

    @property
    def turn_takes_more(self) -> bool:
        """Return whether more frames and jobs can join this turn at no cost in time."""
        return False

    @property
    def due(self) -> float:
        """Return when the transport needs a turn, even without a frame or a job."""
        return math.inf

    @property
    def reserve(self) -> float:
        """Return the seconds of frames to queue before a poll blocks the worker."""
        return 0

    @override
    def probe(self, address: int) -> bool:
        return bool(self.probe_all([address]))

    @abstractmethod
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        """Return the addresses at which a part answers."""

    def foresee(self, address: int, register: int, count: int) -> bytes:
        """Return what `read` would, without waiting for queued writes to be made."""
        return self.read(address, register, count)

    def queued_until(self, address: int) -> float:
        """Return when an address's last queued frame shows. Any thread may ask."""
        return -math.inf

    def begin_frame(self, address: int, wanted: float) -> float:
        """Start a frame, and return when it will show: at `wanted` if that can be."""
        return self.pacer.clock.now()

    def plan_frame(self, address: int, wanted: float) -> tuple[float, float]:
        """Return when a frame wanted for a time can show, and when to draw it."""
        return wanted, wanted

    def pause(self, address: int, seconds: float) -> None:
        """Put a short wait between an address's earlier writes and its later ones."""
        self.flush()
        self.pacer.clock.pause(seconds)

    def drain(self, address: int) -> None:
        """Block until an address's writes have been made, or have failed."""
        self.flush()

    def when_sent(self, address: int, receipt: Receipt, *, is_awaited: bool) -> None:
        """Have `receipt` called once the address's writes so far are made or fail.

        `is_awaited` says that a caller is waiting, so the outcome is wanted soon.
        """
        self.receipts.append((address, receipt))

    def flush(self) -> None:
        """Send the writes that are held back. Errors are kept for `end_turn`."""

    def end_turn(self) -> Mapping[int, BusError]:
        """Return this turn's errors by address, and clear them and `breakdown`."""
        return {}


class DirectTransport(PacedTransport):
    """Paces a plain `Transport`, whose writes are complete when `write` returns."""

    writes_at_once = True

    def __init__(self, transport: Transport, pacer: Pacer) -> None:
        """Initialize the adapter without opening the bus."""
        super().__init__(pacer)
        self._transport = transport

    @override
    def claim(self, address: int) -> None:
        self._transport.claim(address)

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        return [address for address in addresses if self._transport.probe(address)]

    @override
    def write(self, address: int, register: int, data: bytes) -> None:
        start = self.pacer.clock.now()
        self._transport.write(address, register, data)
        self.pacer.charge(start, written=len(data))

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        start = self.pacer.clock.now()
        data = self._transport.read(address, register, count)
        self.pacer.charge(start, read=count)
        return data

    @override
    def close(self) -> None:
        self._transport.close()

    @override
    def when_sent(self, address: int, receipt: Receipt, *, is_awaited: bool) -> None:
        # A write that failed has already raised its error.
        receipt(None)


def as_paced(transport: Transport, pacer: Pacer) -> PacedTransport:
    """Return the transport if it paces itself, or else wrap it to use `pacer`."""
    if isinstance(transport, PacedTransport):
        return transport
    return DirectTransport(transport, pacer)
