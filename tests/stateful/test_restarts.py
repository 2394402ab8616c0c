"""Long fades through stops and kills, among commands and mishaps."""

from ..fakes.wall_clock import wall_clock
from .fades import WithRestarts
from .machine import run


async def test_a_long_fade_keeps_to_the_clock(rig, stateful_seed):
    with wall_clock(rig.clock):
        machine = WithRestarts(rig, stateful_seed)
        await machine.build()
        await run(machine, 200)
