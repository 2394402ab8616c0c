"""Members whose supplies are behind relays."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from ..fakes.relay import SWITCH, Relay
from ..rig import POLL
from .builds import FULL, stairs, steps


@pytest.fixture
def relay(rig):
    return Relay(rig.hass, rig.clock)


async def lit_stairs(rig, relay, *, is_shared=False):
    """Return stairs whose upper board is fed by the relay, or both are."""
    join, low, high = await stairs(rig)
    for chip in (low, high) if is_shared else (high,):
        await rig.options(chip, supply_switch=SWITCH)
        relay.feed(chip, with_chip=True)
    await rig.on(join.light)
    relay.calls.clear()
    return join, low, high


async def test_a_fade_waits_for_a_members_supply(rig):
    config, relay = {"input_boolean": {"supply": None}}, "input_boolean.supply"
    assert await async_setup_component(rig.hass, "input_boolean", config)
    join, low, high = await stairs(rig)
    await rig.options(high, supply_switch=relay)
    command = asyncio.create_task(rig.on(join.light, transition=1))
    await rig.wait(0.45)
    assert (rig.state(relay), low.lit()) == ("on", [])
    await command
    await rig.wait(0.1)
    assert 0 < low.ma(0)[0] == high.ma(0)[0] < FULL / 50
    await rig.off(join.light, transition=5)
    await rig.wait(34)
    assert rig.state(relay) == "on"
    await rig.wait(2)
    assert rig.state(relay) == "off"


async def test_a_failed_supply_is_told_and_the_rest_obey(rig):
    join, low, high = await stairs(rig)
    rig.hass.states.async_set("switch.supply", "unavailable")
    await rig.options(high, supply_switch="switch.supply")
    with pytest.raises(HomeAssistantError) as failure:
        await rig.on(join.light)
    assert failure.value.translation_key == "supply_unavailable"
    assert (rig.state(join.light), len(low.lit())) == ("on", 16)
    await rig.off(join.light)
    assert low.lit() == []


async def test_a_cut_darkens_only_its_own_members_until_the_next_light(rig, relay):
    join, low, high = await lit_stairs(rig, relay)
    relay.flip(False)
    await rig.wait(1)
    await rig.reload(high)
    await rig.reload(join)
    await rig.wait(POLL)
    assert (rig.state(join.light), relay.calls) == ("on", [])
    assert steps(low, high) == [FULL] * 16 + [0] * 4
    await rig.on(join.light)
    assert steps(low, high) == [FULL] * 20


@pytest.mark.parametrize("meanwhile", ["off", "edit"])
async def test_a_member_catches_up_when_a_person_gives_its_supply_back(
    rig, relay, meanwhile
):
    join, _, high = await lit_stairs(rig, relay)
    await rig.call("show_level", join.light, level=85)
    relay.flip(False)
    await rig.wait(1)
    if meanwhile == "off":
        await rig.off(join.light, transition=1)
    else:
        await rig.reconfigure(join, {"reversed": ["light.top"]})
    await rig.wait(2)
    relay.flip(True)
    await rig.wait(1)
    assert (high.lit(), relay.calls) == ([] if meanwhile == "off" else [3], [])


async def test_it_reads_off_once_all_its_supplies_are_cut(rig, relay):
    join, low, high = await lit_stairs(rig, relay, is_shared=True)
    relay.flip(False)
    await rig.wait(1)
    await rig.off(join.light)
    await rig.restart()
    await rig.wait(POLL)
    assert (rig.state(join.light), relay.calls) == ("off", [])
    await rig.on(join.light)
    relay.flip(False)
    await rig.wait(1)
    relay.flip(True)
    await rig.wait(1)
    assert (rig.state(join.light), low.lit() + high.lit()) == ("off", [])


@pytest.mark.parametrize("is_shared", [False, True])
async def test_a_command_right_after_a_cut_counts(rig, relay, is_shared):
    join, low, high = await lit_stairs(rig, relay, is_shared=is_shared)
    for turns in range(6):
        relay.flip(False)
        for _ in range(turns):
            await asyncio.sleep(0)
        await rig.on(join.light)
        await rig.wait(1)
        assert (rig.state(join.light), steps(low, high)) == ("on", [FULL] * 20), turns


async def test_a_switch_that_ignores_us_is_asked_once_and_lets_it_turn_off(rig, relay):
    join, low, _ = await lit_stairs(rig, relay)
    await rig.off(join.light)
    await rig.wait(40)
    relay.mishap = "ignores"
    relay.calls.clear()
    with pytest.raises(HomeAssistantError):
        await rig.on(join.light)
    start = rig.clock.now()
    await rig.off(join.light, transition=1)
    assert rig.clock.now() - start < 3
    await rig.wait(POLL)
    assert (len(relay.calls), low.lit()) == (1, [])


async def test_it_reads_off_as_soon_as_an_action_names_its_switch(rig, relay):
    join, low, high = await lit_stairs(rig, relay, is_shared=True)
    relay.mishap = "ignores"
    await rig.call("switch.turn_off", SWITCH)
    await rig.wait(0.1)
    assert (rig.state(join.light), low.lit() + high.lit()) == ("off", [])


async def test_it_reads_off_if_its_supply_failed_before_it_was_set_up(rig, relay):
    join, low, high = await lit_stairs(rig, relay, is_shared=True)
    await rig.stop()
    relay.flip(False)
    relay.mishap = "raises"
    for each in (low, high, join):
        await rig.hass.config_entries.async_setup(each.entry.entry_id)
        await rig.wait(1)
    assert rig.state(join.light) == "off"


async def test_a_quick_supply_stays_on_while_a_slow_one_starts(rig, relay):
    config = {"input_boolean": {"slow": None}}
    assert await async_setup_component(rig.hass, "input_boolean", config)
    join, low, high = await stairs(rig)
    await rig.options(low, supply_switch=SWITCH, supply_off_delay=0)
    await rig.options(high, supply_switch="input_boolean.slow", supply_on_delay=8)
    await rig.on(join.light)
    await rig.wait(1)
    assert [is_on for _, is_on in relay.calls] == [True]


async def test_the_supply_of_a_member_that_never_answered_goes_off(rig, relay):
    join, _, high = await lit_stairs(rig, relay)
    high.emulator.is_plugged_in = False
    await rig.restart()
    await rig.off(join.light)
    await rig.wait(31)
    assert not relay.is_on
