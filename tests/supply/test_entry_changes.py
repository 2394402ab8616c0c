"""Through any change, what a person cut stays off and what nobody needs goes off."""

import asyncio
import logging

import pytest

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from ..fakes.relay import SWITCH
from ..joins.builds import delete, disable, stairs
from .fed import FULL, add

HELPER = "input_boolean.psu"


async def fed_stairs(rig, relay, second_bus=None, **options):
    join, low, high = await stairs(rig, second_bus)
    await rig.options(high, supply_switch=SWITCH, **options)
    relay.feed(high, with_chip=True)
    return join, low, high


async def add_helper(rig):
    config = {"input_boolean": {"psu": None}}
    assert await async_setup_component(rig.hass, "input_boolean", config)


async def test_an_unloaded_chip_does_not_undo_a_new_current_limit(rig, relay):
    supply = {"supply_switch": SWITCH, "supply_on_delay": 5}
    chip = await rig.add("aip33236", "single_strip", options=supply)
    relay.feed(chip, with_chip=False)
    other = await rig.add("pca9685", "single_strip")
    join = await rig.join([chip.light, other.light])
    await rig.on(join.light)
    relay.flip(False)
    await rig.wait(1)
    command = asyncio.create_task(rig.on(join.light))
    await rig.wait(1)
    flows = rig.hass.config_entries.options
    form = await flows.async_init(chip.entry.entry_id)
    await flows.async_configure(form["flow_id"], {"max_current_ma": 5, **supply})
    await rig.wait(1)
    pictures = chip.watch()
    await command
    await rig.wait(5)
    assert 4 < max(map(max, [*pictures, chip.ma()])) <= 5


async def test_a_member_that_is_deleted_during_the_on_delay_stays_dark(rig, relay):
    join, low, high = await fed_stairs(rig, relay, supply_on_delay=5)
    command = asyncio.create_task(rig.on(join.light))
    await rig.wait(1)
    await rig.hass.config_entries.async_remove(high.entry.entry_id)
    await command
    await rig.wait(60)
    assert (len(low.lit()), high.lit(), relay.is_on) == (16, [], False)


async def test_deleting_a_joined_last_chip_switches_its_supply_off(rig, relay):
    join, _, high = await fed_stairs(rig, relay)
    await rig.on(join.light)
    await delete(rig, high)
    await rig.wait(1)
    assert not relay.is_on


@pytest.mark.parametrize("mishap", [None, "unavailable", "raises"])
async def test_a_supply_goes_off_and_ends_with_its_last_chip(rig, relay, mishap):
    listeners = rig.hass.bus.async_listeners().get(EVENT_CALL_SERVICE)
    chip = await add(rig, relay)
    await rig.on(chip.light)
    relay.report("unavailable" if mishap == "unavailable" else None)
    relay.mishap = "raises" if mishap == "raises" else None
    await delete(rig, chip)
    await rig.wait(1)
    relay.mishap = None
    relay.report()
    await rig.wait(61)
    assert not relay.is_on
    assert rig.hass.bus.async_listeners().get(EVENT_CALL_SERVICE) == listeners


async def break_settings(rig, chip):
    await rig.stop()
    light = next(iter(chip.entry.subentries.values()))
    later_release = light.data | {"kind": "rgbx"}
    rig.hass.config_entries.async_update_subentry(chip.entry, light, data=later_release)
    await rig.start()
    assert chip.entry.state is ConfigEntryState.SETUP_ERROR


async def test_a_chip_that_cannot_load_does_not_keep_a_supply_on(rig, relay, caplog):
    good, bad = await add(rig, relay), await add(rig, relay, "aip33236")
    await break_settings(rig, bad)
    await rig.on(good.light)
    await rig.off(good.light)
    await rig.wait(31)
    caplog.clear()
    assert not relay.is_on


async def test_deleting_a_chip_that_never_loaded_switches_off(rig, relay, caplog):
    chip = await add(rig, relay)
    await rig.on(chip.light)
    await break_settings(rig, chip)
    await delete(rig, chip)
    await rig.wait(1)
    caplog.clear()
    assert not relay.is_on


@pytest.mark.parametrize("change", ["rename", "member", "join"])
async def test_a_supply_that_was_cut_by_hand_stays_off(rig, change):
    await add_helper(rig)
    (join, _, high), switch = await stairs(rig), HELPER
    await rig.options(high, supply_switch=switch)
    await rig.on(join.light)
    await rig.call("input_boolean.turn_off", switch)
    if change == "rename":
        switch = "input_boolean.new"
        er.async_get(rig.hass).async_update_entity(HELPER, new_entity_id=switch)
    else:
        await disable(rig, join if change == "join" else high)
        await disable(rig, join if change == "join" else high, is_disabled=False)
    await rig.wait(20)
    assert rig.state(switch) == "off"
    await rig.on(join.light)
    assert rig.state(switch) == "on"


async def test_a_cut_reaches_a_chip_that_is_disabled(rig, relay):
    chip = await add(rig, relay)
    await rig.on(chip.light)
    await disable(rig, chip)
    relay.flip(False)
    await disable(rig, chip, is_disabled=False)
    await rig.wait(20)
    assert (rig.state(chip.light), relay.is_on) == ("off", False)


async def test_a_lit_chip_that_is_given_a_cut_supply_reads_off(rig, relay):
    first, second = await add(rig, relay), await rig.add_lit("pca9685")
    await rig.on(first.light)
    relay.flip(False)
    await rig.options(second, supply_switch=SWITCH)
    await rig.wait(20)
    assert (rig.state(second.light), second.lit(), relay.is_on) == ("off", [], False)


@pytest.mark.parametrize("mishap", ["raises", "ignores"])
async def test_a_person_who_switches_on_after_a_failure_keeps_it(rig, relay, mishap):
    chip = await add(rig, relay)
    relay.mishap = mishap
    with pytest.raises(HomeAssistantError):
        await rig.on(chip.light)
    relay.mishap = None
    await rig.wait(3600)
    relay.flip(True)
    await rig.wait(100)
    assert relay.is_on


async def test_a_switch_that_answers_too_late_goes_off_again(rig, relay):
    chip = await add(rig, relay)
    relay.lag = 15
    with pytest.raises(HomeAssistantError):
        await rig.on(chip.light)
    await rig.wait(100)
    assert not relay.is_on


async def test_a_cut_between_two_on_delays_leaves_the_join_off(rig, relay):
    join, low, _ = await fed_stairs(rig, relay, supply_on_delay=2)
    await rig.options(low, supply_switch=SWITCH, supply_on_delay=0.5)
    relay.feed(low, with_chip=True)
    rig.hass.loop.call_later(1, relay.flip, False)
    with pytest.raises(HomeAssistantError, match="did not stay on"):
        await rig.on(join.light)
    assert rig.state(join.light) == "off"
    await rig.restart()
    await rig.wait(5)
    assert not relay.is_on


async def test_a_silent_member_catches_up_without_an_off_delay(rig, relay):
    node = rig.add_node()
    node.round_trip = 0.02
    join, _, high = await fed_stairs(rig, relay, node.bus, supply_off_delay=0)
    await rig.wait(12)
    high.bus.drop_out(high.address, 4)
    await rig.on(join.light)
    await rig.wait(30)
    assert (rig.state(join.light), relay.is_on, len(high.lit())) == ("on", True, 4)


async def test_a_user_who_may_not_cut_the_supply_changes_nothing(
    rig, hass_read_only_user
):
    await add_helper(rig)
    chip = await rig.add(layout="rgb", options={"supply_switch": HELPER})
    await rig.on(chip.light)
    with pytest.raises(Unauthorized):
        await rig.hass.services.async_call(
            "input_boolean",
            "turn_off",
            {"entity_id": HELPER},
            blocking=True,
            context=Context(user_id=hass_read_only_user.id),
        )
    start = rig.clock.now()
    await rig.on(chip.lights[1])
    assert rig.clock.now() - start < 0.1
    assert (rig.state(chip.light), chip.ma(1)) == ("on", FULL)


async def test_a_deleted_switch_is_reported_with_the_way_out(rig):
    await add_helper(rig)
    chip = await rig.add(layout="rgb", options={"supply_switch": HELPER})
    er.async_get(rig.hass).async_remove(HELPER)
    await rig.wait(1)
    assert rig.issues() == ["supply_missing"]
    with pytest.raises(HomeAssistantError, match="Configure, and choose another"):
        await rig.on(chip.light)
    await rig.options(chip, transition=0)
    await rig.on(chip.light)
    assert (rig.issues(), chip.ma(1)) == ([], FULL)


async def test_the_debug_log_tells_the_story_without_a_line_per_frame(
    rig, relay, caplog
):
    caplog.set_level(logging.DEBUG, "custom_components.i2c_led")
    chip = await add(rig, relay)
    await rig.on(chip.light, effect="breathe")
    chip.bus.drop_out(chip.address, 5)
    await rig.wait(20)
    relay.flip(False)
    await rig.wait(1)
    lines = [r.getMessage() for r in caplog.records if "i2c_led" in r.name]
    story = iter(lines)
    for words in (
        "setting up",
        "'effect': 'breathe'",
        "OFF to TURNING_ON",
        "TURNING_ON to ON",
        "ET6038 at 0x3A: transfer failed with no_answer",
        "all registers written",
        "ON to CUT",
        "all lights read off",
    ):
        assert any(words in line for line in story), words
    assert len(lines) < 80


async def test_a_join_reads_off_when_its_only_working_supply_is_cut(rig, relay):
    join, low, _ = await fed_stairs(rig, relay)
    rig.hass.states.async_set("switch.other", "unavailable")
    await rig.options(low, supply_switch="switch.other")
    with pytest.raises(HomeAssistantError, match="is unavailable"):
        await rig.on(join.light)
    assert rig.state(join.light) == "on"
    relay.flip(False)
    await rig.wait(1)
    assert rig.state(join.light) == "off"
