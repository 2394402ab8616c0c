"""A walk over 64 steps that are joined from four PCA9685s."""

import math
import random
from statistics import median
import time
from unittest.mock import patch

from .setting import Row, Rows, WireClock, home, virtual_home
from custom_components.i2c_led.driver.clock import FRAME
from tests.chip import Chip
from tests.fakes.bus import Bus
from tests.fakes.links import LINKS
from tests.frames import frame_times
from tests.rig import Rig

_HERTZ = 400_000
_STEP_SECONDS = 0.3
# From the first step to the last, which is longer than a poll's interval.
_SECONDS = 64 * _STEP_SECONDS
_HOLD_SECONDS = 1
_ROUNDS = 7


async def _start_walk(rig: Rig, bus: Bus) -> list[Chip]:
    """Join four boards, start a walk on them, and return the boards."""
    boards = [
        await rig.add("pca9685", "single_strip", bus=bus, address=0x40 + index)
        for index in range(4)
    ]
    join = await rig.join([board.light for board in boards])
    await rig.call(
        "walk", join.light, step_seconds=_STEP_SECONDS, hold_seconds=_HOLD_SECONDS
    )
    return boards


async def _frame_rate(rig: Rig, bus: Bus) -> float:
    """Return the frames a second while steps light or go out, whichever has fewer."""
    boards = await _start_walk(rig, bus)
    start = rig.clock.now()
    await rig.wait(2 * _SECONDS + _HOLD_SECONDS + 1)
    # A frame is a tick on which any board was written. Late frames in a burst are one.
    ticks = {int(t / FRAME) for board in boards for t in frame_times(board, start)}
    middle = (start + _SECONDS + _HOLD_SECONDS / 2) / FRAME
    lighting = sum(tick < middle for tick in ticks)
    return min(lighting, len(ticks) - lighting) / _SECONDS


async def _frame_cpu() -> float:
    """Return the µs that all four boards together take for a frame, with smbus2."""
    async with home() as rig:
        chips = [board.entry.runtime_data for board in await _start_walk(rig, rig.bus)]
        clock, controllers = chips[0].clock, [chip.controller for chip in chips]
        # The workers must not draw meanwhile.
        for chip in chips:
            chip.owner.worker.remove(chip.controller)
        await rig.wait(0.05)
        first = math.ceil(clock.now() / FRAME)
        times = [(first + tick) * FRAME for tick in range(int(_SECONDS / FRAME) - 20)]
        now, rounds = times[0], []
        with (
            patch.object(clock, "now", lambda: now),
            patch("smbus2.smbus2.ioctl", lambda *_: None),
        ):
            for _ in range(_ROUNDS):
                start = time.thread_time()
                for now in times:
                    for controller in controllers:
                        if now == times[0] or controller.due < now + FRAME / 2:
                            controller.animate()
                rounds.append((time.thread_time() - start) / len(times) * 1e6)
        for chip in chips:
            chip.owner.worker.add(chip.controller)
    return median(rounds)


async def walk() -> Rows:
    """Count a walk's frames on a local bus and over Wi-Fi, and time a frame."""
    async with home(WireClock()) as rig:
        rig.bus.hertz = _HERTZ
        rate = await _frame_rate(rig, rig.bus)
    yield Row("A walk over 64 joined steps", f"{rate:.1f} frames/s", "60", rate >= 60)
    for name, link in LINKS.items():
        random.seed(0)  # Home Assistant spreads its polls at random.
        async with virtual_home() as rig:
            node = rig.add_node()
            node.link, node.hertz = link, _HERTZ
            rate = await _frame_rate(rig, node.bus)
        yield Row(f"On a node, {name}", f"{rate:.1f} frames/s", "58", rate >= 58)
    cpu = await _frame_cpu()
    yield Row("CPU a frame, all four boards", f"{cpu:.0f} µs", "Under 150", cpu < 150)
