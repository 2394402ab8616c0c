"""All features at once, on a local bus and over a node."""

import pytest

from .machine import Machine, run

RUNS = 4


@pytest.mark.parametrize("seed", range(RUNS))
async def test_ratings_hold_and_leds_return_to_the_state(rig, seed):
    machine = Machine(rig, seed)
    await machine.build()
    # With wire time, steps also fall within transfers and polls.
    rig.bus.hertz = 400_000 if seed % 2 else None
    await run(machine)


@pytest.mark.parametrize("seed", range(RUNS // 2))
async def test_the_same_holds_over_a_node(rig, node, seed):
    machine = Machine(rig, seed, node)
    await machine.build()
    node.round_trip, node.jitter, node.hertz = 0.02, 0.01, 400_000
    await run(machine)
