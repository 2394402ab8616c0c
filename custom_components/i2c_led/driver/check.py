"""Check which part is at an address, and keep other chips from listening there."""

from collections.abc import Mapping
import logging

from .bus.port import Port
from .bus.scan import NEVER_PROBED, scan
from .bus.worker import BusWorker
from .chips.base import Chip
from .chips.identity import UnusedBitsError
from .errors import BusError, Cause

_LOGGER = logging.getLogger(__name__)

# With these causes, the part at a listener's address is not ours to reconfigure.
_NOT_OURS = (Cause.ADDRESS_BUSY, Cause.ADDRESS_NOT_LISTED, Cause.WRONG_CHIP)


def check_chip(
    worker: BusWorker,
    model: type[Chip],
    address: int,
    *,
    ignore_unused_bits: bool = False,
) -> None:
    """Raise BusError if the model is surely absent. Run on the worker's thread."""
    port = worker.port(address)
    port.claim()
    if answers(worker, model, address) is False:
        raise BusError(Cause.NO_ANSWER)
    try:
        model.identify(port)
    except BusError as error:
        if ignore_unused_bits and isinstance(error, UnusedBitsError):
            return
        log_wrong_identity(f"{model.name} at 0x{address:02X}", error)
        raise


def log_wrong_identity(name: str, error: BusError) -> None:
    """Log what a part answered, if the error is about the part's identity."""
    if error.cause is Cause.WRONG_CHIP:
        _LOGGER.warning(
            "%r has an unexpected identity: registers %s held %s, expected %s",
            name,
            *map(error.details.get, ("registers", "held", "expected")),
        )


def answers(worker: BusWorker, model: type[Chip], address: int) -> bool | None:
    """Return whether a part answers at an address, or None if a probe is not safe."""
    is_unprobed = address in NEVER_PROBED or address in model.unprobed_addresses
    if is_unprobed or not model.is_safe_to_probe:
        return None
    found = scan(worker.transport, [address])
    return bool(found.answering) if found.is_possible else None


def clear_address(worker: BusWorker, listeners: Mapping[int, type[Chip]]) -> None:
    """Make chips stop listening at their group address. Run on the worker's thread.

    `listeners` maps each chip's own address to its model. A power cut makes a chip
    listen at its group address again, so every chip is checked on every call.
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
            if error.cause not in _NOT_OURS:
                raise


def _is_in_group(model: type[Chip], port: Port) -> bool:
    """Return whether a chip listens at its group address. An absent chip does not."""
    # One failed read may be noise, so a chip counts as absent only after two.
    for _ in range(2):
        try:
            return model.is_in_group(port)
        except BusError as error:
            if error.cause is not Cause.NO_ANSWER:
                raise
    return False
