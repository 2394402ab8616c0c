"""The wiring guide, answered truthfully from what the LEDs show."""

from base64 import b64decode
from itertools import permutations
import random
import re

import pytest

from ..datasheets import DATASHEETS, SEVEN_SEGMENTS
from ..fakes.clock import workers
from ..forms import filled_in
from ..owner import SEGMENTS, DisplayOwner, Owner
from ..wirings import RGB, board, display, regular


async def guided(rig, model, leds, wish="lights", owner=Owner, **form):
    chip = rig.wire(model)
    if owner is Owner:
        chip.emulator.leds = leds
    owner = owner(rig, chip, leds, wish)
    result = await owner.walk(*await rig.guide(chip, **form))
    chip.entry = result["result"]
    return chip, owner


async def check_that_red_is_red(rig, chip, owner):
    places = sorted({place for place, _ in owner.leds.values()})
    for light, place in zip(chip.lights, places, strict=True):
        if (
            owner.whole_led(place) < {(place, colour) for colour in RGB}
            or len(owner.whole_led(place)) == 1
        ):
            await rig.on(light, transition=0)
            assert owner.seen() == owner.whole_led(place)
        else:
            for index, colour in enumerate(RGB):
                await rig.on(
                    light,
                    rgb_color=[255 * (c == index) for c in range(3)],
                    transition=0,
                )
                assert owner.seen() == {(place, colour)}
        await rig.off(light, transition=0)


@pytest.mark.parametrize("order", permutations(RGB))
@pytest.mark.parametrize("is_banked", [False, True])
async def test_a_regular_board_takes_six_answers(rig, order, is_banked):
    banks = board(([p, p + 12, p + 24] for p in range(1, 13)), order)
    chip, owner = await guided(rig, "et6038", banks if is_banked else regular(order))
    assert owner.steps == ["colour", "colour", "group", "group", "group", "chase"]
    await check_that_red_is_red(rig, chip, owner)


@pytest.mark.parametrize(
    ("model", "leds", "kinds", "most"),
    [
        ("aip33236", regular(("green", "red", "blue", "white")), ["rgbw"] * 9, 11),
        ("et6037y", regular(("warm", "white"), range(18)), ["cct"] * 9, 5),
        ("pca9685", regular(("white",), range(16)), ["single"] * 16, 4),
        ("aip33236", regular(("red",)), ["single"] * 36, 6),
        (
            "et6034a",
            board([(0, 1, 2), (3, 4, 5), (10, 11, 12), (13, 14, 15)]),
            ["rgb"] * 4,
            10,
        ),
        ("et6038", regular(outputs=range(7, 25)), ["rgb"] * 6, 7),
        ("et6038", regular() | {13: (5, "green"), 14: (5, "red")}, ["rgb"] * 12, 26),
    ],
    ids=["RGBW", "CCT", "white", "red", "own groups", "half used", "one pixel swapped"],
)
async def test_other_boards_take_few_answers(rig, model, leds, kinds, most):
    chip, owner = await guided(rig, model, leds)
    assert [light.data["kind"] for light in chip.entry.subentries.values()] == kinds
    assert len(owner.steps) <= most
    if kinds[0] != "cct":
        await check_that_red_is_red(rig, chip, owner)


@pytest.mark.parametrize("seed", range(16))
async def test_for_any_wiring_red_is_red(rig, seed):
    dice = random.Random(seed)
    model = ("et6038", "aip33236", "et6034a", "pca9685")[seed % 4]
    outputs = list(DATASHEETS[model].outputs)
    for _ in range(dice.choice((1, 2, 100))):
        a, b = dice.sample(range(len(outputs)), 2)
        outputs[a], outputs[b] = outputs[b], outputs[a]
    pixels = []
    while len(outputs) > 4:
        size = dice.choice((3, 3, 3, 3, 3, 1, 4)) if seed % 3 else 3
        pixel, outputs = outputs[:size], outputs[size:]
        pixels += [pixel] if dice.random() < 0.85 else []
    chip, owner = await guided(rig, model, board(pixels, (*RGB, "white")))
    await check_that_red_is_red(rig, chip, owner)


async def test_a_strip_on_a_node_runs_along_the_board(rig, node):
    leds = board([(4, 5, 6), (3, 2, 1), (7, 8, 9)])
    chip, _ = await guided(rig, "et6038", leds, "strip")
    await rig.call(
        "set_pixels", chip.light, colours=["red", "red", "blue"], transition=0
    )
    assert chip.lit() == [3, 4, 9]


@pytest.mark.parametrize("answers", [0, 3])
async def test_closing_the_dialog_leaves_a_new_chip_dark(rig, answers):
    chip = rig.wire("aip33236")
    pictures = chip.watch()
    flows, result = await rig.guide(chip, max_current_ma=8)
    result = await Owner(rig, chip, regular()).walk(flows, result, answers)
    assert 0 < max(map(max, pictures)) < 8 / 3
    flows.async_abort(result["flow_id"])
    await rig.hass.async_block_till_done()
    assert (chip.lit(), workers(), rig.hass.config_entries.async_entries()) == (
        [],
        [],
        [],
    )


@pytest.mark.parametrize("ending", ["closed", "closed in an outage", "forgotten"])
async def test_leaving_the_guide_restores_an_entrys_picture(rig, ending):
    chip = await rig.add_lit("et6038")
    before = chip.ma(), chip.entry.as_dict()
    flows, result = await rig.guide(chip)
    result = await Owner(rig, chip, regular()).walk(flows, result, 3)
    assert len(chip.lit()) == 12
    if ending == "closed in an outage":
        rig.bus.drop_out(chip.address, 3)
    if ending != "forgotten":
        flows.async_abort(result["flow_id"])
    await rig.wait(601 if ending == "forgotten" else 5)
    assert (chip.ma(), chip.entry.as_dict()) == before


async def test_the_guide_lets_go_of_a_chip_that_is_set_up_meanwhile(rig):
    flows, result = await rig.guide(rig.wire("aip33236"))
    chip = await rig.add_lit("aip33236")
    before = chip.ma()
    result = await rig.answer(flows, result, {"answer": "red"})
    assert result["errors"] == {"base": "address_configured"}
    flows.async_abort(result["flow_id"])
    await rig.wait(1)
    assert chip.ma() == before


async def test_a_chip_that_falls_silent_costs_no_answer(rig):
    chip = rig.wire("aip33236")
    owner = Owner(rig, chip, regular())
    flows, result = await rig.guide(chip)
    rig.bus.drop_out(chip.address, 2.5)
    result = await rig.answer(flows, result, {"answer": "red"})
    assert result["errors"] == {"base": "no_answer"}
    await rig.wait(1)
    result = await owner.walk(
        flows, await rig.answer(flows, result, {"answer": "nothing"})
    )
    assert (len(result["result"].subentries), len(owner.steps)) == (12, 5)


async def test_the_guide_needs_a_chip_that_answers(rig):
    chip = await rig.add_lit("et6038")
    chip.emulator.is_plugged_in = False
    await rig.reload(chip)
    assert (await rig.guide(chip))[1]["reason"] == "cannot_light"


@pytest.mark.parametrize("model", ["et6038", "et6034a", "et6935"])
async def test_a_board_that_stays_dark_saves_nothing(rig, model):
    chip = rig.wire(model)
    chip.emulator.leds = {}
    owner = (DisplayOwner if model == "et6935" else Owner)(rig, chip, {0: (1, "a")})
    owner.seen = set
    assert (await owner.walk(*await rig.guide(chip)))["reason"] == "nothing_seen"


async def test_open_outputs_are_only_a_suggestion(rig):
    chip = rig.wire("et6038")
    chip.emulator.faults = {1: "open"}
    flows, result = await rig.guide(chip)
    result = await rig.answer(flows, result, {"unused": "40"})
    assert result["errors"] == {"unused": "out_of_range"}
    chip.emulator.faults = {}
    await rig.answer(flows, result, {})
    assert chip.lit() == [1]
    await rig.stop()
    assert chip.lit() == []


async def test_an_entrys_lights_keep_their_ids(rig):
    chip = await rig.add(layout="rgb")
    lights, owner = chip.lights, Owner(rig, chip, regular(("green", "blue", "red")))
    result = await owner.walk(*await rig.guide(chip))
    assert (result["reason"], len(owner.steps), chip.lights) == ("rewired", 6, lights)
    await check_that_red_is_red(rig, chip, owner)


async def test_lights_that_would_go_are_named_first(rig):
    chip = await rig.add(layout="none")
    kept = await rig.add_light(chip, "Desk", kind="rgb", outputs="1,2,30")
    await rig.add_light(chip, "*Old*", outputs="36")
    chip.emulator.leds = leds = regular(outputs=range(1, 7))
    flows, result = await rig.guide(chip)
    owner = Owner(rig, chip, leds)
    result = await owner.walk(flows, result, 7)
    assert result["description_placeholders"]["lights"].splitlines() == [
        "- Desk: will use other outputs",
        r"- \*Old\*: will be deleted",
    ]
    await owner.walk(flows, result)
    assert chip.lights == [kept, "light.et6038_0x3a_out4_6"]
    await check_that_red_is_red(rig, chip, owner)


async def test_lights_of_one_name_each_have_their_line(rig):
    chip = await rig.add(layout="none")
    await rig.add_light(chip, "Desk", outputs="36")
    await rig.add_light(chip, "Desk", kind="rgb", outputs="1,2,30")
    chip.emulator.leds = leds = regular(outputs=range(1, 7))
    flows, result = await rig.guide(chip)
    result = await Owner(rig, chip, leds).walk(flows, result, 7)
    assert result["description_placeholders"]["lights"].splitlines() == [
        "- Desk: will be deleted",
        "- Desk: will use other outputs",
    ]
    flows.async_abort(result["flow_id"])


@pytest.mark.parametrize(("address", "fills"), [(0x39, [1, 6]), (0x3A, [0, 12])])
async def test_the_dialog_draws_a_simulated_board(rig, address, fills):
    answers = {"bus": "simulated"}, {"device": f"{address:#x}:et6038"}
    result = await rig.flow(*answers, {"layout": "guided"})
    if result["step_id"] == "guide_unused":
        result = await rig.answer(rig.hass.config_entries.flow, result, {})
    code = re.search(r"base64,(.*)\)", result["description_placeholders"]["picture"])[1]
    circles = re.findall(r'<circle [^>]*fill="(#\w+)"', b64decode(code).decode())
    assert [circles.index("#ff0000"), len(circles)] == fills
    rig.hass.config_entries.flow.async_abort(result["flow_id"])


def reading(owner, width):
    seen = owner.seen()
    cells = [
        sum(1 << bit for bit, name in enumerate(SEGMENTS[:7]) if (place, name) in seen)
        for place in range(1, width + 1)
    ]
    return "".join(SEVEN_SEGMENTS[cell] for cell in cells)


@pytest.mark.parametrize(
    ("model", "leds", "most"),
    [
        ("et6935", display(8, range(1, 7), range(1, 9), SEGMENTS), 5),
        ("et6935", display(8, range(6, 0, -1), range(8, 0, -1), SEGMENTS), 5),
        ("et6935", display(8, (3, 2, 1, 6, 5, 4), (2, 7, 1, 4, 8, 3, 5), SEGMENTS), 15),
        (
            "et6935",
            display(8, (1, 3, 2, 4, 5, 6), range(1, 9), SEGMENTS, common_anode=True),
            10,
        ),
        ("et6935", display(8, (1, 2, 4, 5, 7, 8), range(1, 9), SEGMENTS), 12),
        ("ht16k33", display(16, (2, 3, 5, 6, 7, 8), range(9, 17), SEGMENTS), 21),
    ],
)
@pytest.mark.parametrize("is_new", [True, False])
async def test_a_displays_order_is_found(rig, model, leds, most, is_new):
    if is_new:
        chip, owner = await guided(rig, model, leds, SEGMENTS, DisplayOwner)
    else:
        chip = await rig.add(model, "none")
        owner = DisplayOwner(rig, chip, leds, SEGMENTS)
        await owner.walk(*await rig.guide(chip))
    assert len(owner.steps) <= most
    for text in ("123456", "789012"):
        await rig.call("show_text", chip.light, text=text)
        assert reading(owner, 6) == text
    # What it found can be saved again as the form shows it.
    form = await rig.options(chip)
    result = await rig.answer(rig.hass.config_entries.options, form, filled_in(form))
    assert (result["type"], reading(owner, 6)) == ("create_entry", "789012")


async def test_a_listed_board_keeps_its_colon(rig):
    chip = await rig.add("ht16k33", "digits")
    await rig.call("show_text", chip.light, text="12:34")
    before, leds = chip.lit(), display(16, (1, 2, 4, 5), range(1, 9), SEGMENTS)
    await DisplayOwner(rig, chip, leds, SEGMENTS).walk(*await rig.guide(chip))
    assert chip.lit() == before


async def test_a_colon_that_turns_out_to_be_a_segment_goes(rig):
    chip = await rig.add("ht16k33", "digits")
    leds = display(16, (1, 2, 3, 4), range(1, 9), SEGMENTS)
    owner = DisplayOwner(rig, chip, leds, SEGMENTS)
    await owner.walk(*await rig.guide(chip))
    await rig.call("show_text", chip.light, text="12:56")
    assert reading(owner, 4) == "1256"


async def test_a_matrix_is_found(rig):
    rows = [f"row{row}" for row in range(1, 9)]
    leds = display(16, (8, *range(1, 8)), range(1, 9), rows, common_anode=True)
    chip, owner = await guided(rig, "ht16k33", leds, rows, DisplayOwner)
    await rig.call("show_bitmap", chip.light, rows=["#", "", ".......#"])
    assert owner.seen() == {(1, "row1"), (8, "row3")}


async def test_a_width_without_pins_is_asked_again(rig):
    flows, result = await rig.guide(rig.wire("et6935"))
    for number, errors in (
        (17, {"number": "out_of_range"}),
        (9, {"base": "too_many_anodes"}),
    ):
        result = await rig.answer(
            flows, result, {"answer": "same_segment", "number": number}
        )
        assert (result["step_id"], result["errors"]) == ("guide_face", errors)
    flows.async_abort(result["flow_id"])
