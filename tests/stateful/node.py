"""What can befall a node with a queue, and the way to it."""

from ..fakes.firmware import Component, FirstPackage, Package
from ..fakes.links import LINKS
from ..fakes.node import QUEUE_NONSENSE
from .machine import Machine


class NodeTrouble(Machine):
    """Adds to the lost, late and malformed replies that every machine has."""

    def steps(self):
        if not self.node:
            return super().steps()
        return super().steps() | {
            self.change_link: 1,
            self.garble_the_report: 1,
            self.near_the_wrap: 1,
            self.restart_with_a_full_queue: 1,
            self.hold_a_line_low: 0.5,
            self.reflash: 0.5,
        }

    async def change_link(self, _):
        self.node.link = self.dice.choice([None, *LINKS.values()])

    async def garble_the_report(self, _):
        self.node.mishaps.append(self.dice.choice([*QUEUE_NONSENSE.values()]))

    async def near_the_wrap(self, _):
        """Skip the 49 days that a node takes to get there, and let its clock drift."""
        self.node.restart()
        before_wrap = self.dice.randrange(4000)
        self.node.set_clock(2**32 - before_wrap, self.dice.uniform(-0.001, 0.001))

    async def restart_with_a_full_queue(self, _):
        for chip in self.rig.chips[:4]:
            light, brightness = chip.light, self.dice.randint(1, 255)
            if self.rig.state(light) != "unavailable":
                await self.rig.on(light, brightness=brightness, transition=1)
                self.told[light] = {"state": "on", "brightness": brightness}
        self.node.restart()

    async def hold_a_line_low(self, _):
        self.node.stuck_seconds = 0.1
        await self.rig.wait(self.dice.expovariate(1))
        self.node.stuck_seconds = 0

    async def reflash(self, _):
        self.node.flash(self.dice.choice([Component] * 4 + [Package, FirstPackage]))

    async def check_after_one_quiet_poll(self):
        await super().check_after_one_quiet_poll()
        if self.node:
            # A call may be out of step, but is never one that the node cannot take.
            assert set(self.node.refusals) <= {"out_of_step"}
