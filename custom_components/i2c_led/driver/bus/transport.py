"""What every bus offers, real or simulated."""

from typing import Protocol


class Transport(Protocol):
    """A bus. It opens on first use; every call blocks and may raise BusError."""

    def claim(self, address: int) -> None:
        """Check, without any traffic, that the address is ours to use."""

    def probe(self, address: int) -> bool:
        """Return whether anything answers, without sending it a data byte."""

    def write(self, address: int, register: int, data: bytes) -> None:
        """Write consecutive registers, in rising order. Without data, a command."""

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read consecutive registers."""

    def close(self) -> None:
        """Let go of the bus until its next use."""
