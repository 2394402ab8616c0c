"""Commands that meet a reload, each other, or a change that raises."""

import asyncio

import pytest

from .fakes.relay import SWITCH, Relay
from .joins.builds import FULL, stairs, steps


@pytest.mark.parametrize("has_supply", [False, True])
@pytest.mark.parametrize("reloaded", ["chip", "member", "join"])
async def test_a_command_in_the_turn_of_a_reload_counts(rig, has_supply, reloaded):
    Relay(rig.hass, rig.clock)
    if reloaded == "chip":
        lit = entry = chip = await rig.add("pca9685", "single_strip")
    else:
        lit, chip, _ = await stairs(rig)
        entry = lit if reloaded == "join" else chip
    if has_supply:
        await rig.options(chip, supply_switch=SWITCH)
    reload = rig.hass.config_entries.async_reload(entry.entry.entry_id)
    await asyncio.gather(rig.on(lit.light), reload)
    await rig.wait(1)
    assert (rig.state(lit.light), len(chip.lit())) == ("on", 16)


@pytest.mark.parametrize("has_supply", [False, True])
async def test_a_change_that_raises_fails_only_its_own_command(rig, has_supply):
    Relay(rig.hass, rig.clock)
    options = {"supply_switch": SWITCH} if has_supply else {}
    chip = await rig.add("pca9685", "single", options=options)
    broken = chip.entry.runtime_data.async_change_layer("test", lambda *_: 1 / 0)
    outcomes = await asyncio.gather(broken, rig.on(chip.light), return_exceptions=True)
    await rig.on(chip.lights[1])
    assert [type(outcome) for outcome in outcomes] == [ZeroDivisionError, type(None)]
    assert chip.lit() == [0, 1]


@pytest.mark.parametrize("is_at_once", [True, False])
async def test_the_last_of_a_burst_shows_on_a_join_on_a_node(rig, node, is_at_once):
    node.round_trip = 0.02
    join, low, high = await stairs(rig)
    await rig.on(join.light, effect="comet")
    await rig.wait(1)
    commands = []
    for number in range(1050):
        call = rig.on(join.light, brightness=1 + number % 200)
        commands.append(asyncio.create_task(call))
        if not is_at_once:
            await asyncio.sleep(0)
    await asyncio.gather(*commands, rig.on(join.light, effect="off", brightness=255))
    await rig.wait(1)
    assert steps(low, high) == [FULL] * 20


async def test_a_command_that_comes_during_an_unload_ends_before_it(rig):
    relay = Relay(rig.hass, rig.clock)
    supply = {"supply_switch": SWITCH, "supply_on_delay": 30}
    chip = await rig.add("aip33236", "single_strip", options=supply)
    first = asyncio.create_task(rig.on(chip.light))
    await rig.wait(1)
    options = chip.entry.options | {"max_current_ma": 5}
    rig.hass.config_entries.async_update_entry(chip.entry, options=options)
    await rig.wait(1)
    relay.flip(False)
    second = asyncio.Task(rig.on(chip.light), loop=rig.hass.loop, eager_start=True)
    await asyncio.gather(first, second, return_exceptions=True)
    await rig.wait(1)
    assert rig.state(chip.light) == "on"
    assert 4 < max(chip.ma()) <= 5
