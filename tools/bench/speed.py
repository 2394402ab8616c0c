"""Frame rates and latency."""

import asyncio
from itertools import cycle, pairwise
import random
from statistics import mean, median, quantiles
import time

from smbus2 import SMBus

from .setting import (
    FIRST_PWM,
    Row,
    Rows,
    WireClock,
    add_chips,
    frame_clocks,
    home,
    virtual_home,
    write_baseline,
)
from tests.chip import Chip
from tests.fakes.bus import Transfer
from tests.rig import Rig

_FADE = 1.5
# Together longer than a poll's interval, so polls are among the traffic.
_FADES = 8
_SHARE = 0.75
_FRAME_MS = 1000 / 60


def _changes(transfers: list[Transfer], chip: Chip, output: int) -> list[float]:
    """Return when transfers began that gave an output another PWM value."""
    register, times, last = FIRST_PWM[chip.model] + output, [], None
    for start, address, written, _ in transfers:
        offset = register - written[0] + 1
        if address == chip.address and 0 < offset < len(written):
            if written[offset] != last:
                times.append(start)
            last = written[offset]
    return times


def _baseline_rate(chips: list[Chip]) -> float:
    start, frames = time.monotonic(), 10
    with SMBus(chips[0].bus.path) as bus:
        for pwm in range(frames):
            for chip in chips:
                write_baseline(bus, chip, range(36), pwm)
    return frames / (time.monotonic() - start)


async def _fade(
    rig: Rig, chips: list[Chip], brightness: int
) -> tuple[list, float, float]:
    """Return each chip's frame gaps, the bus's busy share, and how late it ended."""
    rig.bus.transfers.clear()
    lights = [light for chip in chips for light in chip.lights]
    await rig.on(lights, brightness=brightness, transition=_FADE)
    start = time.monotonic()
    await asyncio.sleep(_FADE + 0.2)
    transfers = list(rig.bus.transfers)
    ended = max(_changes(transfers, chip, 35)[-1] for chip in chips)
    steady = [t for t in transfers if start + 0.1 < t.time < start + _FADE - 0.3]
    busy = sum(t.clocks for t in steady[:-1]) / rig.bus.hertz
    gaps = [[b - a for a, b in pairwise(_changes(steady, c, 35))] for c in chips]
    return gaps, busy / (steady[-1].time - steady[0].time), ended - start - _FADE


async def frame_rates() -> Rows:
    """Fade every output as a light of its own, up and down."""
    for count, hertz in ((3, 100_000), (8, 400_000), (8, 100_000)):
        async with home(WireClock()) as rig:
            chips = await add_chips(rig, count, "single")
            await rig.on([light for chip in chips for light in chip.lights])
            rig.bus.hertz = hertz
            ends = cycle((145, 255))
            fades = [await _fade(rig, chips, next(ends)) for _ in range(_FADES)]
            await rig.unload()
            baseline = await asyncio.to_thread(_baseline_rate, chips)

        gaps, busy, late = zip(*fades, strict=True)
        by_chip = [[g for fade in gaps for g in fade[chip]] for chip in range(count)]
        rates = [1 / mean(chip_gaps) for chip_gaps in by_chip]
        limit = hertz / sum(map(frame_clocks, chips))
        target = 60 if limit * _SHARE > 60 else 0.9 * _SHARE * limit
        work = f"{count} chips, {count * 36} lights fading, {hertz // 1000} kHz"
        yield Row(
            f"{work}: slowest chip",
            f"{min(rates):.1f} frames/s",
            f"{target:.1f}",
            f"{limit:.1f}; {limit * _SHARE:.1f} at 75 %",
            f"{baseline:.1f}",
            min(rates) >= target,
        )
        if target < 60:
            low, *_, high = quantiles([g * 1000 for c in by_chip for g in c], n=20)
            yield Row(
                f"{work}: 5th to 95th percentile gap; bus idle; latest end",
                f"{low:.0f} to {high:.0f} ms; {1 - mean(busy):.0%}; "
                f"{max(late) * 1000:+.0f} ms",
                "even; 25 %; within a gap",
                "",
                "",
                high < 1.5 * low and mean(busy) <= _SHARE and max(late) * 1000 < high,
            )


async def _latencies(rig: Rig, chip: Chip, count: int) -> list[float]:
    """Return the milliseconds from calls to the transfers that carry them."""
    results, dice = [], random.Random(0)
    for step in range(count):
        await asyncio.sleep(dice.uniform(0.02, 0.06))
        register = FIRST_PWM[chip.model]
        before = chip.emulator.registers[register]
        rig.bus.transfers.clear()
        start = rig.clock.now()
        await rig.on(chip.light, brightness=200 + step % 2 * 40)
        carrier = next(
            t
            for t in rig.bus.transfers
            if t.address == chip.address
            and t.written[:1] == bytes([register])
            and t.written[1:2] not in (b"", bytes([before]))
        )
        results.append((carrier.time - start) * 1000)
    return results


async def _fill_bus(rig: Rig, chips: list[Chip]) -> None:
    lights = [light for chip in chips for light in chip.lights]
    await rig.on(lights[1:], effect="candle")


async def latency() -> Rows:
    """Call one light, on an idle bus and on a full one."""
    async with home(WireClock()) as rig:
        chips = await add_chips(rig, 8, "rgb")
        rig.bus.hertz = 100_000
        await rig.on(chips[0].light)
        alone = await _latencies(rig, chips[0], 200)
        await _fill_bus(rig, chips)
        loaded = await _latencies(rig, chips[0], 400)
        await rig.unload()
        round_ms = 1000 / await asyncio.to_thread(_baseline_rate, chips)
    # A shared machine stalls now and then, so the design's worst case needs this.
    async with virtual_home() as rig:
        chips = await add_chips(rig, 8, "rgb")
        rig.bus.hertz = 100_000
        await _fill_bus(rig, chips)
        worst = max(await _latencies(rig, chips[0], 4000))

    yield Row(
        "Action to first byte, idle bus: median",
        f"{median(alone):.2f} ms",
        "under 2",
        "0",
        "",
        median(alone) < 2,
    )
    work = "Action to first byte, 8 chips in effects, 100 kHz"
    shared = (
        f"under {_FRAME_MS:.1f}",
        f"{frame_clocks(chips[1]) / 100:.1f}, the burst under way",
        f"{round_ms:.0f}, one round of frames",
    )
    high = quantiles(loaded, n=100)[-1]
    yield Row(
        f"{work}: median; 99th percentile (worst of 400)",
        f"{median(loaded):.1f} ms; {high:.1f} ({max(loaded):.1f})",
        *shared,
        high < _FRAME_MS,
    )
    yield Row(
        f"{work}, on the virtual clock: worst of 4000",
        f"{worst:.1f} ms",
        *shared,
        worst < _FRAME_MS,
    )
