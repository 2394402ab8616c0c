"""Emulators for which one of the chip reference's assumptions is false.

Each variant is a mixin that `wire_variant` puts before a model's own emulator.
"""

from contextlib import contextmanager
from unittest.mock import patch

from custom_components.i2c_led.driver.sim.board import EMULATORS


@contextmanager
def _emulating(model, variant):
    emulator, addresses = EMULATORS[model]
    changed = type(variant.__name__, (variant, emulator), {})
    with patch.dict(EMULATORS, {model: (changed, addresses)}):
        yield


def wire_variant(rig, model, variant, **where):
    with _emulating(model, variant):
        return rig.wire(model, **where)


async def add_variant(rig, model, variant, layout="single", **form):
    with _emulating(model, variant):
        return await rig.add(model, layout, **form)


class UnusedBitsSet:
    """An ET6038 whose reserved bits all read 1."""

    unused = {0x06: 0xF0, 0x40: 0xC0, 0x45: 0xF0, 0x46: 0x1C}

    def read(self, register):
        return super().read(register) | self.unused.get(register, 0)


class UnusedMode2BitSet:
    """A PCA9685 on which a reserved bit of MODE2 reads 1."""

    def read(self, register):
        is_mode2 = self._pointer == 0x01
        return super().read(register) | 0x80 * is_mode2


class OtherId:
    """An ET6038 whose ID is 101b."""

    def read(self, register):
        return super().read(register) | 0x20 * (register == 0x01)


class PwmReadsHalved:
    """An ET6038 that reads back other PWM values than it was given."""

    def read(self, register):
        return super().read(register) >> (0x10 <= register <= 0x33)


class ReadsAsAtPowerOn:
    """An ET6038 whose settings work, but always read as their defaults."""

    def read(self, register):
        if register > 0x33:
            return super().read(register)
        return 0xFF if 0x07 <= register <= 0x0F else 0x8E * (register == 0x01)


class OtherFormula:
    """An ET6038 with the factors 210 and 256."""

    def drive(self):
        return [(ma * 210 / 213, duty * 255 / 256) for ma, duty in super().drive()]


class _LimitedDetector:
    """An ET6038 whose detector flags every output that it cannot read."""

    def can_read(self, peak_ma, duty):
        return True

    def _fault_bits(self):
        bits = super()._fault_bits()
        for index, (peak_ma, duty) in enumerate(self.drive()):
            if self.registers[0x40] & 0b10 and not self.can_read(peak_ma, duty):
                bits |= 1 << index
        return bits


class SlowDetector(_LimitedDetector):
    def can_read(self, peak_ma, duty):
        return self.now() - self._detector_set_at >= 0.05


class DetectorNeedsHalfDuty(_LimitedDetector):
    def can_read(self, peak_ma, duty):
        return duty >= 0.5


class DetectorNeedsCurrent(_LimitedDetector):
    def can_read(self, peak_ma, duty):
        return peak_ma >= 2


class DetectorBlanks:
    """An ET6038 whose LEDs are dark while its detector runs."""

    def milliamps(self):
        is_dark = self.registers[0x40] & 0b10
        return {o: 0 if is_dark else ma for o, ma in super().milliamps().items()}


class DetectorModeUnreadable:
    """An ET6038 whose register 0x40 always reads 0."""

    def read(self, register):
        return 0 if register == 0x40 else super().read(register)


class WakesOnlyDark:
    """An ET6935 that leaves its shutdown only for 0x12 <- 0x01."""

    def write(self, register, value):
        if (register, value) != (0x12, 0x03) or self.registers[0x12] & 1:
            super().write(register, value)


class FifthMoreCurrent:
    """A chip whose resistor gives a fifth more current than the formula says."""

    def drive(self):
        return [(ma * 1.2, duty) for ma, duty in super().drive()]


class OutputsReversed:
    """A chip whose first registers belong to its last outputs."""

    def drive(self):
        return super().drive()[::-1]


class PinsHighInSleep:
    """A PCA9685 that drives its pins high while it sleeps."""

    def drive(self):
        if self.registers[0x00] & 0x10:
            return [(self.reference, float(not self.is_active_low))] * 16
        return super().drive()


class RewriteBlinks:
    """A chip that is dark from an unchanged byte until the end of that transfer."""

    is_dark = False

    def write(self, register, value):
        self.is_dark |= self.registers[register : register + 1] == bytes([value])
        super().write(register, value)

    def end(self):
        self.is_dark = False
        super().end()

    def milliamps(self):
        return {o: 0 if self.is_dark else ma for o, ma in super().milliamps().items()}


class RamAlwaysListens:
    """An HT16K33 whose RAM takes writes while its oscillator is off."""

    def write(self, register, value):
        was_running, self.is_running = self.is_running, True
        super().write(register, value)
        self.is_running = was_running
