"""Print each figure beside its target, the wire's limit and the baseline."""

import argparse
import asyncio
import logging
import platform
import sys

from homeassistant.const import __version__

from . import commands, cost, displays, joins, node, nodes, pca9685, scale, speed, walk
from .setting import Row

PARTS = {
    "bytes": cost.colour_change,
    "scene": cost.scene,
    "cpu": cost.frame_cpu,
    "transfer-log": cost.transfer_log,
    "idle": cost.idle,
    "pages": displays.pages,
    "commands": commands.commands,
    "restart": commands.restart,
    "rates": speed.frame_rates,
    "latency": speed.latency,
    "scale": scale.ten_times,
    "leak": scale.hour_of_effects,
    "pca9685-bytes": pca9685.colour_change,
    "pca9685": pca9685.frame_rate,
    "node": node.frame_rates,
    "node-actions": node.actions,
    "node-step": node.in_step,
    "node-scale": nodes.ten_nodes,
    "join": joins.comet,
    "join-cpu": joins.frame_cpu,
    "join-scale": joins.forty_members,
    "walk": walk.walk,
}
# Released names of parts.
ALIASES = {"node-calls": "node-actions"}
_COLUMNS = {
    "work": "Work",
    "measured": "Measured",
    "target": "Target",
    "baseline": "Baseline",
    "limit": "Wire's limit",
}


def print_table(rows: list[Row]) -> None:
    """Print the columns that any row fills."""
    keys = [key for key in _COLUMNS if any(getattr(row, key) for row in rows)]
    print(f"| {' | '.join(_COLUMNS[key] for key in keys)} |\n{'|---' * len(keys)}|")
    for row in rows:
        cells = " | ".join(getattr(row, key) for key in keys)
        print(f"| {cells} |{'' if row.is_met else ' MISSED'}", flush=True)


async def run(parts: list[str]) -> bool:
    """Return whether every target is met."""
    print(f"Home Assistant {__version__}, Python {platform.python_version()}")
    all_met = True
    for part in parts:
        print(f"\n{part}\n")
        print_table(rows := [row async for row in PARTS[ALIASES.get(part, part)]()])
        all_met &= all(row.is_met for row in rows)
    return all_met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=[*PARTS, *ALIASES])
    logging.basicConfig(level=logging.ERROR)
    sys.exit(not asyncio.run(run(parser.parse_args().parts or list(PARTS))))
