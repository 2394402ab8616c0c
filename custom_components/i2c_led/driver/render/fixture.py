"""A light's LEDs (`Fixture`), its state, and the steady levels that both give.

A colour becomes levels in two steps. Gamma and white balance turn the colour into a
mix: one pixel's levels at full brightness. The mix is then scaled by the gain, which
the brightness sets. A mix's floor is its smallest scale, which keeps a dim colour lit
and in its hue.

The arithmetic is at the end of the file. In a colour temperature, the LEDs' shares add
up to 1, so that all temperatures are equally bright.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import batched, repeat
import math
from typing import NamedTuple

from .walk import Glow, Walk

type Colour = tuple[int, ...]

FULL = 255
NORMAL_SPEED = 100

# A colour light without tunable whites offers the first range to Home Assistant, and
# accepts any temperature in the second.
OFFERED_KELVINS = 2000, 6500
ACCEPTED_KELVINS = 1000, 40_000

# Wien's law: the second radiation constant over each colour's wavelength, in kelvin.
_RED_GREEN_BLUE = [14_388_000 / nanometres for nanometres in (625, 530, 455)]
# Balanced red, green and blue at equal levels make this temperature, in kelvin.
_DAYLIGHT = 6500
# The shares of red, green and blue in the luminance of daylight. A white LED is assumed
# to be as bright as all three together.
_LUMINANCES = 0.3, 0.6, 0.1


class Kind(StrEnum):
    """Which LEDs make one pixel."""

    SINGLE = "single"
    CCT = "cct"
    RGB = "rgb"
    RGBW = "rgbw"
    RGBWW = "rgbww"

    @property
    def leds(self) -> tuple[str, ...]:
        """Return a pixel's LEDs in order. With a "warm" LED, "white" is cold white."""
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
    """What a light was told to show. Turning off keeps the other fields."""

    is_on: bool = False
    brightness: int = FULL
    # A value from 0 to 255 for each LED of a pixel. It is empty while a light with
    # tunable whites shows `kelvin`.
    colour: Colour = ()
    kelvin: int | None = None
    effect: str | None = None
    # A pattern is either `pixels`, a colour for each pixel, or `level`, a bar that
    # fills 0 to 100 % of the strip.
    pixels: tuple[Colour, ...] | None = None
    level: float | None = None
    # Whether the bar starts at the last pixel.
    is_reversed: bool = False
    # Under a bar, `end_pixels` pixels at each end of the strip keep at least `end_glow`
    # % of the brightness.
    end_glow: float = 0
    end_pixels: int = 1
    # The speed of effects, in %.
    speed: int = NORMAL_SPEED
    # A strip's latest walk and glow. `effect` says whether either of them shows.
    walk: Walk | None = None
    glow: Glow | None = None


class Tint(NamedTuple):
    """A colour, ready to dim: its levels at full brightness and its smallest scale."""

    mix: list[float]
    floor: float


@dataclass(frozen=True)
class Fixture:
    """A light's channels, pixel after pixel, and how a state maps to their levels."""

    kind: Kind
    channels: tuple[int, ...]
    # The level at brightness 1: the user's minimum, or else the chip's lowest.
    dimmest: float
    gamma: float
    # White balance: the highest level of each LED of a pixel.
    balance: tuple[float, ...]
    warm_kelvin: int
    cold_kelvin: int
    # The lowest level that the chip can make. A value above `dimmest` is ignored.
    resolution: float = 1
    # The limit on the sum of a pixel's levels.
    max_output: float = math.inf
    # The temperature of the white LED of an RGBW pixel, if it is known.
    white_kelvin: int | None = None
    # In a join that makes pixels from single-colour lights: the light of each LED.
    singles: tuple[Fixture, ...] = ()
    # In a run of a joined strip: how many pixels come before the run, and after it.
    before: int = 0
    after: int = 0

    @property
    def pixel_count(self) -> int:
        """Return the number of pixels; more than one makes a strip."""
        return len(self.channels) // len(self.kind.leds)

    @property
    def runs(self) -> tuple[Fixture, ...]:
        """Return the runs: stretches of pixels with the same gamma, balance and limits.

        A plain light is a single run. A joined strip can have several.
        """
        return (self,)

    @property
    def kelvin_range(self) -> tuple[int, int]:
        """Return the warmest and the coldest temperature that the light offers."""
        if self.kind.has_temperature:
            return self.warm_kelvin, self.cold_kelvin
        whites = [
            *OFFERED_KELVINS,
            *filter(None, (each.white_kelvin for each in self.runs)),
        ]
        return min(whites), max(whites)

    def valid_state(self, state: LightState) -> LightState:
        """Return the state, with a colour and pixels that are valid for this light."""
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
        """Return the levels of a state's pixels, bar or plain colour.

        A bar and a plain colour are shown in `tint`, which may differ from the state's
        colour during a fade.
        """
        count = self.pixel_count
        if state.pixels is not None:
            own_pixels = state.pixels[self.before : self.before + count]
            mixed = [level for pixel in own_pixels for level in self.mix(pixel)]
            mixed += [0.0] * (len(self.channels) - len(mixed))
            return self.dim_each(mixed, brightness)
        if state.level is None:
            return self.dim_tint(tint, [brightness]) * count
        last = self.before + count + self.after - 1
        filled = round(state.level * (last + 1) / 100, 6)
        bar = []
        for pixel in range(self.before, self.before + count):
            share = min(1, filled - (last - pixel if state.is_reversed else pixel))
            if state.end_glow and min(pixel, last - pixel) < state.end_pixels:
                share = max(share, state.end_glow / 100)
            bar.append(brightness * share)
        return self.dim_tint(tint, bar)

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
        # The LEDs of a temperature together give the output of one LED. A high minimum
        # brightness must not raise that total, so the floor is capped.
        highest = max(HIGHEST_SHARED_FLOOR, self.dimmest / sum(mix))
        floor = min(self.tint(mix).floor, highest, 1)
        return Tint(mix, max(floor, self._resolution / max(mix)))

    def tint(self, mix: list[float]) -> Tint:
        """Return a mix with its floor, which keeps the minimum and the hue."""
        if not any(mix):
            return Tint(mix, 0)
        steps = [each.resolution for each in self.singles] or repeat(self._resolution)
        for_hue = hue_floor(mix, steps, 3 if self.kind.has_colour else 0)
        return Tint(mix, max(self.floor_of(mix), for_hue))

    def floor_of(self, mix: Sequence[float]) -> float:
        """Return the scale that dims a mix to the light's minimum brightness.

        The mix must not be black. The result keeps within the white balance and
        `max_output`, but is never so small that the chip shows nothing.
        """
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
        # A rainbow calls this for each pixel of each frame, and a strict zip is slower.
        mix = [(colour[led] / FULL) ** gamma * cap for led, cap in enumerate(balance)]
        return mix if self.max_output == math.inf else self._limit(mix)

    def gain(self, brightness: float) -> float:
        """Return the factor, from 0 to 1, by which a brightness scales a mix."""
        if brightness <= 1:
            return self.dimmest if brightness > 0 else 0
        share: float = ((brightness - 1) / (FULL - 1)) ** self.gamma
        return self.dimmest + (1 - self.dimmest) * share

    def floor_line(self, floor: float) -> tuple[float, float]:
        """Return `(base, slope)` for dimming a mix that has this floor.

        The mix is scaled by `max(gain, base + slope * gain)`. A minimum that the user
        set is spread over the whole brightness range. The chip's resolution raises only
        the lowest part of the range.
        """
        has_user_minimum = self._highest_minimum > self._resolution
        return line_from(
            floor, self.dimmest, 1 if has_user_minimum else min(1, 2 * floor)
        )

    def dim_tint(self, tint: Tint, brightnesses: Iterable[float]) -> list[float]:
        """Return the levels of pixels of one tint, each at its own brightness."""
        mix, floor = tint
        scales: Iterable[float] = map(self.gain, brightnesses)
        if floor > self.dimmest:
            base, slope = self.floor_line(floor)
            scales = [gain and max(gain, base + slope * gain) for gain in scales]
        return [level * scale for scale in scales for level in mix]

    def dim(self, mix: list[float], brightness: float) -> list[float]:
        """Return one pixel's levels at a brightness."""
        return self.dim_tint(self.tint(mix), [brightness])

    def dim_each(self, mixes: list[float], brightness: float) -> list[float]:
        """Return the levels at a brightness. `mixes` has each pixel's mix in a row."""
        pixels = list(batched(mixes, len(self.kind.leds), strict=True))
        dimmed = {mix: self.dim(list(mix), brightness) for mix in set(pixels)}
        return [level for mix in pixels for level in dimmed[mix]]

    def raise_to_minimum(self, levels: list[float]) -> list[float]:
        """Return the levels, with each lit pixel raised to the minimum brightness."""
        raised: list[float] = []
        for pixel in batched(levels, len(self.kind.leds), strict=True):
            if 0 < max(pixel) < self._highest_minimum:
                scale = max(1, self.floor_of(pixel))
                raised += [level * scale for level in pixel]
            else:
                raised += pixel
        return raised

    def within_limits(self, pixel: Sequence[float]) -> list[float]:
        """Return a pixel's levels, lowered to the white balance and `max_output`."""
        return self._limit(list(map(min, pixel, self.balance, strict=True)))

    def limit_pixels(self, levels: list[float], channels: Collection[int]) -> None:
        """Apply `within_limits` to each pixel of a frame that has one of `channels`."""
        for pixel in batched(self.channels, len(self.kind.leds), strict=True):
            if any(channel in channels for channel in pixel):
                limited = self.within_limits([levels[channel] for channel in pixel])
                for channel, level in zip(pixel, limited, strict=True):
                    # An LED that is lit must not fall below the chip's lowest step.
                    levels[channel] = max(level, min(levels[channel], self._resolution))

    @cached_property
    def _resolution(self) -> float:
        return min(self.resolution, self.dimmest)

    @cached_property
    def _highest_minimum(self) -> float:
        """Return the highest `dimmest` of the light and its single-colour members."""
        return max(fixture.dimmest for fixture in (self, *self.singles))

    def _limit(self, mix: list[float]) -> list[float]:
        """Return the mix, scaled down if its sum is above `max_output`."""
        if (total := sum(mix)) <= self.max_output:
            return mix
        return [level * self.max_output / total for level in mix]


def two_whites(kelvin: int, warm_kelvin: int, cold_kelvin: int) -> list[float]:
    """Return the shares of the cold and the warm LED, interpolated in mireds."""
    coldest, warmest = 1 / cold_kelvin, 1 / warm_kelvin
    warm = min(1, max(0, (1 / kelvin - coldest) / (warmest - coldest)))
    return [1 - warm, warm]


def tinted_white(kelvin: int, white_kelvin: int) -> list[float]:
    """Return the shares of red, green, blue and white for a colour temperature.

    The white LED gives as much of the light as it can, and the others correct its tint.
    """
    wanted, of_white_led = _black_body(kelvin), _black_body(white_kelvin)
    ratios = [a / b for a, b in zip(wanted, of_white_led, strict=True)]
    white = min(ratios)
    shares = [
        (ratio - white) * b for ratio, b in zip(ratios, of_white_led, strict=True)
    ]
    total = sum(shares) + white
    return [share / total for share in (*shares, white)]


def _black_body(kelvin: int) -> list[float]:
    """Return the red, green and blue of a black body, at a luminance of one."""
    colour = [math.exp(c * (1 / _DAYLIGHT - 1 / kelvin)) for c in _RED_GREEN_BLUE]
    luminance = math.sumprod(colour, _LUMINANCES)
    return [level / luminance for level in colour]


# An LED with at least _PART_OF_HUE of the strongest LED's level is needed for the hue.
# Its level rounds up to the chip's lowest step once the strongest LED is at
# _STEPS_FOR_HUE times that step.
_PART_OF_HUE = 0.1
_STEPS_FOR_HUE = 5.5
# The floor rises gradually as a coloured LED's share grows from this value, so that
# similar colours get similar floors. For a white LED the rise starts at 0, because a
# few kelvin change its share a lot.
_FAINTEST_COLOUR = 0.07
_HIGHEST_HUE_FLOOR = 0.5
# Where a pixel's LEDs share one output limit, a high minimum brightness is capped at
# this part of the limit, so that the brightness slider still has a range.
HIGHEST_SHARED_FLOOR = 0.75


def hue_floor(mix: list[float], resolutions: Iterable[float], colours: int) -> float:
    """Return the smallest scale at which the chip lights every LED that a hue needs.

    `resolutions` has the chip's lowest level for each LED. The first `colours` LEDs of
    the mix are coloured, and the rest are white.
    """
    peak, floor = max(mix), 0.0
    for led, (level, resolution) in enumerate(zip(mix, resolutions, strict=False)):
        if share := level / peak:
            start = _FAINTEST_COLOUR if led < colours else 0
            steps = 1 + (_STEPS_FOR_HUE - 1) * (share - start) / (_PART_OF_HUE - start)
            floor = max(floor, min(steps, 1 / share) * resolution / peak)
    return min(floor, _HIGHEST_HUE_FLOOR)


def line_from(floor: float, dimmest: float, meeting: float) -> tuple[float, float]:
    """Return the base and slope of the line `scale = base + slope * gain`.

    The line gives `floor` at the gain `dimmest`, and meets `scale = gain` at `meeting`.
    """
    if floor >= meeting or dimmest >= meeting:
        return floor, 0
    slope = (meeting - floor) / (meeting - dimmest)
    return floor - slope * dimmest, slope
