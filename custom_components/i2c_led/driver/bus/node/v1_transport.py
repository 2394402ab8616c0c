"""A bus on an ESPHome node that makes each batch of transfers as it arrives."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import override

from ...clock import Clock
from ...errors import BusError, Cause
from ...parse import format_address
from ..batch import Batch
from ..pacer import Pacer
from .calls import REPLY_TIMEOUT, SCAN_TIMEOUT, PendingCall, Stalls
from .v1_protocol import (
    DONE,
    LONGEST_BATCH,
    NOT_ALLOWED,
    Reply,
    Transfer,
    count_dealt_with,
    read_reply,
    says_stuck,
)

# From a batch in hex to the node's reply. It may raise BusError.
type Call = Callable[[str], Awaitable[object]]

# As on a local bus, so that other parts on it get their turn.
PIECE = 60


def listing_with(allowed: Iterable[int], address: int) -> str:
    """Return a node's addresses and one more, as its YAML would list them."""
    return ", ".join(map(format_address, sorted({*allowed, address})))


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
        self._stalls = Stalls()

    @property
    def is_greeted(self) -> bool:
        """Return whether the node has answered since the last breakdown."""
        return self._allowed is not None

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
        status = ""
        while probes := [Transfer(address) for address in addresses[len(status) :]]:
            # The first goes alone: on a stuck bus, a whole scan stalls the node.
            batch = probes if status else probes[:1]
            reply, count, is_stuck = self._exchange(batch, SCAN_TIMEOUT)
            # A stuck probe behind sound ones goes again: the node may have stalled.
            if not (sound := reply.status[: count - is_stuck]):
                raise BusError(Cause.BUS_STUCK)
            status += sound
        return [a for a, code in zip(addresses, status, strict=True) if code == DONE]

    def write(self, address: int, register: int, data: bytes) -> None:
        """Gather a write of consecutive registers, or a command without data."""
        for offset in range(0, len(data) or 1, PIECE):
            piece = bytes([register + offset]) + data[offset : offset + PIECE]
            self._gather(Transfer(address, piece))

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        """Read consecutive registers, behind all that has been gathered."""
        data = b""
        for offset in range(0, count, PIECE):
            length = min(PIECE, count - offset)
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
        if transfers and not self.is_greeted:
            # A batch that we gave up on may still run. Calls run in order, so it is
            # over once a greeting is answered, and no stale frames pile up behind it.
            self._exchange([])
        while True:
            reply, count, is_stuck = self._exchange(transfers)
            cause = Cause.BUS_STUCK if is_stuck else Cause.NO_ANSWER
            count = len(transfers) if is_stuck else count
            for (address, *_), code in zip(
                transfers[:count], reply.status, strict=False
            ):
                if code == NOT_ALLOWED:
                    self._failures.setdefault(address, self._not_listed(address))
                elif code != DONE:
                    self._failures.setdefault(address, BusError(cause))
            transfers = [
                t for t in transfers[count:] if t.address not in self._failures
            ]
            if not transfers:
                return reply

    def _exchange(
        self, transfers: list[Transfer], timeout: float = REPLY_TIMEOUT
    ) -> tuple[Reply, int, bool]:
        """Return the reply, how many transfers it covers, and if the bus is stuck."""
        if self.breakdown:
            raise self.breakdown
        batch = b"".join(transfer.pack() for transfer in transfers).hex()
        call = PendingCall(partial(self._call, batch), self._loop, self._clock, timeout)
        try:
            reply = read_reply(raw := call.result(), transfers)
        except BusError as error:
            error.started, was_greeted = call.started, bool(batch and self.is_greeted)
            self.breakdown = self._stalls.explain(error, was_greeted=was_greeted)
            self.close()
            raise self.breakdown from error.__cause__
        self.pacer.rest(call.started, reply.wire_seconds)
        if transfers:
            self._stalls.clear()
        has_restarted = self._boot not in (None, reply.boot)
        self._allowed, self._boot = reply.allowed, reply.boot
        if has_restarted:
            # Its chips may have lost power with it, and its firmware may be new.
            self.close()
            self.breakdown = BusError(Cause.NODE_OFFLINE)
            raise self.breakdown
        return reply, count_dealt_with(raw, transfers), says_stuck(raw, reply)

    def _not_listed(self, address: int) -> BusError:
        listed = listing_with(self._allowed or b"", address)
        return BusError(Cause.ADDRESS_NOT_LISTED, line=f'i2c_led_addresses: "{listed}"')
