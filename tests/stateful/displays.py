"""Pages, alerts and `wake` on a display, among all other mishaps."""

from .machine import Machine

_PAGES = ("sensor.first_page", "sensor.second_page")
_PAGE_SECONDS = 1
_SHORT = 2


class WithPagesAndAlerts(Machine):
    """Keeps its display out of `rig.chips`, so that only its own steps command it."""

    async def build(self):
        await super().build()
        rig = self.rig
        options = {
            "pages": [*_PAGES],
            "page_clock": False,
            "page_seconds": _PAGE_SECONDS,
        }
        self.kitchen = await rig.add("ht16k33", "digits", address=0x75, options=options)
        rig.chips.remove(self.kitchen)
        self.pages = dict.fromkeys(_PAGES)
        await self.report_a_page(None)
        # The text of each lasting alert, and the alerts that have woken the display.
        self.alerts, self.waking = {}, set()
        self.is_kitchen_on = True

    def steps(self):
        return super().steps() | {
            self.report_a_page: 2,
            self.command_the_kitchen: 8,
            self.trouble_the_kitchen: 1,
        }

    async def report_a_page(self, _):
        # The first page always has a value, so that the clock never shows.
        first, second = (str(self.dice.randrange(100)) for _ in _PAGES)
        second = self.dice.choice((second, "unavailable"))
        self.pages = dict(zip(_PAGES, (first, second), strict=True))
        for entity_id, value in self.pages.items():
            self.rig.hass.states.async_set(entity_id, value)

    async def command_the_kitchen(self, _):
        rig, dice, light = self.rig, self.dice, self.kitchen.light
        if rig.state(light) == "unavailable":
            return
        what = dice.choice(("alert", "short", "dismiss", "dismiss", "on", "off"))
        key, text = dice.choice("ab"), str(dice.randrange(1000, 10_000))
        message = {"text": text, "wake": dice.random() < 0.5}
        if what in ("on", "off"):
            await rig.call(f"light.turn_{what}", light)
            self.is_kitchen_on, self.waking = what == "on", set()
        elif what == "short":
            key = dice.choice(("", "short"))
            await rig.call(
                "show_text", light, message_id=key, duration=_SHORT, **message
            )
        elif what == "dismiss":
            await rig.call("dismiss", light, message_id=key)
            self.alerts.pop(key, None)
            self.waking.discard(key)
        else:
            await rig.call("show_text", light, message_id=key, **message)
            self.alerts[key] = text
            self.waking.discard(key)
            if message["wake"]:
                self.waking.add(key)

    async def trouble_the_kitchen(self, _):
        mishap = self.dice.choice((self.cut_power, self.drop_out, self.reload))
        await mishap(self.kitchen)

    async def check_after_one_quiet_poll(self):
        rig, kitchen = self.rig, self.kitchen
        await super().check_after_one_quiet_poll()
        if rig.state(kitchen.light) == "unavailable":
            await rig.reload(kitchen)
        is_on = self.is_kitchen_on or bool(self.waking)
        assert rig.state(kitchen.light) == ("on" if is_on else "off")
        assert rig.attributes(kitchen.light)["message_ids"] == [*self.alerts]
        seen = set()
        for _ in range(4):
            seen.add(kitchen.digits().strip())
            await rig.wait(_PAGE_SECONDS / 2)
        wanted = {*(self.alerts or self.pages).values()} - {"unavailable"}
        assert seen == (wanted if is_on else {""})
