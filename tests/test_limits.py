"""Every typed field has a limit, and below it no text is slow or crashes a parser."""

from contextlib import suppress
from functools import partial
import random
import time

import pytest
import voluptuous as vol

from homeassistant.exceptions import ServiceValidationError

from .owner import open_listing
from .rig import MANUAL
from custom_components.i2c_led.driver import parse
from custom_components.i2c_led.driver.chips import MODELS
from custom_components.i2c_led.driver.display import bitmap, text
from custom_components.i2c_led.driver.errors import InputError
from custom_components.i2c_led.driver.layouts import parse_lights
from custom_components.i2c_led.driver.render.fixture import Kind
from custom_components.i2c_led.lights.commands import read_pixels
from custom_components.i2c_led.storage.config import fixture_of

BOARDS = MODELS["ht16k33"].boards
MATRIX, DIGITS = BOARDS["adafruit_16x8"], BOARDS["adafruit_7segment"]
SPARKFUN = BOARDS["sparkfun_14segment"]
PIECES = [
    *"0179abfghprwx#.,;:-_ \n\t()[]{}'\"%/~²½٣：，。\u200b\u0301\0\ud800ﷺ▦",
    *(
        "0x",
        "0b",
        "255",
        "999999",
        "1e9",
        "nan",
        "inf",
        "dp",
        "to",
        "and",
        "out",
        "com",
    ),
    *("red", "off", "rgb(", "ff0000", "i2c-", "    "),
    *("rgb", "cct", "skip", "two", "十"),
]
RUNS = (" ", "1", "a", ".", "1,", "1 ", ", ", "\n", "(", "out ", "\u0301\u0316", "，")


def strip(kind, pixels=1000):
    return fixture_of({"kind": kind}, tuple(range(pixels * len(kind.leds))), 0.01, 2.2)


def number(typed):
    with suppress(ValueError):  # Voluptuous makes its own error of that.
        parse.parse_number(typed)


def reading(typed):
    return text.typeset_reading(DIGITS, typed, typed, typed)


# Each parser, with the limit that the manual states for it.
PARSERS = [
    (partial(parse.parse_address, possible=range(0x40, 0x70), group_address=0x70), 500),
    (partial(parse.parse_numbers, allowed=range(1, 37)), 500),
    (partial(parse.parse_order, count=4), 500),
    (partial(parse.parse_pins, count=2, pins=8, first_pin="COM0"), 500),
    (parse.parse_segment_order, 500),
    (partial(parse.parse_colour_order, colours="rgbw"), 500),
    (parse.parse_bus, 500),
    (partial(parse_lights, outputs=range(1, 37)), 500),
    (number, 500),
    (lambda typed: bitmap.from_rows(MATRIX, bitmap.split_rows(typed)), 5000),
    (lambda typed: bitmap.from_segments(DIGITS, bitmap.split_digits(typed)), 5000),
    (lambda typed: bitmap.from_code(DIGITS, f"▦{typed}"), 255),
    *((partial(text.typeset, panel), 255) for panel in (MATRIX, DIGITS, SPARKFUN)),
    (lambda typed: text.typeset_loosely(DIGITS, text.abridge(typed * 2)), 255),
    (reading, 255),
    *((partial(read_pixels, strip(kind)), 32_000) for kind in (Kind.SINGLE, Kind.RGBW)),
]


def cpu_seconds(parser, typed):
    """Return the least of some tries, since noise only ever adds."""
    tries = []
    for _ in range(3):
        start = time.thread_time()
        with suppress(InputError):
            parser(typed)
        tries.append(time.thread_time() - start)
    return min(tries)


def test_any_text_gives_a_value_or_an_input_error():
    dice, accepted = random.Random(0), set()
    for _ in range(1500):
        pieces = dice.sample(PIECES, dice.randint(1, 5))
        typed = "".join(dice.choices(pieces, k=dice.choice((0, 1, 2, 3, 5, 9, 60))))
        for index, (parser, _) in enumerate(PARSERS):
            with suppress(InputError):
                parser(typed)
                accepted.add(index)
    # Otherwise the texts are too wild to reach far.
    assert len(accepted) >= len(PARSERS) - 1


def test_any_yaml_gives_pixels_or_an_input_error():
    dice = random.Random(0)
    scalars = [*PIECES, None, True, False, 0, 255, -1, 1 << 24, 1e400, 0.5, {}, b"a"]

    def value(depth):
        if not depth or dice.random() < 0.4:
            return dice.choice(scalars[-11:] if dice.random() < 0.6 else scalars)
        return [value(depth - 1) for _ in range(dice.randint(0, 5))]

    for fixture in (strip(kind, 4) for kind in Kind):
        for _ in range(600):
            with suppress(InputError):
                for pixel in read_pixels(fixture, value(2)):
                    assert len(pixel) == len(fixture.kind.leds)
                    assert all(0 <= level <= 255 for level in pixel)


def test_time_is_linear_up_to_the_limit():
    for index, (parser, limit) in enumerate(PARSERS):
        for run in RUNS:
            short, long = (
                (run * size)[: size - 1] + "#" for size in (limit // 16, limit)
            )
            # Linear is 16 times, and quadratic 256. A short text may also end a
            # parser sooner, so 3 µs for each character always passes.
            allowed = max(64 * cpu_seconds(parser, short), 3e-6 * limit)
            assert cpu_seconds(parser, long) < allowed, (index, run)


def test_the_longest_colours_of_the_longest_strip_fit():
    colours = "rgbww(255, 255, 255, 255, 255), " * 1000
    assert read_pixels(strip(Kind.RGBWW), colours) == ((255,) * 5,) * 1000


async def test_actions_refuse_long_input_unread(rig):
    lamp, display = await rig.simulate("et6038", "strip"), await rig.add_lit("et6935")
    endless = []
    endless += [endless, endless]  # As YAML's aliases can make it.
    for action, target, field, limit, more in (
        ("set_pixels", lamp.light, "colours", 32_000, {}),
        ("show_bitmap", display.light, "rows", 5000, {}),
        ("show_bitmap", display.light, "segments", 5000, {}),
        ("identify", lamp, "outputs", 500, {}),
        ("simulate_fault", lamp, "outputs", 500, {"fault": "open"}),
    ):
        long = "1" * (limit + 1)
        for typed in (
            long,
            [long],
            [0] * (limit + 1),
            {"a": long},
            1 << 200_000,
            endless,
        ):
            with pytest.raises(ServiceValidationError, match=f"{limit} characters"):
                await rig.call(action, target, **{field: typed}, **more)
    with pytest.raises(ServiceValidationError, match="255 at most"):
        await rig.call("show_text", display.light, text=" " * 256)
    for field in ("level", "transition", "end_glow", "end_pixels"):
        with pytest.raises(vol.Invalid):
            await rig.call(
                "show_level", lamp.light, **{"level": 1, field: "1".zfill(501)}
            )
    assert display.digits() == "1234"


async def test_forms_refuse_long_input(rig):
    lamp, display = await rig.add(layout="rgb"), await rig.add("ht16k33", "digits")
    rig.wire("et6038", address=0x39)
    bus, manual = {"bus": rig.bus.path}, {"model": "et6038", "address": "0x39"}
    long = "1" * 501
    for result in (
        await rig.flow({"bus": long}),
        await rig.flow({"path": long}),
        await rig.flow(bus, MANUAL, manual | {"address": long}),
        await rig.flow(bus, MANUAL, manual, {"colour_order": long}),
        await rig.reconfigure(lamp, {"address": long}),
        await rig.options(lamp, colour_order=long),
        await rig.options(lamp, supply_switch=f"switch.{long}"),
        await rig.options(display, followed_entity=f"sensor.{long}"),
        await rig.options(display, digit_order=long),
        await rig.options(display, wiring={"segment_order": long}),
        await rig.subentry(lamp, name=long, outputs="1"),
        await rig.subentry(lamp, name="A", outputs=long),
        await rig.subentry(display, name=long),
        await rig.answer(*await open_listing(rig, lamp), {"lamps": long}),
        await rig.flow({"bus": "join"}, {"name": long, "members": lamp.lights}),
        await rig.flow({"bus": "join"}, {"name": "A", "members": [long]}),
        await rig.flow(
            {"bus": "join"}, {"name": "A", "members": lamp.lights, "reversed": [long]}
        ),
    ):
        assert list(result["errors"].values()) == ["input_too_long"]
    result = await rig.options(lamp, gamma="2".zfill(501))
    assert result["errors"] == {"gamma": "not_a_number"}


async def test_a_lights_form_stores_nothing_that_it_has_no_field_for(rig):
    chip = await rig.add("pca9685", "none")
    advanced = {"note": "1" * 501, "outputs": 7, "balance_red": 50}
    await rig.add_light(chip, kind="rgb", outputs="0-2", advanced=advanced)
    [light] = chip.entry.subentries.values()
    assert "note" not in light.data
    assert (light.data["outputs"], light.data["balance_red"]) == ([0, 1, 2], 50)


async def test_a_name_that_nobody_can_see_is_empty(rig):
    chip = await rig.add("pca9685", "none")
    result = await rig.subentry(chip, name="\u200b \ufeff", outputs="1")
    assert result["errors"] == {"name": "name_empty"}
    light = await rig.add_light(chip, outputs="1")
    answers = {"name": "\u200b \ufeff", "members": [light]}
    assert (await rig.flow({"bus": "join"}, answers))["errors"] == result["errors"]


async def test_a_transition_must_be_a_number(rig):
    chip = await rig.add("pca9685", "single_strip")
    with pytest.raises(vol.Invalid):
        await rig.call("show_level", chip.light, level=50, transition="nan")
    assert chip.lit() == []
