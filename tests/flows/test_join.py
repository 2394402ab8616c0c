"""Making and editing a join."""

from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..forms import filled_in
from ..joins.builds import FULL, delete, disable, sign, stairs, steps
from ..rig import choices


async def test_without_lights_there_is_nothing_to_join(rig):
    assert "join" not in (await rig.flow())["data_schema"].schema
    await rig.add(layout="none")
    assert "join" not in choices(await rig.flow(), "bus")
    assert (await rig.flow({"join": True}))["reason"] == "nothing_to_join"
    assert (await rig.flow({"bus": "join"}))["reason"] == "nothing_to_join"


async def test_bad_choices_name_their_cause(rig):
    joined, *_ = await stairs(rig)
    chip = await rig.add(layout="none")
    rgb = await rig.add_light(chip, "Colour", kind="rgb", outputs="1-3")
    cct = await rig.add_light(chip, "Whites", kind="cct", outputs="4,5")
    pair = await rig.add_light(chip, "Pair", outputs="6,7")
    digits = await rig.add("et6935", "digits")
    bell = await rig.add_light(digits, "Bell", grid=9)
    matrix = await rig.add("ht16k33", "matrix", address=0x71, board="adafruit_8x8")
    asleep = await rig.add("aip33236", "strip")
    disabled = asleep.light
    await disable(rig, asleep)
    cases = [
        ({"members": []}, "join_empty", None),
        ({"members": [rgb], "name": " "}, "name_empty", None),
        ({"members": [rgb], "name": "x" * 10_000}, "input_too_long", None),
        ({"members": [rgb] * 1001}, "too_many_pixels", None),
        ({"members": [rgb, cct]}, "join_mixed", "Whites"),
        (
            {"members": [rgb, digits.light], "kind": "rgb"},
            "join_light_and_display",
            "ET6935 0x42",
        ),
        ({"members": [digits.light, matrix.light]}, "displays_differ", "HT16K33 0x71"),
        ({"members": [rgb, rgb.upper()]}, "member_twice", "Colour"),
        ({"members": ["light.top"]}, "member_taken", "Top"),
        ({"members": [joined.light]}, "member_unknown", "Stairs"),
        ({"members": bell}, "member_unknown", "Bell"),
        ({"members": [disabled]}, "member_disabled", "AiP33236 0x3C OUT1-36"),
        ({"members": [rgb, pair], "kind": "rgb"}, "pixel_incomplete", "Pair"),
        ({"members": [cct], "kind": "rgb"}, "member_of_other_kind", "Whites"),
        ({"members": [rgb], "reversed": [cct]}, "reversed_no_member", "Whites"),
        ({"members": [digits.light], "kind": "rgb"}, "display_has_no_kind", None),
        (
            {"members": [matrix.light], "reversed": [matrix.light]},
            "display_reversed",
            "HT16K33 0x71",
        ),
    ]
    flows, form = rig.hass.config_entries.flow, await rig.flow({"bus": "join"})
    labels = choices(form, "members")
    assert (labels[pair], "light.top" in labels) == ("Pair (2 × single colour)", False)
    for answers, error, value in cases:
        form = await rig.answer(flows, form, {"name": "New"} | answers)
        assert list(form["errors"].values()) == [error], answers
        assert form["description_placeholders"].get("value") == value
    made = await rig.answer(
        flows, form, {"name": "New", "members": [cct, pair], "kind": "cct"}
    )
    assert made["title"] == "New"


async def test_a_join_has_a_largest_size(rig):
    buses = [rig.kernel.plug(number) for number in range(2, 9)]
    strips = [
        await rig.add("et6038", "single_strip", bus=bus, address=address)
        for bus in buses
        for address in range(0x38, 0x3C)
    ]
    displays = [
        await rig.add("et6935", "digits", bus=bus, grids=16) for bus in buses[:4]
    ]
    for chips, error, count in (
        (strips, "too_many_pixels", 1008),
        (displays, "display_too_wide", 64),
    ):
        members = [chip.light for chip in chips]
        form = await rig.flow({"bus": "join"}, {"name": "Big", "members": members})
        assert form["errors"] == {"base": error}
        assert form["description_placeholders"]["count"] == str(count)


async def test_editing_keeps_the_entity_and_frees_those_left_out(rig):
    join, low, high = await stairs(rig, reversed=["light.top"])
    bottom = er.async_entries_for_config_entry(
        er.async_get(rig.hass), low.entry.entry_id
    )
    [bottom] = [e.entity_id for e in bottom if e.domain == "light"]
    await rig.call("show_level", join.light, level=10)
    edit = {"name": "Steps", "members": ["light.top", bottom]}
    assert (await rig.reconfigure(join, edit))["reason"] == "reconfigure_successful"
    assert (join.light, join.entry.title) == ("light.stairs", "Steps")
    assert steps(low, high) == [0] * 16 + [FULL, FULL, 0, 0]
    await rig.reconfigure(join, {"members": ["light.top"], "kind": "rgbw"})
    await rig.on(join.light, rgbw_color=[0, 0, 255, 0], effect="off")
    assert (rig.state(bottom), high.lit()) == ("off", [2])
    await rig.reconfigure(join, {"name": "Tape"})
    assert rig.attributes(join.light)["rgbw_color"] == (0, 0, 255, 0)


async def test_an_edit_saves_nothing_that_the_user_did_not_see(rig):
    join, _, _ = await stairs(rig)
    display = await rig.add("et6935", "digits")
    flows = rig.hass.config_entries.flow
    form = await rig.reconfigure(join, {"members": [display.light]})
    assert form["errors"] == {"members": "join_changes_sort"}
    await rig.reconfigure(join, {"members": ["light.top"]})
    form = await rig.answer(flows, form, {"name": "Old"})
    assert (form["errors"], join.entry.title) == (
        {"base": "changed_meanwhile"},
        "Stairs",
    )
    await delete(rig, join)
    if flows.async_progress():
        assert (await rig.answer(flows, form, {}))["reason"] == "entry_gone"


async def test_the_options_are_the_first_members_until_they_are_changed(rig):
    join, left, right = await sign(rig)
    await rig.call("show_text", join.light, text="0123456789")
    form = await rig.options(join, scroll_speed=99)
    assert form["errors"] == {"scroll_speed": "out_of_range"}
    await rig.options(join, scroll_speed=1)
    await rig.call("show_text", join.light, text="A123456789")
    await rig.wait(2.5)
    assert left.digits() + right.digits() == "23456789"
    await rig.off(join.light)
    assert left.lit() == []


async def test_a_join_has_the_name_that_it_was_last_given(rig):
    join, _, _ = await stairs(rig)
    await rig.reconfigure(join, {"name": "Steps"})
    assert rig.attributes(join.light)["friendly_name"] == "Steps"
    device = er.async_get(rig.hass).async_get(join.light).device_id
    dr.async_get(rig.hass).async_update_device(device, name_by_user="Cellar")
    await rig.hass.async_block_till_done()
    assert join.entry.title == "Cellar"
    await rig.reconfigure(join, {"name": "Attic"})
    assert rig.attributes(join.light)["friendly_name"] == "Attic"


async def test_an_edit_keeps_a_member_whose_entity_was_deleted(rig):
    join, low, high = await stairs(rig)
    er.async_get(rig.hass).async_remove("light.top")
    await rig.reconfigure(join, {"name": "Steps"})
    await rig.on(join.light)
    assert steps(low, high) == [FULL] * 20


async def test_an_edit_keeps_the_devices_name_unless_another_is_typed(rig):
    join, _, _ = await stairs(rig)
    devices = dr.async_get(rig.hass)
    device = er.async_get(rig.hass).async_get(join.light).device_id
    devices.async_update_device(device, name_by_user="Cellar")
    await rig.hass.async_block_till_done()
    untouched = filled_in(await rig.reconfigure(join))
    assert untouched["name"] == "Cellar"
    await rig.reconfigure(join, untouched | {"members": ["light.top"]})
    assert devices.async_get(device).name_by_user == "Cellar"
    await rig.reconfigure(join, {"name": "Attic"})
    assert (devices.async_get(device).name_by_user, join.entry.title) == (None, "Attic")
