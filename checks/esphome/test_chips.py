"""From our forms and actions, through the firmware, to milliamps."""

import time

import pytest
from pytest import approx

from homeassistant.const import EVENT_CALL_SERVICE

from .home import until
from tests.datasheets import COOL, DATASHEETS, DISPLAYS, LED_MODELS
from tests.fakes.bus import Neighbour
from tests.rig import POLL, choices

FULL = DATASHEETS["et6038"].full_ma


@pytest.mark.essential
@pytest.mark.parametrize("program", ["component", "bridge", "released"])
async def test_the_forms_offer_the_node_and_find_its_chip(rig):
    chip = rig.wire("et6038")
    assert "esphome:hall-node" in choices(await rig.flow(), "bus")

    form = await rig.flow({"bus": "esphome:hall-node"})
    assert "0x3a:et6038" in choices(form, "device")
    assert not any(each.written or each.read for each in rig.bus.transfers)

    flows = rig.hass.config_entries.flow
    await rig.answer(flows, form, {"device": "0x3a:et6038"}, {"layout": "rgb"})
    await rig.on("light.et6038_0x3a_out1_3", color_name="red", transition=0)
    assert chip.ma(1, 2, 3) == approx([FULL, 0, 0])


@pytest.mark.parametrize("program", ["component", "bridge", "released"])
async def test_a_slow_scan_still_finishes(rig, node):
    rig.wire("ht16k33", address=0x71)
    node.seconds_to_fail = 0.024
    assert "0x71:ht16k33" in choices(await rig.flow({"bus": rig.bus.path}), "device")


async def test_an_unlisted_address_is_refused_by_name(rig):
    rig.bus.parts[0x3B] = Neighbour()
    typed = {"model": "et6038", "address": "0x3B"}
    form = await rig.flow({"bus": rig.bus.path}, {"device": "manual"}, typed)
    assert list(form["errors"].values()) == ["address_not_listed"]
    assert not any(each.written or each.read for each in rig.bus.transfers)


@pytest.mark.parametrize("model", LED_MODELS)
async def test_a_light_gets_the_datasheets_current(rig, model):
    chip, sheet = await rig.add(model, **COOL[model]), DATASHEETS[model]
    await rig.on(chip.lights[-1])
    assert chip.lit() == [sheet.outputs[-1]]
    assert chip.ma(sheet.outputs[-1]) == approx([sheet.full_ma])
    await rig.off(chip.lights[-1])
    assert chip.lit() == []


@pytest.mark.parametrize("model", DISPLAYS)
async def test_a_display_shows_text(rig, model):
    chip = await rig.add(model, "digits")
    await rig.on(chip.light)
    await rig.call("text.set_value", chip.entity("text"), value="12.34")
    assert chip.digits() == "12.34"


@pytest.mark.essential
@pytest.mark.parametrize("program", ["component", "released"])
async def test_the_led_test_finds_an_open_and_a_short(rig):
    chip = await rig.add("et6038", "rgb")
    await rig.on(chip.light)
    chip.emulator.faults = {5: "open", 36: "short"}
    await rig.call("button.press", chip.entity("test_leds"))
    assert rig.attributes(chip.entity("problem"))["faulty_outputs"] == [5, 36]
    assert rig.state("binary_sensor.et6038_0x3a_out4_6_open_circuit") == "on"
    assert rig.state("binary_sensor.et6038_0x3a_out4_6_short_circuit") == "off"
    assert chip.ma(1, 2, 3, 4) == approx([FULL, FULL, FULL, 0])


@pytest.mark.parametrize("program", ["component", "released"])
async def test_chips_fade_together_and_end_on_time(rig):
    models = ("et6038", "aip33236", "et6037y")
    chips = [await rig.add(model, "strip", **COOL[model]) for model in models]
    pictures = [chip.watch() for chip in chips]
    start = time.monotonic()
    await rig.on([chip.light for chip in chips], transition=2)
    for chip in chips:
        full = approx(DATASHEETS[chip.model].full_ma)
        await until(lambda: all(ma == full for ma in chip.ma()))  # noqa: B023
    # Loose, since this is the wall clock of a busy machine.
    assert 1.9 < time.monotonic() - start < 3
    for seen in pictures:
        assert len({picture[0] for picture in seen}) > 20


@pytest.mark.essential
async def test_frames_and_polls_leave_nothing_for_the_recorder(rig):
    strip = await rig.add("et6038", "strip")
    steady = await rig.add_lit("aip33236")
    picture = steady.ma()
    calls = []
    rig.hass.bus.async_listen(EVENT_CALL_SERVICE, calls.append)

    await rig.on(strip.light, effect="rainbow")
    # Only a poll can bring this picture back.
    steady.emulator.reset()
    await until(lambda: steady.ma() == picture, 2 * POLL)
    await until(lambda: sum(t.address == 0x3A for t in rig.bus.transfers) > 200)
    assert [call.data["domain"] for call in calls] == ["light"]
