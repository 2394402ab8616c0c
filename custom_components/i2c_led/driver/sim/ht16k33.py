"""An emulated HT16K33."""

from random import Random
from typing import override

from .emulator import DisplayEmulator

# The display RAM is undefined at power-on, so the emulator fills it with random bytes.
_random_bytes = Random(0).randbytes  # noqa: S311


class Ht16k33Emulator(DisplayEmulator):
    """The HT16K33. LEDs 1 to 16 are ROW0 to ROW15 of COM0, and COM1's follow."""

    outputs = range(1, 129)
    grid_pins = ("COM", range(8))
    segment_pins = ("ROW", range(16))
    # The mA that an LED draws while it is scanned. The board sets this, not the chip.
    reference = 20
    sets_current = False

    @override
    def reset(self) -> None:
        self.registers = bytearray(_random_bytes(16))
        self.is_running = self.is_showing = self._row_15_interrupts = False
        self._duty_sixteenths = 16
        self._first_byte = 0

    @override
    def begin(self, first: int) -> None:
        self._first_byte = first
        match first >> 4:
            case 0x0:
                pass
            case 0x2:
                self.is_running = bool(first & 1)
            case 0x8:
                self.is_showing = bool(first & 1)
            case 0xA:
                self._row_15_interrupts = bool(first & 1)
            case 0xE:
                self._duty_sixteenths = (first & 0x0F) + 1
            case _:
                self.misuse.append(f"command {first:#04x}")

    @override
    def write(self, register: int, value: int) -> None:
        if self._first_byte > 0x0F:
            self.misuse.append(f"data after command {self._first_byte:#04x}")
        elif self.is_running:
            self.registers[register % 16] = value

    @override
    def read(self, register: int) -> int:
        return self.registers[register % 16]

    @override
    def drive(self) -> list[tuple[float, float]]:
        ram = (
            int.from_bytes(self.registers, "little") * self.is_running * self.is_showing
        )
        lit, rows = (
            (self.reference, self._duty_sixteenths / 16 / 8),
            16 - self._row_15_interrupts,
        )
        return [
            lit if ram >> led & 1 and led % 16 < rows else (0, 0) for led in range(128)
        ]
