"""Check what is at an address, as far as that is safe."""

from collections.abc import Mapping

from .bus.port import Port
from .bus.scan import NEVER_PROBED, scan
from .bus.worker import BusWorker
from .chips.base import Chip
from .errors import BusError, Cause

# A part that cannot be reached for one of these is not listening, or is not ours.
_OUT_OF_REACH = (Cause.ADDRESS_BUSY, Cause.ADDRESS_NOT_LISTED, Cause.WRONG_CHIP)


def check_chip(worker: BusWorker, model: type[Chip], address: int) -> None:
    """Raise BusError if the model is surely not there. It runs on the worker."""
    port = worker.port(address)
    port.claim()
    if answers(worker, model, address) is False:
        raise BusError(Cause.NO_ANSWER)
    model.identify(port)


def answers(worker: BusWorker, model: type[Chip], address: int) -> bool | None:
    """Return whether anything is at an address, or None if asking is not safe."""
    if not model.is_safe_to_probe or address in NEVER_PROBED:
        return None
    found = scan(worker.transport, [address])
    return bool(found.answering) if found.is_possible else None


def clear_address(worker: BusWorker, listeners: Mapping[int, type[Chip]]) -> None:
    """Make the chips at some addresses leave their group's. It runs on the worker.

    Any may have lost power since its last poll, so each is asked every time.
    """
    for address, model in listeners.items():
        port = worker.port(address)
        try:
            port.claim()
            if _is_in_group(model, port):
                model.leave_group(port)
                port.drain()
                if model.is_in_group(port):
                    raise BusError(Cause.NO_ANSWER)  # noqa: TRY301
        except BusError as error:
            if error.cause not in _OUT_OF_REACH:
                raise


def _is_in_group(model: type[Chip], port: Port) -> bool:
    """Ask twice before a silent chip counts as absent: once may be noise."""
    for _ in range(2):
        try:
            return model.is_in_group(port)
        except BusError as error:
            if error.cause is not Cause.NO_ANSWER:
                raise
    return False
