"""Transitions: a `Ramp` of brightness, or a `Fade` between two lists of levels.

`with_mix` and `with_levels` turn a fade that was stopped midway back into a state.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import batched
import math
from typing import NamedTuple

from .fixture import FULL, Colour, Fixture, Kind, LightState


class Ramp(NamedTuple):
    """A linear change of brightness from `origin`, between two times.

    Linear looks even, because gamma is applied to the brightness afterwards.
    """

    origin: float
    start: float
    end: float

    def towards(self, target: float, now: float) -> float:
        """Return the brightness at `now`, in a ramp that ends at `target`."""
        origin, start, end = self
        if now >= end:
            return target
        # On a node, a fade starts in the future, after the frames that are queued.
        if now <= start:
            return origin
        return origin + (target - origin) * (now - start) / (end - start)


class Fade:
    """A linear blend of levels, paced so that their total changes evenly to the eye.

    No channel overshoots, a colour keeps its hue as it dims, and a change of colour has
    no dip in brightness.
    """

    def __init__(
        self,
        origin: list[float],
        gamma: float,
        start: float,
        duration: float,
        kelvin: int | None = None,
    ) -> None:
        """Initialize the fade from the levels that are shown, and their temperature."""
        self.start = start
        self.kelvin = kelvin
        self.end = start + duration
        self.origin = origin
        self._gamma = gamma
        self._duration = duration
        self._total = sum(origin)
        self._perceived_total: float = self._total ** (1 / gamma)

    def starting_from(self, origin: list[float]) -> Fade:
        """Return a fade with the same start and end, from other levels."""
        return Fade(origin, self._gamma, self.start, self._duration)

    def progress(self, total: float, now: float) -> float:
        """Return the target's share of the blend, if its levels add up to `total`."""
        progress = max(0, now - self.start) / self._duration
        if abs(rise := total - self._total) > 1e-9:
            start, end = self._perceived_total, total ** (1 / self._gamma)
            perceived = start + (end - start) * progress
            progress = (perceived**self._gamma - self._total) / rise
        return progress

    def blend(self, target: list[float], now: float) -> list[float]:
        """Return the levels between `origin` and `target`, at a time before the end."""
        total = sum(target)
        if (progress := self.progress(total, now)) <= 0:
            return self.origin
        if len(target) == 1:  # A fast path for a light with one channel.
            return [self._total + (total - self._total) * progress]
        return [
            a + (b - a) * progress for a, b in zip(self.origin, target, strict=True)
        ]


# Levels this close to each other look the same.
_SAME_LEVEL_TOLERANCE = 0.005
# A stopped fade may move an LED by this much, if a plain colour then describes it.
UNSEEN_MIX_ERROR = 0.01


def with_mix(
    fixture: Fixture, state: LightState, mixes: list[float], kelvin: int | None = None
) -> LightState:
    """Return the state whose colour is closest to `mixes`. Each run has one mix.

    `kelvin` is the mixes' colour temperature, if they are known to have one.
    """
    pixels = batched(mixes, len(fixture.kind.leds), strict=True)
    # A run may be held back by its `max_output` or by the range of its whites. So each
    # run proposes a colour, and the colour that suits all runs best is taken.
    proposals = {
        _with_mix_of_run(run, state, mix, kelvin): None
        for run, mix in zip(fixture.runs, pixels, strict=True)
    }
    return min(proposals, key=lambda each: mix_error(fixture, each, mixes))


def mix_error(fixture: Fixture, state: LightState, mixes: list[float]) -> float:
    """Return the largest difference between `mixes` and the mixes of a state."""
    own = [level for run in fixture.runs for level in run.tint_of(state).mix]
    return max(abs(a - b) for a, b in zip(own, mixes, strict=True))


def _with_mix_of_run(
    run: Fixture, state: LightState, mix: Sequence[float], kelvin: int | None
) -> LightState:
    """Return the state with the colour or the temperature that one run shows."""
    if not run.kind.has_temperature:
        return replace(state, colour=_colour_of(run, mix), kelvin=kelvin)
    if not any(mix[:-2]) and any(mix):
        cold, warm = mix[-2] / run.balance[-2], mix[-1] / run.balance[-1]
        mixed = (cold + warm) / (cold / run.cold_kelvin + warm / run.warm_kelvin)
        white = replace(state, colour=(), kelvin=round(mixed))
        if run.kind is Kind.CCT or _are_alike(run.tint_of(white).mix, mix):
            return white
    return replace(state, colour=_colour_of(run, mix), kelvin=None)


def with_levels(fixture: Fixture, state: LightState, levels: list[float]) -> LightState:
    """Return a state that gives these levels at full brightness.

    The state has a plain colour if all pixels are alike, and a pattern otherwise.
    """
    if _are_alike(fixture.steady(replace(state, brightness=FULL)), levels):
        return state
    runs = [run for run in fixture.runs for _ in range(run.pixel_count)]
    mixes = batched(levels, len(fixture.kind.leds), strict=True)
    pixels = tuple(map(_colour_of, runs, mixes, strict=True))
    plain = replace(state, pixels=None, level=None, is_reversed=False, end_glow=0)
    if len(set(pixels)) == 1 and any(pixel := pixels[0]):
        if fixture.kind.has_colour:
            return replace(plain, colour=pixel, kelvin=None)
        if fixture.kind is Kind.SINGLE:
            brightness = max(1, round(state.brightness * pixel[0] / FULL))
            return replace(plain, brightness=brightness)
    return replace(plain, pixels=pixels)


def _colour_of(run: Fixture, mix: Sequence[float]) -> Colour:
    """Return the colour that gives a mix, by undoing white balance and gamma."""
    return tuple(
        min(FULL, round(FULL * (level / balance) ** (1 / run.gamma)))
        for level, balance in zip(mix, run.balance, strict=True)
    )


def _are_alike(first: Sequence[float], second: Sequence[float]) -> bool:
    pairs = zip(first, second, strict=True)
    return all(math.isclose(a, b, abs_tol=_SAME_LEVEL_TOLERANCE) for a, b in pairs)
