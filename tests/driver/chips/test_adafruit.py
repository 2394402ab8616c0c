"""An outside check: Adafruit's drivers, unmodified, against our emulators."""

import random

from adafruit_ht16k33.matrix import Matrix8x8, Matrix16x8, MatrixBackpack16x8
from adafruit_ht16k33.segments import BigSeg7x4, Seg7x4, Seg14x4
from adafruit_pca9685 import PCA9685
import pytest
from pytest import approx

from ...fakes.adapters import PROFILES
from ...fakes.bus import Bus
from ...fakes.circuitpython import I2C
from custom_components.i2c_led.driver.clock import Clock
from custom_components.i2c_led.driver.sim.ht16k33 import Ht16k33Emulator
from custom_components.i2c_led.driver.sim.pca9685 import Pca9685Emulator


def wire(kind, address):
    bus = Bus(PROFILES["bcm2835"], Clock())
    bus.parts[address] = emulator = kind(Clock().now)
    return emulator, I2C(bus)


def their_display(kind):
    emulator, bus = wire(Ht16k33Emulator, 0x70)
    return emulator, kind(bus)


def test_their_pca9685_driver_gives_its_duties():
    emulator, bus = wire(Pca9685Emulator, 0x40)
    theirs, duties = PCA9685(bus), {0: 0xFFFF, 1: 0x8000, 7: 0x0010, 15: 0xFFF0}
    theirs.frequency = 60
    assert emulator.hertz == approx(theirs.frequency) == approx(60, abs=0.5)
    for output, duty in duties.items():
        theirs.channels[output].duty_cycle = duty
    wanted = [1, 0.5, *[0] * 5, 1 / 4096, *[0] * 7, 4095 / 4096]
    for hertz in (60, 1000):
        theirs.frequency = hertz
        assert [duty for _, duty in emulator.drive()] == wanted
    assert {output: theirs.channels[output].duty_cycle for output in duties} == duties
    assert not emulator.misuse


def test_their_ht16k33_driver_gives_its_digits_and_brightness():
    emulator, theirs = their_display(Seg7x4)
    theirs.print("1  7")
    theirs.brightness = 0.2
    lit = {led - 1: ma for led, ma in emulator.milliamps().items() if ma}
    assert lit == dict.fromkeys((1, 2, 64, 65, 66), 20 / 8 * 4 / 16)
    assert not emulator.misuse


@pytest.mark.parametrize(
    ("board", "kind", "texts"),
    [
        ("adafruit_7segment", Seg7x4, ("12:34", "56.78", "-9.0E", "HELP")),
        ("adafruit_7segment_large", BigSeg7x4, ("12:34", "5678", "-90E")),
        ("adafruit_14segment", Seg14x4, ("12.34", "6789", "0/X*", "MWNY")),
    ],
)
async def test_our_digits_are_theirs(rig, board, kind, texts):
    chip = await rig.add("ht16k33", "digits", board=board)
    for text in texts:
        emulator, theirs = their_display(kind)
        theirs.print(text)
        await rig.call("show_text", chip.light, text=text)
        assert chip.emulator.registers == emulator.registers, text
        assert chip.emulator.drive() == emulator.drive()


@pytest.mark.parametrize(
    ("board", "kind", "width"),
    [
        ("adafruit_8x8", Matrix8x8, 8),
        ("adafruit_16x8", MatrixBackpack16x8, 16),
        ("adafruit_featherwing_16x8", Matrix16x8, 16),
    ],
)
async def test_our_pixels_are_theirs(rig, board, kind, width):
    chip, dice = await rig.add("ht16k33", "matrix", board=board), random.Random(0)
    emulator, theirs = their_display(kind)
    rows = ["".join(dice.choices(".#", k=width)) for _ in range(8)]
    for y, row in enumerate(rows):
        for x, dot in enumerate(row):
            theirs[x, y] = dot == "#"
    await rig.call("show_bitmap", chip.light, rows=rows)
    assert chip.emulator.registers == emulator.registers
