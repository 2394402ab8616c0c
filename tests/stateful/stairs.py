"""Walks, glows, sensors and a person's commands, among all other mishaps."""

from .machine import Machine

_SENSOR = "binary_sensor.stairs"
_FULL_MA = 10


class WithStairs(Machine):
    """Keeps its strip out of `rig.chips`, so that only its own steps command it."""

    async def build(self):
        await super().build()
        self.stairs = await self.rig.add("pca9685", "none", address=0x5E)
        self.rig.chips.remove(self.stairs)
        await self.rig.add_light(self.stairs, "Stairs", outputs="0-5")
        self.is_turned_on = self.is_glow_set = False

    def steps(self):
        return super().steps() | {
            self.command_the_stairs: 6,
            self.sense_motion: 2,
            self.trouble_the_stairs: 1,
        }

    async def command_the_stairs(self, _):
        dice, rig, light = self.dice, self.rig, self.stairs.light
        if rig.state(light) == "unavailable":
            return
        action = dice.choice(("walk", "walk", "walk", "glow", "on", "off", "off"))
        if action == "walk":
            await rig.call(
                "walk",
                light,
                direction=dice.choice(("forward", "reverse")),
                steps=dice.choice((0, 2, 4)),
                step_seconds=dice.choice((0, 0.05, 0.2)),
                hold_seconds=dice.choice((0, 1)),
                hold_while=_SENSOR,
                brightness_pct=dice.choice((None, 30)),
            )
        elif action == "glow":
            percent = dice.choice((0, 20, 50))
            await rig.call("glow", light, end_glow=percent)
            self.is_glow_set = percent > 0
        else:
            await getattr(rig, action)(light, transition=dice.choice((0, 0.3)))
            self.is_turned_on = action == "on"

    async def sense_motion(self, _):
        state = self.dice.choice(("on", "off", "unavailable"))
        self.rig.hass.states.async_set(_SENSOR, state)

    async def trouble_the_stairs(self, _):
        mishap = self.dice.choice((self.cut_power, self.drop_out, self.reload))
        await mishap(self.stairs)

    async def check_after_one_quiet_poll(self):
        rig, light = self.rig, self.stairs.light
        await self.end_mishaps()
        rig.hass.states.async_set(_SENSOR, "off")
        if rig.state(light) == "unavailable":
            await rig.reload(self.stairs)
        await super().check_after_one_quiet_poll()
        if rig.state(light) == "unavailable":
            # A node may have failed that reload. A walk then needs time to end.
            await rig.reload(self.stairs)
            await rig.wait(4)
        effect = rig.attributes(light)["effect"]
        if self.is_turned_on:
            assert (effect, self.stairs.ma()[:6]) == ("off", [_FULL_MA] * 6)
        elif effect == "glow":
            assert (self.is_glow_set, self.stairs.lit()) == (True, [0, 5])
        else:
            assert (rig.state(light), self.stairs.lit()) == ("off", [])
