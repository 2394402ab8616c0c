"""The blueprint for stairs. `tests/lights/test_walk.py` tests its two actions."""

from pathlib import Path

import pytest

from homeassistant.util.yaml import load_yaml_dict

from ..fakes.relay import SWITCH, Relay
from .conftest import BLUEPRINTS
from .restart import stopped
from .stairs import (
    DARK,
    FOOT,
    FOUR_STEPS,
    GLOWING,
    HEAD,
    LEAVING,
    LIT,
    RISING,
    mirrored,
)

AT_NIGHT = {"condition": "state", "entity_id": "sun.sun", "state": "below_horizon"}


@pytest.fixture
async def glowing(build_stairs):
    stairs = await build_stairs(**FOUR_STEPS, night_glow=20)
    await stairs.sense("sun.sun", "above_horizon", "below_horizon")
    assert await stairs.film(1) == [GLOWING]
    return stairs


async def edit(rig, old, new):
    """Change the automation's inputs, and save it."""
    path = Path(rig.hass.config.path("configuration.yaml"))
    path.write_text(path.read_text().replace(old, new))
    await rig.call("automation.reload")


def test_it_keeps_the_released_inputs():
    released = Path(__file__).parents[1] / "fixtures/released_stairs.yaml"
    old, new = (
        load_yaml_dict(path)["blueprint"]["input"].keys()
        for path in (released, BLUEPRINTS / "automation/i2c_led/stairs.yaml")
    )
    assert new == old | {"brightness"}


@pytest.mark.parametrize(("end", "seen"), [(FOOT, list), (HEAD, mirrored)])
async def test_stairs_wait_for_a_walker_from_either_end(build_stairs, end, seen):
    stairs = await build_stairs(
        first_sensor=[FOOT], steps="4", step_seconds="1", hold_seconds="10"
    )
    await stairs.sense(end, "on")
    assert await stairs.film(20) == seen(RISING)
    await stairs.sense(end, "unavailable")
    assert await stairs.film(10) == [LIT]
    assert await stairs.film(5) == seen(LEAVING)


async def test_the_condition_only_keeps_dark_stairs_dark(build_stairs):
    stairs = await build_stairs(**FOUR_STEPS, only_if=[AT_NIGHT])
    await stairs.sense(FOOT)
    await stairs.film(8)
    await stairs.sense("sun.sun", "above_horizon")
    await stairs.sense(HEAD)
    assert await stairs.film(15) == mirrored(LEAVING)
    await stairs.sense(FOOT)
    assert await stairs.film(2) == [DARK]


@pytest.mark.parametrize(
    ("outputs", "inputs", "first_step"),
    [(16, {}, 1), (24, {}, 2), (24, {"steps": 0}, 1), (30, {"steps": 12}, 3)],
)
async def test_how_many_pixels_make_a_step(rig, use, outputs, inputs, first_step):
    chip = await rig.add(layout="none")
    light = await rig.add_light(chip, outputs=f"1-{outputs}")
    await use("stairs", light=light, first_sensor=FOOT, last_sensor=HEAD, **inputs)
    rig.hass.states.async_set(FOOT, "on")
    await rig.wait(0.25)
    assert len(chip.lit()) == first_step


@pytest.mark.parametrize(("inputs", "brightness"), [({}, 3), ({"brightness": 80}, 204)])
async def test_its_own_brightness(rig, build_stairs, inputs, brightness):
    stairs = await build_stairs(**inputs)
    await rig.on(stairs.strip.light, brightness_pct=1)
    await rig.off(stairs.strip.light)
    await stairs.sense(FOOT)
    assert rig.attributes(stairs.strip.light)["brightness"] == brightness


async def test_the_glow_follows_the_night_through_restarts_and_outages(rig, glowing):
    async with stopped(rig):
        await glowing.sense("sun.sun", "above_horizon")
    assert await glowing.film(1) == [DARK]
    glowing.strip.emulator.is_plugged_in = False
    await rig.wait(15)
    await glowing.sense("sun.sun", "below_horizon")
    glowing.strip.emulator.is_plugged_in = True
    assert (await glowing.film(12))[-1] == GLOWING


async def test_only_motion_brings_back_a_glow_that_you_turned_off(rig, glowing):
    await rig.off(glowing.strip.light)
    await rig.reload(glowing.strip)
    await rig.call("automation.reload")
    await glowing.sense("sun.sun", "unavailable", "below_horizon")
    async with stopped(rig):
        pass
    assert await glowing.film(2) == [DARK]
    await glowing.sense(FOOT)
    assert (await glowing.film(19))[-1] == GLOWING


async def test_saving_it_sets_the_glow_and_saving_another_does_not(
    rig, glowing, freezer
):
    await edit(rig, '"night_glow": 20', '"night_glow": 0')
    assert await glowing.film(1) == [DARK]
    await edit(rig, '"night_glow": 0', '"night_glow": 30')
    assert await glowing.film(1) == [GLOWING]
    await rig.call("glow", glowing.strip.light, end_glow=0)
    freezer.tick(10)
    await rig.call("automation.reload")
    assert await glowing.film(1) == [DARK]


async def test_a_supply_that_you_cut_under_the_glow_stays_off(rig, glowing):
    relay = Relay(rig.hass, rig.clock)
    await rig.options(glowing.strip, supply_switch=SWITCH)
    await rig.wait(2)
    relay.flip(False)
    await rig.call("automation.reload")
    await edit(rig, '"night_glow": 20', '"night_glow": 30')
    await glowing.sense("sun.sun", "above_horizon")
    await rig.restart()
    await glowing.sense("sun.sun", "below_horizon")
    await rig.wait(2)
    assert len(relay.calls) == 1
    await glowing.sense(FOOT)
    assert (await glowing.film(20))[-1] == GLOWING
    assert relay.is_on
