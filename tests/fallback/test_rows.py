"""What the LEDs show when a node plays the rows that we have stored on it."""

import pytest
from pytest import approx

from homeassistant.helpers import entity_registry as er

from ..datasheets import DATASHEETS, DISPLAYS, LED_MODELS
from .absence import leave, press, share

pytestmark = pytest.mark.usefixtures("node")


@pytest.mark.parametrize("model", LED_MODELS)
async def test_rows_work_from_a_picture_and_after_a_power_cut(rig, node, model):
    chip = await rig.add(model, "none", options={"fallback_mode": "on"})
    first = DATASHEETS[model].outputs[0]
    outputs = [first, first + 1, first + 2]
    lit = await rig.add_light(chip, outputs=str(first), fallback_brightness=80)
    dark = await rig.add_light(chip, outputs=str(first + 1), fallback_brightness=0)
    await rig.on(dark)
    await rig.on(lit, brightness=20)
    wanted = approx([DATASHEETS[model].full_ma * share(80), 0, 0], abs=0.13)

    await leave(rig, node)
    assert chip.ma(*outputs) == wanted
    pictures = chip.watch()
    await rig.wait(6)
    assert len(pictures) > 1, "The row is played again"
    assert all(picture == pictures[0] for picture in pictures)

    chip.emulator.reset()
    await rig.wait(6)
    assert chip.ma(*outputs) == wanted
    await press(rig, node)
    assert not chip.lit()


@pytest.mark.parametrize("model", DISPLAYS)
@pytest.mark.parametrize("listens", [False, True])
async def test_a_display_shows_dashes(rig, node, model, listens):
    chip = await rig.add(model, "digits", options={"fallback_mode": "on"})
    chip.emulator.listens_when_shut_down = listens
    await rig.call("show_text", chip.light, text="8888")
    pictures = chip.watch()
    await leave(rig, node)
    assert chip.digits() == "----"
    assert max(map(max, pictures)) <= max(pictures[0])

    node.restart()
    await rig.wait(1)
    assert chip.digits() == "----"
    await press(rig, node)
    assert not chip.lit()


async def test_by_default_the_leds_hold(rig, node):
    chip = await rig.add_lit("et6038")
    pictures = chip.watch()
    await leave(rig, node, "stopped")
    await rig.wait(60)
    assert all(picture == pictures[0] for picture in pictures)
    assert "fallback_mode" not in chip.entry.options


@pytest.mark.parametrize("model", ["et6038", "aip33236", "et6037y"])
async def test_the_budget_holds_after_every_byte(rig, node, model):
    options = {"fallback_mode": "on", "budget_ma": 100}
    chip = await rig.add(model, "none", options=options)
    await rig.add_light(chip, outputs="1-8", fallback_brightness=100)
    await rig.on(await rig.add_light(chip, outputs="9-16", fallback_brightness=0))
    pictures = chip.watch()
    await leave(rig, node)
    assert chip.lit() == list(range(1, 9))
    assert 90 < sum(chip.ma()) <= max(map(sum, pictures)) <= 100


async def test_a_lights_limits_hold(rig, node):
    chip = await rig.add("pca9685", "none", options={"fallback_mode": "on"})
    limits = {"max_output": 125, "balance_blue": 50}
    await rig.add_light(
        chip, kind="rgb", outputs="0-2", fallback_brightness=100, advanced=limits
    )
    await leave(rig, node)
    assert chip.ma(0, 1, 2) == approx([5, 5, 2.5], abs=0.01)


async def test_an_inverted_pca9685_goes_dark_after_a_power_cut(rig, node):
    chip = await rig.add("pca9685", inverted=True, options={"fallback_mode": "off"})
    hertz = chip.emulator.hertz
    await leave(rig, node)
    node.restart()
    assert len(chip.lit()) == 16
    await rig.wait(0.1)
    assert (chip.lit(), chip.emulator.hertz) == ([], hertz)
    assert not chip.emulator.also_answers(0x70)


async def test_no_row_goes_to_an_address_where_a_pca9685_listens(rig, node):
    await rig.add("ht16k33", "digits", address=0x70, options={"fallback_mode": "on"})
    await rig.add("pca9685")
    await leave(rig, node)
    node.restart()
    rig.bus.transfers.clear()
    await press(rig, node, is_on=True)
    assert {transfer.address for transfer in rig.bus.transfers} == {0x40}


async def test_a_disabled_light_stays_dark(rig, node):
    chip = await rig.add("pca9685", options={"fallback_mode": "on"})
    user = er.RegistryEntryDisabler.USER
    er.async_get(rig.hass).async_update_entity(chip.light, disabled_by=user)
    await rig.wait(9)
    await leave(rig, node)
    assert chip.lit() == list(range(1, 16))


async def test_joined_lights_keep_their_own_brightness(rig, node):
    chip = await rig.add("pca9685", "none", options={"fallback_mode": "on"})
    members = [
        await rig.add_light(chip, outputs="0", fallback_brightness=100),
        await rig.add_light(chip, outputs="1", fallback_brightness=30),
    ]
    await rig.join(members)
    await leave(rig, node)
    assert chip.ma(0, 1) == approx([10, 10 * share(30)], abs=0.03)


@pytest.mark.parametrize("model", DATASHEETS)
async def test_an_esp8266_has_room_for_any_one_chip(rig, node, model):
    node.storage.room = 102
    chip = await rig.add_lit(model)
    await rig.wait(1)
    assert chip.address in node.firmware.rows
