"""Run a call to a node on the event loop, on behalf of the bus's worker."""

import asyncio
from collections.abc import Awaitable, Callable
from threading import Event

from ...clock import Clock
from ...errors import BusError, Cause, as_bus_errors

# Short enough for a third try within a dropout.
REPLY_TIMEOUT = 0.8
# One probe of a stuck bus takes an ESP8266 1.5 s, and a healthy scan an ESP32 1.3 s.
SCAN_TIMEOUT = 2.5
# For an event loop that has stopped.
_LOOP_TIMEOUT = 5.0


class NoReplyError(BusError):
    """The node is connected, but did not reply in time."""


class Stalls:
    """Blames the bus if a node answers greetings, but twice in a row no transfers.

    An ESP8266 can wait for a line that is held low for longer than we wait for it.
    """

    def __init__(self) -> None:
        """Initialize the count."""
        self._count = 0

    def clear(self) -> None:
        """Take a reply to a batch that was no greeting."""
        self._count = 0

    def explain(self, error: BusError, *, was_greeted: bool) -> BusError:
        """Take a failed call, and return the error to report."""
        self._count = (
            self._count + was_greeted if isinstance(error, NoReplyError) else 0
        )
        if self._count < 2:
            return error
        stuck = BusError(Cause.BUS_STUCK)
        stuck.started = error.started
        return stuck


class PendingCall[T]:
    """A call that starts at once. Calls start in the order in which they are made."""

    def __init__(
        self,
        call: Callable[[], Awaitable[T]],
        loop: asyncio.AbstractEventLoop,
        clock: Clock,
        timeout: float = REPLY_TIMEOUT,
        on_end: Callable[[], object] = lambda: None,
    ) -> None:
        """Hand the call to the event loop, which runs `on_end` after it."""
        self.started = self.ended = clock.now()
        self._clock = clock
        self._outcome: T | BusError = BusError(Cause.NODE_OFFLINE)
        self._is_over = Event()

        async def run() -> None:
            try:
                async with asyncio.timeout(timeout):
                    with as_bus_errors():
                        self._outcome = await call()
            except TimeoutError:
                self._outcome = NoReplyError(Cause.NODE_OFFLINE)
            except BusError as error:
                self._outcome = error
            finally:
                self.ended = clock.now()
                self._is_over.set()
                on_end()

        try:
            # Leaner than run_coroutine_threadsafe, which wakes the loop twice more.
            loop.call_soon_threadsafe(
                lambda: asyncio.Task(run(), loop=loop, eager_start=True)
            )
        except RuntimeError:  # The loop is closed.
            self._is_over.set()

    @property
    def is_over(self) -> bool:
        """Return whether its result can be had without waiting."""
        return self._is_over.is_set()

    def result(self) -> T:
        """Wait for the reply and return it, or raise BusError."""
        if not self.is_over:
            self._clock.wait(self._is_over, self._clock.now() + _LOOP_TIMEOUT)
        if isinstance(outcome := self._outcome, BusError):
            raise outcome
        return outcome
