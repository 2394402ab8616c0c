"""The speed of effects."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component


async def strip(rig, **where):
    chip = await rig.add("pca9685", "none", **where)
    await rig.add_light(chip, outputs="0-3")
    return chip, chip.entity("effect_speed")


async def set_speed(rig, numbers, value):
    await rig.call("number.set_value", numbers, value=value)


async def sample(rig, chips, seconds, count):
    """Return the first output's currents over time, for each chip."""
    rows = []
    for _ in range(count):
        await rig.wait(seconds / count)
        rows.append([chip.ma()[0] for chip in chips])
    return list(zip(*rows, strict=True))


async def blinks_in_two_seconds(rig, chip):
    [currents] = await sample(rig, [chip], 2, 50)
    return sum(a != b for a, b in pairwise([*currents, currents[0]])) / 2


async def test_only_a_strips_speed_is_enabled_and_an_indicator_has_none(rig):
    chip, speed = await strip(rig)
    await rig.add_light(chip, "Desk", outputs="4")
    await rig.add_light(await rig.add("et6935", "digits"), "Bell", grid=9, segment=1)
    entities = er.async_get(rig.hass).entities.values()
    assert {e.entity_id: e.disabled for e in entities if e.domain == "number"} == {
        "number.lamp_effect_speed": False,
        "number.desk_effect_speed": True,
        "number.et6935_0x42_effect_speed": True,
    }
    limits = rig.attributes(speed)["min"], rig.attributes(speed)["max"]
    assert (rig.state(speed), limits) == ("100", (10, 1000))


@pytest.mark.parametrize("bus", ["local", "node"])
async def test_a_speed_lasts_through_off_a_reload_and_a_restart(rig, bus):
    chip, speed = await strip(rig, bus=rig.add_node().bus if bus == "node" else None)
    await set_speed(rig, speed, 250)
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    await rig.on(chip.light, effect="blink")
    assert await blinks_in_two_seconds(rig, chip) == 5
    await rig.reload(chip)
    await rig.restart()
    assert rig.state(speed) == "250"
    assert await blinks_in_two_seconds(rig, chip) == 5


async def test_a_change_takes_hold_without_a_jump(rig):
    chip, speed = await strip(rig)
    await rig.on(chip.light, effect="breathe")
    await rig.wait(1)
    await set_speed(rig, speed, 10)
    # A quarter of the way through its 4 s, and then half of the way.
    assert chip.ma()[0] == approx(10 * 0.55**2.2, abs=0.03)
    await set_speed(rig, speed, 400)
    await rig.wait(0.25)
    assert chip.ma()[0] == approx(10 * 0.1**2.2, abs=0.03)


async def test_a_change_leaves_a_fade_out_on_its_course(rig):
    chip, speed = await strip(rig)
    await rig.on(chip.light)
    await rig.off(chip.light, transition=2)
    await set_speed(rig, speed, 500)
    await rig.wait(1)
    assert chip.ma()[0] == approx(10 * 0.5**2.2, abs=0.1)


@pytest.mark.parametrize("pause", [None, 1.3])
async def test_lights_at_one_speed_run_in_step(rig, pause):
    first, second = await strip(rig), await strip(rig, bus=rig.kernel.plug(2))
    chips, speeds = zip(first, second, strict=True)
    await rig.on([chip.light for chip in chips], effect="breathe")
    await rig.wait(0.7)
    if pause:
        await set_speed(rig, speeds[0], 200)
        await rig.wait(pause)
    before = chips[1].ma()
    await set_speed(rig, list(speeds), 200)
    assert chips[1].ma() == approx(before, abs=0.15)
    await rig.wait(1.05)
    ones, others = await sample(rig, chips, 1, 8)
    assert ones == others
    assert len(set(ones)) > 4


@pytest.mark.parametrize("order", [1, -1])
async def test_a_scene_restores_a_speed_without_a_jump(rig, order):
    assert await async_setup_component(rig.hass, "scene", {})
    chip, speed = await strip(rig)
    await rig.on(chip.light, effect="breathe", brightness=254)
    await set_speed(rig, speed, 30)
    await rig.call("scene.create", scene_id="calm", snapshot_entities=[speed])
    await set_speed(rig, speed, 100)
    await rig.wait(1)
    before = chip.ma()
    calls = [
        rig.call("number.set_value", speed, value=500),
        rig.on(chip.light, effect="breathe", brightness=255),
    ]
    await asyncio.gather(*calls[::order])
    assert chip.ma() == approx(before, abs=0.15)
    await rig.call("scene.turn_on", "scene.calm")
    assert rig.state(speed) == "30"
