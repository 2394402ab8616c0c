"""A form has the effect that it reports, and shows only what applies."""

import pytest

from homeassistant.components import persistent_notification
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..forms import filled_in, unfolded
from ..owner import Owner, open_listing
from ..rig import MANUAL, choices

COLOURS = ("red", "green", "blue")
SCRAMBLED = {
    output: (place, colour)
    for place, outputs in enumerate([(9, 2, 7), (1, 4, 6), (8, 5, 3)], 1)
    for output, colour in zip(outputs, COLOURS, strict=True)
}


def name_of(rig, light):
    return rig.attributes(light)["friendly_name"]


async def last_form(rig, model, address):
    rig.wire(model, address=address)
    typed = {"model": model, "address": hex(address)}
    return await rig.flow({"bus": rig.bus.path}, MANUAL, typed)


@pytest.mark.parametrize("renamed", ["device", "entity"])
async def test_the_form_shows_the_name_in_use_and_changes_it(rig, renamed):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0")
    if renamed == "device":
        device = er.async_get(rig.hass).async_get(light).device_id
        dr.async_get(rig.hass).async_update_device(device, name_by_user="Desk")
    else:
        er.async_get(rig.hass).async_update_entity(light, name="Desk")
    assert filled_in(await rig.subentry(chip, light))["name"] == "Desk"
    await rig.subentry(chip, light, outputs="1")
    assert name_of(rig, light) == "Desk"
    await rig.subentry(chip, light, name="Shelf")
    assert name_of(rig, light) == "Shelf"


async def test_a_generated_name_follows_the_outputs(rig):
    chip = await rig.add("et6038", "rgb", wired_outputs=3)
    await rig.subentry(chip, chip.light, kind="single", outputs="33")
    assert name_of(rig, chip.light) == "ET6038 0x3A OUT33"


async def test_the_guide_keeps_the_users_numbers(rig):
    chip = rig.wire("et6038")
    chip.emulator.leds = SCRAMBLED
    chip.entry = (await Owner(rig, chip, SCRAMBLED).walk(*await rig.guide(chip)))[
        "result"
    ]
    first, second, _ = chip.lights
    assert name_of(rig, second) == "ET6038 0x3A #2 OUT1, 4, 6"
    await rig.subentry(chip, first, outputs="10-12")
    assert name_of(rig, first) == "ET6038 0x3A #1 OUT10-12"


async def test_the_guide_asks_for_the_number_first_and_never_guesses_it(rig):
    chip = rig.wire("et6038")
    chip.emulator.leds = SCRAMBLED
    owner = Owner(rig, chip, SCRAMBLED)
    flows, form = await rig.guide(chip)
    while form["step_id"] != "guide_output":
        form = await owner.walk(flows, form, len(owner.steps) + 1)
    assert (unfolded(form)[0], filled_in(form)) == ("number", {})
    again = await rig.answer(flows, form, {"answer": "red"})
    assert again["errors"] == {"base": "number_missing"}
    assert filled_in(again) == {"answer": "red"}
    flows.async_abort(again["flow_id"])
    await rig.hass.async_block_till_done()


@pytest.mark.parametrize(
    ("kind", "outputs", "order"),
    [("rgb", ("0-2", "4,3,5"), "RGB"), ("rgbw", ("0-3", "5-7,4"), "RGBW")],
)
async def test_one_colour_order_asks_before_it_replaces_several(
    rig, kind, outputs, order
):
    chip = await rig.add("pca9685", "none")
    await rig.add_light(chip, "Left", kind=kind, outputs=outputs[0])
    right = await rig.add_light(chip, "Right", kind=kind, outputs=outputs[1])
    await rig.on(right, **{f"{kind}_color": [255, 0, 0, 0][: len(kind)]})
    [red], flows = chip.lit(), rig.hass.config_entries.options
    form = await rig.options(chip, colour_order=order, gamma=1)
    assert form["description_placeholders"]["lights"] == "- Left\n- Right"
    form = await rig.answer(flows, form, {"back": True})
    assert (filled_in(form)["gamma"], chip.lit()) == (1, [red])
    form = await rig.answer(flows, form, {"colour_order": order})
    assert (form["step_id"], chip.lit()) == ("colour_order", [red])
    await rig.answer(flows, form, {})
    assert chip.lit() == [red - 1]


@pytest.mark.parametrize("kind", ["rgb", "rgbw"])
async def test_a_colour_order_error_asks_for_the_lights_own_letters(rig, kind):
    chip = await rig.add("pca9685", kind, wired_outputs=4)
    letters = (await rig.options(chip, colour_order="RG"))["description_placeholders"]
    assert letters["colours"] == kind.upper()


async def test_a_deleted_chip_leaves_no_notification(rig):
    shown = {}
    persistent_notification.async_register_callback(
        rig.hass, lambda change, items: shown.update(dict.fromkeys(items, change))
    )
    chip = await rig.add(layout="none", options={"max_current_ma": 500})
    assert list(shown.values()) == ["added"]
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    await rig.hass.async_block_till_done()
    assert list(shown.values()) == ["removed"]


async def test_white_temperatures_are_set_while_adding(rig):
    chip = await rig.add("pca9685", "none")
    form = await rig.subentry(chip)
    assert {"white_kelvin", "warm_kelvin", "cold_kelvin"} <= set(unfolded(form))
    answers = filled_in(form) | {"kind": "rgbw", "outputs": "0-3"}
    rgbw = await rig.add_light(chip, **answers, white_kelvin="3000 K")
    await rig.on(rgbw, color_temp_kelvin=3000)
    assert chip.lit() == [3]
    cct = await rig.add_light(chip, kind="cct", outputs="4,5", warm_kelvin=2200)
    assert rig.attributes(cct)["min_color_temp_kelvin"] == 2200


async def test_taking_an_output_says_which_light_is_deleted(rig):
    chip = await rig.add("pca9685", "none")
    await rig.add_light(chip, "Kitchen", kind="rgbw", outputs="0-3")
    await rig.add_light(chip, "Steps", outputs="4-6")
    form = await rig.subentry(chip, name="New", outputs="3,4")
    assert form["description_placeholders"]["losses"] == (
        "Kitchen will be deleted. Steps will keep only outputs 5-6."
    )
    # Consent to shorten a light is no consent to delete it.
    more = {"name": "New", "outputs": "3-6", "take_outputs": True}
    form = await rig.answer(rig.hass.config_entries.subentries, form, more)
    assert "Steps will be deleted" in form["description_placeholders"]["losses"]
    assert len(chip.lights) == 2


@pytest.mark.parametrize(
    ("typed", "error"), [(150, "out_of_range"), ("much", "not_a_number")]
)
async def test_an_error_in_a_section_names_and_shows_its_field(rig, typed, error):
    chip = await rig.add("pca9685", "rgb", wired_outputs=3)
    form = await rig.subentry(chip, chip.light, advanced={"balance_red": typed})
    assert form["errors"] == {"base": error}
    assert form["description_placeholders"]["field"] == "Red balance: "
    assert "balance_red" in unfolded(form)


async def test_the_advice_for_address_70_works(rig):
    chip = await rig.add("pca9685", "none")
    form = await rig.reconfigure(chip, {"address": "70"})
    assert form["errors"] == {"address": "address_shared"}
    advised = {"address": form["description_placeholders"]["usual"]}
    result = await rig.answer(rig.hass.config_entries.flow, form, advised)
    assert result["reason"] == "reconfigure_successful"


async def test_words_before_a_kind_make_no_lights_of_their_own(rig):
    chip = rig.wire("pca9685")
    flows, form = await open_listing(rig, chip)
    for typed in (
        "a single RGB strip",
        "2 single RGB LEDs",
        "2 warm white RGBW tapes",
        "3 W RGB LED",
        "RGB LED 3 W",
    ):
        form = await rig.answer(flows, form, {"lamps": typed})
        assert form["errors"] == {"lamps": "lamp_unreadable"}, typed
    chip.entry = (await rig.answer(flows, form, {"lamps": "2 WW/CW, CW+WW"}))["result"]
    await rig.on(chip.lights, color_temp_kelvin=2700, transition=0)
    assert chip.lit() == [0, 2, 5]


async def test_an_action_takes_seconds_as_people_write_them(rig):
    chip = await rig.add("et6935", "digits")
    await rig.call("show_text", chip.light, text="1111")
    durations = {"30 s": 30, "0,250": 0.25, "00:00:05": 5, "500ms": 0.5, "２秒": 2}
    for typed, seconds in durations.items():
        await rig.call("show_text", chip.light, text="1234", duration=typed)
        await rig.wait(seconds - 0.1)
        assert chip.digits() == "1234", typed
        await rig.wait(0.2)
        assert chip.digits() == "1111", typed


async def test_a_form_takes_its_fields_own_units_only(rig):
    chip = await rig.add(layout="none")
    await rig.options(chip, rext_ohm="6.8 kΩ", budget_ma="0,5 A", transition="1 min")
    stored = [
        chip.entry.options[key] for key in ("rext_ohm", "budget_ma", "transition")
    ]
    assert stored == [6800, 500, 60]
    for typed in ("3 K", "1:30", "1,500"):
        form = await rig.options(chip, transition=typed)
        assert form["errors"] == {"transition": "not_a_number"}


async def test_a_segment_order_takes_dot_and_names_an_unknown_word(rig):
    chip = await rig.add("et6935", "digits")
    form = await rig.options(chip, segment_order="b a c d e f g spot")
    assert form["description_placeholders"]["value"] == "spot"
    await rig.options(chip, segment_order="b a c d e f g dot")
    assert chip.entry.options["segment_order"] == [2, 1, 3, 4, 5, 6, 7, 8]


async def test_the_simulated_bus_lists_only_its_own_chips(rig):
    form = await rig.flow({"bus": "simulated"})
    addresses = [value.partition(":")[0] for value in choices(form, "device")]
    assert len(addresses) == len(set(addresses))
    assert form["description_placeholders"]["warning"] == ""
    # Earlier releases listed this choice too.
    form = await rig.flow({"bus": "simulated"}, {"device": "0x3c:is31fl3235"})
    assert form["step_id"] == "unconfirmed_leds"


@pytest.mark.parametrize(("address", "warns"), [(0x70, True), (0x71, False)])
async def test_only_a_display_at_0x70_brings_a_warning(rig, address, warns):
    form = await last_form(rig, "ht16k33", address)
    assert ("0x70" in form["description_placeholders"]["warning"]) == warns
    await rig.answer(rig.hass.config_entries.flow, form, {})
    form = await last_form(rig, "pca9685", 0x40)
    assert ("0x70" in form["description_placeholders"]["warning"]) == warns


@pytest.mark.parametrize(("model", "has_pin"), [("pca9685", False), ("aip33236", True)])
async def test_only_a_chip_with_an_sdb_pin_gets_that_advice(rig, model, has_pin):
    chip = rig.wire(model)
    result = await Owner(rig, chip, {}).walk(*await rig.guide(chip))
    assert ("SDB" in result["description_placeholders"]["advice"]) == has_pin


async def test_twenty_stairs_need_only_the_layout_and_the_last_chips_count(rig):
    chips = [rig.wire("pca9685", address=address) for address in (0x40, 0x41)]
    flows = rig.hass.config_entries.flow
    typed = [{"layout": "single_strip"}, {"wired_outputs": 4}]
    for chip, last in zip(chips, typed, strict=True):
        form = await rig.flow()
        for answers in ({}, {}, last):
            form = await rig.answer(flows, form, filled_in(form) | answers)
        chip.entry = form["result"]
        await rig.on(chip.lights, transition=0)
    assert [(len(chip.lights), len(chip.lit())) for chip in chips] == [(1, 16), (1, 4)]


async def test_too_few_outputs_for_one_pixel_are_refused(rig):
    form = await last_form(rig, "pca9685", 0x40)
    answers = {"layout": "strip", "wired_outputs": 2}
    form = await rig.answer(rig.hass.config_entries.flow, form, answers)
    assert form["errors"] == {"wired_outputs": "too_few_wired"}
