"""Find the state that shows given levels, so that a light can stay in mid-fade."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import batched
import math

from .fixture import FULL, Colour, Fixture, Kind, LightState

# Levels this close to each other look the same.
_ALIKE = 0.005


def with_mix(fixture: Fixture, state: LightState, mixes: list[float]) -> LightState:
    """Return a state in the colour that gives each run its mix."""
    pixels = batched(mixes, len(fixture.kind.leds), strict=True)
    # A limit hides how strong the colour is.
    run, mix = max(
        zip(fixture.runs, pixels, strict=True), key=lambda pair: pair[0].max_output
    )
    if run.kind.has_temperature and not any(mix[:-2]) and any(mix):
        cold, warm = mix[-2] / run.balance[-2], mix[-1] / run.balance[-1]
        kelvin = (cold + warm) / (cold / run.cold_kelvin + warm / run.warm_kelvin)
        white = replace(state, colour=(), kelvin=round(kelvin))
        if run.kind is Kind.CCT or _are_alike(run.tint_of(white).mix, mix):
            return white
    return replace(state, colour=_colour_of(run, mix), kelvin=None)


def with_levels(fixture: Fixture, state: LightState, levels: list[float]) -> LightState:
    """Return a state whose pixels have the levels at full brightness."""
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
    return tuple(
        min(FULL, round(FULL * (level / balance) ** (1 / run.gamma)))
        for level, balance in zip(mix, run.balance, strict=True)
    )


def _are_alike(first: Sequence[float], second: Sequence[float]) -> bool:
    pairs = zip(first, second, strict=True)
    return all(math.isclose(a, b, abs_tol=_ALIKE) for a, b in pairs)
