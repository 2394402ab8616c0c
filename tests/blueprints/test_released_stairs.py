"""A copy of the stairs blueprint that was released before the action `walk`."""

from itertools import groupby
from pathlib import Path

import pytest

from homeassistant.core import Context
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.util.yaml import load_yaml_dict

from ..rig import POLL
from .restart import stopped
from .stairs import DARK, FOOT, FOUR_STEPS, HEAD, LIT, RISING, mirrored

FOLDER = Path(__file__).parents[2] / "blueprints/automation/i2c_led"


@pytest.fixture
async def stairs(build_stairs):
    at_night = {"condition": "state", "entity_id": "sun.sun", "state": "below_horizon"}
    return await build_stairs("released_stairs", **FOUR_STEPS, only_if=[at_night])


@pytest.mark.parametrize(("end", "steps"), [(FOOT, RISING), (HEAD, mirrored(RISING))])
async def test_stairs_light_from_either_end(rig, stairs, end, steps):
    await stairs.sense(end)
    assert await stairs.film(14) == steps
    assert await stairs.film(5) == [*reversed(steps), DARK]
    assert rig.state(stairs.strip.light) == "off"
    await rig.on(stairs.strip.light)
    assert stairs.picture == LIT


@pytest.mark.parametrize("seconds", [1, 8, 16], ids=["lighting", "lit", "going out"])
async def test_stairs_with_motion_at_the_other_end(stairs, seconds):
    await stairs.sense(FOOT)
    await stairs.film(seconds)
    await stairs.sense(HEAD)
    assert await stairs.film(11) == [LIT]
    assert await stairs.film(5) == [*reversed(mirrored(RISING)), DARK]


async def test_stairs_that_are_going_out_grow_again(rig, stairs):
    await stairs.sense(FOOT)
    await rig.wait(16.9)
    assert rig.attributes(stairs.strip.light)["effect"] == "level 25"
    await stairs.sense(FOOT)
    assert await stairs.film(13) == RISING[1:]


@pytest.mark.parametrize("then", ["off", "unavailable"])
async def test_stairs_wait_for_somebody_who_lingers(stairs, then):
    await stairs.sense(HEAD, "unavailable")
    await stairs.sense(FOOT, "on")
    assert await stairs.film(60) == RISING
    await stairs.sense(FOOT, then)
    assert await stairs.film(10) == [LIT]
    assert await stairs.film(5) == [*reversed(RISING), DARK]


@pytest.mark.parametrize("seconds", [2, 8, 16])
async def test_stairs_go_out_after_a_restart(rig, stairs, seconds):
    await stairs.sense(HEAD)
    await stairs.film(seconds)
    async with stopped(rig):
        await rig.wait(30)
    assert (await stairs.film(20))[-5:] == [*reversed(mirrored(RISING)), DARK]
    async with stopped(rig):
        pass
    assert await stairs.film(3) == [DARK]


async def test_stairs_go_out_after_the_chip_was_away(rig, stairs):
    await stairs.sense(FOOT)
    await stairs.film(5)
    del rig.bus.parts[stairs.strip.address]
    await rig.wait(60)
    assert rig.state(stairs.strip.light) == "unavailable"
    rig.bus.parts[stairs.strip.address] = stairs.strip.emulator
    assert await stairs.film(POLL + 20) == [*reversed(RISING), DARK]


async def test_stairs_that_you_turn_on_stay_on(rig, stairs):
    light = stairs.strip.light
    hall = ar.async_get(rig.hass).async_create("Hall").id
    device = er.async_get(rig.hass).async_get(light).device_id
    dr.async_get(rig.hass).async_update_device(device, area_id=hall)
    person = Context(user_id=(await rig.hass.auth.async_create_user("Owner")).id)
    for seconds, data, context in (
        (None, {"entity_id": light}, None),
        (1.5, {"entity_id": light}, None),
        (8, {"entity_id": f"light.other, {light}", "transition": 1}, None),
        (15.5, {"area_id": [hall]}, None),
        (8, {"device_id": device}, None),
        (1.5, {"entity_id": [light], "effect": "off"}, None),
        (8, {"entity_id": light, "brightness": 200}, person),
    ):
        if seconds:
            await stairs.sense(FOOT)
            await rig.wait(seconds)
        await rig.hass.services.async_call("light", "turn_on", data, True, context)
        await rig.wait(0.1)
        await stairs.sense(HEAD)
        assert await stairs.film(25) == [LIT], data
        await rig.off(light)


async def test_stairs_go_out_after_other_commands(rig, stairs):
    other = await rig.add(address=0x3B)
    await stairs.sense(FOOT)
    await stairs.film(5)
    await rig.on(other.light)
    await rig.on(stairs.strip.light, brightness=100, color_name="red")
    assert await stairs.film(14) == [*reversed(RISING), DARK]


@pytest.mark.parametrize("seconds", [1.5, 8, 15.5])
async def test_stairs_that_you_turn_off_stay_off(rig, stairs, seconds):
    await stairs.sense(FOOT)
    await rig.wait(seconds)
    await rig.off(stairs.strip.light)
    pictures = stairs.strip.watch()
    await rig.wait(30)
    assert not any(map(any, pictures))
    await rig.on(stairs.strip.light)
    assert stairs.picture == LIT


async def test_stairs_stay_dark_unless_the_condition_holds(rig, stairs):
    await stairs.sense("sun.sun", "above_horizon")
    await stairs.sense(FOOT)
    assert await stairs.film(3) == [DARK]


async def test_stairs_as_people_type_them(build_stairs):
    stairs = await build_stairs(
        "released_stairs",
        first_sensor=[FOOT],
        steps="4",
        step_seconds="1",
        hold_seconds="10",
        night_glow="0",
    )
    await stairs.sense(FOOT)
    assert await stairs.film(19) == [*RISING, *reversed(RISING[:-1]), DARK]


@pytest.mark.parametrize(("inputs", "steps"), [({}, 12), ({"steps": 0}, 16)])
async def test_the_strip_gives_the_steps_if_asked(rig, use, freezer, inputs, steps):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0-15")
    await use(
        "released_stairs", light=light, first_sensor=FOOT, last_sensor=HEAD, **inputs
    )
    rig.hass.states.async_set(FOOT, "on")
    await rig.wait(0.15)
    levels = []
    for _ in range(steps):
        levels.append(float(rig.attributes(light)["effect"].split()[1]))
        await rig.wait(0.3)
    assert levels == pytest.approx([100 * (n + 1) / steps for n in range(steps)], 1e-3)


@pytest.mark.parametrize("round_trip", [0.001, 0.12, 0.45])
async def test_stairs_keep_their_pace_on_any_link(
    rig, calendar, node, build_stairs, round_trip
):
    stairs = await build_stairs("released_stairs", hold_seconds=2)
    node.round_trip = round_trip
    await stairs.sense(FOOT)
    totals = []
    for _ in range(15 * 20):
        await rig.wait(1 / 20)
        totals.append(sum(stairs.strip.ma()))
    on_its_way = [0 < total < max(totals) for total in totals]
    walks = [len(list(run)) / 20 for is_moving, run in groupby(on_its_way) if is_moving]
    # The last step may wait for the action before it, and for a frame in flight.
    assert walks == pytest.approx([12 * 0.3] * 2, abs=0.11 + 2 * round_trip)
    assert totals[-1] == 0


async def test_stairs_obey_you_on_a_slow_link(rig, calendar, node, build_stairs):
    stairs = await build_stairs("released_stairs", hold_seconds=60)
    node.round_trip = 0.45
    for action, data, picture in (
        ("light.turn_on", {}, LIT),
        ("light.turn_on", {"effect": "off"}, LIT),
        ("light.toggle", {}, DARK),
    ):
        await rig.off(stairs.strip.light)
        await stairs.sense(FOOT)
        await rig.wait(1.2)
        await rig.call(action, stairs.strip.light, **data)
        await rig.wait(1)
        assert await stairs.film(4) == [picture]
        assert rig.attributes(stairs.strip.light)["effect"] in ("off", None)


async def test_no_second_walker_leaves_the_stairs_lit(
    rig, calendar, node, build_stairs
):
    stairs = await build_stairs("released_stairs", steps=3, hold_seconds=0.5)
    node.round_trip = 0.2
    for tenths in range(0, 33, 3):
        await stairs.sense(FOOT)
        await rig.wait(tenths / 10)
        await stairs.sense(HEAD if tenths % 2 else FOOT)
        assert LIT in await stairs.film(2)
        await rig.wait(3)
        assert (stairs.picture, rig.state(stairs.strip.light)) == (DARK, "off")


async def test_the_pickers_lead_to_strips_and_displays(rig):
    strip = await rig.add(layout="strip")
    display = await rig.add("et6935", "digits")
    await rig.add("pca9685", "rgb")
    for name, field, expected in (
        ("stairs", "light", [strip.light]),
        ("dim_at_night", "lights", [display.light]),
    ):
        inputs = load_yaml_dict(FOLDER / f"{name}.yaml")["blueprint"]["input"]
        wanted = inputs[field]["selector"]["entity"]["filter"]["device_class"]
        lights = rig.hass.states.async_all("light")
        assert expected == [
            x.entity_id for x in lights if x.attributes.get("device_class") == wanted
        ]
