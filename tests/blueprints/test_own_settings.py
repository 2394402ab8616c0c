"""A person's setting outlasts saves and reloads, and a missed change is made up for."""

import json
from pathlib import Path

import pytest

from ..rig import POLL

SHORT_DAY = {"dawn_minutes": 1, "dusk_end": "07:20:00", "dusk_minutes": 1}


async def save(rig, index, **inputs):
    """Save one automation with other inputs. Without an index, add another one."""
    path = Path(rig.hass.config.path("configuration.yaml"))
    config = json.loads(path.read_text())
    if index is None:
        config["automation"].append({"triggers": [], "actions": []})
    else:
        config["automation"][index]["use_blueprint"]["input"] |= inputs
    path.write_text(json.dumps(config))
    await rig.call("automation.reload")
    await rig.wait(1)


async def save_another_and_reload(rig, chip):
    await save(rig, None)
    await rig.reload(chip)
    await rig.wait(3)


def brightness(rig, chip):
    return rig.attributes(chip.light)["brightness"]


async def test_daylight(rig, calendar, use):
    tank = await rig.add(layout="rgb")
    await use("daylight", lights=tank.light, **SHORT_DAY)
    await calendar.run_to("07:02:10")
    await rig.on(tank.light, brightness=77)
    await save_another_and_reload(rig, tank)
    await calendar.run_to("07:03:10")
    assert brightness(rig, tank) == 77
    await save(rig, 0, day_brightness=80)
    assert brightness(rig, tank) == 204


async def test_a_night_clock(rig, calendar, use):
    clock = await rig.add_lit("ht16k33")
    rig.hass.states.async_set("sun.sun", "below_horizon")
    await use("dim_at_night", lights=clock.light)
    await rig.wait(1)
    await save(rig, 0, night_brightness=20)
    assert brightness(rig, clock) == 51
    await rig.on(clock.light, brightness=200)
    await save_another_and_reload(rig, clock)
    for state in ("unavailable", "below_horizon"):
        rig.hass.states.async_set("sun.sun", state)
    await rig.wait(1)
    assert brightness(rig, clock) == 200


async def test_a_night_clock_keeps_the_brightness_that_turns_it_on(rig, calendar, use):
    clock = await rig.add_lit("ht16k33")
    other = await rig.add_lit("et6935")
    rig.hass.states.async_set("sun.sun", "below_horizon")
    await use("dim_at_night", lights=[clock.light, other.light])
    own = {"brightness": 200}
    for look, wanted in ((own, 200), (own, 200), ({}, 1)):
        await rig.off(clock.light)
        await rig.on(clock.light, **look)
        await rig.wait(1)
        assert (brightness(rig, clock), brightness(rig, other)) == (wanted, 200)


async def test_a_bar_shows_on_saving_and_leaves_an_effect_alone(rig, calendar, use):
    strip = await rig.add(layout="strip")
    await rig.on(strip.light, color_name="red")
    rig.hass.states.async_set("sensor.tank", "25")
    await use("show_sensor_level", sensor="sensor.tank", light=strip.light)
    await rig.wait(1)
    await save(rig, 0, full=50)
    assert len(strip.lit()) == 6
    await rig.on(strip.light, effect="off")
    await save_another_and_reload(rig, strip)
    assert len(strip.lit()) == 12


@pytest.mark.parametrize("blueprint", ["dim_at_night", "show_sensor_level"])
async def test_a_change_during_an_outage_is_made_up_for(rig, calendar, use, blueprint):
    display = await rig.add_lit("ht16k33")
    inputs = {"lights": display.light}
    if blueprint == "show_sensor_level":
        inputs = {"light": display.light, "sensor": "sensor.tank"}
    await use(blueprint, **inputs)
    shown = display.emulator.drive()
    del rig.bus.parts[display.address]
    await rig.wait(2 * POLL)
    assert rig.state(display.light) == "unavailable"
    rig.hass.states.async_set("sun.sun", "below_horizon")
    rig.hass.states.async_set("sensor.tank", "0")
    await rig.wait(1)
    rig.bus.parts[display.address] = display.emulator
    await rig.wait(2 * POLL)
    if blueprint == "dim_at_night":
        assert brightness(rig, display) == 1
    else:
        assert display.lit() == []
    assert display.emulator.drive() != shown
