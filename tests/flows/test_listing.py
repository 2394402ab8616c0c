"""A user who knows the wiring says it in one form."""

from ..forms import filled_in
from ..owner import open_listing


async def test_tapes_on_a_new_chip(rig):
    chip = rig.wire("pca9685")
    flows, result = await open_listing(rig, chip)
    result = await rig.answer(flows, result, {"lamps": "4 RGBW, 2 CCT"})
    assert result["errors"] == {"lamps": "too_few_outputs"}
    chip.entry = (await rig.answer(flows, result, {"lamps": "3 RGBW, 2 CCT"}))["result"]
    await rig.on(chip.lights[2], rgbw_color=[0, 255, 0, 0], transition=0)
    await rig.on(chip.lights[4], color_temp_kelvin=2700, transition=0)
    assert (len(chip.lights), chip.lit()) == (5, [9, 15])


async def test_an_entrys_lights_are_named_before_they_change(rig):
    chip = await rig.add("pca9685", "rgbw")
    lights = chip.lights
    flows, result = await open_listing(rig, chip)
    result = await rig.answer(flows, result, {"lamps": "RGBW"})
    assert result["description_placeholders"]["lights"].count("will be deleted") == 3
    result = await rig.answer(flows, result, {"back": True})
    assert (filled_in(result), chip.lights) == ({"lamps": "RGBW"}, lights)
    result = await rig.answer(flows, result, {"lamps": "3 GRBW, 2 CCT"}, {})
    assert (result["reason"], chip.lights[:4]) == ("rewired", lights)
    await rig.on(lights[0], rgbw_color=[255, 0, 0, 0])
    assert (len(chip.lights), chip.lit()) == (5, [1])


async def test_a_list_for_a_deleted_entry_ends_politely(rig):
    chip = await rig.add("pca9685", "none")
    flows, result = await open_listing(rig, chip)
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert (await rig.answer(flows, result, {"lamps": "RGB"}))["reason"] == "entry_gone"
