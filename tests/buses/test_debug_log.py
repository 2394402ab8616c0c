"""The debug log explains a bus and a node's connection, without a line per frame."""

import logging

import pytest

from homeassistant.exceptions import HomeAssistantError

from ..fakes.firmware import Component, FirstPackage, Package
from ..rig import POLL

NODE = "'esphome:hall-node'"
versions = pytest.mark.parametrize(
    ("firmware", "version"), [(Component, 2), (Package, 1), (FirstPackage, 1)]
)


@pytest.fixture(autouse=True)
def debug(caplog):
    caplog.set_level(logging.DEBUG, "custom_components.i2c_led")


def assert_logged(caplog, *fragments):
    """Check that lines with these fragments were logged in order, and clear the log."""
    lines = iter(caplog.messages)
    for fragment in fragments:
        assert any(fragment in line for line in lines), fragment
    caplog.clear()


async def test_a_local_bus_is_opened_lost_found_again_and_closed(rig, caplog):
    chip = await rig.add_lit("et6038")
    path = rig.bus.path
    assert_logged(caplog, f"Bus {path!r} has its first user", f"Opened {path!r}")
    rig.kernel.unplug(rig.bus)
    await rig.wait(POLL)
    assert_logged(caplog, f"Closing {path!r} after an error at 0x3a: [Errno 19]")
    rig.kernel.plug(1, parts={chip.address: chip.emulator})
    await rig.wait(POLL)
    assert_logged(caplog, f"Opened {path!r}")
    await rig.stop()
    assert_logged(caplog, f"Bus {path!r} has no users left, and is closed")


async def test_a_renumbered_adapter_is_logged_with_both_paths(rig, caplog):
    old = rig.kernel.plug(5, "cp2112")
    chip = await rig.add_lit("et6038", bus=old)
    rig.kernel.unplug(old)
    new = rig.kernel.plug(6, "cp2112", parts={chip.address: chip.emulator})
    await rig.wait(POLL)
    assert_logged(caplog, f"Opened {new.path!r}, last seen at {old.path!r}")


async def test_a_hung_bus(rig, caplog):
    chip = await rig.add_lit("et6038")
    rig.bus.hangs.append(10)
    with pytest.raises(HomeAssistantError):
        await rig.off(chip.light)
    assert_logged(caplog, f"Bus {rig.bus.path!r} is hung")
    await rig.wait(POLL)


@versions
async def test_a_node_is_greeted_loses_a_reply_restarts_and_disconnects(
    rig, node, caplog, firmware, version
):
    node.flash(firmware)
    node.allowed = {0x3A, 0x3C}
    chip = await rig.add_lit("et6038")
    chosen = f"Node {NODE}: using protocol version {version}"
    greeted = f"Node {NODE} answered the greeting: boot number {node.boot}"
    assert_logged(caplog, chosen, f"{greeted}, addresses in hex [3a 3c]")

    node.mishaps.append("unanswered")
    await rig.off(chip.light)
    lost = f"Node {NODE}: a call failed: the reply was lost or late"
    assert_logged(caplog, lost, f"Bus {NODE} broke down", chosen, greeted)

    node.restart()
    await rig.on(chip.light)
    assert_logged(caplog, f"Node {NODE} has restarted", f"boot number {node.boot}")

    node.connect(is_connected=False)
    await rig.wait(POLL)
    node.connect()
    await rig.wait(1)
    assert_logged(
        caplog,
        "Node 'Hall' is connected: False",
        "a call failed: node_offline",
        "Node 'Hall' is connected: True",
        "answered the greeting",
    )


async def test_probes_that_a_node_had_no_time_for_are_sent_again(rig, node, caplog):
    node.refusal_seconds = 0.024
    rig.wire("aip33236")
    await rig.flow({"bus": rig.bus.path})
    assert_logged(caplog, f"Node {NODE} ran out of time: resending")


@pytest.mark.parametrize("firmware", [None, Component, FirstPackage])
async def test_frames_and_polls_are_not_logged(rig, caplog, firmware):
    if firmware:
        (node := rig.add_node()).flash(firmware)
        rig.bus = node.bus
    chip = await rig.add_lit("et6038")
    await rig.on(chip.light, effect="breathe")
    caplog.clear()
    rig.bus.transfers.clear()
    await rig.wait(POLL)
    assert len(rig.bus.transfers) > 100
    assert not [r for r in caplog.records if ".driver.bus" in r.name]
