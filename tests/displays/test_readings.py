"""Units, times, dates and durations, as a display shows a followed entity."""

import pytest

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from ..rig import POLL

DURATION = {"device_class": "duration"}


@pytest.fixture(autouse=True)
async def berlin(rig, freezer):
    freezer.move_to("2026-12-21 05:00:00+00:00")
    await rig.hass.config.async_update(time_zone="Europe/Berlin", country="DE")


async def follow(rig, entity_id, layout="digits", grids=4, **options):
    options["followed_entity"] = entity_id
    chip = await rig.add("et6935", layout, grids=grids, options=options)
    await rig.call("select.select_option", chip.entity("content"), option="entity")
    return chip


def unit(symbol, **more):
    return {"unit_of_measurement": symbol, **more}


READINGS = [
    # The domain, state and attributes; then on four digits, and on 16 columns.
    ("sensor", "25", unit("g"), "  25", "25g"),
    ("sensor", "25", unit("kg"), "  25", "25kg"),
    ("sensor", "5", unit("m³"), "   5", "5m3"),
    ("sensor", "5", unit("s"), "   5", "5s"),
    ("sensor", "50", unit("Hz"), "  50", "50Hz"),
    ("sensor", "5", unit("1/min"), "   5", "5"),
    ("sensor", "21.4", unit("°C"), "21.4°", "21.4°"),
    ("sensor", "+5", unit("°F"), " 5°F", "5°F"),
    ("sensor", "0730", {}, "0730", "0730"),
    ("sensor", "21,456", {}, "21.46", "21.46"),
    ("sensor", " ２１．５\n", {}, " 21.5", "21.5"),
    ("sensor", "2026-12-21T06:30:00+00:00", {}, "07.30", "07:30"),
    ("datetime", "2026-07-01T06:30:15+00:00", {}, "08.30", "08:30"),
    ("input_datetime", "2026-12-24 18:00:00", {}, "18.00", "18:00"),
    ("input_datetime", "07:30:00", {}, "07.30", "07:30"),
    ("time", "07:30:15", {}, "07.30", "07:30"),
    ("date", "2026-12-24", {}, "24.12.", "24.12"),
    ("sensor", "90", unit("s", **DURATION), " 1.30", "1:30"),
    ("sensor", "2.5", unit("s", **DURATION), "  2.5", "2.5s"),
    ("sensor", "23", unit("ms", **DURATION), "  23", "23"),
    ("sensor", "90", unit("min", **DURATION), "1h30", "1h30"),
    ("sensor", "12.75", unit("h", **DURATION), "12.7h", "12h"),
    ("sensor", "3.25", unit("d", **DURATION), "3d6h", "3.2d"),
    ("sensor", "2026-12-21T02:45:00+00:00", {"device_class": "uptime"}, "2h15", "2h15"),
    ("timer", "paused", {"remaining": "0:04:30"}, " 4.30", "4:30"),
    ("timer", "idle", {"duration": "0:05:00"}, " 0.00", "0:00"),
]


@pytest.mark.parametrize("domain", sorted({row[0] for row in READINGS}))
async def test_readings_on_four_digits(rig, domain):
    chip = await follow(rig, f"{domain}.it")
    for _, state, attributes, shown, _ in (r for r in READINGS if r[0] == domain):
        rig.hass.states.async_set(f"{domain}.it", state, attributes)
        await rig.hass.async_block_till_done()
        assert chip.digits() == shown, state


@pytest.mark.parametrize("domain", sorted({row[0] for row in READINGS}))
async def test_readings_stand_still_on_a_matrix(rig, domain):
    chip = await follow(rig, f"{domain}.it", "matrix", 16)
    for _, state, attributes, _, text in (r for r in READINGS if r[0] == domain):
        await rig.call("show_text", chip.light, text=text)
        typed = chip.grids()
        rig.hass.states.async_set(f"{domain}.it", state, attributes)
        await rig.call("select.select_option", chip.entity("content"), option="entity")
        await rig.wait(1.3)
        assert chip.grids() == typed, state


@pytest.mark.parametrize(
    ("state", "country", "shown"),
    [
        ("2026-12-24", "US", "12-24"),
        ("2026-12-24T17:00:00+00:00", "DE", "18.00"),
        ("2026-13-45", "DE", "2026-13-"),
    ],
)
async def test_dates_on_eight_digits(rig, state, country, shown):
    await rig.hass.config.async_update(country=country)
    rig.hass.states.async_set("sensor.it", state)
    assert (await follow(rig, "sensor.it", grids=8)).digits(8).strip() == shown


async def test_a_timer_counts_down(rig, freezer):
    assert await async_setup_component(rig.hass, "timer", {"timer": {"tea": {}}})
    chip, seen = await follow(rig, "timer.tea"), []
    await rig.call("timer.start", "timer.tea", duration=61)
    await rig.wait(0.1)
    for _ in range(3):
        seen.append(chip.digits())
        freezer.tick(1)
        await rig.wait(1.02)
    await rig.call("timer.pause", "timer.tea")
    freezer.tick(5)
    await rig.wait(5)
    assert [*seen, chip.digits()] == [" 1.01", " 1.00", " 0.59", " 0.58"]


async def test_twelve_hours(rig, freezer):
    rig.hass.states.async_set("time.it", "00:15:00")
    freezer.move_to("2026-12-21 12:05:00+00:00")
    chip = await follow(rig, "time.it", clock_format="12h")
    assert chip.digits() == "12.15"
    await rig.call("select.select_option", chip.entity("content"), option="clock")
    assert chip.digits() == " 1.05"


@pytest.mark.parametrize("is_away", [False, True])
async def test_a_renamed_entity_is_still_followed(rig, is_away):
    registry = er.async_get(rig.hass)
    old = registry.async_get_or_create("sensor", "test", "1").entity_id
    chip = await follow(rig, old)
    if is_away:
        chip.emulator.is_plugged_in = False
        await rig.reload(chip)
    registry.async_update_entity(old, new_entity_id="sensor.new")
    rig.hass.states.async_set("sensor.new", "42")
    chip.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert chip.digits() == "  42"
