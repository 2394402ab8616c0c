"""ET6038: 36 PWM outputs, readable registers and LED fault detection.

The chip has no latch, so each byte takes effect as soon as it is written.
"""

from collections.abc import Collection
from contextlib import suppress
from itertools import batched
import math
from typing import override

from ..bus.bursts import Burst, plan_bursts, whole
from ..bus.port import Port
from ..errors import InputError
from .base import (
    IGNORE_UNUSED_BITS,
    MAX_CURRENT_MA,
    REXT_OHM,
    Fault,
    FaultFindingChip,
    Options,
    Recovery,
    Setting,
    find_differences,
)
from .identity import IdentityBits, UnusedBitsError, check_identity
from .ladder import TOLERANCE_MA, LadderChip, lowest_step, pwm_rungs

_CONTROL = 0x00
_GLOBAL = 0x01
_ENABLES = slice(0x02, 0x07)
_STEPS = slice(0x07, 0x10)
_PWM = slice(0x10, 0x34)
_DETECTION = 0x40
_FEATURES = 0x46
# The two blocks of registers. 0x34 to 0x3F are undefined, so no transfer crosses them.
_LOWER = range(0x34)
_UPPER = range(_DETECTION, _FEATURES + 1)

_RUN = 0x01
_CHIP_ID = 0x80
# An AHT20 sensor at the same address can pass the first check, but not all three.
_IDENTITY = (
    IdentityBits(_GLOBAL, 0xE0, _CHIP_ID),
    IdentityBits(0x06, 0xF0, 0, are_unused=True),
    IdentityBits(0x45, 0xF0, 0, are_unused=True),
)
# The bits that the datasheet leaves unused in the registers that we write and compare.
_UNUSED_BITS = {0x06: 0xF0, _DETECTION: 0xC0, _FEATURES: 0x1C}
_DETECTOR_MODES = {Fault.OPEN: 0b10, Fault.SHORT: 0b11}
_STEP_SHIFTS = range(0, 72, 2)

_RATED_MA = 42.6
_INTERNAL_OHM = 12_000
_MIN_DETECTION_PWM = 64

_OSCILLATOR = Setting("oscillator", "1mhz", ("1mhz", "2mhz", "4mhz", "8mhz"))
_SPREAD = Setting("spread_spectrum", "off", ("off", "2000us", "1000us"))
_INTERNAL_RESISTOR = Setting("internal_resistor", default=False)
_RAISED_VDS = Setting("raised_vds", default=False)
_OVER_TEMPERATURE = Setting("over_temperature_protection", default=True)
_OPEN = Setting("open_threshold", "100mv", ("100mv", "200mv", "300mv", "400mv"))
_SHORT = Setting("short_threshold", "800mv", ("800mv", "600mv", "400mv", "200mv"))


class Et6038(LadderChip, FaultFindingChip):
    """An output's current is the product of the global step, its own step and PWM."""

    name = "ET6038"
    manufacturer = "ETEK"
    addresses = (0x3A, 0x38, 0x39, 0x3B)
    outputs = range(1, 37)
    has_shutdown_pin = True
    currents = {REXT_OHM: 6000, MAX_CURRENT_MA: 20}
    settings = (
        _INTERNAL_RESISTOR,
        _OVER_TEMPERATURE,
        _OSCILLATOR,
        _SPREAD,
        _RAISED_VDS,
        _OPEN,
        _SHORT,
    )
    is_readable = True
    needs_dark_first = True
    settling_time = 0.012

    def __init__(self, options: Options) -> None:
        """Choose the lowest global step that reaches the LEDs' current."""
        internal = _INTERNAL_RESISTOR.bits(options)
        ohm = _INTERNAL_OHM if internal else options[REXT_OHM]
        full_ma = options[MAX_CURRENT_MA]
        self._lowest_peak_ma: float = 1200 / ohm * 213 / 16 / 4
        peaks = {gain: self._lowest_peak_ma * 4 * (gain + 1) for gain in range(16)}
        gain = lowest_step(peaks, full_ma, _RATED_MA)
        steps = {step: peaks[gain] * (step + 1) / 4 for step in range(4)}

        self._init_ladder(pwm_rungs(steps, full_ma, _RATED_MA), full_ma, options)
        self._ignores_unused_bits = options.get(IGNORE_UNUSED_BITS, False)
        self._thresholds = _OPEN.bits(options) << 4 | _SHORT.bits(options) << 2

        blank = bytearray(_FEATURES + 1)
        blank[_CONTROL] = _OSCILLATOR.bits(options) << 1
        blank[_GLOBAL] = _CHIP_ID | gain << 1 | _RUN
        blank[_ENABLES] = b"\xff\xff\xff\xff\x0f"
        blank[_STEPS] = [self._ladder.top.step * 0b01010101] * 9
        blank[_FEATURES] = (
            _OVER_TEMPERATURE.bits(options) << 7
            | _RAISED_VDS.bits(options) << 6
            | internal << 5
            | (0b00, 0b01, 0b11)[_SPREAD.bits(options)]
        )
        self._blank = bytes(blank)

    @classmethod
    @override
    def identify(cls, port: Port) -> None:
        check_identity(_IDENTITY, lambda register: port.read(register, 1)[0])

    @override
    def dump(self, port: Port) -> dict[int, int]:
        return {
            register: value
            for span in (_LOWER, _UPPER)
            for register, value in enumerate(
                port.read(span.start, len(span)), span.start
            )
        }

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        rungs = self._ladder.pick(levels)
        steps = int.from_bytes(held[_STEPS], "little")
        for shift, (_, pwm, step) in zip(_STEP_SHIFTS, rungs, strict=True):
            # Each output has two bits. A dark output keeps its step, to save a write.
            if pwm and (difference := steps >> shift & 3 ^ step):
                steps ^= difference << shift
        image = bytearray(self._blank)
        image[_CONTROL] |= awake
        image[_STEPS] = steps.to_bytes(9, "little")
        image[_PWM] = [rung.code for rung in rungs]
        return bytes(image)

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        features = _FEATURES, image[_FEATURES:]
        if image[_CONTROL] & ~held[_CONTROL] & _RUN and not any(held[_PWM]):
            # The chip may have lost power while asleep, so waking rewrites everything.
            # The LEDs stay dark until the PWM bytes, which come last.
            return [features, whole(image, _LOWER)]
        if (
            held[: _STEPS.start] != image[: _STEPS.start]
            or held[_FEATURES] != image[_FEATURES]
            or self._overlap_exceeds_budget(held, image)
        ):
            # Each byte takes effect at once, so write every decrease before any
            # increase.
            low = _lower_of(held, image)
            return [
                *plan_bursts(held, low, _LOWER),
                *([features] if held[_FEATURES] != image[_FEATURES] else []),
                *plan_bursts(low, image, _LOWER),
            ]
        if held[_STEPS] == image[_STEPS]:
            return plan_bursts(held, image, _LOWER)
        # The step registers come before the PWM registers. The first pass lowers steps
        # and writes PWM, and the second raises steps, so that no LED overshoots.
        low = image[: _STEPS.start] + _lower_steps(held, image) + image[_STEPS.stop :]
        return plan_bursts(held, low, _LOWER) + plan_bursts(low, image, _LOWER)

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        return self.verify(port, image, start=start).bursts

    @override
    def verify(self, port: Port, image: bytes, *, start: bool) -> Recovery:
        tolerated = [UnusedBitsError] if self._ignores_unused_bits else []
        if start:
            with suppress(*tolerated):
                self.identify(port)
        registers = self.dump(port)
        with suppress(*tolerated):
            check_identity(_IDENTITY, registers.__getitem__)
        for register, unused in _UNUSED_BITS.items():
            registers[register] &= ~unused
        held = bytes(registers.get(register, 0) for register in range(len(image)))
        written = {register: image[register] for register in (*_LOWER, _FEATURES)}
        return Recovery(
            self.update(held, image),
            find_differences(written, registers),
            # Only the enable bits show a power cut. Frames rewrite the steps and PWM,
            # and a test of the LEDs also rewrites the global step.
            was_reset=not any(held[_ENABLES]),
        )

    @override
    def blind_steps(self, image: bytes) -> list[Burst]:
        control = whole(image, _LOWER[:1])
        if not image[_CONTROL] & _RUN:
            return [control]
        # The chip runs only after the last write, unless it is running already.
        return [whole(image, _LOWER[1:]), (_FEATURES, image[_FEATURES:]), control]

    @override
    def touch(self, image: bytes) -> Burst:
        return _FEATURES, image[_FEATURES:]

    @override
    def milliamps(self, image: bytes) -> list[float]:
        unit = self._lowest_peak_ma * ((image[_GLOBAL] >> 1 & 15) + 1) / 255
        steps = int.from_bytes(image[_STEPS], "little")
        return [
            unit * ((steps >> shift & 3) + 1) * pwm
            for shift, pwm in zip(_STEP_SHIFTS, image[_PWM], strict=True)
        ]

    @override
    def begin_detection(self, port: Port, fault: Fault) -> None:
        port.write(_DETECTION, bytes([self._thresholds | _DETECTOR_MODES[fault]]))

    @override
    def finish_detection(self, port: Port, fault: Fault) -> set[int] | None:
        mode, *status = port.read(_DETECTION, 6)
        port.write(_DETECTION, bytes([self._thresholds]))
        mode &= ~_UNUSED_BITS[_DETECTION]
        if mode != self._thresholds | _DETECTOR_MODES[fault]:
            return None
        flags = int.from_bytes(status, "little")
        return {output for output in self.outputs if flags >> output - 1 & 1}

    @override
    def testable_outputs(self, image: bytes) -> set[int]:
        return {
            output
            for output, pwm in enumerate(image[_PWM], 1)
            if pwm >= _MIN_DETECTION_PWM
        }

    @override
    def test_groups(self, outputs: Collection[int]) -> list[Collection[int]]:
        needed_ma = self._lowest_peak_ma * _MIN_DETECTION_PWM / 255
        if needed_ma > min(self._ladder.top.milliamps, self._budget_ma) + TOLERANCE_MA:
            minimum = math.ceil(needed_ma * 100) / 100
            raise InputError("current_too_low_to_test", minimum=f"{minimum:g}")
        size = max(1, int(self._budget_ma / needed_ma))
        return list(batched(sorted(outputs), size, strict=False))

    @override
    def test_image(self, outputs: Collection[int]) -> bytes:
        pwm = min(
            _MIN_DETECTION_PWM,
            int(
                255 * (self._ladder.top.milliamps + TOLERANCE_MA) / self._lowest_peak_ma
            ),
        )
        image = bytearray(self._blank)
        image[_CONTROL] |= _RUN
        image[_GLOBAL] = _CHIP_ID | _RUN
        image[_STEPS] = bytes(9)
        image[_PWM] = [pwm * (output in outputs) for output in self.outputs]
        return bytes(image)


def _lower_steps(held: bytes, image: bytes) -> bytes:
    """Return the step registers with the lower of each output's two steps."""
    return bytes(
        min(a & 0x03, b & 0x03)
        | min(a & 0x0C, b & 0x0C)
        | min(a & 0x30, b & 0x30)
        | min(a & 0xC0, b & 0xC0)
        for a, b in zip(held[_STEPS], image[_STEPS], strict=True)
    )


def _lower_of(held: bytes, image: bytes) -> bytes:
    """Return an image in which each field has the darker of its two values."""
    low = bytearray(image)
    low[_CONTROL] &= held[_CONTROL] | ~_RUN
    gain = min(held[_GLOBAL] & 0x1E, image[_GLOBAL] & 0x1E)
    low[_GLOBAL] = _CHIP_ID | gain | held[_GLOBAL] & _RUN
    # The driver's images enable every output, so the held bits are never brighter.
    low[_ENABLES] = held[_ENABLES]
    low[_STEPS] = _lower_steps(held, image)
    low[_PWM] = bytes(map(min, held[_PWM], image[_PWM], strict=True))
    return bytes(low)
