"""A node plays no row to a part that was refused."""

from ..fakes.bus import Neighbour
from ..rig import POLL
from .absence import come_back, leave


async def test_a_part_stays_refused_while_its_node_comes_and_goes(rig, node):
    chip = await rig.add("et6038", "rgb", options={"fallback_mode": "on"})
    rig.bus.parts[chip.address] = Neighbour(0x12)
    await rig.wait(2 * POLL)
    rig.bus.transfers.clear()
    await leave(rig, node)
    await come_back(rig, node)
    await leave(rig, node)
    assert not [sent for sent in rig.bus.transfers if len(sent.written) > 1]

    rig.bus.parts[chip.address] = chip.emulator
    await come_back(rig, node)
    await rig.wait(POLL)
    assert chip.address in node.firmware.rows
