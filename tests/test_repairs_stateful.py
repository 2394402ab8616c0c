"""Repair dialogs among all other mishaps."""

from .stateful.machine import run
from .stateful.repairs import WithRepairs


async def test_no_repair_moves_a_chip_to_strangers(rig):
    machine = WithRepairs(rig, 0)
    await machine.build()
    await machine.change_adapter(None)
    await run(machine, 300)
    assert any(transfer.read for transfer in machine.decoy.transfers)
