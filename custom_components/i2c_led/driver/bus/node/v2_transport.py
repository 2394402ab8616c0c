"""The transport for version 2, where the node queues each write until it is due."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
import math
from typing import override

from ...clock import FRAME, Clock
from ...errors import BusError, Cause
from ..bursts import BYTE_CLOCKS, TRANSFER_CLOCKS
from ..transport import OUR_SHARE, PacedTransport, Pacer, Receipt
from . import v2_protocol as protocol
from .calls import (
    LOGGER,
    PIECE,
    Call,
    PendingCall,
    StuckBusDetector,
    listing_with,
    log_failed_call,
    log_greeting,
)
from .session import AddressQueue, Entry, Session
from .timing import QueueAhead, WireTime
from .v2_protocol import Query

# The most calls in flight. A node with a backlog to send drops its replies, and more
# calls would only add to that backlog.
MOST_CALLS = 4
_LONGEST_PAUSE_MS = 5
# The bus counts as stuck after this many calls in which the node starts no query.
_MOST_CALLS_WITHOUT_PROGRESS = 3


class V2Transport(PacedTransport):
    """Sends frames before they are due, without waiting for the node's replies.

    Each address's writes stay in an `AddressQueue` until a reply confirms them.
    """

    def __init__(
        self, call: Call, loop: asyncio.AbstractEventLoop, clock: Clock, name: str = ""
    ) -> None:
        """Initialize the transport without calling the node. `name` is for the log."""
        super().__init__(Pacer(clock))
        self.name = name
        self.most_calls = MOST_CALLS
        self._call = call
        self._loop = loop
        self._clock = clock
        self._queue_ahead = QueueAhead()
        self._wire_time = WireTime()
        self._stuck_bus = StuckBusDetector()
        self._queues = defaultdict[int, AddressQueue](AddressQueue)
        # There is no session until the node is greeted, nor after a breakdown.
        self._session: Session | None = None
        self._last_boot: int | None = None
        self._next_status_call = math.inf

    @property
    def is_greeted(self) -> bool:
        """Return whether the node has answered since the last breakdown."""
        return self._session is not None

    @property
    @override
    def turn_takes_more(self) -> bool:
        return bool(self.breakdown or (self._session and self._session.has_gathered))

    @property
    @override
    def due(self) -> float:
        has_reply = self._session and self._session.has_reply
        return -math.inf if has_reply else self._next_status_call

    @property
    @override
    def reserve(self) -> float:
        return self._queue_ahead.reserve

    @override
    def claim(self, address: int) -> None:
        """Raise BusError unless the node's YAML lists the address.

        This greets the node first if that is needed, and so it can block.
        """
        if self._session and address not in self._session.allowed:
            # The user may have added the address since the last reply. That restarts
            # the node, which only a call reveals.
            self._with_session(lambda session: session.send_and_wait(()))
        if address not in (allowed := self._with_session(lambda s: s.allowed)):
            line = f"addresses: [{listing_with(allowed, address)}]"
            raise BusError(Cause.ADDRESS_NOT_LISTED, line=line)

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        status = ""
        while probes := [Query(address) for address in addresses[len(status) :]]:
            # Only a call's first probe proves a stuck bus. A later one that seems
            # stuck is repeated in the next call, as the node may only have stalled.
            if not (valid := self._run_queries(probes)[0].partition(protocol.STUCK)[0]):
                raise BusError(Cause.BUS_STUCK)
            status += valid
        return [a for a, s in zip(addresses, status, strict=True) if s == protocol.DONE]

    @override
    def write(self, address: int, register: int, data: bytes) -> None:
        """Queue a write for the time of the address's current frame."""
        while len(data) > PIECE:
            self.write(address, register, data[:PIECE])
            register, data = register + PIECE, data[PIECE:]
        self._enqueue(address, protocol.write(address, register, data), register, data)

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        """Read registers, and wait for any queued writes that will change them."""
        current, eventual = self._read_current_and_eventual(address, register, count)
        if current != eventual:
            self.drain(address)
            self._require_address(address)  # The queued writes may have failed.
        return eventual

    @override
    def foresee(self, address: int, register: int, count: int) -> bytes:
        return self._read_current_and_eventual(address, register, count)[1]

    @override
    def close(self) -> None:
        """End the session. The node still plays what it has queued.

        The network connection belongs to the ESPHome integration, and stays open.
        """
        self._session, self._next_status_call = None, math.inf
        self._queues.clear()

    @override
    def queued_until(self, address: int) -> float:
        queue = self._queues.get(address)
        return queue.frame_time if queue else -math.inf

    @override
    def begin_frame(self, address: int, wanted: float) -> float:
        return self._queues[address].begin_frame(max(wanted, self._clock.now()))

    @override
    def plan_frame(self, address: int, wanted: float) -> tuple[float, float]:
        if wanted == math.inf:
            return wanted, wanted
        queue, interval = self._queues[address], self._frame_interval(address)
        if interval > FRAME and wanted < queue.frame_time + interval:
            # The node cannot keep up with the full frame rate, so frames thin out.
            wanted = queue.put_off_until = queue.frame_time + interval
        return wanted, self._queue_ahead.drawing_time(wanted)

    @override
    def pause(self, address: int, seconds: float) -> None:
        milliseconds = math.ceil(seconds * 1000)
        for done in range(0, milliseconds, _LONGEST_PAUSE_MS):
            step = protocol.pause(address, min(milliseconds - done, _LONGEST_PAUSE_MS))
            self._enqueue(address, step)

    @override
    def drain(self, address: int) -> None:
        with suppress(BusError):
            # Wait only for the entries so far, because an effect keeps adding more.
            added = (queue := self._require_address(address)[1]).added
            while queue.played < added:
                self._run_queries([])
                self._require_address(address)
                if queue.played < added:
                    self._clock.pause(FRAME)

    @override
    def when_sent(self, address: int, receipt: Receipt, *, is_awaited: bool) -> None:
        self._queues[address].add_receipt(receipt, is_awaited=is_awaited)

    @override
    def flush(self) -> None:
        if session := self._session:
            with suppress(BusError):  # The error is kept in `breakdown`.
                self._with_session(Session.process_replies)
                if (
                    session.has_gathered
                    or session.next_status_call() <= self._clock.now()
                ):
                    self._with_session(Session.send)

    @override
    def end_turn(self) -> Mapping[int, BusError]:
        failures: dict[int, BusError] = {}
        if session := self._session:
            failures, session.failures = session.failures, {}
        for address, queue in list(self._queues.items()):
            has_failed = bool(self.breakdown) or address in failures
            receipts = queue.take_receipts(has_failed=has_failed)
            self.receipts += [(address, receipt) for receipt in receipts]
            if has_failed:
                # Unconfirmed writes are dropped, as the controller rewrites the chip.
                del self._queues[address]
        self.breakdown = None
        self._next_status_call = session.next_status_call() if session else math.inf
        return failures

    def _frame_interval(self, address: int) -> float:
        """Return the shortest time between frames that all animating chips can have."""
        now, own = self._clock.now(), self._queues[address]
        room, clocks, backlog = 0, 0, 0.0
        for queue in self._queues.values():
            if queue is own or queue.frame_time > now or queue.put_off_until > now:
                room, clocks = room + queue.frame_room, clocks + queue.frame_clocks
                backlog = max(backlog, queue.backlog)
        capacity = self._session.room if self._session else protocol.SMALLEST_QUEUE
        return max(
            # One frame of every chip must fit into our share of the wire's time.
            clocks * self._wire_time.clock_seconds / OUR_SHARE,
            # The frames that are drawn ahead must fit into the node's queue.
            self._queue_ahead.longest * room / capacity,
            # A node that is busy with other work falls behind. Fewer frames let it
            # catch up, so that commands do not wait behind the backlog.
            min(backlog / 2, self._queue_ahead.longest),
        )

    def _read_current_and_eventual(
        self, address: int, register: int, count: int
    ) -> tuple[bytes, bytes]:
        """Return what registers hold now, and what queued writes will leave in them."""
        current = eventual = b""
        for first in range(register, register + count, PIECE):
            _, queue = self._require_address(address)
            query = Query(address, first, min(PIECE, register + count - first))
            status, piece = self._run_queries([query])
            self._require_address(address)  # This raises the error of a failed read.
            if status != protocol.DONE:
                raise BusError(Cause.BAD_REPLY)
            current, eventual = current + piece, eventual + queue.foresee(first, piece)
        return current, eventual

    def _with_session[T](self, use: Callable[[Session], T]) -> T:
        """Call `use` with the session, begun if need be. Any error is a breakdown."""
        if self.breakdown:
            raise self.breakdown
        try:
            return use(self._session or self._begin_session())
        except BusError as error:
            raise self._break_down(error) from error.__cause__

    def _begin_session(self) -> Session:
        """Greet the node, and return the new session."""
        self._session = session = Session(
            self._start_call,
            self._clock,
            self._queue_ahead,
            self._wire_time,
            self.most_calls,
        )
        if self._last_boot not in (None, session.boot):
            LOGGER.debug("Node %r has restarted", self.name)
        self._last_boot = session.boot
        log_greeting(self.name, session.boot, session.allowed)
        return session

    def _break_down(self, error: BusError) -> BusError:
        """Abandon the session with its calls in flight, and set `breakdown`."""
        log_failed_call(self.name, error)
        session, self._session = self._session, None
        if session and session.has_worked:
            self._stuck_bus.clear()
        self.breakdown = self._stuck_bus.explain(error, was_greeted=bool(session))
        return self.breakdown

    def _start_call(self, batch: str, timeout: float) -> PendingCall[object]:
        """Start a call that wakes the worker when its reply arrives or times out."""
        call = partial(self._call, batch)
        return PendingCall(call, self._loop, self._clock, timeout, self.wake)

    def _require_address(self, address: int) -> tuple[Session, AddressQueue]:
        """Return the session and an address's queue, ready to take steps.

        Raise BusError if the address is not listed, or has failed during this turn.
        """
        session, queue = self._session, self._queues[address]
        if not (session and queue.is_resumed):
            self.claim(address)
            session = self._with_session(lambda s: s.resume_address(address, queue))
        if address in session.failures:
            raise session.failures[address]
        return session, queue

    def _enqueue(
        self, address: int, step: bytes, register: int = 0, data: bytes = b""
    ) -> None:
        """Add a write or a pause to the next batch, and to the address's queue."""
        session, queue = self._require_address(address)
        due = max(queue.frame_time, self._clock.now())
        # Every write of every frame comes here, so this avoids `_with_session`'s cost.
        try:
            session.gather(due, step)
        except BusError as error:
            raise self._break_down(error) from error.__cause__
        # The node stores only what follows a step's three-byte header. A pause has
        # nothing after its header, and takes no clock cycles on the wire.
        size = len(step) - 3
        clocks = TRANSFER_CLOCKS + BYTE_CLOCKS * len(data) if size else 0
        queue.add(Entry(due, register, data, protocol.ENTRY_ROOM + size, clocks))

    def _run_queries(self, queries: Sequence[Query]) -> tuple[str, bytes]:
        """Return the queries' status characters and the last reply's data.

        Queries that the node had no time to start are sent again in another call.
        """
        status, idle_calls = "", 0
        while idle_calls < _MOST_CALLS_WITHOUT_PROGRESS:
            self.before_wait()
            send = partial(Session.send_and_wait, queries=queries[len(status) :])
            report = self._with_session(send)
            status += (started := report.status.rstrip(protocol.NOT_STARTED))
            if len(status) == len(queries) or protocol.STUCK in started:
                return status, report.data
            LOGGER.debug(
                "Node %r ran out of time: resending %d reads or probes",
                self.name,
                len(queries) - len(status),
            )
            idle_calls = 0 if started else idle_calls + 1
        raise BusError(Cause.BUS_STUCK)
