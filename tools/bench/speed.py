"""Frame rates and latency."""

import asyncio
from collections.abc import Iterator
from itertools import cycle, pairwise
import random
from statistics import mean, median, quantiles
import time
from typing import NamedTuple

from smbus2 import SMBus

from .setting import (
    FIRST_PWM,
    Row,
    Rows,
    WireClock,
    add_chips,
    frame_clocks,
    frame_times,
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
# Work that crosses current steps. At 255, a candle would stay above the lowest.
_CROSSING = {
    "fade from dark": {"brightness": 255, "effect": "off", "transition": _FADE},
    "candles": {"brightness": 170, "effect": "candle"},
}


class _Run(NamedTuple):
    frames: list[list[float]]
    busy: float
    late: float = 0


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


async def _fade(rig: Rig, chips: list[Chip], brightness: int) -> _Run:
    """Fade within one current step, and watch each chip's last output."""
    rig.bus.transfers.clear()
    await rig.on(_lights(chips), brightness=brightness, transition=_FADE)
    start = time.monotonic()
    await asyncio.sleep(_FADE + 0.2)
    transfers = list(rig.bus.transfers)
    ended = max(_changes(transfers, chip, 35)[-1] for chip in chips)
    steady = [t for t in transfers if start + 0.1 < t.time < start + _FADE - 0.3]
    times = [_changes(steady, chip, 35) for chip in chips]
    return _Run(times, _busy_share(rig, steady), ended - start - _FADE)


async def _cross_steps(rig: Rig, chips: list[Chip], **look: object) -> _Run:
    """Turn on from dark, and count every frame."""
    await rig.off(_lights(chips))
    await rig.on(_lights(chips), **look)
    # Before this, a fade from dark has no new register value for every frame.
    await asyncio.sleep(0.15)
    rig.bus.transfers.clear()
    await asyncio.sleep(_FADE - 0.3)
    steady = list(rig.bus.transfers)
    return _Run([frame_times(steady, c) for c in chips], _busy_share(rig, steady))


def _lights(chips: list[Chip]) -> list[str]:
    return [light for chip in chips for light in chip.lights]


def _busy_share(rig: Rig, transfers: list[Transfer]) -> float:
    busy = sum(t.clocks for t in transfers[:-1]) / rig.bus.hertz
    return busy / (transfers[-1].time - transfers[0].time)


def _gaps(runs: list[_Run]) -> list[list[float]]:
    """Return the gaps between each chip's frames."""
    by_chip = zip(*(run.frames for run in runs), strict=True)
    return [[b - a for times in chip for a, b in pairwise(times)] for chip in by_chip]


def _slowest_rate(runs: list[_Run]) -> float:
    return 1 / max(map(mean, _gaps(runs)))


async def frame_rates() -> Rows:
    """Move every output as a light of its own."""
    for count, hertz in ((3, 100_000), (8, 400_000), (8, 100_000)):
        async with home(WireClock()) as rig:
            chips = await add_chips(rig, count, "single")
            await rig.on(_lights(chips))
            rig.bus.hertz = hertz
            ends = cycle((145, 255))
            fades = [await _fade(rig, chips, next(ends)) for _ in range(_FADES)]
            crossing = {
                work: [await _cross_steps(rig, chips, **look) for _ in range(_FADES)]
                for work, look in _CROSSING.items()
            }
            await rig.unload()
            baseline = f"{await asyncio.to_thread(_baseline_rate, chips):.1f}"

        limit, rate = hertz / sum(map(frame_clocks, chips)), _slowest_rate(fades)
        target = 60 if limit * _SHARE > 60 else 0.9 * _SHARE * limit
        load = f"{count * 36} lights, {hertz // 1000} kHz"
        figures = f"{rate:.1f}", f"{target:.1f}", rate >= target
        yield Row(f"{load}: bright fade", *figures, baseline, f"{limit * _SHARE:.1f}")
        for work, runs in crossing.items():
            rate, busy = _slowest_rate(runs), mean(run.busy for run in runs)
            limit = f"{rate * _SHARE / busy:.1f}"
            yield Row(f"{load}: {work}", f"{rate:.1f}", baseline=baseline, limit=limit)
        if target < 60:
            for row in _full_bus(fades):
                yield row


def _full_bus(fades: list[_Run]) -> Iterator[Row]:
    low, *_, high = quantiles([gap for chip in _gaps(fades) for gap in chip], n=20)
    idle, late = 1 - mean(run.busy for run in fades), max(run.late for run in fades)
    work = "Full bus: long gap against short"
    yield Row(work, f"{high / low:.2f} times", "Under 1.5", high < 1.5 * low)
    yield Row("Full bus: time left idle", f"{idle:.0%}", "25%", idle >= 1 - _SHARE)
    work = "Full bus: latest end of a fade"
    yield Row(work, f"{late * 1000:+.0f} ms", f"Under {high * 1000:.0f}", late < high)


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
    await rig.on(_lights(chips)[1:], effect="candle")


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

    high, theirs = quantiles(loaded, n=100)[-1], f"{round_ms:.0f} ms"
    for work, figure, target, baseline in (
        ("Idle bus: median", median(alone), 2, ""),
        ("Full bus: median", median(loaded), None, theirs),
        ("Full bus: 99th percentile", high, _FRAME_MS, theirs),
        ("Full bus: worst of 400", max(loaded), None, theirs),
        ("Full bus, virtual clock: worst of 4000", worst, _FRAME_MS, theirs),
    ):
        goal = (f"Under {target:.3g}", figure < target) if target else ("", True)
        yield Row(work, f"{figure:.1f} ms", *goal, baseline)
