"""No byte goes to a part that the user has not confirmed at its address."""

import asyncio
from unittest.mock import patch

import pytest

from homeassistant.config_entries import ConfigEntryDisabler

from .fakes.bus import Neighbour
from .forms import filled_in
from .rig import MANUAL, POLL, choices
from custom_components.i2c_led.buses.workers import Buses

both_buses = pytest.mark.parametrize("on_node", [False, True], ids=["local", "node"])


def bytes_to(bus, address):
    return sum(len(t.written) for t in bus.transfers if t.address == address)


async def disable(rig, chip):
    entries = rig.hass.config_entries
    await entries.async_set_disabled_by(chip.entry.entry_id, ConfigEntryDisabler.USER)


async def lose_bus(rig):
    await rig.stop()
    rig.kernel.unplug(rig.bus)
    await rig.start()


async def open_repair(rig, chip):
    """Return the repair of one chip's lost bus, and its first result."""
    first = await rig.repair("bus_gone")
    flows = rig.hass.data["repairs"]["flow_manager"]
    if first["type"] == "form":
        flows.async_abort(first["flow_id"])
    issue = {"issue_id": chip.entry.entry_id}
    return flows, await flows.async_init("i2c_led", context=issue, data=issue)


async def test_deleting_a_disabled_entry_leaves_the_new_part_alone(rig):
    chip = await rig.add_lit("aip33236")
    await disable(rig, chip)
    rig.bus.parts[0x3C] = Neighbour()
    rig.bus.transfers.clear()
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert not rig.bus.transfers


async def test_disabling_an_absent_chip_ends_the_tries(rig):
    chip = await rig.add_lit("aip33236")
    await rig.stop()
    chip.emulator.is_plugged_in = False
    await rig.start()
    await rig.wait(5)
    await disable(rig, chip)
    rig.bus.parts[0x3C] = Neighbour()
    rig.bus.transfers.clear()
    await rig.wait(100)
    assert not rig.bus.transfers


async def test_a_bus_without_the_readable_chip_is_not_offered(rig):
    await rig.add_lit("et6038")
    aip = await rig.add_lit("aip33236")
    other = rig.kernel.plug(2, parts={0x3C: Neighbour()})
    await lose_bus(rig)
    _, result = await open_repair(rig, aip)
    assert result["reason"] == "not_found"
    assert bytes_to(other, 0x3C) == 0


async def test_every_chip_is_checked_before_any_moves(rig):
    et6038, aip = await rig.add_lit("et6038"), await rig.add_lit("aip33236")
    absent = await rig.add_lit("et6037y")
    other = rig.kernel.plug(2, parts={0x3A: Neighbour(), 0x3C: Neighbour()})
    await lose_bus(rig)
    flows, result = await open_repair(rig, aip)
    result = await rig.answer(flows, result, {})
    assert result["errors"] == {"base": "wrong_chip"}
    assert result["description_placeholders"]["checked"] == "ET6038 0x3A"

    other.parts |= {0x3A: et6038.emulator, 0x3C: aip.emulator}
    result = await rig.answer(flows, result, {})
    assert result["errors"] == {"base": "no_answer"}
    assert result["description_placeholders"]["checked"] == "ET6037Y 0x23"
    await rig.wait(POLL)
    assert bytes_to(other, 0x3C) == 0

    await disable(rig, absent)
    await rig.answer(flows, result, {})
    assert {chip.entry.data["bus"] for chip in rig.chips} == {other.path}
    assert (rig.state(aip.light), bytes_to(other, 0x23)) == ("on", 0)


async def test_a_bus_that_nothing_proves_is_no_default(rig):
    aip = await rig.add_lit("aip33236")
    other = rig.kernel.plug(2, parts={0x3C: Neighbour()})
    await lose_bus(rig)
    flows, result = await open_repair(rig, aip)
    assert list(choices(result, "bus")) == [other.path]
    result = await rig.answer(flows, result, {})
    assert result["errors"] == {"bus": "bus_not_picked"}
    assert bytes_to(other, 0x3C) == 0


async def test_a_repair_makes_no_second_entry_at_an_address(rig):
    old = await rig.add_lit("aip33236")
    await lose_bus(rig)
    bus = rig.kernel.plug(2, parts=rig.bus.parts)
    flows, result = await open_repair(rig, old)
    await rig.add("aip33236", bus=bus)
    result = await rig.answer(flows, result, {"bus": bus.path})
    assert result["errors"] == {"bus": "address_configured"}
    assert old.entry.data["bus"] == rig.bus.path


@pytest.mark.parametrize("change", ["deleted", "sibling deleted", "back", "moved"])
async def test_a_repair_saves_nothing_once_its_form_is_outdated(rig, change):
    chip, sibling = await rig.add_lit("aip33236"), await rig.add_lit("et6037y")
    await lose_bus(rig)
    offered = rig.kernel.plug(2, parts={0x3C: Neighbour(), 0x23: Neighbour()})
    flows, result = await open_repair(rig, chip)
    if change == "back":
        rig.kernel.plug(1, parts=rig.bus.parts)
    elif change == "moved":
        third = rig.kernel.plug(3, parts=rig.bus.parts)
        await rig.reconfigure(chip, {"bus": third.path})
    else:
        deleted = chip if change == "deleted" else sibling
        await rig.hass.config_entries.async_remove(deleted.entry.entry_id)
    await rig.wait(POLL)
    result = await rig.answer(flows, result, {"bus": offered.path})
    await rig.wait(POLL)
    assert result["reason"] == "outdated"
    assert bytes_to(offered, 0x3C) == 0


async def test_reconfigure_preselects_no_adapter_that_took_the_path(rig):
    own = rig.kernel.plug(5, "cp2112", port=1, serial="A1")
    chip = await rig.add_lit("aip33236", bus=own)
    rig.kernel.unplug(own)
    other = rig.kernel.plug(5, "cp2112", port=1, serial="B2", parts={0x3C: Neighbour()})
    result = await rig.reconfigure(chip, {})
    await rig.wait(POLL)
    assert (bytes_to(other, 0x3C), result["errors"]) == (0, {"bus": "bus_not_picked"})

    other.parts = own.parts
    await rig.answer(rig.hass.config_entries.flow, result, {"bus": other.path})
    assert rig.state(chip.light) == "on"


@pytest.mark.parametrize("during", ["set-up", "retry"])
async def test_a_chip_that_moves_while_its_bus_is_sought_takes_both_bus_and_address(
    rig, during
):
    chip = await rig.add_lit("aip33236")
    rig.bus.parts = {0x3D: Neighbour()}
    new = rig.kernel.plug(2, parts={0x3D: chip.emulator})
    await rig.restart()
    follow, is_sought = Buses.async_follow, asyncio.Event()

    async def slowly(*args):
        is_sought.set()
        await rig.wait(1)
        return await follow(*args)

    flows = rig.hass.config_entries.flow
    form = await rig.reconfigure(chip)
    with patch.object(Buses, "async_follow", slowly):
        if during == "set-up":
            rig.hass.config_entries.async_schedule_reload(chip.entry.entry_id)
        await is_sought.wait()
        await rig.answer(flows, form, {"bus": new.path, "address": "0x3D"})
        await rig.wait(POLL)
    assert (bytes_to(rig.bus, 0x3D), chip.entry.data["bus"]) == (0, new.path)
    assert rig.state(chip.light) == "on"


async def test_an_entry_keeps_its_address_while_its_adapter_changes_port(rig):
    bus = rig.kernel.plug(5, "cp2112", port=1, serial="A1")
    await disable(rig, await rig.add("aip33236", "none", bus=bus))
    rig.kernel.unplug(bus)
    moved = rig.kernel.plug(6, "cp2112", port=2, serial="A1", parts=bus.parts)
    typed = {"model": "aip33236", "address": "0x3C"}
    result = await rig.flow({"bus": moved.path}, MANUAL, typed)
    assert result["errors"] == {"address": "address_configured"}


async def test_a_disabled_pca9685_is_not_preselected_as_a_display(rig):
    chip = await rig.add("pca9685", "none")
    await disable(rig, chip)
    chip.emulator.reset()  # It answers at 0x70 again.
    assert filled_in(await rig.flow({"bus": rig.bus.path})) == {"device": "manual"}


async def test_the_voltages_repair_keeps_what_was_saved_meanwhile(rig):
    chip = await rig.add("aip33236", "rgb")
    older = {k: v for k, v in chip.entry.options.items() if "volts" not in k}
    rig.hass.config_entries.async_update_entry(chip.entry, options=older)
    await rig.hass.async_block_till_done()
    result = await rig.repair("can_overheat")
    assert result["description_placeholders"]["rating"] == "1200"
    await rig.options(chip, supply_volts=3.3, led_volts=3)
    result = await rig.answer(rig.hass.data["repairs"]["flow_manager"], result, {})
    assert (result["reason"], chip.entry.options["supply_volts"]) == ("outdated", 3.3)


async def add_display_beside_pca9685(rig, on_node):
    if on_node:
        rig.bus = rig.add_node().bus
        rig.nodes[0].round_trip = 0.02
    display = await rig.add("ht16k33", "digits", address=0x70)
    pwm = await rig.add_lit("pca9685")
    return display, pwm


@both_buses
async def test_a_pca9685_takes_no_byte_of_a_display_at_0x70(rig, on_node):
    display, pwm = await add_display_beside_pca9685(rig, on_node)
    before = pwm.ma()
    for chip in rig.chips:
        chip.emulator.reset()
    await rig.call("show_text", display.light, text="21:30")
    await rig.wait(POLL)
    assert (pwm.ma(), display.digits()) == (before, "2130")

    await rig.stop()
    for chip in rig.chips:
        chip.emulator.reset()
    await rig.start()  # The display's entry comes first.
    await rig.wait(POLL)
    assert (pwm.ma(), display.digits()) == (before, "2130")

    pwm.emulator.reset()
    await rig.hass.config_entries.async_remove(display.entry.entry_id)
    await rig.wait(POLL)
    assert (pwm.ma(), display.lit()) == (before, [])


@both_buses
async def test_the_display_works_on_without_its_pca9685(rig, on_node):
    display, pwm = await add_display_beside_pca9685(rig, on_node)
    pwm.emulator.is_plugged_in = False
    await rig.call("show_text", display.light, text="1111")
    assert display.digits() == "1111"

    rig.bus.parts[0x40] = Neighbour()
    rig.bus.transfers.clear()
    await rig.call("show_text", display.light, text="2222")
    assert display.digits() == "2222"
    assert all(t.read for t in rig.bus.transfers if t.address == 0x40)

    await disable(rig, pwm)
    rig.bus.transfers.clear()
    await rig.call("show_text", display.light, text="3333")
    assert (display.digits(), bytes_to(rig.bus, 0x40)) == ("3333", 0)


async def test_the_test_bus_delivers_to_both(rig):
    display = await rig.add("ht16k33", "digits", address=0x70)
    stranger = rig.wire("pca9685")
    await rig.call("show_text", display.light, text="8888")
    assert display.digits() == "8888"
    assert "external clock selected" in stranger.emulator.misuse
    stranger.emulator.misuse.clear()
