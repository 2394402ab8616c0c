"""The chips change adapters, beside a bus of strangers, and repairs stay open."""

from ..fakes.bus import Neighbour
from ..rig import POLL, choices
from .machine import Machine


class WithRepairs(Machine):
    async def build(self):
        await super().build()
        strangers = {chip.address: Neighbour() for chip in self.rig.chips}
        self.decoy = self.rig.kernel.plug(9, parts=strangers)
        self.repairs = []

    def steps(self):
        if self.node:
            return super().steps()
        return super().steps() | {
            self.change_adapter: 0.4,
            self.open_repair: 4,
            self.answer_repair: 4,
        }

    async def change_adapter(self, _):
        bus = self.rig.bus
        self.rig.kernel.move(bus, 8 if bus.path.endswith("-1") else 1)
        await self.rig.wait(self.dice.choice((0, POLL + 2)))

    async def open_repair(self, _=None):
        if "bus_gone" in self.rig.issues():
            result = await self.rig.repair("bus_gone")
            if result["type"] == "form":
                self.repairs.append(result)

    async def answer_repair(self, _):
        if not self.repairs:
            return
        flows = self.rig.hass.data["repairs"]["flow_manager"]
        form = self.repairs.pop(self.dice.randrange(len(self.repairs)))
        if path := self.dice.choice([None, *choices(form, "bus")]):
            form = await self.rig.answer(flows, form, {"bus": path})
        if form["type"] == "form":
            flows.async_abort(form["flow_id"])

    async def check_after_one_quiet_poll(self):
        rig = self.rig
        if any(chip.entry.data["bus"] != rig.bus.path for chip in rig.chips):
            await self.end_mishaps()
            await rig.wait(2 * POLL)
            await self.move_by_repair()
        await super().check_after_one_quiet_poll()
        assert all(t.read or not t.written for t in self.decoy.transfers)

    async def move_by_repair(self):
        result = await self.rig.repair("bus_gone", {"bus": self.decoy.path})
        assert result["errors"] == {"base": "wrong_chip"}
        flows = self.rig.hass.data["repairs"]["flow_manager"]
        result = await self.rig.answer(flows, result, {"bus": self.rig.bus.path})
        assert result["type"] == "create_entry"
