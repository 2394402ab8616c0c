"""Effects on lights and strips."""

import pytest
from pytest import approx

from homeassistant.exceptions import ServiceValidationError

PLAIN = ["off", "breathe", "blink", "candle"]


async def sample(rig, chip, seconds, count=40):
    pictures = []
    for _ in range(count):
        await rig.wait(seconds / count)
        pictures.append(chip.ma())
    return pictures


@pytest.mark.parametrize(
    ("kind", "outputs", "more"),
    [
        ("single", "1", []),
        ("rgb", "1-3", ["colour_loop"]),
        ("single", "1-8", ["comet", "twinkle"]),
        ("rgbw", "1-8", ["colour_loop", "rainbow", "comet", "twinkle"]),
    ],
)
async def test_effects_suit_the_light(rig, kind, outputs, more):
    light = await rig.add_light(
        await rig.add(layout="none"), kind=kind, outputs=outputs
    )
    assert rig.attributes(light)["effect_list"] == PLAIN + more


@pytest.mark.parametrize("effect", ["breathe", "blink", "candle", "comet", "twinkle"])
async def test_an_effect_obeys_brightness_and_colour(rig, effect):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, rgb_color=[0, 255, 0], brightness=128)
    steady = chip.ma()
    await rig.on(chip.light, effect=effect)
    pictures = await sample(rig, chip, 4)

    greens = [ma for picture in pictures for ma in picture[1::3]]
    assert min(greens) < steady[1] * 0.6
    assert steady[1] * 0.9 < max(greens) <= steady[1]
    assert not any(any(picture[::3] + picture[2::3]) for picture in pictures)
    await rig.on(chip.light, effect="off")
    assert chip.ma() == steady


async def test_colour_loop_visits_each_primary(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, effect="Color Loop", brightness=128)
    assert rig.attributes(chip.light)["effect"] == "colour_loop"
    pictures = [picture[:3] for picture in await sample(rig, chip, 20)]
    assert {picture.index(max(picture)) for picture in pictures} == {0, 1, 2}
    assert [max(picture) for picture in pictures] == approx([4.36] * 40, abs=0.03)


async def test_rainbow_spreads_along_the_strip_and_turns(rig):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, effect="rainbow")
    assert {1, 14, 27} <= set(chip.lit())
    assert not {2, 3, 13, 15, 25, 26} & set(chip.lit())
    await rig.wait(5 / 3)
    assert chip.ma(1, 2, 3) == approx([0, 19.96, 0], abs=0.05)


async def test_comet_travels_to_the_end(rig):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, effect="comet")
    reds = [picture[::3] for picture in await sample(rig, chip, 2, 12)]
    assert [picture.index(max(picture)) for picture in reds] == [*range(1, 12), 0]


async def test_an_unknown_effect_is_refused(rig):
    chip = await rig.add()
    with pytest.raises(ServiceValidationError, match=r"no effect “rainbow”.*breathe"):
        await rig.on(chip.light, effect="rainbow")
    assert rig.state(chip.light) == "off"
