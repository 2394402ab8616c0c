"""A light's state is the truth: a snapshot of it brings the LEDs back."""

import random

import pytest

from homeassistant.setup import async_setup_component

from .tuning import SIZES, random_tuning
from custom_components.i2c_led.driver.clock import FRAME
from custom_components.i2c_led.driver.render.effects import EFFECTS

SPEED = "number.lamp_effect_speed"
_PWM_STEP_MA = 21.3 / 255


def values(dice, count):
    return [dice.choice((0, 0, 255, dice.randrange(256))) for _ in range(count)]


async def command(rig, dice, light, size, pixels):
    action, data = dice.choice(
        [
            ("light.turn_off", {}),
            ("light.turn_on", {}),
            ("light.turn_on", {"brightness": dice.randint(1, 255)}),
            ("light.turn_on", {"rgb_color": values(dice, 3)}),
            ("light.turn_on", {"color_temp_kelvin": dice.randint(2000, 7000)}),
            ("light.turn_on", {"effect": dice.choice(("off", "off", *EFFECTS))}),
            ("light.turn_on", {"effect": "level 40 ends 12.5 x1"}),
            ("light.turn_on", {"flash": "short"}),
            ("show_level", {"level": dice.choice((0, dice.uniform(0, 100)))}),
            ("show_level", {"level": dice.randrange(101), "direction": "reverse"}),
            (
                "set_pixels",
                {
                    "colours": [
                        values(dice, size) for _ in range(dice.randint(0, pixels))
                    ]
                },
            ),
        ]
    )
    await rig.call(action, light, **data, transition=dice.choice((0, 0, 0.1)))
    await rig.wait(dice.choice((0, 0, 0.03)))
    if dice.random() < 0.3:
        await rig.call("stop_fade", light)
    if pixels > 1 and dice.random() < 0.2:
        await rig.call("number.set_value", SPEED, value=dice.choice((10, 100, 370)))


async def picture(rig, chips, light):
    """Return the currents at rest, or a moment after an effect has begun anew."""
    await rig.wait(0.3)
    if (effect := rig.attributes(light)["effect"]) in EFFECTS:
        await rig.off(light)
        # Frames fall on ticks, so each start must fall alike between two of them.
        await rig.wait(1.5 * FRAME - rig.clock.now() % FRAME)
        start = rig.clock.now()
        await rig.on(light)
        await rig.wait(start + 12 * FRAME - rig.clock.now())
    else:
        await rig.wait(0.8)
    return effect, [ma for chip in chips for ma in chip.ma()]


async def check_snapshots(rig, dice, chips, light, size, pixels):
    entities = [light, SPEED] if pixels > 1 else [light]
    pictures = set()
    for _ in range(40):
        for _ in range(dice.randint(1, 4)):
            await command(rig, dice, light, size, pixels)
        await rig.call("scene.create", scene_id="before", snapshot_entities=entities)
        before = await picture(rig, chips, light)
        for _ in range(dice.randint(1, 4)):
            await command(rig, dice, light, size, pixels)
        await rig.call("scene.turn_on", "scene.before")
        effect, currents = await picture(rig, chips, light)
        # In an effect, an output keeps the current step that it had, and rounds by it.
        step = _PWM_STEP_MA if effect in EFFECTS else 0
        assert (effect, currents) == (before[0], pytest.approx(before[1], abs=step))
        pictures.add(str(before))
    assert len(pictures) > 10


@pytest.mark.parametrize("pixels", [1, 3])
@pytest.mark.parametrize(("kind", "size"), SIZES.items())
async def test_a_snapshot_brings_the_picture_back(rig, kind, size, pixels):
    assert await async_setup_component(rig.hass, "scene", {})
    if (kind, pixels) == ("rgbw", 3):
        rig.bus = rig.add_node().bus
    chip, dice = await rig.add(layout="none"), random.Random(f"{kind}{pixels}")
    outputs, tuning = f"1-{size * pixels}", random_tuning(dice, kind)
    light = await rig.add_light(chip, kind=kind, outputs=outputs, advanced=tuning)
    await check_snapshots(rig, dice, [chip], light, size, pixels)


async def test_a_snapshot_brings_a_joins_picture_back(rig):
    assert await async_setup_component(rig.hass, "scene", {})
    dice, far = random.Random(0), rig.add_node().bus
    chips = [await rig.add(layout="none"), await rig.add("pca9685", "none", bus=far)]
    members = [
        await rig.add_light(
            chip, "Part", kind=kind, outputs="1-6", advanced=random_tuning(dice, kind)
        )
        for chip, kind in zip(chips, ("rgb", "single"), strict=True)
    ]
    join = await rig.join(members, "Lamp", kind="rgb", reversed=members[:1])
    await check_snapshots(rig, dice, chips, join.light, 3, 4)


async def test_the_state_shows_a_pattern_and_outlasts_a_restart(rig):
    assert await async_setup_component(rig.hass, "scene", {})
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, color_name="red")
    await rig.call("scene.create", scene_id="red", snapshot_entities=chip.light)
    await rig.call("set_pixels", chip.light, colours=["blue"])
    assert rig.attributes(chip.light)["effect"] == "pixels 0000ff"
    await rig.call("scene.create", scene_id="dot", snapshot_entities=chip.light)
    await rig.call("scene.turn_on", "scene.red")
    assert chip.lit() == list(range(1, 37, 3))
    await rig.restart()
    await rig.call("scene.turn_on", "scene.dot")
    assert chip.lit() == [3]
