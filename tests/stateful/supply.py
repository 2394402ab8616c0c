"""A relay that feeds an ET6038 with its LEDs, and the LEDs of an AiP33236."""

from ..fakes.relay import SWITCH, Relay
from ..rig import POLL
from .machine import Machine

OFF_DELAY = 2


class WithSupply(Machine):
    async def build(self):
        await super().build()
        rig = self.rig
        self.relay = Relay(rig.hass, rig.clock)
        self.fed = [c for c in rig.chips if c.model in ("et6038", "aip33236")][:2]
        for chip in self.fed:
            supply = {"supply_switch": SWITCH, "supply_off_delay": OFF_DELAY}
            options = chip.entry.options | supply
            rig.hass.config_entries.async_update_entry(chip.entry, options=options)
            await rig.hass.async_block_till_done()
            self.relay.feed(chip, with_chip=chip.model == "et6038")

    def steps(self):
        return super().steps() | {
            self.flip_the_relay: 1,
            self.trouble_the_relay: 1,
            self.go_dark: 2,
        }

    @property
    def fed_lights(self):
        return [x for chip in self.fed for x in chip.lights if x in self.told]

    async def flip_the_relay(self, _):
        self.relay.report()
        self.relay.flip(not self.relay.is_on)
        if not self.relay.is_on:
            self.told |= {light: {"state": "off"} for light in self.fed_lights}

    async def trouble_the_relay(self, _):
        self.relay.mishap = self.dice.choice((None, None, "raises"))
        self.relay.report(self.dice.choice((None, None, "unavailable")))

    async def go_dark(self, _):
        for light in self.fed_lights:
            if self.rig.state(light) != "unavailable":
                await self.rig.off(light, transition=0)
                self.told[light] = {"state": "off"}
        await self.rig.wait(self.dice.choice((0, OFF_DELAY, OFF_DELAY + 0.1)))

    async def plug_in(self, _=None):
        await super().plug_in()
        self.fed[0].emulator.is_plugged_in = self.relay.is_up

    async def end_mishaps(self):
        self.relay.mishap = None
        self.relay.report()
        await super().end_mishaps()

    async def check_after_one_quiet_poll(self):
        rig, relay = self.rig, self.relay
        await super().check_after_one_quiet_poll()
        is_lit = any(rig.state(light) == "on" for light in self.fed_lights)
        if relay.is_on and not is_lit:
            # A person may have switched it on, which holds until a light ends.
            await rig.call("identify", self.fed[0], outputs="1", duration=0.5)
            await rig.wait(OFF_DELAY + 1)
        if relay.is_on and not is_lit:
            await rig.wait(6 * POLL)  # For the next try after a failure.
        assert relay.is_on == is_lit
        assert "broken_leds" not in rig.issues()
