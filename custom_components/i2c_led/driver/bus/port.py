"""A chip driver's access to one address on a bus."""

from ..errors import BusError
from .transfer_log import Outcome, TransferKind, new_transfer_log
from .transport import OUR_SHARE, Pacer, Receipt, Transport, as_paced

# Outside callers may import the pacer's names from this module.
__all__ = ["OUR_SHARE", "Pacer", "Port"]


class Port:
    """The registers at one address. Call its methods only on the worker's thread."""

    def __init__(self, transport: Transport, pacer: Pacer, address: int) -> None:
        """Initialize the port."""
        self._transport = as_paced(transport, pacer)
        self._clock = pacer.clock
        self._address = address
        # If true, `read` includes the effect of queued writes instead of waiting for
        # them. That is safe only if the result decides writes to this same address,
        # because only those are sure to be made after the queued ones.
        self.reads_ahead = False
        # The latest transfers. A controller replaces this with a log that outlasts it.
        self.log = new_transfer_log()
        # The outcome of the writes for which the bus has not yet been asked to report.
        self._unreported: Outcome | None = None
        # Where a write that returns has worked, all such writes share one outcome.
        self._known_outcome: Outcome | None = None
        if self._transport.writes_at_once:
            self._known_outcome = Outcome()
            self._known_outcome.set(None)

    def claim(self) -> None:
        """Raise BusError if we may not use the address."""
        try:
            self._transport.claim(self._address)
        except BusError as error:
            self._record("claim", None, b"", error)
            raise

    def next_moment(self) -> float:
        """Return the earliest time at which a new frame shows. Any thread may ask."""
        return max(self._clock.now(), self._transport.queued_until(self._address))

    def begin_frame(self, wanted: float) -> float:
        """Start a frame, and return when it will show: at `wanted` if that can be."""
        return self._transport.begin_frame(self._address, wanted)

    def plan_frame(self, wanted: float) -> tuple[float, float]:
        """Return when a frame wanted for a time can show, and when to draw it."""
        return self._transport.plan_frame(self._address, wanted)

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers. With no data, send `register` as a command."""
        try:
            self._transport.write(self._address, register, data)
        except BusError as error:
            self._record("write", register, data, error)
            raise
        if not (outcome := self._known_outcome):
            # A bus that queues writes knows their outcome only later.
            outcome = self._unreported = self._unreported or Outcome()
        self.log.append((self._clock.now(), "write", register, data, outcome))

    def pause(self, seconds: float) -> None:
        """Give the chip time to act on what was written, before the next transfer."""
        self._transport.pause(self._address, seconds)

    def drain(self) -> None:
        """Block until the writes so far are made, so that no other chip's overtake."""
        self._transport.drain(self._address)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        read = self._transport.foresee if self.reads_ahead else self._transport.read
        try:
            data = read(self._address, register, count)
        except BusError as error:
            self._record("read", register, b"", error)
            raise
        self._record("read", register, data, None)
        return data

    def when_sent(self, receipt: Receipt) -> None:
        """Have `receipt` called once the writes so far are confirmed or have failed.

        The job that calls this does not return its result to its caller until then.
        """
        if self._unreported:
            self._ask_for_outcome()
        self._transport.when_sent(self._address, receipt, is_awaited=False)
        self._transport.address_to_confirm = self._address

    def _ask_for_outcome(self) -> None:
        """Have the bus report to the log how the writes so far end."""
        if outcome := self._unreported:
            self._unreported = None
            self._transport.when_sent(self._address, outcome.set, is_awaited=False)

    def _record(
        self,
        kind: TransferKind,
        register: int | None,
        data: bytes,
        error: BusError | None,
    ) -> None:
        """Log a transfer whose outcome is known."""
        if error:
            # A job that fails asks for no receipt, but its earlier writes need one.
            self._ask_for_outcome()
        outcome = Outcome()
        outcome.set(error)
        self.log.append((self._clock.now(), kind, register, data, outcome))
