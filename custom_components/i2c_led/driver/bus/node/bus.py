"""A bus on an ESPHome node, in whichever protocol version its firmware offers."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Any, NamedTuple, override

from ...errors import BusError
from ..transport import PacedTransport
from .calls import LOGGER, PendingCall
from .v1_transport import V1Transport
from .v2_transport import MOST_CALLS, V2Transport


class NodeFeatures(NamedTuple):
    """What a node's ESPHome actions tell about how to call the node."""

    # Whether the node offers version 2 of the protocol.
    has_queue: bool
    # Whether Home Assistant's recorder stores every call, so that calls must be few.
    is_recorded: bool


def _delegate(name: str) -> Any:
    """Return a class attribute that stands for the chosen transport's member `name`."""
    return property(attrgetter(f"_chosen.{name}"))


class NodeBus(PacedTransport):
    """Delegates to the transport for version 1 or for version 2 of the protocol.

    The version is chosen again after each breakdown. That follows a change of firmware,
    because flashing restarts the node, and a restart is a breakdown.
    """

    # These members only follow a transfer, or need no connection. So the version that
    # was chosen last serves them.
    turn_takes_more = _delegate("turn_takes_more")
    due = _delegate("due")
    reserve = _delegate("reserve")
    queued_until = _delegate("queued_until")
    begin_frame = _delegate("begin_frame")
    plan_frame = _delegate("plan_frame")
    pause = _delegate("pause")
    drain = _delegate("drain")
    when_sent = _delegate("when_sent")
    close = _delegate("close")

    def __init__(
        self,
        plain: V1Transport,
        queue: V2Transport,
        offer: Callable[[], Awaitable[NodeFeatures]],
        loop: asyncio.AbstractEventLoop,
    ) -> None:
        """Initialize the bus without calling the node.

        `plain` and `queue` are the transports for versions 1 and 2. `offer` is the
        function that asks which features the node's firmware has.
        """
        super().__init__(plain.pacer)
        self._v1 = plain
        self._v2 = queue
        self._chosen: V1Transport | V2Transport = plain
        self._get_features = offer
        self._loop = loop
        # The worker sets our two callbacks later, so they are looked up at each use.
        queue.wake = lambda: self.wake()  # noqa: PLW0108
        queue.before_wait = lambda: self.before_wait()  # noqa: PLW0108

    @override
    def claim(self, address: int) -> None:
        self._choose().claim(address)

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        return self._choose().probe_all(addresses)

    @override
    def write(self, address: int, register: int, data: bytes) -> None:
        self._choose().write(address, register, data)

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        return self._choose().read(address, register, count)

    @override
    def foresee(self, address: int, register: int, count: int) -> bytes:
        return self._choose().foresee(address, register, count)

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

    def describe(self) -> dict[str, Any]:
        """Return the protocol in use for diagnostics, without calling the node."""
        if not self._chosen.is_greeted:
            return {"protocol_version": None}
        return {
            "protocol_version": 2 if self._chosen is self._v2 else 1,
            # This grows with the slowest recent round trip.
            "seconds_queued_for_a_poll": round(self.reserve, 3),
        }

    def _choose(self) -> V1Transport | V2Transport:
        """Return the transport to use. The version changes only before a greeting."""
        if not (self._chosen.is_greeted or self._chosen.turn_takes_more):
            # If the node is gone, the greeting that follows reports the error.
            with suppress(BusError):
                call = PendingCall(self._get_features, self._loop, self.pacer.clock)
                features = call.result()
                self._chosen = self._v2 if features.has_queue else self._v1
                self._v2.most_calls = 1 if features.is_recorded else MOST_CALLS
                LOGGER.debug(
                    "Node %r: using protocol version %d",
                    self._chosen.name,
                    2 if features.has_queue else 1,
                )
        return self._chosen
