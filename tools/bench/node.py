"""Three strips on an ESPHome node, over three kinds of Wi-Fi, in virtual time.

The baseline is a node with the first package, which makes each frame as it arrives.
"""

from collections.abc import Awaitable, Callable
import random
from statistics import median
from typing import Any

from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import MATCH_ALL

from .setting import Row, Rows, add_chips, add_strips, start_rainbows, virtual_home
from custom_components.i2c_led.driver.clock import FRAME
from tests.chip import Chip
from tests.fakes.fallback import WithFallback
from tests.fakes.firmware import Firmware, FirstPackage
from tests.fakes.links import LINKS
from tests.frames import Film, frame_times, gaps, lags, round_trips
from tests.rig import Rig

_MINUTES = 2
_ACTIONS = 61
_SYNC_SECONDS = 30


async def _compare[T](
    measure: Callable[[Rig, list[Chip]], Awaitable[T]], link: str
) -> list[T]:
    """Measure with the component and then with the package, while rainbows run."""
    results = []
    for firmware in (WithFallback, FirstPackage):
        random.seed(0)  # Home Assistant spreads its polls at random.
        async with virtual_home() as rig:
            chips = await add_strips(rig, link, firmware)
            for chip in chips[::2]:  # A first verdict is a change of state.
                await rig.call("button.press", chip.entity("test_leds"))
            await start_rainbows(rig, chips)
            results.append(await measure(rig, chips))
    return results


async def _watch_rainbows(rig: Rig, chips: list[Chip]) -> dict[str, float]:
    start, seconds, node = rig.clock.now(), 60 * _MINUTES, rig.nodes[0]
    events: list[Any] = async_capture_events(rig.hass, MATCH_ALL)
    node.batches.clear()
    await rig.wait(seconds)
    times = [frame_times(chip, start) for chip in chips]
    return {
        "rate": min(map(len, times)) / seconds,
        "gaps": max(map(gaps, times)) / _MINUTES,
        "calls": len(node.batches) / seconds,
        "rows": len(events),
    }


async def frame_rates() -> Rows:
    """Count the worst chip's frames and gaps, the calls, and the recorder's rows."""
    for link in LINKS:
        ours, theirs = await _compare(_watch_rainbows, link)
        for work, key, target, is_met in (
            ("frames a second", "rate", "58", ours["rate"] >= 58),
            ("gaps over 50 ms, a minute", "gaps", "2 at most", ours["gaps"] <= 2),
            ("calls a second", "calls", "", True),
            ("recorder rows", "rows", "0", not ours["rows"]),
        ):
            figure, baseline = (f"{round(x[key], 1):g}" for x in (ours, theirs))
            yield Row(f"{link}: {work}", figure, target, is_met, baseline)


async def _act(rig: Rig, chips: list[Chip]) -> dict[str, list[float]]:
    """Command the first strip at random moments, while the others animate."""
    dice, chip, clock = random.Random(0), chips[0], rig.clock
    found: dict[str, list[float]] = {"shown": [], "trips": [], "steps": []}
    for _ in range(_ACTIONS):
        await rig.on(chip.light, effect="rainbow")
        await rig.wait(dice.uniform(0.5, 1))
        start, recorded_frames = clock.now(), Film(chip, clock)
        await rig.off(chip.light)
        found["shown"].append(recorded_frames.stop()[-1][0] - start)

        await rig.wait(dice.uniform(0.1, 0.5))
        action = rig.on(chip.light, effect="off", brightness=20)
        found["trips"].append(await round_trips(rig.nodes[0], clock, action))

        await rig.wait(dice.uniform(0.1, 0.5))
        recorded_frames = Film(chip, clock)
        await rig.on(chip.light, brightness=255, transition=0.4)
        await rig.wait(0.7)
        found["steps"].append(len(recorded_frames.stop()))
    return found


def _trips(counts: list[float]) -> str:
    return f"{median(counts):g}; more in {sum(n > 1 for n in counts)} of {len(counts)}"


async def actions() -> Rows:
    """Time commands to one strip, at rest and in an effect."""
    for link in LINKS:
        ours, theirs = await _compare(_act, link)
        steps, trips = median(ours["steps"]), median(ours["trips"])
        yield Row(
            f"{link}: steps in a 0.4 s fade, median",
            f"{steps:g}",
            "20",
            steps >= 20,
            f"{median(theirs['steps']):g}",
        )
        yield Row(
            f"{link}: round trips of an action at rest, median",
            _trips(ours["trips"]),
            "1",
            trips == 1,
            _trips(theirs["trips"]),
        )
        worst, most = max(ours["shown"]) * 1000, 150 if link == "good" else 450
        yield Row(
            f"{link}: an action in an effect shows, at worst",
            f"{worst:.0f} ms",
            f"{most} ms",
            worst <= most,
            f"{max(theirs['shown']) * 1000:.0f} ms",
        )


async def _worst_skew(link: str, firmware: type[Firmware]) -> float:
    async with virtual_home() as rig:
        buses = [await add_chips(rig, 3, "strip")]
        buses += [await add_strips(rig, link, firmware) for _ in range(2)]
        rig.nodes[0].set_clock(2**32 - 10_000, drift=100e-6)
        rig.nodes[1].set_clock(12_345, drift=-100e-6)
        await rig.wait(11)  # A poll hears of the clocks.
        await start_rainbows(rig, [chip for chips in buses for chip in chips])
        await rig.wait(1)  # No node can show an effect before it hears of it.
        films = [Film(chips[0], rig.clock) for chips in buses]
        await rig.wait(_SYNC_SECONDS)
        local, *remote = (recorded_frames.stop() for recorded_frames in films)
    found = [lag for frames in remote for lag in lags(frames[30:-30], local)]
    return max(0, *found) - min(0, *found)


async def in_step() -> Rows:
    """Compare one rainbow on a local bus and on two nodes, whose clocks drift."""
    for link in LINKS:
        ours, theirs = [
            await _worst_skew(link, f) for f in (WithFallback, FirstPackage)
        ]
        yield Row(
            f"{link}: two nodes and a local bus differ, at worst",
            f"{ours * 1000:.0f} ms",
            f"{2 * FRAME * 1000:.0f} ms",
            ours <= 2 * FRAME,
            f"{theirs * 1000:.0f} ms",
        )
