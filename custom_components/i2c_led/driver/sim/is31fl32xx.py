"""An emulated AiP33236, and its relatives."""

from typing import ClassVar, override

from .emulator import Emulator


class _LatchedEmulator(Emulator):
    """A chip whose PWM and control bytes wait for a write to its update register."""

    update_register: ClassVar[int]
    reset_register: ClassVar[int]
    # The registers that the datasheet defines. A write to any other is misuse.
    defined: ClassVar[frozenset[int]]

    @override
    def reset(self) -> None:
        self.registers = bytearray(self.reset_register)
        self._latched = bytes(self.reset_register)

    @override
    def write(self, register: int, value: int) -> None:
        if register == self.reset_register:
            self.reset()
        elif register == self.update_register:
            self._latched = bytes(self.registers)
        elif register in self.defined:
            self.registers[register] = value
        else:
            self.misuse.append(f"write to {register:#04x}")


class Aip33236Emulator(_LatchedEmulator):
    """AiP33236 and IS31FL3236A."""

    outputs = range(1, 37)
    reference: float = 3300
    update_register = 0x25
    reset_register = 0x4F
    defined = frozenset(range(0x4F))
    first_pwm = 0x01

    @override
    def drive(self) -> list[tuple[float, float]]:
        is_running = self.registers[0x00] & 1 and not self.registers[0x4A] & 1
        drive: list[tuple[float, float]] = []
        for pwm in range(self.first_pwm, self.first_pwm + len(self.outputs)):
            control = self._latched[pwm + 0x25]
            peak = self._full_scale() / ((control >> 1 & 0b11) + 1)
            drive.append(
                (peak * (is_running and control & 1), self._latched[pwm] / 255)
            )
        return drive

    def _full_scale(self) -> float:
        return 76 / self.reference * 1000


class Is31fl3235Emulator(Aip33236Emulator):
    """The IS31FL3235A: an IS31FL3236A without the first and last four outputs."""

    outputs = range(1, 29)
    reference = 23
    defined = frozenset((0x00, *range(0x05, 0x21), *range(0x2A, 0x46), 0x4A, 0x4B))
    first_pwm = 0x05

    @override
    def _full_scale(self) -> float:
        return self.reference


class Is31fl3218Emulator(_LatchedEmulator):
    """IS31FL3218 and SN3218."""

    outputs = range(1, 19)
    reference = 23
    update_register = 0x16
    reset_register = 0x17
    defined = frozenset(range(0x16))

    @override
    def drive(self) -> list[tuple[float, float]]:
        peak = self.reference * (self.registers[0x00] & 1)
        return [
            (
                peak * (self._latched[0x13 + index // 6] >> index % 6 & 1),
                self._latched[0x01 + index] / 255,
            )
            for index in range(18)
        ]
