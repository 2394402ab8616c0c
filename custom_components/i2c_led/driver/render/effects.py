"""Effects: each changes either the brightness or the hue of every pixel."""

from collections.abc import Callable
import colorsys
import math
from random import Random
from typing import NamedTuple, Protocol

from .fixture import FULL, Fixture, LightState, Tint
from .layer import beat

# From seconds, a pixel's place along the strip (0 to 1) and a number of its own.
type Curve = Callable[[float, float, int], float]

_BLINK = 0.5
_BREATH = 4.0
_COMET_LAP = 2.0
_COMET_TAIL = 0.5
_HUE_LAP = 20.0
_RAINBOW_LAP = 5.0
# A colour this pale has no hue to turn, so the effect uses full colours.
_PALE = 0.1

# A table keeps effects pure functions of time. Its length is prime.
_random = Random(0).random  # noqa: S311
_NOISE = [_random() for _ in range(1021)]


def _noise(position: float) -> float:
    index = int(position)
    before = _NOISE[index % 1021]
    return before + (_NOISE[(index + 1) % 1021] - before) * (position - index)


def _breathe(seconds: float, place: float, seed: int) -> float:
    return 0.55 + 0.45 * math.cos(seconds / _BREATH * math.tau)


def _blink(seconds: float, place: float, seed: int) -> float:
    return 1 - beat(seconds, 0, _BLINK) % 2


def _candle(seconds: float, place: float, seed: int) -> float:
    return 1 - 0.45 * _noise(seconds * 9 + seed) ** 2


def _comet(seconds: float, place: float, seed: int) -> float:
    behind = (seconds / _COMET_LAP - place) % 1
    # The pixel ahead brightens quickly, so that the head glides.
    return max(0, 1 - behind / _COMET_TAIL, 1 - (1 - behind) * 12)


def _twinkle(seconds: float, place: float, seed: int) -> float:
    return min(1, 0.15 + max(0, _noise(seconds * 2.5 + seed) - 0.55) * 2.5)


def _colour_loop(seconds: float, place: float, seed: int) -> float:
    return seconds / _HUE_LAP


def _rainbow(seconds: float, place: float, seed: int) -> float:
    return seconds / _RAINBOW_LAP + place


class Animation(Protocol):
    """A light's levels, some seconds after its effect began."""

    def __call__(
        self, seconds: float, brightness: float = ..., tint: Tint = ...
    ) -> list[float]:
        """Return them in the state's brightness and colour, or in a fade's."""


class Effect(NamedTuple):
    """A curve, which gives a share of the brightness or turns of the hue."""

    curve: Curve
    turns_hue: bool = False
    needs_strip: bool = False
    # How long it stands still between changes.
    interval: float = 0


EFFECTS = {
    "breathe": Effect(_breathe),
    "blink": Effect(_blink, interval=_BLINK),
    "candle": Effect(_candle),
    "colour_loop": Effect(_colour_loop, turns_hue=True),
    "rainbow": Effect(_rainbow, turns_hue=True, needs_strip=True),
    "comet": Effect(_comet, needs_strip=True),
    "twinkle": Effect(_twinkle, needs_strip=True),
}


def effects_for(fixture: Fixture) -> list[str]:
    """Return the names of the effects that a light can show."""
    return [
        name
        for name, effect in EFFECTS.items()
        if (fixture.kind.has_colour or not effect.turns_hue)
        and (fixture.pixel_count > 1 or not effect.needs_strip)
    ]


def animate(effect: Effect, fixture: Fixture, state: LightState) -> Animation:
    """Return the animation of a light's state."""
    size, count = len(fixture.kind.leds), fixture.pixel_count
    pixels = [
        (pixel / count, channel * 97)
        for pixel, channel in enumerate(fixture.channels[::size])
    ]
    curve, own_tint = effect.curve, fixture.tint_of(state)
    hue, saturation, value = colorsys.rgb_to_hsv(*(*state.colour, 0, 0, 0)[:3])
    whites = state.colour[3:]
    if saturation < _PALE:
        saturation, value, whites = 1, FULL, (0,) * (size - 3)

    def scale_brightness(
        seconds: float, brightness: float = state.brightness, tint: Tint = own_tint
    ) -> list[float]:
        shares = [brightness * curve(seconds, place, seed) for place, seed in pixels]
        return fixture.shine(tint, shares)

    def turn_hue(
        seconds: float, brightness: float = state.brightness, tint: Tint = own_tint
    ) -> list[float]:
        levels, gain = [], fixture.gain(brightness)
        for place, seed in pixels:
            turned = (hue + curve(seconds, place, seed)) % 1
            mix = fixture.mix(colorsys.hsv_to_rgb(turned, saturation, value) + whites)
            # Not each hue's own floor: the light would pulse as it turns.
            scale = gain and max(gain, fixture.dimmest / max(mix))
            levels += [level * scale for level in mix]
        return levels

    return turn_hue if effect.turns_hue else scale_brightness
