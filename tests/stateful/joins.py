"""A strip and a sign that each lie on the machine's bus and on a node."""

from pytest import approx

from homeassistant.config_entries import ConfigEntryState

from ..fakes.links import LINKS
from ..joins.builds import COUNT, FULL, disable
from ..rig import POLL
from .machine import Machine

_PIXELS = 6


class WithJoins(Machine):
    """Keeps its chips out of `rig.chips`, so that only its own steps command them."""

    async def build(self):
        await super().build()
        rig = self.rig
        self.far = far = rig.add_node("far-node")
        self.tapes = [
            await rig.add("pca9685", "none", address=0x4A),
            await rig.add("pca9685", "none", bus=far.bus),
        ]
        self.boards = [
            await rig.add("ht16k33", "digits", address=0x76),
            await rig.add("ht16k33", "digits", bus=far.bus, address=0x77),
        ]
        self.members = self.tapes + self.boards
        del rig.chips[-len(self.members) :]
        self.halves = [
            await rig.add_light(tape, f"Half {number}", outputs="0-2")
            for number, tape in enumerate(self.tapes)
        ]
        self.strip = await rig.join(self.halves, "Strip")
        self.sign = await rig.join([board.light for board in self.boards], "Sign")
        self.is_backwards, self.told_strip, self.told_text = False, "off", " " * 8
        far.link = LINKS["wall"]

    def steps(self):
        return super().steps() | {
            self.command_the_strip: 6,
            self.write_on_the_sign: 2,
            self.trouble_a_member: 3,
            self.change_the_join: 0.7,
        }

    def is_there(self, join):
        return self.rig.state(join.light) != "unavailable"

    async def command_the_strip(self, _):
        rig, dice = self.rig, self.dice
        if not self.is_there(self.strip):
            return
        transition, light = dice.choice((0, 0.1, 1)), self.strip.light
        effect = dice.choice((None, "off", "level 50", "level 20", "comet"))
        if effect:
            brightness = dice.randint(1, 255)
            await rig.on(
                light, effect=effect, brightness=brightness, transition=transition
            )
        else:
            await rig.off(light, transition=transition)
        self.told_strip = (effect, brightness) if effect else "off"

    async def write_on_the_sign(self, _):
        if self.is_there(self.sign):
            text = f"{self.dice.randrange(10**8):08}"
            await self.rig.call("show_text", self.sign.light, text=text)
            self.told_text = text

    async def trouble_a_member(self, _):
        mishap = self.dice.choice(
            (self.cut_power, self.drop_out, self.unplug, self.reload, None)
        )
        if mishap:
            await mishap(self.dice.choice(self.members))
        else:
            self.far.restart()

    async def change_the_join(self, _):
        rig, what = self.rig, self.dice.choice(("edit", "reload", "disable"))
        join = self.dice.choice((self.strip, self.sign))
        if what == "edit":
            self.is_backwards ^= True
            backwards = self.halves[: self.is_backwards]
            if join is self.strip:
                option = "backwards" if backwards else "forwards"
                select = join.entity("direction_1")
                await rig.call("select.select_option", select, option=option)
                await rig.hass.async_block_till_done()
            else:
                await rig.reconfigure(self.strip, {"reversed": backwards})
        elif what == "reload":
            await rig.reload(join)
        else:
            await disable(rig, join)
            await disable(rig, join, is_disabled=False)

    async def plug_in(self, _=None):
        await super().plug_in()
        for chip in self.members:
            chip.emulator.is_plugged_in = True

    async def check_after_one_quiet_poll(self):
        rig = self.rig
        self.far.bus.silent_until.clear()
        await super().check_after_one_quiet_poll()
        if any(c.entry.state is not ConfigEntryState.LOADED for c in self.members):
            await rig.wait(POLL)
        assert not [light for chip in self.members for light in chip.lights]
        assert "".join(board.digits() for board in self.boards) == self.told_text
        first, second = (tape.ma(0, 1, 2) for tape in self.tapes)
        shown = first[:: -1 if self.is_backwards else 1] + second
        if self.told_strip == "off":
            assert (rig.state(self.strip.light), any(shown)) == ("off", False)
            return
        state = rig.attributes(self.strip.light)
        effect, brightness = self.told_strip
        assert (state["effect"], state["brightness"]) == self.told_strip
        if effect != "comet":
            filled = _PIXELS * (1 if effect == "off" else int(effect[-2:]) / 100)
            shares = (min(1, max(0, filled - pixel)) for pixel in range(_PIXELS))
            wanted = [FULL * (max(0, brightness * s - 1) / 254) ** 2.2 for s in shares]
            assert shown == approx(wanted, abs=2 * COUNT)
