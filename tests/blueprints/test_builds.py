"""The manual's three builds, made as it says and run by its automations."""

from pathlib import Path
import re

import pytest

from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml

from .restart import stopped

PAGE = (Path(__file__).parents[2] / "docs/builds.md").read_text()
STAIRS, KITCHEN, CLOCK = map(
    parse_yaml, re.findall(r"```yml\n(alias:.*?)```", PAGE, re.DOTALL)
)


async def use_example(use, example):
    blueprint = example["use_blueprint"]
    await use(Path(blueprint["path"]).stem, **blueprint["input"])


async def test_stairs(rig, freezer, use):
    lower = await rig.add("pca9685", "single_strip")
    upper = await rig.add("pca9685", "none", address=0x41)
    members = [lower.light, await rig.add_light(upper, outputs="0-3")]
    await rig.flow({"bus": "join"}, {"name": "Stairs", "members": members})
    await use_example(use, STAIRS)
    rig.hass.states.async_set("sun.sun", "below_horizon")
    await rig.wait(1)
    assert (lower.lit(), upper.lit()) == ([0], [3])

    for state in ("on", "off"):
        rig.hass.states.async_set("binary_sensor.motion_upstairs", state)
    await rig.wait(5.5 * 0.3)
    assert (lower.lit(), upper.lit()) == ([0, 14, 15], [0, 1, 2, 3])
    await rig.wait(10)
    async with stopped(rig):
        pass
    assert (lower.lit(), upper.lit()) == ([*range(16)], [0, 1, 2, 3])
    await rig.wait(40)
    assert (lower.lit(), upper.lit()) == ([0], [3])


async def test_kitchen(rig):
    hass, plug = rig.hass, "input_boolean.plug"
    chip = rig.wire("pca9685")
    [lamps] = re.findall(r"type `(.*?)`", PAGE)
    result = await rig.flow(
        {"bus": chip.bus.path},
        {"device": "0x40:pca9685"},
        {"layout": "listed"},
        {"lamps": lamps},
    )
    chip.entry = result["result"]
    assert len(chip.lights) == 5
    config = {"input_boolean": {"plug": None}, "automation": KITCHEN}
    for domain in config:
        assert await async_setup_component(hass, domain, config)
    await rig.options(chip, supply_switch=plug)

    hass.states.async_set("sun.sun", "below_horizon")
    for motion, seconds, lit, supply in (
        ("on", 3, [13, 15], "on"),
        ("off", 290, [13, 15], "on"),
        ("off", 60, [], "off"),
    ):
        hass.states.async_set("binary_sensor.kitchen_motion", motion)
        await rig.wait(seconds)
        assert (chip.lit(), rig.state(plug)) == (lit, supply)
    await rig.call("automation.turn_off", "all")


async def test_clock(rig, calendar, use):
    calendar.set("2026-12-21 21:29")
    clock = await rig.add("ht16k33", "digits", address=0x70)
    await rig.call("select.select_option", clock.entity("content"), option="clock")
    await use_example(use, CLOCK)
    await rig.wait(1)
    by_day = max(clock.ma())
    await calendar.run_to("21:30:05")
    assert clock.digits() == "2130"
    assert max(clock.ma()) == pytest.approx(by_day / 16)
