"""Long fades through reloads, edits and power cuts, among all other mishaps."""

from pytest import approx

from .machine import Machine


class WithLongFades(Machine):
    """Keeps its chip out of `rig.chips`, so that only its own steps command it."""

    async def build(self):
        await super().build()
        rig = self.rig
        self.dawn = await rig.add("pca9685", "none", address=0x5D)
        rig.chips.remove(self.dawn)
        await rig.add_light(self.dawn, "Dawn", outputs="0", advanced={"gamma": 1})
        # The brightness runs from the first value to the second, between two times.
        self.course = 0, 0, 0, 1

    def steps(self):
        return super().steps() | {self.start_long_fade: 1, self.trouble_the_fade: 1}

    def brightness_by_the_clock(self):
        origin, target, start, end = self.course
        share = min(1, (self.rig.clock.now() - start) / (end - start))
        return origin + (target - origin) * share

    async def start_long_fade(self, _):
        if self.rig.state(self.dawn.light) == "unavailable":
            return
        target, seconds = self.dice.choice((0, 90, 255)), self.dice.choice((300, 1800))
        await self.rig.on(self.dawn.light, brightness=target, transition=seconds)
        now = self.rig.clock.now()
        self.course = self.brightness_by_the_clock(), target, now, now + seconds

    async def trouble_the_fade(self, _):
        mishaps = self.cut_power, self.drop_out, self.reload, self.edit_the_light
        await self.dice.choice(mishaps)(self.dawn)

    async def edit_the_light(self, chip):
        """Change a limit that is never reached, so that the layer is made anew."""
        [light] = chip.entry.subentries.values()
        data = light.data | {"max_output": self.dice.randint(100, 500)}
        self.rig.hass.config_entries.async_update_subentry(chip.entry, light, data=data)
        await self.rig.hass.async_block_till_done()

    async def check_after_one_quiet_poll(self):
        await super().check_after_one_quiet_poll()
        if self.rig.state(self.dawn.light) == "unavailable":
            await self.rig.reload(self.dawn)
        # A command may have waited out a dropout, which is worth 2 of 255 at most.
        wanted = 10 * self.brightness_by_the_clock() / 255
        assert self.dawn.ma(0) == [approx(wanted, abs=0.15)]


class WithRestarts(WithLongFades):
    """Adds stops and kills, which the mixins with open dialogs could not follow."""

    def steps(self):
        return super().steps() | {self.start_long_fade: 3, self.restart: 2}

    async def restart(self, _):
        # A stop would end a fade that is nearly over, so that one runs out first.
        if 0 < (left := self.course[-1] - self.rig.clock.now()) < 80:
            await self.rig.wait(left)
        is_killed = self.dice.random() < 0.5
        # A kill loses what was not written yet.
        await self.rig.wait(14 * is_killed)
        await self.rig.stop(killed=is_killed)
        await self.rig.wait(self.dice.choice((0, 20)))
        await self.rig.start()
        await self.check_after_one_quiet_poll()
