"""Check a chip that the user has chosen, as far as that is safe."""

from .bus.scan import NEVER_PROBED, scan
from .bus.worker import BusWorker
from .chips.base import Chip
from .errors import BusError, Cause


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
