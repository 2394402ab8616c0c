"""What a transport adds if it gathers transfers and sends them together."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
import math

from ..errors import BusError
from .pacer import Pacer

type Receipt = Callable[[BusError | None], object]


class Batch(ABC):
    """Holds the writes of one of the worker's turns. A read sends them at once.

    After a failure, an address takes nothing more until the turn has ended.
    The defaults are for a transport that makes each write as soon as it can.
    """

    def __init__(self, pacer: Pacer) -> None:
        """Initialize the batch, with the pacer that it charges itself."""
        self.pacer = pacer
        # Who is to hear, at the end of this turn, how it went at each address.
        self.receipts: list[tuple[int, Receipt]] = []
        # The address that a port last asked a receipt for.
        self.watched: int | None = None
        # A failure of this turn that concerns every chip, spoken to or not.
        self.breakdown: BusError | None = None
        # The worker sets these. Any thread may wake it; it draws ahead before a wait.
        self.wake: Callable[[], object] = lambda: None
        self.before_wait: Callable[[], object] = lambda: None

    @property
    @abstractmethod
    def is_open(self) -> bool:
        """Return whether more work could join the turn at no cost in time."""

    @property
    def due(self) -> float:
        """Return when it needs a turn, even without a frame or a job."""
        return math.inf

    @property
    def reserve(self) -> float:
        """Return the seconds of frames that must be queued to outlast a poll."""
        return 0

    @abstractmethod
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        """Return the addresses that answer."""

    @abstractmethod
    def read(self, address: int, register: int, count: int) -> bytes:
        """Return what registers hold, once the address's writes so far have acted."""

    def foresee(self, address: int, register: int, count: int) -> bytes:
        """Return what registers will hold by then, without waiting for a queue."""
        return self.read(address, register, count)

    def queued_until(self, address: int) -> float:
        """Return the time of an address's latest frame. Any thread may ask."""
        return -math.inf

    def begin_frame(self, address: int, wanted: float) -> float:
        """Return when the coming writes will be made, as near as can be to a wish."""
        return self.pacer.clock.now()

    def plan_frame(self, address: int, wanted: float) -> tuple[float, float]:
        """Return when the next frame can be shown, and when to draw it for that."""
        return wanted, wanted

    def pause(self, address: int, seconds: float) -> None:
        """Put a short wait between an address's writes."""
        self.flush()
        self.pacer.clock.pause(seconds)

    def drain(self, address: int) -> None:
        """Block until an address's writes have been made, or have failed."""
        self.flush()

    def when_sent(self, address: int, receipt: Receipt, *, is_awaited: bool) -> None:
        """Keep a receipt until the address's writes so far are made, or have failed."""
        self.receipts.append((address, receipt))

    @abstractmethod
    def flush(self) -> None:
        """Send what has been gathered. Failures wait for the turn's end."""

    @abstractmethod
    def end_turn(self) -> Mapping[int, BusError]:
        """Return the failures of single addresses, and forget all failures."""
