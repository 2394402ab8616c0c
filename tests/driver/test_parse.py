"""Input as people type it."""

from contextlib import suppress

from hypothesis import given, strategies as st
import pytest

from custom_components.i2c_led.driver.errors import InputError
from custom_components.i2c_led.driver.parse import (
    format_numbers,
    parse_address,
    parse_bus,
    parse_colour_order,
    parse_numbers,
    parse_order,
    parse_segment_order,
)

ET6038 = (0x38, 0x39, 0x3A, 0x3B)
ET6037Y = (0x23, 0x25, 0x26, 0x27)
OUTPUTS = range(1, 37)


@pytest.mark.parametrize(
    "text",
    [
        *("0x3A", "3a", "3AH", "58", "74H", "0x74", "116", "75h", "$3a", "0X003A"),
        *(" 0x 3a\n", "０ｘ３Ａ", "\ufeff3a\u200b", "0111010", "0b0111_0100"),
    ],
)
def test_addresses(text):
    assert parse_address(text, ET6038) == 0x3A


@pytest.mark.parametrize(
    ("text", "possible", "address"),
    [("38", ET6038, 0x38), ("38", ET6037Y, 0x26), ("46H", ET6037Y, 0x23)],
)
def test_the_model_settles_doubts(text, possible, address):
    assert parse_address(text, possible) == address


@pytest.mark.parametrize(
    ("text", "key", "addresses"),
    [
        ("47", "address_ambiguous", "0x23, 0x2F"),
        ("", "address_invalid", "0x23, 0x2F"),
        ("-35", "address_invalid", "0x23, 0x2F"),
        ("0x", "address_invalid", "0x23, 0x2F"),
    ],
)
def test_addresses_that_are_refused(text, key, addresses):
    with pytest.raises(InputError, match=key) as refusal:
        parse_address(text, (0x23, 0x2F))
    assert refusal.value.details["addresses"] == addresses


@pytest.mark.parametrize(
    "text",
    [
        *("9,8,7", "9 8 7", " 9 ; 8 ;7; ", "9/8/7", "9\n8\r\n7", "[9, 8, 7]", "9\t8|7"),
        *("9-7", "9 – 7", "9..7", "9 to 7", "9~7", "09,08,07", "9, 8 and 7"),
        *("9〜7", "9ー7", "9到7", "٩,٨,٧"),
        *("PWM9-PWM7", "CH9, ch 8, Channel 7"),
        *("OUT9-OUT7", "out 9, Out8, OUT_7", "９，８、７", "\ufeff9,\u00a08,7"),
    ],
)
def test_output_lists(text):
    assert parse_numbers(text, OUTPUTS) == [9, 8, 7]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("1-999999", "out_of_range"),
        ("1-" + "9" * 400, "list_unreadable"),
        ("1," * 100_000, "input_too_long"),
        ("1²", "list_unreadable"),
        ("1.5", "list_unreadable"),
        ("-1", "list_unreadable"),
        ("1-2-3", "list_unreadable"),
        ("1-3,3-5", "repeated"),
        (",,", "list_empty"),
    ],
    ids=lambda text: text[:20],
)
def test_output_lists_that_are_refused(text, key):
    with pytest.raises(InputError, match=key):
        parse_numbers(text, OUTPUTS)


@pytest.mark.parametrize("text", ["1", " i2c-1 ", "/dev/i2c-1/", "dev/i2c1", "I2C 1"])
def test_buses(text):
    assert parse_bus(text) == "/dev/i2c-1"


@pytest.mark.parametrize(
    "text", ["G-R-B", "green red blue", "Green, Red, Blue", "ｇ→ｒ→ｂ", "绿红蓝"]
)
def test_colour_orders(text):
    assert parse_colour_order(text, "rgb") == [1, 0, 2]


@pytest.mark.parametrize("text", ["a b c", "a-b-c-d-e-f-f", "dp"])
def test_a_segment_order_needs_every_segment(text):
    with pytest.raises(InputError, match="segments_incomplete"):
        parse_segment_order(text)


@given(st.permutations(OUTPUTS), st.integers(1, 36))
def test_a_list_reads_back_as_it_is_shown(outputs, count):
    assert parse_numbers(format_numbers(outputs[:count]), OUTPUTS) == outputs[:count]


@given(st.text() | st.text("0123456789-,. abdfhptox٣²"))
def test_any_text_is_valid_or_refused(text):
    with suppress(InputError):
        assert parse_address(text, ET6038) in ET6038
    with suppress(InputError):
        assert set(parse_numbers(text, OUTPUTS)) <= set(OUTPUTS)
    with suppress(InputError):
        assert sorted(parse_order(text, 3)) == [1, 2, 3]
    with suppress(InputError):
        assert sorted(parse_segment_order(text)) == [*range(1, 9)]
