"""What ESPHome's own integration does to a node's entry."""

import pytest

from homeassistant.config_entries import ConfigEntryState

from ..fakes.firmware import Component, FirstPackage
from ..rig import POLL


async def test_entries_follow_a_node_to_a_new_mac_address(rig, node):
    chip = await rig.add_lit("aip33236")
    other = await rig.add_lit("aip33236", bus=rig.add_node("attic").bus)
    before, entities, other_data = chip.ma(), chip.entities(), other.entry.data
    node.restart()
    rig.hass.config_entries.async_update_entry(
        node.entry, unique_id="02:00:00:00:aa:bb"
    )
    await rig.wait(3)
    assert (chip.ma(), chip.entities(), other.entry.data) == (
        before,
        entities,
        other_data,
    )
    await rig.restart()
    await rig.off(chip.light)
    await rig.wait(POLL)
    assert (rig.issues(), chip.lit()) == ([], [])


@pytest.mark.parametrize("firmware", [Component, FirstPackage])
async def test_a_node_that_sleeps_gets_its_picture_at_each_wake(rig, node, firmware):
    node.flash(firmware)
    chip = await rig.add_lit("aip33236")
    before, node.round_trip = chip.ma(), 0.02
    for number, asleep in enumerate((1, 60, 23, 300, 47, 120)):
        node.connect(is_connected=False)
        node.restart()
        if number == 3:
            await rig.restart()
            assert chip.entry.state is ConfigEntryState.SETUP_RETRY
        await rig.wait(asleep)
        node.connect()
        await rig.wait(0.3)
        assert (rig.state(chip.light), chip.ma()) == ("on", before)
        await rig.wait(4.7)


async def test_a_reloaded_entry_is_watched_anew(rig, node):
    chip = await rig.add_lit("aip33236")
    old = node.entry.runtime_data
    node.unload()
    await rig.wait(100)
    node.load()
    await rig.wait(0.1)
    assert (rig.state(chip.light), old.subscribers) == ("on", set())
