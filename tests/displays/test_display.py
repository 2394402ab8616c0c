"""The ET6935: digits, matrix, brightness and indicators, read from its LEDs."""

from itertools import groupby
import string

import pytest
from pytest import approx

from homeassistant.exceptions import ServiceValidationError

from ..chip import read_digits
from ..datasheets import SEVEN_SEGMENTS
from ..rig import POLL

LIGHT = "light.et6935_0x42"
TEXT = "text.et6935_0x42_text"


async def write(rig, text):
    await rig.call("text.set_value", TEXT, value=text)


def rows(chip, width):
    columns = chip.grids(width)
    return ["".join(".#"[c >> row & 1] for c in columns) for row in range(8)]


def peak(chip):
    return max(chip.emulator.drive())[0]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("12.34", "  12.34"),
        ("12,34", "  12.34"),
        ("12:34", "  12.34"),
        ("-5.2°C", " -5.2°C"),
        ("−5,2℃", " -5.2°C"),
        ("7", "     7"),
        (".5", "     .5"),
        ("HELP", "HELP  "),
        ("CÀFÉ", "CAFE  "),
        ("ＨＥＬＰ１２", "HELP12"),
        ("1..2", "   1. .2"),
        ("", "      "),
        ("CAFE-1 ", "CAFE-1"),
        ("\n  HELP\n", "HELP  "),
        (" HELP", " HELP "),
        ("CO₂", "Co2   "),
        ("٤٢", "    42"),
    ],
)
async def test_digits(rig, text, shown):
    chip = await rig.add("et6935", "digits", grids=6)
    await write(rig, text)
    assert (chip.digits(6), rig.state(TEXT)) == (shown, text)


@pytest.mark.parametrize("order", ["3,2,1,6,5,4", "3-1 6-4", "321654"])
async def test_digit_order(rig, order):
    chip = await rig.add("et6935", "digits", grids=6, digit_order=order)
    await write(rig, "123456")
    assert chip.digits(6) == "321654"


@pytest.mark.parametrize("order", ["8-1", "dp g f e d c b a"])
async def test_segment_order(rig, order):
    chip = await rig.add("et6935", "digits", segment_order=order)
    await write(rig, "12.34")
    assert read_digits(int(f"{g:08b}"[::-1], 2) for g in chip.grids(4)) == "12.34"


@pytest.mark.parametrize("text", ["25g", "25 g", "30s", "1O", "Z1", "2I", "5kg"])
async def test_a_letter_beside_a_number_is_not_a_digit(rig, text):
    chip = await rig.add("et6935", "digits")
    await write(rig, text)
    shown = [SEVEN_SEGMENTS.get(cell, "?") for cell in chip.grids(4)]
    assert [*filter(str.isdigit, shown)] == [*filter(str.isdigit, text)]


async def test_digits_upside_down(rig):
    chip = await rig.add("et6935", "digits", options={"half_turn": True})
    await write(rig, "16.74.")
    # From the right: 1 is e and f, 6 is a 9, 7 is d, e and f. The point that stands
    # between the 6 and the 7 is the 7's own, and nothing follows the 4.
    assert chip.grids(4) == [0b1110100, 0b10111000, 0x6F, 0b0110000]


async def test_common_anode_swaps_segments_and_grids(rig):
    chip = await rig.add("et6935", "digits", common_anode=True)
    await write(rig, "12.34")
    by_segment = chip.grids(8)
    cells = [
        sum((digits >> digit & 1) << bit for bit, digits in enumerate(by_segment))
        for digit in range(4)
    ]
    assert read_digits(cells) == "12.34"
    assert max(chip.ma()) == approx(30 / 8)


@pytest.mark.parametrize(
    ("options", "across", "down"),
    [({}, 1, 1), ({"flip": True}, -1, 1), ({"half_turn": True}, -1, -1)],
)
async def test_matrix(rig, options, across, down):
    chip = await rig.add("et6935", "matrix", grids=8, options=options)
    await write(rig, "LT")
    upright = ["#...###.", *["#....#.."] * 5, "###..#..", "........"]
    assert rows(chip, 8) == [row[::across] for row in upright[::down]]


async def test_the_matrix_font_has_a_shape_for_each_character(rig):
    chip, shapes = await rig.add("et6935", "matrix", grids=16), set()
    characters = string.ascii_letters + string.digits + string.punctuation + "° "
    for character in characters:
        await write(rig, f"|{character}|")
        shapes.add(tuple(chip.grids()))
    assert len(shapes) == len(characters) == 96


async def test_a_time_stands_still_on_sixteen_columns(rig):
    chip = await rig.add("et6935", "matrix", grids=16)
    await write(rig, "20:48")
    shown = chip.grids()
    assert shown[6:10] == [0x7F, 0x80, 0, 0x0F]  # The colon touches neither digit.
    await rig.wait(3)
    assert chip.grids() == shown


async def test_long_text_scrolls_at_the_chosen_speed(rig):
    chip = await rig.add("et6935", "digits", options={"scroll_speed": 2})
    await write(rig, "123456")
    await rig.wait(0.75)
    seen = []
    for _ in range(9):
        seen.append(chip.digits())
        await rig.wait(0.5)
    assert "|".join(seen) == "1234|2345|3456|456 |56  |6  1|  12| 123|1234"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("温度", r"cannot draw “温” \(U\+6E29\)"),
        ("a\0", r"cannot draw “\\x00”"),
        ("10²", "cannot draw “²”"),
        ("1½", "cannot draw “½”"),
        ("8" * 256, "256 characters.*255"),
    ],
)
async def test_refused_text_leaves_the_display(rig, text, message):
    chip = await rig.add("et6935", "digits")
    await write(rig, "1234")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call("show_text", LIGHT, text=text)
    assert chip.digits() == rig.state(TEXT) == "1234"


async def test_only_changed_bytes_are_sent(rig):
    await rig.add("et6935", "digits")
    await write(rig, "1234")
    rig.bus.transfers.clear()
    await write(rig, "1284")
    await write(rig, "1284")
    assert [transfer.written for transfer in rig.bus.transfers] == [b"\x02\x7f"]


async def test_each_control_register_has_a_transfer_of_its_own(rig):
    await rig.add("et6935", "digits")
    await write(rig, "1234")
    await rig.off(LIGHT)
    await rig.on(LIGHT, brightness=100)
    await rig.wait(POLL)
    writes = [transfer.written for transfer in rig.bus.transfers]
    assert {w[0] for w in writes} >= {0x00, 0x10, 0x11, 0x12}
    assert all(len(w) == 2 or w[0] + len(w) - 1 <= 0x10 for w in writes)


async def test_brightness_walks_the_steps_up_to_the_limit(rig):
    chip, peaks = await rig.add("et6935", "digits", max_current_ma=35), []
    await write(rig, "8888")
    for brightness in range(1, 256):
        await rig.on(LIGHT, brightness=brightness)
        peaks.append(peak(chip))
    assert [step for step, _ in groupby(peaks)] == [7.5, 15, 22.5, 30]
    assert max(chip.ma()) == approx(30 / 4)
    estimate = rig.state(chip.entity("estimated_current"))
    assert float(estimate) == approx(sum(chip.ma()))

    await rig.off(LIGHT)
    assert (chip.lit(), chip.emulator.registers[0x12]) == ([], 0)
    await rig.on(LIGHT)
    assert chip.digits() == "8888"


async def test_the_budget_lowers_the_step(rig):
    chip = await rig.add("et6935", "digits", max_current_ma=500, led_volts=4.5)
    await write(rig, "1")
    assert peak(chip) == 120
    pictures = chip.watch()
    await write(rig, "8.8.8.8.")
    assert max(map(sum, pictures)) == sum(chip.ma()) == 900


@pytest.mark.parametrize("listens", [False, True])
@pytest.mark.parametrize("then", ["poll", "text", "scroll", "fade", "off and on"])
async def test_a_power_cut_never_shows_120_milliamps(rig, listens, then):
    chip = await rig.add("et6935", "digits")
    chip.emulator.listens_when_shut_down = listens
    await write(rig, "888888" if then == "scroll" else "8888")
    chip.emulator.reset()
    peaks = []
    rig.bus.watchers.append(lambda _: peaks.append(peak(chip)))
    if then == "text":
        await write(rig, "1888")
    elif then == "fade":
        await rig.on(LIGHT, brightness=200, transition=3)
    elif then == "off and on":
        await rig.off(LIGHT)
        await rig.on(LIGHT)
    await rig.wait(POLL)
    assert "88" in chip.digits()
    assert 0 < max(peaks) <= 30


async def test_an_indicator_overrides_the_content(rig):
    chip = await rig.add("et6935", "digits")
    point = await rig.add_light(chip, "Point", grid=2, segment=8)
    bell = await rig.add_light(chip, "Bell", grid=5, segment=1)
    assert rig.attributes(bell)["supported_color_modes"] == ["onoff"]
    await write(rig, "1.2.34")
    assert chip.digits(5) == "1.234 "
    await rig.on([point, bell])
    assert (chip.digits(), chip.grids(5)[4]) == ("1.2.34", 1)
    await rig.off(LIGHT)
    assert chip.grids(5) == [0, 0x80, 0, 0, 1]


async def test_the_wiring_test_steps_through_the_pins(rig):
    chip = await rig.add("et6935", "digits", grids=2, digit_order="2,1")
    await write(rig, "12")
    await rig.call("button.press", "button.et6935_0x42_test_wiring")
    await rig.wait(0.5)
    for step in ([255, 0], [0, 255], *([1 << bit] * 2 for bit in range(8))):
        assert chip.grids(2) == step
        await rig.wait(1)
    assert chip.digits(2) == "21"


async def test_text_with_a_duration_gives_way(rig):
    chip = await rig.add("et6935", "digits")
    await write(rig, "1234")
    await rig.call("show_text", LIGHT, text="HELP", duration=3)
    await rig.wait(2.9)
    assert (chip.digits(), rig.state(TEXT)) == ("HELP", "1234")
    await rig.wait(0.2)
    assert chip.digits() == "1234"

    await rig.call("show_text", LIGHT, text="HELP", duration=60)
    await rig.call("show_text", LIGHT, text=42, duration=0)
    assert chip.digits() == "  42"


async def test_a_notification_scrolls_through_once(rig):
    chip, seen = await rig.add("et6935", "digits"), []
    await write(rig, "8888")
    await rig.call(
        "notify.send_message",
        chip.entity("message"),
        title="A",
        message="0123456789" * 2,
    )
    for _ in range(60):
        seen.append(chip.digits())
        await rig.wait(1 / 6)
    assert (seen[0], seen[-1]) == ("A. 01", "8888")
    assert "6789" in seen[30:]


@pytest.mark.parametrize(
    ("title", "shown"),
    [("1 & 2", [0x06, 0, 0x53, 0]), ("厨房", [0x53, 0xD3, 0, 0x76])],
)
async def test_a_notification_shows_what_it_can(rig, title, shown):
    chip = await rig.add("et6935", "digits")
    message = chip.entity("message")
    await rig.call("notify.send_message", message, title=title, message="HELP " * 99)
    assert chip.grids(4) == shown


@pytest.mark.parametrize(
    ("layout", "action", "data", "grids"),
    [
        ("matrix", "show_bitmap", {"rows": "＃．．＃， .##"}, [1, 2, 2, 1]),
        ("digits", "show_bitmap", {"segments": "adef, ad, , abcd"}, [57, 9, 0, 15]),
        ("digits", "show_bitmap", {"segments": "BC 0x40"}, [6, 64, 0, 0]),
        ("digits", "show_bitmap", {"segments": ["b, c, dp", "ｇ"]}, [134, 64, 0, 0]),
        ("digits", "show_level", {"level": "３７,５ %"}, [0x36, 0x30, 0, 0]),
        ("matrix", "show_bitmap", {"rows": ["#..#", ".##"]}, [1, 2, 2, 1]),
        ("matrix", "show_bitmap", {"rows": "1001\n0110"}, [1, 2, 2, 1]),
        ("matrix", "show_bitmap", {"rows": [9, 6], "duration": 1}, [1, 2, 2, 1]),
        ("digits", "show_bitmap", {"segments": ["bc", 255, "0x40"]}, [6, 255, 64, 0]),
        ("none", "show_bitmap", {"segments": ["a.", ""]}, [0x81, 0, 0, 0]),
        ("matrix", "show_level", {"level": 62.5}, [255, 255, 0xF0, 0]),
        ("digits", "show_level", {"level": 37.5}, [0x36, 0x30, 0, 0]),
        (
            "digits",
            "show_level",
            {"level": 37.5, "direction": "reverse"},
            [0, 0, 6, 0x36],
        ),
        ("digits", "show_level", {"level": 0}, [0, 0, 0, 0]),
    ],
)
async def test_bitmaps_and_levels(rig, layout, action, data, grids):
    chip = await rig.add("et6935", layout)
    await rig.call(action, LIGHT, **data)
    assert chip.grids(4) == grids


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("show_bitmap", {}, "either rows or segments"),
        ("show_bitmap", {"rows": ["#####"]}, "not a row of up to 4"),
        ("show_bitmap", {"rows": ["#?#"]}, "not a row"),
        ("show_bitmap", {"rows": [None]}, "in quotes"),
        ("show_bitmap", {"rows": [-1]}, "not a row"),
        ("show_bitmap", {"rows": [1] * 9}, "room for 8"),
        ("show_bitmap", {"segments": [1] * 5}, "room for 4"),
        ("show_bitmap", {"segments": [256]}, "not a digit’s segments"),
        ("show_bitmap", {"segments": ["xyz"]}, "not a digit’s segments"),
        ("show_text", {"text": "1"}, "indicators only"),
        ("set_pixels", {"colours": ["red"]}, "belongs to a display"),
    ],
)
async def test_bad_input_is_named(rig, action, data, message):
    chip = await rig.add("et6935", "none")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call(action, LIGHT, **data)
    assert chip.lit() == []


async def test_identify_blinks_a_grid(rig):
    chip = await rig.add("et6935", "digits")
    await rig.call("identify", chip, outputs="GRID2")
    assert chip.digits() == " 8.  "
    with pytest.raises(ServiceValidationError, match=r"5 is out of range.*1 to 4"):
        await rig.call("identify", chip, outputs="5")
