"""Check a chip that the user has chosen, as far as that is safe."""

from .bus.scan import NEVER_PROBED, scan
from .bus.worker import BusWorker
from .chips.base import Chip
from .errors import BusError, Cause


def check_chip(worker: BusWorker, model: type[Chip], address: int) -> None:
    """Raise BusError if the model is surely not there. It runs on the worker."""
    port = worker.port(address)
    port.claim()
    if model.is_safe_to_probe and address not in NEVER_PROBED:
        found = scan(worker.transport, [address])
        if found.is_possible and not found.answering:
            raise BusError(Cause.NO_ANSWER)
    model.identify(port)
