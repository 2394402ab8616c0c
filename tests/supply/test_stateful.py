"""The relay among all other mishaps."""

import pytest

from ..stateful.machine import run
from ..stateful.supply import WithSupply


@pytest.mark.parametrize("on_node", [False, True], ids=["local", "node"])
async def test_the_supply_is_on_exactly_while_leds_are_lit(rig, request, on_node):
    node = request.getfixturevalue("node") if on_node else None
    machine = WithSupply(rig, 0, node)
    await machine.build()
    await run(machine, 500)
    assert {is_on for _, is_on in machine.relay.calls} == {True, False}
