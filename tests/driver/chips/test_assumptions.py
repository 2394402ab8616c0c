"""What a user sees if an assumption of the chip reference is false.

The rig checks every chip's ratings after each byte, so each test also shows that no
rating is broken.
"""

from dataclasses import replace

from pytest import approx, mark, raises

from homeassistant.exceptions import HomeAssistantError

from ...datasheets import DATASHEETS, DISPLAYS
from ...fakes import variants
from ...fakes.adapters import PROFILES
from ...fakes.bus import Neighbour
from ...fakes.variants import add_variant
from ...frontend import download
from ...rig import MANUAL, POLL


def estimate(rig, chip):
    return float(rig.state(chip.entity("estimated_current")))


def faults(rig, chip):
    leds = rig.attributes(chip.entity("problem"))["broken_leds"]
    return {led["fault"] for led in leds if led["output"] == 1}


async def blinks_at_polls(rig, chip):
    """Return whether lit LEDs go dark. Without polls, they must not."""
    shown = chip.watch()
    await rig.wait(POLL)
    has_blinked = not all(map(any, shown))
    entries = rig.hass.config_entries
    entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.reload(chip)
    shown = chip.watch()
    await rig.wait(2 * POLL)
    assert all(map(any, shown))
    return has_blinked


async def test_the_et6038s_other_formula_gives_2_percent_less(rig):
    chip = await add_variant(rig, "et6038", variants.OtherFormula, max_current_ma=21.3)
    await rig.on(chip.light)
    assert (estimate(rig, chip), *chip.ma(1)) == approx((21.3, 20.9), abs=0.05)


@mark.parametrize(
    ("variant", "wrong_at"),
    [
        (variants.SlowDetector, {255, 160, "test"}),
        (variants.DetectorNeedsHalfDuty, {160, "test"}),
        (variants.DetectorNeedsCurrent, {"test"}),
    ],
)
async def test_a_weaker_detector_calls_a_good_led_open_and_short(
    rig, variant, wrong_at
):
    chip = await add_variant(rig, "et6038", variant, "none")
    light = await rig.add_light(chip, outputs="1")
    for case in (255, 160, "test"):
        if case == "test":
            await rig.call("button.press", chip.entity("test_leds"))
        else:
            await rig.on(light, brightness=case)
            await rig.wait(2 * POLL)
        expected = {"open_circuit", "short_circuit"} if case in wrong_at else set()
        assert (faults(rig, chip), chip.lit()) == (expected, [1])


async def test_a_detector_that_blanks_the_leds_blinks_at_polls(rig):
    chip = await add_variant(rig, "et6038", variants.DetectorBlanks, "rgb")
    await rig.on(chip.light)
    assert await blinks_at_polls(rig, chip)


async def test_a_detector_whose_mode_cannot_be_read_fails_the_test(rig):
    chip = await add_variant(rig, "et6038", variants.DetectorModeUnreadable, "rgb")
    with raises(HomeAssistantError, match="no clear test result for OUT1, OUT2"):
        await rig.call("button.press", chip.entity("test_leds"))
    assert (rig.state(chip.entity("problem")), chip.lit()) == ("unknown", [])


async def test_an_et6034a_at_0x33_works_and_is_never_probed(rig):
    chip = await rig.add("et6034a", address=0x33)
    await rig.on(chip.light)
    assert chip.ma(0) == approx([DATASHEETS["et6034a"].full_ma])

    bus = rig.kernel.plug(2, parts={0x33: Neighbour()})
    await rig.flow({"bus": bus.path}, MANUAL, {"model": "et6034a", "address": "0x33"})
    assert 0x33 not in {transfer.address for transfer in bus.transfers}


async def test_an_et6935_that_wakes_only_dark_stays_dark_after_a_power_cut(rig):
    chip = await add_variant(rig, "et6935", variants.WakesOnlyDark, "digits")
    await rig.call("show_text", chip.light, text="1234")
    shown = chip.watch()
    chip.emulator.reset()
    await rig.wait(2 * POLL)
    assert chip.lit() == []
    await rig.off(chip.light)
    await rig.on(chip.light)
    assert chip.digits() == "1234"
    assert max(map(max, shown)) == approx(30 / 4)


@mark.parametrize("model", ["is31fl3236", "is31fl3235", "is31fl3218"])
async def test_another_full_scale_shows_on_a_meter(rig, model):
    chip = await add_variant(rig, model, variants.FifthMoreCurrent)
    await rig.on(chip.light)
    assert chip.ma(1) == approx([estimate(rig, chip) * 1.2], abs=0.1)


@mark.parametrize("model", ["is31fl3235", "is31fl3218"])
async def test_other_registers_light_another_led(rig, model):
    chip = await add_variant(rig, model, variants.OutputsReversed)
    await rig.on(chip.light)
    assert chip.lit() == [DATASHEETS[model].outputs[-1]]


@mark.parametrize("inverted", [False, True])
async def test_pins_that_sleep_high_flash_the_plain_loads(rig, inverted):
    variant = variants.PinsHighInSleep
    chip = await add_variant(rig, "pca9685", variant, inverted=inverted)
    shown = chip.watch()
    await rig.options(chip, pwm_hz=500, inverted=inverted)
    assert (any(map(any, shown)), chip.lit()) == (not inverted, [])


@mark.parametrize("model", ["pca9685", "aip33236", "et6037y", "et6034a", *DISPLAYS])
async def test_a_chip_that_minds_a_rewrite_blinks_at_polls(rig, model):
    layout = "digits" if model in DISPLAYS else "rgb"
    chip = await add_variant(rig, model, variants.RewriteBlinks, layout)
    if model in DISPLAYS:
        await rig.call("show_text", chip.light, text="1234")
    await rig.on(chip.light)
    assert await blinks_at_polls(rig, chip)


async def test_an_ht16k33_whose_ram_always_listens_shows_no_stray_segment(rig):
    chip = await add_variant(rig, "ht16k33", variants.RamAlwaysListens, "digits")
    await rig.call("show_text", chip.light, text="1234")
    right = tuple(chip.ma())
    chip.emulator.reset()
    shown = chip.watch()
    await rig.wait(POLL)
    await rig.off(chip.light)
    await rig.on(chip.light)
    assert {tuple(ma) for ma in shown if any(ma)} == {right}


async def test_points_on_the_large_board_stay_dark_until_the_other_is_chosen(rig):
    # The emulator has an LED for every point.
    chip = await rig.add("ht16k33", "digits", board="adafruit_7segment_large")
    await rig.call("show_text", chip.light, text="1.2")
    assert "." not in chip.digits()
    await rig.options(chip, board="adafruit_7segment")
    assert chip.digits().strip() == "1.2"


async def test_an_adapter_that_refuses_long_writes_shows_in_diagnostics(
    rig, hass_client
):
    rig.bus.profile = replace(PROFILES["bcm2835"], longest_write=16)
    chip = rig.wire("aip33236")
    typed = {"model": "aip33236", "address": "0x3C"}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, typed, {"layout": "rgb"})
    chip.entry = result["result"]
    await rig.wait(3)
    report = await download(rig, hass_client, chip)
    assert (report["entry_state"], report["last_error"]) == ("setup_retry", "no_answer")
    assert report["transfers"][-1]["outcome"] == "no_answer (ENOTSUP)"
    assert (report["transfers"][-1]["length"], chip.lit()) == (36, [])


async def test_an_adapter_whose_probe_has_a_data_byte_sends_one_zero(rig):
    rig.bus.profile = replace(PROFILES["bcm2835"], quick_write_sends_data=True)
    chip = rig.wire("aip33236")
    form = await rig.flow({"bus": rig.bus.path})
    assert form["description_placeholders"]["found"] == "0x3C"
    assert ({t.written for t in rig.bus.transfers}, chip.lit()) == ({b"\0"}, [])
