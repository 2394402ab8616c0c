"""A dialog never leaves the LEDs wrong, or saves what its user did not see."""

import asyncio

import pytest

from ..fakes.clock import workers
from ..owner import Owner
from ..rig import POLL
from ..wirings import regular

NOTHING = {"answer": "nothing"}


@pytest.fixture(autouse=True)
async def close_dialogs(rig):
    yield
    entries = rig.hass.config_entries
    for flows in (entries.flow, entries.subentries):
        for flow in flows.async_progress():
            flows.async_abort(flow["flow_id"])
    await rig.hass.async_block_till_done()


@pytest.mark.parametrize("ending", ["closed", "cut and closed", "silent", "stopped"])
async def test_a_new_inverted_chip_heals_and_ends_dark(rig, ending):
    chip = rig.wire("pca9685")
    chip.emulator.is_active_low = True
    flows, result = await rig.guide(chip, inverted=True)
    chip.emulator.reset()
    assert len(chip.lit()) == 16
    await rig.wait(2.5)
    assert chip.lit() == [0]
    if ending != "closed":
        chip.emulator.reset()
    if ending == "silent":
        rig.bus.drop_out(chip.address, 10)
    if ending == "stopped":
        await rig.stop()
    else:
        flows.async_abort(result["flow_id"])
        await rig.hass.async_block_till_done()
    assert (chip.lit(), workers()) == ([], [])


async def test_a_new_chip_that_is_gone_is_let_go_of(rig):
    chip = rig.wire("aip33236")
    flows, result = await rig.guide(chip)
    chip.emulator.is_plugged_in = False
    flows.async_abort(result["flow_id"])
    await rig.wait(40)
    assert workers() == []


async def test_a_forgotten_guide_lets_go_and_can_go_on(rig, monkeypatch):
    monkeypatch.setattr("custom_components.i2c_led.flows.preview._QUESTION_TIMEOUT", 20)
    chip = rig.wire("aip33236")
    flows, result = await rig.guide(chip)
    await rig.wait(25)
    assert (chip.lit(), workers()) == ([], [])
    # As when the card of a discovered chip is opened again.
    await rig.answer(flows, result, None)
    assert chip.lit() == [1]


@pytest.mark.parametrize("dialog", ["guide", "blink"])
async def test_a_command_takes_the_chip_back_at_once(rig, dialog):
    chip = await rig.add("aip33236", "rgb")
    if dialog == "guide":
        await rig.guide(chip)
    else:
        await rig.subentry(chip, name="Dot", outputs="1")
    assert chip.lit() == [1]
    await rig.on(chip.lights[1], color_name="blue")
    assert chip.lit() == [6]
    await rig.wait(POLL)
    assert chip.lit() == [6]


async def test_so_does_a_command_to_a_join(rig):
    chips = [await rig.add(model, "strip") for model in ("aip33236", "et6037y")]
    members = {"name": "Long", "members": [chip.light for chip in chips]}
    await rig.flow({"bus": "join"}, members)
    await rig.guide(chips[0])
    assert chips[0].lit() == [1]
    await rig.on("light.long", color_name="blue", transition=0)
    assert chips[0].lit() == [*range(3, 37, 3)]


async def test_a_new_minute_on_the_clock_is_no_command(rig, freezer):
    freezer.move_to("2026-12-21 12:00:58-08:00")
    chip = await rig.add("et6935", "digits")
    await rig.call("select.select_option", chip.entity("content"), option="clock")
    flows, result = await rig.guide(chip)
    freezer.tick(3)
    await rig.wait(3)
    assert chip.digits() == "8.   "
    flows.async_abort(result["flow_id"])
    await rig.wait(1)
    assert chip.digits() == "12.01"


@pytest.mark.parametrize("is_joined", [False, True])
async def test_a_displays_own_update_is_no_command(rig, is_joined):
    rig.hass.states.async_set("sensor.room", "20")
    chip = await rig.add("et6935", "digits")
    whole = await rig.join([chip.light]) if is_joined else chip
    await rig.options(whole, followed_entity="sensor.room")
    await rig.call("select.select_option", whole.entity("content"), option="entity")
    flows, result = await rig.guide(chip)
    rig.hass.states.async_set("sensor.room", "21")
    await rig.wait(2)
    assert chip.digits() == "8.   "
    flows.async_abort(result["flow_id"])
    await rig.wait(1)
    assert chip.digits().strip() == "21"


@pytest.mark.parametrize("has_entry", [False, True])
async def test_a_second_guide_ends_the_first(rig, has_entry):
    chip = await rig.add("aip33236", "rgb") if has_entry else rig.wire("aip33236")
    flows, first = await rig.guide(chip)
    first = await Owner(rig, chip, regular()).walk(flows, first, 5)
    await rig.guide(chip)
    pictures = chip.watch()
    result = await rig.answer(flows, first, {"answer": "lights"})
    await rig.wait(5)
    assert result["reason"] == "guide_ended"
    assert (chip.lit(), len({*map(tuple, pictures)})) == ([1], 1)


async def test_closing_one_dialog_leaves_anothers_picture(rig):
    chip = await rig.add("aip33236", "rgb")
    blink = await rig.subentry(chip, name="Dot", outputs="9")
    flows, result = await rig.guide(chip)
    flows.async_abort(blink["flow_id"])
    await rig.wait(1)
    assert chip.lit() == [1]
    await rig.call("identify", chip, outputs="9", duration=60)
    flows.async_abort(result["flow_id"])
    await rig.wait(1.1)
    assert chip.lit() == [9]


@pytest.mark.parametrize(
    "cause", ["reload", "patience", "identify", "command", "outage", "unplugged"]
)
async def test_no_output_is_written_off_that_was_not_lit(rig, monkeypatch, cause):
    monkeypatch.setattr("custom_components.i2c_led.flows.preview._QUESTION_TIMEOUT", 30)
    chip = await rig.add("aip33236", "rgb")
    flows, result = await rig.guide(chip)
    if cause == "reload":
        await rig.reload(chip)
    elif cause == "identify":
        await rig.call("identify", chip, outputs="9")
    elif cause == "command":
        await rig.off(chip.light)
    elif cause == "outage":
        rig.bus.drop_out(chip.address, 6)
    await rig.wait(31 if cause == "patience" else 12)
    if cause == "unplugged":
        chip.emulator.is_plugged_in = False
        result = await rig.answer(flows, result, NOTHING)
        assert result["errors"] == {"base": "no_answer"}
        chip.emulator.is_plugged_in = True
    result = await rig.answer(flows, result, NOTHING)
    assert (chip.lit(), result["errors"]) == ([1], {})
    assert "look again" in result["description_placeholders"]["note"]
    await rig.answer(flows, result, NOTHING)
    assert chip.lit() == [2]


async def test_a_light_that_is_added_meanwhile_is_named_first(rig):
    chip = await rig.add(layout="none")
    await rig.add_light(chip, "Old", outputs="36")
    chip.emulator.leds = leds = regular(outputs=range(1, 7))
    flows, result = await rig.guide(chip)
    result = await Owner(rig, chip, leds).walk(flows, result, 7)
    new = await rig.add_light(chip, "New", outputs="30")
    # Showing the form again confirms nothing.
    result = await rig.answer(flows, result, {}, None)
    assert "- New: will be deleted" in result["description_placeholders"]["lights"]
    assert new in chip.lights
    await rig.answer(flows, result, {})
    assert new not in chip.lights


@pytest.mark.parametrize("answers", [0, 5, 6])
@pytest.mark.parametrize("reason", ["entry_gone", "guide_ended"])
async def test_the_guide_ends_when_its_chip_is_deleted_or_moved(rig, answers, reason):
    chip = await rig.add("aip33236", "single")
    flows, result = await rig.guide(chip)
    result = await Owner(rig, chip, regular()).walk(flows, result, answers)
    if reason == "entry_gone":
        await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    else:
        rig.wire("aip33236", address=0x3F)
        await rig.reconfigure(chip, {"bus": rig.bus.path, "address": "0x3F"})
    assert ((await rig.answer(flows, result, {}))["reason"], chip.lit()) == (reason, [])


@pytest.mark.parametrize("after", [0, 0.05, 0.15, 0.3, 0.6])
async def test_closing_during_the_test_for_open_leds_leaves_all_dark(rig, node, after):
    node.round_trip = 0.05
    chip = rig.wire("et6038")
    flows, typed = rig.hass.config_entries.flow, {"model": "et6038", "address": "0x3a"}
    form = await rig.flow({"bus": chip.bus.path}, {"device": "manual"}, typed)
    step = asyncio.create_task(
        flows.async_configure(form["flow_id"], {"layout": "guided"})
    )
    await rig.wait(after)
    flows.async_abort(form["flow_id"])
    await asyncio.gather(step, return_exceptions=True)
    await rig.wait(10)
    assert (chip.lit(), workers()) == ([], [])
