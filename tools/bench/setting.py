"""The benchmark's Home Assistant, its chips and its baseline."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from itertools import groupby
from operator import attrgetter
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, override

from pytest_homeassistant_custom_component.common import async_test_home_assistant
from smbus2 import SMBus

from homeassistant import loader
from homeassistant.helpers import frame
from homeassistant.setup import async_setup_component

from custom_components.i2c_led.driver.clock import Clock
from tests.chip import Chip
from tests.datasheets import COOL
from tests.fakes.bus import Bus, Transfer
from tests.fakes.clock import VirtualClock
from tests.fakes.firmware import Firmware
from tests.fakes.kernel import Kernel
from tests.fakes.links import LINKS
from tests.rig import Rig

_SPIN = 0.0005

MODELS = ("et6038", "aip33236")
FIRST_PWM = {"et6038": 0x10, "aip33236": 0x01}
# The eight 36-output chips that fit on one bus, in turns.
PLACES = [
    (model, first + offset)
    for offset in range(4)
    for model, first in zip(MODELS, (0x38, 0x3C), strict=True)
]


class Row(NamedTuple):
    """One figure. Without a target it is only reported."""

    work: str
    measured: str
    target: str = ""
    is_met: bool = True
    baseline: str = ""
    limit: str = ""


type Rows = AsyncIterator[Row]


class WireClock(Clock):
    """Ends a transfer on time. A plain sleep can double a short one."""

    @override
    def pause(self, seconds: float) -> None:
        """Sleep most of the time, and spin through the rest."""
        end = self.now() + seconds
        if seconds > _SPIN:
            super().pause(seconds - _SPIN)
        while self.now() < end:
            os.sched_yield()  # Lets go of the GIL, as an ioctl does.


@asynccontextmanager
async def home(clock: Clock | None = None) -> AsyncIterator[Rig]:
    """Run Home Assistant above the faked ioctl, by default in real time."""
    clock = clock or Clock()
    with (
        TemporaryDirectory() as folder,
        Kernel(Path(folder), clock).running() as kernel,
    ):
        async with async_test_home_assistant(config_dir=folder) as hass:
            frame.async_setup(hass)
            hass.data.pop(loader.DATA_CUSTOM_COMPONENTS)
            for component in ("homeassistant", "scene"):
                await async_setup_component(hass, component, {})
            rig = Rig(hass, clock, kernel)
            rig.guards_ratings = False
            try:
                yield rig
            finally:
                await rig.close()
                await hass.async_stop(force=True)


@asynccontextmanager
async def virtual_home() -> AsyncIterator[Rig]:
    """Run it on a clock that skips every wait."""
    with VirtualClock().driving(asyncio.get_running_loop()) as clock:
        async with home(clock) as rig:
            yield rig


async def add_chips(
    rig: Rig, count: int, layout: str, bus: Bus | None = None
) -> list[Chip]:
    """Set up 36-output chips on one bus."""
    return [
        await rig.add(model, layout, bus=bus, address=address, **COOL[model])
        for model, address in PLACES[:count]
    ]


async def add_strips(rig: Rig, link: str, firmware: type[Firmware]) -> list[Chip]:
    """Add a node with three 36-output strips, on a 400 kHz bus."""
    node = rig.add_node(f"node-{len(rig.nodes)}")
    node.flash(firmware)
    node.link, node.hertz = LINKS[link], 400_000
    return await add_chips(rig, 3, "strip", node.bus)


async def start_rainbows(rig: Rig, chips: list[Chip]) -> None:
    """Start one effect on some strips."""
    await rig.on([chip.light for chip in chips], effect="rainbow")


def frame_times(transfers: Iterable[Transfer], chip: Chip) -> list[float]:
    """Return when a chip's frames began: its writes that follow another chip's."""
    writes = (transfer for transfer in transfers if not transfer.read)
    runs = groupby(writes, attrgetter("address"))
    return [next(run).time for address, run in runs if address == chip.address]


def frame_clocks(chip: Chip) -> int:
    """Return the clocks of one burst with all PWM bytes, and the latch if any."""
    return 2 + 9 * (2 + 36 + (chip.model == "aip33236"))


def write_baseline(bus: SMBus, chip: Chip, outputs: Iterable[int], pwm: int) -> None:
    """Set outputs as Linux's leds-is31fl32xx does."""
    for output in outputs:
        bus.write_byte_data(chip.address, FIRST_PWM[chip.model] + output, pwm)
        if chip.model == "aip33236":
            bus.write_byte_data(chip.address, 0x25, 0)
