"""Time real firmware behind each link, with ESPHome's real client.

Usage: scripts/test-esphome --measure [SECONDS [LINK...]]
"""

import argparse
import asyncio
import gc
from itertools import groupby, pairwise
import logging
from operator import attrgetter
from pathlib import Path
from statistics import median
import sys
from tempfile import TemporaryDirectory
import time

from .home import adopt, running_home
from .node import Node
from .proxy import delaying
from custom_components.i2c_led.driver.clock import Clock
from tests.datasheets import COOL
from tests.fakes.links import LINKS
from tests.rig import Rig

_PROGRAMS = {"component": "The component", "bridge": "`i2c_led_bridge.yaml`"}
_MODELS = ("et6038", "aip33236", "et6037y")
_FADES = 9
_HEADINGS = (
    "Link",
    "Node",
    "Frames a second",
    "Gaps over 50 ms, a minute",
    "Steps in a 0.4 s fade",
    "Event loop's CPU, ms a second",
)


def _frame_times(transfers, chip):
    """Return when a chip's frames began: its writes that follow another chip's."""
    runs = groupby((each for each in transfers if not each.read), attrgetter("address"))
    return [next(run).time for address, run in runs if address == chip.address]


async def _rainbow(rig, chips, seconds):
    """Return the worst chip's rate and gaps, and the event loop's share of a core."""
    await rig.on([chip.light for chip in chips], effect="rainbow")
    await asyncio.sleep(1)
    first, before = len(rig.bus.transfers), time.thread_time()
    await asyncio.sleep(seconds)
    busy = time.thread_time() - before
    frames = [_frame_times(rig.bus.transfers[first:], chip) for chip in chips]
    gaps = max(sum(b - a > 0.05 for a, b in pairwise(times)) for times in frames)
    return min(map(len, frames)) / seconds, gaps * 60 / seconds, busy / seconds


async def _fade_steps(rig, chips):
    """Return how many currents an LED shows as all strips fade in from rest."""
    lights, currents, counts = [chip.light for chip in chips], {}, []

    def watch(address):
        # Only what was shown while the bus paused counts, not the middle of a frame.
        last, this = rig.bus.transfers[-2:]
        if this.time - last.time > 0.004 and this.time not in currents:
            currents[this.time] = chips[0].ma(1)[0]

    rig.bus.watchers.append(watch)
    for _ in range(_FADES):
        await rig.off(lights)
        await asyncio.sleep(0.77)  # No multiple of a beacon's interval.
        currents.clear()
        await rig.on(lights, effect="off", color_name="white", transition=0.4)
        await asyncio.sleep(1)
        counts.append(len({*currents.values(), chips[0].ma(1)[0]} - {0}))
    return median(counts)


async def _measure(node, folder, link, seconds):
    with delaying(node, LINKS[link]) as port:
        async with running_home(folder) as hass:
            node.entry = await adopt(hass, node, port)
            rig = Rig(hass, Clock(), node)
            rig.guards_ratings = False  # That too would slow the bus.
            chips = [await rig.add(model, "strip", **COOL[model]) for model in _MODELS]
            gc.freeze()  # A full collection would stop the wire, which is our thread.
            rate, gaps, busy = await _rainbow(rig, chips, seconds)
            steps = await _fade_steps(rig, chips)
    return f"{rate:.1f}", f"{gaps:.0f}", f"{steps:.0f}", f"{busy * 1000:.1f}"


def _print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)  # noqa: T201


def main(seconds, links):
    logging.basicConfig(level=logging.ERROR)
    # The proxy and the emulators are threads, and must not wait 5 ms for a turn.
    sys.setswitchinterval(0.0005)
    _print_row(*_HEADINGS)
    _print_row(*["---"] * len(_HEADINGS))
    for link in links:
        for program, label in _PROGRAMS.items():
            with TemporaryDirectory() as folder:
                node = Node(Path(folder), Clock(), program)
                node.start()
                try:
                    figures = asyncio.run(_measure(node, folder, link, seconds))
                finally:
                    node.kill()
            _print_row(link, label, *figures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/test-esphome --measure")
    parser.add_argument("seconds", nargs="?", type=float, default=60)
    parser.add_argument("links", nargs="*", choices=LINKS)
    arguments = parser.parse_args()
    main(arguments.seconds, arguments.links or LINKS)
