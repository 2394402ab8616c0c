"""All features at once, on a local bus and over a node."""

from .absences import WithAbsences
from .dialogs import OpenDialogs
from .displays import WithPagesAndAlerts
from .fades import WithLongFades
from .joins import WithJoins
from .lights import LightsMixin
from .machine import run
from .node import NodeTrouble
from .repairs import WithRepairs
from .settings import OpenOptions
from .silicon import WithDiagnostics
from .stairs import WithStairs
from .supply import WithSupply

STEPS = 700


class Everything(
    OpenDialogs,
    WithRepairs,
    WithJoins,
    WithPagesAndAlerts,
    LightsMixin,
    WithStairs,
    WithLongFades,
    WithSupply,
    OpenOptions,
    WithDiagnostics,
    WithAbsences,
    NodeTrouble,
):
    pass


async def test_ratings_hold_and_leds_return_to_the_state(rig, stateful_seed):
    machine = Everything(rig, stateful_seed)
    await machine.build()
    # With wire time, steps also fall within transfers and polls.
    rig.bus.hertz = 400_000 if stateful_seed % 2 else None
    await run(machine, STEPS)


async def test_the_same_holds_over_a_node(rig, node, stateful_seed):
    machine = Everything(rig, stateful_seed, node)
    await machine.build()
    node.round_trip, node.jitter, node.hertz = 0.02, 0.01, 400_000
    await run(machine, STEPS)
