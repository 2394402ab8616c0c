"""A chip whose identity is not quite what its datasheet says."""

from pytest import approx, mark

from ..datasheets import DATASHEETS
from ..fakes.bus import Neighbour
from ..fakes.mdns import announce
from ..fakes.variants import OtherId, UnusedBitsSet, UnusedMode2BitSet, wire_variant
from ..frontend import download
from ..rig import MANUAL, POLL, complaints

SURE = {"is_sure": True}
ET6038 = {"device": "0x3a:et6038"}
READINGS = {
    "registers": "0x01, 0x06, 0x45",
    "held": "0x8E (10001110), 0xF0 (11110000), 0xF0 (11110000)",
    "expected": "100xxxxx, 0000xxxx, 0000xxxx",
}


def data_bytes(bus):
    return [t.written for t in bus.transfers if len(t.written) > 1]


async def answer(rig, form, *answers):
    return await rig.answer(rig.hass.config_entries.flow, form, *answers)


async def add_odd_chip(rig, model="et6038", variant=UnusedBitsSet):
    chip = wire_variant(rig, model, variant)
    typed = {"model": model, "address": hex(chip.address)}
    result = await rig.flow(
        {"bus": rig.bus.path}, MANUAL, typed, SURE, {"layout": "rgb"}
    )
    chip.entry = result["result"]
    await rig.on(chip.light, transition=0)
    return chip


async def test_the_warning_comes_before_any_data_byte(rig, caplog):
    wire_variant(rig, "et6038", UnusedBitsSet)
    form = await rig.flow({"bus": rig.bus.path}, ET6038)
    shown = form["description_placeholders"]
    assert form["step_id"] == "identity"
    assert READINGS.items() <= shown.items()
    assert "PCF8574A" in shown["neighbours"]
    [line] = complaints(caplog)
    assert all(text in line for text in READINGS.values())

    form = await answer(rig, form, {})
    assert form["errors"] == {"is_sure": "identity_not_accepted"}
    assert (await answer(rig, form, SURE))["step_id"] == "leds"
    assert not data_bytes(rig.bus)


@mark.parametrize(
    ("model", "variant"), [("et6038", UnusedBitsSet), ("pca9685", UnusedMode2BitSet)]
)
async def test_the_entry_remembers_the_answer(rig, hass_client, model, variant):
    chip = await add_odd_chip(rig, model, variant)
    await rig.wait(4 * POLL)
    assert (await download(rig, hass_client, chip))["registers_rewritten"] == {}
    await rig.options(chip, gamma=2)
    assert (await rig.reconfigure(chip, {}))["reason"] == "reconfigure_successful"
    await rig.stop()
    chip.emulator.reset()
    await rig.start()
    assert chip.ma()[:4] == approx([DATASHEETS[model].full_ma] * 3 + [0])
    assert rig.issues() == []


async def test_broken_leds_are_found_on_such_a_chip(rig):
    chip = await add_odd_chip(rig)
    chip.emulator.faults = {36: "open"}
    await rig.call("button.press", chip.entity("test_leds"))
    assert rig.attributes(chip.entity("problem"))["faulty_outputs"] == [36]


async def test_the_guide_lights_such_a_chip(rig):
    chip = wire_variant(rig, "et6038", UnusedBitsSet)
    form = await rig.flow({"bus": rig.bus.path}, ET6038, SURE, {"layout": "guided"})
    assert (form["step_id"].startswith("guide_"), form["errors"]) == (True, {})
    assert chip.lit()
    rig.hass.config_entries.flow.async_abort(form["flow_id"])
    await rig.wait(1)


async def test_a_discovered_chip_gets_the_warning(rig, node):
    wire_variant(rig, "et6038", UnusedBitsSet)
    form = await answer(rig, await announce(rig, addresses="3a"), {}, ET6038)
    assert form["step_id"] == "identity"
    result = await answer(rig, form, SURE, {"layout": "rgb"})
    assert result["result"].state.value == "loaded"


async def test_another_id_is_refused_with_its_bytes(rig, caplog):
    wire_variant(rig, "et6038", OtherId)
    form = await rig.flow({"bus": rig.bus.path}, ET6038)
    assert form["errors"] == {"base": "wrong_chip"}
    assert form["description_placeholders"]["held"] == "0xAE (10101110)"
    assert "0x01 held 0xAE (10101110), expected 100xxxxx" in complaints(caplog)[0]
    assert not data_bytes(rig.bus)


async def test_the_answer_admits_no_other_part_later(rig):
    await add_odd_chip(rig)
    rig.bus.parts[0x3A] = Neighbour(0x98)
    rig.bus.transfers.clear()
    await rig.wait(POLL + 2)
    assert (rig.issues(), data_bytes(rig.bus)) == (["wrong_chip"], [])


async def test_reconfigure_frees_an_entry_whose_chip_was_replaced(rig, caplog):
    chip = await rig.add_lit("et6038")
    await rig.stop()
    new = wire_variant(rig, "et6038", UnusedBitsSet)
    await rig.start()
    await rig.wait(3 * POLL)
    assert READINGS.items() <= rig.issue("wrong_chip").translation_placeholders.items()
    assert [READINGS["held"] in line for line in complaints(caplog)] == [True]
    assert new.lit() == []

    assert (await rig.reconfigure(chip, {}, SURE))["type"] == "abort"
    assert (new.lit(), rig.issues()) == ([1, 2, 3], [])


async def test_a_move_asks_again_and_a_regular_chip_ends_the_exception(rig):
    chip = await add_odd_chip(rig)
    odd = wire_variant(rig, "et6038", UnusedBitsSet, address=0x38)
    form = await rig.reconfigure(chip, {"address": "0x38"})
    assert "AHT20" in form["description_placeholders"]["neighbours"]
    assert (chip.entry.data["address"], odd.lit()) == (0x3A, [])
    await answer(rig, form, SURE)
    assert odd.lit() == [1, 2, 3]

    rig.wire("et6038", address=0x3B)
    await rig.reconfigure(chip, {"address": "0x3B"})
    wire_variant(rig, "et6038", UnusedBitsSet, address=0x3B)
    await rig.wait(POLL + 2)
    assert rig.issues() == ["wrong_chip"]


async def test_an_address_that_is_taken_during_the_warning_is_refused(rig):
    chip = await rig.add(layout="none", address=0x3B)
    wire_variant(rig, "et6038", UnusedBitsSet)
    form = await rig.reconfigure(chip, {"address": "0x3A"})
    await add_odd_chip(rig)
    form = await answer(rig, form, SURE)
    assert form["errors"] == {"address": "address_configured"}


async def test_the_repair_moves_an_accepted_chip_to_another_bus(rig):
    chip = await add_odd_chip(rig)
    await rig.stop()
    rig.kernel.unplug(rig.bus)
    chip.emulator.reset()
    bus = rig.kernel.plug(2, parts=rig.bus.parts)
    await rig.start()
    await rig.repair("bus_gone", {"bus": bus.path})
    assert chip.lit() == [1, 2, 3]


async def test_an_accepted_pca9685_takes_no_byte_of_a_display(rig):
    display = await rig.add("ht16k33", "digits", address=0x70)
    pwm = await add_odd_chip(rig, "pca9685", UnusedMode2BitSet)
    pwm.emulator.reset()
    await rig.call("show_text", display.light, text="8888")
    assert (display.digits(), pwm.lit()) == ("8888", [])
