"""Stairs, as somebody who watches them sees them."""

from itertools import groupby

FOOT, HEAD = "binary_sensor.foot", "binary_sensor.head"
DARK, LIT = "." * 12, "#" * 12
RISING = ["###.........", "######......", "#########...", LIT]
LEAVING = [LIT, "...#########", "......######", ".........###", DARK]
GLOWING = "###......###"
FOUR_STEPS = {"steps": 4, "step_seconds": 1, "hold_seconds": 10}


def mirrored(pictures):
    return [picture[::-1] for picture in pictures]


class Stairs:
    """Four steps of three pixels, which take a second each and stay lit for ten."""

    def __init__(self, rig, strip):
        self.strip = strip
        self._rig = rig

    @property
    def picture(self):
        return "".join("#" if ma else "." for ma in self.strip.ma()[::3])

    async def sense(self, sensor, *states):
        for state in states or ("on", "off"):
            self._rig.hass.states.async_set(sensor, state)
            await self._rig.wait(0.01)

    async def film(self, seconds):
        """Return each different picture, looking in the middle of every second."""
        pictures = []
        for _ in range(seconds):
            await self._rig.wait(0.5)
            pictures.append(self.picture)
            await self._rig.wait(0.5)
        return [picture for picture, _ in groupby(pictures)]
