"""An absence that meets a change of settings, a command, a walk or a fade."""

import pytest
from pytest import approx

from homeassistant.helpers import entity_registry as er

from .absence import come_back, delete, disable, leave, press, share


@pytest.fixture
async def chip(rig, node):
    node.round_trip = 0.02
    chip = await rig.add("et6038", "none")
    await rig.add_light(chip, "Stairs", outputs="1-4", fallback_brightness=100)
    await rig.add_light(chip, "Night", outputs="5", fallback_brightness=0)
    await rig.wait(1)
    return chip


async def lower_current(rig, chip):
    await rig.options(chip, max_current_ma=5)


@pytest.mark.parametrize(
    ("change", "ma"), [(delete, 0), (disable, 0), (lower_current, 5)]
)
async def test_a_stop_leaves_no_stale_rows_after_a_lost_call(
    rig, node, chip, change, ma
):
    node.fallback_mishaps += ["lost"] * 2
    await change(rig, chip)
    await rig.wait(0.1)
    await rig.stop()
    await rig.wait(30)
    await press(rig, node, is_on=True)
    assert chip.ma(1) == approx([ma], abs=0.03)


async def test_a_command_as_we_return_comes_after_the_press(rig, node, chip):
    # Without polls, nothing makes the lights unavailable during the absence.
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.reload(chip)
    await leave(rig, node, "frozen")
    await press(rig, node)
    node.is_unheard = False
    await rig.on(chip.lights[1])
    await rig.wait(3)
    assert list(map(rig.state, chip.lights)) == ["on", "on"]
    assert chip.lit() == [1, 2, 3, 4, 5]


async def test_the_members_of_a_disabled_joined_light_stay_dark(rig, node):
    chip = await rig.add("pca9685", "none")
    members = [await rig.add_light(chip, outputs=output) for output in "012"]
    join = await rig.join(members[:2])
    user = er.RegistryEntryDisabler.USER
    er.async_get(rig.hass).async_update_entity(join.light, disabled_by=user)
    await rig.wait(9)
    await leave(rig, node)
    await press(rig, node)
    assert chip.ma(0, 1, 2) == approx([0, 0, 10 * share(50)], abs=0.01)
    await come_back(rig, node)
    assert chip.lit() == [2]


@pytest.mark.parametrize("how", ["wifi", "stopped"])
async def test_motion_ends_no_light_that_the_node_would_keep_dark(rig, node, chip, how):
    await rig.on(chip.lights[1])
    await leave(rig, node, how)
    node.firmware.motion(5)
    await rig.wait(6)
    assert chip.lit() == [5]
    await press(rig, node)
    assert not chip.lit()


async def test_a_toggle_ends_a_long_fade_to_off(rig, node, chip):
    await rig.on(chip.light)
    await rig.off(chip.light, transition=1800)
    await leave(rig, node, "stopped")
    assert chip.lit()
    await press(rig, node)
    assert not chip.lit()


async def test_a_press_that_ends_a_walk_gives_the_brightness_back(rig, node, chip):
    await rig.on(chip.light, brightness=200)
    await rig.off(chip.light)
    await rig.call("walk", chip.light, brightness_pct=10, hold_seconds=300)
    await leave(rig, node)
    await press(rig, node)
    await come_back(rig, node)
    assert not chip.lit()
    await rig.on(chip.light)
    assert rig.attributes(chip.light)["brightness"] == 200
