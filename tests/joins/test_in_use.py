"""Joins among a user's groups, areas, open dialogs and running commands."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..forms import filled_in
from ..test_action_targets import area_of
from .builds import FULL, stairs
from .test_interface import BOTTOM, device_of


async def light_group(rig, *members):
    """Add a group as the dialog for helpers does."""
    options = {
        "group_type": "light",
        "name": "Hall",
        "entities": [*members],
        "hide_members": False,
    }
    group = MockConfigEntry(domain="group", title="Hall", options=options)
    group.add_to_hass(rig.hass)
    assert await rig.hass.config_entries.async_setup(group.entry_id)
    await rig.hass.async_block_till_done()
    return group


@pytest.mark.parametrize("is_group_first", [True, False])
async def test_a_repair_names_a_light_group_with_a_member(rig, is_group_first):
    chip = await rig.add("pca9685", "single_strip")
    member = chip.light
    group = is_group_first and await light_group(rig, member)
    join = await rig.join([member])
    group = group or await light_group(rig, member)
    listed = rig.issue("join_references").translation_placeholders["references"]
    assert listed == f"- **Hall** uses {BOTTOM}"

    entries = rig.hass.config_entries
    entries.async_update_entry(
        group, options=group.options | {"entities": [join.light]}
    )
    await entries.async_reload(group.entry_id)
    await rig.hass.async_block_till_done()
    assert rig.issues() == []


async def test_a_new_join_is_in_its_members_area(rig):
    chip = await rig.add("pca9685", "single_strip")
    hall = area_of(rig, chip.light)
    await rig.join([chip.light])
    await rig.call("light.turn_on", area_id=hall, brightness=255)
    assert chip.ma() == [FULL] * 16


async def test_a_join_stays_out_of_an_area_that_the_user_has_cleared(rig):
    chip = await rig.add("pca9685", "single_strip")
    hall = area_of(rig, chip.light)
    join = await rig.join([chip.light])
    device = device_of(rig, join.light)
    dr.async_get(rig.hass).async_update_device(device.id, area_id=None)
    await rig.reload(join)
    await rig.call("light.turn_on", area_id=hall)
    assert chip.lit() == []


async def test_an_action_reaches_the_members_of_a_light_group(rig):
    display = await rig.add("ht16k33", "digits")
    strip = await rig.add("pca9685", "single_strip")
    await light_group(rig, display.light, strip.light)
    await rig.call("show_text", "light.hall", text="1234")
    assert (display.digits(), strip.lit()) == ("1234", [])
    await rig.call("set_pixels", "light.hall", colours=["white"] * 2)
    assert (display.digits(), strip.lit()) == ("1234", [0, 1])


async def test_the_form_shows_the_name_of_the_joins_light_and_changes_it(rig):
    join, *_ = await stairs(rig)
    er.async_get(rig.hass).async_update_entity(join.light, name="Steps")
    form = await rig.reconfigure(join)
    assert filled_in(form)["name"] == "Steps"
    answers = filled_in(form) | {"name": "Cellar"}
    await rig.answer(rig.hass.config_entries.flow, form, answers)
    assert rig.attributes(join.light)["friendly_name"] == "Cellar"
