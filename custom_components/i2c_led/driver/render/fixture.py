"""A light's LEDs, its state, and the steady levels that follow from both."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import batched
from typing import NamedTuple

type Colour = tuple[int, ...]

FULL = 255


class Kind(StrEnum):
    """Which LEDs make one pixel."""

    SINGLE = "single"
    CCT = "cct"
    RGB = "rgb"
    RGBW = "rgbw"
    RGBWW = "rgbww"

    @property
    def leds(self) -> tuple[str, ...]:
        """Return a pixel's LEDs in colour order. Beside "warm", "white" is cold."""
        return _LEDS[self]

    @property
    def has_colour(self) -> bool:
        """Return whether a pixel starts with red, green and blue."""
        return "red" in self.leds

    @property
    def has_temperature(self) -> bool:
        """Return whether a pixel ends with cold and warm white."""
        return "warm" in self.leds


_LEDS = {
    Kind.SINGLE: ("white",),
    Kind.CCT: ("white", "warm"),
    Kind.RGB: ("red", "green", "blue"),
    Kind.RGBW: ("red", "green", "blue", "white"),
    Kind.RGBWW: ("red", "green", "blue", "white", "warm"),
}
_WHITE = {Kind.SINGLE: (FULL,), Kind.RGB: (FULL,) * 3, Kind.RGBW: (0, 0, 0, FULL)}
_NEUTRAL_KELVIN = 4000
# An LED with this share of the strongest one's current is part of the hue: a tenth,
# less rounding. To keep it lit, a colour's floor rises, but not beyond half.
_PART_OF_HUE = 0.09
_HIGHEST_FLOOR = 0.5


@dataclass(frozen=True)
class LightState:
    """What a light was told to show. Off keeps the rest for the next on."""

    is_on: bool = False
    brightness: int = FULL
    # A value for each LED of a pixel, unless there is a colour temperature.
    colour: Colour = ()
    kelvin: int | None = None
    effect: str | None = None
    # Patterns: a colour for each pixel, or a bar from 0 to 100.
    pixels: tuple[Colour, ...] | None = None
    level: float | None = None
    # The bar starts at the last pixel.
    is_reversed: bool = False


class Tint(NamedTuple):
    """A pixel's levels at full brightness, and the least that they are scaled by."""

    mix: list[float]
    floor: float


@dataclass(frozen=True)
class Fixture:
    """The channels of one light, pixel after pixel, and how they respond."""

    kind: Kind
    channels: tuple[int, ...]
    dimmest: float
    gamma: float
    balance: tuple[float, ...]
    warm_kelvin: int
    cold_kelvin: int

    @property
    def pixel_count(self) -> int:
        """Return the number of pixels; more than one makes a strip."""
        return len(self.channels) // len(self.kind.leds)

    def adopt(self, state: LightState) -> LightState:
        """Return a state without what these LEDs cannot show."""
        size = len(self.kind.leds)
        if state.pixels and any(len(pixel) != size for pixel in state.pixels):
            state = replace(state, pixels=None)
        if self.kind.has_temperature and (state.kelvin or len(state.colour) != size):
            kelvin = max(self.warm_kelvin, state.kelvin or _NEUTRAL_KELVIN)
            return replace(state, colour=(), kelvin=min(self.cold_kelvin, kelvin))
        colour = state.colour if len(state.colour) == size else _WHITE[self.kind]
        return replace(state, colour=colour, kelvin=None)

    def steady(self, state: LightState) -> list[float]:
        """Return the level of each channel, without any effect."""
        if not state.is_on:
            return [0.0] * len(self.channels)
        return self.pattern(state, state.brightness, self.tint_of(state))

    def pattern(self, state: LightState, brightness: float, tint: Tint) -> list[float]:
        """Return the levels of a state's pixels, or else of its bar in a tint."""
        count = self.pixel_count
        if state.pixels is not None:
            mixed = [level for pixel in state.pixels for level in self.mix(pixel)]
            size = len(self.channels)
            return self.dim_each([*mixed, *[0.0] * size][:size], brightness)
        if state.level is None:
            return self.shine(tint, [brightness]) * count
        filled = round(state.level * count / 100, 6)
        bar = [brightness * min(1, filled - pixel) for pixel in range(count)]
        return self.shine(tint, bar[::-1] if state.is_reversed else bar)

    def tint_of(self, state: LightState) -> Tint:
        """Return the tint of a state's colour or colour temperature."""
        kelvin = state.kelvin
        return self.tint(self._mix_white(kelvin) if kelvin else self.mix(state.colour))

    def tint(self, mix: list[float]) -> Tint:
        """Return a mix with the floor at which it still has its hue."""
        if not (peak := max(mix)):
            return Tint(mix, 0)
        weakest = min(level for level in mix if level >= peak * _PART_OF_HUE)
        raised = min(self.dimmest * peak / weakest, _HIGHEST_FLOOR)
        return Tint(mix, max(self.dimmest, raised) / peak)

    def mix(self, colour: Sequence[float]) -> list[float]:
        """Return a colour's levels at full brightness."""
        return [
            (value / FULL) ** self.gamma * balance
            for value, balance in zip(colour, self.balance, strict=True)
        ]

    def gain(self, brightness: float) -> float:
        """Return the share of full output. Brightness 1 is the dimmest light."""
        if brightness <= 1:
            return self.dimmest if brightness > 0 else 0
        share: float = ((brightness - 1) / (FULL - 1)) ** self.gamma
        return self.dimmest + (1 - self.dimmest) * share

    def shine(self, tint: Tint, brightnesses: Iterable[float]) -> list[float]:
        """Return the levels of pixels of one tint, each at its own brightness."""
        mix, floor = tint
        scales = [gain and max(gain, floor) for gain in map(self.gain, brightnesses)]
        return [level * scale for scale in scales for level in mix]

    def dim(self, mix: list[float], brightness: float) -> list[float]:
        """Return one pixel's levels."""
        return self.shine(self.tint(mix), [brightness])

    def dim_each(self, mixes: list[float], brightness: float) -> list[float]:
        """Return the levels of pixels that each have their own mix."""
        pixels = batched(mixes, len(self.kind.leds), strict=True)
        return [level for mix in pixels for level in self.dim(list(mix), brightness)]

    def lift(self, levels: list[float]) -> list[float]:
        """Return levels in which no lit pixel is below the dimmest light."""
        lifted: list[float] = []
        for pixel in batched(levels, len(self.kind.leds), strict=True):
            peak = max(pixel)
            is_faint = 0 < peak < self.dimmest
            lifted += [x * self.dimmest / peak for x in pixel] if is_faint else pixel
        return lifted

    def _mix_white(self, kelvin: int) -> list[float]:
        # Light adds up in mireds. A constant sum keeps the brightness level.
        coldest, warmest = 1 / self.cold_kelvin, 1 / self.warm_kelvin
        warm = (1 / kelvin - coldest) / (warmest - coldest)
        *colours, cold_balance, warm_balance = self.balance
        return [*[0.0] * len(colours), (1 - warm) * cold_balance, warm * warm_balance]
