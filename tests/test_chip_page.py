"""A chip's name, and what its device's page says."""

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er

from .owner import open_listing
from .rig import POLL


def device_of(rig, chip):
    devices = dr.async_entries_for_config_entry(
        dr.async_get(rig.hass), chip.entry.entry_id
    )
    return next(device for device in devices if not device.via_device_id)


async def name_device(rig, chip, name):
    dr.async_get(rig.hass).async_update_device(
        device_of(rig, chip).id, name_by_user=name
    )
    await rig.hass.async_block_till_done()


async def test_a_chip_goes_by_the_name_of_its_device(rig):
    chip = await rig.add_lit("et6038")
    owner = chip.entry.runtime_data
    await name_device(rig, chip, "Kitchen board")
    assert (chip.entry.title, chip.entry.runtime_data) == ("Kitchen board", owner)
    chip.emulator.is_plugged_in = False
    with pytest.raises(HomeAssistantError, match=r"^Kitchen board on"):
        await rig.off(chip.light)
    await rig.wait(40)

    await name_device(rig, chip, "[Hall]")
    texts = rig.issue("no_answer").translation_placeholders
    assert (texts["name"], texts["chip"]) == ("[Hall]", r"\[Hall\]")
    chip.emulator.is_plugged_in = True
    await rig.reload(chip)
    await name_device(rig, chip, None)
    assert (chip.entry.title, device_of(rig, chip).name) == ("ET6038 0x3A",) * 2


async def test_a_title_of_the_users_names_the_device_and_stays(rig):
    chip = await rig.add("pca9685", "none")
    rig.hass.config_entries.async_update_entry(chip.entry, title="Stairs")
    await rig.hass.async_block_till_done()
    assert device_of(rig, chip).name == "Stairs"
    await name_device(rig, chip, "Landing")
    assert chip.entry.title == "Stairs"


async def test_a_name_keeps_its_wide_spaces_and_joined_emoji(rig):
    chip = await rig.add("pca9685", "none")
    family = "👩\u200d👧"
    await name_device(rig, chip, f"厨房\u3000灯板\u00a01 {family}\u202e")
    chip.emulator.is_plugged_in = False
    await rig.wait(45)
    name = rig.issue("no_answer").translation_placeholders["name"]
    assert name == f"厨房 灯板 1 {family}\\u202e"


async def test_forms_call_a_light_by_the_name_of_its_device(rig):
    chip, display = await rig.add("pca9685", "none"), await rig.add("et6935", "digits")
    led = {"grid": 9, "segment": 1}
    for light in (
        await rig.add_light(chip, outputs="15"),
        await rig.add_light(display, **led),
    ):
        device = er.async_get(rig.hass).async_get(light).device_id
        dr.async_get(rig.hass).async_update_device(device, name_by_user="Porch")
    for owner, form in ((chip, {"outputs": "15"}), (display, led)):
        result = await rig.subentry(owner, name="New", **form)
        assert result["description_placeholders"]["owner"] == "Porch"
    result = await rig.answer(*await open_listing(rig, chip), {"lamps": "RGB"})
    assert result["description_placeholders"]["lights"] == "- Porch: will be deleted"


async def test_the_fault_sensor_keeps_its_id_under_a_clearer_name(rig):
    await rig.add(layout="none")
    attributes = rig.attributes("binary_sensor.et6038_0x3a_problem")
    assert attributes["friendly_name"] == "ET6038 0x3A LEDs"


async def test_an_unplugged_pca9685_reads_disconnected(rig):
    chip, seen = await rig.add("pca9685", "none"), []
    for is_plugged_in in (True, False, True):
        chip.emulator.is_plugged_in = is_plugged_in
        await rig.wait(POLL + 2)
        seen.append(rig.state("binary_sensor.pca9685_0x40_connection"))
    assert seen == ["on", "off", "on"]


async def test_the_current_says_when_it_is_one_moment_of_an_effect(rig):
    chip = await rig.add(layout="rgb")
    sensor = chip.entity("estimated_current")
    await rig.on(chip.light, transition=5)
    assert rig.attributes(sensor)["basis"] == "present_picture"
    await rig.wait(6)
    await rig.on(chip.light, effect="breathe", transition=0)
    await rig.wait(1)
    state = rig.hass.states.get(sensor)
    assert state.attributes["basis"] == "effect_frame"
    await rig.wait(2 * POLL)
    assert rig.hass.states.get(sensor).last_updated == state.last_updated
    await rig.on(chip.light, effect="off")
    assert rig.attributes(sensor)["basis"] == "present_picture"
