"""Twenty stairs on two boards."""

import pytest

from ..fakes.relay import SWITCH, Relay
from ..joins.builds import FULL, stairs, steps
from ..rig import POLL
from .restart import stopped
from .stairs import FOOT, HEAD


async def walk_past(rig, sensor):
    for state in ("on", "off"):
        rig.hass.states.async_set(sensor, state)
        await rig.wait(0.01)


@pytest.mark.parametrize(
    "mishap", ["restart", "edit", "outage", "power cut", "second walker"]
)
async def test_nothing_leaves_them_lit(rig, use, freezer, mishap):
    join, low, high = await stairs(rig)
    sensors = {"first_sensor": FOOT, "last_sensor": HEAD}
    await use("stairs", light=join.light, steps=0, hold_seconds=5, **sensors)
    await walk_past(rig, FOOT)
    await rig.wait(17 * 0.3 - 0.1)
    assert (len(low.lit()), high.lit()) == (16, [0])
    if mishap == "restart":
        async with stopped(rig):
            pass
    elif mishap == "edit":
        await rig.reconfigure(join, {"reversed": ["light.top"]})
    elif mishap == "outage":
        high.emulator.is_plugged_in = False
    elif mishap == "power cut":
        low.emulator.reset()
    else:
        await walk_past(rig, HEAD)
    await rig.wait(20)
    high.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert (rig.state(join.light), steps(low, high)) == ("off", [0] * 20)


@pytest.mark.parametrize("glow", [0, 20])
async def test_a_cut_supply_stays_off_until_the_next_walker(rig, use, freezer, glow):
    join, low, high = await stairs(rig)
    relay = Relay(rig.hass, rig.clock)
    for chip in (low, high):
        await rig.options(chip, supply_switch=SWITCH)
    sensors = {"first_sensor": FOOT, "last_sensor": HEAD}
    rig.hass.states.async_set("sun.sun", "below_horizon")
    inputs = {"steps": 2, "hold_seconds": 5, "night_glow": glow}
    await use("stairs", light=join.light, **inputs, **sensors)
    await walk_past(rig, FOOT)
    await rig.wait(3)
    relay.flip(False)
    await rig.wait(10)
    assert (len(relay.calls), rig.state(join.light)) == (1, "off")
    await walk_past(rig, HEAD)
    await rig.wait(3)
    assert steps(low, high) == [FULL] * 20
