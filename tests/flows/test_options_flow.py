"""A chip's options."""

import pytest
from pytest import approx

from ..rig import POLL


@pytest.mark.parametrize(
    ("model", "settings", "register", "mask", "expected"),
    [
        ("et6038", {}, 0x46, 0xFF, 0b1000_0000),
        ("et6038", {"over_temperature_protection": False}, 0x46, 0xFF, 0),
        ("et6038", {"raised_vds": True}, 0x46, 0xFF, 0b1100_0000),
        ("et6038", {"internal_resistor": True}, 0x46, 0xFF, 0b1010_0000),
        ("et6038", {"spread_spectrum": "2000us"}, 0x46, 0b11, 0b01),
        ("et6038", {"spread_spectrum": "1000us"}, 0x46, 0b11, 0b11),
        ("et6038", {"oscillator": "4mhz"}, 0x00, 0b110, 0b100),
        ("et6038", {"open_threshold": "400mv"}, 0x40, 0b111100, 0b110000),
        ("et6038", {"short_threshold": "600mv"}, 0x40, 0b111100, 0b000100),
        ("aip33236", {}, 0x4B, 1, 1),
        ("aip33236", {"pwm_frequency": "3khz"}, 0x4B, 1, 0),
        ("is31fl3235", {"pwm_frequency": "22khz"}, 0x4B, 1, 1),
    ],
)
async def test_settings_reach_their_registers(
    rig, model, settings, register, mask, expected
):
    chip = await rig.add(model, "rgb")
    await rig.on(chip.light)
    await rig.options(chip, advanced=settings)
    await rig.wait(POLL)
    assert chip.emulator.registers[register] & mask == expected


async def test_a_part_without_the_frequency_register_is_not_sent_it(rig):
    chip = await rig.add("is31fl3236", "rgb")
    await rig.on(chip.light)
    await rig.wait(POLL)
    assert max(t.written[0] + len(t.written) - 2 for t in rig.bus.transfers) == 0x4A


async def test_options_keep_ids_and_never_flash(rig):
    chip = await rig.add(layout="rgb", max_current_ma=5)
    await rig.on(chip.light)
    entities, pictures = chip.entities(), chip.watch()
    await rig.options(chip, max_current_ma=10.65)
    assert chip.ma(1) == approx([10.65])
    assert max(map(max, pictures)) == approx(10.65)
    assert chip.entities() == entities


async def test_a_setting_survives_a_form_without_its_section(rig):
    chip = await rig.add(layout="none", advanced={"oscillator": "8mhz"})
    await rig.options(chip, gamma=2)
    assert chip.emulator.registers[0x00] & 0b110 == 0b110


@pytest.mark.parametrize(("model", "minimum"), [("et6037y", "3"), ("et6935", "60")])
async def test_a_refused_form_changes_nothing(rig, model, minimum):
    chip = await rig.add(model, "none")
    before = dict(chip.entry.options)
    result = await rig.options(chip, budget_ma=1)
    assert result["errors"] == {"base": "budget_too_low"}
    assert result["description_placeholders"]["minimum"] == minimum
    assert chip.entry.options == before


@pytest.mark.parametrize("first", ["RGB", "BRG"])
@pytest.mark.parametrize(
    ("layout", "order", "reds"),
    [
        ("rgb", "GRB", range(2, 37, 3)),
        ("strip", "green blue red", range(3, 37, 3)),
        ("rgbw", "GRB", range(2, 37, 4)),
        ("rgbw", "WGRB", range(3, 37, 4)),
    ],
)
async def test_one_step_changes_every_colour_order(rig, first, layout, order, reds):
    chip = await rig.add(layout=layout, colour_order=first)
    await rig.on(chip.lights, color_name="red")
    entities = chip.entities()
    assert (await rig.options(chip, colour_order="RGX"))["errors"] == {
        "colour_order": "colour_order"
    }
    loads = []
    chip.entry.async_on_state_change(lambda: loads.append(chip.entry.state.value))
    await rig.options(chip, colour_order=order)
    assert (chip.lit(), chip.entities(), loads.count("loaded")) == (
        [*reds],
        entities,
        1,
    )


async def test_a_displays_layout_can_change(rig):
    chip = await rig.add_lit("et6935")
    light = chip.light
    await rig.options(chip, layout="matrix", grids=16)
    assert (chip.light, chip.grids()[-3:]) == (light, [0x0F, 0x08, 0x7F])
    await rig.options(chip, layout="none")
    assert "unavailable" not in map(rig.state, chip.entities())
    await rig.options(chip, layout="digits", grids=4)
    assert (chip.digits(), rig.state(chip.entity("text"))) == ("1234", "1234")


async def test_a_current_that_falls_short_is_told(rig):
    chip = await rig.add(layout="none")
    await rig.options(chip, rext_ohm=64_000)
    told = rig.hass.data["persistent_notification"]
    [notification] = told.values()
    assert "3.99 mA at most, not the 20 mA" in notification["message"]
    await rig.options(chip, rext_ohm=6000)
    assert not told


async def test_a_range_error_gives_the_range(rig):
    result = await rig.options(await rig.add(layout="none"), gamma=22)
    assert result["errors"] == {"gamma": "out_of_range"}
    named = {"value": "22", "first": "1", "last": "3", "field": ""}
    assert named.items() <= result["description_placeholders"].items()


async def test_white_moves_only_if_the_colour_order_names_it(rig):
    chip = await rig.add("et6038", "rgbw", colour_order="WRGB")
    await rig.on(chip.light, rgbw_color=[255, 0, 0, 0])
    for order, red in (
        ("GRB", 3),
        ("RGBW", 1),
        ("WRGB", 2),
        ("绿红蓝白", 2),
        ("RGB", 1),
    ):
        await rig.options(chip, colour_order=order)
        assert chip.lit() == [red], order
