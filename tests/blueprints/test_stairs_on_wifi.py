"""The stairs blueprint's pace, on a node that plays frames from its queue."""

from itertools import pairwise

import pytest

from ..fakes.links import LINKS
from ..frames import Film
from .stairs import FOOT

_STEPS, _HOLD = 12, 2


@pytest.mark.parametrize("step", [0.3, 0.1])
@pytest.mark.parametrize("link", LINKS)
async def test_a_walk_takes_its_stated_time(
    rig, calendar, node, build_stairs, link, step
):
    rig.guards_ratings = False
    node.link = LINKS[link]
    stairs = await build_stairs(steps=_STEPS, step_seconds=step, hold_seconds=_HOLD)
    film = Film(stairs.strip, rig.clock)
    await stairs.sense(FOOT)
    await rig.wait(2 * _STEPS * step + _HOLD + 1.5)
    times = [time for time, _ in film.stop()]
    lit, held = max(pairwise(times), key=lambda pair: pair[1] - pair[0])
    walks = [lit - times[0], times[-1] - held]
    # The last step begins where the queued frames end, and the delay never adds up.
    lead = 0.15 if link == "good" else 0.45
    assert walks == pytest.approx([_STEPS * step] * 2, abs=lead)
    assert stairs.strip.lit() == []
