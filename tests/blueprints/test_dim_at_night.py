"""The blueprint for a bedside clock."""

import pytest

from .restart import stopped


@pytest.fixture
async def display(rig):
    return await rig.add_lit("ht16k33")


async def sixteenths(rig, display, **states):
    """Set some states, and return the duty, of which an HT16K33 has 16."""
    for name, state in states.items():
        rig.hass.states.async_set({"sun": "sun.sun", "lux": "sensor.lux"}[name], state)
    await rig.wait(0.1)
    return round(16 * max(duty for _, duty in display.emulator.drive()) * 8)


async def test_by_the_sun(rig, use, display):
    await use("dim_at_night", lights=display.light)
    assert await sixteenths(rig, display, sun="above_horizon") == 16
    assert await sixteenths(rig, display, sun="below_horizon") == 1
    await rig.off(display.light)
    assert await sixteenths(rig, display, sun="above_horizon") == 0
    await rig.on(display.light)
    assert await sixteenths(rig, display) == 16


async def test_by_the_time(rig, calendar, use, display):
    calendar.skip_to("21:59")
    await use("dim_at_night", lights=[display.light], follow="time")
    await calendar.run_to("22:00:05")
    assert await sixteenths(rig, display) == 1
    await rig.on(display.light, brightness=255)
    assert await sixteenths(rig, display, sun="below_horizon") == 16
    for time, duty in (("06:58", 1), ("07:01", 16)):
        async with stopped(rig):
            calendar.skip_to(time)
        assert await sixteenths(rig, display) == duty


async def test_by_a_light_sensor(rig, use, display):
    numbers = {"dark_lux": "2", "bright_lux": "100", "night_brightness": "0"}
    await use(
        "dim_at_night",
        lights=display.light,
        follow="sensor",
        sensor="sensor.lux",
        **numbers,
    )
    duties = [
        await sixteenths(rig, display, lux=lux)
        for lux in ("-1", "2", "20", "50", "900")
    ]
    assert 1 == duties[0] == duties[1] < duties[2] < duties[3] < duties[4] == 16
    assert await sixteenths(rig, display, sun="below_horizon") == 16
    assert await sixteenths(rig, display, lux="unavailable") == 1
    assert await sixteenths(rig, display, sun="above_horizon") == 16


async def test_a_sun_that_reloads_does_not_end_the_night(rig, use, display):
    await use("dim_at_night", lights=display.light)
    assert await sixteenths(rig, display, sun="below_horizon") == 1
    assert await sixteenths(rig, display, sun="unavailable") == 1


@pytest.mark.parametrize(
    ("start", "duties"), [("22:00:00", [1, 1, 1]), ("01:00:00", [16, 16, 1])]
)
async def test_restarts_around_midnight(rig, calendar, use, display, start, duties):
    await use("dim_at_night", lights=display.light, follow="time", night_start=start)
    for time, duty in zip(("23:58", "00:02", "01:02"), duties, strict=True):
        async with stopped(rig):
            calendar.skip_to(time)
        assert await sixteenths(rig, display) == duty


async def test_a_woken_display_still_goes_dark_after_its_message(rig, use, display):
    await use("dim_at_night", lights=display.light)
    await sixteenths(rig, display, sun="below_horizon")
    await rig.off(display.light)
    await rig.call("show_text", display.light, text="8", duration=5, wake=True)
    assert await sixteenths(rig, display) == 1
    await rig.wait(5)
    assert (rig.state(display.light), display.lit()) == ("off", [])
