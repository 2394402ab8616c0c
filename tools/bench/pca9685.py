"""The PCA9685, beside Adafruit's driver on the same bus."""

import asyncio
from itertools import cycle, pairwise
from statistics import mean
import time

from adafruit_pca9685 import PCA9685

from .setting import Row, Rows, WireClock, home
from tests.chip import Chip
from tests.fakes.circuitpython import I2C

_FADE = 1.5
# Together longer than a poll's interval, so polls are among the traffic.
_FADES = 8
_HERTZ = 100_000
_SHARE = 0.75
_LAST_OUTPUT = 0x42


def _adafruit(chip: Chip) -> PCA9685:
    driver = PCA9685(I2C(chip.bus), address=chip.address)
    driver.frequency = 1000
    chip.bus.transfers.clear()
    return driver


def _traffic(chip: Chip) -> tuple[int, int]:
    return sum(t.size for t in chip.bus.transfers), len(chip.bus.transfers)


def _adafruit_rate(chip: Chip) -> float:
    driver, start, frames = _adafruit(chip), time.monotonic(), 50
    for frame in range(frames):
        for output in range(16):
            driver.channels[output].duty_cycle = 0x1000 + frame * 16
    return frames / (time.monotonic() - start)


async def colour_change() -> Rows:
    """Count the bytes and transfers of one RGB change."""
    async with home() as rig:
        chip = await rig.add("pca9685", "rgb")
        await rig.on(chip.light, rgb_color=[255, 200, 180])
        rig.bus.transfers.clear()
        await rig.on(chip.light, rgb_color=[200, 255, 220])
        size, transfers = _traffic(chip)
        await rig.unload()
        driver = await asyncio.to_thread(_adafruit, chip)
        for output, duty in enumerate((0x9600, 0xFFFF, 0xB900)):
            driver.channels[output].duty_cycle = duty
    their_size, their_transfers = _traffic(chip)
    yield Row(
        "RGB change", f"{size} bytes", "14 at most", size <= 14, f"{their_size} bytes"
    )
    yield Row(
        "RGB change", f"{transfers} transfer", "1", transfers == 1, str(their_transfers)
    )


async def frame_rate() -> Rows:
    """Fade every output as a light of its own, up and down."""
    gaps = []
    async with home(WireClock()) as rig:
        chip = await rig.add("pca9685")
        await rig.on(chip.lights)
        rig.bus.hertz = _HERTZ
        for brightness, _ in zip(cycle((145, 255)), range(_FADES)):
            await rig.on(chip.lights, brightness=brightness, transition=_FADE)
            start, changes = rig.clock.now(), {}
            await asyncio.sleep(_FADE + 0.2)
            for at, _address, written, _read in rig.bus.transfers:
                is_steady = start + 0.1 < at < start + _FADE - 0.3
                if is_steady and written[0] + len(written) - 1 == _LAST_OUTPUT + 4:
                    changes.setdefault(written[-4:], at)
            gaps += [b - a for a, b in pairwise(changes.values())]
        await rig.unload()
        theirs = await asyncio.to_thread(_adafruit_rate, chip)
    rate, limit = 1 / mean(gaps), _HERTZ / (2 + 9 * (2 + 64))
    yield Row(
        "16 lights fading, 100 kHz",
        f"{rate:.1f} frames/s",
        "60.0",
        rate >= 60,
        f"{theirs:.1f}",
        f"{limit * _SHARE:.1f}",
    )
