"""The batches and replies of version 1 of the node protocol."""

from collections.abc import Sequence
import re
from typing import NamedTuple

from ...errors import BusError, Cause

LONGEST_BATCH = 512
DONE = "0"
NOT_ALLOWED = "x"
_SKIPPED = "-"
_TIMED_OUT = "3"
# A refusal takes microseconds, or 24 ms where ESPHome logs it.
_STUCK_SECONDS = 0.08

_HEX = re.compile(r"[0-9a-fA-F]*")
_STATUS = re.compile(r"[0-9x-]*")


class Transfer(NamedTuple):
    """One write, perhaps with a read behind it. With neither, a probe."""

    address: int
    written: bytes = b""
    read: int = 0

    def pack(self) -> bytes:
        """Return it as it stands in a batch."""
        return bytes([self.address, len(self.written), self.read]) + self.written


class Reply(NamedTuple):
    """What a node made of a batch."""

    boot: int
    allowed: bytes
    status: str
    data: bytes
    wire_seconds: float


def read_reply(reply: object, transfers: Sequence[Transfer]) -> Reply:
    """Return a reply that fits its batch in every way, or raise BusError."""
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
    """Return how many transfers a node got to, before it ran out of time."""
    count = reply.get("stopped") if isinstance(reply, dict) else None
    return count if isinstance(count, int) and count > 0 else len(transfers)


def says_stuck(raw: object, reply: Reply) -> bool:
    """Return whether a line is held low. The first package does not say so."""
    if _TIMED_OUT in reply.status or (isinstance(raw, dict) and raw.get("stuck")):
        return True
    failed = sum(code not in (NOT_ALLOWED, _SKIPPED) for code in reply.status)
    is_slow = reply.wire_seconds >= failed * _STUCK_SECONDS > 0
    return is_slow and DONE not in reply.status
