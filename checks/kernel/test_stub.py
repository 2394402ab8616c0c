"""Bus listing, scan and drivers on a real /dev/i2c-0, read back by i2cdump."""

import asyncio
from contextlib import closing
import os
from pathlib import Path
import stat
import subprocess

from driver.bus.adapters import adapter_at, find_adapter, list_adapters
from driver.bus.linux import LinuxTransport
from driver.bus.scan import scan
from driver.bus.worker import BusWorker
from driver.chips import MODELS, SCANNED_ADDRESSES
from driver.clock import Clock
from driver.controller import Controller
from driver.display.panel import BRIGHTNESS_CHANNEL, Face, Panel
from driver.display.reel import Reel
from driver.display.text import typeset
from driver.errors import BusError
from driver.render.fixture import Fixture, Kind, LightState
from driver.render.light import Light
import pytest
from smbus2 import SMBus

BUS = "/dev/i2c-0"
HELD = 0x26
IDENTITIES = {
    "et6038": [(0x01, [0x8E])],
    "pca9685": [(0x00, [0x11, 0x04, 0xE2, 0xE4, 0xE8, 0xE0])],
}


def dump(address):
    table = subprocess.check_output(
        ["i2cdump", "-y", "0", hex(address), "b"], text=True
    )
    return b"".join(bytes.fromhex(row[4:51]) for row in table.splitlines()[1:])


def put(address, register, value):
    subprocess.check_call(["i2cset", "-y", "0", *map(hex, (address, register, value))])


def registers(*runs):
    """Return 256 registers, which are zero outside some runs."""
    image = bytearray(256)
    for start, values in runs:
        image[start : start + len(values)] = values
    return bytes(image)


def draw(model, address):
    """Light the first and the last output fully, or show 12.34."""
    kind = MODELS[model]
    settings = {setting.key: setting.default for setting in kind.settings}
    options = {**kind.currents, **kind.wiring, **settings}
    chip = kind(options | {"budget_ma": 900, "scanned_grids": 4})
    channels = (BRIGHTNESS_CHANNEL,) if kind.is_display else (0, chip.channels - 1)
    fixture = Fixture(Kind.SINGLE, channels, chip.dimmest, 2.2, (1,), 2700, 6500)
    layers = [Light(fixture, LightState(is_on=True), 0)]
    if kind.is_display:
        panel = kind.boards.get("adafruit_7segment", Panel(Face.DIGITS, 4))
        layers.append(Reel(panel.wiring, (typeset(panel, "12.34"),), 1, 0))

    async def run():
        worker = BusWorker(LinuxTransport(adapter_at(BUS)), Clock())
        controller = Controller(chip, worker.port(address), worker.clock, is_new=True)
        controller.layers = layers
        worker.acquire()
        try:
            await worker.call(controller.refresh)
        finally:
            await worker.release()

    asyncio.run(run())


@pytest.fixture(scope="module", autouse=True)
def kernel_driver():
    Path("/sys/bus/i2c/devices/i2c-0/new_device").write_text(f"dummy {HELD:#x}")


def test_the_bus_is_listed_by_its_name_in_sysfs():
    [adapter] = list_adapters()
    assert (adapter.path, adapter.name) == (BUS, "SMBus stub driver")
    assert adapter.is_internal


def test_another_device_file_is_the_same_bus(tmp_path):
    os.mknod(node := tmp_path / "leds", stat.S_IFCHR | 0o600, os.makedev(89, 0))
    adapter = adapter_at(str(node))
    assert adapter.key == adapter_at(BUS).key
    node.unlink()
    assert find_adapter(adapter).path == BUS


def test_the_scan_finds_the_chips_and_moves_no_register_pointer():
    put(0x3C, 0x70, 0xA5)
    subprocess.check_call(["i2cset", "-y", "0", "0x3c", "0x70"])
    with closing(LinuxTransport(adapter_at(BUS))) as transport:
        found = scan(transport, SCANNED_ADDRESSES)
    assert found.answering == [0x23, 0x25, 0x38, 0x3A, 0x3C, 0x40, 0x42, 0x71]
    assert found.busy == [HELD]
    assert subprocess.check_output(["i2cget", "-y", "0", "0x3c"]).strip() == b"0xa5"
    put(0x3C, 0x70, 0)


def ends(value, count):
    return [value, *[0] * (count - 2), value]


@pytest.mark.parametrize(
    ("model", "address", "runs"),
    [
        (
            "et6038",
            0x3A,
            [
                (0x00, [0x01, 0x8F, 0xFF, 0xFF, 0xFF, 0xFF, 0x0F, *[0xFF] * 9]),
                (0x10, ends(239, 36)),
                (0x46, [0x80]),
            ],
        ),
        ("aip33236", 0x3C, [(0, [1, *ends(221, 36)]), (0x26, [1] * 36), (0x4B, [1])]),
        ("et6037y", 0x23, [(1, [0x3F, *ends(0x6F, 18)])]),
        ("et6034a", 0x25, [(1, [0x3F, *ends(0x70, 18)])]),
        ("et6935", 0x42, [(0, [0x06, 0xDB, 0x4F, 0x66]), (0x10, [3, 3, 3])]),
        ("is31fl3236", 0x3C, [(0, [1, *ends(221, 36)]), (0x26, [1] * 36)]),
        # 20 mA of the 38 that these two are taken to give.
        ("is31fl3235", 0x3C, [(0, [1]), (0x05, ends(134, 28)), (0x2A, [1] * 28)]),
        ("is31fl3218", 0x54, [(0, [1, *ends(134, 18), 0x3F, 0x3F, 0x3F])]),
        (
            "pca9685",
            0x40,
            [
                (0x00, [0x20, 0x04, 0xE2, 0xE4, 0xE8, 0xE0, *[0, 0, 0, 0x10] * 16]),
                *((output, [0, 0x10, 0xFF, 0x0F]) for output in (0x06, 0x42)),
                (0xFE, [5]),
            ],
        ),
        # A command that came with any data would show here.
        ("ht16k33", 0x71, [(0, [0x06, 0, 0xDB, 0, 0, 0, 0x4F, 0, 0x66])]),
    ],
)
def test_registers_are_as_the_datasheet_asks(model, address, runs):
    with SMBus(BUS) as bus:
        power_on = registers(*IDENTITIES.get(model, ()))
        for start in range(0, 256, 32):
            bus.write_i2c_block_data(address, start, power_on[start : start + 32])
    draw(model, address)
    assert dump(address) == registers(*runs)


@pytest.mark.parametrize(
    ("model", "address", "cause"),
    [
        ("et6038", 0x38, "wrong_chip"),
        ("pca9685", 0x38, "wrong_chip"),
        ("et6037y", HELD, "address_busy"),
        ("aip33236", 0x3F, "no_answer"),
    ],
)
def test_refusals(model, address, cause):
    with pytest.raises(BusError, match=cause):
        draw(model, address)
    assert dump(0x38) == registers()


def test_a_user_without_permission():
    os.seteuid(1000)
    try:
        with pytest.raises(BusError, match="no_permission"):
            LinuxTransport(adapter_at(BUS)).claim(0x3A)
    finally:
        os.seteuid(0)
