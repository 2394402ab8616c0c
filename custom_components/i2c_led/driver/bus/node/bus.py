"""A bus on an ESPHome node, in whichever protocol its firmware offers now."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, override

from ...errors import BusError
from ..batch import Batch, Receipt
from .calls import PendingCall
from .v1_transport import NodeTransport
from .v2_transport import MOST_CALLS, QueueTransport


class Offer(NamedTuple):
    """What a node offers."""

    has_queue: bool
    # Whether calls must be few, since the recorder stores each.
    is_recorded: bool


class NodeBus(Batch):
    """Passes all on to one of two transports, and chooses anew after each breakdown.

    New firmware restarts the node, which is a breakdown in either protocol.
    """

    def __init__(
        self,
        plain: NodeTransport,
        queue: QueueTransport,
        offer: Callable[[], Awaitable[Offer]],
        loop: asyncio.AbstractEventLoop,
    ) -> None:
        """Initialize the bus without greeting the node."""
        super().__init__(plain.pacer)
        self._plain = plain
        self._queue = queue
        self._chosen: NodeTransport | QueueTransport = plain
        self._offer = offer
        self._loop = loop
        # The worker sets ours later.
        queue.wake = lambda: self.wake()  # noqa: PLW0108
        queue.before_wait = lambda: self.before_wait()  # noqa: PLW0108

    @property
    @override
    def is_open(self) -> bool:
        return self._chosen.is_open

    @property
    @override
    def due(self) -> float:
        return self._chosen.due

    @property
    @override
    def reserve(self) -> float:
        return self._chosen.reserve

    def claim(self, address: int) -> None:
        """Refuse an address that the node's owner has not listed."""
        self._choose().claim(address)

    def probe(self, address: int) -> bool:
        """Return whether anything acknowledges an empty write."""
        return self._choose().probe(address)

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        return self._choose().probe_all(addresses)

    def write(self, address: int, register: int, data: bytes) -> None:
        """Write consecutive registers, or a command without data."""
        self._choose().write(address, register, data)

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        return self._choose().read(address, register, count)

    @override
    def foresee(self, address: int, register: int, count: int) -> bytes:
        return self._choose().foresee(address, register, count)

    def close(self) -> None:
        """Forget the node."""
        self._chosen.close()

    @override
    def queued_until(self, address: int) -> float:
        return self._chosen.queued_until(address)

    @override
    def begin_frame(self, address: int, wanted: float) -> float:
        return self._chosen.begin_frame(address, wanted)

    @override
    def plan_frame(self, address: int, wanted: float) -> tuple[float, float]:
        return self._chosen.plan_frame(address, wanted)

    @override
    def pause(self, address: int, seconds: float) -> None:
        self._chosen.pause(address, seconds)

    @override
    def drain(self, address: int) -> None:
        self._chosen.drain(address)

    @override
    def when_sent(self, address: int, receipt: Receipt, *, is_awaited: bool) -> None:
        self._chosen.when_sent(address, receipt, is_awaited=is_awaited)

    @override
    def flush(self) -> None:
        self._chosen.flush()
        self.breakdown = self._chosen.breakdown

    @override
    def end_turn(self) -> Mapping[int, BusError]:
        failures, self.breakdown = self._chosen.end_turn(), None
        self.receipts += self._chosen.receipts
        self._chosen.receipts.clear()
        return failures

    def _choose(self) -> NodeTransport | QueueTransport:
        if not (self._chosen.is_greeted or self._chosen.is_open):
            # If the node is gone, the greeting says so.
            with suppress(BusError):
                offer = PendingCall(self._offer, self._loop, self.pacer.clock).result()
                self._chosen = self._queue if offer.has_queue else self._plain
                self._queue.most_calls = 1 if offer.is_recorded else MOST_CALLS
        return self._chosen
