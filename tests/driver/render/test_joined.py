"""One fixture made of several: each member keeps its own response."""

from dataclasses import replace
from itertools import batched

import pytest
from pytest import approx

from custom_components.i2c_led.driver.join.layout import backwards, join
from custom_components.i2c_led.driver.render.effects import effects_for
from custom_components.i2c_led.driver.render.fixture import Fixture, Kind, LightState
from custom_components.i2c_led.driver.render.layer import paint
from custom_components.i2c_led.driver.render.light import Light

ON = LightState(is_on=True)
OTHER = {"dimmest": 0.05, "gamma": 1.6, "max_output": 0.8, "warm_kelvin": 2200}


def member(kind, first, pixels, cap=1, **response):
    size = len(kind.leds)
    channels = tuple(range(first, first + pixels * size))
    plain = Fixture(kind, channels, 1 / 4096, 2.2, (cap,) * size, 2700, 6500, 1 / 4096)
    return replace(plain, **response)


def shown(light, now=0):
    levels = paint([light], max(light.fixture.channels) + 1, now)
    return [levels[channel] for channel in sorted(light.fixture.channels)]


@pytest.mark.parametrize("kind", Kind)
def test_each_member_shows_its_part_of_a_strip_like_itself(kind):
    size = len(kind.leds)
    plain, other = member(kind, 0, 2), member(kind, 2 * size, 3, 0.7, **OTHER)
    whole = join([plain, other])
    alone = member(kind, 0, 5), member(kind, 0, 5, 0.7, **OTHER)
    colour = (255, 90, 0, 30, 200)[:size]
    looks = [
        {"colour": colour},
        {"kelvin": 2400},
        {"level": 50, "is_reversed": True, "end_glow": 20},
        {"pixels": tuple(colour[n:] + colour[:n] for n in range(4))},
        *({"effect": effect} for effect in effects_for(whole)),
    ]
    for look in looks:
        state = replace(ON, brightness=140, **look)
        # At rest, and half-way through a rise from dark.
        for transition in (0, 2.6):
            lights = [
                Light(fixture, LightState(), 0).changed(state, transition, 0)
                for fixture in (whole, *alone)
            ]
            joined, first, second = (shown(light, 1.3) for light in lights)
            assert joined == approx(first[: 2 * size] + second[2 * size :]), look


@pytest.mark.parametrize(
    "look", [{"colour": (0, 40, 255)}, {"level": 30}, {"effect": "fire"}]
)
def test_a_fade_across_members_starts_where_it_was_and_keeps_each_limit(look):
    whole = join([member(Kind.RGB, 0, 2), member(Kind.RGB, 6, 2, 0.7, **OTHER)])
    before, target = Light(whole, ON, 0), replace(ON, **look)
    light = before.changed(target, 2, 0)
    assert shown(light) == approx(shown(before))
    assert shown(light, 2) == approx(shown(Light(whole, target, 0), 2))
    for tenth in range(20):
        for pixel in batched(shown(light, tenth / 10)[6:], 3, strict=True):
            assert sum(pixel) < 0.8 + 1e-9
    if "effect" not in look:
        # One colour cannot describe both members, so the one without a limit leads.
        assert shown(light.with_fades_stopped(1), 5)[:6] == approx(
            shown(light, 1)[:6], abs=0.01
        )


def test_a_member_can_run_backwards():
    whole = join([backwards(member(Kind.CCT, 0, 2)), member(Kind.CCT, 4, 2)])
    light = Light(whole, replace(ON, kelvin=2700, level=25), 0)
    assert shown(light) == [0, 0, 0, 1, 0, 0, 0, 0]


def test_leds_of_a_pixel_keep_their_own_cap_and_floor():
    singles = [
        member(Kind.SINGLE, 0, 4, 0.5, dimmest=0.1),
        member(Kind.SINGLE, 4, 2, dimmest=0.01, resolution=0.01, max_output=0.8),
    ]
    whole = join(singles, Kind.RGB)

    def second_pixel(colour, brightness):
        state = replace(ON, colour=colour, brightness=brightness)
        return shown(Light(whole, state, 0))[3:]

    assert second_pixel((255, 255, 255), 255) == approx([0.5, 0.8, 0.8])
    assert second_pixel((255, 0, 0), 1) == approx([0.1, 0, 0])
    assert second_pixel((0, 255, 0), 1) == approx([0, 0.01, 0])
    assert second_pixel((255, 255, 255), 1) == approx([0.1, 0.16, 0.16])


@pytest.mark.parametrize("effect", ["candle", "twinkle", "fire"])
def test_members_do_not_flicker_alike(effect):
    whole = join([member(Kind.SINGLE, 0, 16), member(Kind.SINGLE, 16, 16, 0.999)])
    levels = shown(Light(whole, replace(ON, effect=effect), 0), 1)
    assert levels[:16] != approx(levels[16:], abs=0.1)
