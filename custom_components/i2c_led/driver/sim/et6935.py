"""An emulated ET6935."""

from typing import override

from .emulator import DisplayEmulator


class Et6935Emulator(DisplayEmulator):
    """The ET6935. LEDs 1 to 8 are SEG1 to SEG8 of GRID1, and GRID2's follow."""

    outputs = range(1, 129)
    grid_pins = ("GRID", range(1, 17))
    segment_pins = ("SEG", range(1, 9))
    # The datasheet does not say whether a shut-down chip takes data.
    listens_when_shut_down = False

    @override
    def reset(self) -> None:
        self.registers = bytearray([*bytes(16), 0b1111, 0b1111, 0b00])

    @override
    def write(self, register: int, value: int) -> None:
        if register > 0x12:
            self.misuse.append(f"write to {register:#04x}")
        elif (
            register == 0x12 or self.registers[0x12] & 1 or self.listens_when_shut_down
        ):
            self.registers[register] = value

    @override
    def drive(self) -> list[tuple[float, float]]:
        registers = self.registers
        peak = 7.5 * ((registers[0x10] & 0b1111) + 1)
        scanned = (registers[0x11] & 0b1111) + 1
        is_showing = registers[0x12] & 0b11 == 0b11
        return [
            (peak, 1 / scanned)
            if is_showing and grid < scanned and registers[grid] >> segment & 1
            else (0, 0)
            for grid in range(16)
            for segment in range(8)
        ]
