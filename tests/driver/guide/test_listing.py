"""A list of lamps, as people type it."""

from contextlib import suppress
import random

import pytest

from custom_components.i2c_led.driver.errors import InputError
from custom_components.i2c_led.driver.layouts import parse_lights

KITCHEN = [
    ("rgbw", [0, 1, 2, 3]),
    ("rgbw", [4, 5, 6, 7]),
    ("rgbw", [8, 9, 10, 11]),
    ("cct", [12, 13]),
    ("cct", [14, 15]),
]
WORDINGS = (
    "3 RGBW, 2 CCT",
    "three RGBW and two CCT tapes",
    "3xRGBW 2xCCT",
    "RGBW x3; tunable white * 2",
    "rgbw\nrgbw\nrgbw\ncw\ncw",
    "3 RGBW strips + 2 CCT.",
    "3 RGB+W, 2 CCT",
    "RGB+Wx3 and CCTx2",
    "3 RGBWs, 2 CCT white",
    '"3 RGBW","2 CCT"',
    "RGBW 2 RGBW and a CCT tape and a CCT tape",
    "三条RGBW灯带和两条双色温灯带",
    "３个ＲＧＢＷ，２个色温",
)


@pytest.mark.parametrize("text", WORDINGS)
def test_one_wiring_in_many_words(text):
    assert parse_lights(text, range(16)) == KITCHEN


@pytest.mark.parametrize("text", ["2 single white", "2 white outputs", "两路单色"])
def test_words_about_one_lamp_do_not_make_two(text):
    assert parse_lights(text, range(16)) == [("single", [0]), ("single", [1])]


def test_colour_orders_and_gaps():
    text = "GRB, 2 unused, WC, warm white, RGB+CCT, WRGB, rgbww, 单色"
    assert parse_lights(text, range(1, 37)) == [
        ("rgb", [2, 1, 3]),
        ("cct", [7, 6]),
        ("single", [8]),
        ("rgbww", [9, 10, 11, 12, 13]),
        ("rgbw", [15, 16, 17, 14]),
        ("rgbww", [18, 19, 20, 21, 22]),
        ("single", [23]),
    ]


@pytest.mark.parametrize(
    ("text", "key", "details"),
    [
        ("3 RGBX, 2 CCT", "lamp_unreadable", {"value": "3 rgbx"}),
        ("2 rgb x3", "lamp_unreadable", {"value": "2 rgb x3"}),
        ("rgb, 4", "lamp_unreadable", {"value": "4"}),
        ("2 RGB CCT strips", "lamp_unreadable", {"value": "2 rgb cct strips"}),
        ("rgb, 2 RGB + W", "lamp_unreadable", {"value": "2 rgb + w"}),
        ("2 RGB + CCT", "lamp_unreadable", {"value": "2 rgb + cct"}),
        (
            "2 warm white/cold white",
            "lamp_unreadable",
            {"value": "2 warm white/cold white"},
        ),
        ("2 RGBW warm white", "lamp_unreadable", {"value": "2 rgbw warm white"}),
        ("tape 1 RGB, tape 2 RGB", "lamp_unreadable", {"value": "tape 1 rgb"}),
        ("3W RGB LED", "lamp_unreadable", {"value": "3w rgb led"}),
        ("4 outputs RGBW", "lamp_unreadable", {"value": "4 outputs rgbw"}),
        ("4路RGBW", "lamp_unreadable", {"value": "4路rgbw"}),
        ("4 RGBW, 1 single", "too_few_outputs", {"needed": "17", "count": "16"}),
        ("999999 rgb", "too_few_outputs", {"needed": "2999997", "count": "16"}),
        ("3 unused", "no_lamps", {}),
        (" ", "no_lamps", {}),
        ("rgb " * 1000, "input_too_long", {"limit": "500"}),
    ],
    ids=lambda value: str(value)[:16],
)
def test_what_cannot_be_read_is_named(text, key, details):
    with pytest.raises(InputError) as error:
        parse_lights(text, range(16))
    assert (error.value.key, error.value.details) == (key, details)


def test_any_text_gives_lights_on_outputs_of_their_own_or_an_error():
    dice, read = random.Random(0), 0
    for _ in range(3000):
        text = list(dice.choice(WORDINGS))
        for _ in range(dice.randint(1, 3)):
            text[dice.randrange(len(text))] = dice.choice(("", *"".join(WORDINGS), "²"))
        with suppress(InputError):
            used = [
                o
                for _, outputs in parse_lights("".join(text), range(16))
                for o in outputs
            ]
            assert len(used) == len(set(used).intersection(range(16)))
            read += 1
    assert read > 50
