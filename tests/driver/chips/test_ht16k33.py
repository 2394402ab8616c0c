"""The HT16K33's boards and its start, and the colon of any display."""

from itertools import groupby
import string

import pytest

from ...frontend import picture
from ...rig import POLL


def words(chip):
    return [int.from_bytes(chip.grids()[i : i + 2], "little") for i in range(0, 16, 2)]


async def show(rig, chip, text):
    await rig.call("show_text", chip.light, text=text)


@pytest.mark.parametrize("then", ["poll", "text", "scroll", "fade", "off and on"])
async def test_its_noise_is_never_shown(rig, then):
    chip, lit = rig.wire("ht16k33"), set()
    rig.bus.watchers.append(lambda _: lit.update(chip.lit()))
    await rig.flow({"bus": rig.bus.path}, {"device": "0x71:ht16k33"}, {})
    [chip.entry] = rig.hass.config_entries.async_entries("i2c_led")
    await show(rig, chip, "111111" if then == "scroll" else "1111")
    ones = set(chip.lit())
    chip.emulator.reset()
    if then == "text":
        await show(rig, chip, "11")
    elif then == "fade":
        await rig.on(chip.light, brightness=100, transition=3)
    elif then == "off and on":
        await rig.off(chip.light)
        await rig.on(chip.light)
    await rig.wait(POLL)
    assert "1" in chip.digits()
    assert lit == ones


async def test_brightness_walks_sixteen_duties_and_off_sleeps(rig):
    chip, duties = await rig.add_lit("ht16k33"), []
    for brightness in range(1, 256, 2):
        await rig.on(chip.light, brightness=brightness)
        duties.append(max(chip.emulator.drive())[1] * 8 * 16)
    assert [duty for duty, _ in groupby(duties)] == list(range(1, 17))
    await rig.off(chip.light)
    assert (chip.lit(), chip.emulator.is_running) == ([], False)


@pytest.mark.parametrize(
    ("board", "text", "digits", "colon"),
    [
        ("adafruit_7segment", "12:34", "1234", 2),
        ("adafruit_7segment", "1:05", " 105", 2),
        ("adafruit_7segment", "12.34", "12.34", 0),
        ("adafruit_7segment", "1:234", "1.234", 0),
        ("adafruit_7segment_large", "12:34", "1234", 2),
        ("adafruit_7segment_large", "21.5", "21_5", 0),
    ],
)
async def test_the_colon_and_the_points(rig, board, text, digits, colon):
    chip = await rig.add("ht16k33", "digits", board=board)
    await show(rig, chip, text)
    assert (chip.digits(), chip.grids()[4]) == (digits, colon)


@pytest.mark.parametrize(
    ("model", "form", "byte", "mask"),
    [
        ("ht16k33", {}, 4, 0x02),
        ("et6935", {"colon_grid": 6, "colon_segment": 3}, 5, 0x04),
        ("et6935", {"colon_grid": 2, "colon_segment": 8}, 1, 0x80),
    ],
)
@pytest.mark.parametrize("blinks", [False, True])
async def test_the_clocks_colon(rig, freezer, model, form, byte, mask, blinks):
    freezer.move_to("2026-12-21 13:05:10+00:00")
    await rig.hass.config.async_update(time_zone="UTC")
    chip = await rig.add(model, "digits", options={"colon_blink": blinks}, **form)
    await rig.call("select.select_option", chip.entity("content"), option="clock")
    await rig.wait(0.25)
    for is_lit in (True, not blinks) * 2:
        assert bool(chip.grids()[byte] & mask) == is_lit
        assert chip.digits().replace(".", "") == "1305"
        await rig.wait(0.5)
    await show(rig, chip, "12.34")
    assert chip.digits() == "12.34"


async def test_a_colon_can_be_taken_away(rig):
    chip = await rig.add("et6935", "digits", colon_grid=5, colon_segment=1)
    await rig.options(chip, grids=4)
    await show(rig, chip, "12:34")
    assert chip.digits(5) == "12.34 "


async def test_fourteen_segments_tell_every_letter_and_digit_apart(rig):
    chip = await rig.add("ht16k33", "digits", board="adafruit_14segment")
    shapes = set()
    for character in string.ascii_uppercase + string.digits:
        await show(rig, chip, character)
        shapes.add(max(words(chip)))
    assert len(shapes - {0}) == 36
    await show(rig, chip, string.punctuation + string.ascii_lowercase)


async def test_fourteen_segments_keep_a_bitmap_and_turn(rig):
    chip = await rig.add("ht16k33", "digits", board="adafruit_14segment")
    await rig.call("show_bitmap", chip.light, segments=["g", "a.", 0x0140, 0x0200])
    await rig.restart()
    assert words(chip)[:4] == [0x00C0, 0x4001, 0x0140, 0x0200]
    assert rig.state(chip.entity("text")) == "▦ c0 4001 140 200"
    await rig.options(chip, half_turn=True)
    assert words(chip)[:4] == [0x1000, 0x6080, 0x0008, 0x00C0]


@pytest.mark.parametrize(
    ("layout", "form", "lit"),
    [
        # The digit 1 is segments b and c. The bitmap's rows are 2 and 3.
        ("digits", {"digit_order": "8,3", "segment_order": "16-9"}, {7: 0x6000}),
        ("digits", {"segment_order": "b a c d e f g"}, {0: 0b101}),
        (
            "digits",
            {"digit_order": "16,1", "common_anode": True},
            {1: 0x8000, 2: 0x8000},
        ),
        ("digits", {"fourteen_segments": True, "segment_order": "2-16"}, {0: 0b1100}),
        ("matrix", {"digit_order": "21"}, {1: 0b110}),
    ],
)
async def test_any_wiring(rig, layout, form, lit):
    chip = await rig.add("ht16k33", layout, board="custom", grids=2, **form)
    await rig.call("show_bitmap", chip.light, segments=["bc"])
    assert {common: word for common, word in enumerate(words(chip)) if word} == lit


async def test_indicators_identify_and_the_wiring_test_reach_all_rows(rig):
    chip = await rig.add("ht16k33", "digits", board="adafruit_14segment")
    await rig.call("identify", chip, outputs="8", duration=0.1)
    assert words(chip) == [0] * 7 + [0xFFFF]
    await rig.call("button.press", chip.entity("test_wiring"))
    await rig.wait(18.5)
    assert words(chip) == [0x4000] * 4 + [0] * 4
    await rig.wait(1)
    await rig.on(await rig.add_light(chip, grid=7, segment=16))
    assert words(chip) == [0] * 6 + [0x8000, 0]


@pytest.mark.parametrize(
    ("layout", "board", "text", "lit"),
    [
        ("digits", "adafruit_7segment", "1:17", 8),
        ("digits", "adafruit_7segment_large", "1:17", 8),
        ("digits", "adafruit_14segment", "X.*", 13),
        ("matrix", "adafruit_8x8", "17", 19),
        ("matrix", "adafruit_16x8", "17", 19),
    ],
)
async def test_its_pictures(rig, layout, board, text, lit):
    chip = await rig.simulate("ht16k33", layout, board=board)
    await show(rig, chip, text)
    preview = await picture(rig, chip.entity("preview"))
    pins = await picture(rig, chip.entity("simulated_leds"))
    assert len(preview.findall("{*}path[@opacity='1']")) == lit
    assert len(pins.findall("{*}path[@fill='#ff4a33']")) == lit
