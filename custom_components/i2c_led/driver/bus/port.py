"""One chip's share of a bus."""

from .batch import Batch, Receipt
from .pacer import OUR_SHARE, Pacer
from .transport import Transport

# The pacer's names were released from this module.
__all__ = ["OUR_SHARE", "Pacer", "Port"]


class Port:
    """The registers at one address. Only the bus's worker may call it."""

    def __init__(self, transport: Transport, pacer: Pacer, address: int) -> None:
        """Initialize the port."""
        self._transport = transport
        self._batch = transport if isinstance(transport, Batch) else None
        self._pacer = pacer
        self._address = address

    def claim(self) -> None:
        """Check that the address is ours to use."""
        self._transport.claim(self._address)

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers, or send a command that has no data."""
        start = self._pacer.clock.now()
        self._transport.write(self._address, register, data)
        if not self._batch:
            self._pacer.charge(start, written=len(data))

    def pause(self, seconds: float) -> None:
        """Let the chip act on what was written, before the next transfer."""
        if self._batch:
            self._batch.flush()
        self._pacer.clock.pause(seconds)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        start = self._pacer.clock.now()
        data = self._transport.read(self._address, register, count)
        if not self._batch:
            self._pacer.charge(start, read=count)
        return data

    def when_sent(self, receipt: Receipt) -> None:
        """Report whether the writes so far have arrived, as soon as that is known."""
        if self._batch:
            self._batch.receipts.append((self._address, receipt))
        else:
            receipt(None)
