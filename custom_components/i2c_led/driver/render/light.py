"""One light over time: its state, with an effect, a fade or a flash on top."""

from dataclasses import replace
import math
from typing import override

from .blinker import Blinker
from .effects import EFFECTS, animate, effects_for
from .fade import Fade
from .fixture import Fixture, LightState
from .layer import Layer, next_beat, paint


class Light(Layer):
    """A command makes a new Light, which starts from what the old one shows."""

    def __init__(
        self,
        fixture: Fixture,
        state: LightState,
        effect_start: float,
        fade: Fade | None = None,
        flash: Blinker | None = None,
    ) -> None:
        """Work out all that does not depend on time."""
        if state.effect and state.effect not in effects_for(fixture):
            state = replace(state, effect=None)
        self.fixture = fixture
        self.state = state = fixture.adopt(state)
        self._steady = fixture.steady(state)
        self._effect = EFFECTS[state.effect] if state.is_on and state.effect else None
        self._animation = self._effect and animate(self._effect, fixture, state)
        self._effect_start = effect_start
        self._fade = fade
        self._flash = flash
        self._ends_at = max(
            fade.end if fade else -math.inf, flash.ends_at if flash else -math.inf
        )

    def changed(self, state: LightState, transition: float, now: float) -> Light:
        """Return the light on its way to another state."""
        # An effect runs on through a change of brightness.
        runs_on = replace(state, brightness=self.state.brightness) == self.state
        start = self._effect_start if runs_on else now
        light = Light(self.fixture, state, start)
        shown = self._shown(now)
        if not transition or shown == light._shown(now):
            return light
        fade = Fade(shown, self.fixture.gamma, now, transition)
        return Light(self.fixture, state, start, fade)

    def flashing(self, look: LightState, duration: float, now: float) -> Light:
        """Return the light blinking in another look, and then as it was."""
        lit = self.fixture.steady(self.fixture.adopt(look))
        dark = [0.0] * len(lit)
        # Begin with a change, so that it is seen at once.
        pictures = (dark, lit) if lit == self._shown(now) else (lit, dark)
        flash = Blinker(self.fixture.channels, pictures, now, duration)
        return Light(self.fixture, self.state, self._effect_start, self._fade, flash)

    @property
    @override
    def ends_at(self) -> float:
        return self._ends_at

    @override
    def paint(self, levels: list[float], now: float) -> None:
        animation, fade = self._animation, self._fade
        own = animation(now - self._effect_start) if animation else self._steady
        if fade and now < fade.end:
            own = fade.blend(own, now)
        for index, channel in enumerate(self.fixture.channels):
            levels[channel] = own[index]
        if self._flash:
            self._flash.paint(levels, now)

    @override
    def is_active(self, now: float) -> bool:
        return self.state.is_on or now < self._ends_at

    @override
    def is_fading(self, now: float) -> bool:
        return self._fade is not None and now < self._fade.end

    @override
    def next_frame(self, now: float) -> float:
        due = math.inf
        if self._effect:
            if not self._effect.interval:
                return now
            due = next_beat(now, self._effect_start, self._effect.interval)
        if self._fade and now < self._fade.end:
            due = min(due, self._fade.end)
        return min(due, self._flash.next_frame(now)) if self._flash else due

    @override
    def settled(self) -> Light:
        # An effect could stop in a dark moment, so the steady look stays behind.
        return Light(self.fixture, replace(self.state, effect=None), 0)

    def _shown(self, now: float) -> list[float]:
        channels = self.fixture.channels
        levels = paint([self], max(channels) + 1, now)
        return [levels[channel] for channel in channels]
