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
        # Whether a read may tell of queued writes before they are made. That is safe
        # only for a reader whose own writes go behind them.
        self.reads_ahead = False

    def claim(self) -> None:
        """Check that the address is ours to use."""
        self._transport.claim(self._address)

    def next_moment(self) -> float:
        """Return the soonest time that a new frame can be for. Any thread may ask."""
        now = self._pacer.clock.now()
        return max(now, self._batch.queued_until(self._address)) if self._batch else now

    def begin_frame(self, wanted: float) -> float:
        """Return when the coming writes will be made, as near as can be to a wish."""
        if self._batch:
            return self._batch.begin_frame(self._address, wanted)
        return self._pacer.clock.now()

    def plan_frame(self, wanted: float) -> tuple[float, float]:
        """Return when the next frame can be shown, and when to draw it for that."""
        if self._batch:
            return self._batch.plan_frame(self._address, wanted)
        return wanted, wanted

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers, or send a command that has no data."""
        start = self._pacer.clock.now()
        self._transport.write(self._address, register, data)
        if not self._batch:
            self._pacer.charge(start, written=len(data))

    def pause(self, seconds: float) -> None:
        """Let the chip act on what was written, before the next transfer."""
        if self._batch:
            self._batch.pause(self._address, seconds)
        else:
            self._pacer.clock.pause(seconds)

    def drain(self) -> None:
        """Let the writes so far go before any that follow, even to another chip."""
        if self._batch:
            self._batch.drain(self._address)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        if self._batch and self.reads_ahead:
            return self._batch.foresee(self._address, register, count)
        start = self._pacer.clock.now()
        data = self._transport.read(self._address, register, count)
        if not self._batch:
            self._pacer.charge(start, read=count)
        return data

    def when_sent(self, receipt: Receipt) -> None:
        """Report whether the writes so far have arrived, as soon as that is known."""
        if self._batch:
            self._batch.when_sent(self._address, receipt, is_awaited=False)
            self._batch.watched = self._address
        else:
            receipt(None)
