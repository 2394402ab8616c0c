"""ET6935: 16 grids of 8 LEDs, each on or off, at one current for all."""

from collections.abc import Iterable
from itertools import compress
from operator import and_, or_
from typing import override

from ..bus.bursts import Burst, plan_bursts, whole
from ..bus.port import Port
from ..display.panel import BRIGHTNESS_CHANNEL, SEGMENTS, led_channel
from ..errors import InputError
from .base import MAX_CURRENT_MA, SCANNED_GRIDS, Chip, Limit, Options, PowerRating

_DATA = range(0x10)
_CURRENT = 0x10
_SCAN = 0x11
_STATE = 0x12

_SHUT_DOWN = 0x00
_AWAKE = 0x01
_SHOWING = 0x03
_STEP_MA = 7.5


class Et6935(Chip):
    """The ET6935 display driver.

    The chip powers up at its full 120 mA, so the mode registers (current and scanned
    grids) are always written before the display is switched on.
    """

    name = "ET6935"
    manufacturer = "ETEK"
    addresses = (0x42,)
    outputs = range(1, 17)
    currents = {MAX_CURRENT_MA: 30}
    power_rating = PowerRating(milliwatts=640, own_ma=2)
    is_display = True
    needs_dark_first = True
    content_registers = _DATA

    def __init__(self, options: Options) -> None:
        """Allow only the current steps within the segments' peak current."""
        self._steps = min(16, int(options[MAX_CURRENT_MA] / _STEP_MA))
        if not self._steps:
            raise InputError("current_below_step", minimum=_STEP_MA)
        self._grids: int = options[SCANNED_GRIDS]
        self._budget_ma, self._limit = self.budget_for(options)
        if self._budget_ma < SEGMENTS * _STEP_MA:
            raise InputError("budget_too_low", minimum=f"{SEGMENTS * _STEP_MA:g}")
        self.channels = BRIGHTNESS_CHANNEL + 1
        self.dimmest = 1 / self._steps

    @override
    def channels_of(self, outputs: Iterable[int]) -> tuple[int, ...]:
        channels: list[int] = []
        for grid in outputs:
            if grid > self._grids:
                raise InputError("out_of_range", value=grid, first=1, last=self._grids)
            channels += range(led_channel(grid, 1), led_channel(grid + 1, 1))
        return tuple(channels)

    @override
    def blank_image(self) -> bytes:
        return bytes(len(_DATA)) + bytes([0, self._grids - 1, _SHUT_DOWN])

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        if not awake:
            return self.blank_image()
        image = bytearray(self.blank_image())
        for led in compress(range(BRIGHTNESS_CHANNEL), levels):
            image[led // SEGMENTS] |= 1 << led % SEGMENTS
            # Scan more grids if an LED beyond them is lit, as the wiring guide does.
            image[_SCAN] = max(image[_SCAN], led // SEGMENTS)
        step = min(self._wanted_step(levels), self._step_within_budget(image))
        image[_CURRENT] = max(step - 1, 0)
        image[_STATE] = _SHOWING
        return bytes(image)

    @override
    def limited_by(self, levels: list[float]) -> Limit | None:
        image = self.encode(levels, b"", awake=True)
        return self._limit if image[_CURRENT] + 1 < self._wanted_step(levels) else None

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        if held[_STATE] != image[_STATE]:
            return self._start(image)
        # Write the data while the lower of the two currents is set. If the old and the
        # new LEDs together would exceed the budget, turn the old LEDs off first.
        step, low = min(held[_CURRENT], image[_CURRENT]) + 1, held
        if self._step_within_budget(bytes(map(or_, held, image, strict=True))) < step:
            low = bytes(map(and_, held, image, strict=True))
        data = plan_bursts(held, low, _DATA) + plan_bursts(low, image, _DATA)
        mode = [
            burst for burst in _mode_writes(image) if burst not in _mode_writes(held)
        ]
        return mode + data if image[_CURRENT] < held[_CURRENT] else data + mode

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        if start or image[_STATE] == _SHUT_DOWN:
            return self._start(image)
        # The start-up sequence would blank a running display. This order is safe
        # whether or not a chip that has lost power accepts writes before it is woken.
        return [*_switch_on(image), whole(image, _DATA)]

    @override
    def take_over(self, image: bytes) -> list[Burst]:
        # Every LED may be lit, so replace the data at a current that is safe for that.
        safe = int(self._budget_ma / (SEGMENTS * _STEP_MA)) - 1
        if image[_CURRENT] <= safe:
            return []
        lowered = bytearray(image)
        lowered[_CURRENT] = safe
        return [*_mode_writes(bytes(lowered)), whole(image, _DATA)]

    @override
    def blind_steps(self, image: bytes) -> list[Burst]:
        if image[_STATE] == _SHUT_DOWN:
            # The data is cleared too, or the next start would show it for a moment.
            return [(_STATE, bytes([_AWAKE])), whole(image, _DATA), *self._start(image)]
        return [*_switch_on(image), whole(image, _DATA)]

    @override
    def touch(self, image: bytes) -> Burst:
        # Never write _SHOWING here: after a power cut it would light the LEDs at 120
        # mA.
        register = _STATE if image[_STATE] == _SHUT_DOWN else _SCAN
        return register, image[register : register + 1]

    @override
    def milliamps(self, image: bytes) -> list[float]:
        led_ma = (image[_CURRENT] + 1) * _STEP_MA / (image[_SCAN] + 1)
        return [image[grid].bit_count() * led_ma for grid in _DATA]

    def _wanted_step(self, levels: list[float]) -> int:
        return min(self._steps, int(levels[BRIGHTNESS_CHANNEL] * self._steps + 0.5))

    def _step_within_budget(self, image: bytes | bytearray) -> int:
        """Return the highest current step at which an image fits the budget."""
        lit = int.from_bytes(image[: _DATA.stop]).bit_count()
        return int(self._budget_ma * self._grids / (max(lit, 1) * _STEP_MA))

    def _start(self, image: bytes) -> list[Burst]:
        if image[_STATE] == _SHUT_DOWN:
            return [(_STATE, bytes([_SHUT_DOWN]))]
        # This is the start-up sequence of the datasheet.
        return [(_STATE, bytes([_AWAKE])), whole(image, _DATA), *_switch_on(image)]


def _mode_writes(image: bytes) -> list[Burst]:
    # Each register gets its own transfer, because nothing confirms that the address
    # auto-increments into these registers.
    return [(r, image[r : r + 1]) for r in (_CURRENT, _SCAN)]


def _switch_on(image: bytes) -> list[Burst]:
    # The mode is sent twice, in case a chip that had lost power ignored the first
    # write.
    return [*_mode_writes(image), (_STATE, bytes([_SHOWING])), *_mode_writes(image)]
