"""What a user sees of a join: its form, its page, its members' pages and repairs."""

from copy import deepcopy
from unittest.mock import patch

import pytest
from pytest import approx

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.translation import async_get_translations
from homeassistant.setup import async_setup_component

from ..forms import filled_in, unfolded
from .builds import FIRST, FULL, delete, disable, sign, stairs, steps

BOTTOM = "PCA9685 0x40 OUT0-15"


def device_of(rig, entity_id):
    device_id = er.async_get(rig.hass).async_get(entity_id).device_id
    return dr.async_get(rig.hass).async_get(device_id)


async def change(rig, action, entity_id, **data):
    await rig.call(action, entity_id, **data)
    await rig.hass.async_block_till_done()
    await rig.wait(0.1)


async def test_two_new_strips_are_joined_by_the_form_as_it_opens(rig):
    low = await rig.add("pca9685", "single_strip")
    high = await rig.add("pca9685", "none", address=FIRST + 1)
    await rig.add_light(high, "Top", outputs="0-3")
    await rig.add_light(high, "Porch", outputs="4")
    form = await rig.flow({"bus": "join"})
    assert (
        form["data_schema"]
        .schema["members"]
        .serialize()["selector"]["select"]["reorder"]
    )
    await rig.answer(rig.hass.config_entries.flow, form, filled_in(form))
    await rig.wait(0)
    await rig.call("show_level", "light.joined_leds", level=90)
    assert steps(low, high) == [FULL] * 18 + [0, 0]


async def test_order_and_direction_are_changed_on_the_joins_page(rig):
    join, low, high = await stairs(rig)
    await rig.call("show_level", join.light, level=10)
    first, first_way, second, second_way = sorted(join.entities("select"))
    assert (rig.state(first), rig.state(second)) == (BOTTOM, "Top")
    await change(rig, "select.select_option", second_way, option="backwards")
    await change(rig, "select.select_option", first, option="Top")
    assert (rig.state(first), rig.state(second)) == ("Top", BOTTOM)
    assert (rig.state(first_way), rig.state(second_way)) == ("backwards", "forwards")
    assert (low.lit(), high.lit()) == ([], [2, 3])
    await change(rig, "select.select_option", first_way, option="forwards")
    assert high.lit() == [0, 1]

    await rig.reconfigure(join, {"members": ["light.top"]})
    assert sorted(join.entities("select")) == [first, first_way]


async def test_displays_of_one_name_can_be_swapped(rig):
    join, left, right = await sign(rig)
    for board in (left, right):
        rig.hass.config_entries.async_update_entry(board.entry, title="Board")
    await rig.call("show_text", join.light, text="12345678")
    await rig.hass.async_block_till_done()
    other = rig.state("select.sign_member_2")
    await change(rig, "select.select_option", "select.sign_member_1", option=other)
    assert (right.digits(), left.digits()) == ("1234", "5678")
    assert not [entity for entity in join.entities() if "direction" in entity]


@pytest.mark.parametrize("end", [delete, disable])
@pytest.mark.parametrize("model", ["pca9685", "ht16k33"])
async def test_a_members_page_and_its_joins_page_link_to_each_other(rig, model, end):
    chip = await rig.add_lit(model)
    light = chip.light
    before = device_of(rig, light).via_device_id
    join = await rig.join(light)
    await rig.reload(chip)
    assert device_of(rig, light).via_device_id == device_of(rig, join.light).id
    await end(rig, join)
    assert device_of(rig, light).via_device_id == before


@pytest.mark.parametrize(("name", "outputs"), [("Top", "0-4"), ("New", "1-4")])
async def test_a_replacement_takes_the_old_place_and_direction(rig, name, outputs):
    join, low, high = await stairs(rig)
    await rig.add_light(high, "Porch", outputs="9")
    members = filled_in(await rig.reconfigure(join))["members"][::-1]
    await rig.reconfigure(join, {"members": members, "reversed": ["light.top"]})
    await rig.remove_light(high, "light.top")
    await rig.add_light(high, name, outputs=outputs)
    form = await rig.repair("join_lacks")
    await rig.repair("join_lacks", filled_in(form))
    await rig.call("show_level", join.light, level=4)
    assert (low.lit(), high.lit(), rig.issues()) == ([], [4], [])


async def test_a_repair_names_what_uses_a_member(rig):
    low = await rig.add("pca9685", "single_strip")
    action = {"action": "light.turn_on", "target": {"entity_id": low.light}}
    trigger = {"trigger": "event", "event_type": "dusk"}
    config = {
        "automation": {"alias": "*Dusk*", "triggers": trigger, "actions": action},
        "scene": {"name": "Night", "entities": {low.light: "on"}},
    }
    assert await async_setup_component(rig.hass, "scene", config)
    join = await rig.join(low.light)
    assert await async_setup_component(rig.hass, "automation", deepcopy(config))
    await rig.hass.async_block_till_done()
    listed = rig.issue("join_references").translation_placeholders["references"]
    assert listed == f"- **\\*Dusk\\*** uses {BOTTOM}\n- **Night** uses {BOTTOM}"

    action["target"]["entity_id"] = join.light
    del config["scene"]
    with patch("homeassistant.config.load_yaml_config_file", return_value=config):
        await rig.call("automation.reload")
        await rig.call("scene.reload")
    await rig.hass.async_block_till_done()
    assert rig.issues() == []


async def test_the_form_for_displays_says_what_differs(rig):
    seven = await rig.add("ht16k33", "digits", address=0x71, board="adafruit_7segment")
    fourteen = await rig.add(
        "ht16k33", "digits", address=0x72, board="adafruit_14segment"
    )
    form = await rig.flow({"bus": "join"})
    assert unfolded(form) == ["name", "members"]
    await rig.add(layout="strip")
    form = await rig.flow({"bus": "join"}, {"members": [seven.light, fourteen.light]})
    shapes = [form["description_placeholders"][key] for key in ("first_shape", "shape")]
    assert form["errors"] == {"base": "displays_differ"}
    assert shapes == ["7-segment digit", "14-segment digit"]
    assert unfolded(form) == ["name", "members"]


@pytest.mark.parametrize("is_on", [True, False])
async def test_a_display_comes_back_as_it_was(rig, is_on):
    chip = await rig.add_lit("ht16k33")
    if not is_on:
        await rig.off(chip.light)
    before = chip.ma()
    join = await rig.join(chip.light, kind="own", reversed=[])
    await rig.on(join.light, brightness=255)
    await delete(rig, join)
    assert chip.ma() == before


async def test_the_form_of_a_joined_display_leads_to_the_joins(rig):
    followed = {"followed_entity": "sensor.outside"}
    chip = await rig.add("ht16k33", "digits", options=followed)
    join = await rig.join(chip.light, "Sign")
    form = await rig.options(chip)
    assert not {"followed_entity", "scroll_speed", "transition"} & {*unfolded(form)}
    texts = await async_get_translations(rig.hass, "en", "options", ["i2c_led"])
    text = texts[f"component.i2c_led.options.step.{form['step_id']}.description"]
    page = "/config/integrations/integration/i2c_led"
    link = f"[Sign]({page}#config_entry={join.entry.entry_id})"
    assert link in text.format(**form["description_placeholders"])

    await rig.options(chip, **filled_in(form) | {"half_turn": True, "scroll_speed": 2})
    kept = followed | {"half_turn": True, "scroll_speed": 2}
    assert kept.items() <= chip.entry.options.items()


async def tape(rig, kind, size, **tuning):
    """Return a join of a whole pixel, and of a pixel that lies on two chips."""
    left = await rig.add("pca9685", "none")
    right = await rig.add("pca9685", "none", address=FIRST + 1)
    own = {key: tuning.pop(key) for key in [*tuning] if key.endswith("kelvin")}
    members = [
        await rig.add_light(left, "Whole", kind=kind, outputs=f"0-{size - 1}"),
        await rig.add_light(left, "Last", outputs="15", advanced=tuning),
        await rig.add_light(right, "Rest", outputs=f"0-{size - 2}", advanced=tuning),
    ]
    await rig.subentry(left, members[0], advanced=tuning | own)
    return await rig.join(members, "Tape", kind=kind), left, right


@pytest.mark.parametrize(
    ("kind", "size", "tuning"),
    [
        ("rgb", 3, {"max_output": 100}),
        ("rgbw", 4, {"white_kelvin": 3000}),
        ("cct", 2, {"warm_kelvin": 3000, "cold_kelvin": 5000}),
    ],
)
async def test_a_pixel_on_two_chips_looks_like_its_neighbour(rig, kind, size, tuning):
    join, left, right = await tape(rig, kind, size, **tuning)
    await rig.on(join.light, color_temp_kelvin=3500)
    shared = left.ma(15) + right.ma(*range(size - 1))
    assert shared == approx(left.ma(*range(size)), abs=0.01)
    assert sum(shared) == approx(FULL, abs=0.02)


async def test_a_swap_may_not_split_a_pixel(rig):
    join, _, _ = await tape(rig, "rgb", 3)
    with pytest.raises(ServiceValidationError, match="menu of Tape"):
        await rig.call("select.select_option", "select.tape_member_1", option="Last")
    assert [rig.state(e) for e in sorted(join.entities("select"))] == [
        "Whole",
        "Last",
        "Rest",
    ]


async def test_a_missing_member_does_not_change_a_shared_pixel(rig):
    join, left, right = await tape(rig, "rgb", 3, gamma=1, max_output=100)
    await rig.on(join.light, color_name="white", brightness=100)
    before = left.ma(15)
    await delete(rig, right)
    assert left.ma(15) == before == approx([FULL / 3 * 99 / 254], abs=0.01)


async def test_a_missing_member_does_not_widen_the_range_of_whites(rig):
    chip = await rig.add("pca9685", "none")
    members = []
    for name, outputs in (("A", "0-3"), ("B", "4-7")):
        members.append(await rig.add_light(chip, name, kind="cct", outputs=outputs))
        whites = {"warm_kelvin": 3000, "cold_kelvin": 5000}
        await rig.subentry(chip, members[-1], advanced=whites)
    join = await rig.join(members)
    await rig.remove_light(chip, members[1])
    attributes = rig.attributes(join.light)
    assert [attributes[f"{end}_color_temp_kelvin"] for end in ("min", "max")] == [
        3000,
        5000,
    ]
