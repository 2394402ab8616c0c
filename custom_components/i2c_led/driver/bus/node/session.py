"""A run of numbered calls to a node's queue, from a greeting to the first mishap."""

from collections import deque
from collections.abc import Callable, Sequence
import math
from typing import NamedTuple

from ...clock import FRAME, Clock
from ...errors import BusError, Cause
from ..bursts import BYTE_CLOCKS, TRANSFER_CLOCKS
from . import v2_protocol as steps
from .address_queue import AddressQueue
from .calls import REPLY_TIMEOUT, SCAN_TIMEOUT, PendingCall
from .timing import NodeClock, QueueAhead, WireTime
from .v2_protocol import Query, Report

# Starts a call with a batch in hex, and a time-out.
type Start = Callable[[str, float], PendingCall[object]]

# For the serial number, and for a read or the probes of a scan.
_SPARE = 4 + 2 * 128
_AT_SIZE = len(steps.at(0))
# Kept free in the queue, for entries that are due but still wait for the wire.
_HEADROOM = 512
# Longer than a full queue takes on a slow wire: such a node is not playing at all.
_LONGEST_BACKLOG = 3


class _Call(NamedTuple):
    pending: PendingCall[object]
    queries: Sequence[Query]
    # How many entries each lane has sent, up to and with this call.
    sent: list[tuple[int, AddressQueue, int]]


class Session:
    """Gathers steps, sends them, and follows the replies. It raises BusError."""

    def __init__(
        self,
        start: Start,
        clock: Clock,
        lead: QueueAhead,
        wire: WireTime,
        most_calls: int,
    ) -> None:
        """Greet the node, which empties its queue, and wait for the reply."""
        self._start = start
        self._clock = clock
        self._lead = lead
        self._wire = wire
        self._most_calls = most_calls
        self._calls = deque[_Call]()
        self._gathered: list[tuple[float, bytes]] = []
        self._size = 0
        self._lanes: dict[int, AddressQueue] = {}
        self.failures: dict[int, BusError] = {}
        # Whether the node has answered more than the greeting.
        self.has_worked = False
        # From the time, so that no late call of an earlier session fits into this one.
        self._serial = round(clock.now() * 1e6) % steps.WRAP

        # Calls run in order, so those that we gave up on are over once this one is.
        greeting = self._call([steps.OPEN], REPLY_TIMEOUT)
        report = _report_of(greeting, ())
        self.allowed = report.allowed
        self.room = max(report.room, steps.SMALLEST_QUEUE) - _HEADROOM
        self._boot = report.boot
        self._node_clock = NodeClock(report.milliseconds, greeting.ended)
        lead.stagger(report.boot)
        lead.observe(greeting.ended - greeting.started)

    @property
    def has_gathered(self) -> bool:
        """Return whether any steps are still to be sent."""
        return bool(self._gathered)

    @property
    def has_news(self) -> bool:
        """Return whether a reply is ready to be followed."""
        return bool(self._calls) and self._calls[0].pending.is_over

    def next_question(self) -> float:
        """Return when to call only to learn how the queued entries fared."""
        lanes = [lane for lane in self._lanes.values() if lane.entries]
        if not lanes or len(self._calls) >= self._most_calls:
            return math.inf
        last = max(lane.entries[-1].due for lane in lanes)
        wanted = min(last, *(lane.ask_at for lane in lanes))
        if self._calls and self._sent_at >= wanted:
            return math.inf
        return max(wanted, self._sent_at + FRAME / 2)

    def enter(self, address: int, lane: AddressQueue) -> Session:
        """Follow a lane from now on. It takes the place of one that has failed."""
        self.gather(-math.inf, steps.resume(address))
        self._lanes[address], lane.is_resumed = lane, True
        return self

    def gather(self, due: float, step: bytes) -> None:
        """Add a step to the next batch."""
        size = _AT_SIZE + len(step)
        if self._size + size > steps.LONGEST_BATCH - _SPARE:
            self.send()
        elif due > self._node_clock.stale_at and due > self._clock.now():
            # The steps so far are for now, so they need not wait for the clock.
            self.ask(())
        self._gathered.append((due, step))
        self._size += size

    def send(self, queries: Sequence[Query] = ()) -> None:
        """Send what has been gathered, without waiting for its reply."""
        self._wait_for_room()
        now, latest = self._clock.now(), None
        at_once, timed = [], []
        for due, step in self._gathered:
            if due <= now:
                at_once.append(step)
                continue
            if due != latest:
                timed.append(steps.at(self._node_clock.milliseconds(latest := due)))
            timed.append(step)
        self._gathered, self._size = [], 0
        for lane in self._lanes.values():
            lane.sent = lane.added
        self._dispatch(at_once + timed, queries)

    def ask(self, queries: Sequence[Query]) -> Report:
        """Send what has been gathered with some queries, and wait for that reply."""
        self.send(queries)
        while len(self._calls) > 1:
            self._follow_oldest()
        return self._follow_oldest()

    def follow_news(self) -> None:
        """Follow the replies that have arrived."""
        while self.has_news:
            self._follow_oldest()

    def _wait_for_room(self) -> None:
        """Wait until one more call may go, and the node's queue can take it."""
        while len(self._calls) >= self._most_calls or self._is_full():
            if self._calls:
                self._follow_oldest()
                continue
            self._clock.pause(FRAME)
            if self._is_full():
                self._dispatch([], ())

    def _is_full(self) -> bool:
        now, lanes = self._clock.now(), self._lanes.values()
        # Every call asks, and the first sum nearly always settles it.
        return (
            sum(lane.most_room for lane in lanes) > self.room
            and sum(lane.room(now) for lane in lanes) > self.room
        )

    def _dispatch(self, batch: list[bytes], queries: Sequence[Query]) -> None:
        timeout = SCAN_TIMEOUT if _probes(queries) else REPLY_TIMEOUT
        pending = self._call(batch + [query.pack() for query in queries], timeout)
        sent = [(address, lane, lane.sent) for address, lane in self._lanes.items()]
        self._calls.append(_Call(pending, queries, sent))

    def _call(self, batch: list[bytes], timeout: float) -> PendingCall[object]:
        self._serial = (self._serial + 1) % steps.WRAP
        pending = self._start(
            b"".join([self._serial.to_bytes(4), *batch]).hex(), timeout
        )
        self._sent_at = pending.started
        return pending

    def _follow_oldest(self) -> Report:
        pending, queries, sent = self._calls.popleft()
        report = _report_of(pending, queries)
        if report.boot != self._boot:
            raise BusError(Cause.NODE_OFFLINE)
        self.allowed, self.has_worked = report.allowed, True
        self._node_clock.observe(report.milliseconds, pending.started, pending.ended)
        # Probes that nobody answers can be slow, which says nothing of the link.
        if not _probes(queries):
            self._lead.observe(pending.ended - pending.started)

        clocks = sum(_read_clocks(query.length) for query in queries if query.length)
        for address, lane, count in sent:
            if self._lanes.get(address) is not lane:
                continue
            if cause := report.failed.get(address):
                self.failures[address] = error = BusError(cause)
                error.started = pending.started
                del self._lanes[address]
                continue
            # It replied after we called, so the backlog is never overrated.
            clocks += lane.confirm(
                count, report.waiting.get(address, 0), pending.started
            )
            if lane.backlog > _LONGEST_BACKLOG:
                raise BusError(Cause.BAD_REPLY)
        if not report.failed:
            self._wire.observe(report.wire_seconds, clocks)
        return report


def _report_of(pending: PendingCall[object], queries: Sequence[Query]) -> Report:
    try:
        return steps.read_report(pending.result(), queries)
    except BusError as error:
        error.started = pending.started
        raise


def _probes(queries: Sequence[Query]) -> bool:
    return not all(query.length for query in queries)


def _read_clocks(length: int) -> int:
    # A read sends the address a second time.
    return TRANSFER_CLOCKS + BYTE_CLOCKS * (1 + length)
