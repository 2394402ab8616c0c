"""Effects on lights and strips."""

from bisect import bisect_left
from contextlib import suppress
from itertools import batched, pairwise
import math
import random
import time

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_capture_events,
)

from homeassistant.exceptions import ServiceValidationError

from custom_components.i2c_led.driver.errors import InputError
from custom_components.i2c_led.driver.render.effects import EFFECTS
from custom_components.i2c_led.driver.render.fixture import Fixture, Kind, LightState
from custom_components.i2c_led.driver.render.layer import paint
from custom_components.i2c_led.driver.render.light import Light
from custom_components.i2c_led.lights.commands import read_effect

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


@pytest.mark.parametrize("effect", ["breathe", "blink", "candle", *MOVING])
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


@pytest.mark.parametrize("effect", [*COLOURED, "rainbow", "fire", "television"])
@pytest.mark.parametrize(
    "colour", [{"color_name": "blue"}, {"color_temp_kelvin": 2700}]
)
async def test_a_colour_ends_an_effect_that_hides_it(rig, effect, colour):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, **colour)
    steady = chip.ma()
    await rig.on(chip.light, effect=effect, **colour)
    assert (await sample(rig, chip, 1, 4))[-1] != steady
    await rig.on(chip.light, **colour)
    assert await sample(rig, chip, 3, 4) == [steady] * 4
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


def film(effect, kind, pixels, seconds):
    """Return each pixel's levels in each frame, at 60 frames a second."""
    size = len(kind.leds)
    channels = tuple(range(size * pixels))
    fixture = Fixture(kind, channels, 1 / 4096, 2.2, (1,) * size, 2700, 6500)
    light = Light(fixture, LightState(is_on=True, effect=effect), 0)
    frames = (paint([light], len(channels), n / 60) for n in range(60 * seconds))
    return list(zip(*(batched(x, size, strict=True) for x in frames), strict=True))


def most_flashes_in_a_second(levels):
    """Count as WCAG does: a flash is two opposite changes of a tenth of full light."""
    changes, extreme, is_rising = [], levels[0], False
    for frame, level in enumerate(levels):
        if (level > extreme) == is_rising:
            extreme = level
        elif abs(level - extreme) >= 0.1:
            extreme, is_rising = level, not is_rising
            changes.append(frame)
    counts = (bisect_left(changes, frame + 60) - n for n, frame in enumerate(changes))
    return max(counts, default=0) / 2


@pytest.mark.parametrize("effect", EFFECTS)
def test_no_effect_flashes_more_than_three_times_a_second(effect):
    leds = [
        led
        for pixel in film(effect, Kind.RGB, 3, 90)
        for led in zip(*pixel, strict=True)
    ]
    assert 0 < max(map(most_flashes_in_a_second, leds)) <= 3


async def test_fire_brings_its_own_colours_and_cools_along_a_strip(rig):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, effect="fire", color_name="blue")
    pictures = await sample(rig, chip, 3)
    for picture in pictures:
        assert all(r > g >= b for r, g, b in batched(picture, 3, strict=True))
    first, last = (sum(picture[red] for picture in pictures) for red in (0, 33))
    assert first > 2 * last


async def test_a_temperature_leaves_a_white_fire_burning(rig):
    chip = await rig.add(layout="cct")
    await rig.on(chip.light, effect="fire")
    await rig.on(chip.light, color_temp_kelvin=2700)
    assert chip.lit() == [2]
    assert len({picture[1] for picture in await sample(rig, chip, 1, 10)}) > 5


def test_lightning_is_mostly_dark_and_strikes_the_whole_strip():
    pixels = film("lightning", Kind.SINGLE, 16, 30)
    frames = [[level for [level] in frame] for frame in zip(*pixels, strict=True)]
    assert sum(max(frame) < 0.01 for frame in frames) > 0.7 * len(frames)
    for start in range(0, len(frames), 5 * 60):
        assert min(max(frames[start : start + 5 * 60], key=max)) > 0.2


def test_television_cuts_every_few_seconds_and_never_goes_dark():
    [pixel] = film("television", Kind.SINGLE, 1, 60)
    assert sum(abs(a - b) > 0.04 for [a], [b] in pairwise(pixel)) in range(20, 26)
    assert min(pixel)[0] > 0.05


def test_random_colour_rests_on_hues_that_differ():
    [pixel] = film("random_colour", Kind.RGB, 1, 60)
    assert pixel[::240] == pixel[170::240]
    assert all(math.dist(a, b) > 0.4 for a, b in pairwise(pixel[::240]))


@pytest.mark.parametrize("pixels", [2, 16])
async def test_the_scanner_turns_at_both_ends(rig, node, pixels):
    chip = await rig.add("pca9685", "none")
    await rig.on(await rig.add_light(chip, outputs=f"0-{pixels - 1}"), effect="scanner")
    await rig.wait(0.02)
    pictures = await sample(rig, chip, 3, 2 * pixels - 2)
    heads = [picture.index(max(picture)) for picture in pictures]
    assert heads == [*range(1, pixels), *range(pixels - 2, -1, -1)]


def test_a_wave_rolls_towards_the_end():
    pixels = film("wave", Kind.SINGLE, 16, 3)
    crests = [pixel.index(max(pixel)) for pixel in pixels[:10]]
    assert all(later - crest in (16, 17) for crest, later in pairwise(crests))


async def test_the_dialog_lists_the_pattern_that_is_shown(rig):
    chip = await rig.add(layout="strip")
    effects = rig.attributes(chip.light)["effect_list"]
    updates = async_capture_events(rig.hass, "entity_registry_updated")
    await rig.call("show_level", chip.light, level=25)
    assert rig.attributes(chip.light)["effect"] == "level 25"
    assert rig.attributes(chip.light)["effect_list"] == [*effects, "level 25"]
    await rig.on(chip.light, effect="off")
    assert rig.attributes(chip.light)["effect_list"] == effects
    assert not updates


async def test_an_effect_has_a_size_limit_that_fits_the_longest_pattern(rig):
    chip = await rig.add(layout="none")
    light = await rig.add_light(chip, kind="rgbww", outputs="1-5")
    await rig.on(light, effect="pixels" + " ff00000000" * 1000)
    assert chip.lit() == [1]
    with pytest.raises(ServiceValidationError, match="12000 characters"):
        await rig.on(light, effect=" " * 1_000_000)


@pytest.mark.parametrize("start", ["", "pixels ", "level 1."])
def test_an_effect_is_read_in_linear_time(start):
    fixture = Fixture(Kind.RGB, (0, 1, 2), 1 / 4096, 2.2, (1, 1, 1), 2700, 6500)

    def seconds(text):
        began = time.thread_time()
        with suppress(InputError):
            read_effect(fixture, f"{start}{text}!")
        return time.thread_time() - began

    for piece in ("00", "00 ", " ", "-", "1,", "&#", "colour_", "㎯", "²"):
        short, long = (piece * (size // len(piece)) for size in (1490, 11_920))
        # Eight times as long, which squared would take 64 times.
        assert seconds(long) < 24 * seconds(short) + 0.002, piece


def test_any_text_is_an_effect_or_an_input_error():
    fixture = Fixture(Kind.RGB, (0, 1, 2), 1 / 4096, 2.2, (1, 1, 1), 2700, 6500)
    words = ["pixels", "level", "reverse", "ends", "x1", "x0", "100", "7.5", "ff0000"]
    words += ["ff", "fire", *"0５²\0-"]
    dice, shown = random.Random(0), set()
    for _ in range(3000):
        text = dice.choice(("", " ")).join(dice.choices(words, k=dice.randint(1, 5)))
        with suppress(InputError):
            state = LightState(is_on=True, **read_effect(fixture, text))
            shown.add(tuple(paint([Light(fixture, state, 0)], 3, 1)))
    assert len(shown) > 3
    assert all(0 <= level <= 1 for levels in shown for level in levels)


async def test_a_bars_ends_can_glow(rig):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0-7")
    await rig.on(light, effect="level 12.5 reverse ends 50 x2")
    glow = 10 * (126.5 / 254) ** 2.2
    await rig.restart()
    assert chip.ma()[:8] == approx([glow, glow, 0, 0, 0, 0, glow, 10], abs=0.01)
    assert rig.attributes(light)["effect"] == "level 12.5 reverse ends 50 x2"
    assert rig.attributes(light)["pixel_count"] == 8
