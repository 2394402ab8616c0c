"""A display's clock, and the entity that it follows."""

import pytest

from homeassistant.data_entry_flow import InvalidData
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er

from .rig import POLL

CONTENT = "select.et6935_0x42_content"
FOLLOWED = "sensor.outside"


async def select(rig, option):
    await rig.call("select.select_option", CONTENT, option=option)


async def report(rig, value, unit=None):
    rig.hass.states.async_set(FOLLOWED, value, {"unit_of_measurement": unit})
    await rig.hass.async_block_till_done()


@pytest.fixture
async def chip(rig):
    er.async_get(rig.hass).async_get_or_create(
        "sensor", "test", "1", suggested_object_id="outside"
    )
    chip = await rig.add("et6935", "digits", options={"followed_entity": FOLLOWED})
    await select(rig, "entity")
    return chip


async def test_the_clock_keeps_home_assistants_time(rig, chip, freezer):
    freezer.move_to("2026-12-21 04:59:30+00:00")
    await rig.reload(chip)
    await rig.hass.config.async_update(time_zone="Asia/Shanghai")
    await select(rig, "clock")
    assert chip.digits() == "12.59"

    freezer.tick(31)
    await rig.wait(31)
    assert chip.digits() == "13.00"

    await rig.hass.config.async_update(time_zone="Europe/Berlin")
    await rig.hass.async_block_till_done()
    assert chip.digits() == "06.00"


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        ("21", "°C", "21°C"),
        ("5.2", "°C", "5.2°C"),
        ("21.5", "°C", "21.5°"),
        ("-12.345", "°C", "-12.3"),
        ("999.96", None, "1000"),
        ("-0.0001", None, "0.000"),
        ("1e3", None, "1000"),
        ("7", "度", "   7"),
        ("on", None, "on  "),
        ("123456", None, "1234"),
        ("unavailable", "°C", "----"),
        ("unknown", None, "----"),
    ],
)
async def test_a_reading_is_made_to_fit(rig, chip, value, unit, shown):
    await report(rig, value, unit)
    assert chip.digits() == shown


async def test_a_reading_has_its_display_precision(rig, chip):
    await report(rig, "21.456", "°C")
    assert chip.digits() == "21.46"
    er.async_get(rig.hass).async_update_entity_options(
        FOLLOWED, "sensor", {"display_precision": 0}
    )
    await rig.hass.async_block_till_done()
    assert chip.digits() == "21°C"


async def test_text_takes_over_and_stays(rig, chip):
    await rig.call("text.set_value", "text.et6935_0x42_text", value="HELP")
    await report(rig, "1")
    assert (rig.state(CONTENT), chip.digits()) == ("text", "HELP")
    await select(rig, "entity")
    await rig.restart()
    assert (rig.state(CONTENT), chip.digits()) == ("entity", "   1")
    await select(rig, "text")
    assert chip.digits() == "HELP"


async def test_a_reading_that_changed_while_the_chip_was_away(rig, chip):
    chip.emulator.is_plugged_in = False
    await report(rig, "1")
    await report(rig, "2")
    assert rig.state(CONTENT) == "unavailable"
    chip.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert chip.digits() == "   2"


async def test_following_needs_an_entity(rig, chip):
    await rig.options(chip, scroll_speed=1)
    assert (rig.state(CONTENT), chip.digits()) == ("text", "    ")
    with pytest.raises(
        ServiceValidationError, match="Configure, and fill in “Entity to show”"
    ):
        await select(rig, "entity")


async def test_a_display_cannot_follow_itself(rig, chip):
    with pytest.raises(InvalidData):
        await rig.options(chip, followed_entity=chip.entity("estimated_current"))


async def test_the_clock_follows_a_system_clock_that_is_set_back(rig, chip, freezer):
    freezer.move_to("2026-12-21 12:30:10+00:00")
    await rig.hass.config.async_update(time_zone="UTC")
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.reload(chip)
    await select(rig, "clock")
    assert chip.digits() == "12.30"

    freezer.move_to("2026-12-21 11:31:10+00:00")
    await rig.wait(60)
    assert chip.digits() == "11.31"


async def test_a_saved_bitmap_that_is_too_large_is_cut(rig, chip, caplog):
    await rig.call("show_bitmap", chip.light, segments=[1])
    await rig.stop()
    saved = rig.storage[f"i2c_led.{chip.entry.entry_id}"]["data"]
    saved["content"]["bitmap"] = [0x4006] * 200
    await rig.start()
    assert (chip.digits(), rig.state(chip.entity("text"))) == ("1111", "▦ 06 06 06 06")
    assert "has 200 cells, and the display shows the first 4" in caplog.text
