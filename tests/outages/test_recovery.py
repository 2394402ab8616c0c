"""Noise, power cuts, dead chips and hung buses."""

import asyncio

import pytest
from pytest import approx

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir

from ..datasheets import DATASHEETS
from ..fakes.bus import Neighbour
from ..rig import POLL, complaints

every_model = pytest.mark.parametrize("model", DATASHEETS)


@every_model
@pytest.mark.parametrize("arriving", [0, 1, 2])
async def test_a_failed_transfer_is_retried_unseen(rig, model, arriving, caplog):
    chip = await rig.add_lit(model)
    wanted = chip.ma()
    await rig.on(chip.light, brightness=30)
    rig.bus.failures.extend([arriving] * 2)
    await rig.on(chip.light, brightness=200)
    assert chip.ma() == wanted
    assert not complaints(caplog)


@every_model
async def test_a_lasting_failure_is_reported_once_and_mends_itself(rig, model, caplog):
    chip = await rig.add_lit(model)
    before = chip.ma()
    rig.bus.failures.extend([1] * 10_000)
    with pytest.raises(HomeAssistantError, match=r"0x.. on .* does not answer"):
        await rig.on(chip.light, brightness=30)
    await rig.wait(3 * POLL)
    for entity in chip.entities():
        is_witness = entity.endswith("_connection")
        assert rig.state(entity) == ("off" if is_witness else "unavailable")
    assert len(complaints(caplog)) == 1

    rig.bus.failures.clear()
    await rig.wait(POLL)
    assert rig.attributes(chip.light)["brightness"] == 200
    assert chip.ma() == before
    assert not rig.issues()


@every_model
async def test_a_power_cut_mends_within_one_poll(rig, model):
    chip = await rig.add_lit(model)
    await rig.wait(POLL)
    before = chip.ma()
    chip.emulator.reset()
    pictures = chip.watch()
    await rig.wait(10)
    assert chip.ma() == before
    assert max(map(max, pictures)) == max(before)


@every_model
@pytest.mark.parametrize("motion", [{"transition": 30}, {"effect": "breathe"}])
async def test_a_power_cut_mends_in_motion(rig, model, motion):
    chip = await rig.add_lit(model)
    twin = await rig.add_lit(model, bus=rig.kernel.plug(2))
    await rig.on([chip.light, twin.light], brightness=100, **motion)
    await rig.wait(1)
    chip.emulator.reset()
    await rig.wait(10.005)
    assert chip.ma() == twin.ma()
    assert chip.lit()


@every_model
async def test_a_poll_never_alters_a_healthy_chip(rig, model):
    chip = await rig.add_lit(model)
    rig.bus.transfers.clear()
    pictures = chip.watch()
    await rig.wait(3 * POLL)
    assert rig.bus.transfers
    assert all(picture == pictures[0] for picture in pictures)


async def test_a_failure_within_a_poll_that_succeeds_is_not_forever(rig):
    chip = await rig.add_lit("et6038")
    await rig.wait(3 * POLL)
    poll = asyncio.create_task(rig.call("homeassistant.update_entity", chip.light))
    await rig.wait(0.001)
    rig.bus.drop_out(chip.address, 2.1)
    with pytest.raises(HomeAssistantError):
        await rig.off(chip.light)
    await poll
    await rig.wait(POLL)
    assert "unavailable" not in map(rig.state, chip.entities())
    assert chip.lit() == [1, 2, 3]


async def test_a_failure_in_a_fade_makes_the_chip_unavailable(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, transition=2)
    chip.emulator.is_plugged_in = False
    await rig.wait(2.5)
    assert rig.state(chip.light) == "unavailable"
    chip.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert chip.ma(1) == approx([19.96], abs=0.01)


@every_model
async def test_a_fade_on_an_absent_chip_raises(rig, model):
    chip = await rig.add_lit(model)
    chip.emulator.is_plugged_in = False
    with pytest.raises(HomeAssistantError, match="does not answer"):
        await rig.off(chip.light, transition=5)


async def test_a_dead_chip_costs_its_neighbours_a_bounded_retry(rig):
    dead, alive = await rig.add(layout="rgb"), await rig.add("aip33236", "rgb")
    await rig.on([dead.light, alive.light], effect="colour_loop")
    dead.emulator.is_plugged_in = False
    rig.bus.transfers.clear()
    await rig.wait(2.5)
    rig.bus.transfers.clear()
    await rig.wait(9)
    assert len([t for t in rig.bus.transfers if t.address == dead.address]) < 10
    assert len([t for t in rig.bus.transfers if t.address == alive.address]) > 300
    assert rig.state(alive.light) == "on"


async def test_a_hung_transfer_blocks_no_other_bus(rig):
    hung = await rig.add_lit("et6038")
    other = await rig.add_lit("et6038", bus=rig.kernel.plug(2))
    before, start = hung.ma(), rig.clock.now()
    rig.bus.hangs.append(60)
    command = asyncio.create_task(rig.off(hung.light))
    await rig.wait(0.1)
    await rig.off(other.light)
    assert (other.lit(), rig.clock.now()) == ([], approx(start + 0.1))

    with pytest.raises(HomeAssistantError, match="does not respond"):
        await command
    assert rig.state(hung.light) == "unavailable"
    await rig.wait(60 + POLL)
    assert (rig.state(hung.light), hung.ma()) == ("on", before)


async def test_a_hung_transfer_does_not_hold_up_a_shutdown(rig):
    chip = await rig.add_lit("et6038")
    await rig.on(chip.light, effect="breathe")
    rig.bus.hangs.append(3600)
    await rig.wait(1)
    start = rig.clock.now()
    await rig.stop()
    assert rig.clock.now() - start < 2
    await rig.wait(3600)


async def test_a_read_that_hangs_five_seconds_is_waited_for(rig):
    bus = rig.kernel.plug(2, "ft260")
    chip = await rig.add_lit("et6038", bus=bus)
    bus.hangs.append(5)
    for _ in range(20):
        await rig.wait(1)
        assert rig.state(chip.light) == "on"
    assert not bus.hangs


@every_model
async def test_a_chip_that_is_absent_at_start_keeps_everything(rig, model):
    chip = await rig.add_lit(model)
    before, entities = chip.ma(), chip.entities()
    await rig.stop()
    chip.emulator.reset()
    chip.emulator.is_plugged_in = False
    await rig.start()
    assert chip.entry.state is ConfigEntryState.SETUP_RETRY
    await rig.wait(20)
    chip.emulator.is_plugged_in = True
    await rig.wait(60)
    assert (chip.ma(), chip.entities()) == (before, entities)


@pytest.mark.parametrize("at_start", [False, True])
@pytest.mark.parametrize(
    "cause", ["no_permission", "bus_gone", "address_busy", "wrong_chip"]
)
async def test_a_lasting_cause_gets_a_repair_issue(rig, cause, at_start):
    chip = await rig.add_lit("et6038")
    before = chip.ma()
    if at_start:
        await rig.stop()
    if cause == "no_permission":
        rig.bus.is_permitted = False
        rig.bus.failures.extend([] if at_start else [0])
    elif cause == "bus_gone":
        rig.kernel.unplug(rig.bus)
    elif cause == "address_busy":
        rig.bus.held_by_kernel.add(0x3A)
    else:
        rig.bus.parts[0x3A] = Neighbour(0x98)
    rig.bus.transfers.clear()
    if at_start:
        await rig.start()
    await rig.wait(POLL + 2)
    assert rig.issues() == [cause]
    assert not [t for t in rig.bus.transfers if len(t.written) > 1]

    if cause != "bus_gone":
        rig.kernel.unplug(rig.bus)
    chip.emulator.reset()
    rig.kernel.plug(1, parts={0x3A: chip.emulator})
    await rig.wait(60)
    assert (rig.issues(), rig.state(chip.light), chip.ma()) == ([], "on", before)


async def test_a_path_stays_text_in_a_repair_issue(rig):
    chip = await rig.add("aip33236", "none")
    await rig.stop()
    rig.kernel.unplug(rig.bus)
    data = chip.entry.data | {"bus": "[a](b) <i>\n"}
    rig.hass.config_entries.async_update_entry(chip.entry, data=data)
    await rig.start()
    [issue] = ir.async_get(rig.hass).issues.values()
    assert issue.translation_placeholders["bus"] == r"\[a\]\(b\) \<i\>\\n"
