"""A bus on an ESPHome node, reached in batches over the network."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from threading import Event
from typing import override

from ..clock import Clock
from ..errors import BusError, Cause
from ..parse import format_address
from .batch import Batch
from .node_protocol import DONE, LONGEST_BATCH, NOT_ALLOWED, Reply, Transfer, read_reply
from .pacer import Pacer

# From a batch in hex to the node's reply. It may raise BusError.
type Call = Callable[[str], Awaitable[object]]

# Short enough for a third try within a dropout.
REPLY_TIMEOUT = 0.8
# For an event loop that has stopped.
_LOOP_TIMEOUT = 5.0
# As on a local bus, so that other parts on it get their turn.
_PIECE = 60


class NodeTransport(Batch):
    """A transport with one batch in flight. Its calls run on the bus's worker."""

    def __init__(
        self, call: Call, loop: asyncio.AbstractEventLoop, clock: Clock
    ) -> None:
        """Initialize the transport without greeting the node."""
        super().__init__(Pacer(clock))
        self._call = call
        self._loop = loop
        self._clock = clock
        self._gathered: list[Transfer] = []
        self._size = 0
        self._failures: dict[int, BusError] = {}
        # Unknown until the node has answered, and again after a breakdown.
        self._allowed: bytes | None = None
        self._boot: int | None = None

    @property
    @override
    def is_open(self) -> bool:
        return bool(self._gathered or self.breakdown)

    def claim(self, address: int) -> None:
        """Refuse an address that the node's owner has not listed."""
        if address not in (self._allowed or b""):
            self._send()  # They may have added it since.
        if address not in (self._allowed or b""):
            raise self._not_listed(address)

    def probe(self, address: int) -> bool:
        """Return whether anything acknowledges an empty write."""
        return bool(self.probe_all([address]))

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        self.flush()
        status = self._exchange([Transfer(address) for address in addresses]).status
        return [a for a, code in zip(addresses, status, strict=True) if code == DONE]

    def write(self, address: int, register: int, data: bytes) -> None:
        """Gather a write of consecutive registers, or a command without data."""
        for offset in range(0, len(data) or 1, _PIECE):
            piece = bytes([register + offset]) + data[offset : offset + _PIECE]
            self._gather(Transfer(address, piece))

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read consecutive registers, behind all that has been gathered."""
        data = b""
        for offset in range(0, count, _PIECE):
            length = min(_PIECE, count - offset)
            self._gather(Transfer(address, bytes([register + offset]), length))
            data += self._send().data
        self._raise_failure(address)
        return data

    def close(self) -> None:
        """Forget the node, which may restart unseen. The connection is ESPHome's."""
        self._allowed = self._boot = None

    @override
    def flush(self) -> None:
        if self._gathered:
            with suppress(BusError):
                self._send()

    @override
    def end_turn(self) -> Mapping[int, BusError]:
        failures, self._failures, self.breakdown = self._failures, {}, None
        return failures

    def _gather(self, transfer: Transfer) -> None:
        size = 3 + len(transfer.written)
        if self._size + size > LONGEST_BATCH:
            self._send()
        self._raise_failure(transfer.address)
        self._gathered.append(transfer)
        self._size += size

    def _raise_failure(self, address: int) -> None:
        if error := self.breakdown or self._failures.get(address):
            raise error

    def _send(self) -> Reply:
        transfers, self._gathered, self._size = self._gathered, [], 0
        reply = self._exchange(transfers)
        for (address, *_), code in zip(transfers, reply.status, strict=True):
            if code == NOT_ALLOWED:
                self._failures.setdefault(address, self._not_listed(address))
            elif code != DONE:
                self._failures.setdefault(address, BusError(Cause.NO_ANSWER))
        return reply

    def _exchange(self, transfers: list[Transfer]) -> Reply:
        if self.breakdown:
            raise self.breakdown
        if transfers and self._allowed is None:
            # A batch that we gave up on may still run. Calls run in order, so it is
            # over once a greeting is answered, and no stale frames pile up behind it.
            self._exchange([])
        start = self._clock.now()
        try:
            batch = b"".join(transfer.pack() for transfer in transfers)
            reply = read_reply(self._wait_for_reply(batch.hex()), transfers)
        except BusError as error:
            error.started = start
            self.breakdown, self._allowed, self._boot = error, None, None
            raise
        self.pacer.rest(start, reply.wire_seconds)
        has_restarted = self._boot not in (None, reply.boot)
        self._allowed, self._boot = reply.allowed, reply.boot
        if has_restarted:
            # Its chips may have lost power with it.
            self.breakdown = BusError(Cause.NODE_OFFLINE)
            raise self.breakdown
        return reply

    def _wait_for_reply(self, batch: str) -> object:
        # Leaner than run_coroutine_threadsafe, which wakes the loop twice more.
        answered = Event()
        outcome: object = BusError(Cause.NODE_OFFLINE)

        async def call() -> None:
            nonlocal outcome
            try:
                with suppress(TimeoutError):
                    async with asyncio.timeout(REPLY_TIMEOUT):
                        outcome = await self._call(batch)
            except BusError as error:
                outcome = error
            finally:
                answered.set()

        with suppress(RuntimeError):  # The loop is closed.
            self._loop.call_soon_threadsafe(
                lambda: asyncio.Task(call(), loop=self._loop, eager_start=True)
            )
            self._clock.wait(answered, self._clock.now() + _LOOP_TIMEOUT)
        if isinstance(outcome, BusError):
            raise outcome
        return outcome

    def _not_listed(self, address: int) -> BusError:
        wanted = sorted({*(self._allowed or b""), address})
        listed = ", ".join(map(format_address, wanted))
        return BusError(Cause.ADDRESS_NOT_LISTED, line=f'i2c_led_addresses: "{listed}"')
