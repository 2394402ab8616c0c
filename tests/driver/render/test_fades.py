"""Transitions and flashes."""

from itertools import pairwise
import random

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED

from ...datasheets import DATASHEETS, LED_MODELS

FULL = DATASHEETS["et6038"].full_ma


def seen(milliamps):
    """Return how bright a current looks, from 0 to 1."""
    return (milliamps / FULL) ** (1 / 2.2)


@pytest.mark.parametrize("seconds", [1, 30 * 60, 6553])
async def test_a_fade_is_even_and_takes_its_time(rig, seconds):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, transition=seconds)
    for tenth in range(1, 10):
        await rig.wait(seconds / 10)
        assert seen(chip.ma()[0]) == approx(tenth / 10, abs=0.02)
    await rig.wait(seconds / 10 + 0.02)
    assert chip.ma(1) == approx([FULL])


async def test_the_default_applies_to_plain_on_and_off(rig):
    chip = await rig.add(layout="rgb", options={"transition": 2})
    for turn, end in ((rig.on, FULL), (rig.off, 0)):
        await turn(chip.light)
        await rig.wait(1)
        assert seen(chip.ma()[0]) == approx(0.5, abs=0.02)
        await rig.wait(1.02)
        assert chip.ma(1) == approx([end])
    await rig.on(chip.light, transition=0)
    assert chip.ma(1) == approx([FULL])


@pytest.mark.parametrize(
    ("layout", "first", "second"),
    [
        ("rgb", {"rgb_color": [255, 0, 0]}, {"rgb_color": [0, 255, 0]}),
        ("cct", {"color_temp_kelvin": 6500}, {"color_temp_kelvin": 2700}),
    ],
)
async def test_a_colour_fades_without_a_dip(rig, layout, first, second):
    chip = await rig.add(layout=layout)
    await rig.on(chip.light, **first)
    await rig.on(chip.light, transition=4, **second)
    for share in (0.25, 0.5, 0.75, 1):
        await rig.wait(1)
        assert chip.ma(1, 2) == approx([FULL * (1 - share), FULL * share], abs=0.2)


async def test_state_is_the_target_and_is_written_once(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light)
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await rig.off(chip.light, transition=5)
    assert rig.state(chip.light) == "off"
    assert chip.lit() == [1, 2, 3]
    await rig.wait(5.1)
    changed = [event.data["entity_id"] for event in events]
    assert changed == [chip.light, chip.entity("estimated_current")]
    assert rig.state(chip.entity("estimated_current")) == "0.0"


async def test_off_during_a_fade_ends_dark(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, transition=5)
    await rig.wait(2)
    await rig.off(chip.light)
    pictures = chip.watch()
    await rig.wait(5)
    assert not any(map(any, pictures))


async def test_repeated_commands_start_from_what_is_shown(rig):
    chip, dice = await rig.add(), random.Random(1)
    pictures = chip.watch()
    for _ in range(30):
        shown = chip.ma(1)
        await rig.on(chip.light, brightness=dice.randint(1, 255), transition=2)
        assert chip.ma(1) == approx(shown, abs=0.4)
        await rig.wait(0.3)
    assert len(pictures) > 200


async def test_fading_out_of_an_effect_starts_from_what_is_shown(rig):
    chip = await rig.add()
    await rig.on(chip.light, effect="breathe")
    await rig.wait(1.5)
    pictures = chip.watch()
    await rig.off(chip.light, transition=1)
    await rig.wait(1.1)
    assert 0 < max(map(max, pictures)) == pictures[0][0] < FULL / 10
    assert chip.lit() == []


@pytest.mark.parametrize("model", LED_MODELS)
async def test_no_byte_is_brighter_than_both_frames(rig, model):
    chip, dice = await rig.add(model, "strip"), random.Random(2)
    pictures, frames = chip.watch(), [chip.ma()]

    def check_frame():
        frames.append(chip.ma())
        for picture in pictures:
            for ma, before, after in zip(picture, *frames[-2:], strict=True):
                assert ma <= max(before, after) + 1e-9
        pictures.clear()

    # Halfway between frames, each wait holds one.
    await rig.wait(0.008 - rig.clock.now() % 0.016 + 0.016)
    for _ in range(40):
        colours = [[dice.choice((0, 60, 130, 140, 255)) for _ in "rgb"] for _ in "1234"]
        transition = dice.choice((0, 0.1))
        await rig.call("set_pixels", chip.light, colours=colours, transition=transition)
        check_frame()
        for _ in range(8):
            await rig.wait(0.016)
            check_frame()
    assert sum(a != b for a, b in pairwise(frames)) > 100


@pytest.mark.parametrize(("flash", "seconds"), [("short", 1), ("long", 10)])
@pytest.mark.parametrize("action", ["light.turn_on", "light.turn_off"])
async def test_flash_blinks_and_ends(rig, action, flash, seconds):
    chip = await rig.add()
    pictures = chip.watch()
    await rig.call(action, chip.light, flash=flash)
    await rig.wait(seconds + 2)
    lit = [bool(picture[0]) for picture in pictures]
    assert sum(after > before for before, after in pairwise(lit)) == 2 * seconds
    assert (chip.lit(), rig.state(chip.light)) == ([], "off")


async def test_flash_of_a_lit_light_returns_to_its_look(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, rgb_color=[0, 0, 255])
    await rig.on(chip.light, rgb_color=[255, 0, 0], flash="short")
    assert chip.lit() == [1]
    await rig.wait(1.1)
    assert chip.lit() == [3]


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("light.turn_on", {}),
        ("light.turn_on", {"rgb_color": [255, 0, 255]}),
        ("light.turn_on", {"rgb_color": [255, 0, 255], "transition": 300}),
        ("light.turn_on", {"effect": "off"}),
        ("light.turn_on", {"flash": "short"}),
        ("show_level", {"level": 50}),
        ("set_pixels", {"colours": ["red"]}),
    ],
)
async def test_a_sunrise_stays_on_its_course(rig, action, data):
    chip = await rig.add(layout="none", options={"transition": 0.4})
    light = await rig.add_light(chip, kind="rgb", outputs="1-6")
    await rig.on(light, rgb_color=[255, 0, 0], transition=90)
    await rig.wait(12)
    await rig.call(action, light, **data)
    for seconds, share in ((3, 1 / 6), (30, 0.5), (45.1, 1)):
        await rig.wait(seconds)
        assert seen(chip.ma(1)[0]) == approx(share, abs=0.01)


@pytest.mark.parametrize(
    ("action", "data", "scale"),
    [
        ("light.turn_on", {"brightness": 128}, 0.5**2.2),
        ("show_level", {"level": 50}, 1),
    ],
)
async def test_a_colour_stays_on_its_course(rig, action, data, scale):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, rgb_color=[255, 0, 0])
    await rig.on(chip.light, rgb_color=[0, 255, 0], transition=8)
    await rig.wait(1)
    await rig.call(action, chip.light, **data)
    await rig.wait(1)
    assert chip.ma(1, 2) == approx([FULL * scale * s for s in (0.75, 0.25)], abs=0.1)


async def test_a_plain_on_leaves_a_flash_running(rig):
    chip = await rig.add()
    await rig.on(chip.light)
    await rig.on(chip.light, flash="long")
    await rig.on(chip.light)
    assert chip.lit() == []


@pytest.mark.parametrize(
    "command",
    [
        {"transition": 2, "brightness": 255},
        {"transition": 2, "brightness": 0},
        {"transition": 2, "rgb_color": [0, 255, 0]},
        {"effect": "breathe"},
        {"effect": "colour_loop"},
    ],
)
async def test_nothing_lit_is_below_the_minimum_brightness(rig, command):
    chip = await rig.add(layout="none")
    minimum = {"min_brightness": 10}
    light = await rig.add_light(chip, kind="rgb", outputs="1-3", advanced=minimum)
    await rig.on(light, rgb_color=[255, 0, 0], brightness=1)
    assert chip.ma(1) == approx([FULL / 10], abs=0.02)
    await rig.on(light, **command)
    for _ in range(39):
        await rig.wait(0.05)
        assert max(chip.ma()) > FULL / 10 - 0.02
