"""Ten times the load, and a long run."""

import asyncio
import gc
import sys
import time
import tracemalloc

from .setting import Row, Rows, add_chips, home, virtual_home
from tests.rig import Rig

_SECONDS = 10
_EFFECTS = ("breathe", "blink", "candle", "colour_loop", "rainbow", "comet", "twinkle")


async def _load(bus_count: int) -> tuple[float, float, float]:
    """Return the share of a core, the megabytes and the transfers a second."""
    async with home() as rig:
        buses = [rig.kernel.plug(number + 2) for number in range(bus_count)]
        gc.collect()
        tracemalloc.start()
        chips = [c for bus in buses for c in await add_chips(rig, 8, "strip", bus)]
        gc.collect()
        megabytes = tracemalloc.get_traced_memory()[0] / 1e6
        tracemalloc.stop()
        for bus in buses:
            bus.hertz = 100_000
        await rig.on([chip.light for chip in chips], effect="rainbow")
        for bus in buses:
            bus.transfers.clear()
        start = time.process_time()
        await asyncio.sleep(_SECONDS)
        core = (time.process_time() - start) / _SECONDS
        return core, megabytes, sum(len(bus.transfers) for bus in buses) / _SECONDS


async def ten_times() -> Rows:
    """Compare 8 chips on one bus with 80 on ten. The emulators' CPU is included."""
    async with home() as rig:
        await add_chips(rig, 2, "strip")  # Imports are no part of the load.
    one, ten = await _load(1), await _load(10)
    cpu, memory, work = (many / few for few, many in zip(one, ten, strict=True))
    yield Row("CPU, 8 chips in rainbows", f"{one[0]:.0%} of a core")
    yield Row("CPU, 80 chips on 10 buses", f"{ten[0]:.0%} of a core")
    yield Row("Transfers, 80 chips against 8", f"{work:.1f} times")
    ratio = cpu / work
    yield Row(
        "CPU a transfer, likewise", f"{ratio:.2f} times", "Under 1.1", ratio < 1.1
    )
    yield Row("Memory, likewise", f"{memory:.1f} times", "Under 11", memory < 11)


async def _blocks_after(rig: Rig, light: str, minutes: int) -> int:
    for minute in range(minutes):
        await rig.on(light, effect=_EFFECTS[minute % len(_EFFECTS)], transition=1)
        await rig.wait(60)
        rig.bus.transfers.clear()
    gc.collect()
    return sys.getallocatedblocks()


async def hour_of_effects() -> Rows:
    """Count Python's memory blocks before and after an hour on a fast clock."""
    async with virtual_home() as rig:
        chip = await rig.add("et6038", "strip")
        before = await _blocks_after(rig, chip.light, 14)
        growth = await _blocks_after(rig, chip.light, 63) - before
    # Less than one block for each poll.
    work = "Memory after an hour of effects"
    yield Row(work, f"{growth:+} blocks", f"Under {63 * 6}", growth < 63 * 6)
