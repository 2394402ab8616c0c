"""Pixels, levels and identify."""

from pathlib import Path
import re

import pytest
from pytest import approx

from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized, UnknownUser
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.yaml import parse_yaml

from .datasheets import DATASHEETS

FULL = DATASHEETS["et6038"].full_ma
MANUAL = (Path(__file__).parents[1] / "docs/actions.md").read_text()


@pytest.mark.parametrize(
    ("kind", "colours", "lit"),
    [
        ("rgb", ["red", "#00FF00", [0, 0, 255], "off"], [1, 5, 9]),
        ("rgb", ["#f00", "00ff00", "(0, 0, 255)", 255], [1, 5, 9, 10, 11, 12]),
        ("rgb", "Lime", [2]),
        ("rgb", [], []),
        ("rgb", ["２５５，０，０", "＃ＦＦ００００", "0xFF0000"], [1, 4, 7]),
        ("rgb", ["rgb(255, 0, 0)", 0xFF0000], [1, 4]),
        ("rgb", "red, lime, blue", [1, 5, 9]),
        ("rgb", "red lime", [1, 5]),
        ("rgb", "255, 0, 0", [1]),
        ("rgb", "255,0,0; 0,0,255", [1, 6]),
        ("rgb", "rgb(255, 0, 0), [0, 0, 255], #f00", [1, 6, 7]),
        ("rgbw", ["white", [255, 0, 0, 255]], [4, 5, 8]),
        ("rgbww", ["red"], [1]),
        ("single", [0, 255, "red"], [2, 3]),
        ("single", "255, 0, 255", [1, 3]),
        ("single", (255, 0, 255), [1, 3]),
        ("single", "rgb(255, 0, 255)", [1]),
        ("rgb", [255, 0, 0], [1]),
        ("rgb", [0xFF0000, 0x00FF00, 0x0000FF], [1, 5, 9]),
        ("rgb", parse_yaml("[red, off, blue]"), [1, 9]),
        ("rgbw", [0, 0, 0, 255], [4]),
    ],
)
async def test_set_pixels(rig, kind, colours, lit):
    chip = await rig.add(layout="none")
    outputs = "1-20" if kind == "rgbww" else "1-24"
    light = await rig.add_light(chip, kind=kind, outputs=outputs)
    await rig.call("set_pixels", light, colours=colours)
    assert chip.lit() == lit
    assert sum(chip.ma()) == approx(len(lit) * FULL)


async def test_brightness_dims_a_pattern_and_a_colour_ends_it(rig):
    chip = await rig.add(layout="strip")
    await rig.call("set_pixels", chip.light, colours=["red", "blue"])
    await rig.on(chip.light, brightness=128)
    assert chip.lit() == [1, 6]
    assert chip.ma(1) == approx([FULL * 0.5**2.2], abs=0.05)
    await rig.on(chip.light, rgb_color=[255, 0, 0])
    assert chip.lit() == list(range(1, 37, 3))


@pytest.mark.parametrize(
    ("level", "shares"),
    [(0, []), (25, [1] * 3), (37.5, [1] * 4 + [0.5**2.2]), (100, [1] * 12)],
)
async def test_show_level(rig, level, shares):
    chip = await rig.add(layout="strip")
    await rig.on(chip.light, rgb_color=[255, 0, 0], effect="comet")
    await rig.call("show_level", chip.light, level=level)
    await rig.wait(0.5)
    assert [ma / FULL for ma in chip.ma() if ma] == approx(shares, abs=0.005)
    assert chip.lit() == list(range(1, 3 * len(shares), 3))


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("set_pixels", {"colours": ["redd"]}, "“redd” is not a colour"),
        ("set_pixels", {"colours": [[1, 2]]}, "is not a colour"),
        ("set_pixels", {"colours": [[0, 0, 256]]}, "is not a colour"),
        ("set_pixels", {"colours": [0x0000FF]}, "255 could be the brightness"),
        ("set_pixels", {"colours": [None]}, "put it in quotes"),
        ("set_pixels", {"colours": None}, "put it in quotes"),
        ("set_pixels", {"colours": "red, bleu"}, "“bleu” is not a colour"),
        ("set_pixels", {"colours": ["red"] * 13}, "13 colours.*only 12 pixels"),
        ("show_level", {"level": 101}, "101 is out of range"),
        ("show_level", {"level": "nan"}, "nan is out of range"),
        ("show_text", {"text": "1"}, "is not a display"),
    ],
)
async def test_bad_input_changes_nothing(rig, action, data, message):
    chip = await rig.add(layout="strip")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call(action, chip.light, **data)
    assert (rig.state(chip.light), rig.bus.transfers) == ("off", [])


@pytest.mark.parametrize("wrong", ["redd", None])
async def test_the_examples_in_an_error_work_as_shown(rig, wrong):
    chip = await rig.add(layout="strip")
    with pytest.raises(ServiceValidationError) as refusal:
        await rig.call("set_pixels", chip.light, colours=[wrong])
    examples = re.findall(r'".*?"', str(refusal.value))
    assert examples
    for example in examples:
        for typed in (example, f"- {example}", f"[{example}]"):
            await rig.off(chip.light)
            await rig.call("set_pixels", chip.light, colours=parse_yaml(typed))
            assert chip.lit() == [1, 2]


@pytest.mark.parametrize("outputs", ["1, OUT9", [1, 9]])
async def test_identify_blinks_any_outputs_and_restores(rig, outputs):
    chip = await rig.add(layout="none")
    await rig.on(await rig.add_light(chip, kind="cct", outputs="1,2"))
    before = chip.ma()
    await rig.call("identify", chip, outputs=outputs)
    assert chip.lit() == [1, 2, 9]
    await rig.wait(0.3)
    assert chip.lit() == [2]
    await rig.wait(2.75)
    assert chip.ma() == before


async def test_identify_names_a_missing_output(rig):
    chip = await rig.add("et6034a", "none")
    with pytest.raises(ServiceValidationError, match=r"16 is out of range.*0 to 15"):
        await rig.call("identify", chip, outputs=16)


async def test_a_bar_has_a_direction_and_takes_a_colour(rig):
    chip = await rig.add(layout="strip")
    await rig.call("show_level", chip.light, level=25, direction="reverse")
    await rig.on(chip.light, color_name="blue")
    await rig.restart()
    assert chip.lit() == [30, 33, 36]
    assert rig.attributes(chip.light)["effect"] == "level 25 reverse"
    await rig.call("show_level", chip.light, level=25)
    assert chip.lit() == [3, 6, 9]


async def test_the_ends_of_a_bar_can_glow(rig):
    chip = await rig.add("pca9685", "single_strip")
    await rig.call("show_level", chip.light, level=0, end_glow="10 %", end_pixels="2")
    assert chip.lit() == [0, 1, 14, 15]
    await rig.call("show_level", chip.light, level=0)
    assert chip.lit() == []


async def test_rows_may_be_numbers_or_drawings(rig):
    chip = await rig.add("ht16k33", "matrix", board="adafruit_16x8")
    for rows, words in (
        ("0x00, 0x11, 0x10", [0, 0x11, 0x10]),
        ("{0x3C, 0x42,}", [60, 66]),
        ("60, 66, 10, 0, 1", [60, 66, 10, 0, 1]),
        ("60 66", [60, 66]),
        ("60\n66\n", [60, 66]),
        ((60, 66), [60, 66]),
        (["0b11", "B101", "６０"], [3, 5, 60]),
        ("11, 01, 10", [0xC000, 0x4000, 0x8000]),
        ("0x00, x0x0", [0x4000, 0xA000]),
        (" #\n\n# ", [0x4000, 0, 0x8000]),
        ("#\r.#\r", [0x8000, 0x4000]),
        (["00000011", "#"], [0x0300, 0x8000]),
        (["1000000000000001", "0x11", "#"], [0x8001, 0x11, 0x8000]),
    ):
        await rig.call("show_bitmap", chip.light, rows=rows)
        lit = {divmod(led - 1, 16) for led in chip.lit()}
        shown = [sum(1 << 15 - x for x in range(16) if (y, x) in lit) for y in range(8)]
        assert shown == words + [0] * (8 - len(words)), rows
    with pytest.raises(ServiceValidationError, match="“65536” is not a row"):
        await rig.call("show_bitmap", chip.light, rows="1, 65536")


async def test_the_examples_in_the_editor_work_as_shown(rig):
    strip = await rig.add(layout="strip")
    display = await rig.add("et6935", "matrix", grids=8)
    texts = await async_get_translations(rig.hass, "en", "services", ["i2c_led"])
    for chip, action, field in (
        (strip, "set_pixels", "colours"),
        (display, "show_bitmap", "rows"),
        (display, "show_bitmap", "segments"),
    ):
        text = texts[f"component.i2c_led.services.{action}.fields.{field}.description"]
        examples = re.findall(r"\[(?:[^][]|\[.*?\])*\]", text)
        assert len(examples) >= 2
        for example in examples:
            await rig.call(action, chip.light, **{field: []})
            await rig.call(action, chip.light, **{field: parse_yaml(example)})
            assert chip.lit(), example


async def test_the_help_says_to_quote_rows_that_yaml_takes_for_octal(rig):
    texts = await async_get_translations(rig.hass, "en", "services", ["i2c_led"])
    key = "component.i2c_led.services.show_bitmap.fields.rows.description"
    assert 'in quotes too, as in ["00000011"]' in texts[key]
    assert "Quote a row of 0s and 1s" in MANUAL


async def test_four_spaces_make_a_text_scroll_in(rig):
    chip = await rig.add("ht16k33", "digits")
    for text, end in (("    HELP", "HELP"), ("    12:34", "12.34")):
        await rig.call("show_text", chip.light, text=text)
        assert chip.digits() == "    "
        await rig.wait(1.1)
        assert chip.digits() == f"   {end[0]}"
        await rig.wait(1)
        assert chip.digits() == end


async def test_identify_takes_a_displays_pins_as_printed(rig):
    chip = await rig.add("ht16k33", "digits")
    await rig.call("identify", chip, outputs="COM0")
    assert chip.lit() == [*range(1, 17)]


@pytest.mark.parametrize("action", ["identify", "simulate_fault"])
async def test_a_chips_actions_need_the_right_to_all_its_lights(
    rig, hass_read_only_user, action
):
    chip, user = await rig.simulate("et6038", "none"), hass_read_only_user
    data = {"config_entry_id": chip.entry.entry_id, "outputs": "1"}
    data |= {"fault": "clear"} if action == "simulate_fault" else {}

    async def call(user_id=user.id):
        await rig.hass.services.async_call(
            "i2c_led", action, data, blocking=True, context=Context(user_id=user_id)
        )

    with pytest.raises(UnknownUser):
        await call("nobody")
    with pytest.raises(Unauthorized):
        await call()
    light = await rig.add_light(chip, outputs="1")
    user.mock_policy({"entities": {"entity_ids": {light: True}}})
    await call()
    await rig.add_light(chip, "Other", outputs="2")
    with pytest.raises(Unauthorized):
        await call()
    user.mock_policy({"entities": True})
    await call()
