"""Colour temperature on lights without tunable whites."""

from itertools import pairwise

import pytest
from pytest import approx

from homeassistant.util.color import color_temperature_to_hs


@pytest.mark.parametrize(("kind", "outputs"), [("rgb", "0-2"), ("rgbw", "0-3")])
async def test_a_kelvin_gives_the_colour_that_home_assistant_would_send(
    rig, kind, outputs
):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, kind=kind, outputs=outputs)
    offered = rig.attributes(light)
    assert offered["supported_color_modes"] == ["color_temp", kind]
    assert offered["min_color_temp_kelvin"] == 2000
    assert offered["max_color_temp_kelvin"] == 6500
    for kelvin in (1000, 2000, 2700, 4321, 6500, 9000, 40_000):
        await rig.on(light, hs_color=color_temperature_to_hs(kelvin), brightness=200)
        assert rig.attributes(light)["color_mode"] == kind
        currents = chip.ma()
        await rig.on(light, color_temp_kelvin=kelvin)
        assert chip.ma() == currents
        assert rig.attributes(light)["color_mode"] == "color_temp"
        assert rig.attributes(light)["color_temp_kelvin"] == kelvin
    await rig.on(light, color_temp_kelvin=10**30)
    await rig.restart()
    assert (chip.ma(), rig.attributes(light)["color_temp_kelvin"]) == (currents, 40_000)


@pytest.mark.parametrize("white_kelvin", [1800, 3000, 6000])
async def test_the_white_led_makes_its_own_temperature(rig, node, white_kelvin):
    chip, tuning = await rig.add("pca9685", "none"), {"white_kelvin": white_kelvin}
    light = await rig.add_light(chip, kind="rgbw", outputs="0-3", advanced=tuning)
    assert rig.attributes(light)["min_color_temp_kelvin"] == min(2000, white_kelvin)
    warmer, colder = [], []
    for kelvin in range(1000, 9001, 200):
        await rig.on(light, color_temp_kelvin=kelvin)
        red, _, blue, white = currents = chip.ma()[:4]
        assert sum(currents) == approx(10, abs=0.01)
        if kelvin == white_kelvin:
            assert currents == [0, 0, 0, 10]
        elif kelvin < white_kelvin:
            assert red > blue == 0
            warmer.append(white)
        else:
            assert blue > red == 0
            colder.append(white)
    assert all(a < b for a, b in pairwise(warmer))
    assert all(a > b for a, b in pairwise(colder))


async def test_a_white_kelvin_applies_to_the_temperature_that_is_shown(rig):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, kind="rgbw", outputs="0-3")
    await rig.on(light, color_temp_kelvin=3000)
    before = chip.ma()
    await rig.subentry(chip, light, advanced={"white_kelvin": 3000})
    assert chip.lit() == [3]
    await rig.subentry(chip, light, advanced={})
    assert chip.ma() == before
