"""The CPU that commands and restarts take, one at a time and in great numbers."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
import gc
import time

from .setting import Row, Rows, home
from tests.chip import Chip
from tests.rig import Rig

_ROUNDS = 5


async def _least_cpu(work: Callable[[], Awaitable[object]]) -> float:
    """Return the seconds of CPU in the best of some rounds, on all threads."""
    rounds = []
    for _ in range(_ROUNDS):
        gc.collect()
        gc.freeze()  # Collections would otherwise also scan all of Home Assistant.
        start = time.process_time()
        await work()
        rounds.append(time.process_time() - start)
    gc.unfreeze()
    return min(rounds)


async def _add_boards(rig: Rig, number: int, *, are_joined: bool) -> list[Chip]:
    """Add a bus with eight PCA9685s, and return those, or two joins of four."""
    bus = rig.kernel.plug(number)
    boards = [
        await rig.add("pca9685", "single_strip", bus=bus, address=address)
        for address in range(0x40, 0x48)
    ]
    if not are_joined:
        return boards
    return [
        await rig.join([b.light for b in four]) for four in (boards[:4], boards[4:])
    ]


async def _one_by_one(rig: Rig, light: str) -> None:
    for number in range(200):
        await rig.on(light, brightness=50 + number)


async def _at_once(rig: Rig, light: str, count: int) -> None:
    await asyncio.gather(*(rig.on(light, brightness=1 + n % 255) for n in range(count)))


async def commands() -> Rows:
    """Time one command from the action to the emulator, and bursts of commands."""
    async with home() as rig:
        chip = await rig.add("et6038", "rgb")
        [join, _] = await _add_boards(rig, 2, are_joined=True)
        for name, light in (("an RGB light", chip.light), ("a join of 4", join.light)):
            seconds = await _least_cpu(partial(_one_by_one, rig, light)) / 200
            yield Row(f"One command to {name}", f"{seconds * 1e6:.0f} µs")
            few = await _least_cpu(partial(_at_once, rig, light, 100))
            many = await _least_cpu(partial(_at_once, rig, light, 800))
            yield Row(
                f"800 commands at once to {name}, against 100",
                f"{many / few:.1f} times: {many * 1e3:.0f} and {few * 1e3:.0f} ms",
                "10 at most",
                many / few <= 10,
            )


async def restart() -> Rows:
    """Time unloading and setting up all entries, with 8 chips and with 80."""
    for are_joined in (False, True):
        async with home() as rig:
            await _add_boards(rig, 2, are_joined=are_joined)
            few = await _least_cpu(rig.restart)
            for number in range(3, 12):
                await _add_boards(rig, number, are_joined=are_joined)
            many = await _least_cpu(rig.restart)
        yield Row(
            f"A restart with 80 {'joined ' * are_joined}chips, against 8",
            f"{many / few:.1f} times: {many * 1e3:.0f} and {few * 1e3:.0f} ms",
            "12 at most",
            many / few <= 12,
        )
