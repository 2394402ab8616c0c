"""What version 2 has sent to a node, from a greeting until the next breakdown.

`Session` numbers the calls and processes their replies. `AddressQueue` is our copy of
what the node still has queued for one I2C address.
"""

from collections import deque
from collections.abc import Callable, Sequence
from itertools import groupby, islice
import math
from typing import NamedTuple

from ...clock import FRAME, Clock
from ...errors import BusError, Cause
from ..bursts import BYTE_CLOCKS, TRANSFER_CLOCKS
from ..transport import Receipt
from . import v2_protocol as protocol
from .calls import REPLY_TIMEOUT, SCAN_TIMEOUT, PendingCall
from .timing import NodeClock, QueueAhead, WireTime
from .v2_protocol import Query, Report

# Starts a call, given its batch in hex and its time-out.
type Start = Callable[[str, float], PendingCall[object]]

# The bytes of a batch that are kept for the serial number, and for a read or a scan.
_RESERVED_BATCH_BYTES = 4 + 2 * 128
_AT_STEP_BYTES = len(protocol.at(0))
# The bytes of the node's queue that are kept for entries that are due but not played.
_QUEUE_HEADROOM = 512
# Even a slow wire plays a full queue in fewer seconds than this. A node that is further
# behind has stopped playing.
_LONGEST_BACKLOG = 3


class Entry(NamedTuple):
    """A write or a pause in a node's queue. The node "plays" it when it is due."""

    due: float
    register: int
    data: bytes
    # The bytes that the entry takes in the node's queue.
    room: int
    # The I2C clock cycles that the entry takes on the wire.
    clocks: int


class AddressQueue:
    """Keeps an address's entries until a reply says that the node has played them.

    After a failure of the address or a breakdown, the transport starts a new queue.
    """

    def __init__(self) -> None:
        """Initialize an empty queue."""
        self.entries = deque[Entry]()
        # The bytes that `entries` take in the node's queue if none has been played.
        self.most_room = 0
        # How many entries were ever added, sent, and known to have reached the node.
        self.added = self.sent = self._arrived = 0
        # The seconds by which the oldest unplayed entry was overdue at the last reply.
        self.backlog = 0.0
        # Whether the node has been told to forget the address's earlier failure.
        self.is_resumed = False
        # When the latest frame shows, and the sums of its entries' room and clocks.
        self.frame_time = -math.inf
        self.frame_room = self.frame_clocks = 0
        # The time to which the next frame was postponed because the node is saturated.
        self.put_off_until = -math.inf
        # Each receipt, with the value that `played` must reach before it is called.
        self._receipts = deque[tuple[int, Receipt]]()
        # For each receipt that a caller waits for: the same value of `played`, and the
        # due time of the last entry that the receipt covers.
        self._awaited = deque[tuple[int, float]]()

    @property
    def played(self) -> int:
        """Return how many entries the node is known to have played."""
        return self.added - len(self.entries)

    @property
    def awaited_due(self) -> float:
        """Return when the node should have played what the first caller waits for."""
        return self._awaited[0][1] if self._awaited else math.inf

    def begin_frame(self, wanted: float) -> float:
        """Start a frame, and return its time. It never overtakes the last frame."""
        self.frame_time = max(self.frame_time, wanted)
        self.frame_room = self.frame_clocks = 0
        return self.frame_time

    def add(self, entry: Entry) -> None:
        """Append an entry to the current frame."""
        self.entries.append(entry)
        self.added += 1
        self.most_room += entry.room
        self.frame_room += entry.room
        self.frame_clocks += entry.clocks

    def confirm(self, arrived: int, waiting: int, time: float) -> int:
        """Drop the entries that a reply shows as played, and return their clock cycles.

        At `time`, the node had received `arrived` entries in all, and still had
        `waiting` of them in its queue.
        """
        if (count := arrived - waiting - self.played) < 0:
            raise BusError(Cause.BAD_REPLY)
        played = [self.entries.popleft() for _ in range(count)]
        self.most_room -= sum(entry.room for entry in played)
        while self._awaited and self._awaited[0][0] <= self.played:
            self._awaited.popleft()
        self._arrived = arrived
        self.backlog = time - self.entries[0].due if waiting else 0
        return sum(entry.clocks for entry in played)

    def room(self, now: float) -> int:
        """Estimate the bytes that the entries take on the node once all arrive."""
        room = self.most_room
        if self.backlog < FRAME:
            # The node keeps up, so it has played the arrived entries that are due.
            arrived = islice(self.entries, self._arrived - self.played)
            room -= sum(entry.room for entry in arrived if entry.due <= now)
        return room

    def foresee(self, register: int, data: bytes) -> bytes:
        """Return `data`, just read from `register`, with the queued writes applied."""
        registers = dict(enumerate(data, register))
        for entry in self.entries:
            registers.update(enumerate(entry.data, entry.register))
        return bytes(registers[register + offset] for offset in range(len(data)))

    def add_receipt(self, receipt: Receipt, *, is_awaited: bool) -> None:
        """Keep a receipt until the node has played all the entries added so far."""
        self._receipts.append((self.added, receipt))
        if is_awaited and self.entries:
            self._awaited.append((self.added, self.entries[-1].due))

    def take_receipts(self, *, has_failed: bool) -> list[Receipt]:
        """Remove and return the receipts for played entries, or all after a failure."""
        receipts, played = [], self.added if has_failed else self.played
        while self._receipts and self._receipts[0][0] <= played:
            receipts.append(self._receipts.popleft()[1])
        return receipts


class _CallInFlight(NamedTuple):
    pending: PendingCall[object]
    queries: Sequence[Query]
    # Each address, its queue, and how many entries it had sent with this call included.
    sent: list[tuple[int, AddressQueue, int]]


class Session:
    """Gathers steps into batches, sends them, and processes the replies in order.

    A method that raises BusError has ended the session. After a call that never
    arrived, the node refuses all later ones, and we cannot tell that case from a lost
    reply. So only a new session, with a new greeting, can go on.
    """

    def __init__(
        self,
        start: Start,
        clock: Clock,
        lead: QueueAhead,
        wire: WireTime,
        most_calls: int,
    ) -> None:
        """Greet the node, which empties its queue, and wait for the reply.

        The session updates two estimates that outlive it: `lead`, of how far ahead to
        queue frames, and `wire`, of how long transfers take. It keeps up to
        `most_calls` calls in flight.
        """
        self._start_call = start
        self._clock = clock
        self._queue_ahead = lead
        self._wire_time = wire
        self._most_calls = most_calls
        self._in_flight = deque[_CallInFlight]()
        # The steps for the next batch, each with its due time.
        self._unsent: list[tuple[float, bytes]] = []
        self._unsent_bytes = 0
        self._queues: dict[int, AddressQueue] = {}
        # The addresses that the node has reported as failed during this turn.
        self.failures: dict[int, BusError] = {}
        # Whether the node has answered any call after the greeting.
        self.has_worked = False
        # The first serial number comes from the time, so that the node cannot take a
        # late call of an earlier session for the next call of this session.
        self._serial = round(clock.now() * 1e6) % protocol.WRAP

        # The node runs calls in order, so abandoned calls are over once it replies.
        greeting = self._call([protocol.OPEN], REPLY_TIMEOUT)
        report = _wait_for_report(greeting, ())
        # The addresses that the node's YAML lists.
        self.allowed = report.allowed
        # How many bytes of the node's queue we may fill.
        self.room = max(report.room, protocol.SMALLEST_QUEUE) - _QUEUE_HEADROOM
        self.boot = report.boot
        self._node_clock = NodeClock(report.milliseconds, greeting.ended)
        lead.stagger(report.boot)
        lead.observe(greeting.ended - greeting.started)

    @property
    def has_gathered(self) -> bool:
        """Return whether any steps are waiting to be sent."""
        return bool(self._unsent)

    @property
    def has_reply(self) -> bool:
        """Return whether the oldest call in flight has its reply, or has failed."""
        return bool(self._in_flight) and self._in_flight[0].pending.is_over

    def next_status_call(self) -> float:
        """Return when to send an empty batch, to learn whether entries were played.

        The node speaks only in replies. Without such a call, the last writes of a
        command or a fade would never be confirmed.
        """
        queues = [queue for queue in self._queues.values() if queue.entries]
        if not queues or len(self._in_flight) >= self._most_calls:
            return math.inf
        last_due = max(queue.entries[-1].due for queue in queues)
        wanted = min(last_due, *(queue.awaited_due for queue in queues))
        if self._in_flight and self._last_call_at >= wanted:
            # The reply to a call that is in flight will bring the answer.
            return math.inf
        return max(wanted, self._last_call_at + FRAME / 2)

    def resume_address(self, address: int, lane: AddressQueue) -> Session:
        """Track an address's new queue `lane`, and have the node forget its failure."""
        self.gather(-math.inf, protocol.resume(address))
        self._queues[address], lane.is_resumed = lane, True
        return self

    def gather(self, due: float, step: bytes) -> None:
        """Add a step to the next batch. A full batch is sent first."""
        size = _AT_STEP_BYTES + len(step)
        if self._unsent_bytes + size > protocol.LONGEST_BATCH - _RESERVED_BATCH_BYTES:
            self.send()
        elif due > self._node_clock.stale_at and due > self._clock.now():
            # A step for the future needs the node's clock, and our estimate is too old.
            # The earlier steps are due now, so their reply can renew the estimate.
            self.send_and_wait(())
        self._unsent.append((due, step))
        self._unsent_bytes += size

    def send(self, queries: Sequence[Query] = ()) -> None:
        """Send the gathered steps and any queries, without waiting for the reply."""
        self._wait_for_room()
        now = self._clock.now()
        # Steps that are due go first. Later steps follow an At step with their time.
        steps = [step for due, step in self._unsent if due <= now]
        later = [(due, step) for due, step in self._unsent if due > now]
        for due, group in groupby(later, key=lambda unsent: unsent[0]):
            at = protocol.at(self._node_clock.milliseconds(due))
            steps += [at, *(step for _, step in group)]
        self._unsent, self._unsent_bytes = [], 0
        for queue in self._queues.values():
            queue.sent = queue.added
        self._send_batch(steps, queries)

    def send_and_wait(self, queries: Sequence[Query]) -> Report:
        """Send the gathered steps and any queries, and return that call's reply."""
        self.send(queries)
        while len(self._in_flight) > 1:
            self._process_oldest_reply()
        return self._process_oldest_reply()

    def process_replies(self) -> None:
        """Process the replies that have arrived, without waiting for others."""
        while self.has_reply:
            self._process_oldest_reply()

    def _wait_for_room(self) -> None:
        """Wait until another call may be in flight and the node's queue has room."""
        while len(self._in_flight) >= self._most_calls or self._is_node_full():
            if self._in_flight:
                self._process_oldest_reply()
                continue
            self._clock.pause(FRAME)
            if self._is_node_full():
                # The reply to an empty batch tells how much the node has played.
                self._send_batch([], ())

    def _is_node_full(self) -> bool:
        now, queues = self._clock.now(), self._queues.values()
        # This runs for every call. The first sum is a cheap upper bound of the second.
        return (
            sum(queue.most_room for queue in queues) > self.room
            and sum(queue.room(now) for queue in queues) > self.room
        )

    def _send_batch(self, steps: list[bytes], queries: Sequence[Query]) -> None:
        timeout = SCAN_TIMEOUT if _has_probes(queries) else REPLY_TIMEOUT
        pending = self._call(steps + [query.pack() for query in queries], timeout)
        sent = [(address, queue, queue.sent) for address, queue in self._queues.items()]
        self._in_flight.append(_CallInFlight(pending, queries, sent))

    def _call(self, steps: list[bytes], timeout: float) -> PendingCall[object]:
        """Start a call with the next serial number."""
        self._serial = (self._serial + 1) % protocol.WRAP
        batch = b"".join([self._serial.to_bytes(4), *steps])
        pending = self._start_call(batch.hex(), timeout)
        self._last_call_at = pending.started
        return pending

    def _process_oldest_reply(self) -> Report:
        """Wait for the oldest call's reply, and update the queues and the estimates."""
        pending, queries, sent = self._in_flight.popleft()
        report = _wait_for_report(pending, queries)
        if report.boot != self.boot:  # The node has restarted.
            raise BusError(Cause.NODE_OFFLINE)
        self.allowed, self.has_worked = report.allowed, True
        self._node_clock.observe(report.milliseconds, pending.started, pending.ended)
        # Unanswered probes can be slow, so a scan says nothing about the network.
        if not _has_probes(queries):
            self._queue_ahead.observe(pending.ended - pending.started)

        # The clock cycles on the wire since the last reply. A read sends the address a
        # second time, which costs one more byte.
        clocks = sum(
            TRANSFER_CLOCKS + BYTE_CLOCKS * (1 + query.length)
            for query in queries
            if query.length
        )
        for address, queue, count in sent:
            if self._queues.get(address) is not queue:
                # The address has failed since this call was sent.
                continue
            if cause := report.failed.get(address):
                self.failures[address] = error = BusError(cause)
                error.started = pending.started
                del self._queues[address]
                continue
            # The node replied after the call's start. Measuring the backlog from the
            # start therefore never overestimates it.
            clocks += queue.confirm(
                count, report.waiting.get(address, 0), pending.started
            )
            if queue.backlog > _LONGEST_BACKLOG:
                raise BusError(Cause.BAD_REPLY)
        if not report.failed:
            self._wire_time.observe(report.wire_seconds, clocks)
        return report


def _wait_for_report(pending: PendingCall[object], queries: Sequence[Query]) -> Report:
    """Return a call's parsed reply. Raise BusError if it is lost, late or invalid."""
    try:
        return protocol.read_report(pending.result(), queries)
    except BusError as error:
        error.started = pending.started
        raise


def _has_probes(queries: Sequence[Query]) -> bool:
    return not all(query.length for query in queries)
