"""A walk ends by itself, whatever happens to its entity, its chip or its join."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.helpers import entity_registry as er

from ..joins.builds import FULL, delete, disable, stairs, steps

FOOT = "binary_sensor.foot"
WALK = {"steps": 2, "step_seconds": 1, "hold_seconds": 3}


async def hold_walk(rig, light):
    rig.hass.states.async_set(FOOT, "on")
    await rig.call("walk", light, **WALK, hold_while=FOOT)
    await rig.wait(2.5)


async def leave(rig):
    rig.hass.states.async_set(FOOT, "off")
    await rig.wait(10)


@pytest.mark.parametrize(("glow", "lit"), [(0, []), (20, [0, 15])])
async def test_a_disabled_chip_is_left_as_after_the_walk(rig, glow, lit):
    chip = await rig.add("pca9685", "single_strip")
    await rig.call("glow", chip.light, end_glow=glow)
    await hold_walk(rig, chip.light)
    await disable(rig, chip)
    await leave(rig)
    assert chip.lit() == lit
    await disable(rig, chip, is_disabled=False)
    await rig.wait(6)
    assert chip.lit() == lit


@pytest.mark.parametrize("mishap", [disable, delete])
@pytest.mark.parametrize("index", [0, 1], ids=["join", "member"])
async def test_a_join_or_its_member_goes_during_a_walk(rig, mishap, index):
    entries = join, *boards = await stairs(rig)
    await hold_walk(rig, join.light)
    await mishap(rig, entries[index])
    await leave(rig)
    assert steps(*boards) == [0] * 20


@pytest.mark.parametrize("restarts", [False, True])
async def test_a_walk_ends_without_its_entity(rig, restarts):
    chip = await rig.add("pca9685", "single_strip")
    await hold_walk(rig, chip.light)
    er.async_get(rig.hass).async_update_entity(
        chip.light, disabled_by=er.RegistryEntryDisabler.USER
    )
    if restarts:
        await rig.restart()
    await leave(rig)
    assert chip.lit() == []
    await rig.wait(30)  # Home Assistant reloads the entry.


@pytest.mark.parametrize("glow", [0, 20])
async def test_a_group_with_the_strip_does_not_hold_its_walk(rig, glow):
    chip = await rig.add("pca9685", "single_strip")
    options = {"group_type": "light", "entities": [chip.light], "hide_members": False}
    group = MockConfigEntry(domain="group", title="Hall", options=options)
    group.add_to_hass(rig.hass)
    assert await rig.hass.config_entries.async_setup(group.entry_id)
    await rig.call("glow", chip.light, end_glow=glow)
    before = chip.lit()
    await rig.call("walk", chip.light, **WALK, hold_while="light.hall")
    await rig.wait(3)
    assert (rig.state("light.hall"), chip.ma()) == ("on", [FULL] * 16)
    await rig.wait(5)
    assert chip.lit() == before


async def test_the_hold_may_be_given_as_a_delay_is(rig):
    strip = await rig.add("pca9685", "single_strip")
    await rig.call("walk", strip.light, step_seconds=0, hold_seconds={"minutes": 2})
    await rig.wait(118)
    assert len(strip.lit()) == 16
    await rig.wait(4)
    assert strip.lit() == []
