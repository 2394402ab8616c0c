"""Guides, options, light forms and repairs, left open among random mishaps."""

import pytest

from ..stateful.dialogs import OpenDialogs
from ..stateful.machine import run
from ..stateful.repairs import WithRepairs
from ..stateful.settings import OpenOptions


class AllDialogs(OpenDialogs, OpenOptions, WithRepairs):
    pass


@pytest.mark.parametrize("seed", [0])
async def test_no_dialog_leaves_leds_wrong_or_saves_the_unseen(rig, seed):
    machine = AllDialogs(rig, seed)
    await machine.build()
    try:
        await run(machine, 800)
    finally:
        await machine.close_dialogs()
    assert machine.guides_finished
