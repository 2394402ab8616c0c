"""Power ratings. The rig checks them after every byte as well."""

import random

import pytest
from pytest import approx

from ...rig import POLL, limited_by


async def light_all(rig, chip):
    if chip.model == "et6935":
        await rig.call("show_text", chip.light, text="8.8.8.8.")
    await rig.on(chip.lights)


async def add_without_volts(rig, model, layout, **form):
    """Return a chip as the first release stored it."""
    chip = await rig.add(model, layout, **form)
    chip.volts_across = None
    options = {k: v for k, v in chip.entry.options.items() if "volts" not in k}
    rig.hass.config_entries.async_update_entry(chip.entry, options=options)
    await rig.hass.async_block_till_done()
    return chip


@pytest.mark.parametrize(
    ("model", "layout", "form", "low", "high"),
    [
        ("aip33236", "rgb", {}, 1050, 1100),
        ("aip33236", "rgb", {"supply_volts": 3.3, "led_volts": 1.5}, 1080, 1134),
        ("et6935", "digits", {}, 540, 540),
        ("et6935", "digits", {"max_current_ma": 120, "led_volts": 3}, 600, 600),
    ],
)
async def test_a_full_picture_is_dimmed_to_the_rating(
    rig, model, layout, form, low, high
):
    chip = await rig.add(model, layout, **form)
    await rig.on(chip.light)
    assert limited_by(rig, chip) is None
    await light_all(rig, chip)
    assert low <= sum(chip.ma()) * chip.volts_across <= high
    assert limited_by(rig, chip) == "power_rating"
    await rig.on(chip.lights, brightness=100)
    assert limited_by(rig, chip) is None


async def test_no_mixture_of_two_texts_is_above_the_rating(rig):
    chip = await rig.add(
        "et6935", "digits", max_current_ma=120, options={"scroll_speed": 15}
    )
    pictures, dice = chip.watch(), random.Random(0)
    for _ in range(100):
        text = "".join(dice.choices(["8.", " ", "1"], k=dice.choice((4, 4, 9))))
        await rig.call("show_text", chip.light, text=text)
        await rig.wait(dice.choice((0, 1)))
    assert 600 < max(map(sum, pictures)) * 3 <= 640


@pytest.mark.parametrize(
    ("model", "layout", "before", "after"),
    [("aip33236", "rgb", 36 * 19.96, 362), ("et6935", "digits", 240, 180)],
)
async def test_a_stored_entry_keeps_its_light_until_it_is_repaired(
    rig, model, layout, before, after
):
    chip = await add_without_volts(rig, model, layout)
    await light_all(rig, chip)
    await rig.options(chip, gamma=2)
    await rig.wait(POLL)
    assert sum(chip.ma()) == approx(before, abs=0.1)

    result = await rig.repair("can_overheat", {"supply_volts": 3, "led_volts": 3})
    assert result["errors"] == {"led_volts": "led_volts_too_high"}
    await rig.repair("can_overheat", {})
    assert sum(chip.ma()) == approx(after, abs=5)
    assert rig.issues() == []


async def test_the_options_can_give_the_voltages_too(rig):
    chip = await add_without_volts(rig, "aip33236", "rgb")
    await rig.options(chip, led_volts=4)
    assert (chip.entry.options["supply_volts"], rig.issues()) == (5, [])


@pytest.mark.parametrize(
    ("model", "layout", "form"),
    [
        ("aip33236", "rgb", {"max_current_ma": 10}),
        ("aip33236", "none", {}),
        ("et6935", "digits", {"max_current_ma": 22.5}),
    ],
)
async def test_a_stored_entry_that_stays_cool_gets_no_notice(rig, model, layout, form):
    await add_without_volts(rig, model, layout, **form)
    assert rig.issues() == []


async def test_a_stored_full_scale_stays(rig):
    chip = await rig.add("is31fl3235", full_scale_ma=38)
    await rig.options(chip, gamma=2)
    await rig.on(chip.light)
    assert chip.ma(1) == approx([38 * 134 / 255])
