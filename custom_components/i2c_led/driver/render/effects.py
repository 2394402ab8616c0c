"""Effects: a curve moves each pixel's brightness or hue, or picks from a palette."""

from collections.abc import Callable
import colorsys
from typing import NamedTuple, Protocol

from . import curves
from .fixture import FULL, Colour, Fixture, LightState, Tint

# From seconds, a pixel's place along the strip (0 to 1) and a number of its own.
type Curve = Callable[[float, float, int], float]

# Speeds, in %.
SLOWEST = 10
FASTEST = 1000

# A colour this pale has no hue to turn, so the effect uses full colours.
_PALE = 0.1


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


class _Palette(NamedTuple):
    """The colours that an effect brings to a light that has red, green and blue."""

    colours: list[Colour]
    # From seconds and the curve's value to a place among the colours, from 0 to 1.
    pick: Callable[[float, float], float]


EFFECTS = {
    "breathe": Effect(curves.breathe),
    "blink": Effect(curves.blink, interval=curves.BLINK_SECONDS),
    "candle": Effect(curves.candle),
    "colour_loop": Effect(curves.colour_loop, turns_hue=True),
    "rainbow": Effect(curves.rainbow, turns_hue=True, needs_strip=True),
    "comet": Effect(curves.comet, needs_strip=True),
    "twinkle": Effect(curves.twinkle, needs_strip=True),
    "fire": Effect(curves.fire),
    "lightning": Effect(curves.lightning),
    "television": Effect(curves.television),
    "random_colour": Effect(curves.random_colour, turns_hue=True),
    "scanner": Effect(curves.scanner, needs_strip=True),
    "wave": Effect(curves.wave, needs_strip=True),
}
_PALETTES: dict[Curve, _Palette] = {
    curves.fire: _Palette(
        [(FULL, green, max(0, green - 130)) for green in range(15, 170, 5)],
        curves.flame_colour,
    ),
    curves.television: _Palette(
        [
            (150, 185, FULL),
            (FULL, 215, 170),
            (110, 150, FULL),
            (215, 225, FULL),
            (170, FULL, 205),
            (135, 205, FULL),
            (185, 175, FULL),
        ],
        curves.shot_colour,
    ),
}


def effects_for(fixture: Fixture) -> list[str]:
    """Return the names of the effects that a light can show."""
    return [
        name
        for name, effect in EFFECTS.items()
        if (fixture.kind.has_colour or not effect.turns_hue)
        and (fixture.pixel_count > 1 or not effect.needs_strip)
    ]


def hides_colour(effect: Effect, fixture: Fixture) -> bool:
    """Return whether an effect shows other colours than the light's own."""
    return effect.turns_hue or (fixture.kind.has_colour and effect.curve in _PALETTES)


def animate(effect: Effect, fixture: Fixture, state: LightState) -> Animation:
    """Return the animation of a light's state, or that of one of its runs."""
    count = fixture.before + fixture.pixel_count + fixture.after
    # What runs round has its end one pixel past the last. A scanner turns on it.
    length = max(1, count - 1) if effect.curve is curves.scanner else count
    firsts = fixture.channels[:: len(fixture.kind.leds)]
    pixels = [
        (pixel / length, channel * 97)
        for pixel, channel in enumerate(firsts, fixture.before)
    ]
    if effect.turns_hue:
        return _turn_hue(effect.curve, pixels, fixture, state)
    if hides_colour(effect, fixture):
        return _paint(effect.curve, pixels, fixture, state)
    return _scale_brightness(effect.curve, pixels, fixture, state)


def _scale_brightness(
    curve: Curve, pixels: list[tuple[float, int]], fixture: Fixture, state: LightState
) -> Animation:
    own_tint = fixture.tint_of(state)

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint = own_tint
    ) -> list[float]:
        shares = [brightness * curve(seconds, place, seed) for place, seed in pixels]
        return fixture.shine(tint, shares)

    return animation


def _turn_hue(
    curve: Curve, pixels: list[tuple[float, int]], fixture: Fixture, state: LightState
) -> Animation:
    hue, saturation, value = colorsys.rgb_to_hsv(*(*state.colour, 0, 0, 0)[:3])
    whites = state.colour[3:]
    if saturation < _PALE:
        saturation, value, whites = 1, FULL, (0,) * (len(fixture.kind.leds) - 3)

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint | None = None
    ) -> list[float]:
        levels, gain = [], fixture.gain(brightness)
        for place, seed in pixels:
            turned = (hue + curve(seconds, place, seed)) % 1
            mix = fixture.mix(colorsys.hsv_to_rgb(turned, saturation, value) + whites)
            # Not each hue's own floor: the light would pulse as it turns.
            scale = gain
            if gain and (floor := fixture.floor_of(mix)) > fixture.dimmest:
                base, slope = fixture.rise_from(floor)
                scale = max(gain, base + slope * gain)
            levels += [level * scale for level in mix]
        return levels

    return animation


def _paint(
    curve: Curve, pixels: list[tuple[float, int]], fixture: Fixture, state: LightState
) -> Animation:
    colours, pick = _PALETTES[curve]
    whites = (0,) * (len(fixture.kind.leds) - 3)
    mixes = [fixture.mix(colour + whites) for colour in colours]
    paints = [(mix, *fixture.rise_from(fixture.floor_of(mix))) for mix in mixes]
    paints.append(paints[-1])  # For a pick of exactly 1.

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint | None = None
    ) -> list[float]:
        levels = []
        for place, seed in pixels:
            share = curve(seconds, place, seed)
            mix, base, slope = paints[int(pick(seconds, share) * len(colours))]
            gain = fixture.gain(brightness * share)
            scale = gain and max(gain, base + slope * gain)
            levels += [level * scale for level in mix]
        return levels

    return animation


# One action reaches all its lights within this time, on any chip.
_TOGETHER = 0.25


class EffectPhases:
    """Says when an effect counts as begun."""

    def __init__(self) -> None:
        """Initialize it with no effect begun."""
        self._latest: dict[str, tuple[float, float]] = {}

    def join(self, effect: str, own_start: float, now: float) -> float:
        """Return the start for a light. The first of those that come together leads."""
        self._latest = {
            name: latest
            for name, latest in self._latest.items()
            if now - latest[0] <= _TOGETHER
        }
        return self._latest.setdefault(effect, (now, own_start))[1]
