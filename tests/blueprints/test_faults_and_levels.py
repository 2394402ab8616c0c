"""The blueprints for broken LEDs, and for a sensor as a level."""

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from ..rig import POLL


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
    red = r"- ET6038 0x3A OUT1-3, red \(OUT1\)\: open, no current flows"
    blue = r"- ET6038 0x3A OUT1-3, blue \(OUT3\)\: shorted"
    assert [(call.data["title"], call.data["message"]) for call in shown] == [
        ("ET6038 0x3A LEDs", red),
        ("ET6038 0x3A LEDs", f"{red}\n{blue}"),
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


async def test_a_level_stays_through_a_colour_and_a_plain_on(rig, use):
    strip = await rig.add(layout="strip")
    rig.hass.states.async_set("sensor.tank", "25")
    await use("show_sensor_level", sensor="sensor.tank", light=strip.light)
    for look in ({}, {"color_name": "blue"}):
        await rig.on(strip.light, **look)
        await rig.wait(0.1)
    assert strip.lit() == [3, 6, 9]

    for value, lit in (("0", []), ("0", []), ("25", [3, 6, 9])):
        await rig.off(strip.light)
        rig.hass.states.async_set("sensor.tank", value)
        await rig.on(strip.light)
        await rig.wait(0.1)
        assert strip.lit() == lit


async def test_a_new_level_leaves_a_fade_on_its_course(rig, use):
    strip = await rig.add(layout="strip")
    rig.hass.states.async_set("sensor.tank", "25")
    await use("show_sensor_level", sensor="sensor.tank", light=strip.light)
    await rig.on(strip.light, brightness=255, transition=100)
    await rig.wait(20)
    before = strip.ma(1)[0]
    rig.hass.states.async_set("sensor.tank", "50")
    await rig.wait(0.1)
    assert 0 < before < 2
    assert strip.ma(1, 16, 19) == pytest.approx([before, before, 0], rel=0.1)


async def test_inputs_as_people_type_them(rig, use, freezer):
    freezer.move_to("2026-12-21 11:59:58-08:00")
    strip, display = await rig.add(layout="strip"), await rig.add_lit("et6935")
    rig.hass.states.async_set("sensor.tank", "20")
    await use(
        "show_sensor_level",
        sensor=["sensor.tank"],
        light=strip.light,
        empty="10",
        full="50",
    )
    await use("scheduled_led_test", buttons=strip.entities("button")[0], days="mon")
    await use(
        "notify_on_led_failure",
        sensors=strip.entity("problem"),
        notifiers=display.entity("message"),
    )
    await rig.on(strip.light, rgb_color=[255, 0, 0])
    async_mock_service(rig.hass, "persistent_notification", "create")
    strip.emulator.faults = {36: "open"}
    freezer.tick(3)
    await rig.wait(4)
    assert strip.lit() == [1, 4, 7]
    assert rig.state(display.entity("message")) != "unknown"
