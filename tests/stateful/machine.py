"""Random commands and mishaps. Each feature adds its own steps in a mixin."""

from contextlib import suppress
import random

from pytest import approx

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from ..datasheets import CURRENT_MODELS, DATASHEETS, DISPLAYS
from ..fakes.node import NONSENSE
from ..rig import POLL

STEPS_BETWEEN_CHECKS = 100
# Currents and resistors at which a careless byte would pass a rating.
BOARDS = {
    "et6038": ({"rext_ohm": 3000, "max_current_ma": 100}, 42.6, 42.6 / 255),
    "aip33236": ({"rext_ohm": 1000, "max_current_ma": 100}, 38, 38 / 255),
    "et6037y": ({"rext_ohm": 620, "max_current_ma": 100}, 44.945, 0.505),
    "et6034a": ({"rext_ohm": 620, "max_current_ma": 100}, 40, 0.5),
    "pca9685": ({"inverted": True}, 10, 10 / 4096 * 3),
}


class Machine:
    """Takes random steps, and knows what each light was last told."""

    def __init__(self, rig, seed, node=None):
        self.rig = rig
        self.node = node
        self.dice = random.Random(seed)
        self.wire_dice = random.Random(seed)
        self.is_quiet = True
        self.told = {}
        self.texts = {}

    async def build(self):
        rig = self.rig
        for model, (form, *_) in BOARDS.items():
            options = {"budget_ma": 10_000} if model in CURRENT_MODELS else {}
            chip = await rig.add(model, "none", options=options, **form)
            chip.emulator.listens_when_shut_down = self.dice.random() < 0.5
            outputs = list(DATASHEETS[model].outputs)
            middle, end = len(outputs) // 6 * 3, (len(outputs) - 1) // 3 * 3
            for part in (outputs[:middle], outputs[middle:end]):
                text = ",".join(map(str, part))
                light = await rig.add_light(chip, kind="rgb", outputs=text)
                self.told[light] = {"state": "off"}
        for model in DISPLAYS:
            display = await rig.add(model, "digits")
            display.emulator.listens_when_shut_down = self.dice.random() < 0.5
            self.told[display.light], self.texts[display] = {"state": "on"}, "    "
        rig.bus.watchers += (self.guard_display, self.cut_power_within_a_burst)

    def cut_power_within_a_burst(self, address):
        if not self.is_quiet and self.wire_dice.random() < 0.0005:
            self.rig.bus.parts[address].reset()

    def guard_display(self, address):
        if address == 0x42 and max(self.rig.bus.parts[address].drive())[0] > 30:
            self.rig.breaches.append("the display is above its LEDs' current")

    def steps(self):
        """Return each step with its weight. A step is given a random chip."""
        return {
            self.command: 50,
            self.write: 6,
            self.pass_time: 25,
            self.fail_transfers: 6,
            self.drop_out: 3,
            self.trouble_the_node: 5 if self.node else 0,
            self.cut_power: 4,
            self.unplug: 1,
            self.plug_in: 5,
            self.reload: 1,
            self.test_or_identify: 2,
        }

    async def step(self):
        steps = self.steps()
        self.is_quiet = False
        [step] = self.dice.choices(list(steps), list(steps.values()))
        with suppress(HomeAssistantError):
            await step(self.dice.choice(self.rig.chips))

    async def command(self, chip):
        dice, light = self.dice, self.dice.choice(chip.lights)
        if self.rig.state(light) == "unavailable":
            return
        transition = dice.choice((0, 0, 0.05, 0.3))
        if dice.random() < 0.25:
            await self.rig.off(light, transition=transition)
            self.told[light] = {"state": "off"}
            return
        look = {"brightness": dice.choice((1, 255, dice.randint(1, 255)))}
        if chip not in self.texts:
            look["rgb_color"] = tuple(
                dice.sample((255, dice.choice((0, 255)), dice.choice((255, 77))), 3)
            )
        await self.rig.on(light, transition=transition, **look)
        self.told[light] = {"state": "on", **look}

    async def write(self, _):
        display = self.dice.choice(list(self.texts))
        if self.rig.state(display.light) != "unavailable":
            text = f"{self.dice.randrange(10_000):04}"
            await self.rig.call("show_text", display.light, text=text)
            self.texts[display] = text

    async def pass_time(self, _):
        await self.rig.wait(self.dice.choice((0.01, 0.03, 0.1, 0.1, 3)))

    async def fail_transfers(self, _):
        count = self.dice.choice((1, 1, 1, 2, 3, 5))
        self.rig.bus.failures += (
            self.dice.choice((0, 1, 2, 9, 30)) for _ in range(count)
        )

    async def drop_out(self, chip):
        chip.bus.drop_out(chip.address, self.dice.expovariate(1.5))

    async def trouble_the_node(self, _):
        late = self.dice.expovariate(1)
        mishap = self.dice.choice(("lost", "unanswered", late, "nonsense", "boot"))
        if mishap == "boot":
            self.node.restart()
        elif mishap == "nonsense":
            self.node.mishaps.append(self.dice.choice([*NONSENSE.values()]))
        else:
            self.node.mishaps.append(mishap)

    async def cut_power(self, chip):
        chip.emulator.reset()

    async def unplug(self, chip):
        chip.emulator.reset()
        chip.emulator.is_plugged_in = False

    async def plug_in(self, _=None):
        for chip in self.rig.chips:
            chip.emulator.is_plugged_in = True

    async def reload(self, chip):
        await self.rig.reload(chip)

    async def test_or_identify(self, chip):
        if buttons := chip.model == "et6038" and chip.entities("button"):
            await self.rig.call("button.press", buttons)
        else:
            await self.rig.call("identify", chip, outputs="1-4", duration=0.5)

    async def end_mishaps(self):
        self.is_quiet = True
        await self.plug_in()
        self.rig.bus.failures.clear()
        self.rig.bus.silent_until.clear()

    async def check_after_one_quiet_poll(self):
        rig = self.rig
        await self.end_mishaps()
        if self.node:
            self.node.mishaps.clear()
            await rig.wait(5)  # For a late batch.
        for chip in rig.chips:
            if chip.entry.state is not ConfigEntryState.LOADED:
                await rig.reload(chip)
        await rig.wait(POLL)

        assert not rig.breaches
        for light, told in self.told.items():
            state = {"state": rig.state(light), **rig.attributes(light)}
            assert {key: state.get(key) for key in told} == told, light
        for chip in rig.chips[: len(BOARDS)]:
            self.check_leds(chip)
        for display, text in self.texts.items():
            is_on = rig.state(display.light) == "on"
            assert display.digits() == (text if is_on else "    ")

    async def close_dialogs(self):
        """End a run, which must leave no bus open."""

    def check_leds(self, chip):
        _, full_ma, step_ma = BOARDS[chip.model]
        wanted = []
        for light, subentry in zip(
            chip.lights, chip.entry.subentries.values(), strict=True
        ):
            state = self.rig.attributes(light)
            dimmed = ((state["brightness"] or 1) - 1) / 254
            pixel = [(dimmed * c / 255) ** 2.2 for c in state["rgb_color"] or (0, 0, 0)]
            wanted += [full_ma * s for s in pixel] * (
                len(subentry.data["outputs"]) // 3
            )
        shown = chip.ma()
        # On 5 V, with 2 V LEDs, and 20 mA for the chip itself.
        rated_mw = DATASHEETS[chip.model].rated_mw
        budget = (rated_mw - 5 * 20) / 3 if rated_mw else 980
        if sum(wanted) > budget - 30:
            assert sum(shown) > budget - 40
            wanted = [ma * sum(shown) / sum(wanted) for ma in wanted]
        assert shown[: len(wanted)] == approx(wanted, abs=1.1 * step_ma)
        assert not any(shown[len(wanted) :])
        assert any(shown) == any(self.rig.state(x) == "on" for x in chip.lights)


async def run(machine, steps):
    try:
        for step in range(1, steps + 1):
            await machine.step()
            if step % STEPS_BETWEEN_CHECKS == 0:
                await machine.check_after_one_quiet_poll()
    finally:
        await machine.close_dialogs()
