"""What one change or frame costs in bytes and CPU, and what rest costs."""

from collections.abc import Awaitable, Callable
from functools import partial
from itertools import groupby
from statistics import median
import time
from typing import override
from unittest.mock import patch

from smbus2 import SMBus

from .setting import MODELS, Row, Rows, home, virtual_home, write_baseline
from custom_components.i2c_led.driver.bus.port import Port
from custom_components.i2c_led.driver.bus.transport import (
    DirectTransport,
    Pacer,
    Receipt,
)
from custom_components.i2c_led.driver.clock import FRAME, Clock
from custom_components.i2c_led.driver.sim.board import SimulatedBoard
from tests.chip import Chip
from tests.datasheets import COOL
from tests.fakes.bus import Transfer
from tests.rig import Rig

_CPU_LOADS = {
    "36 single lights fading": ("single", {"brightness": 1, "transition": 2}),
    "12 RGB lights fading": ("rgb", {"brightness": 1, "transition": 2}),
    "12 RGB lights as candles": ("rgb", {"effect": "candle"}),
    "rainbow on 12 pixels": ("strip", {"effect": "rainbow"}),
    "fire on 12 pixels": ("strip", {"effect": "fire"}),
    "lightning on 12 pixels": ("strip", {"effect": "lightning"}),
    "television on 12 pixels": ("strip", {"effect": "television"}),
    "random_colour on 12 pixels": ("strip", {"effect": "random_colour"}),
    "scanner on 12 pixels": ("strip", {"effect": "scanner"}),
    "wave on 12 pixels": ("strip", {"effect": "wave"}),
    "12 RGB lights as fires": ("rgb", {"effect": "fire"}),
}
_FRAMES = 100


async def _traffic(rig: Rig, action: Awaitable[None]) -> list[Transfer]:
    rig.bus.transfers.clear()
    await action
    return list(rig.bus.transfers)


async def _baseline(chip: Chip, count: int) -> None:
    with SMBus(chip.bus.path) as bus:
        write_baseline(bus, chip, range(count), 200)


def _size(transfers: list[Transfer]) -> int:
    return sum(transfer.size for transfer in transfers)


async def colour_change() -> Rows:
    """Count the bytes of one RGB change."""
    for model, least in zip(MODELS, (5, 8), strict=True):
        async with home() as rig:
            chip = await rig.add(model, "rgb")
            await rig.on(chip.light, rgb_color=[255, 200, 180])
            change = partial(rig.on, chip.light, rgb_color=[200, 255, 220])
            first = _size(await _traffic(rig, change()))
            again = _size(await _traffic(rig, change()))
            baseline = _size(await _traffic(rig, _baseline(chip, 3)))
        name, theirs = chip.name, f"{baseline} bytes"
        work = f"RGB change, {name}"
        yield Row(work, f"{first} bytes", str(least), first == least, theirs)
        yield Row(f"The same again, {name}", f"{again} bytes", "0", not again, theirs)


async def scene() -> Rows:
    """Count the transfers of an action and of a scene on 36 lights."""
    for model in MODELS:
        async with home() as rig:
            chip = await rig.add(model, **COOL[model])
            await rig.on(chip.lights)
            states = {
                light: {"state": "on", "brightness": 200 + index}
                for index, light in enumerate(chip.lights)
            }
            action = len(await _traffic(rig, rig.on(chip.lights, brightness=180)))
            applied = len(await _traffic(rig, rig.call("scene.apply", entities=states)))
            baseline = len(await _traffic(rig, _baseline(chip, 36)))
        for how, count in (("Action", action), ("Scene", applied)):
            work = f"{how} on 36 lights, {chip.name}"
            yield Row(work, f"{count} transfer", "2 at most", count <= 2, str(baseline))


def _cpu_microseconds(frame: Callable[[int], object]) -> float:
    """Time frames down to the ioctl, which does nothing here."""
    rounds = []
    with patch("smbus2.smbus2.ioctl", lambda *_: None):
        for _ in range(15):
            start = time.thread_time()
            for number in range(_FRAMES):
                frame(number)
            rounds.append((time.thread_time() - start) / _FRAMES * 1e6)
    return median(rounds)


def _time_frames(chip: Chip) -> tuple[float, float]:
    coordinator = chip.entry.runtime_data
    clock = coordinator.clock
    times = [clock.now() + number * FRAME for number in range(_FRAMES)]
    now = times[0]

    def frame(number: int) -> None:
        nonlocal now
        now = times[number]
        coordinator.controller.animate()

    with patch.object(clock, "now", lambda: now):
        ours = _cpu_microseconds(frame)
    with SMBus(chip.bus.path) as bus:
        return ours, _cpu_microseconds(partial(write_baseline, bus, chip, range(36)))


async def frame_cpu() -> Rows:
    """Time rendering, encoding, planning and smbus2 for one frame."""
    for work, (layout, look) in _CPU_LOADS.items():
        for model in MODELS:
            async with home() as rig:
                chip = await rig.add(model, layout, **COOL[model])
                await rig.on(chip.lights)
                await rig.on(chip.lights, **look)
                worker = chip.entry.runtime_data.owner.worker
                ours, theirs = await worker.call(partial(_time_frames, chip))
            figure, baseline = f"{ours:.0f} µs", f"{theirs:.0f} µs"
            yield Row(f"{work}, {chip.name}", figure, "Under 150", ours < 150, baseline)


class _IdleTransport(DirectTransport):
    @override
    def write(self, address: int, register: int, data: bytes) -> None:
        pass


class _UnloggedPort(Port):
    @override
    def write(self, register: int, data: bytes) -> None:
        self._transport.write(self._address, register, data)

    @override
    def when_sent(self, receipt: Receipt) -> None:
        self._transport.when_sent(self._address, receipt, is_awaited=False)
        self._transport.address_to_confirm = self._address


def _port_microseconds(kind: type[Port], writes: list[int]) -> float:
    """Time a port's part in frames, given the number of writes in each."""
    pacer = Pacer(Clock())
    port = kind(_IdleTransport(SimulatedBoard(pacer.clock.now), pacer), pacer, 0)

    def frame(number: int) -> None:
        for register in range(writes[number % len(writes)]):
            port.write(register, b"")
        port.when_sent(id)

    return _cpu_microseconds(frame)


async def transfer_log() -> Rows:
    """Time the record of a frame's transfers, as a share of that frame's CPU.

    Whole frames vary by more than the record costs. So a port is timed alone, with and
    without the record, for the number of writes that the frames make.
    """
    for work in ("12 RGB lights fading", "rainbow on 12 pixels", "fire on 12 pixels"):
        layout, look = _CPU_LOADS[work]
        for model in MODELS:
            async with home() as rig:
                chip = await rig.add(model, layout, **COOL[model])
                await rig.on(chip.lights)
                await rig.on(chip.lights, **look)
                coordinator = chip.entry.runtime_data
                job = partial(_time_frames, chip)
                whole, _ = await coordinator.owner.worker.call(job)
                times = [
                    record[0]
                    for record in coordinator.controller.health.transfers.copy()
                ]
            # The writes of one frame have the same time.
            writes = [len(list(frame)) for _, frame in groupby(times)]
            cost = _port_microseconds(Port, writes)
            cost -= _port_microseconds(_UnloggedPort, writes)
            figure = f"{cost:.2f} of {whole:.0f} µs: {cost / whole:.1%}"
            yield Row(f"{work}, {chip.name}", figure, "Under 2%", cost / whole < 0.02)


async def idle() -> Rows:
    """Count transfers and wake-ups over ten minutes, without the polls."""
    async with virtual_home() as rig:
        chip = await rig.add("aip33236", "rgb")
        entries = rig.hass.config_entries
        entries.async_update_entry(chip.entry, pref_disable_polling=True)
        await rig.reload(chip)  # As the frontend does.
        baseline = len(await _traffic(rig, _baseline(chip, 3)))
        await rig.on(chip.light, brightness=200)
        for work, brightness in (("Idle", 200), ("Slow fade", 255)):
            before = chip.emulator.registers[1]
            await rig.on(chip.light, brightness=brightness, transition=600)
            await rig.wait(0.1)
            rig.clock.wake_ups = 0
            transfers = len(await _traffic(rig, rig.wait(600)))
            steps = chip.emulator.registers[1] - before
            # It tries one more frame after each step, and wakes at the end.
            for unit, count, most, theirs in (
                ("transfers", transfers, 2 * steps, str(baseline * steps)),
                ("wake-ups", rig.clock.wake_ups, 2 * steps + bool(steps), ""),
            ):
                label, target = f"{work} for 10 minutes", f"{most} at most"
                yield Row(label, f"{count} {unit}", target, count <= most, theirs)
