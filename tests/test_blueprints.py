"""Each blueprint, loaded and run."""

from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from homeassistant.setup import async_setup_component

from .rig import POLL

BLUEPRINTS = Path(__file__).parents[1] / "blueprints"


@pytest.fixture
async def use(rig, tmp_path):
    rig.hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    async def use(name, **inputs):
        blueprint = {"path": f"i2c_led/{name}.yaml", "input": inputs}
        config = {"automation": {"use_blueprint": blueprint}}
        assert await async_setup_component(rig.hass, "automation", config)
        await rig.hass.async_block_till_done()

    yield use
    await rig.call("automation.turn_off", "all")


async def test_notify_on_led_failure(rig, use):
    chip, display = await rig.add_lit("et6038"), await rig.add_lit("et6935")
    await use(
        "notify_on_led_failure",
        sensors=[chip.entity("problem")],
        notifiers=[display.entity("message")],
    )
    shown = async_mock_service(rig.hass, "persistent_notification", "create")
    for faults in ({}, {1: "open"}, {1: "open", 3: "short"}, {}):
        chip.emulator.faults = faults
        await rig.wait(2 * POLL)
    assert [(call.data["title"], call.data["message"]) for call in shown] == [
        ("ET6038 0x3A Problem", "Check the LED at OUT1."),
        ("ET6038 0x3A Problem", "Check the LED at OUT1, OUT3."),
    ]
    assert rig.state(display.entity("message")) != "unknown"


@pytest.mark.parametrize(("day", "verdict"), [("mon", "on"), ("tue", "unknown")])
async def test_scheduled_led_test(rig, use, freezer, day, verdict):
    freezer.move_to("2026-12-21 11:59:58-08:00")
    chip = await rig.add(layout="rgb")
    chip.emulator.faults = {7: "open"}
    await use("scheduled_led_test", buttons=chip.entities("button"), days=[day])
    freezer.tick(3)
    await rig.wait(3)
    assert rig.state(chip.entity("problem")) == verdict


async def test_show_sensor_level(rig, use):
    strip = await rig.add(layout="strip")
    rig.hass.states.async_set("sensor.tank", "20")
    await use(
        "show_sensor_level", sensor="sensor.tank", light=strip.light, empty=10, full=50
    )
    await rig.on(strip.light, rgb_color=[255, 0, 0])
    await rig.wait(0.1)
    assert len(strip.lit()) == 3
    for value, pixels in (("30", 6), ("999", 12), ("unavailable", 0), ("-5", 0)):
        rig.hass.states.async_set("sensor.tank", value)
        await rig.wait(0.1)
        assert len(strip.lit()) == pixels

    await rig.off(strip.light)
    rig.hass.states.async_set("sensor.tank", "50")
    await rig.wait(0.1)
    assert strip.lit() == []
