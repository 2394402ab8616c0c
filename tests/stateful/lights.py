"""Speeds, stops, steps, temperatures and effects, among all other mishaps."""

from pytest import approx

from .machine import Machine

# A strip of two RGBW pixels on a chip of its own, whose LEDs take 10 mA.
_TUNING = {"max_output": 80, "white_kelvin": 3000}
_LIMIT_MA = 8


class LightsMixin(Machine):
    """Keeps its strip out of `rig.chips`, so that only its own steps command it."""

    async def build(self):
        await super().build()
        rig = self.rig
        self.tape = await rig.add("pca9685", "none", address=0x5A)
        rig.chips.remove(self.tape)
        await rig.add_light(
            self.tape, "Tape", kind="rgbw", outputs="0-7", advanced=_TUNING
        )
        self.speed, self.told_speed = self.tape.entity("effect_speed"), "100"

    def steps(self):
        return super().steps() | {
            self.command_the_tape: 6,
            self.set_speed: 2,
            self.stop_fade: 2,
            self.trouble_the_tape: 1,
        }

    async def command_the_tape(self, _):
        dice, light = self.dice, self.tape.light
        if self.rig.state(light) == "unavailable":
            return
        look = dice.choice(
            [
                {"brightness": dice.choice((0, 255, dice.randrange(256)))},
                {"brightness_step": dice.randint(-40, 40)},
                {"color_temp_kelvin": dice.randint(2000, 6500)},
                {"rgbw_color": [dice.choice((0, 90, 255)) for _ in range(4)]},
                {"effect": dice.choice(self.rig.attributes(light)["effect_list"])},
                {"effect": "level 70"},
            ]
        )
        await self.rig.on(light, transition=dice.choice((0, 0.3, 2.5)), **look)

    async def set_speed(self, _):
        if self.rig.state(self.speed) != "unavailable":
            speed = self.dice.choice((10, 100, 250, 1000))
            await self.rig.call("number.set_value", self.speed, value=speed)
            self.told_speed = str(speed)

    async def stop_fade(self, _):
        await self.rig.call("stop_fade", self.tape.light)

    async def trouble_the_tape(self, _):
        mishap = self.dice.choice((self.cut_power, self.drop_out, self.reload))
        await mishap(self.tape)

    async def check_after_one_quiet_poll(self):
        rig, tape = self.rig, self.tape
        await super().check_after_one_quiet_poll()
        if rig.state(tape.light) == "unavailable":
            await rig.reload(tape)
        assert not tape.emulator.misuse
        assert rig.state(self.speed) == self.told_speed
        shown, state = tape.ma()[:8], rig.attributes(tape.light)
        assert max(sum(shown[:4]), sum(shown[4:])) < _LIMIT_MA + 0.01
        if rig.state(tape.light) == "off":
            assert not any(shown)
        elif state["effect"] == "off":
            self.check_tape(shown, state)

    def check_tape(self, shown, state):
        gain = ((state["brightness"] - 1) / 254) ** 2.2
        if state["color_mode"] == "color_temp":
            assert sum(shown) == approx(2 * _LIMIT_MA * gain, abs=0.2)
            return
        full = [10 * (value / 255) ** 2.2 for value in state["rgbw_color"]]
        scale = gain * _LIMIT_MA / max(_LIMIT_MA, sum(full))
        assert shown == approx([ma * scale for ma in full] * 2, abs=0.05)
