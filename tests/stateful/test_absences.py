"""A run in which a node often has to do without Home Assistant."""

from .absences import WithRowsForAll
from .machine import run


async def test_ratings_hold_and_what_a_person_did_stands(rig, node, stateful_seed):
    machine = WithRowsForAll(rig, stateful_seed, node)
    await machine.build()
    node.round_trip, node.jitter, node.hertz = 0.02, 0.01, 400_000
    await run(machine, 100)
    assert len(node.firmware.rows) == len(rig.chips) + 1
