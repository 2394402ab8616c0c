"""The thread that makes every transfer on one bus."""

import asyncio
from bisect import insort
from collections.abc import Callable
from concurrent.futures import Future
from enum import IntEnum, auto
from functools import partial
import logging
import math
from operator import attrgetter
from threading import Event, Lock, Thread
from typing import Any, NamedTuple, Protocol

from ..clock import FRAME, Clock
from ..errors import BusError, Cause, NoWorkerError
from .port import Port
from .transport import Pacer, Transport, as_paced

_LOGGER = logging.getLogger(__name__)

THREAD_NAME = "i2c_led bus"
# An FT260 adapter can hang in a read for 5 s and then carry on, so callers wait longer.
JOB_TIMEOUT = 6.0
_EXIT_TIMEOUT = 1.0
# A command overtakes the other jobs that have waited for fewer seconds than this.
_COMMAND_HEAD_START = 0.1


class FrameSource(Protocol):
    """An object that draws frames when the worker calls it: a chip's controller."""

    # When `animate` should next be called. It is infinite while nothing changes.
    due: float

    def animate(self) -> None:
        """Draw a frame, and set `due` for the next frame."""

    def work_ahead(self, until: float) -> None:
        """Draw the frames up to a time, for a transport that queues frames."""


class _Urgency(IntEnum):
    """Decides between a job and a frame when both are ready.

    The job runs only if it is more urgent than what ran last. So frames alternate
    with jobs, and neither can starve the other.
    """

    FRAME = auto()
    JOB = auto()
    COMMAND = auto()


class _Job(NamedTuple):
    # When the job was submitted, less a command's head start. The lowest runs first.
    rank: float
    urgency: _Urgency
    run: Callable[[], Any]
    future: Future[Any]


class BusWorker:
    """Runs the frames and the jobs of one bus, one at a time, on its own thread.

    A job is a function that a caller waits for, such as a command, a poll or a scan.
    The thread runs from the first `acquire` to the last `release`.
    """

    def __init__(self, transport: Transport, clock: Clock, name: str = "") -> None:
        """Initialize the worker without starting it. The name is for the log."""
        self.transport = transport
        self.clock = clock
        self._name = name
        self._bus = as_paced(transport, Pacer(clock))
        self._jobs: list[_Job] = []
        self._sources: list[FrameSource] = []
        self._users = 0
        self._thread: Thread | None = None
        self._last_urgency = _Urgency.FRAME
        self._wake = Event()
        # The event loop takes this lock too, so the lock is never held during I/O.
        self._lock = Lock()
        self._is_drawing_ahead = False
        self._bus.wake = self._wake.set
        self._bus.before_wait = self._draw_ahead

    @property
    def is_running(self) -> bool:
        """Return whether the worker has users. Without users it runs no job."""
        return self._users > 0

    def port(self, address: int) -> Port:
        """Return a port through which jobs and frames can reach an address."""
        return Port(self._bus, self._bus.pacer, address)

    def acquire(self) -> None:
        """Count one more user, and start the thread if it is not running."""
        with self._lock:
            self._users += 1
            if self._thread is None:
                # The thread is a daemon, so a hung transfer cannot block the exit.
                self._thread = Thread(target=self._run, name=THREAD_NAME, daemon=True)
                self._thread.start()

    async def release(self) -> None:
        """Count one user fewer. The last user waits briefly for the bus to close."""
        with self._lock:
            self._users -= 1
            thread = None if self._users else self._thread
        self._wake.set()
        if thread:
            await asyncio.to_thread(thread.join, _EXIT_TIMEOUT)

    def add(self, animation: FrameSource) -> None:
        """Call a frame source whenever it is due, until it is removed."""
        with self._lock:
            self._sources.append(animation)

    def remove(self, animation: FrameSource) -> None:
        """Stop calling a frame source."""
        with self._lock:
            self._sources.remove(animation)

    def submit[T](self, job: Callable[[], T], *, is_command: bool = False) -> Future[T]:
        """Queue a job, and return a future for its result."""
        future: Future[T] = Future()
        rank = self.clock.now() - _COMMAND_HEAD_START * is_command
        urgency = _Urgency.COMMAND if is_command else _Urgency.JOB
        with self._lock:
            insort(self._jobs, _Job(rank, urgency, job, future), key=attrgetter("rank"))
        self._wake.set()
        return future

    async def call[T](self, job: Callable[[], T], *, is_command: bool = False) -> T:
        """Run a job and return its result, or raise NoWorkerError after `JOB_TIMEOUT`.

        A job that has not started when its caller gives up is never run.
        """
        if not self.is_running:
            raise NoWorkerError(Cause.BUS_GONE)
        future = self.submit(job, is_command=is_command)
        try:
            async with asyncio.timeout(JOB_TIMEOUT):
                return await asyncio.wrap_future(future)
        except TimeoutError as error:
            _LOGGER.debug(
                "Bus %r is hung: a job took over %g s", self._name, JOB_TIMEOUT
            )
            raise NoWorkerError(Cause.BUS_STUCK) from error
        finally:
            if future.cancel():
                # On a hung bus, cancelled jobs would pile up and keep objects alive.
                with self._lock:
                    self._jobs[:] = [j for j in self._jobs if j.future is not future]

    def _run(self) -> None:
        """Take turns while there are users. Then close the bus and fail queued jobs."""
        _LOGGER.debug("Bus %r has its first user", self._name)
        while True:
            self._wake.clear()
            if self._users:
                self._take_turn()
                continue
            _LOGGER.debug("Bus %r has no users left, and is closed", self._name)
            self._bus.close()
            with self._lock:
                # A new user may have arrived while the bus was being closed.
                if not self._users:
                    while self._jobs:
                        future = self._jobs.pop().future
                        if future.set_running_or_notify_cancel():
                            future.set_exception(NoWorkerError(Cause.BUS_GONE))
                    self._thread = None
                    return

    def _take_turn(self) -> None:
        """Run one turn as `PacedTransport` describes it, or sleep until work is due."""
        now, bus = self.clock.now(), self._bus
        if bus.due > now:
            if (start := self._run_next(now)) > now:
                self.clock.wait(self._wake, min(start, bus.due))
                return
            # Whatever else is ready is sent together with the first frame or job.
            while bus.turn_takes_more and self._run_next(now, skip_rest=True) <= now:
                pass
        self._end_turn()

    def _run_next(self, now: float, *, skip_rest: bool = False) -> float:
        """Return when the next frame or job may start, and run it if that is by now."""
        with self._lock:
            source = min(self._sources, key=attrgetter("due"), default=None)
            job = self._jobs[0] if self._jobs else None
        due = source.due if source else math.inf
        rested_at = now if skip_rest else self._bus.pacer.rested_at
        # A caller is waiting for a job, so a job may cut the rest short by one frame.
        start = rested_at - FRAME if job else max(rested_at, due)
        if now < start:
            return start
        if source and due <= now and not (job and job.urgency > self._last_urgency):
            self._run_frame(source)
        else:
            self._run_job()
        return start

    def _end_turn(self) -> None:
        """Send the turn's writes, and report every outcome that is known by now."""
        bus = self._bus
        bus.flush()
        if breakdown := bus.breakdown:
            _LOGGER.debug(
                "Bus %r broke down (%s), so every chip on it will be written again",
                self._name,
                breakdown,
            )
            # An idle chip may have lost power too. So every chip draws, which
            # makes its controller ask for the outcome of this turn. The loop below
            # gives it the error, and it then schedules a full rewrite.
            for source in list(self._sources):
                self._run_frame(source)
        failures = bus.end_turn()
        receipts, bus.receipts = bus.receipts, []
        for address, receipt in receipts:
            receipt(breakdown or failures.get(address))

    def _draw_ahead(self) -> None:
        """Queue enough frames to keep the LEDs moving while this thread is blocked."""
        bus = self._bus
        if not bus.reserve or self._is_drawing_ahead:
            return
        # These frames change `address_to_confirm`, which must afterwards still name
        # the chip of the job that is running.
        until, address_to_confirm = (
            self.clock.now() + bus.reserve,
            bus.address_to_confirm,
        )
        self._is_drawing_ahead = True
        try:
            for source in list(self._sources):
                source.work_ahead(until)
        finally:
            self._is_drawing_ahead, bus.address_to_confirm = False, address_to_confirm

    def _run_frame(self, source: FrameSource) -> None:
        self._last_urgency = _Urgency.FRAME
        with self._lock:
            if source not in self._sources:
                return
            # The source goes last, so that a saturated bus drops frames evenly.
            self._sources.remove(source)
            self._sources.append(source)
        try:
            source.animate()
        except Exception:
            # The thread must survive, because the other chips on this bus need it.
            _LOGGER.exception("Unexpected error while drawing a frame")
            source.due = math.inf

    def _run_job(self) -> None:
        with self._lock:
            if not self._jobs:  # The only job's caller has just given up.
                return
            _, self._last_urgency, job, future = self._jobs.pop(0)
        if not future.set_running_or_notify_cancel():
            return
        bus = self._bus
        try:
            if self._last_urgency is _Urgency.JOB:
                self._draw_ahead()
            bus.address_to_confirm = None
            result = job()
        except Exception as error:  # noqa: BLE001
            future.set_exception(error)
            return
        if bus.address_to_confirm is None:
            future.set_result(result)
        else:
            # The job has succeeded only once its writes have reached the chip.
            receipt = partial(_resolve, future, result)
            bus.when_sent(bus.address_to_confirm, receipt, is_awaited=True)


def _resolve(future: Future[Any], result: object, error: BusError | None) -> None:
    if error:
        future.set_exception(error)
    else:
        future.set_result(result)
