"""Open and shorted LEDs on the ET6038."""

import asyncio

import pytest

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import issue_registry as ir

from .rig import POLL

OPEN = "binary_sensor.et6038_0x3a_out1_3_open_circuit"
SHORT = "binary_sensor.et6038_0x3a_out1_3_short_circuit"
PROBLEM = "binary_sensor.et6038_0x3a_problem"
TEST_LEDS = "button.et6038_0x3a_test_leds"


@pytest.fixture
async def chip(rig):
    return await rig.add(layout="rgb")


@pytest.mark.parametrize(
    ("fault", "tripped", "clear"), [("open", OPEN, SHORT), ("short", SHORT, OPEN)]
)
async def test_a_verdict_needs_two_readings(rig, chip, fault, tripped, clear):
    await rig.on(chip.light)
    await rig.wait(POLL)
    assert rig.state(tripped) == "unknown"
    await rig.wait(10)
    assert rig.state(tripped) == rig.state(PROBLEM) == "off"

    chip.emulator.faults = {2: fault}
    await rig.wait(10)
    assert rig.state(tripped) == "off"
    await rig.wait(10)
    assert [rig.state(s) for s in (tripped, clear, PROBLEM)] == ["on", "off", "on"]
    assert rig.attributes(tripped)["faulty_outputs"] == [2]
    assert rig.attributes(tripped)["device_class"] == "problem"

    chip.emulator.faults = {}
    await rig.wait(20)
    assert rig.state(tripped) == rig.state(PROBLEM) == "off"


async def test_one_odd_reading_trips_nothing(rig, chip):
    await rig.on(chip.light)
    await rig.wait(POLL)
    for faults in ({1: "open"}, {}, {1: "open"}, {}):
        chip.emulator.faults = faults
        await rig.wait(10)
        assert rig.state(OPEN) != "on"


async def test_a_dark_output_keeps_its_verdict_or_is_unknown(rig, chip):
    chip.emulator.faults = {1: "open"}
    await rig.on(chip.light, rgb_color=[255, 255, 20])
    await rig.wait(2 * POLL)
    assert (rig.state(OPEN), rig.state(SHORT)) == ("on", "unknown")
    assert rig.attributes(SHORT)["unjudged_outputs"] == [3]

    await rig.on(chip.light, brightness=10)
    chip.emulator.faults = {}
    await rig.reload(chip)
    await rig.wait(3 * POLL)
    assert rig.attributes(OPEN)["faulty_outputs"] == [1]


async def test_blinking_and_fading_trip_nothing(rig, chip):
    await rig.on(chip.lights[:4], effect="blink")
    await rig.on(chip.lights[4:8], transition=45)
    for _ in range(6):
        await rig.wait(10)
        assert rig.state(PROBLEM) != "on"


async def test_the_button_judges_every_used_output_faintly(rig, chip):
    await rig.remove_light(chip, chip.lights[-1])
    await rig.on(chip.lights[1], brightness=200)
    chip.emulator.faults = {1: "open", 33: "short", 36: "open"}
    before, pictures, start = chip.ma(), chip.watch(), rig.clock.now()
    await rig.call("button.press", TEST_LEDS)

    assert rig.clock.now() - start < 0.1
    assert rig.attributes(PROBLEM)["faulty_outputs"] == [1, 33]
    assert rig.attributes(PROBLEM)["unjudged_outputs"] == []
    assert chip.ma() == before
    # A quarter of the time at the lowest of 16 by 4 steps.
    faint = 42.6 / 16 / 4 * 64 / 255 + 1e-9
    for picture in pictures:
        assert all(ma <= max(b, faint) for ma, b in zip(picture, before, strict=True))
        assert picture[33:] == [0, 0, 0]


async def test_a_command_during_the_test_is_not_lost(rig, chip):
    await asyncio.gather(rig.call("button.press", TEST_LEDS), rig.on(chip.light))
    assert chip.lit() == [1, 2, 3]
    assert rig.state(PROBLEM) == "off"


async def test_write_only_chips_have_no_fault_entities(rig):
    chip = await rig.add("aip33236", "rgb")
    assert chip.entities("binary_sensor") == chip.entities("button") == []


@pytest.mark.parametrize(("brightness", "state"), [(74, "unknown"), (76, "off")])
async def test_the_dimmest_light_that_can_be_judged(rig, chip, brightness, state):
    await rig.on(chip.light, brightness=brightness)
    await rig.wait(2 * POLL)
    assert rig.state(OPEN) == state


async def test_a_power_cut_within_a_reading_clears_no_fault(rig, chip):
    chip.emulator.faults = {1: "open"}
    await rig.on(chip.light)
    await rig.wait(2 * POLL)
    rig.bus.watchers.append(
        lambda _: chip.emulator.registers[0x40] & 0b10 and chip.emulator.reset()
    )
    await rig.wait(3 * POLL)
    assert (rig.state(OPEN), rig.state(SHORT)) == ("on", "off")


async def test_the_sensor_and_the_issue_name_each_led(rig):
    chip = await rig.add(layout="none")
    await rig.add_light(chip, "Shelf", kind="rgb", outputs="1-6")
    chip.emulator.faults = {1: "open", 6: "short"}
    await rig.call("button.press", TEST_LEDS)
    first, second = rig.attributes(PROBLEM)["summary"].split("; ")
    assert first.startswith("Shelf, pixel 1, red (OUT1)")
    assert second.startswith("Shelf, pixel 2, blue (OUT6)")
    shown = rig.issue("broken_leds").translation_placeholders
    assert (shown["count"], shown["leds"].count("Shelf, pixel")) == ("2", 2)


async def test_an_ignored_issue_returns_only_for_a_new_fault(rig, chip):
    async def is_ignored_with(faults):
        chip.emulator.faults = faults
        await rig.call("button.press", TEST_LEDS)
        issue = rig.issue("broken_leds")
        ir.async_ignore_issue(rig.hass, issue.domain, issue.issue_id, ignore=True)
        return issue.dismissed_version is not None

    assert not await is_ignored_with({1: "open", 2: "open"})
    await rig.reload(chip)
    await rig.restart()
    assert await is_ignored_with({1: "open", 2: "open"})
    assert await is_ignored_with({1: "open"})
    assert not await is_ignored_with({1: "open", 2: "open"})
    assert not await is_ignored_with({1: "open", 2: "short"})


async def test_a_current_that_is_too_low_for_a_reading_fails_the_test(rig):
    # A quarter of the lowest step is 0.167 mA at 6 kΩ.
    chip = await rig.add(max_current_ma=0.16)
    shown = chip.watch()
    with pytest.raises(ServiceValidationError, match=r"needs 0\.17 mA"):
        await rig.call("button.press", TEST_LEDS)
    assert not any(map(any, shown))

    await rig.options(chip, max_current_ma=0.17)
    await rig.call("button.press", TEST_LEDS)
    assert rig.state(PROBLEM) == "off"
    assert max(map(max, shown)) <= 0.17


async def test_the_test_stays_within_the_current_budget(rig):
    chip = await rig.add(rext_ohm=400, options={"budget_ma": 20})
    chip.emulator.faults = {36: "open"}
    shown = chip.watch()
    await rig.call("button.press", TEST_LEDS)
    assert rig.attributes(PROBLEM)["faulty_outputs"] == [36]
    assert 15 < max(map(sum, shown)) <= 20


async def test_a_chip_without_lights_has_nothing_to_test(rig):
    await rig.add(layout="none")
    with pytest.raises(ServiceValidationError, match="no LEDs to test"):
        await rig.call("button.press", TEST_LEDS)
