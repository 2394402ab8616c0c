"""The forms that find a chip's wiring: the guide's questions, or a typed list.

`driver/guide` decides what to ask. This file shows each question, with a summary and a
picture, and saves the result. `GuideSteps` and `ListingSteps` are mixins: the config
flow uses them for a new chip, and each `ReplacingFlow` for a chip that has an entry.
"""

from abc import ABC, abstractmethod
from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import AbortFlow, FlowHandler, FlowResult
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.typing import VolDictType

from ..buses.workers import SIMULATED, async_get_buses
from ..const import CONF_LAYOUT, CONF_OUTPUTS
from ..devices import async_name
from ..displays.form import options_from_guide
from ..driver.bus.adapters import Adapter
from ..driver.chips.base import Chip
from ..driver.display.panel import DisplayKind, Panel
from ..driver.drawing import draw_display_slides, draw_slides
from ..driver.errors import InputError
from ..driver.guide.display import PanelGuide
from ..driver.guide.leds import LedGuide
from ..driver.guide.notes import Lights
from ..driver.guide.question import NOTHING, WRONG, Answer, GuideSession, Question
from ..driver.layouts import parse_lights
from ..driver.parse import format_numbers, normalise, parse_numbers
from ..driver.render.fixture import Kind
from ..forms import BASE, Feedback, choice, clearable, entry_or_abort, number
from ..storage.config import ChipConfig, adapter_of, model_of
from ..texts import async_load_translations, async_translate, escape_markdown
from .edits import async_replace_lights, async_set_display, match_lights
from .preview import ChipPreview, LoadedChipPreview, QuestionDisplay

CONF_ANSWER = "answer"
CONF_BACK = "back"
CONF_LAMPS = "lamps"
CONF_NUMBER = "number"
CONF_UNUSED = "unused"
# A choice of layout that leads to the list of lamps. It is never stored.
LAYOUT_LISTED = "listed"

# The questions that need the number of the lit lamp, which only the user knows.
_LAMP_QUESTIONS = ("output", "pixel")

BACK_FIELD: VolDictType = {vol.Optional(CONF_BACK): BooleanSelector()}

# The result for a chip with lights, or for a display.
type FoundWiring = Lights | Panel

# Turns a question's slides into a Markdown image.
type Illustrator = Callable[[Sequence[Sequence[int]]], str]


class WiringSteps[R: FlowResult[Any, Any]](FlowHandler[Any, R, Any], ABC):
    """Steps that find a wiring, and leave the saving to the flow that uses them."""

    # The number that the user gave each output's lamp in the guide, for the names.
    _lamp_numbers: Mapping[int, int] = {}

    @abstractmethod
    async def async_save_wiring(self, wiring: FoundWiring) -> R:
        """Finish the flow with the wiring that was found."""


class GuideSteps[R: FlowResult[Any, Any]](WiringSteps[R]):
    """Shows each question of the guide as a form, and lights the chip for it.

    Nothing is stored before the last answer. Each kind of question has its own step ID,
    which selects its texts, but all of them share one handler.
    """

    _display: QuestionDisplay | None = None
    _is_removed = False
    _session: GuideSession[Any]

    async def async_start_guide(
        self,
        preview: ChipPreview,
        adapter: Adapter,
        address: int,
        width: int,
        panel: Panel | None = None,
    ) -> R:
        """Show the guide's first form, or raise BusError.

        For a display, `width` is its likely width and `panel` its stored wiring.
        """
        # The dialog may have been closed while the previous step was running.
        preview.is_closed = self._is_removed
        self._display = display = QuestionDisplay(self.hass, preview)
        self._model, self._width = type(preview.chip), width
        drawn = panel if panel and panel.face is not DisplayKind.NONE else width
        self._illustrate = async_illustrator(
            self.hass, adapter, address, preview.chip, drawn
        )
        await display.async_take_over(adapter, address)
        self._unused: Sequence[int] = await display.async_find_open_outputs()
        # The form about unused outputs counts in the numbering of the questions.
        self._forms_before = int(bool(self._unused))
        if self._unused:
            return await self.async_step_guide_unused()
        return await self._async_start_session()

    async def async_step_guide_unused(
        self, user_input: dict[str, Any] | None = None
    ) -> R:
        """Ask which outputs to skip, suggesting those where the chip detects no LED."""
        feedback = Feedback()
        if user_input is not None:
            self.async_display_or_abort()
            with feedback.on(CONF_UNUSED):
                text, outputs = user_input.get(CONF_UNUSED, ""), self._model.outputs
                self._unused = parse_numbers(text, outputs) if normalise(text) else []
                return await self._async_start_session()
        field = clearable(CONF_UNUSED, format_numbers(self._unused))
        schema = vol.Schema({field: TextSelector()})
        return feedback.show(self, "guide_unused", schema, user_input)

    async def async_step_guide_question(
        self, user_input: dict[str, Any] | None = None
    ) -> R:
        """Pass an answer to the session, and show the next question."""
        display, feedback = self.async_display_or_abort(), Feedback()
        if user_input is None:
            return await self._async_ask(feedback)
        if user_input.get(CONF_BACK):
            return await self.async_go_back()
        question = self._session.question
        assert question is not None
        if feedback.accepts(self._schema(question), user_input):
            with feedback.on(BASE):
                answer = _read_answer(question, user_input)
                # A user who sees nothing lit says so, says "wrong", or enters 0.
                may_mean_dark = answer.choice in (NOTHING, WRONG) or not any(answer)
                if not await display.async_was_seen(may_mean_dark=may_mean_dark):
                    return await self._async_ask(feedback, was_missed=True)
                # The guide may have been ended while the chip was being polled.
                self.async_display_or_abort()
                self._session.answer(answer)
        # An incomplete answer stays in the form, so that the user only adds the rest.
        is_incomplete = feedback.errors.get(BASE) in (
            "answer_missing",
            "number_missing",
        )
        return await self._async_ask(feedback, user_input if is_incomplete else None)

    async_step_guide_colour = async_step_guide_group = async_step_guide_question
    async_step_guide_pixel = async_step_guide_output = async_step_guide_question
    async_step_guide_chase = async_step_guide_face = async_step_guide_question
    async_step_guide_digit = async_step_guide_digits = async_step_guide_question
    async_step_guide_segment = async_step_guide_segments = async_step_guide_question

    async def async_go_back(self) -> R:
        """Discard the last answer, and show the previous form."""
        display = self.async_display_or_abort()
        if not self._session.answers:
            await display.preview.async_darken(no_wait=True)
            return await self.async_step_guide_unused()
        self._session.back()
        return await self._async_ask(Feedback())

    @callback
    def async_display_or_abort(self) -> QuestionDisplay:
        """Return the question display, or abort the flow if this guide has ended.

        A guide ends when its dialog is closed, or another guide starts on its chip.
        """
        if self._display is None or self._display.preview.is_closed:
            raise AbortFlow("guide_ended")
        return self._display

    @callback
    @override
    def async_remove(self) -> None:
        """Restore the LEDs when the dialog is closed."""
        self._is_removed = True
        if self._display:
            self.hass.async_create_task(self._display.async_close())

    async def _async_start_session(self) -> R:
        if self._model.is_display:
            self._session = GuideSession(partial(PanelGuide, self._model, self._width))
        else:
            self._session = GuideSession(
                partial(LedGuide, self._model, self._unused, self._forms_before)
            )
        return await self._async_ask(Feedback())

    async def _async_ask(
        self,
        feedback: Feedback,
        typed: dict[str, Any] | None = None,
        *,
        was_missed: bool = False,
    ) -> R:
        """Light the current question and show its form, or save the guide's result.

        `was_missed` adds a note that the question is repeated because it was not lit.
        """
        assert self._display is not None
        session = self._session
        if (question := session.question) is None:
            await self._display.preview.async_darken(no_wait=True)
            if not session.result:
                advice = ""
                if self._model.has_shutdown_pin:
                    advice = async_translate(self.hass, "check_shutdown_pin")
                return self.async_abort(
                    reason="nothing_seen", description_placeholders={"advice": advice}
                )
            self.async_display_or_abort()
            if isinstance(session.interview, LedGuide):
                self._lamp_numbers = session.interview.confirmed_numbers
            return await self.async_save_wiring(session.result)
        with feedback.on(BASE):
            await self._display.async_show(question.slides)
        if contradiction := session.interview.doubt:
            feedback.add(BASE, contradiction)
        note = ""
        if was_missed and not feedback.errors:
            # This is no error: the user did nothing wrong, and the chip works again.
            text = async_translate(self.hass, "look_again")
            note = f'<ha-alert alert-type="warning">{text}</ha-alert>\n\n'
        answered = self._forms_before + len(session.answers)
        feedback.placeholders |= {
            "step": str(answered + 1),
            "steps": str(answered + session.interview.questions_left),
            "note": note,
            "count": str(question.number),
            "colour": async_translate(self.hass, f"colour_{question.expected}"),
            "picture": self._illustrate(question.slides),
            "summary": async_summary(self.hass, session.interview),
        }
        return feedback.show(
            self, f"guide_{question.name}", self._schema(question), typed
        )

    def _schema(self, question: Question) -> vol.Schema:
        # No field is required. The frontend would preselect a value in a required
        # field, and an accidental Submit would send that value as the answer.
        fields: VolDictType = {}
        # The number comes first, since a phone has no room for it below the choices.
        if numbers := question.numbers:
            likely = None if question.name in _LAMP_QUESTIONS else question.number
            key = vol.Optional(CONF_NUMBER, default=likely or vol.UNDEFINED)
            fields[key] = number(numbers[0], numbers[-1], whole=True)
        if question.choices:
            answers = choice("guide", question.choices, as_list=True)
            fields[vol.Optional(CONF_ANSWER)] = answers
        if self._session.answers or self._forms_before:
            fields |= BACK_FIELD
        return vol.Schema(fields)


def _read_answer(question: Question, user_input: dict[str, Any]) -> Answer:
    if (CONF_ANSWER if question.choices else CONF_NUMBER) not in user_input:
        raise InputError("answer_missing")
    if (
        question.name in _LAMP_QUESTIONS
        and user_input[CONF_ANSWER] not in (NOTHING, WRONG)
        and CONF_NUMBER not in user_input
    ):
        raise InputError("number_missing")
    return Answer(
        user_input.get(CONF_ANSWER, ""), round(user_input.get(CONF_NUMBER, 0))
    )


class ListingSteps[R: FlowResult[Any, Any]](WiringSteps[R]):
    """One form for a typed list of lamps, for a user who knows the wiring.

    It lights nothing, so the chip does not have to answer.
    """

    # The last answer, which the form shows again when the user goes back to it.
    _typed_list: dict[str, Any] | None = None

    async def async_start_listing(self, model: type[Chip]) -> R:
        """Show the form for a chip of this model."""
        self._listed_outputs = model.outputs
        return await self.async_step_listing()

    async def async_step_listing(self, user_input: dict[str, Any] | None = None) -> R:
        """Ask for the lamps in the order of their outputs, and save their lights."""
        outputs, self._typed_list = self._listed_outputs, user_input or self._typed_list
        feedback = Feedback(start=f"OUT{outputs[0]}", outputs=str(len(outputs)))
        if user_input is not None:
            with feedback.on(CONF_LAMPS):
                lights = parse_lights(user_input[CONF_LAMPS], outputs)
                return await self.async_save_wiring(lights)
        schema = vol.Schema({vol.Required(CONF_LAMPS): TextSelector()})
        return feedback.show(self, "listing", schema, self._typed_list)


class ReplacingFlow(WiringSteps[SubentryFlowResult], ConfigSubentryFlow):
    """The base of the flows that replace an entry's wiring.

    They are subentry flows because that gives each a button on the integration's page.
    No subentry of their own type is ever created.
    """

    _lights: Lights
    # "rewired" or "removed" for each light that the confirmation listed, by its ID.
    _warned_about: dict[str, str]

    @abstractmethod
    async def async_go_back(self) -> SubentryFlowResult:
        """Show the form before the confirmation."""

    @override
    async def async_save_wiring(self, wiring: FoundWiring) -> SubentryFlowResult:
        entry = self._async_entry_or_abort()
        if not isinstance(wiring, Panel):
            self._lights, self._warned_about = wiring, {}
            return await self.async_step_guide_replace()
        model, layout = model_of(entry), entry.data[CONF_LAYOUT]
        options = options_from_guide(model, layout, entry.options, wiring)
        async_set_display(self.hass, entry, wiring.face, options)
        return self.async_abort(reason="rewired")

    async def async_step_guide_replace(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Save the new lights, after confirming any removal or change of outputs.

        If the entry changes so that more lights are affected, the user is asked again.
        """
        entry, lights = self._async_entry_or_abort(), self._lights
        if user_input and user_input.get(CONF_BACK):
            return await self.async_go_back()
        matches = match_lights(entry, lights)
        changes: dict[str, str] = {}
        for key, light in entry.subentries.items():
            if key not in matches:
                changes[key] = "removed"
            elif set(lights[matches[key]][1]) != set(light.data[CONF_OUTPUTS]):
                changes[key] = "rewired"
        warned_about, self._warned_about = self._warned_about, changes
        # The frontend fetches an open form again without answers, which is no consent.
        is_shown_again = user_input is None and bool(warned_about)
        if changes.items() <= warned_about.items() and not is_shown_again:
            async_replace_lights(self.hass, entry, lights, self._lamp_numbers)
            return self.async_abort(reason="rewired")
        lines = (
            f"- {escape_markdown(async_name(self.hass, entry, key))}: "
            + async_translate(self.hass, change)
            for key, change in changes.items()
        )
        feedback = Feedback(lights="\n".join(lines))
        if user_input is not None:
            feedback.add(BASE, InputError("lights_changed"))
        return feedback.show(self, "guide_replace", vol.Schema(BACK_FIELD), None)

    @callback
    def _async_entry_or_abort(self) -> ConfigEntry:
        return entry_or_abort(self.hass, self.handler[0])


class RewiringFlow(GuideSteps[SubentryFlowResult], ReplacingFlow):
    """Runs the wiring guide on an entry's chip."""

    async def async_step_user(
        self, _: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Start the guide. The entry already has the model and a safe current."""
        await async_load_translations(self.hass)
        entry, feedback = self._get_entry(), Feedback()
        config = ChipConfig(entry)
        self._location = config.adapter.key, config.address
        width = config.panel.width if config.panel else 0
        with feedback.on(BASE):
            return await self.async_start_guide(
                LoadedChipPreview(entry),
                config.adapter,
                config.address,
                width,
                config.panel,
            )
        return self.async_abort(reason="cannot_light")

    @callback
    @override
    def async_display_or_abort(self) -> QuestionDisplay:
        self._async_entry_or_abort()
        return super().async_display_or_abort()

    @callback
    @override
    def _async_entry_or_abort(self) -> ConfigEntry:
        entry = super()._async_entry_or_abort()
        # The answers no longer hold if another guide has taken over the chip, or if the
        # entry now points to another chip.
        super().async_display_or_abort()
        if (adapter_of(entry).key, entry.data[CONF_ADDRESS]) != self._location:
            raise AbortFlow("guide_ended")
        return entry


class RelistingFlow(ListingSteps[SubentryFlowResult], ReplacingFlow):
    """Replaces an entry's lights with those of a typed list of lamps."""

    async def async_step_user(
        self, _: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Show the form for the list."""
        await async_load_translations(self.hass)
        return await self.async_start_listing(model_of(self._get_entry()))

    @override
    async def async_go_back(self) -> SubentryFlowResult:
        return await self.async_step_listing()


@callback
def async_illustrator(
    hass: HomeAssistant, adapter: Adapter, address: int, chip: Chip, panel: Panel | int
) -> Illustrator:
    """Return a function that draws questions, if the chip is simulated.

    The user has no other way to see a simulated board. On a real bus, the function
    returns an empty text. For a display, `panel` is its known wiring, or else the
    number of digits to draw.
    """
    if adapter != SIMULATED:
        return lambda _: ""
    if not chip.is_display:
        draw = partial(draw_slides, async_get_buses(hass).board.chips[address])
    elif isinstance(panel, Panel):
        draw = partial(draw_display_slides, panel)
    else:
        width = min(panel, len(chip.outputs))
        digits = Panel(DisplayKind.DIGITS, width, leds_per_grid=chip.leds_per_grid)
        draw = partial(draw_display_slides, digits)
    return lambda slides: (
        f"![](data:image/svg+xml;base64,{b64encode(draw(slides)).decode()})"
    )


@callback
def async_summary(hass: HomeAssistant, guide: object) -> str:
    """Return a Markdown list of what the guide would save at this point."""
    lines: list[str] = []
    if isinstance(guide, LedGuide):
        lines += _describe_proposal(hass, guide)
    elif isinstance(guide, PanelGuide):
        for name, pins in guide.orders.items():
            listed = ", ".join(str(pin or "?") for pin in pins)
            lines.append(async_translate(hass, f"found_{name}s", pins=listed))
    return "\n".join(f"- {line}" for line in lines)


def _describe_proposal(hass: HomeAssistant, guide: LedGuide) -> Iterable[str]:
    """Yield a line for each kind of light, and then the warnings about the wiring."""
    if not (lamps := guide.proposal):
        return
    translate, notes = partial(async_translate, hass), guide.notes
    kinds = defaultdict[Kind, list[list[int]]](list)
    for kind, outputs in notes.lights(lamps):
        kinds[kind].append(outputs)
    for kind, lights in kinds.items():
        if kind is Kind.SINGLE:
            listed = _format_list([output for [output] in lights])
        else:
            listed = ", ".join(f"({_format_list(outputs)})" for outputs in lights)
        yield translate(
            "found_lights",
            count=len(lights),
            kind=translate(f"kind_{kind}"),
            outputs=listed,
        )
    if unused := [output for output in notes.outputs if output not in notes.used]:
        yield translate("found_unused", outputs=_format_list(unused))
    for place, lamp in lamps.items():
        if not notes.kind_of(lamp):
            colours = " + ".join(translate(f"colour_{notes.colours[o]}") for o in lamp)
            yield translate("found_odd_lamp", number=place, colours=colours)
    if missing := [n for n in range(1, max(lamps)) if n not in lamps]:
        yield translate("found_gap", numbers=_format_list(missing))


def _format_list(outputs: list[int]) -> str:
    return format_numbers(outputs, 3).replace(",", ", ")
