"""The layer of one light: its state, and any effect, fades or flash."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Flag, auto
from functools import cached_property
from itertools import batched
import math
from typing import NamedTuple, override

from .effects import (
    EFFECTS,
    animate,
    animate_stairs,
    hides_colour,
    running_walk,
    with_valid_effect,
)
from .fade import UNSEEN_MIX_ERROR, Fade, Ramp, mix_error, with_levels, with_mix
from .fixture import FULL, NORMAL_SPEED, Fixture, LightState, Tint
from .layer import Blinker, FixedLevels, Layer, next_interval, paint
from .walk import GLOW, STAIRS_EFFECTS

# Shifting an effect's start by more seconds than this would show as a jump, so the
# light fades to the shifted effect over _BLEND_SECONDS.
_MAX_UNSEEN_SHIFT = 0.05
_BLEND_SECONDS = 1
# A fade with more seconds than this to run is saved, and outlasts a restart. The margin
# is for rounding: times are sums of floats.
LONG_FADE_SECONDS = 60 + 1e-6


class Part(Flag):
    """The parts of a light's state that a command can set. Each has its own fade."""

    BRIGHTNESS = auto()
    COLOUR = auto()
    # The effect or the pattern.
    SHAPE = auto()
    ALL = BRIGHTNESS | COLOUR | SHAPE


class LongFade(NamedTuple):
    """The fade of one `Part` of a light, as plain values that can be saved."""

    # The earlier brightness, mixes or levels. See `Light.__init__`.
    origin: tuple[float, ...]
    start: float
    end: float
    # The earlier colour temperature, in a fade of the colour that began at one.
    kelvin: int | None = None


class Light(Layer):
    """The layer of one light.

    A Light is immutable. A command makes a new Light, whose fades start from what the
    old Light shows at that moment.
    """

    def __init__(  # noqa: PLR0913
        self,
        fixture: Fixture,
        state: LightState,
        effect_start: float,
        fade: Fade | None = None,
        flash: Blinker | None = None,
        *,
        ramp: Ramp | None = None,
        recolouring: Fade | None = None,
    ) -> None:
        """Precompute everything that does not depend on time.

        Each `Part` has its own transition. `ramp` starts from the earlier brightness.
        `recolouring` starts from the earlier colour's mix in each run. `fade` starts
        from the levels of the earlier effect or pattern. The last two hold levels at
        full brightness, so that the ramp applies on top of them.
        """
        state = with_valid_effect(state, fixture)
        self.fixture = fixture
        self.state = state = fixture.valid_state(state)
        self.effect_start = effect_start
        self._steady = fixture.steady(state)
        self._runs = runs = fixture.runs
        self._tints = [run.tint_of(state) for run in runs]
        self._brightness = state.brightness * state.is_on
        self._effect = EFFECTS.get(state.effect or "") if state.is_on else None
        self._animations = (
            [animate(self._effect, run, state) for run in runs] if self._effect else []
        )
        self._rate = state.speed / NORMAL_SPEED
        self._schedule = schedule = state.walk.schedule if state.walk else None
        if state.effect in STAIRS_EFFECTS:
            self._animations = [animate_stairs(run, state) for run in runs]
            # A walk's schedule is in the clock's own time.
            self.effect_start, self._rate = 0, 1
        self._fade, self._ramp, self._recolouring = fade, ramp, recolouring
        mixes = recolouring.origin if recolouring else ()
        # Without a recolouring there are no mixes, and this list is empty.
        self._earlier_tints = [
            run.tint(list(mix))
            for run, mix in zip(
                runs, batched(mixes, len(fixture.kind.leds), strict=True), strict=False
            )
        ]
        self._flash = flash
        self._fade_ends = sorted(f.end for f in (fade, ramp, recolouring) if f)
        self._fades_until = max(self._fade_ends, default=-math.inf)
        flash_end = flash.ends_at if flash else -math.inf
        self._ends_at = max(self._fades_until, flash_end)
        self._active_until = math.inf if state.is_on else self._ends_at
        if schedule:
            self._ends_at = max(self._ends_at, schedule.ends_at)
            if not (state.glow and state.glow.is_set):
                self._active_until = max(flash_end, schedule.dark_at)
        # A dark state needs the supply only during a flash, or while an earlier state
        # fades away. A ramp does not count, because dark is dark at any brightness.
        if _has_empty_pattern(state):
            self._active_until = max(flash_end, _end_of(fade))
        elif _is_black(fixture, state):
            self._active_until = max(flash_end, _end_of(fade), _end_of(recolouring))
        # Most fades change only the brightness of a plain colour. `paint` has a fast
        # path for them, which scales these precomputed levels.
        has_pattern = state.pixels is not None or state.level is not None
        self._only_dims = not (fade or recolouring or self._animations or has_pattern)
        self._at_full = [
            (
                run,
                *run.floor_line(floor),
                list(zip(run.channels, mix * run.pixel_count, strict=True)),
            )
            for run, (mix, floor) in zip(runs, self._tints, strict=True)
        ]

    def changed(
        self,
        state: LightState,
        transition: float,
        now: float,
        named: Part = Part.ALL,
        effect_start: float | None = None,
    ) -> Light:
        """Return a light that fades to `state` over `transition` seconds.

        `named` has the parts that the command sets. Fades of other parts continue.
        """
        if state.is_on != self.state.is_on or not state.is_on:
            named = Part.ALL
        if effect_start is None:
            effect_start = self.start_of(state.effect, now, state.speed)
        target = Light(self.fixture, state, effect_start)
        fade, ramp, recolouring = self._fade, self._ramp, self._recolouring
        brightness, gamma = self._brightness_at(now), self.fixture.gamma
        # A light that is dark takes its new colour and shape at once.
        is_gradual = bool(transition and brightness)

        starts_glow = state.effect == GLOW and self.state.effect != GLOW
        if starts_glow and is_gradual and brightness < target._brightness:
            # A rising brightness would brighten the steps that are to go dark. So the
            # glow takes its brightness at once, and fades from what the LEDs show.
            shown = self._levels(now, FULL * brightness / target._brightness)
            fade = Fade(shown, gamma, now, transition)
            return Light(self.fixture, state, effect_start, fade)
        if Part.BRIGHTNESS in named:
            needs_fade = transition and brightness != target._brightness
            ramp = Ramp(brightness, now, now + transition) if needs_fade else None
        if Part.COLOUR in named:
            mix = self._mixes_at(now)
            needs_fade = is_gradual and mix != target._mixes_at(now)
            recolouring = None
            if needs_fade:
                recolouring = Fade(mix, gamma, now, transition, self._kelvin_at(now))
        flash = None if named else self._flash
        if Part.SHAPE in named:
            target = Light(self.fixture, state, effect_start, recolouring=recolouring)
            shown = self._levels(now, FULL)
            needs_fade = is_gradual and shown != target._levels(now, FULL)
            fade = Fade(shown, gamma, now, transition) if needs_fade else None
        return Light(
            self.fixture,
            state,
            effect_start,
            fade if fade and now < fade.end else None,
            flash,
            ramp=ramp,
            recolouring=recolouring if recolouring and now < recolouring.end else None,
        )

    def flashing(self, look: LightState, duration: float, now: float) -> Light:
        """Return a light that blinks in the state `look`, and then is as before."""
        lit = self.fixture.steady(self.fixture.valid_state(look))
        dark = [0.0] * len(lit)
        # Start with dark if the light already shows `look`, so that the flash is seen
        # at once.
        shown = self._levels(now, self._brightness_at(now))
        phases = (dark, lit) if lit == shown else (lit, dark)
        return Light(
            self.fixture,
            self.state,
            self.effect_start,
            self._fade,
            Blinker(self.fixture.channels, phases, now, duration),
            ramp=self._ramp,
            recolouring=self._recolouring,
        )

    def at_speed(self, speed: int, now: float, start: float | None = None) -> Light:
        """Return the light with its effect at a new speed.

        The effect continues from where it is. If `start` gives the effect another
        phase, the light fades to that phase.
        """
        own_start = self.start_of(self.state.effect, now, speed)
        start = own_start if start is None else start
        fade = self._fade
        if self._effect and abs(start - own_start) > _MAX_UNSEEN_SHIFT:
            shown = self._levels(now, FULL)
            fade = Fade(shown, self.fixture.gamma, now, _BLEND_SECONDS)
        return Light(
            self.fixture,
            replace(self.state, speed=speed),
            start,
            fade,
            self._flash,
            ramp=self._ramp,
            recolouring=self._recolouring,
        )

    def with_fades_stopped(self, now: float) -> Light:
        """Return the light with its fades stopped, and its state set to match."""
        if not self.is_fading(now):
            return self
        if not (brightness := self._brightness_at(now)):
            return self.changed(replace(self.state, is_on=False), 0, now)
        state = replace(self.state, is_on=True, brightness=max(1, round(brightness)))
        fixture, shown, fade = self.fixture, self._levels(now, FULL), None
        needs_pattern = self._fade and (now < self._fade.end or not self.state.is_on)
        needs_blend = False
        if self._recolouring and now < self._recolouring.end:
            mixes = self._mixes_at(now)
            state = with_mix(fixture, state, mixes, self._kelvin_at(now))
            if mix_error(fixture, state, mixes) > UNSEEN_MIX_ERROR:
                # The runs of a join can be at different colours, which only a pattern
                # holds. A single run has found other LEDs for the same temperature.
                needs_blend = True
                needs_pattern = needs_pattern or len(self._runs) > 1
        if needs_pattern and not state.effect:
            state = with_levels(fixture, state, shown)
        elif needs_pattern or needs_blend:
            # No state can describe a half-faded effect, so finish the fade quickly.
            fade = Fade(shown, fixture.gamma, now, _BLEND_SECONDS)
        return Light(fixture, state, self.effect_start, fade, self._flash)

    def without_walk(self, now: float) -> Light:
        """Return the light after its walk has ended: glowing, or else off."""
        walk, glow = self.state.walk, self.state.glow
        state = replace(self.state, is_on=bool(glow and glow.is_set), effect=GLOW)
        named = Part.BRIGHTNESS if walk and walk.own_brightness else Part(0)
        return self.changed(state, 0, now, named)

    @cached_property
    def long_fades(self) -> Mapping[Part, LongFade]:
        """Return the fades that were long when they began, even if they have ended."""
        fades = {
            part: LongFade(tuple(fade.origin), fade.start, fade.end, fade.kelvin)
            for part, fade in (
                (Part.COLOUR, self._recolouring),
                (Part.SHAPE, self._fade),
            )
            if fade and fade.end - fade.start > LONG_FADE_SECONDS
        }
        if (ramp := self._ramp) and ramp.end - ramp.start > LONG_FADE_SECONDS:
            fades[Part.BRIGHTNESS] = LongFade((ramp.origin,), ramp.start, ramp.end)
        return fades

    def with_long_fades(self, fades: Mapping[Part, LongFade]) -> Light:
        """Return the light with these fades in place of its own.

        The fades may come from before the light was edited. Their levels are kept
        within the present limits, and a fade of another number of LEDs is left out.
        """
        fixture, ramp = self.fixture, None
        if dimming := fades.get(Part.BRIGHTNESS):
            ramp = Ramp(dimming.origin[0], dimming.start, dimming.end)
        pixels = [run for run in self._runs for _ in range(run.pixel_count)]
        return Light(
            fixture,
            self.state,
            self.effect_start,
            _resume(fades.get(Part.SHAPE), pixels, fixture.gamma),
            ramp=ramp,
            recolouring=_resume(fades.get(Part.COLOUR), self._runs, fixture.gamma),
        )

    def brightness_in_fade(self, now: float, longer_than: float) -> int | None:
        """Return the present brightness during a ramp of over `longer_than` seconds."""
        ramp = self._ramp
        # The margin is for rounding: times are sums of floats.
        if ramp and now < ramp.end and ramp.end - ramp.start > longer_than + 1e-6:
            return max(1, round(self._brightness_at(now)))
        return None

    def seconds_to_go_out(self, now: float) -> float:
        """Return how much longer the light fades to off, or to its glow."""
        if self.state.is_on and self.state.effect != GLOW:
            return 0
        fade = self._fade if self.state.is_on else self._ramp
        return max(0, fade.end - now) if fade else 0

    def start_of(
        self, effect: str | None, now: float, speed: int | None = None
    ) -> float:
        """Return the start time that an effect would have if it were set now.

        The effect that is already running keeps its phase, even at a new speed.
        """
        if not self._effect or effect != self.state.effect:
            return now
        if speed is None or speed == self.state.speed:
            return self.effect_start
        return now - (now - self.effect_start) * self.state.speed / speed

    @property
    @override
    def ends_at(self) -> float:
        return self._ends_at

    @override
    def paint(self, levels: list[float], now: float) -> None:
        is_fading = now < self._fades_until
        if is_fading and self._only_dims and self._ramp:
            brightness = self._ramp.towards(self._brightness, now)
            for run, base, slope, at_full in self._at_full:
                scale = run.gain(brightness)
                if scale and (raised := base + slope * scale) > scale:
                    scale = raised
                for channel, level in at_full:
                    levels[channel] = level * scale
        else:
            own_levels = self._steady
            if is_fading:
                own_levels = self._levels(now, self._brightness_at(now))
            elif self._animations:
                own_levels, seconds = [], (now - self.effect_start) * self._rate
                for animation in self._animations:
                    own_levels += animation(seconds)
            for index, channel in enumerate(self.fixture.channels):
                levels[channel] = own_levels[index]
        if self._flash:
            self._flash.paint(levels, now)

    @override
    def is_active(self, now: float) -> bool:
        return now < self._active_until

    @override
    def is_fading(self, now: float) -> bool:
        if self._schedule and self._schedule.is_moving(now):
            return True
        return now < self._fades_until

    @override
    def next_frame(self, now: float) -> float:
        due = self._schedule.next_phase(now) if self._schedule else math.inf
        if self._effect:
            if not self._effect.interval:
                return now
            due = next_interval(
                now, self.effect_start, self._effect.interval / self._rate
            )
        if now < self._fades_until:
            due = min(due, next(end for end in self._fade_ends if now < end))
        return min(due, self._flash.next_frame(now)) if self._flash else due

    @override
    def settled(self) -> Light:
        # A frozen effect could be in a dark moment, so the plain colour replaces it.
        effect = GLOW if self.state.effect == GLOW else None
        state = replace(self.state, effect=effect, walk=None)
        light = Light(self.fixture, state, 0)
        if self._active_until == math.inf:
            # A rainbow needs the supply even if the light's own colour is black.
            light._active_until = math.inf
        return light

    @override
    def at_shutdown(self, now: float) -> Layer:
        settled, channels = self.settled(), self.fixture.channels
        fades = {
            part: fade
            for part, fade in self.long_fades.items()
            if fade.end - now > LONG_FADE_SECONDS
        }
        if not fades:
            return settled
        levels = paint([settled.with_long_fades(fades)], max(channels) + 1, now)
        return FixedLevels({channel: levels[channel] for channel in channels})

    @override
    def at_disabling(self, now: float) -> Light:
        light = self.without_walk(now) if running_walk(self.state) else self
        return light.settled()

    def _kelvin_at(self, now: float) -> int | None:
        """Return the present colour temperature, or None if the colour is not one."""
        fade, kelvin = self._recolouring, self.state.kelvin
        if not fade or now >= fade.end:
            return kelvin
        if not (fade.kelvin and kelvin):
            return None
        share = fade.progress(sum(sum(tint.mix) for tint in self._tints), now)
        if self.fixture.kind.has_temperature or self._runs[0].white_kelvin:
            # Two whites of the same brightness mix evenly in mireds.
            return round(1 / ((1 - share) / fade.kelvin + share / kelvin))
        # Home Assistant's colours keep red at full, so they mix about evenly in kelvin.
        return round((1 - share) * fade.kelvin + share * kelvin)

    def _brightness_at(self, now: float) -> float:
        ramp = self._ramp
        return ramp.towards(self._brightness, now) if ramp else self._brightness

    def _mixes_at(self, now: float) -> list[float]:
        """Return the present mix of each run's colour, in one flat list."""
        mixes = [level for tint in self._tints for level in tint.mix]
        fade = self._recolouring
        return fade.blend(mixes, now) if fade and now < fade.end else mixes

    def _levels(self, now: float, brightness: float) -> list[float]:
        """Return the levels at a brightness, with fades of colour and shape applied."""
        fixture, fade, recolouring = self.fixture, self._fade, self._recolouring
        if fade and not self.state.is_on:
            # A light that is fading out keeps the colours and the pattern that it had.
            return fixture.dim_each(fade.origin, brightness)
        levels = self._shape_levels(now, brightness, self._tints)
        if recolouring and now < recolouring.end:
            before = self._shape_levels(now, brightness, self._earlier_tints)
            levels = fixture.raise_to_minimum(
                recolouring.starting_from(before).blend(levels, now)
            )
        if fade and now < fade.end:
            before = fixture.dim_each(fade.origin, brightness)
            levels = fixture.raise_to_minimum(
                fade.starting_from(before).blend(levels, now)
            )
        return levels

    def _shape_levels(
        self, now: float, brightness: float, tints: list[Tint]
    ) -> list[float]:
        """Return the levels of the effect or the pattern, with a tint for each run."""
        levels: list[float] = []
        if self._animations:
            seconds = (now - self.effect_start) * self._rate
            for animation, tint in zip(self._animations, tints, strict=True):
                levels += animation(seconds, brightness, tint)
        else:
            for run, tint in zip(self._runs, tints, strict=True):
                levels += run.pattern(self.state, brightness, tint)
        return levels


def _resume(
    fade: LongFade | None, runs: Sequence[Fixture], gamma: float
) -> Fade | None:
    """Return a saved fade, if its origin has one pixel's levels for each of `runs`."""
    size = len(runs[0].kind.leds)
    if not fade or len(fade.origin) != size * len(runs):
        return None
    pixels = zip(runs, batched(fade.origin, size, strict=True), strict=True)
    origin = [level for run, pixel in pixels for level in run.within_limits(pixel)]
    return Fade(origin, gamma, fade.start, fade.end - fade.start, fade.kelvin)


def _end_of(fade: Fade | None) -> float:
    return fade.end if fade else -math.inf


def _is_black(fixture: Fixture, state: LightState) -> bool:
    """Return whether a state's colour is black, and nothing shows other colours."""
    if state.kelvin or any(state.colour) or state.pixels is not None:
        return False
    effect = EFFECTS.get(state.effect or "")
    return not (effect and hides_colour(effect, fixture))


def _has_empty_pattern(state: LightState) -> bool:
    """Return whether a state has an empty bar, or only black pixels."""
    if state.pixels is not None:
        return not any(map(any, state.pixels))
    return state.level == 0 and not state.end_glow
