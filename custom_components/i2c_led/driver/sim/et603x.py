"""An emulated ET6037Y and ET6034A."""

from typing import ClassVar, override

from .emulator import Emulator


class _CurrentCodeEmulator(Emulator):
    """A chip with a current code for each output, and an enable bit for each group."""

    reference = 1240
    multiplier: ClassVar[float]
    code_registers: ClassVar[tuple[int, ...]]
    # For each output, the number of the bit in register 0x01 that enables it.
    enable_bits: ClassVar[str]
    # Neither datasheet says whether a shut-down chip keeps the codes that it is sent.
    listens_when_shut_down = False

    @override
    def reset(self) -> None:
        self.registers = bytearray([0b1, 0b111111, *bytes(18)])

    @override
    def write(self, register: int, value: int) -> None:
        if register not in (0x00, 0x01, *self.code_registers):
            self.misuse.append(f"write to {register:#04x}")
            return
        is_stopping = register == 0x00 and value & ~self.registers[0x00] & 1
        if is_stopping and self.registers[0x01] & 0b111111:
            self.misuse.append("shutdown with outputs enabled")
        if register < 0x02 or not self.registers[0] & 1 or self.listens_when_shut_down:
            self.registers[register] = value

    @override
    def drive(self) -> list[tuple[float, float]]:
        drive: list[tuple[float, float]] = []
        for register, bit in zip(self.code_registers, self.enable_bits, strict=True):
            code = self.registers[register] & 0b1111111
            low_bits = code & 0b111111
            gain = (2 * low_bits + 64 if code & 0b1000000 else low_bits) / 100
            is_on = (
                not self.registers[0x00] & 1 and self.registers[0x01] >> int(bit) & 1
            )
            milliamps = 1.24 / self.reference * self.multiplier * gain * 1000
            drive.append((milliamps * is_on, 1))
        return drive


class Et6037yEmulator(_CurrentCodeEmulator):
    """The ET6037Y, with 18 outputs."""

    outputs = range(18)
    multiplier = 12.625
    code_registers = tuple(range(0x02, 0x14))
    enable_bits = "000111222333444555"


class Et6034aEmulator(_CurrentCodeEmulator):
    """The ET6034A, with 16 outputs."""

    outputs = range(16)
    multiplier = 12.5
    code_registers = (*range(0x02, 0x0A), *range(0x0C, 0x14))
    enable_bits = "0001112233444555"
