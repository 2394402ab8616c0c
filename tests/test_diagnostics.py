"""The diagnostics file."""

from datetime import datetime
import json
from pathlib import Path

from pytest import approx, mark

from .datasheets import DISPLAYS
from .fakes.bus import Neighbour
from .fakes.relay import Relay
from .frontend import download
from .rig import POLL


async def test_registers_are_read_from_a_chip_that_allows_it(rig, hass_client):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light)
    chip.emulator.registers[0x11] = 0x42
    report = await download(rig, hass_client, chip)
    assert report["registers_intended"]["0x11"] == "0xEF"
    assert report["registers_read"]["0x11"] == "0x42"
    assert report["milliamps"]["1"] == 19.964
    assert (report["retries"], report["outages"]) == (0, 0)

    chip.emulator.is_plugged_in = False
    assert (await download(rig, hass_client, chip))["registers_read"] == "no_answer"
    await rig.reload(chip)
    assert (await download(rig, hass_client, chip))["data"]["model"] == "et6038"


async def test_text_and_serial_numbers_are_left_out(rig, hass_client):
    bus = rig.kernel.plug(2, "cp2112", serial="SERIAL42")
    chip = await rig.add("et6935", "digits", bus=bus)
    await rig.call("show_text", chip.light, text="HELP")
    report = await download(rig, hass_client, chip)
    assert report["registers_read"] is None
    assert "HELP" not in json.dumps(report)
    assert "SERIAL42" not in json.dumps(report)


def summary(transfer):
    return tuple(transfer[key] for key in ("kind", "register", "data", "outcome"))


async def test_the_last_200_transfers_have_times_and_outcomes(rig, hass_client):
    chip = await rig.add()
    await rig.on(chip.light, brightness=1)
    await rig.on(chip.light, brightness=255, transition=8)
    await rig.wait(8.5)
    rig.bus.failures.append(0)
    await rig.on(chip.lights[1])
    on_the_wire = rig.bus.transfers[-200:]
    transfers = (await download(rig, hass_client, chip))["transfers"]
    assert len(transfers) == 200
    for transfer, sent in zip(transfers, on_the_wire, strict=True):
        assert int(transfer["register"], 16) == sent.written[0]
        assert sent.read or bytes.fromhex(transfer["data"]) == sent.written[1:]
    failed = [summary(t) for t in transfers if t["outcome"] != "ok"]
    assert failed == [("write", "0x11", "EF", "no_answer (EREMOTEIO)")]
    first, last = (datetime.fromisoformat(transfers[i]["time"]) for i in (0, -1))
    seconds = on_the_wire[-1].time - on_the_wire[0].time
    assert (last - first).total_seconds() == approx(seconds, abs=0.002)


async def test_an_entry_that_failed_to_load(rig, hass_client):
    chip = await rig.add(layout="none", bus=rig.kernel.plug(2, "i801"))
    await rig.stop()
    chip.bus.parts[0x3A] = Neighbour(0x12)
    await rig.start()
    report = await download(rig, hass_client, chip)
    assert (report["entry_state"], report["last_error"]) == (
        "setup_retry",
        "wrong_chip",
    )
    assert report["last_error_details"]["held"] == "0x12 (00010010)"
    assert summary(report["transfers"][-1])[::3] == ("read", "ok")
    adapter = report["adapter"]
    assert (adapter["longest_write"], adapter["can_scan"]) == (32, True)
    assert "SMBUS_QUICK" in adapter["functions"]
    assert "I2C" not in adapter["functions"]

    chip.bus.held_by_kernel.add(0x3A)
    await rig.wait(POLL)
    report = await download(rig, hass_client, chip)
    assert summary(report["transfers"][-1]) == (
        "claim",
        None,
        "",
        "address_busy (EBUSY)",
    )
    rig.kernel.unplug(chip.bus)
    assert (await download(rig, hass_client, chip))["adapter"]["error"] == "bus_gone"


async def test_raw_readings_include_outputs_that_are_too_dim(rig, hass_client):
    chip = await rig.add()
    chip.emulator.faults = {1: "short"}
    await rig.on(chip.lights[:2])
    await rig.wait(POLL)
    readings = (await download(rig, hass_client, chip))["fault_readings"]
    assert readings["short_circuit"]["flagged_outputs"] == [1, *range(3, 37)]
    assert readings["open_circuit"]["flagged_outputs"] == [*range(3, 37)]
    assert readings["open_circuit"]["tested_outputs"] == [1, 2]


@mark.parametrize("model", DISPLAYS)
async def test_two_texts_give_the_same_file(rig, hass_client, model):
    chip, reports = await rig.add(model, "digits"), []
    for text in ("1111", "8642"):
        await rig.call("show_text", chip.light, text=text)
        await rig.wait(POLL)
        report = await download(rig, hass_client, chip)
        report["transfers"] = [summary(t) for t in report["transfers"][-5:]]
        reports.append(report)
    assert reports[0] == reports[1]


async def test_a_node_shows_its_link_and_supply_but_no_mac(rig, hass_client):
    node, relay = rig.add_node("hall-a1b2c3"), Relay(rig.hass, rig.clock)
    relay.rename("switch.plug_a1b2c3")
    options = {"supply_switch": relay.entity_id}
    chip = await rig.add("aip33236", "strip", bus=node.bus, options=options)
    rig.hass.config_entries.async_update_entry(chip.entry, title="On a1b2c3")
    await rig.on(chip.light)
    working = await download(rig, hass_client, chip)
    assert (working["supply"]["state"], working["supply"]["switch"]) == ("on", "on")
    assert working["node"]["is_connected"]
    assert working["adapter"]["protocol_version"]
    assert {transfer["outcome"] for transfer in working["transfers"]} == {"ok"}

    chip.emulator.is_plugged_in = False
    await rig.wait(POLL + 3)
    silent = await download(rig, hass_client, chip)
    assert summary(silent["transfers"][-1])[::3] == ("write", "no_answer")

    node.connect(is_connected=False)
    relay.flip(is_on=False)
    await rig.reload(chip)
    offline = await download(rig, hass_client, chip)
    assert (offline["node"]["is_connected"], offline["supply"]["state"]) == (
        False,
        "cut",
    )
    text = json.dumps([working, silent, offline])
    assert "a1b2c3" not in text
    assert chip.entry.data["adapter"]["location"] not in text


async def test_a_serial_number_in_a_path_or_a_name_is_left_out(rig, hass_client):
    bus = rig.kernel.plug(2, "cp2112", serial="SERIAL42")
    link = Path(bus.path).with_name("cp2112-SERIAL42")
    link.symlink_to(bus.path)
    chip = await rig.add(layout="none", bus=bus)
    await rig.reconfigure(chip, {"path": str(link)})
    assert chip.entry.data["bus"] == str(link)
    light = await rig.add_light(chip, "SERIAL42", outputs="1")
    other = await rig.add_light(chip, "Other", outputs="2")
    join = await rig.join([light, other])
    chip.emulator.is_plugged_in = False
    await rig.wait(POLL + 3)
    for entry in (chip, join):
        assert "SERIAL42" not in json.dumps(await download(rig, hass_client, entry))


async def test_the_sensors_that_hold_a_walk_are_left_out(rig, hass_client):
    chip = await rig.add(layout="strip")
    rig.hass.states.async_set("binary_sensor.motion_a1b2c3", "on")
    await rig.call("walk", chip.light, hold_while=["binary_sensor.motion_a1b2c3"])
    report = await download(rig, hass_client, chip)
    [state] = report["states"].values()
    assert state["walk"]["hold_while"] == ["binary_sensor.**REDACTED**"]


@mark.parametrize("model", ["et6038", "pca9685"])
async def test_a_refused_part_is_not_read(rig, hass_client, model):
    chip = await rig.add_lit(model)
    rig.bus.parts[chip.address] = Neighbour(0x12)
    await rig.wait(POLL + 3)
    rig.bus.transfers.clear()
    assert (await download(rig, hass_client, chip))["registers_read"] == "wrong_chip"
    assert not rig.bus.transfers


@mark.parametrize(
    "damage",
    [
        {"adapter": "a1b2c3"},
        {"adapter": {"name": "", "location": "", "added_later": "a1b2c3"}},
        {"adapter": {"name": "", "location": "a1b2c3", "serial": 5}},
        {"bus": None},
    ],
)
async def test_a_damaged_entry_gives_a_file_without_its_mac(rig, hass_client, damage):
    chip = await rig.add(layout="none")
    await rig.stop()
    rig.hass.config_entries.async_update_entry(
        chip.entry, data=chip.entry.data | damage
    )
    assert "a1b2c3" not in json.dumps(await download(rig, hass_client, chip))
