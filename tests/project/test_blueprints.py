"""Each blueprint, loaded and run."""

from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from itertools import groupby, pairwise
import json
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from homeassistant.core import CoreState
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from ..rig import POLL

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"


@pytest.fixture
async def use(rig, tmp_path):
    rig.hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    async def use(name, **inputs):
        blueprint = {"path": f"i2c_led/{name}.yaml", "input": inputs}
        config = {"automation": {"use_blueprint": blueprint}}
        (tmp_path / "configuration.yaml").write_text(json.dumps(config))
        assert await async_setup_component(rig.hass, "automation", config)
        await rig.hass.async_block_till_done()

    yield use
    await rig.call("automation.turn_off", "all")


@asynccontextmanager
async def stopped(rig):
    """Take the automation and the chips away, and then start Home Assistant anew."""
    path = Path(rig.hass.config.path("configuration.yaml"))
    configuration = path.read_text()
    path.write_text("{}")
    await rig.call("automation.reload")
    await rig.unload()
    yield
    rig.hass.set_state(CoreState.not_running)
    await rig.start()
    path.write_text(configuration)
    await rig.call("automation.reload")
    await rig.hass.async_start()
    await rig.wait(0.1)


class Calendar:
    """The time of day, which runs with the rig's clock."""

    def __init__(self, rig, freezer):
        self._rig, self._freezer = rig, freezer
        self.set("2026-12-21 06:58")

    def set(self, text):
        zone = dt_util.get_default_time_zone()
        moment = datetime.fromisoformat(text).replace(tzinfo=zone)
        self._origin = dt_util.as_utc(moment) - timedelta(seconds=self._rig.clock.now())
        self.follow()

    def follow(self):
        self._freezer.move_to(self._origin + timedelta(seconds=self._rig.clock.now()))

    def _seconds_to(self, time):
        moment = datetime.combine(dt_util.now(), dt_util.parse_time(time))
        return (moment - dt_util.now().replace(tzinfo=None)).total_seconds() % 86400

    async def run_to(self, time):
        await self._rig.wait(self._seconds_to(time))

    def skip_to(self, time):
        """Leave out whole minutes, so that timers still fire on the minute."""
        self._origin += timedelta(minutes=self._seconds_to(time) // 60)
        self.follow()


@pytest.fixture
async def calendar(rig, freezer, monkeypatch):
    calendar, jump = Calendar(rig, freezer), rig.clock._jump

    def jump_together(deadline):
        is_a_workers = jump(deadline)
        calendar.follow()
        return is_a_workers

    monkeypatch.setattr(rig.clock, "_jump", jump_together)
    return calendar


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
    red = r"- ET6038 0x3A OUT1-3, red \(OUT1\)\: open circuit"
    blue = r"- ET6038 0x3A OUT1-3, blue \(OUT3\)\: short circuit"
    assert [(call.data["title"], call.data["message"]) for call in shown] == [
        ("ET6038 0x3A Problem", red),
        ("ET6038 0x3A Problem", f"{red}\n{blue}"),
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


FOOT, HEAD = "binary_sensor.foot", "binary_sensor.head"
DARK, LIT = "." * 12, "#" * 12
RISING = ["###.........", "######......", "#########...", LIT]


class Stairs:
    """Four steps of three pixels, which take a second each and stay lit for ten."""

    def __init__(self, rig, strip):
        self.strip = strip
        self._rig = rig

    @property
    def picture(self):
        return "".join("#" if ma else "." for ma in self.strip.ma()[::3])

    async def sense(self, sensor, *states):
        for state in states or ("on", "off"):
            self._rig.hass.states.async_set(sensor, state)
            await self._rig.wait(0.01)

    async def film(self, seconds):
        """Return each different picture, looking in the middle of every second."""
        pictures = []
        for _ in range(seconds):
            await self._rig.wait(0.5)
            pictures.append(self.picture)
            await self._rig.wait(0.5)
        return [picture for picture, _ in groupby(pictures)]


@pytest.fixture
async def stairs(rig, use):
    strip = await rig.add(layout="strip")
    rig.hass.states.async_set("sun.sun", "below_horizon")
    await use(
        "stairs",
        light=strip.light,
        first_sensor=FOOT,
        last_sensor=HEAD,
        steps=4,
        step_seconds=1,
        hold_seconds=10,
        only_if=[
            {"condition": "state", "entity_id": "sun.sun", "state": "below_horizon"}
        ],
    )
    return Stairs(rig, strip)


def mirrored(pictures):
    return [picture[::-1] for picture in pictures]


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


@pytest.mark.parametrize("motion_first", [False, True])
async def test_stairs_that_you_turn_on_stay_on(rig, stairs, motion_first):
    if motion_first:
        await stairs.sense(FOOT)
    await rig.on(stairs.strip.light, effect="off")
    await stairs.sense(HEAD)
    assert await stairs.film(30) == [LIT]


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
