"""Set-ups that fail, and what must not pile up meanwhile."""

import gc
import logging
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState

from ..rig import DOMAIN, POLL, choices
from custom_components.i2c_led.driver.controller import Controller

OVERFLOW = SystemError("buffer overflow")


@pytest.mark.parametrize(
    ("broken", "error", "cause"),
    [
        ("smbus2.SMBus._get_funcs", OVERFLOW, "old_smbus2"),
        ("smbus2.SMBus.__init__", OVERFLOW, "old_smbus2"),
        (
            "custom_components.i2c_led.driver.bus.linux.ioctl",
            ValueError(),
            "unexpected",
        ),
    ],
)
async def test_an_unexpected_error_backs_off_and_is_named(
    rig, caplog, broken, error, cause
):
    chip = await rig.add_lit("et6038")
    before = chip.ma()
    await rig.stop()
    chip.emulator.reset()
    with patch(broken, side_effect=error) as calls:
        await rig.start()
        await rig.wait(5)
        calls.reset_mock()
        await rig.wait(40)
        assert calls.call_count < 20
        assert rig.issues() == [cause]
        assert (await rig.flow({"bus": rig.bus.path}))["errors"] == {"base": cause}
    tracebacks = [r for r in caplog.records if r.exc_info and r.levelno > logging.DEBUG]
    assert len(tracebacks) == (2 if cause == "unexpected" else 0)
    await rig.wait(POLL)
    assert (chip.ma(), rig.issues()) == (before, [])


async def test_a_bug_while_running_is_an_outage_that_mends(rig):
    chip = await rig.add_lit("et6038")
    await rig.on(chip.light, effect="breathe")
    model = type(chip.entry.runtime_data.config.chip)
    with patch.object(model, "encode", side_effect=ZeroDivisionError):
        await rig.wait(3)
        assert rig.state(chip.light) == "unavailable"
        texts = rig.issue("unexpected").translation_placeholders
        assert texts["error"] == "ZeroDivisionError"
    await rig.wait(POLL)
    assert (rig.state(chip.light), rig.issues()) == ("on", [])


async def test_an_hour_without_the_chip_takes_a_handful_of_log_lines(rig, caplog):
    chip = await rig.add_lit("aip33236")
    before = chip.ma()
    await rig.stop()
    chip.emulator.reset()
    chip.emulator.is_plugged_in = False
    caplog.clear()
    await rig.start()
    await rig.wait(3600)
    lines = [r for r in caplog.records if r.levelno >= logging.INFO]
    assert len([r for r in lines if r.name != "asyncio"]) <= 3
    assert rig.issues() == ["no_answer"]
    chip.emulator.is_plugged_in = True
    await rig.wait(10)
    assert (rig.state(chip.light), chip.ma(), rig.issues()) == ("on", before, [])


async def test_an_entry_that_waits_says_why_as_the_cause_changes(rig):
    chip = await rig.add_lit("aip33236")
    await rig.stop()
    chip.emulator.is_plugged_in = False
    await rig.start()
    rig.kernel.unplug(rig.bus)
    await rig.wait(POLL)
    assert chip.entry.error_reason_translation_key == "bus_gone"


async def test_tries_on_a_hung_bus_leave_nothing(rig):
    def alive():
        gc.collect()
        return sum(type(thing) is Controller for thing in gc.get_objects())

    chip = await rig.add_lit("et6038")
    await rig.stop()
    rig.bus.hangs.append(300)
    # Each try would wait a real second for the hung thread to end.
    with patch("custom_components.i2c_led.driver.bus.worker._EXIT_TIMEOUT", 0.01):
        await rig.start()
        await rig.wait(50)
        before = alive()
        await rig.wait(200)
    assert alive() - before < 2
    await rig.wait(100)
    assert rig.state(chip.light) == "on"


@pytest.mark.parametrize("gap", [0.1, 0.3])
async def test_two_lights_can_be_deleted_in_quick_succession(rig, node, caplog, gap):
    chip = await rig.add("et6038", "rgb")
    node.round_trip = 0.2
    for key in list(chip.entry.subentries)[:2]:
        rig.hass.config_entries.async_remove_subentry(chip.entry, key)
        await rig.wait(gap)
    await rig.wait(5)
    errors = [r.getMessage() for r in caplog.records if r.levelno >= logging.ERROR]
    caplog.clear()
    assert not errors
    assert [rig.state(light) for light in chip.lights] == ["off"] * 10


async def test_an_unknown_model_affects_only_its_own_entry(rig, caplog):
    chip = await rig.add_lit("aip33236")
    await rig.stop()
    data = chip.entry.data | {"model": "tlc59108", "address": 0x41}
    entry = MockConfigEntry(domain=DOMAIN, data=data, minor_version=2)
    entry.add_to_hass(rig.hass)
    await rig.start()
    assert entry.state is ConfigEntryState.SETUP_ERROR
    assert "does not know the chip “tlc59108”" in entry.reason
    assert entry.as_json_fragment
    caplog.clear()  # Home Assistant logs it with a traceback.
    assert rig.state(chip.light) == "on"
    await rig.add("pca9685")
    await rig.hass.config_entries.async_remove(entry.entry_id)
    assert not [t for t in rig.bus.transfers if t.address == 0x41]


async def test_an_unknown_kind_of_light_affects_only_its_own_entry(rig, caplog):
    chip, other = await rig.add("pca9685", "rgbw"), await rig.add_lit("et6935")
    await rig.stop()
    light = next(iter(chip.entry.subentries.values()))
    later = light.data | {"kind": "rgba"}
    rig.hass.config_entries.async_update_subentry(chip.entry, light, data=later)
    rig.bus.transfers.clear()
    await rig.start()
    caplog.clear()  # Home Assistant logs it with a traceback.
    assert chip.entry.error_reason_translation_key == "unknown_setting"
    assert "does not know" in chip.entry.reason
    assert list(choices(await rig.flow({"bus": "join"}), "members")) == [other.light]
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert not [t for t in rig.bus.transfers if t.address == chip.address]
