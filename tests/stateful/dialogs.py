"""Guides and forms that are opened, answered and abandoned among all other steps."""

from contextlib import suppress

from homeassistant.exceptions import HomeAssistantError

from ..forms import filled_in
from ..owner import Owner
from ..wirings import KINDS, RGB, in_turn
from .machine import Machine

_LEDS = in_turn([RGB, RGB, KINDS["cct"]])
_LIGHTS = [[0, 1, 2], [3, 4, 5], [6, 7]]
_HEALING = 2.1


class _Onlooker(Owner):
    """Answers for whatever is lit, even if that is not the guide's doing."""

    async def on_output(self, _):
        place, colour = min(self.seen(), default=(1, "nothing"))
        return {"answer": colour, "number": place}

    async def on_colour(self, result):
        return await self.on_output(result)


class OpenDialogs(Machine):
    """The machine's chips get dialogs that never save.

    An inverted board of its own is set up by the guide, rewired, edited and deleted.
    """

    async def build(self):
        await super().build()
        self.board = board = self.rig.wire("pca9685", address=0x5C)
        board.emulator.is_active_low = True
        self.rig.chips.remove(board)
        self.visits, self.board_forms, self.guide = [], [], None
        self.guides_finished = 0

    def steps(self):
        return super().steps() | {
            self.visit: 1.5,
            self.leave: 1,
            self.guide_the_board: 4,
            self.open_a_board_form: 0.6,
            self.submit_a_board_form: 0.6,
            self.trouble_the_board: 1.5,
        }

    async def visit(self, chip):
        """Open a guide and give it some answer, or let a light's form blink."""
        rig = self.rig
        if chip in self.texts or self.dice.random() < 0.7:
            flows, form = await rig.guide(chip)
            if form["type"] == "form" and form["step_id"] != "guide_unused":
                form = await rig.answer(flows, form, {"answer": "nothing"})
        else:
            form = await rig.subentry(chip, name="Dot", outputs="1", blink=True)
        if form["type"] == "form":
            self.visits.append((chip, form))

    async def leave(self, _=None):
        if self.visits:
            _, form = self.visits.pop(self.dice.randrange(len(self.visits)))
            self.rig.hass.config_entries.subentries.async_abort(form["flow_id"])

    async def guide_the_board(self, _):
        rig, board = self.rig, self.board
        if not self.guide:
            await self.start_the_guide()
            return
        flows, form = self.guide
        self.is_quiet = True
        await rig.wait(_HEALING)
        for _ in range(self.dice.randint(1, 12)):
            if len(board.lit()) == len(board.ma()):
                return  # Nobody would answer while a power cut lights every load.
            step = form["step_id"].removeprefix("guide_")
            answer = await getattr(_Onlooker(rig, board, _LEDS), f"on_{step}")(form)
            if "back" in form["data_schema"].schema and self.dice.random() < 0.05:
                answer = {"back": True}
            before, seen = self.board_lights(), form
            form = await rig.answer(flows, form, answer)
            self.guide = (flows, form) if form["type"] == "form" else None
            if not self.guide:
                self.check_the_ending(form, seen, before)
                return

    async def start_the_guide(self):
        rig, board = self.rig, self.board
        if board.entry:
            flows, form = await rig.guide(board)
        else:
            flows, form = rig.hass.config_entries.flow, await rig.flow()
            typed = {"model": board.model, "address": hex(board.address)}
            answers = {"bus": board.bus.path}, {"device": "manual"}, typed
            for answer in (*answers, {"layout": "guided", "inverted": True}):
                form = await rig.answer(flows, form, answer)
                if form["errors"] and not form["step_id"].startswith(("guide", "no_d")):
                    flows.async_abort(form["flow_id"])
                    return
        self.guide = (flows, form) if form["type"] == "form" else None
        self.guided_path = board.bus.path

    def board_lights(self):
        lights = self.board.entry.subentries.values() if self.board.entry else ()
        return {light.title: light.data["outputs"] for light in lights}

    def check_the_ending(self, result, last_form, before):
        if result.get("reason") in ("entry_gone", "guide_ended"):
            assert self.board_lights() == before
            return
        self.board.entry = result.get("result") or self.board.entry
        self.guides_finished += 1
        assert sorted(self.board_lights().values()) == _LIGHTS
        named = last_form["description_placeholders"].get("lights", "")
        assert all(name in named for name in before.keys() - self.board_lights())

    async def open_a_board_form(self, _):
        rig, board, entries = self.rig, self.board, self.rig.hass.config_entries
        if board.entry and self.dice.random() < 0.3:
            form = await rig.options(board)
            self.board_forms.append((entries.options, form, filled_in(form)))
        elif board.entry:
            output = self.dice.randint(8, 15)
            light = {"name": f"Extra {output}", "outputs": str(output)}
            self.board_forms.append(
                (entries.subentries, await rig.subentry(board), light)
            )

    async def submit_a_board_form(self, _=None):
        if self.board_forms:
            flows, form, answer = self.board_forms.pop(0)
            if (await self.rig.answer(flows, form, answer))["type"] == "form":
                flows.async_abort(form["flow_id"])

    async def trouble_the_board(self, _):
        rig, board, dice = self.rig, self.board, self.dice
        mishaps = [self.cut_power, self.drop_out, self.abandon_the_guide]
        if board.entry:
            mishaps += [self.reload, self.delete, self.toggle, self.toggle]
        await dice.choice(mishaps)(board)
        await rig.hass.async_block_till_done()

    async def toggle(self, board):
        await self.rig.call(
            "light.toggle", self.dice.choice(board.lights), transition=0
        )

    async def delete(self, board):
        entry, board.entry = board.entry, None
        await self.rig.hass.config_entries.async_remove(entry.entry_id)

    async def abandon_the_guide(self, board):
        if not self.guide:
            return
        (flows, form), self.guide, self.is_quiet = self.guide, None, True
        is_new = flows is self.rig.hass.config_entries.flow
        flows.async_abort(form["flow_id"])
        await self.rig.hass.async_block_till_done()
        if is_new and not form["errors"] and self.guided_path == board.bus.path:
            assert not board.lit()

    async def check_after_one_quiet_poll(self):
        rig, board = self.rig, self.board
        self.is_quiet = True
        # A dialog that stays open must give way to a command, even one to stay off.
        for chip, form in list(self.visits):
            with suppress(HomeAssistantError):
                if self.dice.random() < 0.5 and rig.state(chip.light) == "off":
                    await rig.off(chip.light, transition=0)
                    continue
            self.visits.remove((chip, form))
            rig.hass.config_entries.subentries.async_abort(form["flow_id"])
        await super().check_after_one_quiet_poll()
        if self.guide or not board.entry:
            return
        if states := {rig.state(light) for light in board.lights} - {"unavailable"}:
            assert bool(board.lit()) == ("on" in states)
            assert len(board.lit()) < len(board.ma())

    async def close_dialogs(self):
        """End a run, which must leave no bus open."""
        await self.abandon_the_guide(self.board)
