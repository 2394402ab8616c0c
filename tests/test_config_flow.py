"""Finding a chip, and moving it."""

from pathlib import Path

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState

from .datasheets import DATASHEETS
from .fakes.adapters import PROFILES, Profile
from .fakes.bus import Neighbour
from .forms import filled_in, flatten
from .rig import DOMAIN, MANUAL, choices


def lights_of(entry):
    return [(s.data["kind"], s.data["outputs"]) for s in entry.subentries.values()]


async def test_from_bus_to_light(rig):
    chip = rig.wire("et6038")
    result = await rig.flow({"bus": rig.bus.path}, {"device": "0x3a:et6038"})
    assert result["step_id"] == "leds"
    result = await rig.answer(rig.hass.config_entries.flow, result, {})
    assert result["title"] == "ET6038 0x3A"

    await rig.on("light.et6038_0x3a_out4_6", rgb_color=[0, 255, 0])
    await rig.wait(0.5)
    assert chip.lit() == [5]
    assert chip.ma(5) == approx([19.96], abs=0.005)


async def test_lists_buses_by_path_and_name(rig):
    usb = rig.kernel.plug(11, "cp2112")
    rig.kernel.plug(2, "i801")
    for number, name in enumerate(("fef04500.i2c", "i915 gmbus dpb", "Card DDC"), 20):
        rig.kernel.plug(number, Profile(name, 0, 0))
    result = await rig.flow()
    assert result["step_id"] == "user"
    assert choices(result, "bus") == {
        rig.bus.path: f"{rig.bus.path} (bcm2835 (i2c@7e804000))",
        usb.path: f"{usb.path} (CP2112 SMBus Bridge)",
        "simulated": "simulated",
    }


async def test_a_pi_preselects_its_header_and_hides_its_hdmi(rig):
    videocore = rig.kernel.plug(22, Profile("bcm2835 (i2c@7e205000)", 0, 0))
    rig.kernel.plug_channel(0, videocore, 0)
    hdmi = rig.kernel.plug(2, Profile("bcm2835 (i2c@7e805000)", 0, 0))
    result = await rig.flow()
    assert result["data_schema"]({}) == {"bus": rig.bus.path}
    assert hdmi.path not in choices(result, "bus")


async def test_without_a_bus_it_gives_the_steps_and_the_simulated_board(rig):
    rig.kernel.unplug(rig.bus)
    result = await rig.flow()
    assert result["step_id"] == "no_bus"
    assert list(choices(result, "bus")) == ["simulated"]
    result = await rig.answer(rig.hass.config_entries.flow, result, {})
    assert "0x42:et6935" in choices(result, "device")


async def test_names_a_bus_that_the_container_lacks(rig):
    Path(rig.bus.path).unlink()
    result = await rig.flow()
    assert result["step_id"] == "unmapped"
    assert result["description_placeholders"]["path"] == rig.bus.path


async def test_bus_errors_leave_the_form_open(rig, tmp_path):
    rig.wire("et6038")
    (file := tmp_path / "file").touch()
    flows, result = rig.hass.config_entries.flow, await rig.flow()
    rig.bus.is_permitted = False
    for path, error in (
        (str(tmp_path / "missing"), "bus_gone"),
        ("a\0b", "bus_gone"),
        (str(file), "not_a_bus"),
        (str(tmp_path), "not_a_bus"),
        ("/dev/null", "not_a_bus"),
        (rig.bus.path, "no_permission"),
    ):
        result = await rig.answer(flows, result, {"bus": path})
        assert result["errors"] == {"base": error}, path
    rig.bus.is_permitted = True
    result = await rig.answer(flows, result, {"bus": rig.bus.path})
    assert result["step_id"] == "device"


async def test_scan_sends_no_data_and_keeps_to_our_addresses(rig):
    await rig.add(address=0x3B, layout="none")
    rig.bus.parts |= {a: Neighbour() for a in (0x20, 0x23, 0x3C, 0x54, 0x5F)}
    result = await rig.flow({"bus": rig.bus.path})

    assert all(transfer.size == 1 for transfer in rig.bus.transfers)
    probed = [0x23, 0x25, 0x26, 0x27, 0x38, 0x39, 0x3A, 0x3C, 0x3D, 0x3E, 0x3F]
    probed += [*range(0x40, 0x50), *range(0x60, 0x78)]
    assert [transfer.address for transfer in rig.bus.transfers] == probed
    assert list(choices(result, "device")) == [
        "0x23:et6037y",
        "0x23:et6034a",
        "0x3c:aip33236",
        "0x3c:is31fl3236",
        "0x3c:is31fl3235",
        "manual",
    ]
    assert choices(result, "device")["0x3c:is31fl3236"].endswith("IS31FL3236A / SN3236")
    texts = result["description_placeholders"]
    assert texts["found"].startswith("0x23, 0x3C")
    assert {
        "- a relay board or a port expander (MCP23017, PCF8574, PCF8574A): 0x23, 0x3C",
        "- an OLED screen (SSD1306): 0x3C",
    } <= set(texts["neighbours"].splitlines())


@pytest.mark.parametrize("profile", PROFILES)
async def test_scans_only_with_a_true_quick_write(rig, profile):
    bus = rig.kernel.plug(2, profile)
    rig.wire("et6038", bus)
    result = await rig.flow({"bus": bus.path})
    assert not any(transfer.written for transfer in bus.transfers)
    if profile in ("bcm2835", "designware", "i801", "stub"):
        assert list(choices(result, "device")) == ["0x3a:et6038", "manual"]
    else:
        assert result["errors"] == {"base": "cannot_scan"}
        assert list(choices(result, "device")) == ["manual"]


async def test_says_when_nothing_is_found(rig):
    result = await rig.flow({"bus": rig.bus.path})
    assert result["errors"] == {"base": "nothing_found"}
    rig.bus.held_by_kernel.add(0x3C)
    result = await rig.flow({"bus": rig.bus.path})
    assert result["errors"] == {"base": "only_busy_found"}
    assert result["description_placeholders"]["addresses"] == "0x3C"


@pytest.mark.parametrize("answer", [0x98, 0xFF, 0x00], ids=["AHT20", "high", "low"])
async def test_refuses_another_part_at_an_et6038s_address(rig, answer):
    rig.bus.parts[0x38] = Neighbour(answer)
    result = await rig.flow({"bus": rig.bus.path}, {"device": "0x38:et6038"})
    assert result["errors"] == {"base": "wrong_chip"}
    assert max(len(transfer.written) for transfer in rig.bus.transfers) == 1


@pytest.mark.parametrize(
    ("model", "step"),
    [
        ("aip33236", "unconfirmed_leds"),
        ("et6034a", "unconfirmed_leds"),
        ("et6935", "display"),
        ("ht16k33", "board"),
    ],
)
async def test_a_write_only_chip_gets_no_data_before_the_last_form(rig, model, step):
    chip = rig.wire(model)
    device = {"device": f"{chip.address:#x}:{model}"}
    result = await rig.flow({"bus": rig.bus.path}, device)
    assert result["step_id"] == step
    assert all(transfer.size == 1 for transfer in rig.bus.transfers)


async def test_the_eeproms_address_is_never_probed(rig):
    rig.wire("is31fl3218")
    manual = {"model": "is31fl3218", "address": "0x54"}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, manual)
    assert result["step_id"] == "unconfirmed_leds"
    assert 0x54 not in [transfer.address for transfer in rig.bus.transfers]


async def test_manual_errors_leave_the_form_open(rig):
    await rig.add(layout="none")
    rig.wire("et6038", address=0x3B)
    rig.bus.held_by_kernel.add(0x39)
    flows = rig.hass.config_entries.flow
    result = await rig.flow({"bus": rig.bus.path}, MANUAL)
    for address, errors in (
        ("0x50", {"address": "address_invalid"}),
        ("58", {"address": "address_configured"}),
        ("0x38", {"base": "no_answer"}),
        ("0x39", {"base": "address_busy"}),
        ("76H", {}),
    ):
        manual = {"model": "et6038", "address": address}
        result = await rig.answer(flows, result, manual)
        assert result["errors"] == errors
    assert (await rig.answer(flows, result, {}))["title"] == "ET6038 0x3B"


async def test_two_open_flows_make_one_entry(rig):
    rig.wire("et6038")
    answers = {"bus": rig.bus.path}, {"device": "0x3a:et6038"}
    slower = await rig.flow(*answers)
    await rig.flow(*answers, {})
    result = await rig.answer(rig.hass.config_entries.flow, slower, {})
    assert result["reason"] == "already_configured"


@pytest.mark.parametrize(
    ("model", "layout", "order", "first", "last", "count"),
    [
        ("et6038", "single", "RGB", ("single", [1]), ("single", [36]), 36),
        ("et6038", "cct", "RGB", ("cct", [1, 2]), ("cct", [35, 36]), 18),
        ("et6038", "rgb", "b, g, r", ("rgb", [3, 2, 1]), ("rgb", [36, 35, 34]), 12),
        ("et6038", "rgb", "", ("rgb", [1, 2, 3]), ("rgb", [34, 35, 36]), 12),
        ("et6037y", "rgbw", "GRB", ("rgbw", [1, 0, 2, 3]), ("single", [17]), 6),
        ("et6037y", "rgbw", "wrgb", ("rgbw", [1, 2, 3, 0]), ("single", [17]), 6),
        ("is31fl3235", "strip", "RGB", ("rgb", [*range(1, 28)]), ("single", [28]), 2),
    ],
)
async def test_layouts(rig, model, layout, order, first, last, count):
    chip = await rig.add(model, layout, colour_order=order)
    lights = lights_of(chip.entry)
    assert (lights[0], lights[-1], len(chip.lights)) == (first, last, count)
    used = sorted(output for _, outputs in lights for output in outputs)
    assert used == list(DATASHEETS[model].outputs)


async def test_a_single_strip_has_a_pixel_for_each_output(rig):
    chip = await rig.add("pca9685", "single_strip")
    assert lights_of(chip.entry) == [("single", [*range(16)])]
    await rig.call("show_level", chip.light, level=25)
    assert chip.lit() == [0, 1, 2, 3]


async def test_colour_layouts_follow_the_chips_own_groups(rig):
    chip = await rig.add("et6034a", "rgb")
    assert lights_of(chip.entry) == [
        *(("rgb", [start, start + 1, start + 2]) for start in (0, 3, 10, 13)),
        *(("single", [output]) for output in (6, 7, 8, 9)),
    ]


@pytest.mark.parametrize(
    ("model", "form", "field", "error"),
    [
        ("et6038", {"colour_order": "RGG"}, "colour_order", "colour_order"),
        ("et6038", {"rext_ohm": 3.3}, "rext_ohm", "rext_in_kilohms"),
        ("et6038", {"rext_ohm": 150}, "base", "above_rating"),
        ("et6038", {"max_current_ma": float("nan")}, "max_current_ma", "not_a_number"),
        ("aip33236", {"rext_ohm": 400}, "base", "above_rating"),
        ("aip33236", {"led_volts": 5}, "base", "led_volts_too_high"),
        ("is31fl3218", {"full_scale_ma": 60}, "base", "above_rating"),
        ("et6037y", {"max_current_ma": 0.1}, "base", "current_unreachable"),
        ("ht16k33", {"layout": "matrix"}, "board", "board_mismatch"),
        ("ht16k33", {"grids": 9}, "grids", "too_many_cathodes"),
        ("ht16k33", {"digit_order": "1,2,4"}, "digit_order", "pin_count"),
        ("ht16k33", {"segment_order": "10-17"}, "segment_order", "out_of_range"),
        (
            "ht16k33",
            {"fourteen_segments": True, "common_anode": True},
            "base",
            "too_many_segments",
        ),
        ("et6935", {"colon_segment": 1}, "colon_grid", "colon_incomplete"),
        ("et6935", {"max_current_ma": 5}, "base", "current_below_step"),
        ("et6935", {"digit_order": "1,2,3"}, "digit_order", "order_incomplete"),
        ("et6935", {"segment_order": "1-9"}, "segment_order", "out_of_range"),
        ("et6935", {"grids": 9, "common_anode": True}, "grids", "too_many_anodes"),
    ],
)
async def test_a_refused_form_keeps_what_was_typed(rig, model, form, field, error):
    manual = {"model": model, "address": hex(rig.wire(model).address)}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, manual, form)
    assert result["errors"] == {field: error}
    shown = {k: v for k, v in flatten(filled_in(result)).items() if k in form}
    assert repr(sorted(shown)) == repr(sorted(form))
    assert shown == approx(form, nan_ok=True)
    result = await rig.answer(rig.hass.config_entries.flow, result, {})
    assert result["result"].state is ConfigEntryState.LOADED


async def test_reconfigure_moves_the_picture_and_keeps_every_id(rig):
    old = await rig.add(layout="rgb")
    await rig.on(old.light)
    entities, picture = old.entities(), old.ma()
    bus = rig.kernel.plug(2)
    new = rig.wire("et6038", bus, 0x39)

    result = await rig.reconfigure(old, {"bus": bus.path, "address": "0x38"})
    assert result["errors"] == {"base": "no_answer"}
    assert old.ma() == picture
    flows, moved = rig.hass.config_entries.flow, {"bus": bus.path, "address": "0x39"}
    result = await rig.answer(flows, result, moved)

    assert result["reason"] == "reconfigure_successful"
    assert old.entry.title == "ET6038 0x39"
    assert (old.entities(), old.lit(), new.ma()) == (entities, [], picture)


async def test_reconfigure_revives_an_entry_that_cannot_load(rig):
    chip = await rig.add(layout="rgb")
    rig.hass.config_entries.async_update_entry(chip.entry, title="Porch")
    rig.bus.parts[0x38] = rig.bus.parts.pop(0x3A)
    await rig.restart()
    assert chip.entry.state is ConfigEntryState.SETUP_RETRY
    await rig.reconfigure(chip, {"address": "0x38"})
    assert (chip.entry.state, chip.entry.title) == (ConfigEntryState.LOADED, "Porch")
    assert len(rig.hass.config_entries.async_entries(DOMAIN)) == 1


async def test_generated_names_follow_the_address_and_given_ones_stay(rig):
    chip = await rig.add(layout="rgb")
    await rig.subentry(chip, chip.lights[1], name="ET6038 0x3A by the door")
    rig.wire("et6038", address=0x39)
    await rig.reconfigure(chip, {"address": "0x39"})
    names = [rig.attributes(light)["friendly_name"] for light in chip.lights[:2]]
    assert names == ["ET6038 0x39 OUT1-3", "ET6038 0x3A by the door"]


async def test_a_bus_that_is_not_listed_can_be_typed_and_is_kept(rig):
    bus = rig.kernel.plug(2, "i801")
    chip = rig.wire("et6038", bus)
    result = await rig.flow({"path": f" {bus.path} "}, {"device": "0x3a:et6038"}, {})
    chip.entry = result["result"]
    form = await rig.reconfigure(chip)
    assert form["data_schema"]({})["bus"] == bus.path
    assert bus.path in choices(form, "bus")


@pytest.mark.parametrize(
    ("model", "form", "real"),
    [
        ("et6038", {}, None),
        ("et6935", {}, None),
        ("et6038", {"max_current_ma": 500}, "42.6"),
        ("aip33236", {"rext_ohm": 19_000}, "4"),
        ("et6935", {"max_current_ma": 14}, "7.5"),
    ],
)
async def test_the_last_dialog_tells_of_a_current_that_falls_short(
    rig, model, form, real
):
    manual = {"model": model, "address": hex(rig.wire(model).address)}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, manual, form)
    assert result["description"] == (real and "short_of_current")
    assert (result["description_placeholders"] or {}).get("real") == real


@pytest.mark.parametrize("model", ["is31fl3235", "is31fl3218"])
async def test_an_unknown_full_scale_never_overdrives(rig, model):
    chip = rig.wire(model, reference=38)  # A board with 2 kΩ.
    manual = {"model": model, "address": hex(chip.address)}
    form = await rig.flow({"bus": rig.bus.path}, MANUAL, manual)
    assert filled_in(form)["full_scale_ma"] == 23
    chip.entry = (await rig.answer(rig.hass.config_entries.flow, form, {}))["result"]
    await rig.on(chip.light, transition=0)
    assert max(chip.ma()) == approx(20, abs=0.15)


async def test_a_pca9685_at_70_could_be_either_address(rig):
    rig.wire("pca9685", address=0x46)
    manual = {"model": "pca9685", "address": "70"}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, manual)
    assert result["errors"] == {"address": "address_shared"}
    assert result["description_placeholders"]["addresses"] == "0x46"
    for address, errors in (("0x70", {"address": "address_invalid"}), ("0x46", {})):
        manual["address"] = address
        result = await rig.answer(rig.hass.config_entries.flow, result, manual)
        assert result["errors"] == errors


async def test_a_missing_bus_is_not_mentioned_at_every_simulated_chip(rig):
    rig.kernel.unplug(rig.bus)
    await rig.simulate("et6935", "digits")
    assert (await rig.flow())["step_id"] == "user"


async def test_an_entry_of_an_unknown_model_offers_no_forms(rig):
    chip = await rig.add(layout="none")
    await rig.stop()
    data = chip.entry.data | {"model": "et9999"}
    MockConfigEntry(domain=DOMAIN, data=data).add_to_hass(rig.hass)
    chip.entry = rig.hass.config_entries.async_entries(DOMAIN)[-1]
    assert not chip.entry.supported_subentry_types
    assert not chip.entry.supports_options
    assert (await rig.reconfigure(chip))["reason"] == "unknown_model"
