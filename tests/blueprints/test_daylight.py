"""The blueprint for dawn and dusk."""

from datetime import timedelta
from itertools import pairwise

import pytest

from homeassistant.util import dt as dt_util

from .restart import stopped

SHORT_DAY = {"dawn_minutes": 4, "dusk_end": "07:20:00", "dusk_minutes": 4}


async def add_tank(rig, **where):
    """Return a chip, and a function that tells which current a brightness gives."""
    chip = await rig.add(layout="rgb", **where)

    async def ma_at(percent):
        await rig.on(chip.lights[-1], brightness_pct=percent)
        return pytest.approx(chip.ma(36)[0], rel=0.05)

    return chip, ma_at


async def test_daylight_rises_and_sets_smoothly(rig, calendar, use):
    chip, ma_at = await add_tank(rig)
    await rig.on(chip.lights[1], rgb_color=[0, 0, 255])
    await rig.off(chip.lights[1])
    await use("daylight", lights=chip.lights[:2], day_brightness=80, **SHORT_DAY)
    await calendar.run_to("06:59:59")
    assert chip.lit() == []

    day = []
    for _ in range(20 * 60 // 2 + 1):
        await rig.wait(2)
        assert chip.ma(4, 5, 6) == [0, 0, *chip.ma(1)]
        day += chip.ma(1)
    assert day[:300] == sorted(day[:300])
    assert day[300:] == sorted(day[300:], reverse=True)
    assert max(abs(a - b) for a, b in pairwise(day)) < max(day) / 30
    assert rig.state(chip.light) == "off"
    assert chip.lit() == []
    assert [day[60], day[540]] == [await ma_at(40)] * 2
    assert day[121] == day[479] == await ma_at(80)


@pytest.mark.parametrize(
    ("time", "percent"),
    [("23:00", 10), ("23:45", 55), ("00:15", 100), ("03:00", 55), ("12:00", 10)],
)
async def test_daylight_across_midnight_with_moonlight(
    rig, calendar, use, time, percent
):
    chip, ma_at = await add_tank(rig)
    calendar.skip_to(time)
    night_shift = {
        "dawn_start": "23:30:00",
        "dusk_end": "04:00:00",
        "dusk_minutes": 120,
    }
    await use("daylight", lights=[chip.light], night_brightness=10, **night_shift)
    await rig.call("automation.trigger", "all")
    assert chip.ma(1)[0] == await ma_at(percent)


@pytest.mark.parametrize("date", ["2027-03-13", "2027-11-06"])
async def test_daylight_keeps_to_a_clock_that_changes(rig, calendar, use, date):
    chip, ma_at = await add_tank(rig)
    calendar.set(f"{date} 23:00")
    await use("daylight", lights=[chip.light], dawn_start="22:00", dusk_end="06:00")
    calendar.set(f"{dt_util.now().date() + timedelta(days=1)} 05:45")
    await rig.call("automation.trigger", "all")
    assert chip.ma(1)[0] == await ma_at(50)


@pytest.mark.parametrize(
    ("stop", "start", "percent"),
    [
        ("06:59:30", "07:15:30", 52),
        ("07:01:30", "07:20:30", 68),
        ("07:01:30", "20:50:30", 32),
        ("07:01:30", "22:00:30", 0),
    ],
)
async def test_daylight_resumes_after_a_restart(
    rig, calendar, use, stop, start, percent
):
    chip, ma_at = await add_tank(rig)
    await use("daylight", lights=[chip.light])
    await calendar.run_to(stop)
    async with stopped(rig):
        calendar.skip_to(start)
        await calendar.run_to(start)
    assert chip.ma(1)[0] == await ma_at(percent)


async def test_daylight_leaves_a_light_off_until_the_next_dawn(rig, calendar, use):
    chip, ma_at = await add_tank(rig)
    await use("daylight", lights=chip.lights[:2], **SHORT_DAY)
    await calendar.run_to("07:00:30")
    await rig.off(chip.lights[:2])
    async with stopped(rig):
        await calendar.run_to("07:01:10")
    await rig.reload(chip)
    await calendar.run_to("07:02:24")
    assert chip.lit() == []

    await rig.on(chip.light)
    await rig.wait(0.1)
    assert chip.ma(1, 4) == [await ma_at(60), 0]
    calendar.skip_to("06:59")
    await calendar.run_to("07:02")
    assert chip.ma(1, 4) == [await ma_at(50)] * 2


async def test_daylight_lets_you_dim_by_day_and_light_the_night(rig, calendar, use):
    chip, ma_at = await add_tank(rig)
    await use("daylight", lights=[chip.light], **SHORT_DAY)
    await calendar.run_to("07:05:30")
    await rig.on(chip.light, brightness_pct=30)
    await calendar.run_to("07:15:30")
    assert chip.ma(1)[0] == await ma_at(30)

    await calendar.run_to("07:20:30")
    await rig.on(chip.light, brightness_pct=70)
    async with stopped(rig):
        await calendar.run_to("07:21:30")
    await calendar.run_to("07:23:30")
    assert chip.ma(1)[0] == await ma_at(70)


@pytest.mark.parametrize("restart", [False, True])
async def test_daylight_reaches_lights_that_missed_dawn(rig, calendar, use, restart):
    chip, ma_at = await add_tank(rig)
    other, _ = await add_tank(rig, address=0x3B)
    lights = chip.lights[:2] + ([] if restart else [other.light])
    await use("daylight", lights=lights, **SHORT_DAY)
    await calendar.run_to("06:59:10")
    del rig.bus.parts[chip.address]
    await calendar.run_to("07:00:30")
    await rig.off(other.light)
    if restart:
        async with stopped(rig):
            await rig.wait(60)
    await calendar.run_to("07:01:40")
    assert rig.state(chip.light) == "unavailable"
    rig.bus.parts[chip.address] = chip.emulator
    await calendar.run_to("07:02:54")
    assert chip.ma(1, 4) == [await ma_at(72.5)] * 2
    assert other.lit() == []


async def test_a_slow_dawn_starts_with_light(rig, calendar, use):
    chip, _ = await add_tank(rig)
    await use("daylight", lights=[chip.light], dawn_minutes=600, day_brightness=5)
    await calendar.run_to("07:02:30")
    assert chip.lit() == [1, 2, 3]


# The last two are what YAML makes of 21:00 and 21:00:00.
@pytest.mark.parametrize("dusk_end", ["21:00", 1260, 75600])
async def test_daylight_as_people_type_it(rig, calendar, use, dusk_end):
    chip, ma_at = await add_tank(rig)
    calendar.skip_to("20:45")
    numbers = {"dawn_minutes": "5", "dusk_minutes": "30", "day_brightness": "80"}
    await use(
        "daylight",
        lights=chip.light,
        dusk_end=dusk_end,
        night_brightness="20",
        **numbers,
    )
    await rig.call("automation.trigger", "all")
    assert chip.ma(1)[0] == await ma_at(50)
