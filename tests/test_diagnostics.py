"""The diagnostics file."""

import json

from .frontend import download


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
