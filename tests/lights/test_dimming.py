"""The slider always works: from the floor to the cap, for any light and colour."""

from dataclasses import replace
from itertools import batched, pairwise
import random

import pytest
from pytest import approx

from ..datasheets import COOL, DATASHEETS, LED_MODELS
from .tuning import LEDS, SIZES, random_colour, random_look, random_tuning
from custom_components.i2c_led.driver.render.fixture import LightState
from custom_components.i2c_led.lights.commands import apply_command, read_turn_on
from custom_components.i2c_led.storage.config import fixture_of

# Each model's coarsest step, as a share of a 20 mA LED's full current.
STEP = dict.fromkeys(LED_MODELS, 1 / 221) | {
    "et6037y": 1 / 39,
    "et6034a": 1 / 40,
    "pca9685": 1 / 4096,
}


async def pca9685_light(rig, kind, **tuning):
    chip = await rig.add("pca9685", "none")
    outputs = f"0-{SIZES[kind] - 1}"
    light = await rig.add_light(chip, kind=kind, outputs=outputs, advanced=tuning)

    async def duties(**look):
        await rig.on(light, **look)
        return [10 * ma for ma in chip.ma()[: SIZES[kind]]]

    return duties


async def test_a_minimum_is_the_floor_at_every_kelvin(rig):
    duties = await pca9685_light(rig, "cct", min_brightness=5)
    totals = [
        sum(await duties(brightness=1, color_temp_kelvin=kelvin))
        for kelvin in range(2700, 6501, 50)
    ]
    assert 4.98 < min(totals) < max(totals) <= 10
    assert max(abs(a - b) for a, b in pairwise(totals)) < 0.5
    slider = [await duties(brightness=b, color_temp_kelvin=2900) for b in (1, 20, 40)]
    assert sum(slider[0]) < sum(slider[1]) < sum(slider[2])


@pytest.mark.parametrize(
    ("kind", "look", "minimum", "cap"),
    [("rgb", {"rgb_color": (255, 100, 0)}, 10, 30), ("single", {}, 20, 50)],
)
async def test_brightness_runs_evenly_from_the_minimum_to_the_balance(
    rig, kind, look, minimum, cap
):
    balances = {f"balance_{led}": cap for led in LEDS[kind]}
    duties = await pca9685_light(rig, kind, min_brightness=minimum, **balances)
    for brightness in (1, 30, 64, 128, 200, 255):
        even = minimum + (cap - minimum) * ((brightness - 1) / 254) ** 2.2
        assert (await duties(brightness=brightness, **look))[0] == approx(
            even, abs=0.02
        )


@pytest.mark.parametrize("model", LED_MODELS)
async def test_the_slider_works_on_any_chip(rig, model):
    chip = await rig.add(model, "none", **COOL[model])
    sheet, dice, rounding = DATASHEETS[model], random.Random(model), STEP[model] / 2
    free = list(sheet.outputs)
    for kind, size in SIZES.items():
        outputs, free, tuning = free[:size], free[size:], random_tuning(dice, kind)
        typed = ",".join(map(str, outputs))
        light = await rig.add_light(chip, kind=kind, outputs=typed, advanced=tuning)
        look, slider = random_look(dice, kind), []
        for brightness in (1, 2, 10, 30, 60, 100, 150, 200, 255):
            await rig.on(light, brightness=brightness, **look)
            slider.append([ma / sheet.full_ma for ma in chip.ma(*outputs)])
        for led, shares in zip(LEDS[kind], zip(*slider, strict=True), strict=True):
            assert list(shares) == sorted(shares)
            assert shares[-1] <= tuning[f"balance_{led}"] / 100 + rounding
        floor, half, full = map(sum, (slider[0], slider[6], slider[-1]))
        assert 0 < floor < half < full
        assert floor >= tuning["min_brightness"] / 100 - size * rounding
        assert full <= tuning.get("max_output", 500) / 100 + size * rounding


def random_fixtures(seed, count):
    dice = random.Random(seed)
    for _ in range(count):
        kind = dice.choice(list(SIZES))
        tuning, step = random_tuning(dice, kind), dice.choice((4096, 956, 221, 158))
        channels = tuple(range(SIZES[kind]))
        fixture = fixture_of({"kind": kind, **tuning}, channels, 1 / step, 2.2)
        yield dice, kind, tuning, fixture


def state_of(fixture, look):
    command = read_turn_on(fixture, look, has_pixels=True)
    return fixture.valid_state(apply_command(command, LightState())[0])


def test_before_rounding_every_step_of_the_slider_gives_more_light():
    for dice, kind, tuning, fixture in random_fixtures(0, 400):
        state = state_of(fixture, random_look(dice, kind))
        tint = fixture.tint_of(state)
        slider = list(
            batched(fixture.dim_tint(tint, range(1, 256)), SIZES[kind], strict=True)
        )
        totals = list(map(sum, slider))
        steps = [b - a for a, b in pairwise(totals)]
        assert min(steps) > 0, (tuning, state)
        assert max(steps) < 0.025 * (totals[-1] - totals[0]), (tuning, state)
        assert totals[-1] <= tuning.get("max_output", 500) / 100 + 1e-9
        assert totals[0] >= tuning["min_brightness"] / 100 - 1e-9, (tuning, state)
        # The floor is the minimum, or what the chip needs to light a tenth of it.
        highest = max(tuning["min_brightness"] / 100, 8.5 * fixture.resolution)
        assert fixture.resolution - 1e-9 <= max(slider[0]) <= highest + 1e-9
        for led, level in zip(LEDS[kind], slider[-1], strict=True):
            assert level <= tuning[f"balance_{led}"] / 100 + 1e-9


def test_neighbouring_colours_do_not_jump():
    for dice, kind, tuning, fixture in random_fixtures(1, 70):
        if kind == "single":
            continue
        if kind == "cct" or dice.random() < 0.3:
            # In steps of half a mired, which is 4 K at 2800 K.
            looks = [{"color_temp_kelvin": 2_000_000 // n} for n in range(300, 1000)]
        else:
            colour = random_colour(dice, kind)
            led = dice.choice([i for i in range(len(colour)) if i != colour.index(255)])
            looks = [
                {f"{kind}_color": [*colour[:led], value, *colour[led + 1 :]]}
                for value in range(256)
            ]
        brightness = dice.choice((1, 1, 20, 128))
        states = [replace(state_of(fixture, x), brightness=brightness) for x in looks]
        for a, b in pairwise(sum(fixture.steady(state)) for state in states):
            assert b == approx(a, rel=0.15, abs=2 * fixture.resolution), (
                kind,
                tuning,
                looks[0],
            )


async def test_a_colour_darker_than_the_minimum_shows_at_the_minimum(rig):
    duties = await pca9685_light(rig, "rgb", min_brightness=10, balance_red=30)
    for brightness in (1, 255):
        shown = await duties(rgb_color=(40, 0, 0), brightness=brightness)
        assert shown == approx([10, 0, 0], abs=0.02)


async def test_a_stored_minimum_above_the_cap_gives_way(rig):
    duties = await pca9685_light(rig, "single", balance_white=30)
    entry = rig.chips[0].entry
    [light] = entry.subentries.values()
    data = light.data | {"min_brightness": 50}
    rig.hass.config_entries.async_update_subentry(entry, light, data=data)
    await rig.hass.async_block_till_done()
    assert await duties(brightness=1) == approx([30], abs=0.02)


@pytest.mark.parametrize("kind", ["cct", "rgb", "rgbw", "rgbww"])
async def test_max_output_holds_in_every_colour_fade_pattern_and_effect(rig, kind):
    chip, dice, size = (
        await rig.add("pca9685", "none"),
        random.Random(kind),
        SIZES[kind],
    )
    tuning = {"max_output": 60, "min_brightness": 35}
    outputs = f"0-{3 * size - 1}"
    light = await rig.add_light(chip, kind=kind, outputs=outputs, advanced=tuning)
    most = 0
    for effect in rig.attributes(light)["effect_list"]:
        colours = [[255] * size, random_colour(dice, kind)]
        for action, data in (
            ("light.turn_on", {"effect": effect, **random_look(dice, kind)}),
            ("light.turn_on", {"brightness": dice.choice((1, 255)), "flash": "short"}),
            ("light.turn_on", {"brightness": dice.choice((1, 255))}),
            ("set_pixels", {"colours": colours}),
        ):
            await rig.call(action, light, **data, transition=0.06)
            for _ in range(2):
                await rig.wait(0.035)
                pixels = batched(chip.ma()[: 3 * size], size, strict=True)
                most = max(most, *map(sum, pixels))
    assert most == approx(6, abs=0.007)


async def test_max_output_scales_only_what_is_above_it(rig):
    duties = await pca9685_light(rig, "rgbww", max_output=100)
    whites = {"rgbww_color": (0, 0, 0, 255, 255)}
    assert await duties(**whites) == approx([0, 0, 0, 50, 50])
    assert (await duties(brightness=128))[4] == approx(50 * 0.5**2.2, abs=0.03)
    assert await duties(color_name="red", brightness=255) == [100, 0, 0, 0, 0]
