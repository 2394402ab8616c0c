"""A light's LEDs, its state, and the steady levels that follow from both."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import batched, repeat
import math
from typing import NamedTuple

from .mixing import (
    ACCEPTED_KELVINS,
    HIGHEST_SHARED_FLOOR,
    OFFERED_KELVINS,
    hue_floor,
    line_from,
    tinted_white,
    two_whites,
)

type Colour = tuple[int, ...]

FULL = 255
NORMAL_SPEED = 100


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


@dataclass(frozen=True)
class LightState:
    """What a light was told to show. Off keeps the rest for the next on."""

    is_on: bool = False
    brightness: int = FULL
    # A value for each LED of a pixel. Tunable whites need none beside a temperature.
    colour: Colour = ()
    kelvin: int | None = None
    effect: str | None = None
    # Patterns: a colour for each pixel, or a bar from 0 to 100.
    pixels: tuple[Colour, ...] | None = None
    level: float | None = None
    # The bar starts at the last pixel.
    is_reversed: bool = False
    # So many pixels at each end of the bar keep this share of the brightness, in %.
    end_glow: float = 0
    end_pixels: int = 1
    # Of effects, in %.
    speed: int = NORMAL_SPEED


class Tint(NamedTuple):
    """A pixel's levels at full brightness, and the least that they are scaled by."""

    mix: list[float]
    floor: float


@dataclass(frozen=True)
class Fixture:
    """The channels of one light, pixel after pixel, and how they respond."""

    kind: Kind
    channels: tuple[int, ...]
    # The level at brightness 1: the user's minimum, or else the chip's lowest.
    dimmest: float
    gamma: float
    balance: tuple[float, ...]
    warm_kelvin: int
    cold_kelvin: int
    # The chip's lowest level, if that is below `dimmest`.
    resolution: float = 1
    # The most that a pixel's levels add up to.
    max_output: float = math.inf
    # The temperature of the white LED of an RGBW pixel, if it is known.
    white_kelvin: int | None = None
    # The single-colour lights that a pixel is made of, if it is.
    singles: tuple[Fixture, ...] = ()
    # Within a joined strip: the pixels before these, and after them.
    before: int = 0
    after: int = 0

    @property
    def pixel_count(self) -> int:
        """Return the number of pixels; more than one makes a strip."""
        return len(self.channels) // len(self.kind.leds)

    @property
    def runs(self) -> tuple[Fixture, ...]:
        """Return the stretches of pixels that each respond in one way."""
        return (self,)

    @property
    def kelvin_range(self) -> tuple[int, int]:
        """Return the warmest and the coldest white that it offers."""
        if self.kind.has_temperature:
            return self.warm_kelvin, self.cold_kelvin
        whites = [*OFFERED_KELVINS, *filter(None, (x.white_kelvin for x in self.runs))]
        return min(whites), max(whites)

    def adopt(self, state: LightState) -> LightState:
        """Return a state without what these LEDs cannot show."""
        size, kelvin = len(self.kind.leds), state.kelvin
        if state.pixels and any(len(pixel) != size for pixel in state.pixels):
            state = replace(state, pixels=None)
        if self.kind.has_temperature and (kelvin or len(state.colour) != size):
            kelvin = max(self.warm_kelvin, kelvin or _NEUTRAL_KELVIN)
            return replace(state, colour=(), kelvin=min(self.cold_kelvin, kelvin))
        if len(state.colour) != size:
            return replace(state, colour=_WHITE[self.kind], kelvin=None)
        if kelvin and self.kind.has_colour:
            warmest, coldest = ACCEPTED_KELVINS
            return replace(state, kelvin=min(coldest, max(warmest, kelvin)))
        return replace(state, kelvin=None)

    def steady(self, state: LightState) -> list[float]:
        """Return the level of each channel, without any effect."""
        if not state.is_on:
            return [0.0] * len(self.channels)
        return self.pattern(state, state.brightness, self.tint_of(state))

    def pattern(self, state: LightState, brightness: float, tint: Tint) -> list[float]:
        """Return the levels of a state's pixels, or else of its bar in a tint."""
        count = self.pixel_count
        if state.pixels is not None:
            own = state.pixels[self.before : self.before + count]
            mixed = [level for pixel in own for level in self.mix(pixel)]
            mixed += [0.0] * (len(self.channels) - len(mixed))
            return self.dim_each(mixed, brightness)
        if state.level is None:
            return self.shine(tint, [brightness]) * count
        last = self.before + count + self.after - 1
        filled = round(state.level * (last + 1) / 100, 6)
        bar = []
        for pixel in range(self.before, self.before + count):
            share = min(1, filled - (last - pixel if state.is_reversed else pixel))
            if state.end_glow and min(pixel, last - pixel) < state.end_pixels:
                share = max(share, state.end_glow / 100)
            bar.append(brightness * share)
        return self.shine(tint, bar)

    def tint_of(self, state: LightState) -> Tint:
        """Return the tint of a state's colour or colour temperature."""
        if state.kelvin and self.kind.has_temperature:
            shares = two_whites(state.kelvin, self.warm_kelvin, self.cold_kelvin)
            shares[:0] = [0.0] * (len(self.balance) - 2)
        elif state.kelvin and self.white_kelvin:
            shares = tinted_white(state.kelvin, self.white_kelvin)
        else:
            return self.tint(self.mix(state.colour))
        mix = self._limit([a * b for a, b in zip(shares, self.balance, strict=True)])
        # A temperature's LEDs share the output of one, which no minimum may raise.
        highest = max(HIGHEST_SHARED_FLOOR, self.dimmest / sum(mix))
        floor = min(self.tint(mix).floor, highest, 1)
        return Tint(mix, max(floor, self._resolution / max(mix)))

    def tint(self, mix: list[float]) -> Tint:
        """Return a mix with the floor at which it still has its hue."""
        if not any(mix):
            return Tint(mix, 0)
        steps = [x.resolution for x in self.singles] or repeat(self._resolution)
        for_hue = hue_floor(mix, steps, 3 if self.kind.has_colour else 0)
        return Tint(mix, max(self.floor_of(mix), for_hue))

    def floor_of(self, mix: Sequence[float]) -> float:
        """Return the scale that takes a lit mix to the minimum, within every cap."""
        peak = max(mix)
        floor = self.dimmest / peak
        if self._highest_minimum == self._resolution:
            return floor
        shares = [level / cap for level, cap in zip(mix, self.balance, strict=True)]
        strongest, total = max(shares), sum(mix)
        for single, share, cap in zip(self.singles, shares, self.balance, strict=False):
            floor = max(floor, single.dimmest / cap * share / strongest**2)
        limit = self.max_output / total
        highest = max(limit * HIGHEST_SHARED_FLOOR, min(limit, self.dimmest / total))
        return max(min(floor, 1 / strongest, highest), self._resolution / peak)

    def mix(self, colour: Sequence[float]) -> list[float]:
        """Return a colour's levels at full brightness."""
        gamma, balance = self.gamma, self.balance
        # A rainbow asks for each pixel of each frame, and a strict zip is slower.
        mix = [(colour[led] / FULL) ** gamma * cap for led, cap in enumerate(balance)]
        return mix if self.max_output == math.inf else self._limit(mix)

    def gain(self, brightness: float) -> float:
        """Return the share of full output. Brightness 1 is the dimmest light."""
        if brightness <= 1:
            return self.dimmest if brightness > 0 else 0
        share: float = ((brightness - 1) / (FULL - 1)) ** self.gamma
        return self.dimmest + (1 - self.dimmest) * share

    def rise_from(self, floor: float) -> tuple[float, float]:
        """Return a base and a slope: a mix is scaled by no less than that of the gain.

        A user's minimum shapes the whole slider; a chip's resolution only its start.
        """
        is_whole = self._highest_minimum > self._resolution
        return line_from(floor, self.dimmest, 1 if is_whole else min(1, 2 * floor))

    def shine(self, tint: Tint, brightnesses: Iterable[float]) -> list[float]:
        """Return the levels of pixels of one tint, each at its own brightness."""
        mix, floor = tint
        scales: Iterable[float] = map(self.gain, brightnesses)
        if floor > self.dimmest:
            base, slope = self.rise_from(floor)
            scales = [gain and max(gain, base + slope * gain) for gain in scales]
        return [level * scale for scale in scales for level in mix]

    def dim(self, mix: list[float], brightness: float) -> list[float]:
        """Return one pixel's levels."""
        return self.shine(self.tint(mix), [brightness])

    def dim_each(self, mixes: list[float], brightness: float) -> list[float]:
        """Return the levels of pixels that each have their own mix."""
        pixels = list(batched(mixes, len(self.kind.leds), strict=True))
        dimmed = {mix: self.dim(list(mix), brightness) for mix in set(pixels)}
        return [level for mix in pixels for level in dimmed[mix]]

    def lift(self, levels: list[float]) -> list[float]:
        """Return levels in which no lit pixel is below the dimmest light."""
        lifted: list[float] = []
        for pixel in batched(levels, len(self.kind.leds), strict=True):
            if 0 < max(pixel) < self._highest_minimum:
                scale = max(1, self.floor_of(pixel))
                lifted += [level * scale for level in pixel]
            else:
                lifted += pixel
        return lifted

    @cached_property
    def _resolution(self) -> float:
        return min(self.resolution, self.dimmest)

    @cached_property
    def _highest_minimum(self) -> float:
        return max(fixture.dimmest for fixture in (self, *self.singles))

    def _limit(self, mix: list[float]) -> list[float]:
        if (total := sum(mix)) <= self.max_output:
            return mix
        return [level * self.max_output / total for level in mix]
