"""What one node and ten cost the machine, in real time."""

import asyncio
import gc
import shutil
import subprocess
import time
import tracemalloc
from typing import NamedTuple

from .setting import Row, Rows, add_strips, home, start_rainbows
from tests.fakes.fallback import WithFallback
from tests.fakes.firmware import Firmware, FirstPackage
from tests.frames import frame_times
from tools.firmware import PROJECT

# Longer than a poll's interval.
_SECONDS = 11
_TICK = 0.02


class _Load(NamedTuple):
    rate: float
    core: float
    loop: float
    lag: float
    megabytes: float


async def _load(count: int, firmware: type[Firmware]) -> _Load:
    async with home() as rig:
        gc.collect()
        tracemalloc.start()
        chips = [
            c for _ in range(count) for c in await add_strips(rig, "good", firmware)
        ]
        gc.collect()
        megabytes = tracemalloc.get_traced_memory()[0] / 1e6
        tracemalloc.stop()
        await start_rainbows(rig, chips)
        for node in rig.nodes:
            # Waiting out each transfer would cost the loop more than we do.
            node.hertz, node.cpu_seconds = None, 0
        start, core, loop = time.monotonic(), time.process_time(), time.thread_time()
        lag = 0.0
        while (before := time.monotonic()) < start + _SECONDS:
            await asyncio.sleep(_TICK)
            lag = max(lag, time.monotonic() - before - _TICK)
        emulating = sum(node.cpu_seconds for node in rig.nodes)
        core = (time.process_time() - core - emulating) / _SECONDS
        loop = (time.thread_time() - loop - emulating) / _SECONDS
        rate = min(len(frame_times(chip, start)) for chip in chips) / _SECONDS
        return _Load(rate, core, loop, lag, megabytes)


def _real_client() -> Row:
    """Time the loop above real firmware, which has an environment of its own."""
    work = "1 node, with ESPHome's real client: event loop busy"
    if not shutil.which("g++"):
        return Row(work, "Not measured: it needs g++")
    command = [PROJECT / "scripts/test-esphome", "--measure", str(_SECONDS), "good"]
    *_, component, package = subprocess.check_output(command, text=True).splitlines()
    ours, theirs = (float(row.split("|")[-2]) / 1000 for row in (component, package))
    half = theirs / 2
    return Row(work, f"{ours:.1%}", f"{half:.1%}", ours <= half, f"{theirs:.1%}")


async def ten_nodes() -> Rows:
    """Compare one node with ten, less the emulators' time, on the good link.

    The baseline is the first package. Only the first row counts ESPHome's client.
    """
    yield await asyncio.to_thread(_real_client)
    async with home() as rig:
        await add_strips(rig, "good", WithFallback)  # Imports are no part of the load.
    one, ten = await _load(1, WithFallback), await _load(10, WithFallback)
    for count, name, ours in ((1, "1 node", one), (10, "10 nodes", ten)):
        theirs = await _load(count, FirstPackage)
        for work, figure in (
            ("slowest chip", "{0.rate:.1f} frames/s"),
            ("CPU", "{0.core:.1%} of a core"),
            ("event loop busy", "{0.loop:.1%}"),
            ("worst lag of the loop", "{0.lag:.3f} s"),
        ):
            yield Row(
                f"{name}: {work}", figure.format(ours), baseline=figure.format(theirs)
            )
    for work, times in (
        ("CPU a frame", ten.core / ten.rate / (one.core / one.rate)),
        ("Memory", ten.megabytes / one.megabytes),
    ):
        yield Row(
            f"{work}, 10 nodes against 1", f"{times:.1f} times", "Under 11", times < 11
        )
