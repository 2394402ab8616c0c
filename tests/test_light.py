"""Brightness and colour, in milliamps."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx

from .datasheets import CURRENT_MODELS, DATASHEETS, LED_MODELS
from .rig import POLL, limited_by

FULL = DATASHEETS["et6038"].full_ma
every_model = pytest.mark.parametrize("model", LED_MODELS)


@every_model
async def test_each_light_drives_its_own_output(rig, model):
    chip, sheet = await rig.add(model), DATASHEETS[model]
    for light, output in zip(chip.lights, sheet.outputs, strict=True):
        await rig.on(light)
        assert chip.lit() == [output]
        assert chip.ma(output) == approx([sheet.full_ma])
        assert rig.state(light) == "on"
        await rig.off(light)
        assert chip.lit() == []
        assert rig.state(light) == "off"


@pytest.mark.parametrize(
    ("model", "dimmest"),
    [
        ("et6038", 21.3 / 4 / 255),
        ("aip33236", 76 / 3.3 / 4 / 255),
        ("et6037y", 12.625 / 100),
        ("et6034a", 12.5 / 100),
        ("is31fl3236", 76 / 3.3 / 4 / 255),
        ("is31fl3235", 23 / 4 / 255),
        ("is31fl3218", 23 / 255),
        ("pca9685", 10 / 4096),
    ],
)
async def test_brightness_rises_from_the_dimmest_light(rig, model, dimmest):
    chip, currents = await rig.add(model), []
    for brightness in range(1, 256):
        await rig.on(chip.light, brightness=brightness)
        currents.append(chip.ma()[0])
    assert currents[0] == approx(dimmest)
    assert currents[-1] == approx(DATASHEETS[model].full_ma)
    assert all(low <= high for low, high in pairwise(currents))
    if model in ("et6038", "aip33236"):
        assert currents[0] < currents[-1] / 800


@pytest.mark.parametrize(
    ("model", "form", "peak", "average"),
    [
        ("et6038", {}, 21.3, 21.3 * 239 / 255),
        ("et6038", {"max_current_ma": 2.6625}, 2.6625, 2.6625),
        ("et6038", {"max_current_ma": 500}, 42.6, 42.6),
        ("et6038", {"max_current_ma": 500, "rext_ohm": 3000}, 42.6, 42.6),
        ("et6038", {"advanced": {"internal_resistor": True}}, 21.3, 21.3 * 239 / 255),
        ("aip33236", {"max_current_ma": 10}, 76 / 6.6, 76 / 6.6 * 221 / 255),
        ("aip33236", {"max_current_ma": 30}, 76 / 3.3, 76 / 3.3),
        ("aip33236", {"max_current_ma": 500, "rext_ohm": 1000}, 38, 38),
        ("et6037y", {"max_current_ma": 500, "rext_ohm": 620}, 44.945, 44.945),
        ("et6034a", {"max_current_ma": 500, "rext_ohm": 620}, 40, 40),
        (
            "et6037y",
            {"max_current_ma": 45, "rext_ohm": 620, "advanced": {"low_supply": True}},
            29.795,
            29.795,
        ),
    ],
)
async def test_full_brightness_uses_the_lowest_safe_peak(
    rig, model, form, peak, average
):
    chip = await rig.add(model, **form)
    await rig.on(chip.light)
    assert chip.emulator.drive()[0][0] == approx(peak)
    assert chip.ma()[0] == approx(average)


@pytest.mark.parametrize(
    ("kind", "outputs", "data", "shares"),
    [
        ("rgb", "9,8,7", {"rgb_color": [255, 0, 0]}, {9: 1}),
        ("rgb", "9,8,7", {"rgb_color": [0, 128, 255]}, {8: 0.2195, 7: 1}),
        ("rgb", "36,1,20", {}, {36: 1, 1: 1, 20: 1}),
        ("rgbw", "4-1", {"rgbw_color": [255, 0, 0, 128]}, {4: 1, 1: 0.2195}),
        ("rgbww", "1-5", {"rgbww_color": [0, 255, 0, 0, 255]}, {2: 1, 5: 1}),
        ("rgbww", "1-5", {"color_temp_kelvin": 6500}, {4: 1}),
        ("cct", "2,1", {"color_temp_kelvin": 6500}, {2: 1}),
        ("cct", "2,1", {"color_temp_kelvin": 2700}, {1: 1}),
        ("cct", "2,1", {"color_temp_kelvin": 1500}, {1: 1}),
        ("cct", "2,1", {"color_temp_kelvin": 3815}, {1: 0.5, 2: 0.5}),
    ],
)
async def test_colour(rig, kind, outputs, data, shares):
    chip = await rig.add(layout="none")
    await rig.on(await rig.add_light(chip, kind=kind, outputs=outputs), **data)
    assert chip.lit() == sorted(shares)
    assert chip.ma(*shares) == approx([s * FULL for s in shares.values()], abs=0.05)


async def test_state_reports_the_colour(rig):
    chip = await rig.add(layout="none")
    light = await rig.add_light(chip, kind="rgbww", outputs="1-5")
    await rig.on(light, rgbww_color=[1, 2, 3, 4, 5], brightness=7)
    assert rig.attributes(light)["color_mode"] == "rgbww"
    assert rig.attributes(light)["rgbww_color"] == (1, 2, 3, 4, 5)
    assert rig.attributes(light)["brightness"] == 7
    await rig.on(light, color_temp_kelvin=3000)
    assert rig.attributes(light)["color_mode"] == "color_temp"
    assert rig.attributes(light)["color_temp_kelvin"] == 3000


@every_model
async def test_a_dim_colour_lights_at_brightness_one(rig, model):
    chip = await rig.add(model, "rgb")
    await rig.on(chip.light, rgb_color=[40, 0, 0], brightness=1)
    assert chip.lit() == [DATASHEETS[model].outputs[0]]


async def test_gamma_and_white_balance_belong_to_each_light(rig):
    chip = await rig.add(layout="none")
    tuned = {"gamma": 1, "balance_green": 50, "balance_blue": 25}
    await rig.add_light(chip, kind="rgb", outputs="1-3", advanced=tuned)
    await rig.add_light(chip, "Plain", outputs="4")
    await rig.on(chip.lights, brightness=128)
    shares = [0.5, 0.25, 0.125, 0.5**2.2]
    assert chip.ma(1, 2, 3, 4) == approx([s * FULL for s in shares], abs=0.06)


@pytest.mark.parametrize("model", CURRENT_MODELS)
async def test_outputs_scale_together_above_the_budget(rig, model):
    chip = await rig.add(model, options={"budget_ma": 150, "gamma": 1})
    await rig.on(chip.lights[0], brightness=128)
    pictures = chip.watch()
    await rig.on(chip.lights[1:])
    half, *others = chip.ma()
    assert 135 < sum(chip.ma()) <= 150
    assert max(map(sum, pictures)) <= 150
    assert len(set(others)) == 1
    assert half == approx(others[0] / 2, abs=0.15)
    estimate = rig.state(chip.entity("estimated_current"))
    assert float(estimate) == approx(sum(chip.ma()), abs=0.01)
    assert limited_by(rig, chip) == "current_budget"


async def test_no_budget_lifts_the_ground_pins_rating(rig):
    chip = await rig.add(max_current_ma=1000, options={"budget_ma": 10_000})
    pictures = chip.watch()
    await rig.on(chip.lights[18:])
    await rig.on(chip.lights[:18])
    assert 950 < sum(chip.ma()) <= max(map(sum, pictures)) <= 1000
    assert limited_by(rig, chip) == "ground_pin"


@pytest.mark.parametrize(
    ("model", "asleep"), [("et6038", 0), ("aip33236", 0), ("et6037y", 1)]
)
async def test_chip_sleeps_and_wakes_without_a_flash(rig, model, asleep):
    chip = await rig.add(model)
    await rig.on(chip.lights)
    assert chip.emulator.registers[0x00] & 1 != asleep
    await rig.off(chip.lights)
    assert chip.emulator.registers[0x00] & 1 == asleep

    pictures = chip.watch()
    await rig.on(chip.light, brightness=1)
    assert max(map(sum, pictures)) == sum(chip.ma()) > 0


@pytest.mark.parametrize("model", CURRENT_MODELS)
async def test_a_chip_that_lost_power_in_its_sleep_wakes_whole(rig, model):
    chip = await rig.add(model)
    chip.emulator.reset()
    await rig.on(chip.light)
    assert sum(chip.ma()) == approx(DATASHEETS[model].full_ma)


@pytest.mark.parametrize("model", ["et6037y", "et6034a"])
@pytest.mark.parametrize("listens", [False, True])
async def test_codes_arrive_whether_or_not_a_shut_down_chip_keeps_them(
    rig, model, listens
):
    chip = await rig.add(model)
    chip.emulator.listens_when_shut_down = listens
    await rig.on(chip.lights)
    await rig.off(chip.lights)
    pictures, full = chip.watch(), DATASHEETS[model].full_ma
    await rig.on(chip.lights[-1])
    assert sum(chip.ma()) == max(map(sum, pictures)) == approx(full)
    chip.emulator.reset()
    await rig.wait(POLL)
    assert sum(chip.ma()) == max(map(sum, pictures)) == approx(full)


@every_model
@pytest.mark.parametrize("colour", [(255, 140, 40), (95, 255, 200), (60, 30, 0)])
async def test_a_colour_keeps_its_hue_down_to_brightness_one(rig, model, colour):
    chip = await rig.add(model, "rgb")
    shares = [(value / max(colour)) ** 2.2 for value in colour]
    for brightness in (*range(1, 80, 2), 255):
        await rig.on(chip.light, rgb_color=colour, brightness=brightness)
        currents = chip.ma()[:3]
        for ma, share in zip(currents, shares, strict=True):
            assert share < 0.1 or share / 2 <= ma / max(currents) <= share * 2


@pytest.mark.parametrize(
    ("action", "dark"),
    [
        ("light.turn_on", {"rgb_color": [0, 0, 0]}),
        ("set_pixels", {"colours": ["black"]}),
        ("show_level", {"level": 0}),
    ],
)
async def test_a_plain_on_gives_light(rig, action, dark):
    chip = await rig.add(layout="strip")
    await rig.call(action, chip.light, **dark)
    assert chip.lit() == []
    await rig.off(chip.light)
    await rig.on(chip.light, brightness=255)
    assert chip.ma() == approx([FULL] * 36)


async def test_steps_and_toggles_that_arrive_together_all_count(rig):
    chip = await rig.add()
    await rig.on(chip.light, brightness=100)
    await asyncio.gather(*(rig.on(chip.light, brightness_step=10) for _ in range(5)))
    await asyncio.gather(*(rig.call("light.toggle", chip.light) for _ in range(2)))
    assert rig.attributes(chip.light)["brightness"] == 150
    assert chip.ma(1) == approx([FULL * (149 / 254) ** 2.2], abs=0.06)
