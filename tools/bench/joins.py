"""Joined strips, beside the same outputs as separate ones."""

import asyncio
from collections import defaultdict
import gc
from itertools import pairwise, product
import math
from statistics import mean
import time
import tracemalloc
from unittest.mock import patch

from .setting import Row, Rows, WireClock, home
from custom_components.i2c_led.driver.clock import FRAME
from tests.chip import Chip
from tests.rig import Rig

_HERTZ = 400_000
# Longer than a poll's interval, so polls are among the traffic.
_SECONDS = 11
_FRAMES = 125
_ROUNDS = 15
# A longer gap between a board's writes is the comet being elsewhere.
_ELSEWHERE = 0.2
# For each: the boards' layout, whether they differ, and what they are told.
_LOADS = {
    "64 steps in a comet": ("single_strip", False, {"effect": "comet"}),
    "64 steps fading": ("single_strip", False, {"brightness": 90, "transition": 2.2}),
    "A comet, unlike members": ("single_strip", True, {"effect": "comet"}),
    "A rainbow, unlike members": ("strip", True, {"effect": "rainbow"}),
}


async def _boards(
    rig: Rig, count: int, layout: str = "single_strip", *, differ: bool = False
) -> list[Chip]:
    """Add PCA9685s, eight to a bus."""
    buses = [rig.bus, *(rig.kernel.plug(n + 2) for n in range((count - 1) // 8))]
    return [
        await rig.add(
            "pca9685",
            layout,
            bus=buses[index // 8],
            address=0x40 + index % 8,
            options={"gamma": 2.2 + differ * (index % 4) / 10},
        )
        for index in range(count)
    ]


async def comet() -> Rows:
    """Count the slowest board's frames, and how far apart the four get each one."""
    async with home(WireClock()) as rig:
        boards = await _boards(rig, 4)
        join = await rig.join([board.light for board in boards])
        rig.bus.hertz = _HERTZ
        await rig.on(join.light, effect="comet")
        rig.bus.transfers.clear()
        await asyncio.sleep(_SECONDS)
        writes = [t for t in rig.bus.transfers if not t.read and len(t.written) > 2]
    ticks, frames = defaultdict(set), defaultdict(list)
    for write in writes:
        tick = int(write.time / FRAME)
        ticks[write.address].add(tick)
        frames[tick] += write.time, write.time + write.clocks / _HERTZ
    gaps = [[(b - a) * FRAME for a, b in pairwise(sorted(t))] for t in ticks.values()]
    rate = 1 / max(mean(gap for gap in own if gap < _ELSEWHERE) for own in gaps)
    spread = max(max(times) - min(times) for times in frames.values())
    work = "64 steps on four PCA9685s at 400 kHz"
    yield Row(work, f"{rate:.1f} frames/s", "60", rate >= 60)
    work = "From a frame's first byte to its last, worst"
    yield Row(work, f"{spread * 1000:.1f} ms", "Under 16", spread < FRAME)


async def _frame_cpu(*groups: list[Chip]) -> list[float]:
    """Return the µs to render, encode and plan one frame, for each group of boards.

    The writes are left out: they are the same either way, and would hide a difference.
    Groups take turns, and their best rounds count, so that other work favours none.
    """
    chips = [board.entry.runtime_data for boards in groups for board in boards]
    clock, best = chips[0].clock, [math.inf] * len(groups)
    times = [clock.now() + (number + 1) * FRAME for number in range(_FRAMES)]
    now = times[0]
    # The workers must not draw meanwhile.
    for chip in chips:
        chip.owner.worker.remove(chip.controller)
    await asyncio.sleep(0.05)
    with (
        patch.object(clock, "now", lambda: now),
        patch("custom_components.i2c_led.driver.bus.port.Port.write", lambda *_: None),
    ):
        for _, (index, boards) in product(range(_ROUNDS), enumerate(groups)):
            controllers = [board.entry.runtime_data.controller for board in boards]
            start = time.thread_time()
            for now in times:  # noqa: B007
                for controller in controllers:
                    controller.animate()
            best[index] = min(best[index], time.thread_time() - start)
    for chip in chips:
        chip.owner.worker.add(chip.controller)
    return [seconds / _FRAMES * 1e6 for seconds in best]


async def frame_cpu() -> Rows:
    """Compare four boards as one strip with four like them as separate strips."""
    for work, (layout, differ, look) in _LOADS.items():
        async with home() as rig:
            boards = await _boards(rig, 8, layout, differ=differ)
            lights = [board.light for board in boards]
            join = await rig.join(lights[4:])
            await rig.on([*lights[:4], join.light])
            await rig.on([*lights[:4], join.light], **look)
            apart, joined = await _frame_cpu(boards[:4], boards[4:])
        ratio = joined / apart
        figure = f"{joined:.0f} µs, {ratio:.2f} times"
        yield Row(work, figure, "1.2 times at most", ratio <= 1.2, f"{apart:.0f} µs")


async def _load(count: int) -> tuple[float, float, float]:
    """Return the µs of a frame and of a command, and the kB that joining takes."""
    async with home() as rig:
        gc.collect()
        tracemalloc.start()
        boards = await _boards(rig, count)
        join = await rig.join([board.light for board in boards])
        await rig.on(join.light, effect="comet")
        await asyncio.sleep(1)
        await rig.on(join.light, effect="wave")
        await asyncio.sleep(1)
        for board in boards:
            board.bus.transfers.clear()
        gc.collect()
        kilobytes = tracemalloc.get_traced_memory()[0] / 1e3
        tracemalloc.stop()
        await rig.on(join.light, effect="comet")
        [frame] = await _frame_cpu(boards)
        await rig.off(join.light)
        start = time.process_time()
        for brightness in range(100, 150):
            await rig.on(join.light, brightness=brightness, effect="off")
        return frame, (time.process_time() - start) / 50 * 1e6, kilobytes


async def forty_members() -> Rows:
    """Compare a join of 4 boards with one of 40."""
    await _load(1)  # Imports are no part of the load.
    few, many = await _load(4), await _load(40)
    names = "CPU a frame, µs", "CPU a command, µs", "Memory of boards and join, kB"
    for name, four, forty in zip(names, few, many, strict=True):
        figure = f"{forty:.0f}, {forty / four:.1f} times"
        yield Row(
            f"40 members: {name}",
            figure,
            "Under 11 times",
            forty / four < 11,
            f"{four:.0f}",
        )
