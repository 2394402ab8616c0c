"""A node that dies, freezes or changes, and a Home Assistant that restarts."""

import asyncio

import pytest
from pytest import approx

from homeassistant.components.esphome.manager import async_replace_device
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from .home import install, running_home, until
from tests.datasheets import DATASHEETS, DISPLAYS
from tests.rig import choices

pytestmark = pytest.mark.outage

FULL = DATASHEETS["et6038"].full_ma


@pytest.fixture
async def chip(rig):
    chip = await rig.add("et6038")
    await rig.on(chip.light)
    return chip


async def refusal(rig, light):
    """Return the key of the error that a command raises."""
    with pytest.raises(HomeAssistantError) as raised:
        async with asyncio.timeout(10):
            await rig.on(light)
    return raised.value.translation_key


async def form_errors(rig):
    return list((await rig.flow({"bus": rig.bus.path}))["errors"].values())


async def check_that_it_works(rig, chip):
    await until(lambda: rig.state(chip.light) == "on")
    await rig.on(chip.lights[2])
    assert chip.ma(1, 2, 3) == approx([FULL, 0, FULL])


@pytest.mark.essential
async def test_entities_and_pictures_return_after_a_power_cut(rig, node, chip):
    others = ("aip33236", "pca9685", *DISPLAYS)
    chips = [chip, *[await rig.add_lit(model) for model in others]]
    pictures = [each.ma() for each in chips]

    def states():
        return {rig.state(each.light) for each in chips}

    node.kill()
    for each in chips:
        each.emulator.reset()
    assert await refusal(rig, chip.lights[1]) == "node_offline"
    await until(lambda: states() == {"unavailable"})
    assert await form_errors(rig) == ["node_offline"]

    node.start()
    await until(lambda: states() == {"on"})
    assert [each.ma() for each in chips] == pictures
    assert {each.digits() for each in chips if each.model in DISPLAYS} == {"1234"}
    await check_that_it_works(rig, chip)


async def test_a_short_silence_loses_no_command(rig, node, chip):
    node.freeze()
    rig.hass.loop.call_later(1.5, node.thaw)
    await rig.on(chip.lights[1])
    assert chip.ma(1, 2) == approx([FULL, FULL])


async def test_a_command_that_arrives_after_its_refusal_is_undone(rig, node, chip):
    pictures = chip.watch()
    node.freeze()
    assert await refusal(rig, chip.lights[1]) == "node_offline"
    assert rig.state(chip.light) == "unavailable"
    node.thaw()
    await check_that_it_works(rig, chip)
    assert any(picture[1] for picture in pictures)


async def test_a_kill_in_mid_effect_does_not_end_it(rig, node, chip):
    await rig.on(chip.light, effect="breathe")
    await rig.wait(0.3)
    await install(node, "component")
    pictures = chip.watch()
    await until(lambda: len({picture[0] for picture in pictures}) > 20, 10)


@pytest.mark.essential
async def test_a_node_gets_its_picture_as_soon_as_it_is_connected(rig, node, chip):
    # With no poll and no failure to retry, only ESPHome can tell us of the return.
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.reload(chip)
    chip.emulator.reset()
    await install(node)
    await until(lambda: chip.ma(1) == approx([FULL]))


@pytest.mark.essential
async def test_an_entry_follows_esphomes_migration_to_a_new_board(rig, node, chip):
    entries, entry_id = rig.hass.config_entries, node.entry.entry_id
    # Our board's address is built in, so the entry first moves to another.
    macs = node.entry.unique_id, "02:00:00:00:aa:bb"
    for old, new in (macs, macs[::-1]):
        await async_replace_device(rig.hass, entry_id, old, new)
        assert chip.entry.data["adapter"]["location"] == new
    await entries.async_reload(entry_id)
    await rig.hass.async_block_till_done()
    await check_that_it_works(rig, chip)
    assert rig.issues() == []


async def test_firmware_without_the_package(rig, node, chip):
    await install(node, "no_package")
    assert await form_errors(rig) == ["node_lacks_package"]
    await install(node, "component")
    await check_that_it_works(rig, chip)


@pytest.mark.essential
async def test_a_renamed_node_is_followed(rig, node, chip):
    await install(node, "renamed")
    await check_that_it_works(rig, chip)
    assert "esphome:porch-node" in choices(await rig.flow(), "bus")

    # Only now does the action take the new name.
    await rig.hass.config_entries.async_reload(node.entry.entry_id)
    await rig.off(chip.lights)
    assert chip.lit() == []


@pytest.mark.essential
async def test_a_reload_of_the_nodes_entry(rig, node, chip):
    await rig.hass.config_entries.async_reload(node.entry.entry_id)
    await check_that_it_works(rig, chip)


@pytest.mark.essential
async def test_a_restart_in_which_we_start_before_esphome(rig, chip, tmp_path):
    light = chip.light
    await rig.on(light, effect="breathe")
    await rig.wait(0.3)
    await rig.hass.async_stop()
    assert chip.ma(1) == approx([FULL])

    chip.emulator.reset()
    async with running_home(tmp_path) as rig.hass:
        for domain in ("i2c_led", "esphome"):
            assert await async_setup_component(rig.hass, domain, {})
        await until(lambda: rig.hass.states.is_state(light, "on"))
        await rig.on(light, effect="off")
        assert chip.ma(1) == approx([FULL])


@pytest.mark.essential
@pytest.mark.parametrize("program", ["released"])
async def test_the_step_up_to_the_component_and_back(rig, node, chip):
    await rig.on(chip.light, effect="breathe")
    for program in ("component", "bridge"):
        await install(node, program)
        pictures = chip.watch()
        await until(lambda: len({each[0] for each in pictures}) > 20, 10)  # noqa: B023
    await rig.on(chip.light, effect="off")
    await check_that_it_works(rig, chip)
    assert rig.issues() == []


@pytest.mark.parametrize("program", ["component", "bridge", "released"])
async def test_a_stuck_bus_is_named_and_its_chip_returns(rig, node, chip):
    node.hold_line_low()
    assert await form_errors(rig) == ["bus_stuck"]
    assert await refusal(rig, chip.lights[1]) == "bus_stuck"
    node.release_line()
    await check_that_it_works(rig, chip)
