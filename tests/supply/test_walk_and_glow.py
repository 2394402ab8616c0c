"""A walk and a glow on switched supplies, on one chip and on a join."""

import pytest

from ..fakes.relay import SWITCH, Relay
from ..joins.builds import FULL, stairs, steps
from ..rig import POLL

WALK = {"steps": 2, "step_seconds": 1, "hold_seconds": 5}
ENDS = [True, *[False] * 18, True]


async def build(rig, switched):
    """Return 20 joined steps, and the relay for so many of their two boards."""
    join, *boards = await stairs(rig)
    relay = Relay(rig.hass, rig.clock)
    for board in boards[:switched]:
        await rig.options(board, supply_switch=SWITCH, supply_off_delay=2)
        relay.feed(board, with_chip=False)
    return join.light, boards, relay


async def test_a_walk_waits_for_its_supply_and_lets_it_go(rig):
    light, boards, relay = await build(rig, 2)
    await rig.call("walk", light, **WALK)
    assert (relay.is_up, steps(*boards)) == (True, [0] * 20)
    await rig.wait(8.8)
    assert (relay.is_on, any(steps(*boards))) == (True, True)
    await rig.wait(2.5)
    assert [is_on for _, is_on in relay.calls] == [True, False]


@pytest.mark.parametrize("is_joined", [False, True], ids=["chip", "join"])
async def test_no_glow_switches_on_a_supply_that_was_cut(rig, is_joined):
    if is_joined:
        light, [chip, _], relay = await build(rig, 2)
    else:
        relay, options = Relay(rig.hass, rig.clock), {"supply_switch": SWITCH}
        chip = await rig.add("pca9685", "single_strip", options=options)
        light = chip.light
    await rig.call("glow", light, end_glow=20)
    await rig.wait(60)
    assert (relay.is_on, chip.lit()[0]) == (True, 0)
    relay.flip(False)
    relay.calls.clear()
    await rig.wait(0.1)
    for interruption in (lambda: rig.reload(chip), rig.restart, rig.restart):
        for percent in (20, 30, 0):
            await rig.call("glow", light, end_glow=percent)
        await interruption()
        await rig.call("glow", light, end_glow=20)
        await rig.on(light, effect="glow")
        await rig.wait(1)
        assert (relay.calls, rig.state(light)) == ([], "off")

    await rig.call("walk", light, **WALK)
    await rig.wait(60)
    assert (relay.is_on, rig.attributes(light)["effect"]) == (True, "glow")
    # The cut is over, so a supply that we switch off comes on for the next glow.
    await rig.call("glow", light, end_glow=0)
    await rig.wait(60)
    await rig.restart()
    await rig.call("glow", light, end_glow=20)
    assert [is_on for _, is_on in relay.calls] == [True, False, True]


async def test_one_cut_supply_of_a_join_stays_off(rig):
    light, boards, relay = await build(rig, 1)
    rig.hass.states.async_set("binary_sensor.foot", "on")
    await rig.call("walk", light, **WALK, hold_while="binary_sensor.foot")
    relay.flip(False)
    await rig.call("glow", light, end_glow=20)
    rig.hass.states.async_set("binary_sensor.foot", "off")
    await rig.wait(10)
    await rig.restart()
    await rig.call("glow", light, end_glow=30)
    await rig.wait(POLL)
    assert (len(relay.calls), boards[1].lit()) == (1, [3])
    relay.flip(True)
    await rig.wait(POLL)
    assert (relay.is_on, list(map(bool, steps(*boards)))) == (True, ENDS)


async def test_a_held_walk_ends_while_all_members_are_unavailable(rig):
    light, boards, _ = await build(rig, 0)
    rig.hass.states.async_set("binary_sensor.foot", "on")
    await rig.call("walk", light, **WALK, hold_while="binary_sensor.foot")
    await rig.wait(3)
    assert steps(*boards) == [FULL] * 20
    for is_plugged_in in (False, True):
        for board in boards:
            board.emulator.is_plugged_in = is_plugged_in
        await rig.wait(2 * POLL)
        rig.hass.states.async_set("binary_sensor.foot", "off")
        await rig.wait(POLL)
    assert (steps(*boards), rig.state(light)) == ([0] * 20, "off")
