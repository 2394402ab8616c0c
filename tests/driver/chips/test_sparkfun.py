"""An outside check: SparkFun's driver, unmodified, against our emulator."""

from types import SimpleNamespace

import pytest
from qwiic_alphanumeric import QwiicAlphanumeric

from ...fakes.adapters import PROFILES
from ...fakes.bus import Bus
from ...frontend import picture
from custom_components.i2c_led.driver.clock import Clock
from custom_components.i2c_led.driver.sim.ht16k33 import Ht16k33Emulator

# Their letter for each of our segments, a to n. It follows from their font.
THEIR_LETTERS = "ABCDEFGIHJKNML"


@pytest.fixture
def theirs():
    bus = Bus(PROFILES["bcm2835"], Clock())
    bus.parts[0x70] = emulator = Ht16k33Emulator(Clock().now)
    port = SimpleNamespace(
        isDeviceConnected=bus.parts.__contains__,
        writeCommand=lambda to, command: bus._transfer(to, bytes([command]), 0),
        writeBlock=lambda to, first, data: bus._transfer(to, bytes([first, *data]), 0),
    )
    driver = QwiicAlphanumeric(i2c_driver=port)
    driver.begin()
    # It leaves the last byte of the RAM, which has no LEDs, as it was at power-on.
    return driver, lambda: [*emulator.registers[:15], 0]


@pytest.fixture
async def chip(rig):
    return await rig.add("ht16k33", "digits", board="sparkfun_14segment")


async def test_our_texts_are_theirs(rig, chip, theirs):
    driver, their_ram = theirs
    for text in ("HALP", "MWNY", "X/\\Z", "-+TV", "24:68", "-24.6", "24:6.8"):
        driver.print(text)
        await rig.call("show_text", chip.light, text=text)
        assert chip.grids() == their_ram(), text


async def test_our_segments_are_theirs(rig, chip, theirs):
    driver, their_ram = theirs
    for first in range(14):
        bits = [(first + digit) % 14 for digit in range(4)]
        driver.clear()
        for digit, bit in enumerate(bits):
            driver.illuminate_segment(THEIR_LETTERS[bit], digit)
        driver.update_display()
        await rig.call("show_bitmap", chip.light, segments=[1 << bit for bit in bits])
        assert chip.grids() == their_ram()


async def test_a_number_keeps_its_value_with_only_one_point(rig, chip, theirs):
    driver, their_ram = theirs
    await rig.options(chip, followed_entity="sensor.outside")
    for value, shown in (("24.62", " 24.6"), ("4.6", "  4.6"), ("4.62", "  4.6")):
        rig.hass.states.async_set(
            "sensor.outside", value, {"unit_of_measurement": "°C"}
        )
        await rig.hass.async_block_till_done()
        driver.print(shown)
        assert chip.grids() == their_ram(), value


async def test_it_turns_and_has_a_preview_and_a_wiring_test(rig, chip, theirs):
    driver, their_ram = theirs
    await rig.options(chip, half_turn=True)
    await rig.call("show_text", chip.light, text="H.8:6X")
    driver.print("X9:8.H")
    driver.illuminate_segment("D", 1)  # Their 9 has no foot.
    driver.update_display()
    assert chip.grids() == their_ram()
    preview = await picture(rig, chip.entity("preview"))
    assert len(preview.findall("{*}path[@opacity='1']")) == len(chip.lit())

    await rig.call("show_text", chip.light, text="")
    await rig.call("button.press", chip.entity("test_wiring"))
    driver.print("\x7f.")  # All segments of the first digit.
    assert chip.grids() == their_ram()
