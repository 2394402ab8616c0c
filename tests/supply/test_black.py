"""A light that is on in black is dark, so it does not need the supply."""

import pytest
from pytest import approx

from ..fakes.relay import SWITCH

RED = {"rgb_color": [255, 0, 0]}
BLACK = {"rgb_color": [0, 0, 0]}
OFF_DELAY = 30


async def add_lamp(rig, relay, kind="rgb", outputs="0-2"):
    chip = await rig.add("pca9685", "none", options={"supply_switch": SWITCH})
    light = await rig.add_light(chip, kind=kind, outputs=outputs)
    relay.feed(chip, with_chip=False)
    return chip, light


@pytest.mark.parametrize("effect", ["off", "breathe"])
@pytest.mark.parametrize("kind", ["rgb", "rgbw", "rgbww"])
async def test_black_lets_the_supply_go_off(rig, relay, kind, effect):
    chip, light = await add_lamp(rig, relay, kind, f"0-{len(kind) - 1}")
    await rig.on(light, effect=effect, **RED)
    await rig.on(light, **{f"{kind}_color": [0] * len(kind)})
    await rig.wait(OFF_DELAY + 5)
    assert (rig.state(light), chip.lit(), relay.is_on) == ("on", [], False)

    await rig.on(light, color_temp_kelvin=3000)
    await rig.wait(4 * OFF_DELAY)
    assert relay.is_on
    assert chip.lit()


async def test_black_does_not_switch_the_supply_on(rig, relay):
    _, light = await add_lamp(rig, relay)
    await rig.on(light, transition=5, **BLACK)
    await rig.wait(10)
    assert (rig.state(light), relay.calls) == ("on", [])


@pytest.mark.parametrize("effect", ["colour_loop", "fire"])
async def test_an_effect_with_its_own_colours_keeps_the_supply(rig, relay, effect):
    chip, light = await add_lamp(rig, relay)
    await rig.on(light, effect=effect, **BLACK)
    await rig.wait(2 * OFF_DELAY)
    assert relay.is_on
    assert chip.lit()


async def test_a_fade_to_black_keeps_the_supply_until_it_ends(rig, relay):
    chip, light = await add_lamp(rig, relay)
    await rig.on(light, **RED)
    await rig.on(light, transition=100, **BLACK)
    dark = rig.clock.now() + 100
    await rig.wait(80)
    assert chip.lit() == [0]
    await rig.wait(100)
    assert relay.calls[1:] == [(approx(dark + OFF_DELAY, abs=0.5), False)]


async def test_pixels_over_a_black_colour_keep_the_supply(rig, relay):
    chip, light = await add_lamp(rig, relay, outputs="0-5")
    await rig.on(light, **BLACK)
    await rig.call("set_pixels", light, colours=["red", "black"])
    await rig.wait(2 * OFF_DELAY)
    assert (chip.lit(), relay.is_on) == ([0], True)
