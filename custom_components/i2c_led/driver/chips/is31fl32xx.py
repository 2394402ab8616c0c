"""The IS31FL32xx family and the AiP33236: write-only PWM outputs with a latch.

PWM and control registers take effect only when the latch register is written.
"""

from collections.abc import Mapping
from typing import ClassVar, override

from ..bus.bursts import Burst, join_bursts, plan_bursts, whole
from ..bus.port import Port
from .base import FULL_SCALE_MA, MAX_CURRENT_MA, REXT_OHM, Options, PowerRating, Setting
from .ladder import LadderChip, pwm_rungs

_RUN = 0x00
_RATED_MA = 38

_PWM_FREQUENCY = Setting("pwm_frequency", "22khz", ("3khz", "22khz"))
# Only models whose name ends in A have a frequency register. "fixed" leaves it alone.
_OPTIONAL_FREQUENCY = Setting("pwm_frequency", "fixed", ("3khz", "22khz", "fixed"))


class Is31fl32xx(LadderChip):
    """The driver for the family. Each subclass gives its model's register addresses."""

    manufacturer = "Lumissil"
    addresses: ClassVar[tuple[int, ...]] = (0x3C, 0x3D, 0x3E, 0x3F)
    has_shutdown_pin = True

    pwm: ClassVar[range]
    latch: ClassVar[int]
    controls: ClassVar[range]
    # The values of a control register, and the share of full scale that each gives.
    steps: ClassVar[Mapping[int, float]] = {1: 1, 3: 1 / 2, 5: 1 / 3, 7: 1 / 4}
    # The register that turns all outputs off. The PWM frequency's register follows it.
    all_off: ClassVar[int | None] = 0x4A

    def __init__(self, options: Options) -> None:
        """Work out the currents from REXT, or from the board's full scale."""
        full_ma = options[MAX_CURRENT_MA]
        scale_ma = options.get(FULL_SCALE_MA) or 76_000 / options[REXT_OHM]
        self._peaks = {step: scale_ma * share for step, share in self.steps.items()}
        self._init_ladder(pwm_rungs(self._peaks, full_ma, _RATED_MA), full_ma, options)

        self._pwm = slice(self.pwm.start, self.pwm.stop)
        self._controls = slice(self.controls.start, self.controls.stop)
        self._has_steps = len(self.steps) > 1
        # If the latch register follows the PWM registers, one burst writes both.
        is_adjacent = self.latch == self.pwm.stop
        self._latched = range(self.pwm.start, self.pwm.stop + is_adjacent)
        self._separate_latch: list[Burst] = (
            [] if is_adjacent else [(self.latch, b"\x00")]
        )

        blank = bytearray(max(self.latch + 1, self.controls.stop))
        blank[self._controls] = [self._ladder.top.step] * len(self.controls)
        self._blank = bytes(blank)
        self._global_writes: list[Burst] = []
        if self.all_off:
            is_fixed = options[_PWM_FREQUENCY.key] == "fixed"
            frequency = [] if is_fixed else [_PWM_FREQUENCY.bits(options)]
            self._global_writes.append((self.all_off, bytes([0, *frequency])))

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        rungs = self._ladder.pick(levels)
        image = bytearray(self._blank)
        image[_RUN] = awake
        image[self._pwm] = [rung.code for rung in rungs]
        if self._has_steps:
            # A dark output keeps its step, which saves a write.
            image[self._controls] = [
                step if pwm else kept
                for (_, pwm, step), kept in zip(
                    rungs, held[self._controls], strict=True
                )
            ]
        return bytes(image)

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        if image[_RUN] and not held[_RUN]:
            return self._wake(image)
        bursts = plan_bursts(held, image, self.controls)
        if bursts or held[self._pwm] != image[self._pwm]:
            # Make the latch register differ, so that the planned bursts include it.
            unlatched = bytearray(held)
            unlatched[self.latch] = 1
            bursts += plan_bursts(bytes(unlatched), image, self._latched)
            bursts += self._separate_latch
        return bursts + plan_bursts(held, image, range(_RUN + 1))

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        return self._write_all(image)

    def _write_all(self, image: bytes) -> list[Burst]:
        # The "all off" and run registers go last. Until the latch is written, clearing
        # them could light whatever the chip held before.
        return [
            whole(image, self.controls),
            whole(image, self._latched),
            *self._separate_latch,
            *self._global_writes,
            (_RUN, image[:1]),
        ]

    @override
    def blind_steps(self, image: bytes) -> list[Burst]:
        return self._write_all(image) if image[_RUN] else [(_RUN, image[:1])]

    @override
    def touch(self, image: bytes) -> Burst:
        return whole(image, self.pwm[:1])

    @override
    def milliamps(self, image: bytes) -> list[float]:
        steps = image[self._controls]
        return [
            self._peaks[steps[index * self._has_steps]] * pwm / 255
            for index, pwm in enumerate(image[self._pwm])
        ]

    def _wake(self, image: bytes) -> list[Burst]:
        """Return writes for every register, as the chip may have lost power asleep."""
        return join_bursts(
            [
                whole(image, self.controls),
                *self._global_writes,
                (_RUN, image[:1]),
                whole(image, self.pwm),
                (self.latch, b"\x00"),
            ]
        )


class Is31fl3236(Is31fl32xx):
    """IS31FL3236, IS31FL3236A and SN3236."""

    name = "IS31FL3236"
    other_names: ClassVar[tuple[str, ...]] = ("IS31FL3236A", "SN3236")
    outputs = range(1, 37)
    currents = {REXT_OHM: 3300, MAX_CURRENT_MA: 20}
    settings = (_OPTIONAL_FREQUENCY,)
    pwm = range(0x01, 0x25)
    latch = 0x25
    controls = range(0x26, 0x4A)


class Aip33236(Is31fl3236):
    """AiP33236, which has the IS31FL3236A's registers."""

    name = "AiP33236"
    other_names = ()
    manufacturer = "Wuxi I-CORE"
    power_rating = PowerRating(milliwatts=1200, own_ma=20)
    settings = (_PWM_FREQUENCY,)


class Is31fl3235(Is31fl32xx):
    """IS31FL3235 and IS31FL3235A."""

    name = "IS31FL3235"
    other_names = ("IS31FL3235A",)
    outputs = range(1, 29)
    # The default is the most that any board can give, so an unknown board is never
    # overdriven.
    currents = {FULL_SCALE_MA: _RATED_MA, MAX_CURRENT_MA: 20}
    settings = (_OPTIONAL_FREQUENCY,)
    pwm = range(0x05, 0x21)
    latch = 0x25
    controls = range(0x2A, 0x46)


class Is31fl3218(Is31fl32xx):
    """IS31FL3218 and SN3218, as on the PiGlow."""

    name = "IS31FL3218"
    other_names = ("SN3218", "PiGlow")
    addresses = (0x54,)
    # An EEPROM could be at this address, and even a probe may damage its data.
    is_safe_to_probe = False
    outputs = range(1, 19)
    currents = Is31fl3235.currents
    pwm = range(0x01, 0x13)
    latch = 0x16
    controls = range(0x13, 0x16)
    steps = {0x3F: 1}  # Six enable bits to a register, and no current steps.
    all_off = None
