"""A light's LEDs, its state, and the steady levels that follow from both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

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
        count = self.pixel_count
        if state.pixels is not None:
            dark = [0.0] * len(self.kind.leds)
            mixes = [*map(self.mix, state.pixels), *[dark] * count][:count]
            return [level for mix in mixes for level in self.dim(mix, state.brightness)]
        mix = self._mix_white(state.kelvin) if state.kelvin else self.mix(state.colour)
        filled = count if state.level is None else round(state.level * count / 100, 6)
        return [
            level
            for pixel in range(count)
            for level in self.dim(mix, state.brightness * min(1, filled - pixel))
        ]

    def mix(self, colour: Sequence[float]) -> list[float]:
        """Return a colour's levels at full brightness."""
        return [
            (value / FULL) ** self.gamma * balance
            for value, balance in zip(colour, self.balance, strict=True)
        ]

    def dim(self, mix: list[float], brightness: float) -> list[float]:
        """Return a pixel's levels. Brightness 1 is the dimmest light there is."""
        peak = max(mix)
        if brightness <= 0 or not peak:
            return [0.0] * len(mix)
        share = (max(brightness - 1, 0) / (FULL - 1)) ** self.gamma
        scale = max(self.dimmest + (1 - self.dimmest) * share, self.dimmest / peak)
        return [level * scale for level in mix]

    def _mix_white(self, kelvin: int) -> list[float]:
        # Light adds up in mireds. A constant sum keeps the brightness level.
        coldest, warmest = 1 / self.cold_kelvin, 1 / self.warm_kelvin
        warm = (1 / kelvin - coldest) / (warmest - coldest)
        *colours, cold_balance, warm_balance = self.balance
        return [*[0.0] * len(colours), (1 - warm) * cold_balance, warm * warm_balance]
