"""Runs with few features, in which their rarer steps are sure to come up."""

import pytest

from .dialogs import OpenDialogs
from .machine import run
from .repairs import WithRepairs
from .settings import OpenOptions
from .supply import WithSupply


class AllDialogs(OpenDialogs, OpenOptions, WithRepairs):
    pass


async def test_no_dialog_leaves_leds_wrong_or_saves_the_unseen(rig):
    machine = AllDialogs(rig, 0)
    await machine.build()
    await machine.change_adapter(None)
    await run(machine, 800)
    assert machine.guides_finished
    assert any(transfer.read for transfer in machine.decoy.transfers)


@pytest.mark.parametrize("on_node", [False, True], ids=["local", "node"])
async def test_the_supply_is_on_exactly_while_leds_are_lit(rig, request, on_node):
    node = request.getfixturevalue("node") if on_node else None
    machine = WithSupply(rig, 0, node)
    await machine.build()
    await run(machine, 500)
    assert {is_on for _, is_on in machine.relay.calls} == {True, False}
