"""Repair dialogs among all other mishaps."""

from .stateful.machine import run
from .stateful.repairs import WithRepairs


async def test_no_repair_moves_a_chip_to_strangers(rig):
    machine = WithRepairs(rig, 0)
    await machine.build()
    await run(machine, 500)
    assert any(transfer.read for transfer in machine.decoy.transfers)
