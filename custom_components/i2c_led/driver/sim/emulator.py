"""What the emulators have in common."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import ClassVar

OPEN = "open"
SHORT = "short"


class Emulator(ABC):
    """A chip, its resistor and its LEDs, one byte at a time."""

    outputs: ClassVar[range]
    # REXT, or the full-scale mA of a chip whose formula is not known.
    reference: float = 0

    def __init__(self, now: Callable[[], float]) -> None:
        """Initialize a healthy chip that has just got power."""
        self.now = now
        self.is_plugged_in = True
        self.faults: dict[int, str] = {}
        # What the datasheet forbids or leaves undefined, as far as it was done.
        self.misuse: deque[str] = deque(maxlen=20)
        self.registers = bytearray()
        self.reset()

    @abstractmethod
    def reset(self) -> None:
        """Return to the power-on state."""

    @abstractmethod
    def write(self, register: int, value: int) -> None:
        """Take one byte."""

    def read(self, register: int) -> int | None:
        """Give one byte, or None from a chip that does not answer reads."""
        self.misuse.append("read from a write-only chip")
        return None

    @abstractmethod
    def drive(self) -> list[tuple[float, float]]:
        """Return the peak mA and the duty of each output."""

    def milliamps(self) -> dict[int, float]:
        """Return the average current through each LED; a broken one has none."""
        return {
            output: 0 if output in self.faults else peak * duty
            for output, (peak, duty) in zip(self.outputs, self.drive(), strict=True)
        }
