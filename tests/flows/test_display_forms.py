"""The forms of a display: its board, its own wiring and what it shows."""

import pytest

from homeassistant.data_entry_flow import InvalidData

from ..forms import filled_in, unfolded
from ..rig import MANUAL, POLL

OUTSIDE = "sensor.outside"


async def first_form(rig, model="ht16k33"):
    chip = rig.wire(model)
    typed = {"model": model, "address": hex(chip.address)}
    return chip, await rig.flow({"bus": rig.bus.path}, MANUAL, typed)


async def submit(rig, form, wiring=(), **edits):
    """Answer as a browser does, with all that was filled in."""
    entries, values = rig.hass.config_entries, filled_in(form) | edits
    if wiring:
        values["wiring"] |= wiring
    flows = entries.flow if form["handler"] == "i2c_led" else entries.options
    return await rig.answer(flows, form, values)


@pytest.mark.parametrize("model", ["ht16k33", "et6935"])
async def test_a_temperature_shows_straight_from_the_first_form(rig, model):
    rig.hass.states.async_set(OUTSIDE, "21.5")
    chip, form = await first_form(rig, model)
    await submit(rig, form, followed_entity=OUTSIDE)
    assert chip.digits() == " 21.5"


async def test_the_board_is_asked_for_and_implies_the_layout(rig):
    chip, form = await first_form(rig)
    assert unfolded(form) == ["board", "followed_entity", "pages"]
    chip.entry = (await submit(rig, form, board="adafruit_16x8"))["result"]
    assert chip.entry.data["layout"] == "matrix"

    await submit(rig, await rig.options(chip), board="adafruit_7segment")
    await rig.call("show_text", chip.light, text="1234")
    assert chip.digits() == "1234"


async def test_the_guide_is_among_the_boards(rig):
    _, form = await first_form(rig)
    result = await submit(rig, form, board="guided")
    assert result["step_id"].startswith("guide")
    rig.hass.config_entries.flow.async_abort(result["flow_id"])


async def test_an_error_unfolds_the_wiring_and_keeps_it(rig):
    chip, form = await first_form(rig)
    form = await submit(rig, form, {"digit_order": "COM4, COM3, COM1, COM0"})
    assert form["errors"] == {"base": "board_has_wiring"}
    assert "digit_order" in unfolded(form)
    chip.entry = (await submit(rig, form, board="custom"))["result"]
    await rig.call("show_text", chip.light, text="1234")
    assert chip.digits() == "4321"

    # It need not be cleared for a listed board, and is still there afterwards.
    for board, shown in (("adafruit_7segment", "1234"), ("custom", "4321")):
        await submit(rig, await rig.options(chip), board=board)
        assert chip.digits() == shown


async def test_a_listed_board_ignores_no_answer(rig):
    _, form = await first_form(rig)
    flows = rig.hass.config_entries.flow
    for field, value in {
        "digit_order": "4321",
        "segment_order": "b a c d e f g dp",
        "grids": 6,
        "common_anode": True,
        "decimal_points": False,
        "fourteen_segments": True,
    }.items():
        form = await rig.answer(flows, form, {field: value})
        assert form["errors"] == {field: "board_has_wiring"}
    form = await rig.answer(flows, form, {"colon_grid": 7, "colon_segment": 1})
    assert form["errors"] == {"colon_grid": "board_has_wiring"}
    for nonsense in ({"grid": 4}, {"wiring": 4}):
        with pytest.raises(InvalidData):
            await rig.answer(flows, form, nonsense)
    agreeing = {"layout": "matrix", "board": "adafruit_8x8", "grids": 8}
    assert (await rig.answer(flows, form, agreeing))["type"] == "create_entry"


@pytest.mark.parametrize("model", ["ht16k33", "et6935"])
async def test_a_newly_chosen_entity_shows_and_an_earlier_one_does_not(rig, model):
    rig.hass.states.async_set(OUTSIDE, "21.5")
    chip = await rig.add_lit(model)
    form = await rig.options(chip)
    assert unfolded(form)[0] == "followed_entity"
    await submit(rig, form, followed_entity=OUTSIDE)
    assert (chip.digits(), rig.state(chip.entity("content"))) == (" 21.5", "entity")

    await rig.call("show_text", chip.light, text="HELP")
    await submit(rig, await rig.options(chip), scroll_speed=5)
    await rig.wait(POLL)
    assert chip.digits() == "HELP"


async def test_an_entity_chosen_during_an_outage_shows_after_it(rig):
    rig.hass.states.async_set(OUTSIDE, "21.5")
    chip = await rig.add_lit("et6935")
    chip.emulator.is_plugged_in = False
    await rig.options(chip, followed_entity=OUTSIDE)
    await rig.wait(POLL)
    chip.emulator.is_plugged_in = True
    await rig.wait(2 * POLL)
    assert chip.digits() == " 21.5"


async def test_a_setting_does_not_outlive_the_layout_that_has_its_field(rig):
    chip = await rig.add("et6935", "matrix", options={"flip": True})
    await rig.options(chip, layout="digits")
    await rig.call("show_text", chip.light, text="1234")
    assert chip.digits() == "1234"
    await rig.options(chip, layout="none", half_turn=True)
    await rig.call("show_bitmap", chip.light, rows=["#"])
    assert chip.lit() == [1]


async def test_pins_are_read_as_the_board_prints_them(rig):
    chip = await rig.add("ht16k33", "digits", board="custom")
    for form, digits, segments in (
        ({"digit_order": "COM0,COM1,COM3,COM4"}, [1, 2, 4, 5], []),
        ({"digit_order": "com 0, 1, 3-4"}, [1, 2, 4, 5], []),
        ({"segment_order": "ROW0-ROW7"}, [], [*range(1, 9)]),
        ({"digit_order": "ROW15-12", "common_anode": True}, [16, 15, 14, 13], []),
    ):
        await rig.options(chip, **form)
        options = chip.entry.options
        assert (options["digit_order"], options["segment_order"]) == (digits, segments)
    result = await rig.options(chip, digit_order="COM5-COM8", common_anode=False)
    assert result["errors"] == {"digit_order": "out_of_range"}
    assert result["description_placeholders"]["last"] == "7"
    result = await rig.options(chip, digit_order="ROW0-3", common_anode=False)
    assert result["errors"] == {"digit_order": "list_unreadable"}


@pytest.mark.parametrize(
    ("model", "form", "one"),
    [
        ("et6935", {"segment_order": "8-2"}, 0b0110_0000),
        ("ht16k33", {"segment_order": "ROW1-ROW7"}, 0b1100),
        ("ht16k33", {"segment_order": "2-15", "fourteen_segments": True}, 0b1100),
    ],
)
async def test_digits_without_points_need_no_pin_for_them(rig, model, form, one):
    board = {"board": "custom"} if model == "ht16k33" else {}
    chip = await rig.add(model, "digits", decimal_points=False, **board, **form)
    await rig.call("show_bitmap", chip.light, segments=["bc."])
    assert chip.grids(2) == [one, 0]
    result = await rig.options(chip, **form, decimal_points=True)
    assert "segment_order" in result["errors"]


async def test_a_colon_cannot_be_a_digits_segment(rig):
    chip = await rig.add("et6935", "digits")
    for form in (
        {"colon_grid": 2, "colon_segment": 7},
        {"colon_grid": 2, "colon_segment": 8, "segment_order": "8-1"},
        {"colon_grid": 7, "colon_segment": 4, "common_anode": True},
    ):
        result = await rig.options(chip, **form)
        assert result["errors"] == {"colon_grid": "colon_on_segment"}


async def test_a_cleared_field_stays_empty_through_an_error(rig):
    rig.hass.states.async_set(OUTSIDE, "21.5")
    chip = await rig.add("et6935", "digits")
    await rig.options(chip, digit_order="4321", followed_entity=OUTSIDE)
    form = await rig.options(chip)
    typed = filled_in(form) | {"scroll_speed": 99}
    del typed["wiring"]["digit_order"], typed["followed_entity"]
    form = await rig.answer(rig.hass.config_entries.options, form, typed)
    assert filled_in(form) == typed
    await submit(rig, form, scroll_speed=3)
    await rig.call("show_text", chip.light, text="1234")
    assert chip.digits() == "1234"
