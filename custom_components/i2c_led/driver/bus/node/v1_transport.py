"""Version 1 of the node protocol, where the node makes transfers during the call."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
import re
from typing import NamedTuple, override

from ...clock import Clock
from ...errors import BusError, Cause
from ..transport import PacedTransport, Pacer
from .calls import (
    LOGGER,
    PIECE,
    REPLY_TIMEOUT,
    SCAN_TIMEOUT,
    Call,
    PendingCall,
    StuckBusDetector,
    listing_with,
    log_failed_call,
    log_greeting,
)

LONGEST_BATCH = 512
# The characters of a reply's status, which has one for each transfer.
DONE = "0"
NOT_ALLOWED = "x"
_SKIPPED = "-"
_TIMED_OUT = "3"
# A transfer that fails this slowly has found the bus stuck. An absent chip fails in
# microseconds, or in 24 ms where ESPHome logs the failure.
_STUCK_SECONDS = 0.08

_HEX = re.compile(r"[0-9a-fA-F]*")
_STATUS = re.compile(r"[0-9x-]*")


class Transfer(NamedTuple):
    """A write, followed by a read of `read` bytes. With no bytes, it is a probe."""

    address: int
    written: bytes = b""
    read: int = 0

    def pack(self) -> bytes:
        """Return the transfer's bytes in a batch."""
        return bytes([self.address, len(self.written), self.read]) + self.written


class Reply(NamedTuple):
    """A node's parsed reply. `node-protocol.md` describes the fields."""

    boot: int
    allowed: bytes
    status: str
    data: bytes
    wire_seconds: float


def read_reply(reply: object, transfers: Sequence[Transfer]) -> Reply:
    """Parse a reply. Raise BusError unless every field is valid for the batch."""
    match reply:
        case {
            "boot": int(boot),
            "allowed": str(allowed),
            "status": str(status),
            "data": str(data),
            "us": int(microseconds),
        } if (
            len(status) == len(transfers)
            and len(data) == 2 * sum(transfer.read for transfer in transfers)
            and len(allowed) in range(0, 2 * 128, 2)
            and 0 <= microseconds < 2**32
            and _STATUS.fullmatch(status)
            and _HEX.fullmatch(allowed)
            and _HEX.fullmatch(data)
        ):
            listed, read = bytes.fromhex(allowed), bytes.fromhex(data)
            return Reply(boot, listed, status, read, microseconds / 1e6)
    raise BusError(Cause.BAD_REPLY)


def count_dealt_with(reply: object, transfers: Sequence[Transfer]) -> int:
    """Return how many transfers the node got to before it stopped the batch."""
    count = reply.get("stopped") if isinstance(reply, dict) else None
    return count if isinstance(count, int) and count > 0 else len(transfers)


def says_stuck(raw: object, reply: Reply) -> bool:
    """Return whether a reply shows a stuck bus, on which a line is held low.

    The first release of the node's package has no `stuck` key. There, the bus counts
    as stuck if every transfer that was tried failed slowly.
    """
    if _TIMED_OUT in reply.status or (isinstance(raw, dict) and raw.get("stuck")):
        return True
    failed = sum(code not in (NOT_ALLOWED, _SKIPPED) for code in reply.status)
    is_slow = reply.wire_seconds >= failed * _STUCK_SECONDS > 0
    return is_slow and DONE not in reply.status


class V1Transport(PacedTransport):
    """Gathers a turn's writes into one batch, sends it, and waits for the reply."""

    def __init__(
        self, call: Call, loop: asyncio.AbstractEventLoop, clock: Clock, name: str = ""
    ) -> None:
        """Initialize the transport without calling the node. `name` is for the log."""
        super().__init__(Pacer(clock))
        self.name = name
        self._call = call
        self._loop = loop
        self._clock = clock
        self._unsent: list[Transfer] = []
        self._unsent_bytes = 0
        self._failures: dict[int, BusError] = {}
        # The addresses that the node's YAML lists, and the node's boot number. Both
        # are None until the node has answered, and again after a breakdown.
        self._allowed: bytes | None = None
        self._boot: int | None = None
        self._stuck_bus = StuckBusDetector()

    @property
    def is_greeted(self) -> bool:
        """Return whether the node has answered since the last breakdown."""
        return self._allowed is not None

    @property
    @override
    def turn_takes_more(self) -> bool:
        return bool(self._unsent or self.breakdown)

    @override
    def claim(self, address: int) -> None:
        """Raise BusError unless the node's YAML lists the address.

        This greets the node first if that is needed, and so it can block.
        """
        if address not in (self._allowed or b""):
            # Any reply brings the current list, which the user may have extended.
            self._send()
        if address not in (self._allowed or b""):
            raise self._not_listed_error(address)

    @override
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        self.flush()
        status = ""
        while probes := [Transfer(address) for address in addresses[len(status) :]]:
            # The first probe goes alone. On a stuck bus, a full scan stalls the node.
            batch = probes if status else probes[:1]
            reply, count, is_stuck = self._exchange(batch, SCAN_TIMEOUT)
            # Only a call's first probe proves a stuck bus. A later one that seems
            # stuck is repeated in the next call, as the node may only have stalled.
            if not (valid := reply.status[: count - is_stuck]):
                raise BusError(Cause.BUS_STUCK)
            status += valid
        return [a for a, code in zip(addresses, status, strict=True) if code == DONE]

    @override
    def write(self, address: int, register: int, data: bytes) -> None:
        """Add a write to the batch that `flush` or the next read sends."""
        for offset in range(0, len(data) or 1, PIECE):
            piece = bytes([register + offset]) + data[offset : offset + PIECE]
            self._gather(Transfer(address, piece))

    @override
    def read(self, address: int, register: int, count: int) -> bytes:
        """Send the unsent writes with a read at their end, and return what was read."""
        data = b""
        for offset in range(0, count, PIECE):
            length = min(PIECE, count - offset)
            self._gather(Transfer(address, bytes([register + offset]), length))
            data += self._send().data
        self._raise_if_failed(address)
        return data

    @override
    def close(self) -> None:
        """Forget the greeting, as the node may restart before the next call.

        The network connection belongs to the ESPHome integration, and stays open.
        """
        self._allowed = self._boot = None

    @override
    def flush(self) -> None:
        if self._unsent:
            with suppress(BusError):  # The error is kept in `breakdown`.
                self._send()

    @override
    def end_turn(self) -> Mapping[int, BusError]:
        failures, self._failures, self.breakdown = self._failures, {}, None
        return failures

    def _gather(self, transfer: Transfer) -> None:
        """Add a transfer to the next batch. A full batch is sent first."""
        size = 3 + len(transfer.written)  # The address and two lengths come first.
        if self._unsent_bytes + size > LONGEST_BATCH:
            self._send()
        self._raise_if_failed(transfer.address)
        self._unsent.append(transfer)
        self._unsent_bytes += size

    def _raise_if_failed(self, address: int) -> None:
        if error := self.breakdown or self._failures.get(address):
            raise error

    def _send(self) -> Reply:
        """Send the unsent transfers, record failed addresses, and return the reply."""
        transfers, self._unsent, self._unsent_bytes = self._unsent, [], 0
        if transfers and not self.is_greeted:
            # A batch whose call timed out may still run. The node runs calls in order,
            # so that batch is over once a greeting is answered. Sending only greetings
            # until then keeps stale frames from piling up on the node.
            self._exchange([])
        while True:
            reply, count, is_stuck = self._exchange(transfers)
            cause = Cause.BUS_STUCK if is_stuck else Cause.NO_ANSWER
            # On a stuck bus, the transfers that the node skipped have failed too.
            count = len(transfers) if is_stuck else count
            for (address, *_), code in zip(
                transfers[:count], reply.status, strict=False
            ):
                if code == NOT_ALLOWED:
                    self._failures.setdefault(address, self._not_listed_error(address))
                elif code != DONE:
                    self._failures.setdefault(address, BusError(cause))
            transfers = [
                t for t in transfers[count:] if t.address not in self._failures
            ]
            if not transfers:
                return reply
            LOGGER.debug(
                "Node %r ran out of time: resending %d transfers",
                self.name,
                len(transfers),
            )

    def _exchange(
        self, transfers: list[Transfer], timeout: float = REPLY_TIMEOUT
    ) -> tuple[Reply, int, bool]:
        """Make one call. If the call fails, set `breakdown` and raise it.

        Return the reply, how many transfers the node got to, and whether the node
        found its bus stuck.
        """
        if self.breakdown:
            raise self.breakdown
        batch = b"".join(transfer.pack() for transfer in transfers).hex()
        call = PendingCall(partial(self._call, batch), self._loop, self._clock, timeout)
        try:
            reply = read_reply(raw := call.result(), transfers)
        except BusError as error:
            log_failed_call(self.name, error)
            error.started, was_greeted = call.started, bool(batch and self.is_greeted)
            self.breakdown = self._stuck_bus.explain(error, was_greeted=was_greeted)
            self.close()
            raise self.breakdown from error.__cause__
        self.pacer.rest(call.started, reply.wire_seconds)
        if transfers:
            self._stuck_bus.clear()
        if self._boot is None:
            log_greeting(self.name, reply.boot, reply.allowed)
        elif self._boot != reply.boot:
            # The chips may have lost power with the node, and its firmware may be new.
            LOGGER.debug("Node %r has restarted", self.name)
            self.close()
            self.breakdown = BusError(Cause.NODE_OFFLINE)
            raise self.breakdown
        self._allowed, self._boot = reply.allowed, reply.boot
        return reply, count_dealt_with(raw, transfers), says_stuck(raw, reply)

    def _not_listed_error(self, address: int) -> BusError:
        listed = listing_with(self._allowed or b"", address)
        return BusError(Cause.ADDRESS_NOT_LISTED, line=f'i2c_led_addresses: "{listed}"')
