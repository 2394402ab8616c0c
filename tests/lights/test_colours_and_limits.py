"""Hues after a white, stops between two temperatures, and limits during a blink."""

import pytest
from pytest import approx

from ..joins.builds import FIRST


async def add_lamp(rig, kind, outputs, board=0, **tuning):
    chip = await rig.add("pca9685", "none", address=FIRST + board)
    form = {"kind": kind, "outputs": outputs, "advanced": tuning}
    return chip, await rig.add_light(chip, f"Lamp {board}", **form)


@pytest.mark.parametrize(
    ("kind", "outputs", "white", "effect"),
    [
        ("rgbw", "0-7", {"color_temp_kelvin": 6500}, "rainbow"),
        ("rgbw", "0-3", {"color_temp_kelvin": 2700}, "colour_loop"),
        ("rgb", "0-2", {"color_temp_kelvin": 5500}, "random_colour"),
        ("rgbw", "0-7", {"rgbw_color": [9, 4, 0, 255]}, "rainbow"),
        ("rgbww", "0-9", {"rgbww_color": [20, 0, 0, 255, 255]}, "rainbow"),
    ],
)
async def test_a_hue_effect_shows_full_colours_after_a_white(
    rig, kind, outputs, white, effect
):
    chip, light = await add_lamp(rig, kind, outputs)
    await rig.on(light, **white)
    await rig.on(light, effect=effect)
    for _ in range(5):
        await rig.wait(0.5)
        colours = chip.ma(0, 1, 2)
        assert (min(colours), max(colours), chip.ma(3)) == (0, 10, [0])


@pytest.mark.parametrize(("kelvin", "effect"), [(3000, "off"), (6500, "pixels")])
async def test_a_stop_holds_joined_whites_of_unlike_ranges(rig, kelvin, effect):
    first, narrow = await add_lamp(rig, "cct", "0-1", warm_kelvin=3000)
    second, wide = await add_lamp(rig, "cct", "0-1", 1, warm_kelvin=2200)
    join = await rig.join([narrow, wide])
    await rig.on(join.light, color_temp_kelvin=2200)
    await rig.on(join.light, color_temp_kelvin=kelvin, transition=10)
    await rig.wait(2)
    shown = first.ma(0, 1) + second.ma(0, 1)
    await rig.call("stop_fade", join.light)
    await rig.wait(2)
    assert first.ma(0, 1) + second.ma(0, 1) == approx(shown, abs=0.1)
    assert rig.attributes(join.light)["effect"].startswith(effect)


@pytest.mark.parametrize(
    ("kind", "outputs", "tuning"),
    [("rgb", "0-2", {}), ("rgbw", "0-3", {}), ("rgbw", "0-3", {"white_kelvin": 4000})],
)
async def test_a_stop_between_two_temperatures_leaves_a_temperature(
    rig, kind, outputs, tuning
):
    chip, light = await add_lamp(rig, kind, outputs, **tuning)
    await rig.on(light, color_temp_kelvin=2700)
    await rig.on(light, color_temp_kelvin=3000, transition=9)
    await rig.wait(2)
    shown = chip.ma()
    await rig.call("stop_fade", light)
    await rig.wait(2)
    assert rig.attributes(light)["color_temp_kelvin"] == approx(2770, abs=20)
    assert chip.ma() == approx(shown, abs=0.1)


async def test_a_stop_of_a_fade_that_was_turned_round_leaves_a_temperature(rig):
    _, light = await add_lamp(rig, "rgb", "0-2")
    await rig.on(light, color_temp_kelvin=2700)
    for kelvin in (3100, 2700):
        await rig.on(light, color_temp_kelvin=kelvin, transition=4)
        await rig.wait(2)
    await rig.call("stop_fade", light)
    assert rig.attributes(light)["color_temp_kelvin"] == approx(2800, abs=20)


@pytest.mark.parametrize(("outputs", "is_lit"), [("0-4", False), ("1-2", True)])
async def test_identify_keeps_to_max_output(rig, outputs, is_lit):
    chip, light = await add_lamp(rig, "rgbww", "0-4", max_output=60)
    if is_lit:
        await rig.on(light, rgbww_color=[255, 0, 0, 0, 0])
    await rig.call("identify", chip, outputs=outputs)
    assert sum(chip.ma()) == approx(6, abs=0.02)
    assert min(chip.ma(1, 2)) > 1


async def test_identify_keeps_to_the_balance(rig):
    chip, _ = await add_lamp(rig, "rgb", "0-2", balance_red=10)
    await rig.call("identify", chip, outputs="0,1,3")
    assert chip.ma(0, 1, 3) == approx([1, 2.5, 2.5], abs=0.01)


async def test_a_forms_blink_keeps_to_max_output(rig):
    chip, _ = await add_lamp(rig, "rgbww", "0-4", max_output=60)
    form = await rig.subentry(chip, name="Other", kind="rgbww", outputs="0-4")
    assert form["errors"]
    assert sum(chip.ma()) == approx(6, abs=0.02)
    rig.hass.config_entries.subentries.async_abort(form["flow_id"])
