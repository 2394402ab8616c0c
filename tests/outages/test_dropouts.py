"""Short silences that nobody notices, and long ones that end promptly."""

import asyncio
from itertools import pairwise
import logging
import random

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er

from ..datasheets import DATASHEETS
from ..rig import DOMAIN, POLL, complaints

every_model = pytest.mark.parametrize("model", DATASHEETS)


def stop_polling(rig, chip):
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    return rig.hass.async_block_till_done()


@every_model
@pytest.mark.parametrize("seconds", [0.06, 2])
async def test_an_action_in_a_dropout_waits_for_the_chip(rig, model, seconds, caplog):
    chip = await rig.add_lit(model)
    await rig.on(chip.light, effect="breathe")
    events, start = async_capture_events(rig.hass, EVENT_STATE_CHANGED), rig.clock.now()
    rig.bus.drop_out(chip.address, seconds)
    command = asyncio.create_task(rig.off(chip.light))
    await rig.wait(seconds - 0.01)
    assert (events, command.done()) == ([], False)
    await command
    assert rig.clock.now() - start == approx(seconds, abs=0.04)
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    assert not complaints(caplog)


async def test_polls_tests_and_reloads_wait_too(rig):
    chip = await rig.add_lit("et6038")
    for action in (
        rig.call("homeassistant.update_entity", chip.light),
        rig.call("button.press", chip.entity("test_leds")),
        rig.reload(chip),
    ):
        rig.bus.drop_out(chip.address, 1.5)
        await action
        assert (rig.state(chip.light), chip.lit()) == ("on", [1, 2, 3])


async def test_an_adapter_that_is_away_for_a_second_loses_nothing(rig):
    chip = await rig.add_lit("et6038")
    rig.kernel.unplug(rig.bus)
    command = asyncio.create_task(rig.off(chip.light))
    await rig.wait(1)
    rig.kernel.plug(1, parts=rig.bus.parts)
    await command
    assert (chip.lit(), rig.issues()) == ([], [])


async def test_past_two_seconds_every_waiting_action_raises(rig):
    chip = await rig.add_lit("et6038")
    before, start = chip.ma(), rig.clock.now()
    rig.bus.drop_out(chip.address, 2.3)
    first = asyncio.create_task(rig.off(chip.light))
    await rig.wait(1)
    for command in (rig.on(chip.lights[1]), first):
        with pytest.raises(HomeAssistantError, match="does not answer"):
            await command
    assert rig.clock.now() - start < 2.1
    await rig.wait(1.2)
    assert ([rig.state(x) for x in chip.lights[:2]], chip.ma()) == (
        ["on", "off"],
        before,
    )


@pytest.mark.parametrize("model", ["et6038", "et6935"])
@pytest.mark.parametrize("seconds", [2.1, 3, 7, 45, 1000])
@pytest.mark.parametrize("at_start", [False, True])
async def test_the_picture_is_soon_back_without_polls(rig, model, seconds, at_start):
    chip = await rig.add_lit(model)
    await stop_polling(rig, chip)
    before, start = chip.ma(), rig.clock.now()
    chip.emulator.reset()
    rig.bus.drop_out(chip.address, seconds)
    if at_start:
        await rig.restart()
    else:
        with pytest.raises(HomeAssistantError):
            await rig.off(chip.light)
    await rig.wait(start + seconds + min(10, max(1, seconds / 2)) - rig.clock.now())
    assert (rig.state(chip.light), chip.ma(), rig.issues()) == ("on", before, [])


async def test_a_hung_command_is_undone_without_polls(rig):
    chip = await rig.add_lit("aip33236")
    await stop_polling(rig, chip)
    before = chip.ma()
    rig.bus.hangs.append(8)
    with pytest.raises(HomeAssistantError, match="does not respond"):
        await rig.off(chip.light)
    await rig.wait(3)
    assert (rig.state(chip.light), chip.ma()) == ("on", before)


async def test_silent_chips_never_stall_their_neighbour(rig):
    silent = [await rig.add("et6038", "strip", address=a) for a in range(0x38, 0x3C)]
    alive = await rig.add("aip33236", "strip")
    await rig.on([chip.light for chip in (*silent, alive)], effect="rainbow")
    rig.bus.hertz = 400_000
    for chip in silent:
        rig.bus.drop_out(chip.address, 1.9)
    await rig.off([chip.light for chip in silent])
    await rig.wait(0.2)
    times = [t.time for t in rig.bus.transfers if t.address == alive.address]
    assert times[-1] - times[0] > 2
    assert max(b - a for a, b in pairwise(times)) < 0.05


@every_model
async def test_all_commands_arrive_when_one_transfer_in_five_fails(rig, model, caplog):
    chip = await rig.add_lit(model)
    twin = await rig.add_lit(model, bus=rig.kernel.plug(2))
    rig.bus.noise, dice = 0.2, random.Random(1)
    for _ in range(300):
        brightness = dice.choice((0, dice.randint(1, 255), dice.randint(1, 255)))
        await rig.on([chip.light, twin.light], brightness=brightness)
        assert chip.ma() == twin.ma()
        await rig.wait(dice.choice((0, 0.3)))
    assert not complaints(caplog)


async def test_outages_are_logged_once_and_counted(rig, caplog):
    chip = await rig.add_lit("aip33236")
    registry = er.async_get(rig.hass)
    sensor = registry.async_get_entity_id(
        "sensor", DOMAIN, f"{chip.entry.entry_id}_retries"
    )
    assert rig.hass.states.get(sensor) is None
    registry.async_update_entity(sensor, disabled_by=None)
    await rig.wait(31)
    rig.bus.failures.extend([0, 0])
    await rig.on(chip.light, brightness=10)
    assert (rig.state(sensor), rig.attributes(sensor)["outages"]) == ("2", 0)

    caplog.clear()
    for outages in (1, 2):
        rig.bus.drop_out(chip.address, 25)
        await rig.wait(20)
        assert rig.attributes(sensor)["outages"] == outages
        await rig.wait(20)
    logged = [
        r for r in caplog.records if DOMAIN in r.name and r.levelno > logging.DEBUG
    ]
    assert [r.levelname for r in logged] == ["ERROR", "INFO"] * 2


@pytest.mark.parametrize("cause", ["no_answer", "bus_stuck"])
async def test_a_lasting_outage_says_why(rig, cause):
    chip = await rig.add_lit("aip33236")
    if cause == "no_answer":
        rig.bus.drop_out(chip.address, 90)
    else:
        rig.bus.hangs.append(80)
    await rig.wait(25)
    assert rig.issues() == []
    await rig.wait(40)
    assert rig.issues() == [cause]
    await rig.wait(25 + POLL)
    assert rig.issues() == []


@pytest.mark.parametrize("is_retrying", [False, True])
@pytest.mark.parametrize("is_removed", [False, True])
async def test_a_notice_goes_with_its_entry(rig, is_retrying, is_removed):
    chip = await rig.add_lit("aip33236")
    chip.emulator.is_plugged_in = False
    if is_retrying:
        await rig.restart()
    await rig.wait(60)
    assert (chip.entry.state is ConfigEntryState.SETUP_RETRY) == is_retrying
    assert rig.issues() == ["no_answer"]
    entries, entry_id = rig.hass.config_entries, chip.entry.entry_id
    if is_removed:
        await entries.async_remove(entry_id)
    else:
        await entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    rig.bus.transfers.clear()
    await rig.wait(60)
    assert (rig.issues(), rig.bus.transfers) == ([], [])
