"""Chips behind a relay."""

import pytest
from pytest import approx

from ..fakes.relay import SWITCH

FULL = approx([19.96], abs=0.01)
both_wirings = pytest.mark.parametrize("with_chip", [False, True])


async def add(rig, relay, model="et6038", *, with_chip=True, **options):
    options = {"supply_switch": SWITCH, **options}
    chip = await rig.add(model, "rgb", options=options)
    relay.feed(chip, with_chip=with_chip)
    return chip


async def later(rig, seconds, action):
    await rig.wait(seconds)
    await action
