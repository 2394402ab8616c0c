"""The table of effects, and the animations that turn their curves into levels.

An effect's curve, from `curves.py`, changes each pixel's brightness or its hue, or
picks a colour from a palette. A walk and a glow, from `walk.py`, are animated here too.
"""

from collections.abc import Callable
import colorsys
from dataclasses import replace
from typing import NamedTuple, Protocol

from . import curves
from .fixture import FULL, Colour, Fixture, LightState, Tint
from .walk import GLOW, STAIRS_EFFECTS, WALK, Walk

# Takes the seconds, a pixel's place along the strip (0 to 1) and the pixel's seed.
type Curve = Callable[[float, float, int], float]

# The range of an effect's speed, in %.
SLOWEST = 10
FASTEST = 1000

# Below this saturation, shifting the hue would not show, so an effect that shifts the
# hue uses saturated colours instead.
_MIN_SATURATION = 0.1


class Animation(Protocol):
    """A function that gives a light's levels, some seconds after its effect began."""

    def __call__(
        self, seconds: float, brightness: float = ..., tint: Tint = ...
    ) -> list[float]:
        """Return the levels. A fade passes a brightness and a tint of its own."""


class Effect(NamedTuple):
    """An effect's curve, and how to use the curve."""

    curve: Curve
    # Whether the curve gives a hue shift, rather than a share of the brightness.
    turns_hue: bool = False
    needs_strip: bool = False
    # The seconds between changes, or 0 for an effect that changes in every frame.
    interval: float = 0


class _Palette(NamedTuple):
    """The colours that an effect shows in place of a colour light's own colour."""

    colours: list[Colour]
    # Takes the seconds and the curve's value. Returns a position in `colours`, 0 to 1.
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


def with_valid_effect(state: LightState, fixture: Fixture | None) -> LightState:
    """Return the state without an effect that the light cannot show, or that is over.

    A walk and a glow are over once the light is off. When a walk is over, the light
    gets its own brightness back.
    """
    if state.effect in STAIRS_EFFECTS:
        settings = state.walk if state.effect == WALK else state.glow
        if not (state.is_on and settings) or (fixture and fixture.pixel_count == 1):
            state = replace(state, is_on=False, effect=None)
    elif state.effect and fixture and state.effect not in effects_for(fixture):
        state = replace(state, effect=None)
    if not (walk := state.walk):
        return state
    if state.effect != WALK:
        return replace(
            state,
            brightness=walk.own_brightness or state.brightness,
            walk=replace(walk, own_brightness=None, schedule=None),
        )
    if walk.schedule and fixture and len(walk.schedule.ranks) != fixture.pixel_count:
        # The strip was edited or joined during the walk.
        return replace(state, walk=replace(walk, schedule=None))
    return state


def running_walk(state: LightState) -> Walk | None:
    """Return the walk that a light shows, if there is one."""
    return state.walk if state.is_on and state.effect == WALK else None


def hides_colour(effect: Effect, fixture: Fixture) -> bool:
    """Return whether an effect shows other colours than the light's own."""
    return effect.turns_hue or (fixture.kind.has_colour and effect.curve in _PALETTES)


def animate(effect: Effect, fixture: Fixture, state: LightState) -> Animation:
    """Return the animation of an effect on a fixture, which must be a single run."""
    count = fixture.before + fixture.pixel_count + fixture.after
    # A looping effect has place 1 one pixel past the last, so that it wraps evenly. The
    # scanner turns round on the last pixel, which must therefore be at place 1.
    length = max(1, count - 1) if effect.curve is curves.scanner else count
    first_channels = fixture.channels[:: len(fixture.kind.leds)]
    pixels = [
        (pixel / length, channel * 97)
        for pixel, channel in enumerate(first_channels, fixture.before)
    ]
    if effect.turns_hue:
        return _shift_hue(effect.curve, pixels, fixture, state)
    if hides_colour(effect, fixture):
        return _use_palette(effect.curve, pixels, fixture, state)
    return _scale_brightness(effect.curve, pixels, fixture, state)


def animate_stairs(fixture: Fixture, state: LightState) -> Animation:
    """Return the animation of a walk or a glow on a run. It takes the clock's time."""
    own_tint, walk, glow = fixture.tint_of(state), running_walk(state), state.glow
    schedule = walk.schedule if walk else None
    pixels = range(fixture.before, fixture.before + fixture.pixel_count)
    own_pixels = slice(pixels.start, pixels.stop)
    resting = [0.0 if state.effect == GLOW else 1.0] * len(pixels)
    glowing, glow_share = [], 0.0
    if glow and glow.is_set:
        last = pixels[-1] + fixture.after
        glowing = [i for i, p in enumerate(pixels) if min(p, last - p) < glow.pixels]
        glow_share = glow.percent / 100
        if walk and walk.own_brightness:
            # The glow stays as it is under a walk that has another brightness.
            glow_share *= walk.own_brightness / state.brightness

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint = own_tint
    ) -> list[float]:
        shares = schedule.shares(seconds, own_pixels) if schedule else resting
        brightnesses = [brightness * share for share in shares]
        for index in glowing:
            glow_brightness = min(FULL, brightness * glow_share)
            brightnesses[index] = max(brightnesses[index], glow_brightness)
        # Most pixels are fully lit or dark, so each brightness is dimmed only once.
        dimmed = {each: fixture.dim_tint(tint, [each]) for each in set(brightnesses)}
        return [level for each in brightnesses for level in dimmed[each]]

    return animation


def _scale_brightness(
    curve: Curve, pixels: list[tuple[float, int]], fixture: Fixture, state: LightState
) -> Animation:
    own_tint = fixture.tint_of(state)

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint = own_tint
    ) -> list[float]:
        shares = [brightness * curve(seconds, place, seed) for place, seed in pixels]
        return fixture.dim_tint(tint, shares)

    return animation


def _shift_hue(
    curve: Curve, pixels: list[tuple[float, int]], fixture: Fixture, state: LightState
) -> Animation:
    hue, saturation, value = colorsys.rgb_to_hsv(*(*state.colour, 0, 0, 0)[:3])
    whites = state.colour[3:]
    # White LEDs wash the hue out too, and every colour temperature counts as white.
    if state.kelvin or saturation * value <= _MIN_SATURATION * (value + sum(whites)):
        saturation, value, whites = 1, FULL, (0,) * (len(fixture.kind.leds) - 3)

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint | None = None
    ) -> list[float]:
        levels, gain = [], fixture.gain(brightness)
        for place, seed in pixels:
            shifted = (hue + curve(seconds, place, seed)) % 1
            mix = fixture.mix(colorsys.hsv_to_rgb(shifted, saturation, value) + whites)
            # `Fixture.tint` would give each hue another floor, and a dim light would
            # pulse as the hue shifts. `floor_of` leaves the hue's floor out.
            scale = gain
            if gain and (floor := fixture.floor_of(mix)) > fixture.dimmest:
                base, slope = fixture.floor_line(floor)
                scale = max(gain, base + slope * gain)
            levels += [level * scale for level in mix]
        return levels

    return animation


def _use_palette(
    curve: Curve, pixels: list[tuple[float, int]], fixture: Fixture, state: LightState
) -> Animation:
    colours, pick = _PALETTES[curve]
    whites = (0,) * (len(fixture.kind.leds) - 3)
    mixes = [fixture.mix(colour + whites) for colour in colours]
    entries = [(mix, *fixture.floor_line(fixture.floor_of(mix))) for mix in mixes]
    entries.append(entries[-1])  # For a pick of exactly 1.

    def animation(
        seconds: float, brightness: float = state.brightness, tint: Tint | None = None
    ) -> list[float]:
        levels = []
        for place, seed in pixels:
            share = curve(seconds, place, seed)
            mix, base, slope = entries[int(pick(seconds, share) * len(colours))]
            gain = fixture.gain(brightness * share)
            scale = gain and max(gain, base + slope * gain)
            levels += [level * scale for level in mix]
        return levels

    return animation


# One action reaches all its lights within this time, on any chip.
_SAME_ACTION_SECONDS = 0.25


class EffectPhases:
    """Gives lights that start an effect together the same start time."""

    def __init__(self) -> None:
        """Initialize with no effect started."""
        # By effect: when the first light asked, and the start time that it got.
        self._latest: dict[str, tuple[float, float]] = {}

    def join(self, effect: str, own_start: float, now: float) -> float:
        """Return the start time that a light must use for an effect.

        The first light gets `own_start`. Lights that ask just after it get the same
        time, which keeps them in phase.
        """
        self._latest = {
            name: latest
            for name, latest in self._latest.items()
            if now - latest[0] <= _SAME_ACTION_SECONDS
        }
        return self._latest.setdefault(effect, (now, own_start))[1]
