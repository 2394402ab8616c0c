"""Restarts, reloads, saved state and removal."""

import asyncio

import pytest
from pytest import approx

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..datasheets import DATASHEETS
from ..fakes.clock import workers
from ..rig import DOMAIN, complaints

every_model = pytest.mark.parametrize("model", DATASHEETS)


def saved(rig, chip):
    return rig.storage[f"i2c_led.{chip.entry.entry_id}"]


@every_model
async def test_no_restart_or_reload_blinks(rig, model):
    chip = await rig.add_lit(model)
    pictures = chip.watch()
    await rig.reload(chip)
    await rig.options(chip, transition=1)
    await rig.restart()
    await rig.wait(15)
    await rig.restart(killed=True)
    assert rig.attributes(chip.light)["brightness"] == 200
    assert all(picture == pictures[0] for picture in pictures)


@pytest.mark.parametrize("model", ["et6038", "aip33236", "et6034a"])
async def test_editing_a_light_leaves_the_others_in_their_fade(rig, model):
    chip = await rig.add(model, "rgb", options={"gamma": 1})
    fading, edited, removed = chip.lights[:3]
    await rig.on(fading, transition=8)
    await rig.wait(2)
    pictures = chip.watch()
    await rig.subentry(chip, edited, name="Other")
    await rig.remove_light(chip, removed)
    await rig.wait(2)
    currents = [picture[0] for picture in pictures]
    assert min(currents) > 0
    assert currents[-1] == approx(10, abs=0.3)


async def test_a_restart_while_off_keeps_the_look(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.light, brightness=128, rgb_color=[0, 0, 255], effect="blink")
    before = chip.ma()
    await rig.off(chip.light)
    await rig.restart()
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    await rig.on(chip.light)
    assert chip.ma() == before
    await rig.wait(0.6)
    assert chip.lit() == []


async def test_a_stop_leaves_no_fade_or_effect_halfway(rig):
    chip = await rig.add(layout="rgb")
    await rig.on(chip.lights[0], effect="blink")
    await rig.on(chip.lights[1], transition=60)
    await rig.call("identify", chip, outputs="36")
    await rig.wait(0.6)
    await rig.stop()
    assert chip.lit() == [1, 2, 3, 4, 5, 6]
    assert chip.ma(1, 4) == approx([19.96] * 2, abs=0.01)
    await rig.start()
    await rig.wait(0.6)
    assert chip.lit() == [4, 5, 6]


async def test_a_stop_keeps_a_command_that_is_on_its_way(rig):
    chip = await rig.add_lit("et6038")
    rig.bus.hangs.append(0.1)
    command = asyncio.create_task(rig.off(chip.light))
    await rig.wait(0.05)
    await rig.stop()
    await command
    assert chip.lit() == []


async def test_a_stop_leaves_a_displays_content_not_its_message(rig):
    chip = await rig.add_lit("et6935")
    await rig.call("show_text", chip.light, text="HELP", duration=60)
    await rig.reload(chip)
    assert chip.digits() == "HELP"
    await rig.stop()
    assert chip.digits() == "1234"


async def test_disabling_an_entry_ends_its_fade(rig):
    chip = await rig.add_lit("et6038")
    await rig.off(chip.light, transition=100)
    await rig.hass.config_entries.async_set_disabled_by(
        chip.entry.entry_id, ConfigEntryDisabler.USER
    )
    assert (chip.lit(), workers()) == ([], [])


async def test_on_start_applies_at_a_start_and_not_at_a_reload(rig):
    chip = await rig.add(layout="none")
    await rig.add_light(chip, "A", outputs="1", on_start="on")
    await rig.on(await rig.add_light(chip, "B", outputs="2", on_start="off"))
    await rig.on(await rig.add_light(chip, "C", outputs="3"))
    await rig.reload(chip)
    assert chip.lit() == [2, 3]
    await rig.restart()
    assert chip.lit() == [1, 3]


async def test_a_kill_loses_at_most_fifteen_seconds_for_few_writes(rig):
    chip, writes = await rig.add(layout="rgb"), []
    for second in range(1, 121):
        await rig.on(chip.light, brightness=second)
        await rig.wait(1)
        if second > 15:
            on_disk = saved(rig, chip)["data"][rig.owner(chip.light)]["brightness"]
            assert on_disk > second - 15
            writes.append(on_disk)
    assert len(set(writes)) <= 10
    await rig.restart(killed=True)
    assert rig.attributes(chip.light)["brightness"] == writes[-1]


async def test_nothing_is_written_while_nothing_changes(rig):
    chip = await rig.add_lit("et6038")
    await rig.on(chip.light, effect="blink")
    await rig.call("button.press", chip.entity("test_leds"))
    await rig.wait(15)
    rig.storage.clear()
    await rig.on(chip.light)
    await rig.wait(60)
    assert not [key for key in rig.storage if key.startswith(DOMAIN)]


@pytest.mark.parametrize(
    "damage",
    [
        {"data": "text"},
        {"data": [1, 2]},
        {"version": 99},
        {"record": None},
        {"record": {"is_on": True}},
        {"brightness": 9999},
        {"colour": "red"},
        {"level": "nan"},
        {"pixels": [[1, "x"]]},
    ],
    ids=str,
)
async def test_damaged_state_gives_dark_leds_and_a_warning(rig, damage, caplog):
    chip = await rig.add_lit("et6038")
    await rig.stop()
    file, owner = saved(rig, chip), rig.owner(chip.light)
    if damage.keys() <= file.keys():
        file |= damage
    else:
        file["data"][owner] = damage.get("record", file["data"][owner] | damage)
    await rig.start()
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    [warning] = complaints(caplog)
    assert "is damaged" in warning


@every_model
async def test_removal_leaves_nothing(rig, model):
    chip = await rig.add_lit(model)
    await rig.on(chip.light, effect="blink")
    await rig.wait(15.1)
    assert saved(rig, chip)
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert (chip.lit(), workers(), rig.kernel.descriptors) == ([], [], {})
    await rig.wait(30)
    assert not [key for key in rig.storage if key.startswith(DOMAIN)]
    assert not dr.async_entries_for_config_entry(
        dr.async_get(rig.hass), chip.entry.entry_id
    )
    assert not er.async_get(rig.hass).entities


async def test_removal_takes_the_copies_of_a_damaged_file(rig, tmp_path):
    rig.hass.config.config_dir = str(tmp_path)
    chip = await rig.add_lit("et6038")
    (folder := tmp_path / ".storage").mkdir(exist_ok=True)
    for owner in (chip.entry.entry_id, "other"):
        (folder / f"i2c_led.{owner}.corrupt.2026-12-21T10:00:00").touch()
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert [file.name.split(".")[1] for file in folder.iterdir()] == ["other"]


async def test_removal_works_without_the_bus(rig):
    chip = await rig.add_lit("et6038")
    rig.kernel.unplug(rig.bus)
    await rig.restart()
    assert rig.issues()
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert not rig.issues()
    assert not [key for key in rig.storage if key.startswith(DOMAIN)]
