"""What a transport adds if it gathers transfers and sends them together."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence

from ..errors import BusError
from .pacer import Pacer

type Receipt = Callable[[BusError | None], object]


class Batch(ABC):
    """Holds the writes of one of the worker's turns. A read sends them at once.

    After a failure, an address takes nothing more until the turn has ended.
    """

    def __init__(self, pacer: Pacer) -> None:
        """Initialize the batch, with the pacer that it charges itself."""
        self.pacer = pacer
        # Who wants to hear how the turn went at each address.
        self.receipts: list[tuple[int, Receipt]] = []
        # A failure of this turn that concerns every chip, spoken to or not.
        self.breakdown: BusError | None = None

    @property
    @abstractmethod
    def is_open(self) -> bool:
        """Return whether more work could join the turn at no cost in time."""

    @abstractmethod
    def probe_all(self, addresses: Sequence[int]) -> list[int]:
        """Return the addresses that answer."""

    @abstractmethod
    def flush(self) -> None:
        """Send what has been gathered. Failures wait for the turn's end."""

    @abstractmethod
    def end_turn(self) -> Mapping[int, BusError]:
        """Return the failures of single addresses, and forget all failures."""
