"""One light over time: its state, with an effect, fades or a flash on top."""

from dataclasses import replace
from enum import Flag, auto
import math
from typing import override

from .blinker import Blinker
from .effects import EFFECTS, animate, effects_for
from .fade import Fade, Ramp
from .fixture import FULL, Fixture, LightState, Tint
from .layer import Layer, next_beat


class Part(Flag):
    """What a command can name. Each part fades by itself."""

    BRIGHTNESS = auto()
    COLOUR = auto()
    # The effect or the pattern.
    SHAPE = auto()
    ALL = BRIGHTNESS | COLOUR | SHAPE


class Light(Layer):
    """A command makes a new Light, which starts from what the old one shows."""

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
        """Work out all that does not depend on time.

        `fade` leads from an earlier shape, and `recolouring` from an earlier colour's
        mix. Both start from levels at full brightness; `ramp` leads from a brightness.
        """
        if state.effect and state.effect not in effects_for(fixture):
            state = replace(state, effect=None)
        self.fixture = fixture
        self.state = state = fixture.adopt(state)
        self.effect_start = effect_start
        self._steady = fixture.steady(state)
        self._tint = fixture.tint_of(state)
        self._brightness = state.brightness * state.is_on
        self._effect = EFFECTS[state.effect] if state.is_on and state.effect else None
        self._animation = self._effect and animate(self._effect, fixture, state)
        self._fade, self._ramp, self._recolouring = fade, ramp, recolouring
        self._flash = flash
        self._fade_ends = sorted(f.end for f in (fade, ramp, recolouring) if f)
        self._fades_until = max(self._fade_ends, default=-math.inf)
        self._ends_at = max(self._fades_until, flash.ends_at if flash else -math.inf)
        # The usual light in the usual fade, which takes a shorter way.
        has_pattern = state.pixels is not None or state.level is not None
        self._only_dims = not (fade or recolouring or self._effect or has_pattern)
        self._at_full = list(
            zip(fixture.channels, self._tint.mix * fixture.pixel_count, strict=True)
        )

    def changed(
        self,
        state: LightState,
        transition: float,
        now: float,
        named: Part = Part.ALL,
        effect_start: float | None = None,
    ) -> Light:
        """Return the light on its way to another state. Unnamed parts fade on."""
        if state.is_on != self.state.is_on or not state.is_on:
            named = Part.ALL
        if effect_start is None:
            effect_start = self.start_of(state.effect, now)
        target = Light(self.fixture, state, effect_start)
        fade, ramp, recolouring = self._fade, self._ramp, self._recolouring
        brightness, gamma = self._brightness_at(now), self.fixture.gamma
        # From dark, or with no time, there is no look to come from.
        is_gradual = bool(transition and brightness)

        if Part.BRIGHTNESS in named:
            has_way = transition and brightness != target._brightness
            ramp = Ramp(brightness, now, now + transition) if has_way else None
        if Part.COLOUR in named:
            mix = self._tint.mix
            if recolouring and now < recolouring.end:
                mix = recolouring.blend(mix, now)
            has_way = is_gradual and mix != target._tint.mix
            recolouring = Fade(mix, gamma, now, transition) if has_way else None
        flash = None if named else self._flash
        if Part.SHAPE in named:
            target = Light(self.fixture, state, effect_start, recolouring=recolouring)
            shown = self._levels(now, FULL)
            has_way = is_gradual and shown != target._levels(now, FULL)
            fade = Fade(shown, gamma, now, transition) if has_way else None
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
        """Return the light blinking in another look, and then as it was."""
        lit = self.fixture.steady(self.fixture.adopt(look))
        dark = [0.0] * len(lit)
        # Begin with a change, so that it is seen at once.
        shown = self._levels(now, self._brightness_at(now))
        pictures = (dark, lit) if lit == shown else (lit, dark)
        return Light(
            self.fixture,
            self.state,
            self.effect_start,
            self._fade,
            Blinker(self.fixture.channels, pictures, now, duration),
            ramp=self._ramp,
            recolouring=self._recolouring,
        )

    def start_of(self, effect: str | None, now: float) -> float:
        """Return when an effect would count as begun: one that is running runs on."""
        is_running = self._effect and effect == self.state.effect
        return self.effect_start if is_running else now

    @property
    @override
    def ends_at(self) -> float:
        return self._ends_at

    @override
    def paint(self, levels: list[float], now: float) -> None:
        is_fading = now < self._fades_until
        if is_fading and self._only_dims and self._ramp:
            gain = self.fixture.gain(self._ramp.towards(self._brightness, now))
            scale = gain and max(gain, self._tint.floor)
            for channel, level in self._at_full:
                levels[channel] = level * scale
        else:
            own = self._steady
            if is_fading:
                own = self._levels(now, self._brightness_at(now))
            elif self._animation:
                own = self._animation(now - self.effect_start)
            for index, channel in enumerate(self.fixture.channels):
                levels[channel] = own[index]
        if self._flash:
            self._flash.paint(levels, now)

    @override
    def is_active(self, now: float) -> bool:
        return self.state.is_on or now < self._ends_at

    @override
    def is_fading(self, now: float) -> bool:
        return now < self._fades_until

    @override
    def next_frame(self, now: float) -> float:
        due = math.inf
        if self._effect:
            if not self._effect.interval:
                return now
            due = next_beat(now, self.effect_start, self._effect.interval)
        if now < self._fades_until:
            due = min(due, next(end for end in self._fade_ends if now < end))
        return min(due, self._flash.next_frame(now)) if self._flash else due

    @override
    def settled(self) -> Light:
        # An effect could stop in a dark moment, so the steady look stays behind.
        return Light(self.fixture, replace(self.state, effect=None), 0)

    def _brightness_at(self, now: float) -> float:
        ramp = self._ramp
        return ramp.towards(self._brightness, now) if ramp else self._brightness

    def _levels(self, now: float, brightness: float) -> list[float]:
        fixture, fade, recolouring = self.fixture, self._fade, self._recolouring
        if fade and not self.state.is_on:
            # It goes out in the look that it had.
            return fixture.dim_each(fade.origin, brightness)
        levels = self._shape(now, brightness, self._tint)
        if recolouring and now < recolouring.end:
            before = self._shape(now, brightness, fixture.tint(recolouring.origin))
            levels = fixture.lift(recolouring.starting_from(before).blend(levels, now))
        if fade and now < fade.end:
            before = fixture.dim_each(fade.origin, brightness)
            levels = fixture.lift(fade.starting_from(before).blend(levels, now))
        return levels

    def _shape(self, now: float, brightness: float, tint: Tint) -> list[float]:
        if self._animation:
            return self._animation(now - self.effect_start, brightness, tint)
        return self.fixture.pattern(self.state, brightness, tint)
