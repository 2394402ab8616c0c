"""The one thread that touches a bus."""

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
from .batch import Batch
from .pacer import Pacer
from .port import Port
from .transport import Transport

_LOGGER = logging.getLogger(__name__)

THREAD_NAME = "i2c_led bus"
# Beyond the 5 s for which an FT260 can hang in a read and then carry on.
JOB_TIMEOUT = 6.0
_EXIT_TIMEOUT = 1.0
# A command goes before any other job that has waited for less than this.
_HEAD_START = 0.1


class FrameSource(Protocol):
    """Something that wants frames."""

    due: float

    def animate(self) -> None:
        """Draw a frame, and say when the next is due."""

    def work_ahead(self, until: float) -> None:
        """Draw the frames up to a time, on a bus that queues them."""


class _Turn(IntEnum):
    """A job goes before a frame if it is more urgent than the last turn was."""

    FRAME = auto()
    JOB = auto()
    COMMAND = auto()


class _Job(NamedTuple):
    rank: float
    turn: _Turn
    run: Callable[[], Any]
    future: Future[Any]


class BusWorker:
    """Runs jobs and frames in turn. Its thread lives while it has users."""

    def __init__(self, transport: Transport, clock: Clock) -> None:
        """Initialize the worker without starting it."""
        self.transport = transport
        self.clock = clock
        self._batch = transport if isinstance(transport, Batch) else None
        self._pacer = self._batch.pacer if self._batch else Pacer(clock)
        self._jobs: list[_Job] = []
        self._animations: list[FrameSource] = []
        self._users = 0
        self._thread: Thread | None = None
        self._last_turn = _Turn.FRAME
        self._wake = Event()
        self._lock = Lock()  # Never held during I/O: the event loop takes it too.
        self._is_working_ahead = False
        if self._batch:
            self._batch.wake = self._wake.set
            self._batch.before_wait = self._work_ahead

    @property
    def is_running(self) -> bool:
        """Return whether it has users. Without any, it runs no job."""
        return self._users > 0

    def port(self, address: int) -> Port:
        """Return the port for jobs and frames to reach an address."""
        return Port(self.transport, self._pacer, address)

    def acquire(self) -> None:
        """Become a user."""
        with self._lock:
            self._users += 1
            if self._thread is None:
                # A daemon, so that a hung transfer cannot hold up the process's exit.
                self._thread = Thread(target=self._run, name=THREAD_NAME, daemon=True)
                self._thread.start()

    async def release(self) -> None:
        """Stop being a user. The last one waits, briefly, for the bus to close."""
        with self._lock:
            self._users -= 1
            thread = None if self._users else self._thread
        self._wake.set()
        if thread:
            await asyncio.to_thread(thread.join, _EXIT_TIMEOUT)

    def add(self, animation: FrameSource) -> None:
        """Give frames to an animation whenever it is due."""
        with self._lock:
            self._animations.append(animation)

    def remove(self, animation: FrameSource) -> None:
        """Stop giving frames to an animation."""
        with self._lock:
            self._animations.remove(animation)

    def submit[T](self, job: Callable[[], T], *, is_command: bool = False) -> Future[T]:
        """Queue a job."""
        future: Future[T] = Future()
        rank = self.clock.now() - _HEAD_START * is_command
        turn = _Turn.COMMAND if is_command else _Turn.JOB
        with self._lock:
            insort(self._jobs, _Job(rank, turn, job, future), key=attrgetter("rank"))
        self._wake.set()
        return future

    async def call[T](self, job: Callable[[], T], *, is_command: bool = False) -> T:
        """Run a job and return its result. A job that waited too long never runs."""
        if not self.is_running:
            raise NoWorkerError(Cause.BUS_GONE)
        future = self.submit(job, is_command=is_command)
        try:
            async with asyncio.timeout(JOB_TIMEOUT):
                return await asyncio.wrap_future(future)
        except TimeoutError as error:
            raise NoWorkerError(Cause.BUS_STUCK) from error
        finally:
            if future.cancel():
                # On a hung bus, abandoned jobs would pile up with all that they hold.
                with self._lock:
                    self._jobs[:] = [j for j in self._jobs if j.future is not future]

    def _run(self) -> None:
        while True:
            self._wake.clear()
            if self._users:
                self._take_turn()
                continue
            self.transport.close()
            with self._lock:
                if not self._users:
                    while self._jobs:
                        future = self._jobs.pop().future
                        if future.set_running_or_notify_cancel():
                            future.set_exception(NoWorkerError(Cause.BUS_GONE))
                    self._thread = None
                    return

    def _take_turn(self) -> None:
        now, batch = self.clock.now(), self._batch
        if batch and batch.due <= now:
            self._finish(batch)
        elif (start := self._run_next(now)) > now:
            self.clock.wait(self._wake, min(start, batch.due) if batch else start)
        elif batch:
            # All else that was ready shares the round trip.
            while batch.is_open and self._run_next(now, is_rested=True) <= now:
                pass
            self._finish(batch)

    def _run_next(self, now: float, *, is_rested: bool = False) -> float:
        """Run a frame or a job if its time has come, and return that time."""
        with self._lock:
            animation = min(self._animations, key=attrgetter("due"), default=None)
            job = self._jobs[0] if self._jobs else None
        due = animation.due if animation else math.inf
        # Someone is waiting for a job, so it may borrow a frame's worth of rest.
        rested_at = now if is_rested else self._pacer.rested_at
        start = rested_at - FRAME if job else max(rested_at, due)
        if now < start:
            return start
        if animation and due <= now and not (job and job.turn > self._last_turn):
            self._run_frame(animation)
        else:
            self._run_job()
        return start

    def _finish(self, batch: Batch) -> None:
        batch.flush()
        if breakdown := batch.breakdown:
            # The chips at rest must hear of it too.
            for animation in list(self._animations):
                self._run_frame(animation)
        failures = batch.end_turn()
        receipts, batch.receipts = batch.receipts, []
        for address, receipt in receipts:
            receipt(breakdown or failures.get(address))

    def _work_ahead(self) -> None:
        """Keep the bus's queue from running dry while this thread waits for a read."""
        batch = self._batch
        if not batch or not batch.reserve or self._is_working_ahead:
            return
        until, watched = self.clock.now() + batch.reserve, batch.watched
        self._is_working_ahead = True
        try:
            for animation in list(self._animations):
                animation.work_ahead(until)
        finally:
            self._is_working_ahead, batch.watched = False, watched

    def _run_frame(self, animation: FrameSource) -> None:
        self._last_turn = _Turn.FRAME
        with self._lock:
            if animation not in self._animations:
                return
            # To the back of the line, so that a full bus drops frames evenly.
            self._animations.remove(animation)
            self._animations.append(animation)
        try:
            animation.animate()
        except Exception:
            # The other chips on this bus still need the thread.
            _LOGGER.exception("Unexpected error while drawing a frame")
            animation.due = math.inf

    def _run_job(self) -> None:
        with self._lock:
            if not self._jobs:  # Its caller has just given up.
                return
            _, self._last_turn, job, future = self._jobs.pop(0)
        if not future.set_running_or_notify_cancel():
            return
        try:
            if batch := self._batch:
                if self._last_turn is _Turn.JOB:
                    self._work_ahead()
                batch.watched = None
            result = job()
        except Exception as error:  # noqa: BLE001
            future.set_exception(error)
            return
        if batch and batch.watched is not None:
            # Its writes are still to go, so it ends as they do.
            receipt = partial(_settle, future, result)
            batch.when_sent(batch.watched, receipt, is_awaited=True)
        else:
            future.set_result(result)


def _settle(future: Future[Any], result: object, error: BusError | None) -> None:
    if error:
        future.set_exception(error)
    else:
        future.set_result(result)
