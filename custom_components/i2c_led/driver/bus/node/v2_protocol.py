"""The batches and replies of version 2 of the node protocol.

A batch is a serial number and a sequence of steps, such as a write or a read.
"""

from collections.abc import Sequence
import re
from struct import iter_unpack
from typing import NamedTuple

from ...errors import BusError, Cause

LONGEST_BATCH = 2048
# Every node's queue holds at least this many bytes.
SMALLEST_QUEUE = 6144
# The bytes that an entry takes in the queue, besides the bytes that it writes.
ENTRY_ROOM = 6
# Serial numbers and the node's milliseconds wrap at this value.
WRAP = 2**32

# The step of a greeting. It empties the queue and starts a new run of serial numbers.
OPEN = b"\x00"
# The characters of a reply's status, which has one for each query.
DONE = "0"
STUCK = "s"
NOT_STARTED = "."

_CAUSES = {1: Cause.NO_ANSWER, 2: Cause.BUS_STUCK}
_BYTES = re.compile(r"(?:[0-9a-fA-F]{2}){0,256}")
_WAITING = re.compile(r"(?:[0-9a-fA-F]{6}){0,128}")
_FAILED = re.compile(r"(?:[0-9a-fA-F]{2}0[12]){0,128}")
_STATUS = re.compile(r"[0nsx-]*\.*")


def is_greeting(batch: str) -> bool:
    """Return whether a batch, in hex, has an Open after its serial number."""
    return batch.startswith(OPEN.hex(), 8)


def at(milliseconds: int) -> bytes:
    """Return the step that says when the writes after it are due."""
    return b"\x01" + milliseconds.to_bytes(4)


def write(address: int, register: int, data: bytes) -> bytes:
    """Return the step that queues a write."""
    return bytes([2, address, 1 + len(data), register]) + data


def pause(address: int, milliseconds: int) -> bytes:
    """Return the step that queues a wait."""
    return bytes([3, address, milliseconds])


def resume(address: int) -> bytes:
    """Return the step that makes the node accept a failed address's writes again."""
    return bytes([4, address])


class Query(NamedTuple):
    """A read, or a probe if `length` is 0. The node makes it before queued writes."""

    address: int
    register: int = 0
    length: int = 0

    def pack(self) -> bytes:
        """Return the query's step."""
        return bytes([5, *self] if self.length else [6, self.address])


class Report(NamedTuple):
    """A node's parsed reply. `node-protocol.md` describes the fields."""

    boot: int
    allowed: bytes
    milliseconds: int
    room: int
    # By address: how many entries are still queued, and why the address has failed.
    waiting: dict[int, int]
    failed: dict[int, Cause]
    wire_seconds: float
    status: str
    data: bytes


def read_report(reply: object, queries: Sequence[Query]) -> Report:
    """Parse a reply. Raise BusError unless every field is valid for the batch."""
    match reply:
        case {"error": "out_of_step"}:
            # The node expected another serial number: it restarted, or missed a call.
            raise BusError(Cause.NODE_OFFLINE)
        case {
            "boot": int(boot),
            "allowed": str(allowed),
            "now": int(now),
            "room": int(room),
            "waiting": str(waiting),
            "failed": str(failed),
            "us": int(microseconds),
            "status": str(status),
            "data": str(data),
        } if (
            len(status) == len(queries)
            and len(data) == 2 * sum(query.length for query in queries)
            and all(0 <= number < WRAP for number in (now, room, microseconds))
            and _STATUS.fullmatch(status)
            and _WAITING.fullmatch(waiting)
            and _FAILED.fullmatch(failed)
            and _BYTES.fullmatch(allowed)
            and _BYTES.fullmatch(data)
        ):
            return Report(
                boot,
                bytes.fromhex(allowed),
                now,
                room,
                dict(iter_unpack(">BH", bytes.fromhex(waiting))),
                {a: _CAUSES[c] for a, c in iter_unpack("BB", bytes.fromhex(failed))},
                microseconds / 1e6,
                status,
                bytes.fromhex(data),
            )
    raise BusError(Cause.BAD_REPLY)
