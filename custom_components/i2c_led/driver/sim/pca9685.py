"""An emulated PCA9685."""

import math
from typing import override

from .emulator import Emulator


class Pca9685Emulator(Emulator):
    """The PCA9685, whose outputs change at the STOP that ends a transfer.

    Each output has a 10 mA LED to ground, or from the supply if `is_active_low`.
    """

    outputs = range(16)
    reference = 10
    sets_current = False

    @override
    def reset(self) -> None:
        self.registers = bytearray(256)
        self.registers[:0x46] = b"\x11\x04\xe2\xe4\xe8\xe0" + b"\0\0\0\x10" * 16
        self.registers[0xFE] = 0x1E
        self._duties = [0.0] * 16
        self._pointer = 0
        # A chip that is reset during a transfer ignores the rest of that transfer.
        self._is_addressed = False
        self._woken_at = -math.inf
        # The outputs whose last register was written in the current transfer.
        self._written_outputs: set[int] = set()

    @property
    def hertz(self) -> float:
        """Return the PWM frequency."""
        return 25e6 / 4096 / (self.registers[0xFE] + 1)

    @override
    def also_answers(self, address: int) -> bool:
        return bool(self.registers[0x00] & 1) and address == self.registers[0x05] >> 1

    @override
    def begin(self, first: int) -> None:
        self._pointer, self._is_addressed = first, True

    @override
    def write(self, register: int, value: int) -> None:
        if not self._is_addressed:
            return
        register = self._pointer
        if register == 0x00:
            self._set_mode(value)
        elif register == 0xFE:
            if self.registers[0x00] & 0x10:
                self.registers[0xFE] = max(value, 3)
        elif register > 0x45:
            self.misuse.append(f"write to {register:#04x}")
        else:
            self.registers[register] = value & 0x1F if register == 0x01 else value
        if 0x06 <= register <= 0x45:
            if self.now() - self._woken_at < 500e-6:
                self.misuse.append("output written while the oscillator starts")
            if not self.registers[0x00] & 0x10:
                self.registers[0x00] &= 0x7F
            if register % 4 == 1:
                self._written_outputs.add((register - 0x06) // 4)
        self._advance_pointer()

    @override
    def read(self, register: int) -> int:
        value = self.registers[self._pointer]
        self._advance_pointer()
        return value

    @override
    def end(self) -> None:
        for output in self.outputs:
            start = 0x06 + 4 * output
            on = int.from_bytes(self.registers[start : start + 2], "little")
            off = int.from_bytes(self.registers[start + 2 : start + 4], "little")
            if (on | off) & 0x1000:
                self._duties[output] = 0 if off & 0x1000 else 1
                continue
            if on == off and output in self._written_outputs:
                self.misuse.append(f"ON equals OFF on output {output}")
            self._duties[output] = (off - on) % 4096 / 4096
        self._written_outputs.clear()

    @override
    def drive(self) -> list[tuple[float, float]]:
        mode1, mode2 = self.registers[:2]
        # PWM stops with MODE1's SLEEP, RESTART or EXTCLK set. No board has that clock.
        is_stopped = mode1 & 0b1101_0000
        highs = [
            0 if is_stopped else 1 - d if mode2 & 0x10 else d for d in self._duties
        ]
        if self.is_active_low:
            return [(self.reference, 1 - high) for high in highs]
        # An open-drain output cannot supply current to an LED that goes to ground.
        return [(self.reference, high if mode2 & 0x04 else 0) for high in highs]

    def _set_mode(self, value: int) -> None:
        before = self.registers[0x00]
        restart = before & ~value & 0x80
        if value & ~before & 0x10 and any(self._duties):
            restart = 0x80
        if before & ~value & 0x10:
            self._woken_at = self.now()
        if value & ~before & 0x40:
            self.misuse.append("external clock selected")
        self.registers[0x00] = restart | before & 0x40 | value & 0x7F

    def _advance_pointer(self) -> None:
        if self.registers[0x00] & 0x20:
            self._pointer = 0 if self._pointer in (0x45, 0xFF) else self._pointer + 1
