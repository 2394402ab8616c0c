"""What the emulators have in common."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from typing import ClassVar

OPEN = "open"
SHORT = "short"


class Emulator(ABC):
    """An emulated chip with its resistor and its LEDs. It takes one byte at a time."""

    outputs: ClassVar[range]
    # What sets the current: REXT in ohms, or the full-scale mA if no formula is known.
    reference: float = 0
    # If false, the board decides the current, and only the duty cycles are meaningful.
    sets_current: ClassVar[bool] = True
    # Whether LEDs light while their pin is low, on a chip that drives high and low.
    is_active_low = False
    # The position and the colour of each output's LED, if the board's wiring is fixed.
    leds: Mapping[int, tuple[int, str]] | None = None

    def __init__(self, now: Callable[[], float]) -> None:
        """Initialize a healthy chip that has just got power."""
        self.now = now
        self.is_plugged_in = True
        # The broken LEDs: OPEN or SHORT, by output.
        self.faults: dict[int, str] = {}
        # The latest accesses that the datasheet forbids or leaves undefined.
        self.misuse: deque[str] = deque(maxlen=20)
        self.registers = bytearray()
        self.reset()

    @abstractmethod
    def reset(self) -> None:
        """Return to the power-on state."""

    def also_answers(self, address: int) -> bool:
        """Return whether the chip acknowledges an address besides its own."""
        return False

    def begin(self, first: int) -> None:  # noqa: B027
        """Receive a transfer's first byte: a register's address, or a command."""

    def end(self) -> None:  # noqa: B027
        """Receive the STOP that ends a transfer."""

    @abstractmethod
    def write(self, register: int, value: int) -> None:
        """Receive one data byte for a register."""

    def read(self, register: int) -> int | None:
        """Return a register's byte, or None if the chip does not answer reads."""
        self.misuse.append("read from a write-only chip")
        return None

    @abstractmethod
    def drive(self) -> list[tuple[float, float]]:
        """Return the peak mA and the duty cycle of each output."""

    def fault_at(self, output: int) -> str | None:
        """Return an output's fault, if any. An output without an LED is open."""
        has_no_led = self.leds is not None and output not in self.leds
        return OPEN if has_no_led else self.faults.get(output)

    def milliamps(self) -> dict[int, float]:
        """Return the average mA through each output's LED. A broken LED has 0."""
        return {
            output: 0 if self.fault_at(output) else peak * duty
            for output, (peak, duty) in zip(self.outputs, self.drive(), strict=True)
        }


class DisplayEmulator(Emulator):
    """A chip with an LED for each pair of a grid pin and a segment pin.

    The LEDs are numbered grid by grid.
    """

    # The name and the numbers that the datasheet gives each kind of pin.
    grid_pins: ClassVar[tuple[str, range]]
    segment_pins: ClassVar[tuple[str, range]]
