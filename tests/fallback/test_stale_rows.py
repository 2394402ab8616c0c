"""A node's stored rows follow the settings, and the forms say when they cannot."""

import pytest
from pytest import approx

from ..fakes.bus import Neighbour
from ..fakes.fallback import WithFallback
from ..fakes.firmware import Component, Package
from ..fakes.mdns import announce
from ..rig import POLL, complaints
from .absence import come_back, delete, disable, leave, press


@pytest.fixture
async def chip(rig, node):
    chip = await rig.add("et6038", "none", options={"fallback_mode": "on"})
    await rig.add_light(chip, outputs="1", fallback_brightness=100)
    await rig.wait(1)
    assert chip.address in node.firmware.rows
    return chip


async def move(rig, chip):
    elsewhere = rig.wire("et6038", rig.kernel.plug(2))
    await rig.reconfigure(chip, {"bus": elsewhere.bus.path, "address": "0x3a"})
    assert chip.entry.data["bus"] == elsewhere.bus.path


@pytest.mark.parametrize("change", [delete, disable, move])
@pytest.mark.parametrize("is_offline", [False, True])
async def test_a_chip_that_is_gone_gets_no_row(rig, node, chip, change, is_offline):
    node.connect(is_connected=not is_offline)
    await change(rig, chip)
    await rig.wait(40)
    node.fallback_mishaps.append("lost")
    await come_back(rig, node)
    await rig.wait(10)
    await leave(rig, node)
    rig.bus.transfers.clear()
    await press(rig, node, is_on=True)
    await rig.wait(10)
    assert not rig.bus.transfers


async def test_a_discovery_clears_the_rows_when_we_have_no_entry(rig, node):
    node.storage.tag, node.storage.table = 7, bytes.fromhex("3a0200020000")
    await announce(rig)
    await rig.wait(1)
    assert not node.firmware.rows


@pytest.mark.parametrize("is_stored", [True, False])
async def test_a_lowered_current_holds_even_if_the_new_rows_are_lost(
    rig, node, chip, is_stored
):
    if not is_stored:
        node.fallback_mishaps += [None, *["lost"] * 50]
    await rig.options(chip, max_current_ma=5)
    await leave(rig, node)
    assert chip.ma(1) == approx([5 * is_stored], abs=0.03)


async def test_another_part_at_the_address_gets_no_row(rig, node, chip):
    rig.bus.parts[chip.address] = Neighbour()
    await rig.wait(2 * POLL)
    assert not node.firmware.rows


async def test_rows_are_saved_only_when_settings_change(rig, node, chip):
    saves = node.storage.saves
    await rig.on(chip.light, brightness=9)
    await rig.off(chip.light)
    await rig.reload(chip)
    await rig.restart()
    node.restart()
    await rig.wait(60)
    assert node.storage.saves == saves


async def test_lost_rows_are_stored_again(rig, node, chip):
    node.storage = None
    node.restart()
    await rig.wait(POLL)
    assert chip.address in node.firmware.rows


async def test_a_refusal_is_logged_once_and_the_lights_work(rig, node, chip, caplog):
    node.storage.room = 5
    node.fallback_mishaps += [lambda reply: reply | {"room": 99}] * 20
    await rig.options(chip, max_current_ma=5)
    await rig.wait(30)
    await rig.on(chip.light)
    assert chip.ma(1) == approx([5], abs=0.03)
    assert len(complaints(caplog)) == 1


@pytest.mark.parametrize("firmware", [Component, Package])
async def test_old_firmware_is_named_and_sent_nothing(rig, node, firmware):
    node.flash(firmware)
    chip = await rig.add("et6038")
    result = await rig.options(chip, fallback_mode="on")
    assert result["errors"] == {"fallback_mode": "fallback_firmware_old"}
    form = await rig.subentry(chip, chip.light)
    assert "too old" in form["description_placeholders"]["fallback_problem"]
    assert not node.fallback_calls

    node.flash(WithFallback)
    assert "errors" not in await rig.options(chip, fallback_mode="on")
    # The stored mode does not keep other options from being saved.
    node.flash(firmware)
    assert "errors" not in await rig.options(chip, max_current_ma=5)
    assert chip.entry.options["fallback_mode"] == "on"


async def test_a_chip_that_does_not_fit_is_named(rig, node, chip):
    node.storage.room = len(node.storage.table)
    other = await rig.add("et6038", address=0x3B)
    await rig.wait(POLL)
    result = await rig.options(other, fallback_mode="off")
    assert result["errors"] == {"fallback_mode": "fallback_no_room"}
    assert (
        "restore_from_flash" in result["description_placeholders"]["fallback_problem"]
    )
    assert list(node.firmware.rows) == [chip.address]


async def test_a_shared_address_is_named(rig, node):
    await rig.add("pca9685")
    display = await rig.add("ht16k33", "digits", address=0x70)
    result = await rig.options(display, fallback_mode="on")
    assert result["errors"] == {"fallback_mode": "fallback_address_shared"}


@pytest.mark.parametrize("percent", [-1, 101, "nan"])
async def test_a_brightness_out_of_range_is_refused(rig, chip, percent):
    result = await rig.subentry(chip, chip.light, fallback_brightness=percent)
    assert list(result["errors"]) == ["fallback_brightness"]


async def test_only_a_chip_on_a_node_has_the_fields(rig, chip):
    local = await rig.add("et6038", bus=rig.kernel.plug(2))
    for each in (chip, local):
        options, light = await rig.options(each), await rig.subentry(each, each.light)
        assert ("fallback_mode" in options["data_schema"].schema) == (each is chip)
        assert ("fallback_brightness" in light["data_schema"].schema) == (each is chip)


async def test_a_scan_in_which_every_address_answers_is_a_stuck_bus(rig, node):
    rig.bus.parts |= {address: Neighbour() for address in range(0x08, 0x78)}
    result = await rig.flow({"bus": rig.bus.path})
    assert list(result["errors"].values()) == ["bus_stuck"]
