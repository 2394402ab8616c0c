"""Actions that are aimed at areas, and data that YAML has changed on the way."""

from pathlib import Path

import pytest
from pytest import approx

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.util.yaml import load_yaml_dict, parse_yaml

from .datasheets import DATASHEETS
from custom_components import i2c_led

ACTIONS = load_yaml_dict(Path(i2c_led.__file__).with_name("services.yaml"))


def area_of(rig, *lights):
    area = ar.async_get(rig.hass).async_create("Hall")
    for light in lights:
        device = er.async_get(rig.hass).async_get(light).device_id
        dr.async_get(rig.hass).async_update_device(device, area_id=area.id)
    return area.id


async def test_an_area_skips_what_cannot_take_an_action(rig):
    chip, display = await rig.add(layout="none"), await rig.add("ht16k33", "digits")
    strip = await rig.add_light(chip, "Landing", kind="rgb", outputs="1-9")
    short = await rig.add_light(chip, "Short", kind="rgb", outputs="10-15")
    shelf = await rig.add_light(chip, "Shelf", kind="rgb", outputs="16-18")
    area = area_of(rig, strip, short, shelf, display.light)
    await rig.call("show_text", area_id=area, text="1234")
    await rig.call("set_pixels", area_id=area, colours=["red"] * 3)
    assert (display.digits(), chip.lit()) == ("1234", [1, 4, 7])
    await rig.call("show_text", "all", text="5678")
    assert display.digits() == "5678"

    with pytest.raises(ServiceValidationError, match="“redd” is not a colour"):
        await rig.call("set_pixels", area_id=area, colours=["redd"])
    with pytest.raises(ServiceValidationError, match=r"^Shelf is a single light"):
        await rig.call("set_pixels", shelf, area_id=area, colours=["red"] * 2)
    device = er.async_get(rig.hass).async_get(strip).device_id
    with pytest.raises(ServiceValidationError, match=r"^Landing is not a display"):
        await rig.call("show_text", device_id=device, text="1")
    er.async_get(rig.hass).async_update_entity(strip, name="Stairs")
    with pytest.raises(ServiceValidationError, match=r"^Stairs is not a display"):
        await rig.call("show_bitmap", strip, rows=["#"])


async def test_pickers_offer_only_what_works(rig):
    strip, display = await rig.add(layout="strip"), await rig.add("ht16k33", "digits")
    for action, chip in (
        ("set_pixels", strip),
        ("show_text", display),
        ("show_bitmap", display),
    ):
        offered = ACTIONS[action]["target"]["entity"]["device_class"]
        assert offered == rig.attributes(chip.light)["device_class"]


async def test_colours_that_yaml_has_cut_off_are_refused(rig):
    chip = await rig.add(layout="strip")
    for typed in ("red, #00ff00, blue", "red; lime; #0000ff"):
        with pytest.raises(ServiceValidationError, match="in quotes"):
            await rig.call("set_pixels", chip.light, colours=parse_yaml(typed))
    assert chip.lit() == []
    for from_a_loop, count in (("red," * 12, 12), ("#ff0000, #ff0000,", 2)):
        await rig.call("set_pixels", chip.light, colours=from_a_loop)
        assert chip.lit() == [*range(1, 3 * count, 3)]


async def test_warm_and_cold_white_are_colours(rig):
    chip = await rig.add(layout="none")
    for kind, outputs in (("cct", "1-4"), ("rgbww", "5-14"), ("rgb", "15-20")):
        light = await rig.add_light(chip, kind, kind=kind, outputs=outputs)
        await rig.call("set_pixels", light, colours="warm white, Cool White")
    assert chip.lit() == [2, 3, 9, 13, *range(15, 21)]
    red, green, blue, *cold = chip.ma()[14:20]
    assert red > green > blue
    assert min(cold) > 0.9 * red


async def test_rows_on_separate_lines_give_the_image(rig):
    chip = await rig.add("et6935", "matrix", grids=8)
    # The editor passes the lines of a text field on as they are.
    assert ACTIONS["show_bitmap"]["fields"]["rows"]["selector"]["text"]["multiline"]
    for rows, grids in (
        ("#..#\n.##.", [1, 2, 2, 1]),
        ('["#..#", ".##."]', [1, 2, 2, 1]),
        (parse_yaml(".#.\n..#"), [0, 1, 2, 0]),
        ("# #", [1, 0, 1, 0]),
    ):
        await rig.call("show_bitmap", chip.light, rows=rows)
        assert chip.grids(4) == grids, rows
    for typed, message in (
        (".##., #..#", "in quotes"),
        ("[00011000]", 'in quotes, as in "00011000"'),
        ("[10000001]", 'in quotes, as in "10000001"'),
    ):
        with pytest.raises(ServiceValidationError, match=message):
            await rig.call("show_bitmap", chip.light, rows=parse_yaml(typed))


async def test_a_colour_with_a_brightness_ends_an_empty_bar(rig):
    chip = await rig.add(layout="strip")
    await rig.call("show_level", chip.light, level=0)
    # A gauge that is only dimmed, or only recoloured, still shows its value.
    await rig.on(chip.light, brightness=50)
    await rig.on(chip.light, color_name="blue")
    assert chip.lit() == []
    await rig.on(chip.light, color_name="red", brightness=255)
    assert chip.ma() == approx([DATASHEETS["et6038"].full_ma, 0, 0] * 12)
