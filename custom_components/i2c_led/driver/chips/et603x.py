"""ET6037Y and ET6034A: write-only outputs with 128 currents each, and no PWM."""

from typing import ClassVar, override

from ..bus.bursts import Burst, join_bursts, plan_bursts, whole
from ..bus.port import Port
from .base import MAX_CURRENT_MA, REXT_OHM, Options, Setting
from .ladder import LadderChip, Rung

_SHUTDOWN = 0x00
_ENABLES = 0x01
_ALL_ENABLED = 0x3F
# The current of each code, in % of the current that REXT sets.
_PERCENT = [code if code <= 0x40 else 2 * code - 64 for code in range(128)]

_LOW_SUPPLY = Setting("low_supply", default=False)
_LOW_SUPPLY_MA = 30


class Et603x(LadderChip):
    """The driver for both models.

    An enable bit covers a group of outputs, so a single output is turned off by code 0.
    """

    manufacturer = "ETEK"
    addresses: ClassVar[tuple[int, ...]] = (0x23, 0x25, 0x26, 0x27)
    currents = {REXT_OHM: 1240, MAX_CURRENT_MA: 20}
    needs_dark_first = True

    # The ranges of the outputs' current registers. No transfer crosses a gap.
    codes: ClassVar[tuple[range, ...]]
    gain: ClassVar[float]
    rated_ma: ClassVar[float]

    def __init__(self, options: Options) -> None:
        """Build the ladder from the codes within the LEDs' and the chip's ratings."""
        self._percent_ma: float = 1240 / options[REXT_OHM] * self.gain / 100
        rated_ma = _LOW_SUPPLY_MA if options.get(_LOW_SUPPLY.key) else self.rated_ma
        self._init_ladder(
            (Rung(_PERCENT[code] * self._percent_ma, code) for code in range(1, 128)),
            min(options[MAX_CURRENT_MA], rated_ma),
            options,
        )
        self._registers = [register for span in self.codes for register in span]
        self._blank = b"\x01" + bytes(self._registers[-1])

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        image = bytearray(len(held))
        image[_SHUTDOWN] = not awake
        image[_ENABLES] = _ALL_ENABLED * awake
        rungs = self._ladder.pick(levels)
        for register, rung in zip(self._registers, rungs, strict=True):
            image[register] = rung.code
        return bytes(image)

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        if held[_SHUTDOWN] != image[_SHUTDOWN]:
            return self._write_all(image)
        if self._overlap_exceeds_budget(held, image):
            # Lower the currents that fall before raising the others.
            low = bytes(map(min, held, image, strict=True))
            return self._write_changes(held, low) + self._write_changes(low, image)
        return self._write_changes(held, image)

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        return self._write_all(image)

    @override
    def blind_steps(self, image: bytes) -> list[Burst]:
        return self._write_all(image)

    @override
    def touch(self, image: bytes) -> Burst:
        return whole(image, self.codes[0][:1])

    @override
    def milliamps(self, image: bytes) -> list[float]:
        return [_PERCENT[image[r]] * self._percent_ma for r in self._registers]

    def _write_changes(self, held: bytes, image: bytes) -> list[Burst]:
        return [b for span in self.codes for b in plan_bursts(held, image, span)]

    def _write_all(self, image: bytes) -> list[Burst]:
        codes = [whole(image, span) for span in self.codes]
        shutdown, enables = (_SHUTDOWN, image[:1]), (_ENABLES, image[1:2])
        if image[_SHUTDOWN]:
            # The datasheet wants the enables cleared before a shutdown.
            return join_bursts([enables, *codes, shutdown])
        # A chip in shutdown may ignore the codes, or keep old ones. So the codes are
        # sent both before and after waking it.
        return join_bursts([*codes, shutdown, *codes, enables])


class Et6037y(Et603x):
    """ET6037Y."""

    name = "ET6037Y"
    outputs = range(18)
    settings = (_LOW_SUPPLY,)
    codes = (range(0x02, 0x14),)
    gain = 12.625
    rated_ma = 45


class Et6034a(Et603x):
    """ET6034A."""

    name = "ET6034A"
    # The datasheet's table gives 0x23 as the first address, and its protocol text 0x33.
    # 0x33 is not probed, since memory modules take write-protect commands near there.
    unprobed_addresses = (0x33,)
    addresses = (*Et603x.addresses, *unprobed_addresses)
    outputs = range(16)
    rgb_groups = (0, 3, 10, 13)
    codes = (range(0x02, 0x0A), range(0x0C, 0x14))
    gain = 12.5
    rated_ma = 40
