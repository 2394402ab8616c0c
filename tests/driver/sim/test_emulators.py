"""The emulators against the datasheets' own figures, with no driver between."""

import pytest
from pytest import approx

from custom_components.i2c_led.driver.errors import BusError
from custom_components.i2c_led.driver.sim.board import SimulatedBoard

ET6038_ON = {0x00: 1, 0x02: 1, 0x10: 255}
AIP_ON = {0x00: 1, 0x01: 255}


@pytest.fixture
def board():
    return SimulatedBoard(lambda: 0)


@pytest.mark.parametrize(
    ("address", "writes", "milliamps"),
    [
        (0x3A, ET6038_ON, 0),
        (0x3A, ET6038_ON | {0x01: 0x1F}, 42.6),
        (0x3A, ET6038_ON | {0x01: 0x0F, 0x10: 239}, 19.96),
        (0x3A, ET6038_ON | {0x01: 0x01}, 2.66),
        (0x3A, ET6038_ON | {0x01: 0x1F, 0x07: 0b00}, 10.65),
        (0x3A, ET6038_ON | {0x01: 0x1F, 0x46: 0x20}, 21.3),
        (0x3C, AIP_ON | {0x26: 0b001}, 0),
        (0x3C, AIP_ON | {0x26: 0b001, 0x25: 0}, 23.03),
        (0x3C, AIP_ON | {0x26: 0b101, 0x25: 0}, 7.68),
        (0x3C, AIP_ON | {0x26: 0b001, 0x25: 0, 0x4A: 1}, 0),
        (0x3C, AIP_ON | {0x26: 0b001, 0x25: 0, 0x4F: 0}, 0),
        (0x23, {0x02: 0x52}, 0),
        (0x23, {0x00: 0, 0x02: 0x52}, 12.625),
        (0x25, {0x00: 0, 0x02: 0x40}, 8),
        (0x25, {0x00: 0, 0x02: 0x41}, 8.25),
        (0x25, {0x00: 0, 0x02: 0x7F}, 23.75),
        (0x42, {0x12: 3, 0x00: 1}, 120 / 16),
        (0x42, {0x12: 3, 0x00: 1, 0x10: 3, 0x11: 3}, 30 / 4),
    ],
)
def test_the_first_outputs_current(board, address, writes, milliamps):
    for register, value in writes.items():
        board.write(address, register, bytes([value]))
    first, *others = board.chips[address].milliamps().values()
    assert first == approx(milliamps, abs=0.005)
    assert not any(others)


def test_the_pca9685_starts_without_auto_increment_and_wraps_with_it(board):
    assert board.read(0x40, 0x00, 2) == b"\x11\x11"
    board.write(0x40, 0x00, b"\x20")
    board.write(0x40, 0xFE, b"\x05")
    assert board.read(0x40, 0x45, 3) == b"\x10\x20\x04"
    assert board.read(0x40, 0xFE, 1) == b"\x1e"


def test_the_ht16k33_shows_noise_until_its_ram_is_written(board):
    board.write(0x70, 0x00, bytes(16))
    for command in (0x21, 0x81):
        board.write(0x70, command, b"")
    assert any(board.chips[0x70].milliamps().values())
    board.write(0x70, 0x08, bytes(16))
    assert not any(board.chips[0x70].milliamps().values())


def test_the_et6038_resets_to_its_identity(board):
    board.write(0x3A, 0x01, b"\xff")
    board.write(0x3A, 0x00, b"\xd8")
    assert board.read(0x3A, 0x00, 2) == b"\x00\x8e"


@pytest.mark.parametrize(
    ("address", "register", "value"),
    [(0x3A, 0x34, 0), (0x25, 0x0A, 0), (0x23, 0, 1), (0x3E, 1, 0), (0x42, 0x13, 0)],
)
def test_what_the_datasheet_does_not_allow_is_recorded(board, address, register, value):
    board.write(address, 0x00, b"\x00")
    assert not board.chips[address].misuse
    board.write(address, register, bytes([value]))
    assert board.chips[address].misuse


def test_a_write_only_chip_refuses_reads(board):
    with pytest.raises(BusError):
        board.read(0x3C, 0, 1)
