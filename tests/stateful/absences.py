"""Home Assistant leaves a node, and a person and a motion sensor use the lights."""

from ..fakes.fallback import WithFallback
from .machine import Machine


class WithAbsences(Machine):
    """Presses only for a chip of its own, since other mixins keep their own books."""

    async def build(self):
        if self.node:
            self.node.flash(WithFallback)
        await super().build()
        if self.node:
            self.porch = await self.rig.add("is31fl3236", "none", address=0x3F)
            self.rig.chips.remove(self.porch)
            await self.rig.add_light(self.porch, "Porch", outputs="1")

    def steps(self):
        return super().steps() | {self.go_away: 0.5 if self.node else 0}

    def switched_chips(self):
        return [self.porch]

    async def go_away(self, _):
        rig, node, dice = self.rig, self.node, self.dice
        if not node.firmware.has_fallback:
            node.flash(WithFallback)
        await rig.wait(10)
        is_noticed = dice.random() < 0.5
        node.is_unheard = True
        node.connect(is_connected=not is_noticed)
        await rig.wait(30)

        left_on = {}
        for _ in range(dice.randrange(6)):
            chip = dice.choice(self.switched_chips())
            if dice.random() < 0.6:
                left_on[chip] = dice.random() < 0.5
                node.firmware.press(chip.address, is_on=left_on[chip])
            else:
                await dice.choice(self.absent_mishaps())(chip)
            await rig.wait(dice.choice((0.001, 0.1, 3)))

        node.is_unheard = False
        node.fallback_mishaps += dice.choice(([], [], ["lost"], ["unanswered"]))
        node.connect()
        await rig.wait(12)
        for chip, is_on in left_on.items():
            self.expect(chip, is_on=is_on)

    def absent_mishaps(self):
        return [self.cut_power, self.drop_out, self.restart_the_node]

    async def restart_the_node(self, _):
        self.node.restart()

    def expect(self, chip, *, is_on):
        for light in chip.lights:
            self.told[light] = {"state": "off"}
            if is_on:
                self.told[light] = {"state": "on", "brightness": 128}

    async def check_after_one_quiet_poll(self):
        await super().check_after_one_quiet_poll()
        if self.node:
            assert bool(self.porch.lit()) == (self.rig.state(self.porch.light) == "on")


class WithRowsForAll(WithAbsences):
    """Gives every chip a mode, and plays every chip's rows among the mishaps."""

    def steps(self):
        return super().steps() | {self.go_away: 4, self.change_mode: 3}

    def switched_chips(self):
        return self.rig.chips

    def absent_mishaps(self):
        return [*super().absent_mishaps(), self.fail_transfers, self.move, self.move]

    async def move(self, _):
        self.node.firmware.motion(self.dice.choice((1, 60)))

    async def change_mode(self, chip):
        mode = {"fallback_mode": self.dice.choice(("hold", "off", "on"))}
        entries = self.rig.hass.config_entries
        entries.async_update_entry(chip.entry, options=chip.entry.options | mode)
        await self.rig.hass.async_block_till_done()
