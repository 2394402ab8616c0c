"""Dialogs whose entry changes, or is deleted, while they are open."""

import asyncio

from ..forms import filled_in


async def test_options_do_not_undo_a_change_that_they_never_showed(rig):
    chip, flows = await rig.add_lit("et6935"), rig.hass.config_entries.options
    form = await rig.options(chip)
    await rig.options(chip, max_current_ma=15, digit_order="4321")
    edited = filled_in(form) | {"gamma": 1.5}
    edited["wiring"]["decimal_points"] = False

    form = await rig.answer(flows, form, edited)
    assert form["errors"] == {"base": "changed_meanwhile"}
    assert chip.entry.options["gamma"] == 2.2
    await rig.answer(flows, form, filled_in(form))
    options = chip.entry.options
    assert (options["gamma"], options["decimal_points"]) == (1.5, False)
    assert (chip.digits(), max(chip.emulator.drive())[0]) == ("4321", 15)


async def test_a_reload_or_a_new_light_is_no_change(rig):
    chip = await rig.add(layout="none")
    form = await rig.options(chip)
    await rig.add_light(chip, outputs="1")
    await rig.reload(chip)
    result = await rig.answer(rig.hass.config_entries.options, form, {"gamma": 1})
    assert result["type"] == "create_entry"


async def test_a_lights_form_does_not_undo_another(rig):
    chip, flows = await rig.add(layout="none"), rig.hass.config_entries.subentries
    light = await rig.add_light(chip, outputs="1")
    form = await rig.subentry(chip, light)
    await rig.subentry(chip, light, outputs="2")
    form = await rig.answer(flows, form, filled_in(form) | {"name": "Porch"})
    assert form["errors"] == {"base": "changed_meanwhile"}
    await rig.answer(flows, form, filled_in(form))
    await rig.on(light)
    assert (chip.lit(), rig.attributes(light)["friendly_name"]) == ([2], "Porch")


async def test_reconfigure_does_not_move_a_chip_back(rig):
    chip = await rig.add(layout="none")
    rig.wire("et6038", address=0x39)
    form = await rig.reconfigure(chip)
    await rig.reconfigure(chip, {"address": "0x39"})
    form = await rig.answer(rig.hass.config_entries.flow, form, filled_in(form))
    assert form["errors"] == {"base": "changed_meanwhile"}
    assert (chip.entry.data["address"], filled_in(form)["address"]) == (0x39, "0x39")


async def test_two_chips_cannot_move_to_one_address_at_once(rig, node):
    chips = [await rig.add(layout="none", address=a) for a in (0x3A, 0x3B)]
    rig.wire("et6038", address=0x39)
    node.round_trip = 0.05
    forms = [await rig.reconfigure(chip) for chip in chips]
    flows = rig.hass.config_entries.flow
    await asyncio.gather(
        *(flows.async_configure(form["flow_id"], {"address": "0x39"}) for form in forms)
    )
    await rig.wait(5)
    assert [chip.entry.data["address"] for chip in chips].count(0x39) == 1


async def test_a_dialog_ends_politely_after_a_deletion(rig):
    chip, entries = await rig.add(layout="none"), rig.hass.config_entries
    light = await rig.add_light(chip, outputs="1")
    form = await rig.subentry(chip, light)
    await rig.remove_light(chip, light)
    assert (await rig.answer(entries.subentries, form, {}))["reason"] == "entry_gone"

    dialogs = [
        (entries.options, await rig.options(chip), {}),
        (entries.flow, await rig.reconfigure(chip), {}),
        (entries.subentries, await rig.subentry(chip), {"name": "A", "outputs": "1"}),
    ]
    await entries.async_remove(chip.entry.entry_id)
    for dialog in dialogs:
        assert (await rig.answer(*dialog))["reason"] == "entry_gone"


async def test_reconfigure_ends_if_the_entry_goes_while_the_bus_is_asked(rig, node):
    chip, entries = await rig.add(layout="none"), rig.hass.config_entries
    rig.wire("et6038", address=0x39)
    form, node.round_trip = await rig.reconfigure(chip), 0.2
    result, _ = await asyncio.gather(
        entries.flow.async_configure(form["flow_id"], {"address": "0x39"}),
        entries.async_remove(chip.entry.entry_id),
    )
    assert result["reason"] == "entry_gone"
