"""A cut, a deletion or a form meets a command that is still waiting."""

import asyncio
from contextlib import suppress

import pytest

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from ..fakes.relay import SWITCH
from ..joins.builds import delete, disable, stairs
from .fed import add


async def quietly(action):
    with suppress(HomeAssistantError):
        await action


def start(action):
    return asyncio.create_task(quietly(action))


async def three_members(rig, relay):
    chips = [
        await rig.add("pca9685", "single_strip", address=0x41 + i) for i in range(3)
    ]
    await rig.options(chips[2], supply_switch=SWITCH, supply_on_delay=5)
    relay.feed(chips[2], with_chip=False)
    lights = [chip.light for chip in chips]
    return await rig.join(lights), chips, lights


async def test_a_members_light_deleted_during_the_on_delay(rig, relay):
    join, chips, lights = await three_members(rig, relay)
    command = start(rig.on(join.light))
    await rig.wait(1)
    await rig.remove_light(chips[2], lights[2])
    await command
    await rig.wait(600)
    assert chips[2].lit() == []
    assert not relay.is_on


async def test_a_cut_wins_over_a_command_queued_behind_test_leds(rig, relay):
    chip = await add(rig, relay, supply_on_delay=5)
    test = start(rig.call("button.press", chip.entities("button")[0]))
    await rig.wait(1)
    command = start(rig.on(chip.light))
    await rig.wait(1)
    relay.flip(False)
    await asyncio.gather(test, command)
    await rig.wait(10)
    assert (relay.is_on, rig.state(chip.light)) == (False, "off")


async def test_a_cut_wins_over_a_command_queued_behind_a_slow_node(rig, relay, node):
    chip = await add(rig, relay, with_chip=False)
    await rig.on(chip.light)
    node.round_trip = 0.3
    first = start(rig.on(chip.light, brightness=100))
    await rig.wait(0.05)
    second = start(rig.on(chip.light, brightness=50))
    await rig.wait(0.05)
    relay.flip(False)
    await asyncio.gather(first, second)
    await rig.wait(10)
    assert (relay.is_on, rig.state(chip.light)) == (False, "off")


@pytest.mark.parametrize("members", [None, [], [{}], "x", [{"entry_id": 1}]], ids=str)
@pytest.mark.parametrize("form", ["options", "reconfigure"])
async def test_a_damaged_join_opens_its_forms(rig, caplog, members, form):
    join, low, _ = await stairs(rig)
    rig.hass.config_entries.async_update_entry(
        join.entry, data=join.entry.data | {"members": members}
    )
    await rig.restart()
    assert low.entry.state is ConfigEntryState.LOADED
    caplog.clear()  # The set-up error is expected.
    await getattr(rig, form)(join)
    await delete(rig, join)


async def test_a_cut_wins_over_a_join_command_queued_behind_a_slow_node(
    rig, relay, node
):
    join, low, high = await stairs(rig)
    for chip in (low, high):
        await rig.options(chip, supply_switch=SWITCH)
    await rig.on(join.light)
    node.round_trip = 0.3
    first = start(rig.on(join.light, brightness=100))
    await rig.wait(0.05)
    second = start(rig.on(join.light, brightness=50))
    await rig.wait(0.05)
    await rig.call("switch.turn_off", SWITCH)
    await asyncio.gather(first, second)
    await rig.wait(10)
    assert (relay.is_on, rig.state(join.light)) == (False, "off")


async def test_a_late_switch_goes_off_after_its_last_chip_is_deleted(rig, relay):
    chip = await add(rig, relay)
    relay.lag = 15
    command = start(rig.on(chip.light))
    await rig.wait(1)
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    await command
    await rig.wait(600)
    assert not relay.is_on


async def test_a_disabled_chip_that_is_reconfigured_leaves_the_supply_off(rig, relay):
    chip = await add(rig, relay)
    await disable(rig, chip)
    await rig.reconfigure(chip, {"bus": chip.bus.path})
    await rig.wait(600)
    assert not relay.is_on
