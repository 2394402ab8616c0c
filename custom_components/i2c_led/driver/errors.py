"""Errors that name their cause by a key, so that callers can translate them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import wraps
import unicodedata

# These characters are invisible, but they are part of emoji and of Persian words.
_JOINERS = "\u200c\u200d"


class Cause(StrEnum):
    """Why a chip cannot be reached."""

    ADDRESS_BUSY = "address_busy"
    ADDRESS_NOT_LISTED = "address_not_listed"
    BAD_REPLY = "bad_reply"
    BUS_GONE = "bus_gone"
    BUS_STUCK = "bus_stuck"
    CANNOT_SCAN = "cannot_scan"
    EXTERNAL_CLOCK = "external_clock"
    NODE_LACKS_PACKAGE = "node_lacks_package"
    NODE_OFFLINE = "node_offline"
    NO_ANSWER = "no_answer"
    NO_PERMISSION = "no_permission"
    NOT_A_BUS = "not_a_bus"
    OLD_SMBUS2 = "old_smbus2"
    SUPPLY_FAILED = "supply_failed"
    SUPPLY_LOOP = "supply_loop"
    SUPPLY_MISSING = "supply_missing"
    SUPPLY_UNAVAILABLE = "supply_unavailable"
    UNEXPECTED = "unexpected"
    UNLOADED = "unloaded"
    WRONG_CHIP = "wrong_chip"


SUPPLY_CAUSES = (
    Cause.SUPPLY_FAILED,
    Cause.SUPPLY_LOOP,
    Cause.SUPPLY_MISSING,
    Cause.SUPPLY_UNAVAILABLE,
)


class BusError(Exception):
    """A bus or a chip did not do what was asked."""

    # When the failed exchange began, if that was before the call that raises this.
    started: float | None = None

    def __init__(self, cause: Cause, **details: str) -> None:
        """Initialize the error with the values that its message names."""
        super().__init__(cause)
        self.cause = cause
        self.details = details


class NoWorkerError(BusError):
    """No worker thread runs the job, because the bus is hung, closed or missing."""


class ClosedError(BusError):
    """The chip's entry has been unloaded, so nothing may be written to the chip."""


@contextmanager
def as_bus_errors() -> Iterator[None]:
    """Turn any other error into a BusError, so that it is retried like an outage."""
    try:
        yield
    except BusError:
        raise
    except Exception as error:
        raise BusError(Cause.UNEXPECTED, error=type(error).__name__) from error


def raises_bus_errors[**P, T](job: Callable[P, T]) -> Callable[P, T]:
    """Apply `as_bus_errors` to a function, at no cost to a call that does not fail."""

    @wraps(job)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return job(*args, **kwargs)
        except Exception:
            with as_bus_errors():
                raise

    return run


class InputError(ValueError):
    """Something that a user gave cannot be used."""

    def __init__(self, key: str, **details: object) -> None:
        """Initialize the error with the values that its message names."""
        super().__init__(key)
        self.key = key
        self.details = {name: str(value) for name, value in details.items()}


def excerpt(value: object) -> str:
    """Return a user's value, short and printable enough for a message or a log."""
    text = str(value)
    shown = "".join(map(_printable, text[:40]))
    return f"{shown}…" if len(text) > 40 else shown


def _printable(character: str) -> str:
    if character.isprintable() or character in _JOINERS:
        return character
    return " " if unicodedata.category(character) == "Zs" else ascii(character)[1:-1]
