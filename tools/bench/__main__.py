"""Print each figure beside its target, the wire's limit and the baseline."""

import argparse
import asyncio
import logging
import platform
import sys

from homeassistant.const import __version__

from . import cost, scale, speed

PARTS = {
    "bytes": cost.colour_change,
    "scene": cost.scene,
    "cpu": cost.frame_cpu,
    "idle": cost.idle,
    "rates": speed.frame_rates,
    "latency": speed.latency,
    "scale": scale.ten_times,
    "leak": scale.hour_of_effects,
}


async def run(parts: list[str]) -> bool:
    """Return whether every target is met."""
    print(f"Home Assistant {__version__}, Python {platform.python_version()}")
    print("Baseline: one register a transfer, and one latch a channel.\n")
    print("| Work | Measured | Target | Wire's limit | Baseline | Met |")
    print("|---|---|---|---|---|---|")
    all_met = True
    for part in parts:
        async for *cells, is_met in PARTS[part]():
            print(f"| {' | '.join(cells)} | {'yes' if is_met else 'NO'} |", flush=True)
            all_met &= is_met
    return all_met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=list(PARTS))
    logging.basicConfig(level=logging.ERROR)
    sys.exit(not asyncio.run(run(parser.parse_args().parts or list(PARTS))))
