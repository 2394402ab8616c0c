"""The record of a chip's latest transfers, from which diagnostics explain a failure."""

from collections import deque
import errno
from typing import Literal

from ..errors import BusError

TRANSFERS_KEPT = 200


class Outcome:
    """How transfers ended. Writes that a bus confirms together share one outcome."""

    # "ok", the cause of an error, or "unconfirmed" until the bus has reported.
    text = "unconfirmed"

    def set(self, error: BusError | None) -> None:
        """Take the bus's report. The error is not kept, as it holds a traceback."""
        if error is None:
            self.text = "ok"
        elif isinstance(reason := error.__cause__, OSError) and reason.errno:
            self.text = f"{error.cause} ({errno.errorcode.get(reason.errno)})"
        else:
            self.text = error.cause.value


# The time, the kind of transfer, the first register, the data and the outcome. Every
# frame adds a record, and a plain tuple costs a fraction of what a named tuple does.
type TransferKind = Literal["write", "read", "claim"]
type TransferRecord = tuple[float, TransferKind, int | None, bytes, Outcome]


def new_transfer_log() -> deque[TransferRecord]:
    """Return an empty log, which drops its oldest record once it is full."""
    return deque(maxlen=TRANSFERS_KEPT)
