"""Chips on an ESPHome node: set-up, names and batches."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.const import EVENT_CALL_SERVICE, EVENT_STATE_CHANGED
from homeassistant.core import SupportsResponse

from ..datasheets import DATASHEETS
from ..fakes.firmware import Component, FirstPackage, Package
from ..rig import POLL, choices, complaints

both = pytest.mark.parametrize("firmware", [Component, FirstPackage])


def addresses(batch):
    data, found = bytes.fromhex(batch), set()
    while data:
        found.add(data[0])
        data = data[3 + data[1] :]
    return found


async def add_strips(rig, count=3):
    return [await rig.add("et6038", "strip", address=0x38 + n) for n in range(count)]


@both
async def test_from_node_to_light(rig, node, firmware):
    node.flash(firmware)
    rig.add_node("plain").remove_package()
    chip = rig.wire("et6038")
    listed = choices(await rig.flow(), "bus")
    assert {k: v for k, v in listed.items() if "esphome" in k} == {
        "esphome:hall-node": "Hall (ESPHome)"
    }
    result = await rig.flow({"bus": "ESPHome: Hall_Node"})
    assert len(node.batches) == 2  # A greeting or a first probe, and all others.
    assert all(t.size == 1 and t.address >> 4 != 5 for t in rig.bus.transfers)
    await rig.answer(
        rig.hass.config_entries.flow, result, {"device": "0x3a:et6038"}, {}
    )
    await rig.on("light.et6038_0x3a_out4_6", rgb_color=[0, 255, 0], transition=0)
    assert (chip.lit(), chip.ma(5)) == ([5], approx([19.96], abs=0.005))


@pytest.mark.parametrize("model", DATASHEETS)
async def test_every_chip_shows_what_it_does_on_a_local_bus(rig, node, model):
    (old := rig.add_node("old")).flash(FirstPackage)
    buses = node.bus, old.bus, rig.kernel.plug(2)
    chip, older, twin = [await rig.add_lit(model, bus=bus) for bus in buses]
    lights = [*chip.lights, *older.lights, *twin.lights]
    await rig.on(lights, brightness=90, transition=0.5)
    await rig.wait(0.6)
    assert chip.ma() == older.ma() == twin.ma()
    chip.emulator.reset()
    older.emulator.reset()
    await rig.wait(POLL)
    assert chip.ma() == older.ma() == twin.ma()
    assert chip.lit()


@both
async def test_a_broken_led_is_found(rig, node, firmware):
    node.flash(firmware)
    chip = await rig.add(layout="rgb")
    node.round_trip, chip.emulator.faults = 0.02, {8: "short"}
    await rig.call("button.press", chip.entity("test_leds"))
    assert rig.attributes(chip.entity("problem"))["faulty_outputs"] == [8]


@pytest.mark.parametrize(
    ("firmware", "line"),
    [
        (Component, "addresses: [0x3A, 0x3C]"),
        (FirstPackage, 'i2c_led_addresses: "0x3A, 0x3C"'),
    ],
)
async def test_form_errors_name_the_cause_and_the_cure(rig, node, firmware, line):
    node.flash(firmware)
    rig.wire("aip33236")
    flows, result = rig.hass.config_entries.flow, await rig.flow()

    async def error_of(answer):
        nonlocal result
        result = await rig.answer(flows, result, answer)
        return [*result["errors"].values()]

    bus = {"bus": rig.bus.path}
    assert await error_of({"bus": "esphome:attic"}) == ["node_unknown"]
    node.entry.runtime_data.available = False
    assert await error_of(bus) == ["node_offline"]
    node.load()
    node.remove_package()
    assert await error_of(bus) == ["node_lacks_package"]
    node.load()
    node.mishaps.append(lambda _: {"boot": 1})
    assert await error_of(bus) == ["bad_reply"]
    node.allowed = {0x3A}
    assert await error_of(bus) == []
    assert await error_of({"device": "0x3c:aip33236"}) == ["address_not_listed"]
    assert result["description_placeholders"]["line"] == line
    node.allowed.add(0x3C)
    assert await error_of({"device": "0x3c:aip33236"}) == []


async def test_reconfigure_moves_a_chip_to_a_node_and_back(rig):
    local, node = await rig.add_lit("et6038"), rig.add_node()
    remote = rig.wire("et6038", node.bus)
    entities, picture = local.entities(), local.ma()
    for here, there in ((local, remote), (remote, local)):
        await rig.reconfigure(local, {"bus": there.bus.path, "address": "0x3A"})
        assert (local.entities(), here.lit(), there.ma()) == (entities, [], picture)


async def test_a_node_is_known_by_its_mac_address(rig, node):
    chip = await rig.add_lit("aip33236")
    node.unload()
    rig.hass.config_entries.async_update_entry(
        node.entry, data={"device_name": "porch"}
    )
    successor = rig.add_node("hall-node")
    command = asyncio.create_task(rig.off(chip.light))
    await rig.wait(1)
    node.load()
    await command
    assert (chip.lit(), successor.batches) == ([], [])
    form = await rig.reconfigure(chip)
    assert form["data_schema"]({})["bus"] == "esphome:porch"
    await rig.restart()
    assert chip.entry.data["bus"] == "esphome:porch"


async def test_we_may_start_before_esphome(rig, node):
    chip = await rig.add_lit("et6038")
    before = chip.ma()
    await rig.stop()
    node.unload()
    node.remove_package()
    node.restart()
    await rig.start()
    await rig.wait(10)
    assert (chip.entry.state, rig.issues()) == (ConfigEntryState.SETUP_RETRY, [])
    node.load()
    await rig.wait(5)
    assert (rig.state(chip.light), chip.ma()) == ("on", before)


@both
async def test_an_action_takes_one_round_trip(rig, node, firmware):
    node.flash(firmware)
    chips = await add_strips(rig)
    node.round_trip = 0.01
    start = rig.clock.now()
    node.batches.clear()
    await rig.on(chips[0].light)
    assert (len(node.batches), rig.clock.now() - start) == (1, approx(0.01))


async def test_one_batch_is_in_flight_with_the_due_frames_of_all_chips(rig, node):
    node.flash(FirstPackage)
    chips = await add_strips(rig)
    node.round_trip, node.jitter, node.hertz = 0.03, 0.01, 400_000
    lights = [chip.light for chip in chips]
    await rig.on(lights, effect="rainbow", transition=1)
    await rig.wait(0.2)
    node.batches.clear()
    await rig.wait(2)
    assert node.most_in_flight == 1
    assert [addresses(batch) for _, batch in node.batches[:40]] == [
        {0x38, 0x39, 0x3A}
    ] * 40
    start = rig.clock.now()
    await rig.off(lights, transition=1)
    await rig.wait(start + 1.15 - rig.clock.now())
    assert not any(chip.lit() for chip in chips)


@both
async def test_the_pace_follows_the_wire_and_not_the_round_trip(rig, node, firmware):
    node.flash(firmware)
    rig.guards_ratings = False
    node.round_trip, node.hertz = 0.001, 50_000
    chips = await add_strips(rig, 4)
    await rig.on([chip.light for chip in chips], effect="rainbow")
    rig.bus.transfers.clear()
    await rig.wait(3)
    busy = sum(transfer.clocks for transfer in rig.bus.transfers) / node.hertz / 3
    assert busy == approx(0.75, abs=0.03)


async def test_more_than_a_batch_holds_is_split(rig, node):
    node.flash(FirstPackage)
    places = [("et6038", a) for a in range(0x38, 0x3C)] + [
        ("is31fl3236", a) for a in range(0x3C, 0x40)
    ]
    chips = [await rig.add(model, "strip", address=a) for model, a in places]
    await rig.on([chip.light for chip in chips], effect="comet")
    node.restart()
    await rig.wait(1)
    await rig.on([chip.light for chip in chips], effect="off")
    assert 400 < max(len(batch) // 2 for _, batch in node.batches) <= 512
    assert all(chip.ma() == approx([19.96] * 36, abs=0.01) for chip in chips)


@both
async def test_frames_and_polls_give_the_recorder_nothing(rig, node, firmware):
    node.flash(firmware)
    rig.guards_ratings = False
    chip = await rig.add(layout="strip")
    await rig.call("button.press", chip.entity("test_leds"))
    await rig.on(chip.light, effect="rainbow")
    events = [
        async_capture_events(rig.hass, e)
        for e in (EVENT_CALL_SERVICE, EVENT_STATE_CHANGED)
    ]
    node.batches.clear()
    await rig.wait(POLL)
    assert len(node.batches) > 100
    assert events == [[], []]


@both
async def test_a_handler_of_another_kind_is_called_the_documented_way_but_seldom(
    rig, node, firmware
):
    node.flash(firmware)
    chip = await rig.add(layout="strip")

    def handle(call):
        answer = node.call(call.data["batch"])
        return asyncio.run_coroutine_threadsafe(answer, rig.hass.loop).result()

    rig.hass.services.async_register(
        "esphome", node.action, handle, supports_response=SupportsResponse.ONLY
    )
    await rig.reload(chip)
    node.batches.clear()
    await rig.on(chip.light, effect="rainbow")
    await rig.wait(2)
    await rig.off(chip.light)
    assert len(node.batches) > 5
    assert min(b[0] - a[0] for a, b in pairwise(node.batches)) > 0.249
    assert chip.lit() == []


@pytest.mark.parametrize("clash", ["title", "disabled", "unloaded"])
async def test_the_node_that_is_picked_is_the_one_used(rig, clash):
    first = rig.add_node("old-node" if clash == "title" else "hall")  # Titled "Hall".
    if clash != "title":
        first.unload()
        first.remove_package()
    if clash == "disabled":
        first.entry.disabled_by = ConfigEntryDisabler.USER
    second = rig.add_node("hall")
    rig.hass.config_entries.async_update_entry(second.entry, title="Porch")
    rig.wire("aip33236", second.bus)
    assert choices(await rig.flow(), "bus")["esphome:hall"] == "Porch (ESPHome)"
    result = await rig.flow({"bus": "esphome:hall"})
    assert (result["errors"], first.batches) == ({}, [])
    assert "0x3c:aip33236" in choices(result, "device")


async def test_a_node_is_found_as_people_type_it(rig, node):
    rig.wire("aip33236")
    for typed in ("hall-node", "Hall", "hall-node.local", "esphome:Hall-Node.local."):
        result = await rig.flow({"bus": typed})
        assert "0x3c:aip33236" in choices(result, "device"), typed


async def test_a_node_may_be_flashed_either_way_during_an_effect(rig, node, caplog):
    chip, display = await rig.add(layout="strip"), await rig.add_lit("et6935")
    node.round_trip = 0.01
    for firmware, is_queued in ((FirstPackage, False), (Component, True)) * 2:
        await rig.on(chip.light, effect="rainbow")
        node.flash(firmware)
        display.emulator.reset()
        await rig.wait(0.5)
        node.batches.clear()
        await rig.wait(0.5)
        assert (len(node.batches) < 10) == is_queued
        await rig.off(chip.light)
        assert (chip.lit(), display.digits()) == ([], "1234")
    assert not complaints(caplog)


async def test_of_two_actions_the_newer_is_used(rig, node):
    calls = []
    rig.hass.services.async_register("esphome", "hall_node_i2c_led_v1", calls.append)
    chip = await rig.add_lit("aip33236")
    assert (chip.lit(), calls) == ([1, 2, 3], [])


@pytest.mark.parametrize("firmware", [Component, Package, FirstPackage])
async def test_a_slow_scan_finishes(rig, node, firmware):
    node.flash(firmware)
    node.refusal_seconds = 0.024
    rig.wire("aip33236")
    rig.wire("ht16k33", address=0x77)
    found = choices(await rig.flow({"bus": rig.bus.path}), "device")
    assert {"0x3c:aip33236", "0x77:ht16k33"} <= found.keys()
    probed = [transfer.address for transfer in rig.bus.transfers]
    assert len(probed) == len(set(probed)) > 40


@both
async def test_a_new_frequency_lights_inverted_loads_for_a_millisecond(
    rig, node, firmware
):
    node.flash(firmware)
    chip = await rig.add("pca9685", inverted=True)
    await rig.on(chip.light, brightness=20)
    node.round_trip, times = 0.05, []
    chip.bus.watchers.append(lambda _: times.append((rig.clock.now(), len(chip.lit()))))
    await rig.options(chip, pwm_hz=500)
    await rig.wait(1)
    assert sum(b[0] - a[0] for a, b in pairwise(times) if a[1] == 16) < 0.002
    assert (chip.lit(), chip.emulator.hertz) == ([0], approx(500, rel=0.02))
