"""Going back, answers that disagree, and what the guide shows before it saves."""

from base64 import b64decode
import re

import pytest

from ..forms import filled_in
from ..owner import SEGMENTS, DisplayOwner, Owner
from ..wirings import KINDS, board, display, in_turn, regular

BACK = {"back": True}
SCRAMBLED = board([(9, 2, 17), (1, 20, 6), (14, 13, 3)])


def said(result, key):
    return result["description_placeholders"][key]


def saved(result):
    return [light.data["outputs"] for light in result["result"].subentries.values()]


async def test_three_rgbw_and_two_cct_tapes(rig):
    leds = in_turn([KINDS["rgbw"]] * 3 + [KINDS["cct"]] * 2)
    owner = Owner(rig, chip := rig.wire("pca9685"), leds)
    result = await owner.walk(*await rig.guide(chip))
    assert (len(owner.steps), saved(result)[2:]) == (
        17,
        [[8, 9, 10, 11], [12, 13], [14, 15]],
    )
    assert said(owner.forms[-1], "summary").splitlines() == [
        "- **3 × RGBW**, on outputs (0-3), (4-7), (8-11)",
        "- **2 × tunable white**, on outputs (12, 13), (14, 15)",
    ]


async def test_progress_and_every_step_back(rig):
    chip = rig.wire("et6038")
    chip.emulator.leds = leds = regular(outputs=range(4, 13))
    owner, (flows, result) = Owner(rig, chip, leds), await rig.guide(chip)
    result = await owner.walk(flows, result, 2)
    result = await rig.answer(flows, result, BACK)
    assert (chip.lit(), said(result, "step")) == ([4], "2")
    result = await rig.answer(flows, result, BACK)
    assert (chip.lit(), filled_in(result)) == ([], {"unused": "1,2,3,13-36"})

    owner.forms.clear()
    assert len(saved(await owner.walk(flows, result))) == 3
    assert [said(form, "step") for form in owner.forms[1:]] == [*"234567"]
    assert said(owner.forms[-1], "steps") == "7"


@pytest.mark.parametrize("model", ["et6038", "et6935"])
async def test_a_stray_submit_is_no_answer(rig, model):
    chip = rig.wire(model)
    if model == "et6935":
        leds = display(8, (1, 3, 2), (1, 3, 2, 4, 5, 6, 7, 8), SEGMENTS)
        owner = DisplayOwner(rig, chip, leds, SEGMENTS)
    else:
        chip.emulator.leds = leds = board(
            [(4, 5, 6), (1, 2, 3), (7, 8, 12), (10, 11, 9)]
        )
        owner = Owner(rig, chip, leds)
    flows, result = await rig.guide(chip)
    while result["type"] == "form":
        if result["step_id"] != "guide_unused":
            # A browser fills in every required field, default or not.
            assert "Required" not in {
                type(k).__name__ for k in result["data_schema"].schema
            }
            again = await rig.answer(flows, result, filled_in(result))
            assert again["errors"] == {"base": "answer_missing"}
            assert said(again, "step") == said(result, "step")
        result = await owner.walk(flows, result, len(owner.steps) + 1)
    assert len(set(owner.steps)) >= 5


async def start_scrambled(rig):
    chip = rig.wire("et6038")
    chip.emulator.leds = SCRAMBLED
    flows, result = await rig.guide(chip)
    return chip, Owner(rig, chip, SCRAMBLED), flows, result


async def walk_to(owner, flows, result, output):
    while result["step_id"] != "guide_output" or owner.chip.lit() != [output]:
        result = await owner.walk(flows, result, len(owner.steps) + 1)
    return result


@pytest.mark.parametrize(("output", "number", "lit"), [(13, 3, [13]), (6, 2, [20, 6])])
async def test_two_outputs_of_one_colour_are_looked_at_again(rig, output, number, lit):
    chip, owner, flows, result = await start_scrambled(rig)
    result = await walk_to(owner, flows, result, output)
    slip = {"answer": {13: "blue", 6: "green"}[output], "number": number}
    result, doubted = await rig.answer(flows, result, slip), []
    while result["type"] == "form":
        if result["errors"]:
            assert result["errors"] == {"base": "same_colour_twice"}
            doubted += chip.lit()
        result = await owner.walk(flows, result | {"errors": {}}, len(owner.steps) + 1)
    assert (doubted, saved(result)) == (lit, [[9, 2, 17], [1, 20, 6], [14, 13, 3]])


async def test_a_user_who_insists_is_warned_in_the_summary(rig):
    chip = rig.wire("et6038")
    chip.emulator.leds = leds = {1: (3, "white"), 2: (3, "white"), 3: (3, "white")}
    flows, result = await rig.guide(chip)
    result = await Owner(rig, chip, leds).walk(flows, result, 1)
    doubts = 0
    while result["step_id"] != "guide_chase":
        doubts += bool(result["errors"])
        answer = {"answer": "white"} | ({"number": 3} if len(chip.lit()) == 1 else {})
        result = await rig.answer(flows, result, answer)
    assert doubts == 2
    assert "3:** no kind of light has the colours white + white" in said(
        result, "summary"
    )
    assert "Unused outputs: 4-36" in said(result, "summary")
    assert "you skipped light 2" in said(result, "summary")
    assert len(saved(await rig.answer(flows, result, {"answer": "lights"}))) == 3


@pytest.mark.parametrize(
    "colours", [("red", "blue", "red", "blue", "green"), ("red", "green", "blue")]
)
async def test_a_group_and_its_output_must_agree(rig, colours):
    owner = Owner(rig, chip := rig.wire("aip33236"), regular())
    flows, result = await rig.guide(chip)
    result = await rig.answer(flows, result, *({"answer": c} for c in colours))
    assert (result["errors"], len(chip.lit())) == ({"base": "two_colours"}, 1)
    result = await owner.walk(flows, result | {"errors": {}})
    assert saved(result) == [[o, o + 1, o + 2] for o in range(1, 37, 3)]


async def test_back_from_the_confirmation_lights_the_last_question(rig):
    chip = await rig.add("aip33236", "single")
    owner, (flows, result) = Owner(rig, chip, regular()), await rig.guide(chip)
    result = await owner.walk(flows, result, 6)
    assert (result["step_id"], chip.lit()) == ("guide_replace", [])
    result = await rig.answer(flows, result, BACK)
    assert (result["step_id"], chip.lit()) == ("guide_chase", [1, 2, 3])
    await rig.answer(flows, result, {"answer": "strip"}, {})
    assert len(chip.lights) == 1


@pytest.mark.parametrize(("layout", "lit"), [("guided", 8), ("matrix", 8), ("none", 8)])
async def test_a_simulated_display_has_a_picture(rig, layout, lit):
    if layout == "guided":
        answers = {"bus": "simulated"}, {"device": "0x42:et6935"}, {"layout": layout}
        flows, result = rig.hass.config_entries.flow, await rig.flow(*answers)
    else:
        flows, result = await rig.guide(await rig.simulate("et6935", layout))

    def glowing(result):
        picture = b64decode(re.search(r"base64,(.*)\)", said(result, "picture"))[1])
        bright = re.findall(rb'fill-opacity="1(?:\.0+)?" opacity="1"', picture)
        return len(bright), b"<animate" in picture

    assert glowing(result) == (lit, False)
    face = {"answer": "column" if layout == "matrix" else "digit", "number": 4}
    result = await rig.answer(flows, result, face, {"number": 1})
    assert glowing(result) == (lit, True)
    result = await rig.answer(flows, result, {"answer": "right"})
    assert glowing(result) == (4, False)
    assert said(result, "summary").splitlines() == [
        "- Digits or columns, from the left: pins 1, 2, 3, 4",
        "- Segments or rows, from the top: pins ?, ?, ?, ?, ?, ?, ?, ?",
    ]
    flows.async_abort(result["flow_id"])


async def test_a_simulated_display_has_as_many_digits_as_its_form_said(rig):
    form = {"layout": "guided", "grids": 6}
    result = await rig.flow({"bus": "simulated"}, {"device": "0x42:et6935"}, form)
    picture = b64decode(re.search(r"base64,(.*)\)", said(result, "picture"))[1])
    assert len(set(re.findall(rb'<path d="(.*?)"', picture))) == 6 * 8
    rig.hass.config_entries.flow.async_abort(result["flow_id"])
