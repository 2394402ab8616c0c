"""Adding, editing and removing lights and indicators."""

import pytest
from pytest import approx

from homeassistant.helpers import device_registry as dr, entity_registry as er


@pytest.mark.parametrize(
    ("form", "errors", "named"),
    [
        ({"outputs": "37"}, {"outputs": "out_of_range"}, {"value": "37"}),
        ({"outputs": "0"}, {"outputs": "out_of_range"}, {"first": "1"}),
        ({"outputs": "4,5,4"}, {"outputs": "repeated"}, {"value": "4"}),
        ({"outputs": "4-1"}, {"outputs": "output_taken"}, {"value": "1"}),
        ({"kind": "rgb", "colour_order": "RG"}, {"colour_order": "colour_order"}, {}),
        ({"advanced": {"balance_red": 0}}, {"base": "out_of_range"}, {"last": "100 %"}),
        ({"advanced": {"balance_red": "x"}}, {"base": "not_a_number"}, {}),
        ({"outputs": "1"}, {"outputs": "output_taken"}, {"owner": "Desk"}),
        ({"outputs": "two"}, {"outputs": "list_unreadable"}, {"value": "two"}),
        ({"outputs": " "}, {"outputs": "list_empty"}, {}),
        ({"outputs": "2-5", "kind": "rgb"}, {"outputs": "output_count"}, {"size": "3"}),
        ({"name": " "}, {"name": "name_empty"}, {}),
        ({"advanced": {"warm_kelvin": 7000}}, {"base": "kelvin_order"}, {}),
        (
            {"advanced": {"white_kelvin": 30}},
            {"white_kelvin": "out_of_range"},
            {"value": "30"},
        ),
        (
            {"advanced": {"min_brightness": 60, "balance_white": 50}},
            {"base": "minimum_above_cap"},
            {"minimum": "60", "cap": "50"},
        ),
        (
            {"advanced": {"min_brightness": 20, "max_output": 10}},
            {"base": "minimum_above_cap"},
            {"cap": "10"},
        ),
    ],
)
async def test_errors_name_their_cause(rig, form, errors, named):
    chip = await rig.add(layout="none")
    await rig.add_light(chip, "Desk", outputs="1")
    good = {"name": "Shelf", "outputs": "2"}
    result = await rig.subentry(chip, **good | form)
    assert result["errors"] == errors
    assert named.items() <= result["description_placeholders"].items()
    await rig.answer(rig.hass.config_entries.subentries, result, good)
    assert chip.lights == ["light.desk", "light.shelf"]


async def test_each_light_has_a_device_behind_the_chip(rig):
    chip = await rig.add(layout="none")
    light = await rig.add_light(chip, kind="rgb", outputs="9,8,7")
    devices = dr.async_get(rig.hass)
    device = devices.async_get(er.async_get(rig.hass).async_get(light).device_id)
    assert (device.name, device.model) == ("Lamp", "OUT9,8,7")
    assert devices.async_get(device.via_device_id).model == "ET6038"


async def test_edit_keeps_the_id_and_the_state(rig):
    chip = await rig.add(layout="none")
    light = await rig.add_light(chip, outputs="1", advanced={"gamma": 1})
    await rig.on(light, brightness=128)
    await rig.subentry(chip, light, name="Other", kind="rgb", outputs="3-1")
    assert chip.lights == [light]
    assert chip.ma(1, 2, 3) == approx([10] * 3, abs=0.05)

    await rig.subentry(chip, light, outputs="4-6", advanced={})
    assert chip.lit() == [4, 5, 6]
    assert chip.ma(4) == approx([19.96 * 0.5**2.2], abs=0.05)


async def test_removing_a_light_leaves_nothing(rig):
    chip = await rig.add(layout="rgb")
    removed, kept = chip.lights[:2]
    owner = rig.owner(removed)
    await rig.on([removed, kept])
    await rig.remove_light(chip, removed)
    await rig.wait(15)
    assert chip.lit() == [4, 5, 6]
    assert rig.hass.states.get(removed) is None
    devices = dr.async_entries_for_config_entry(
        dr.async_get(rig.hass), chip.entry.entry_id
    )
    assert len(devices) == 12
    assert owner not in rig.storage[f"i2c_led.{chip.entry.entry_id}"]["data"]


async def test_an_led_has_one_indicator(rig):
    chip = await rig.add("et6935", "none")
    bell = await rig.add_light(chip, "Bell", grid=2, segment=3)
    result = await rig.subentry(chip, name="Lock", grid=2, segment=3)
    assert result["errors"] == {"base": "led_taken"}
    assert result["description_placeholders"]["owner"] == "Bell"
    await rig.on(bell)
    await rig.subentry(chip, bell, segment=8)
    assert chip.grids(2) == [0, 0x80]


@pytest.mark.parametrize(
    ("action", "look"),
    [("light.turn_on", {"effect": "rainbow"}), ("set_pixels", {"colours": ["red"]})],
)
async def test_another_kind_drops_what_it_cannot_show(rig, action, look):
    chip = await rig.add(layout="strip")
    await rig.call(action, chip.light, **look)
    await rig.subentry(chip, chip.light, kind="single", outputs="1-4")
    assert chip.ma(1, 2, 3, 4, 5) == approx([19.96] * 4 + [0], abs=0.01)
    assert rig.attributes(chip.light)["effect"] == "off"


def fields(result):
    schema = result["data_schema"].schema
    return {str(key) for key in (*schema, *schema["advanced"].schema.schema)}


async def test_a_strip_takes_outputs_after_a_confirmation(rig):
    chip, flows = await rig.add(layout="rgb"), rig.hass.config_entries.subentries
    form = {"name": "Strip", "kind": "rgb", "outputs": "25-36", "colour_order": "grb"}
    result = await rig.subentry(chip, **form | {"outputs": "34-36"})
    assert result["description_placeholders"]["free"] == "none"
    # It named one light, so it may not take from four.
    result = await rig.answer(flows, result, form | {"take_outputs": True})
    assert result["errors"] == {"outputs": "output_taken"}
    assert result["description_placeholders"]["owner"].count("ET6038 0x3A OUT") == 4
    assert (chip.lit(), len(chip.lights)) == ([*range(25, 37)], 12)
    await rig.answer(flows, result, form | {"take_outputs": True})
    assert (chip.lit(), len(chip.lights)) == ([], 9)
    await rig.on("light.strip", color_name="red")
    assert chip.lit() == [26, 29, 32, 35]


async def test_a_strip_loses_only_the_pixels_that_are_taken(rig):
    chip = await rig.add(layout="strip")
    form = {"name": "Dot", "outputs": "5"}
    result = await rig.subentry(chip, **form)
    await rig.answer(
        rig.hass.config_entries.subentries, result, form | {"take_outputs": True}
    )
    await rig.on("light.et6038_0x3a_out1_36")
    assert set(range(1, 37)) - set(chip.lit()) == {4, 5, 6}
    assert rig.attributes(chip.light)["friendly_name"] == "ET6038 0x3A OUT1-3, 7-36"
    assert (await rig.subentry(chip))["description_placeholders"]["free"] == "4, 6"


async def test_outputs_blink_on_request_and_nothing_is_saved(rig):
    chip = await rig.add(layout="none")
    result = await rig.subentry(chip, name="Lamp", outputs="7", blink=True)
    assert (result["errors"], chip.lit(), chip.lights) == ({}, [7], [])
    rig.hass.config_entries.subentries.async_abort(result["flow_id"])
    await rig.wait(0.01)
    assert chip.lit() == []


async def test_the_form_has_only_the_fields_of_its_kind(rig):
    chip = await rig.add(layout="none")
    single = fields(await rig.subentry(chip, await rig.add_light(chip, outputs="9")))
    assert {key for key in single if "_" in key} == {
        "balance_white",
        "colour_order",
        "max_output",
        "min_brightness",
        "on_start",
    }
    tunable = await rig.add_light(chip, kind="cct", outputs="1,2")
    more = fields(await rig.subentry(chip, tunable)) - single
    assert more == {"balance_warm", "warm_kelvin", "cold_kelvin"}
    rgbw = await rig.add_light(chip, kind="rgbw", outputs="3-6")
    assert "white_kelvin" in fields(await rig.subentry(chip, rgbw))


async def test_an_output_that_the_chip_lacks_points_to_joining(rig):
    chip = await rig.add("pca9685", "none")
    result = await rig.subentry(chip, name="Stairs", outputs="0-19")
    assert result["errors"] == {"outputs": "out_of_range"}
    assert "Join lights or displays" in result["description_placeholders"]["joining"]
    result = await rig.subentry(chip, name="Lamp", outputs="0", advanced={"gamma": 99})
    assert result["errors"] == {"base": "out_of_range"}
    assert result["description_placeholders"]["joining"] == ""


async def test_a_limit_can_be_cleared(rig):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0", advanced={"max_output": 40})
    await rig.on(light)
    await rig.subentry(chip, light, name="Other")
    assert chip.ma(0) == approx([4], abs=0.01)
    await rig.subentry(chip, light, advanced={})
    assert chip.ma(0) == [10]
