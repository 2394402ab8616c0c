"""A node that freezes, dies, restarts or talks nonsense."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx

from homeassistant.exceptions import HomeAssistantError

from ..fakes.firmware import Component, FirstPackage, Package
from ..fakes.node import NONSENSE, QUEUE_NONSENSE
from ..rig import POLL, choices, complaints


@pytest.fixture(params=[Component, FirstPackage])
def node(node, request):
    node.flash(request.param)
    return node


@pytest.mark.parametrize("model", ["et6038", "et6935"])
@pytest.mark.parametrize(
    "mishap", ["lost", "unanswered", "freeze", "offline", "silent"]
)
async def test_a_dropout_loses_no_command(rig, node, model, mishap, caplog):
    chip = await rig.add_lit(model)
    node.round_trip, start = 0.01, rig.clock.now()
    if mishap == "freeze":
        node.freeze(2)
    elif mishap == "offline":
        node.unload()
        rig.hass.loop.call_later(2, node.load)
    elif mishap == "silent":
        rig.bus.drop_out(chip.address, 2)
    else:
        node.mishaps.extend([mishap] * 3)
    await rig.off(chip.light)
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    assert 2 <= rig.clock.now() - start < 2.7
    assert not complaints(caplog)


async def test_no_reply_is_trusted(rig, node):
    chip = await rig.add_lit("et6038")
    before, has_queue = chip.ma(), isinstance(node.firmware, Component)
    for name, editor in (NONSENSE | (QUEUE_NONSENSE if has_queue else {})).items():
        node.mishaps.extend([editor] * 1000)
        with pytest.raises(HomeAssistantError, match="makes no sense"):
            await rig.off(chip.light)
        node.mishaps.clear()
        await rig.wait(1)
        assert (rig.state(chip.light), chip.ma()) == ("on", before), name


async def test_a_frozen_node_fails_its_callers_and_no_other_bus(rig, node):
    chips = [await rig.add_lit(model) for model in ("et6038", "aip33236", "et6935")]
    others = [
        await rig.add_lit("et6038", bus=bus)
        for bus in (rig.kernel.plug(2), rig.add_node("attic").bus)
    ]
    before, start = [chip.ma() for chip in chips], rig.clock.now()
    node.batches.clear()
    node.freeze(20)
    command = asyncio.create_task(rig.off(chips[0].light))
    await rig.wait(0.1)
    await rig.off([chip.light for chip in others])
    assert rig.clock.now() == approx(start + 0.1)
    with pytest.raises(HomeAssistantError, match="is offline"):
        await command
    assert rig.clock.now() - start < 4
    await rig.wait(1)
    assert {rig.state(chip.light) for chip in chips} == {"unavailable"}
    await rig.wait(start + 19.9 - rig.clock.now())
    # Only greetings wait behind the one late batch.
    assert len([batch for _, batch in node.batches if batch[10:]]) == 1

    await rig.wait(6)
    assert [chip.ma() for chip in chips] == before
    assert {rig.state(chip.light) for chip in chips} == {"on"}


async def test_a_new_boot_restores_the_chips_at_rest_too(rig, node):
    display, lamp = await rig.add_lit("et6935"), await rig.add_lit("aip33236")
    node.restart()
    peaks = []
    rig.bus.watchers.append(lambda _: peaks.append(max(display.emulator.drive())[0]))
    await rig.on(lamp.lights[1])
    await rig.wait(0.1)
    assert (display.digits(), lamp.lit()) == ("1234", [1, 2, 3, 4, 5, 6])
    assert max(peaks) <= 30


async def test_a_silent_chip_leaves_its_neighbour_its_frames(rig, node):
    silent, alive = await rig.add("et6038", "strip"), await rig.add("aip33236", "strip")
    node.round_trip = 0.01
    await rig.on([silent.light, alive.light], effect="rainbow")
    rig.bus.drop_out(silent.address, 1.9)
    rig.bus.transfers.clear()
    await rig.off(silent.light)
    times = [t.time for t in rig.bus.transfers if t.address == alive.address]
    times = [time for time in times if time < times[0] + 1.8]
    assert max(b - a for a, b in pairwise(times)) < 0.05


@pytest.mark.parametrize(
    "cause", ["node_offline", "node_lacks_package", "address_not_listed", "bad_reply"]
)
async def test_a_lasting_cause_gets_a_notice(rig, node, cause):
    chip = await rig.add_lit("aip33236")
    if cause == "node_offline":
        node.unload()
    elif cause == "node_lacks_package":
        node.remove_package()
    elif cause == "address_not_listed":
        node.allowed = {0x3A}
    else:
        node.mishaps.extend([NONSENSE["nothing"]] * 10_000)
    await rig.wait(POLL + 40)
    assert rig.issues() == [cause]
    node.load()
    node.allowed.add(0x3C)
    node.mishaps.clear()
    await rig.wait(10)
    assert (rig.issues(), rig.state(chip.light)) == ([], "on")


async def test_a_node_that_was_removed_is_a_bus_that_is_gone(rig, node):
    await rig.add_lit("aip33236")
    node.unload()
    del rig.hass.config_entries._entries[node.entry.entry_id]
    await rig.wait(POLL + 2)
    assert (rig.issues(), node.batches[-1][0] < rig.clock.now() - POLL) == (
        ["bus_gone"],
        True,
    )


# How long an ESP32 and an ESP8266 wait for a line that is held low.
@pytest.mark.parametrize("seconds", [0.1, 1.5])
@pytest.mark.parametrize("firmware", [Component, Package, FirstPackage])
async def test_a_stuck_bus_is_named(rig, firmware, seconds):
    (node := rig.add_node()).flash(firmware)
    chip = await rig.add_lit("aip33236", bus=node.bus)
    node.stuck_seconds, start = seconds, rig.clock.now()
    result = await rig.flow({"bus": node.bus.path})
    assert [*result["errors"].values()] == ["bus_stuck"]
    assert rig.clock.now() - start < 2 * seconds
    with pytest.raises(HomeAssistantError, match="does not respond"):
        await rig.off(chip.light)
    await rig.wait(45)
    assert rig.issues() == ["bus_stuck"]
    node.stuck_seconds = 0
    await rig.wait(POLL)
    assert (rig.issues(), rig.state(chip.light), chip.lit()) == ([], "on", [1, 2, 3])


@pytest.mark.parametrize("firmware", [Component, Package])
async def test_one_probe_that_is_held_up_is_no_stuck_bus(rig, firmware):
    (node := rig.add_node()).flash(firmware)
    rig.wire("ht16k33", node.bus, 0x71)
    transfer, delays = node.firmware.transfer, iter([0, 0, 0, 0.1])
    node.firmware.transfer = lambda *args: (transfer(*args)[0], next(delays, 0))
    form = await rig.flow({"bus": node.bus.path})
    assert not form["errors"]
    assert "0x71:ht16k33" in choices(form, "device")


async def test_a_batch_that_is_cut_short_goes_on_in_the_next(rig):
    (node := rig.add_node()).flash(Package)
    silent, alive = [await rig.add_lit(m, bus=node.bus) for m in ("et6038", "aip33236")]
    # So slow a wire that the time is up when the second of three chips refuses.
    first = await rig.add("aip33236", "strip", bus=node.bus, address=0x3D)
    node.hertz = 1200
    node.bus.drop_out(silent.address, 0.1)
    await rig.on([first.light, silent.light, alive.light], brightness=255)
    assert len(first.lit()) == 36
    assert silent.ma(1) + alive.ma(1) == approx([19.96] * 2, abs=0.01)
    assert alive.entry.runtime_data.controller.health.retries == 0


async def test_an_unexpected_error_in_a_call_backs_off(rig, node):
    chip = await rig.add_lit("aip33236")
    node.mishaps.extend([lambda _: 1 / 0] * 10_000)
    await rig.wait(POLL + 10)
    node.batches.clear()
    await rig.wait(60)
    assert (rig.state(chip.light), len(node.batches) < 25) == ("unavailable", True)
