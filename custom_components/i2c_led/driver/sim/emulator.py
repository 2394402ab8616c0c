"""What the emulators have in common."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from typing import ClassVar

OPEN = "open"
SHORT = "short"


class Emulator(ABC):
    """A chip, its resistor and its LEDs, one byte at a time."""

    outputs: ClassVar[range]
    # REXT, or the full-scale mA of a chip whose formula is not known.
    reference: float = 0
    # Without, the board decides the current, and only the duties mean anything.
    sets_current: ClassVar[bool] = True
    # Whether the board's loads light while a pin is low, if the chip drives both ways.
    is_active_low = False
    # The place and the colour of each output's LED, on a board whose wiring is fixed.
    leds: Mapping[int, tuple[int, str]] | None = None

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

    def also_answers(self, address: int) -> bool:
        """Return whether it acknowledges an address beside its own."""
        return False

    def begin(self, first: int) -> None:  # noqa: B027
        """Take a transfer's first byte: a register's address, or a command."""

    def end(self) -> None:  # noqa: B027
        """Take the STOP that ends a transfer."""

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

    def fault_at(self, output: int) -> str | None:
        """Return what is wrong at an output. One without an LED is open."""
        is_bare = self.leds is not None and output not in self.leds
        return OPEN if is_bare else self.faults.get(output)

    def milliamps(self) -> dict[int, float]:
        """Return the average current through each LED; a broken one has none."""
        return {
            output: 0 if self.fault_at(output) else peak * duty
            for output, (peak, duty) in zip(self.outputs, self.drive(), strict=True)
        }


class DisplayEmulator(Emulator):
    """A chip with an LED between each two pins, numbered grid by grid."""

    # The name and the numbers that the datasheet gives each kind of pin.
    grid_pins: ClassVar[tuple[str, range]]
    segment_pins: ClassVar[tuple[str, range]]
