"""Joins among a user's groups, areas, open dialogs and running commands."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)

from ..forms import filled_in, unfolded
from .builds import FULL, delete, stairs

BOTTOM = "PCA9685 0x40 OUT0-15"


def set_area(rig, light, area_id):
    device_id = er.async_get(rig.hass).async_get(light).device_id
    dr.async_get(rig.hass).async_update_device(device_id, area_id=area_id)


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
    hall = ar.async_get(rig.hass).async_create("Hall").id
    set_area(rig, chip.light, hall)
    await rig.join([chip.light])
    await rig.call("light.turn_on", area_id=hall, brightness=255)
    assert chip.ma() == [FULL] * 16


async def test_a_join_stays_out_of_an_area_that_the_user_has_cleared(rig):
    chip = await rig.add("pca9685", "single_strip")
    hall = ar.async_get(rig.hass).async_create("Hall").id
    set_area(rig, chip.light, hall)
    join = await rig.join([chip.light])
    set_area(rig, join.light, None)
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


async def test_reconfigure_names_the_deleted_member_that_it_would_drop(rig):
    join, low, _ = await stairs(rig)
    assert (await rig.reconfigure(join))["description_placeholders"]["deleted"] == ""
    await delete(rig, low)
    warning = (await rig.reconfigure(join))["description_placeholders"]["deleted"]
    assert warning.startswith(f"- {BOTTOM} has been deleted.")
    assert "the gap closes" in warning


async def test_the_form_of_a_joined_light_leads_to_the_joins(rig):
    chip = await rig.add("pca9685", "none")
    top = await rig.add_light(chip, "Top", outputs="0-3", on_start="off")
    join = await rig.join([top], "Stairs")
    form = await rig.subentry(chip, top)
    assert "on_start" not in unfolded(form)
    assert "[Stairs](/config/" in form["description_placeholders"]["joined"]
    flows = rig.hass.config_entries.subentries
    await rig.answer(flows, form, filled_in(form) | {"outputs": "4-7"})
    await rig.on(join.light, brightness=255)
    assert chip.lit() == [4, 5, 6, 7]

    await delete(rig, join)
    assert filled_in(await rig.subentry(chip, top))["on_start"] == "off"
