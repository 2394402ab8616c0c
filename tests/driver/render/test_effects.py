"""Effects on lights and strips."""

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.exceptions import ServiceValidationError

PLAIN = ["off", "breathe", "blink", "candle", "fire", "lightning", "television"]
COLOURED = ["colour_loop", "random_colour"]
MOVING = ["comet", "twinkle", "scanner", "wave"]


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
        ("rgb", "1-3", COLOURED),
        ("single", "1-8", MOVING),
        ("rgbw", "1-8", [*COLOURED, *MOVING, "rainbow"]),
    ],
)
async def test_effects_suit_the_light(rig, kind, outputs, more):
    light = await rig.add_light(
        await rig.add(layout="none"), kind=kind, outputs=outputs
    )
    assert sorted(rig.attributes(light)["effect_list"]) == sorted(PLAIN + more)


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
    with pytest.raises(ServiceValidationError, match=r"no effect “rainbo”.*breathe"):
        await rig.on(chip.light, effect="rainbo")
    assert rig.state(chip.light) == "off"


@pytest.mark.parametrize("effect", ["colour_loop", "rainbow"])
@pytest.mark.parametrize(
    "colour", [{"color_name": "blue"}, {"color_temp_kelvin": 2700}]
)
async def test_a_colour_ends_an_effect_that_turns_the_hue(rig, effect, colour):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, **colour)
    steady = chip.ma()
    await rig.on(chip.light, effect=effect, **colour)
    assert (await sample(rig, chip, 3))[-1] != steady
    await rig.on(chip.light, **colour)
    assert await sample(rig, chip, 3) == [steady] * 40
    assert rig.attributes(chip.light)["effect"] == "off"


async def test_a_colour_leaves_another_effect_in_its_stride(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, effect="blink")
    await rig.wait(0.7)
    await rig.on(chip.light, color_name="blue")
    assert chip.lit() == []
    await rig.wait(0.4)
    assert chip.lit() == [3]


@pytest.mark.parametrize(
    "effect", ["Solid", "None", "static", "No effect", "ＯＦＦ", ""]
)
async def test_the_common_words_for_no_effect(rig, effect):
    chip = await rig.add()
    await rig.on(chip.light, effect="blink")
    await rig.on(chip.light, effect=effect)
    assert rig.attributes(chip.light)["effect"] == "off"


@pytest.mark.parametrize("effect", ["colour_loop", "pixels ff0000"])
async def test_a_group_turns_on_the_lights_that_lack_its_effect(rig, effect):
    chip, display = await rig.add("et6034a", "rgb"), await rig.add_lit("et6935")
    members = [chip.lights[0], chip.lights[-1], display.light]
    group = {"name": "Room", "entities": members}
    entry = MockConfigEntry(
        domain="group",
        title="Room",
        options=group | {"group_type": "light", "hide_members": False},
    )
    entry.add_to_hass(rig.hass)
    assert await rig.hass.config_entries.async_setup(entry.entry_id)
    await rig.hass.async_block_till_done()
    await rig.on("light.room", effect=effect)
    assert (chip.lit(), display.digits()) == ([0, 9], "1234")
    assert [rig.attributes(x)["effect"] for x in members] == [effect, "off", "off"]


@pytest.mark.parametrize("then", ["effect", "off and on", "restart"])
async def test_lights_given_an_effect_together_run_in_step(rig, then):
    first = await rig.add()
    second = await rig.add("aip33236", bus=rig.kernel.plug(2))
    both = [first.light, second.light]
    for light in both:
        await rig.on(light, effect="blink")
        await rig.wait(0.5)
    if then == "restart":
        await rig.stop()
    second.bus.drop_out(second.address, 0.4)
    if then == "effect":
        await rig.on(both, effect="blink")
    elif then == "off and on":
        await rig.off(both)
        await rig.on(both)
    else:
        await rig.start()
    await rig.wait(0.05)
    seen = set()
    for _ in range(8):
        await rig.wait(0.25)
        seen.add((bool(first.lit()), bool(second.lit())))
    assert seen == {(True, True), (False, False)}
