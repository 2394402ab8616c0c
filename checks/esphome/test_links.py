"""The component behind each link's delays. `--measure` times it; this does not."""

from itertools import pairwise

import pytest
from pytest import approx

from .home import until
from .proxy import delaying
from tests.datasheets import COOL, DATASHEETS
from tests.fakes.links import LINKS

FULL = DATASHEETS["et6038"].full_ma


@pytest.fixture(params=LINKS)
def port(request, node):
    with delaying(node, LINKS[request.param]) as port:
        yield port


async def test_frames_keep_their_order_and_a_command_has_arrived_when_it_returns(rig):
    chip = await rig.add("et6038", "strip", **COOL["et6038"])
    currents = []
    rig.bus.watchers.append(lambda _: currents.append(chip.ma(1)[0]))
    await rig.on(chip.light, transition=0.4)
    await until(lambda: chip.ma(1) == approx([FULL]))
    # To change its current step safely, the chip dims within one frame.
    assert sum(after < before for before, after in pairwise(currents)) <= 1

    await rig.on(chip.light, effect="rainbow")
    await rig.wait(0.5)
    await rig.off(chip.light)
    assert chip.lit() == []
