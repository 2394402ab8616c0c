"""What both protocol versions share: making a call, and naming its failure."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
import logging
from threading import Event

from ...clock import Clock
from ...errors import BusError, Cause, as_bus_errors
from ...parse import format_address

# The whole folder logs under one name, because its lines tell of one connection.
LOGGER = logging.getLogger(__package__)

# Sends a batch, in hex, to the node and returns its reply. It may raise BusError.
type Call = Callable[[str], Awaitable[object]]

# The most data bytes in one transfer. Longer ones are split, as on a local bus, so
# that the node's other I2C devices get their turn.
PIECE = 60
# This leaves time for a third attempt within the 2 s that still count as a dropout.
REPLY_TIMEOUT = 0.8
# One probe of a stuck bus takes an ESP8266 1.5 s, and a healthy scan an ESP32 1.3 s.
SCAN_TIMEOUT = 2.5
# The event loop applies the two time-outs above. This one applies if it has stopped.
_LOOP_TIMEOUT = 5.0


class NoReplyError(BusError):
    """The node is connected, but its reply was lost or came too late."""


class StuckBusDetector:
    """Tells a stuck I2C bus from a lost connection, when calls time out.

    An ESP8266 can wait for a line that is held low for longer than we wait for its
    reply. So the bus counts as stuck if, twice in a row, the node answers a greeting
    and then does not answer a batch of transfers.
    """

    def __init__(self) -> None:
        """Initialize the detector."""
        self._timeouts = 0

    def clear(self) -> None:
        """Note that the node has answered a batch that was not a greeting."""
        self._timeouts = 0

    def explain(self, error: BusError, *, was_greeted: bool) -> BusError:
        """Count a failed call, and return the error to report for the call."""
        if not isinstance(error, NoReplyError):
            self._timeouts = 0
        elif was_greeted:
            self._timeouts += 1
        if self._timeouts < 2:
            return error
        stuck = BusError(Cause.BUS_STUCK)
        stuck.started = error.started
        return stuck


class PendingCall[T]:
    """A call that the worker's thread has started on the event loop.

    Calls start in the order in which they are created.
    """

    def __init__(
        self,
        call: Callable[[], Awaitable[T]],
        loop: asyncio.AbstractEventLoop,
        clock: Clock,
        timeout: float = REPLY_TIMEOUT,
        on_end: Callable[[], object] = lambda: None,
    ) -> None:
        """Start the call. The event loop runs `on_end` when it succeeds or fails."""
        self.started = self.ended = clock.now()
        self._clock = clock
        # This error stands if the call is cancelled or never runs.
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
            # `run_coroutine_threadsafe` would wake the loop two more times per call.
            loop.call_soon_threadsafe(
                lambda: asyncio.Task(run(), loop=loop, eager_start=True)
            )
        except RuntimeError:  # The loop is closed.
            self._is_over.set()

    @property
    def is_over(self) -> bool:
        """Return whether `result` would return or raise without waiting."""
        return self._is_over.is_set()

    def result(self) -> T:
        """Wait for the reply and return it, or raise BusError."""
        if not self.is_over:
            self._clock.wait(self._is_over, self._clock.now() + _LOOP_TIMEOUT)
        if isinstance(outcome := self._outcome, BusError):
            raise outcome
        return outcome


def log_greeting(node: str, boot: int, allowed: bytes) -> None:
    """Log a node's first reply since the bus was opened or broke down."""
    LOGGER.debug(
        "Node %r answered the greeting: boot number %d, addresses in hex [%s]",
        node,
        boot,
        allowed.hex(" "),
    )


def log_failed_call(node: str, error: BusError) -> None:
    """Log why a call has failed. A time-out has no `Cause` of its own to show."""
    reason = "the reply was lost or late" if isinstance(error, NoReplyError) else error
    LOGGER.debug("Node %r: a call failed: %s", node, reason)


def listing_with(allowed: Iterable[int], address: int) -> str:
    """Return a node's listed addresses plus `address`, as text for the node's YAML."""
    return ", ".join(map(format_address, sorted({*allowed, address})))
