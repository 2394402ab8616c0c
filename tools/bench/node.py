"""Chips on ESPHome nodes, with the network's delay."""

import asyncio
import gc
import time
import tracemalloc
from typing import NamedTuple, override
from unittest.mock import patch

from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import MATCH_ALL

from .setting import Row, Rows, add_chips, frame_times, home, virtual_home
from custom_components.i2c_led.driver.bus.node import NodeTransport
from tests.chip import Chip
from tests.fakes.node import Node
from tests.rig import Rig

# Longer than a poll's interval.
_SECONDS = 11
_TICK = 0.005


class _CallForEachWrite(NodeTransport):
    """The baseline."""

    @override
    def write(self, address: int, register: int, data: bytes) -> None:
        super().write(address, register, data)
        self.flush()


async def _add_strips(rig: Rig, round_trip: float, jitter: float = 0) -> list[Chip]:
    node = rig.add_node(f"node-{len(rig.nodes)}")
    chips = await add_chips(rig, 3, "strip", node.bus)
    node.round_trip, node.jitter, node.hertz = round_trip, jitter, 400_000
    return chips


async def _start_rainbows(rig: Rig, chips: list[Chip]) -> None:
    await rig.on([chip.light for chip in chips], effect="rainbow")
    for node in rig.nodes:
        node.bus.transfers.clear()


def _slowest_rate(chips: list[Chip]) -> float:
    return min(len(frame_times(c.bus.transfers, c)) for c in chips) / _SECONDS


async def _rainbow_rate(round_trip: float, jitter: float) -> tuple[float, float]:
    """Return the slowest chip's rate, and how late a fade to dark then ends."""
    async with home() as rig:
        chips = await _add_strips(rig, round_trip, jitter)
        await _start_rainbows(rig, chips)
        await asyncio.sleep(_SECONDS)
        rate, start = _slowest_rate(chips), time.monotonic()
        await rig.off([chip.light for chip in chips], transition=2)
        while any(chip.lit() for chip in chips):  # noqa: ASYNC110
            await asyncio.sleep(_TICK)
        return rate, time.monotonic() - start - 2


async def frame_rates() -> Rows:
    """Run three strips in a rainbow, on a quick network and on a slow one."""
    for round_trip, jitter, target in ((10, 0, 55), (30, 10, 24)):
        delays = round_trip / 1000, jitter / 1000
        rate, late = await _rainbow_rate(*delays)
        transport = "custom_components.i2c_led.buses.workers.NodeTransport"
        with patch(transport, _CallForEachWrite):
            theirs, theirs_late = await _rainbow_rate(*delays)
        work = f"{round_trip} ± {jitter} ms" if jitter else f"{round_trip} ms"
        figure, baseline = f"{rate:.1f} frames/s", f"{theirs:.1f}"
        yield Row(f"Rainbows, {work}", figure, str(target), rate >= target, baseline)
        # The last frame may wait for the batch before it, and then has its own way.
        most = 2 * (round_trip + jitter) + 16
        yield Row(
            f"End of a fade, {work}",
            f"{late * 1000:+.0f} ms",
            f"Under {most}",
            late * 1000 < most,
            f"{theirs_late * 1000:+.0f} ms",
        )


async def calls() -> Rows:
    """Count an action's round trips, and what the recorder could store."""
    async with virtual_home() as rig:
        chips = await _add_strips(rig, 0.01)
        rig.nodes[0].batches.clear()
        await rig.on(chips[0].light)
        count = len(rig.nodes[0].batches)
        await _start_rainbows(rig, chips)
        await rig.wait(60)  # The fault sensors get their verdicts.
        for chip in chips[::2]:
            await rig.call("button.press", chip.entity("test_leds"))
        events = async_capture_events(rig.hass, MATCH_ALL)
        await rig.wait(60)
        stored = len(events)
    yield Row("Action on an idle node", f"{count} round trip", "1", count == 1)
    yield Row("Recorder rows in a minute of rainbows", str(stored), "0", not stored)


class _Load(NamedTuple):
    rate: float
    core: float
    loop: float
    lag: float
    megabytes: float


async def _load(count: int) -> _Load:
    emulating, execute = 0.0, Node.execute

    def timed(node: Node, batch: bytes) -> object:
        nonlocal emulating
        start = time.thread_time()
        reply = execute(node, batch)
        emulating += time.thread_time() - start
        return reply

    async with home() as rig:
        gc.collect()
        tracemalloc.start()
        chips = [chip for _ in range(count) for chip in await _add_strips(rig, 0.01)]
        gc.collect()
        megabytes = tracemalloc.get_traced_memory()[0] / 1e6
        tracemalloc.stop()
        await _start_rainbows(rig, chips)
        core, loop, lag = time.process_time(), time.thread_time(), 0.0
        end = time.monotonic() + _SECONDS
        with patch.object(Node, "execute", timed):
            while (before := time.monotonic()) < end:
                await asyncio.sleep(_TICK)
                lag = max(lag, time.monotonic() - before - _TICK)
        core = (time.process_time() - core - emulating) / _SECONDS
        loop = (time.thread_time() - loop - emulating) / _SECONDS
        return _Load(_slowest_rate(chips), core, loop, lag, megabytes)


async def ten_nodes() -> Rows:
    """Compare one node with ten. The emulators' CPU is left out."""
    async with home() as rig:
        await _add_strips(rig, 0)  # Imports are no part of the load.
    one, ten = await _load(1), await _load(10)
    for name, load in (("1 node", one), ("10 nodes", ten)):
        yield Row(f"{name}: slowest chip", f"{load.rate:.1f} frames/s")
        yield Row(f"{name}: CPU", f"{load.core:.0%} of a core")
        yield Row(f"{name}: event loop busy", f"{load.loop:.0%}")
        yield Row(f"{name}: worst lag of the loop", f"{load.lag * 1000:.0f} ms")
    for work, times in (
        ("CPU a frame", ten.core / ten.rate / (one.core / one.rate)),
        ("Memory", ten.megabytes / one.megabytes),
    ):
        yield Row(
            f"{work}, 10 nodes against 1", f"{times:.1f} times", "Under 11", times < 11
        )
