"""The wiring guide's forms, for a new chip and for one that has an entry."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import voluptuous as vol

from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import AbortFlow, FlowHandler
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.typing import VolDictType

from ...driver.bus.adapters import Adapter
from ...driver.display.panel import DisplayKind, Panel
from ...driver.errors import InputError
from ...driver.guide.display import PanelGuide
from ...driver.guide.leds import LedGuide, Lights
from ...driver.guide.question import NOTHING, WRONG, Answer, GuideSession, Question
from ...driver.parse import format_numbers, normalise, parse_numbers
from ...forms import BASE, Feedback, choice, clearable, number
from ...texts import async_translate
from ..preview import ChipPreview
from .question_display import QuestionDisplay
from .summary import async_illustrator, async_note, async_summary

CONF_ANSWER = "answer"
CONF_BACK = "back"
CONF_NUMBER = "number"
CONF_UNUSED = "unused"

BACK_FIELD: VolDictType = {vol.Optional(CONF_BACK): BooleanSelector()}

# What is wired to a chip.
type Load = Lights | Panel


class GuideSteps(ABC):
    """Lights the chip for each question. It stores nothing until the last answer."""

    hass: HomeAssistant
    _projector: QuestionDisplay | None = None
    _is_removed = False
    _walk: GuideSession[Any]

    @abstractmethod
    async def async_take_wiring(self, wiring: Load) -> Any:
        """Finish the flow with what the guide has found."""

    async def async_start_guide(
        self,
        lamp: ChipPreview,
        adapter: Adapter,
        address: int,
        width: int,
        panel: Panel | None = None,
    ) -> Any:
        """Show the first form, or raise BusError. Width and panel are a display's."""
        lamp.is_closed = self._is_removed
        self._projector = projector = QuestionDisplay(self.hass, lamp)
        self._model, self._width = type(lamp.chip), width
        drawn = panel if panel and panel.face is not DisplayKind.NONE else width
        self._illustrate = async_illustrator(
            self.hass, adapter, address, lamp.chip, drawn
        )
        await projector.async_take_over(adapter, address)
        self._unused: Sequence[int] = await projector.async_find_open()
        # The form about unused outputs counts as a question.
        self._earlier_forms = int(bool(self._unused))
        if self._unused:
            return await self.async_step_guide_unused()
        return await self._async_begin()

    async def async_step_guide_unused(
        self, user_input: dict[str, Any] | None = None
    ) -> Any:
        """Offer to skip the outputs that the chip finds open."""
        feedback = Feedback()
        if user_input is not None:
            self.async_check_guide()
            with feedback.on(CONF_UNUSED):
                text, outputs = user_input.get(CONF_UNUSED, ""), self._model.outputs
                self._unused = parse_numbers(text, outputs) if normalise(text) else []
                return await self._async_begin()
        field = clearable(CONF_UNUSED, format_numbers(self._unused))
        schema = vol.Schema({field: TextSelector()})
        return feedback.show(self._flow, "guide_unused", schema, user_input)

    async def async_step_guide_question(
        self, user_input: dict[str, Any] | None = None
    ) -> Any:
        """Take an answer, and ask the next question."""
        projector, feedback = self.async_check_guide(), Feedback()
        if user_input is None:
            return await self._async_ask(feedback)
        if user_input.get(CONF_BACK):
            return await self.async_go_back()
        if feedback.accepts(self._schema(), user_input):
            with feedback.on(BASE):
                answer = _read_answer(self._question, user_input)
                if not await projector.async_was_seen(as_dark=_may_mean_dark(answer)):
                    return await self._async_ask(feedback, was_missed=True)
                self.async_check_guide()
                self._walk.answer(answer)
        return await self._async_ask(feedback)

    async_step_guide_colour = async_step_guide_group = async_step_guide_question
    async_step_guide_pixel = async_step_guide_output = async_step_guide_question
    async_step_guide_chase = async_step_guide_face = async_step_guide_question
    async_step_guide_digit = async_step_guide_digits = async_step_guide_question
    async_step_guide_segment = async_step_guide_segments = async_step_guide_question

    async def async_go_back(self) -> Any:
        """Show the form before the present one."""
        projector = self.async_check_guide()
        if not self._walk.answers:
            await projector.lamp.async_darken(at_once=True)
            return await self.async_step_guide_unused()
        self._walk.back()
        return await self._async_ask(Feedback())

    @callback
    def async_check_guide(self) -> QuestionDisplay:
        """Return the projector, or end the flow if the chip is no longer its own."""
        if self._projector is None or self._projector.lamp.is_closed:
            raise AbortFlow("guide_ended")
        return self._projector

    @callback
    def async_remove(self) -> None:
        """Restore the LEDs when the dialog is closed."""
        self._is_removed = True
        if self._projector:
            self.hass.async_create_task(self._projector.async_close())

    @property
    def _flow(self) -> FlowHandler[Any, Any, Any]:
        return cast("FlowHandler[Any, Any, Any]", self)

    @property
    def _question(self) -> Question:
        assert self._walk.question is not None
        return self._walk.question

    async def _async_begin(self) -> Any:
        if self._model.is_display:
            self._walk = GuideSession(partial(PanelGuide, self._model, self._width))
        else:
            self._walk = GuideSession(
                partial(LedGuide, self._model, self._unused, self._earlier_forms)
            )
        return await self._async_ask(Feedback())

    async def _async_ask(self, feedback: Feedback, *, was_missed: bool = False) -> Any:
        """Light the present question and show its form, or finish."""
        assert self._projector is not None
        walk = self._walk
        if (question := walk.question) is None:
            await self._projector.lamp.async_darken(at_once=True)
            if not walk.result:
                return self._flow.async_abort(reason="nothing_seen")
            self.async_check_guide()
            return await self.async_take_wiring(walk.result)
        with feedback.on(BASE):
            await self._projector.async_show(question.slides)
        if doubt := walk.interview.doubt:
            feedback.add(BASE, doubt)
        # No error: the user has done nothing wrong, and the chip is well again.
        has_note = was_missed and not feedback.errors
        done = self._earlier_forms + len(walk.answers)
        feedback.placeholders |= {
            "step": str(done + 1),
            "steps": str(done + walk.interview.left),
            "note": async_note(self.hass, "look_again") if has_note else "",
            "count": str(question.number),
            "colour": async_translate(self.hass, f"colour_{question.expected}"),
            "picture": self._illustrate(question.slides),
            "summary": async_summary(self.hass, walk.interview),
        }
        return feedback.show(self._flow, f"guide_{question.name}", self._schema(), None)

    def _schema(self) -> vol.Schema:
        # The frontend fills in any required field, and a stray Submit would send that.
        question, fields = self._question, cast("VolDictType", {})
        if question.choices:
            answers = choice("guide", question.choices, is_open=True)
            fields[vol.Optional(CONF_ANSWER)] = answers
        if numbers := question.numbers:
            key = vol.Optional(CONF_NUMBER, default=question.number or vol.UNDEFINED)
            fields[key] = number(numbers[0], numbers[-1], whole=True)
        if self._walk.answers or self._earlier_forms:
            fields |= BACK_FIELD
        return vol.Schema(fields)


def _read_answer(question: Question, user_input: dict[str, Any]) -> Answer:
    if (CONF_ANSWER if question.choices else CONF_NUMBER) not in user_input:
        raise InputError("answer_missing")
    return Answer(
        user_input.get(CONF_ANSWER, ""), round(user_input.get(CONF_NUMBER, 0))
    )


def _may_mean_dark(answer: Answer) -> bool:
    """Return whether a user would answer this of a chip that has no power."""
    return answer.choice in (NOTHING, WRONG) or not any(answer)
