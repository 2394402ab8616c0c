"""A bus on an ESPHome node that queues writes, and makes each at its time."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
import math
from typing import override

from ...clock import FRAME, Clock
from ...errors import BusError, Cause
from ..batch import Batch, Receipt
from ..bursts import BYTE_CLOCKS, TRANSFER_CLOCKS
from ..pacer import OUR_SHARE, Pacer
from . import v2_protocol as steps
from .address_queue import AddressQueue, Entry
from .calls import PendingCall, Stalls
from .session import Session
from .timing import QueueAhead, WireTime
from .v1_transport import PIECE, Call, listing_with
from .v2_protocol import Query

# An ESP8266 holds five unsent messages, and then drops the connection.
MOST_CALLS = 4
_LONGEST_PAUSE_MS = 5
# How often a query may find the node too busy to start on it.
_PATIENCE = 3


class QueueTransport(Batch):
    """Sends writes without waiting for replies. Its calls run on the bus's worker."""

    def __init__(
        self, call: Call, loop: asyncio.AbstractEventLoop, clock: Clock
    ) -> None:
        """Initialize the transport without greeting the node."""
        super().__init__(Pacer(clock))
        self.most_calls = MOST_CALLS
        self._call = call
        self._loop = loop
        self._clock = clock
        self._lead = QueueAhead()
        self._wire = WireTime()
        self._stalls = Stalls()
        self._lanes = defaultdict[int, AddressQueue](AddressQueue)
        # None until the node has been greeted, and again after a breakdown.
        self._session: Session | None = None
        self._next_question = math.inf

    @property
    def is_greeted(self) -> bool:
        """Return whether the node has answered since the last breakdown."""
        return self._session is not None

    @property
    @override
    def is_open(self) -> bool:
        return bool(self.breakdown or (self._session and self._session.has_gathered))

    @property
    @override
    def due(self) -> float:
        has_news = self._session and self._session.has_news
        return -math.inf if has_news else self._next_question

    @property
    @override
    def reserve(self) -> float:
        return self._lead.reserve

    def claim(self, address: int) -> None:
        """Refuse an address that the node's owner has not listed."""
        if self._session and address not in self._session.allowed:
            # They may have added it since, which restarts the node.
            self._use(lambda session: session.ask(()))
        if address not in (allowed := self._use(lambda session: session.allowed)):
            line = f"addresses: [{listing_with(allowed, address)}]"
            raise BusError(Cause.ADDRESS_NOT_LISTED, line=line)

    def probe(self, address: int) -> bool:
        """Return whether anything acknowledges an empty write."""
        return bool(self.probe_all([address]))

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        status = ""
        while probes := [Query(address) for address in addresses[len(status) :]]:
            # A stuck probe behind sound ones goes again: the node may have stalled.
            if not (sound := self._ask(probes)[0].partition(steps.STUCK)[0]):
                raise BusError(Cause.BUS_STUCK)
            status += sound
        return [a for a, s in zip(addresses, status, strict=True) if s == steps.DONE]

    def write(self, address: int, register: int, data: bytes) -> None:
        """Queue a write of consecutive registers, or a command without data."""
        while len(data) > PIECE:
            self.write(address, register, data[:PIECE])
            register, data = register + PIECE, data[PIECE:]
        step = steps.write(address, register, data)
        self._queue(address, step, register, data)

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        """Read registers, and wait for any queued writes that will change them."""
        held, foreseen = self._read(address, register, count)
        if held != foreseen:
            self.drain(address)
            self._enter(address)
        return foreseen

    @override
    def foresee(self, address: int, register: int, count: int) -> bytes:
        return self._read(address, register, count)[1]

    def close(self) -> None:
        """Forget the node, which plays what it has. The connection is ESPHome's."""
        self._session, self._next_question = None, math.inf
        self._lanes.clear()

    @override
    def queued_until(self, address: int) -> float:
        lane = self._lanes.get(address)
        return lane.frame_time if lane else -math.inf

    @override
    def begin_frame(self, address: int, wanted: float) -> float:
        return self._lanes[address].begin_frame(max(wanted, self._clock.now()))

    @override
    def plan_frame(self, address: int, wanted: float) -> tuple[float, float]:
        if wanted == math.inf:
            return wanted, wanted
        own, interval = self._lanes[address], self._frame_interval(address)
        if interval > FRAME and wanted < own.frame_time + interval:
            wanted = own.put_off_until = own.frame_time + interval
        return wanted, self._lead.drawing_time(wanted)

    @override
    def pause(self, address: int, seconds: float) -> None:
        milliseconds = math.ceil(seconds * 1000)
        for done in range(0, milliseconds, _LONGEST_PAUSE_MS):
            step = steps.pause(address, min(milliseconds - done, _LONGEST_PAUSE_MS))
            self._queue(address, step)

    @override
    def drain(self, address: int) -> None:
        with suppress(BusError):
            # Only those so far: an effect adds more for as long as this waits.
            added = (lane := self._enter(address)[1]).added
            while lane.played < added:
                self._ask([])
                self._enter(address)
                if lane.played < added:
                    self._clock.pause(FRAME)

    @override
    def when_sent(self, address: int, receipt: Receipt, *, is_awaited: bool) -> None:
        self._lanes[address].watch(receipt, is_awaited=is_awaited)

    @override
    def flush(self) -> None:
        if session := self._session:
            with suppress(BusError):
                self._use(Session.follow_news)
                if session.has_gathered or session.next_question() <= self._clock.now():
                    self._use(Session.send)

    @override
    def end_turn(self) -> Mapping[int, BusError]:
        failures: dict[int, BusError] = {}
        if session := self._session:
            failures, session.failures = session.failures, {}
        for address, lane in list(self._lanes.items()):
            has_failed = bool(self.breakdown) or address in failures
            receipts = lane.take_receipts(has_failed=has_failed)
            self.receipts += [(address, receipt) for receipt in receipts]
            if has_failed:
                del self._lanes[address]
        self.breakdown = None
        self._next_question = session.next_question() if session else math.inf
        return failures

    def _frame_interval(self, address: int) -> float:
        """Return the time between frames at which the node can take every chip's."""
        now, own = self._clock.now(), self._lanes[address]
        room, clocks, backlog = 0, 0, 0.0
        for lane in self._lanes.values():
            if lane is own or lane.frame_time > now or lane.put_off_until > now:
                room, clocks = room + lane.frame_room, clocks + lane.frame_clocks
                backlog = max(backlog, lane.backlog)
        capacity = self._session.room if self._session else steps.SMALLEST_QUEUE
        return max(
            clocks * self._wire.clock_seconds / OUR_SHARE,
            self._lead.longest * room / capacity,
            # Its other work can hold a node up. Commands must not wait behind that.
            min(backlog / 2, self._lead.longest),
        )

    def _read(self, address: int, register: int, count: int) -> tuple[bytes, bytes]:
        """Return what registers hold now, and what the queue will leave in them."""
        held = foreseen = b""
        for first in range(register, register + count, PIECE):
            _, lane = self._enter(address)
            query = Query(address, first, min(PIECE, register + count - first))
            status, piece = self._ask([query])
            self._enter(address)
            if status != steps.DONE:
                raise BusError(Cause.BAD_REPLY)
            held, foreseen = held + piece, foreseen + lane.foresee(first, piece)
        return held, foreseen

    def _use[T](self, step: Callable[[Session], T]) -> T:
        """Use the session, or begin one. Whatever goes wrong with it is a breakdown."""
        if self.breakdown:
            raise self.breakdown
        try:
            if self._session is None:
                self._session = Session(
                    self._start, self._clock, self._lead, self._wire, self.most_calls
                )
            return step(self._session)
        except BusError as error:
            raise self._break_down(error) from error.__cause__

    def _break_down(self, error: BusError) -> BusError:
        session, self._session = self._session, None
        if session and session.has_worked:
            self._stalls.clear()
        self.breakdown = self._stalls.explain(error, was_greeted=bool(session))
        return self.breakdown

    def _start(self, batch: str, timeout: float) -> PendingCall[object]:
        call = partial(self._call, batch)
        return PendingCall(call, self._loop, self._clock, timeout, self.wake)

    def _enter(self, address: int) -> tuple[Session, AddressQueue]:
        """Return where an address's steps go, unless it has failed in this turn."""
        session, lane = self._session, self._lanes[address]
        if not (session and lane.is_resumed):
            self.claim(address)
            session = self._use(lambda session: session.enter(address, lane))
        if address in session.failures:
            raise session.failures[address]
        return session, lane

    def _queue(
        self, address: int, step: bytes, register: int = 0, data: bytes = b""
    ) -> None:
        # Every write of every frame comes here, so it does without `_use`.
        session, lane = self._enter(address)
        due = max(lane.frame_time, self._clock.now())
        try:
            session.gather(due, step)
        except BusError as error:
            raise self._break_down(error) from error.__cause__
        # A step's first three bytes are not kept, and a pause has no others.
        size = len(step) - 3
        clocks = size and TRANSFER_CLOCKS + BYTE_CLOCKS * len(data)
        lane.add(Entry(due, register, data, steps.ENTRY_ROOM + size, clocks))

    def _ask(self, queries: Sequence[Query]) -> tuple[str, bytes]:
        """Return the queries' status and data, in as many calls as the node needs."""
        status, idle_calls = "", 0
        while idle_calls < _PATIENCE:
            self.before_wait()
            report = self._use(partial(Session.ask, queries=queries[len(status) :]))
            status += (started := report.status.rstrip(steps.NOT_STARTED))
            if len(status) == len(queries) or steps.STUCK in started:
                return status, report.data
            idle_calls = 0 if started else idle_calls + 1
        raise BusError(Cause.BUS_STUCK)
