"""An emulated ET6038."""

from typing import override

from .emulator import OPEN, SHORT, Emulator


class Et6038Emulator(Emulator):
    """The ET6038, which has no update register: each byte takes effect at once."""

    outputs = range(1, 37)
    reference = 6000

    @override
    def reset(self) -> None:
        registers = bytearray(0x47)
        registers[0x01] = 0b100_0111_0
        registers[0x07:0x10] = b"\xff" * 9
        self.registers = registers
        self._detector_set_at = 0.0

    @override
    def write(self, register: int, value: int) -> None:
        if register == 0x00 and value >> 3 == 0b11011:
            self.reset()
        elif register == 0x01:
            self.registers[0x01] = 0b100_00000 | value & 0b11111
        elif register == 0x06:
            self.registers[0x06] = value & 0b1111
        elif register == 0x40:
            self.registers[0x40] = value & 0b111111
            self._detector_set_at = self.now()
        elif register <= 0x33 or register == 0x46:
            self.registers[register] = value
        else:
            self.misuse.append(f"write to {register:#04x}")

    @override
    def read(self, register: int) -> int:
        if 0x41 <= register <= 0x45:
            return self._fault_bits() >> 8 * (register - 0x41) & 0xFF
        if register <= 0x33 or register in (0x40, 0x46):
            return self.registers[register]
        self.misuse.append(f"read from {register:#04x}")
        return 0xFF

    @override
    def drive(self) -> list[tuple[float, float]]:
        registers = self.registers
        if not registers[0x00] & registers[0x01] & 1:
            return [(0, 0)] * 36
        ohm = 12_000 if registers[0x46] & 0b100000 else self.reference
        n = (registers[0x01] >> 1 & 0b1111) + 1
        drive: list[tuple[float, float]] = []
        for index in range(36):
            is_enabled = registers[0x02 + index // 8] >> index % 8 & 1
            m = (registers[0x07 + index // 4] >> 2 * (index % 4) & 0b11) + 1
            peak = 1.2 / ohm * 213 * n / 16 * m / 4 * 1000
            drive.append((peak * is_enabled, registers[0x10 + index] / 255))
        return drive

    def _fault_bits(self) -> int:
        """Return the open or short detector's result, with one bit for each output."""
        if not self.registers[0x40] & 0b10:
            return 0
        detected_fault = SHORT if self.registers[0x40] & 0b01 else OPEN
        is_settled = self.now() - self._detector_set_at >= 0.010
        status = 0
        for index, (peak, duty) in enumerate(self.drive()):
            is_faulty = self.fault_at(index + 1) == detected_fault
            # We assume that a reading needs a settled detector and a bright LED. Other
            # readings are inverted on purpose, so a driver that trusts them fails.
            is_reliable = is_settled and peak > 0 and duty >= 0.25
            status |= (is_faulty == is_reliable) << index
        return status
