"""Options forms that stay open while other things happen."""

from ..forms import filled_in
from .machine import Machine


class OpenOptions(Machine):
    """Each form changes one option, so no other may ever change with it."""

    async def build(self):
        await super().build()
        self.options_forms = []

    def steps(self):
        return super().steps() | {self.open_options: 0.4, self.close_options: 0.4}

    async def open_options(self, _):
        # The displays, so that two forms often meet on one entry.
        chip = self.dice.choice(list(self.texts))
        self.options_forms.append((chip, await self.rig.options(chip)))

    async def close_options(self, _):
        if not self.options_forms:
            return
        flows, dice = self.rig.hass.config_entries.options, self.dice
        chip, form = self.options_forms.pop(dice.randrange(len(self.options_forms)))
        if dice.random() < 0.2:
            flows.async_abort(form["flow_id"])
            return
        edit = dice.choice(
            (
                {"scroll_speed": dice.randint(1, 15)},
                {"clock_format": dice.choice(("12h", "24h"))},
            )
        )
        before, shown = dict(chip.entry.options), filled_in(form)
        result = await self.rig.answer(flows, form, shown | edit)
        if result["type"] == "form":
            assert result["errors"] == {"base": "changed_meanwhile"}
            assert chip.entry.options == before
            if edit.items() <= shown.items():
                edit = {}  # It was no edit, so the newer value stays.
            await self.rig.answer(flows, result, filled_in(result))
        assert chip.entry.options == before | edit
