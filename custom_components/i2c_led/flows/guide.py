"""The wiring guide's forms, for a new chip and for one that has an entry."""

from abc import ABC, abstractmethod
from base64 import b64encode
from typing import Any, cast

import voluptuous as vol

from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import FlowHandler
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.typing import VolDictType

from ..buses.workers import SIMULATED, async_get_buses
from ..driver.bus.adapters import Adapter
from ..driver.display.panel import Panel
from ..driver.drawing.leds import draw_slides
from ..driver.errors import InputError
from ..driver.guide.display import find_panel
from ..driver.guide.leds import LedGuide, Lights
from ..driver.guide.question import Answer, Guide, Question
from ..driver.parse import format_numbers, normalise, parse_numbers
from ..notices.texts import async_word
from .feedback import BASE, Feedback
from .fields import choice, clearable, number
from .lamps import Lamp

CONF_ANSWER = "answer"
CONF_NUMBER = "number"
CONF_UNUSED = "unused"

type Wiring = Lights | Panel


class GuideSteps(ABC):
    """Lights the chip for each question. It stores nothing until the last answer."""

    hass: HomeAssistant
    _lamp: Lamp | None = None
    _guide: Guide[Wiring | None]
    _question: Question

    @abstractmethod
    async def async_take_wiring(self, wiring: Wiring) -> Any:
        """Finish the flow with what the guide has found."""

    async def async_start_guide(
        self, lamp: Lamp, adapter: Adapter, address: int, width: int
    ) -> Any:
        """Show the first form, or raise BusError. The width is a display's."""
        await self._async_close_lamp()
        self._lamp, self._width = lamp, width
        is_drawn = adapter == SIMULATED and not lamp.chip.is_display
        self._emulator = (
            async_get_buses(self.hass).board.chips[address] if is_drawn else None
        )
        self._unused = await lamp.async_find_open()
        if self._unused:
            return await self.async_step_guide_unused()
        return await self._async_begin()

    async def async_step_guide_unused(
        self, user_input: dict[str, Any] | None = None
    ) -> Any:
        """Offer to skip the outputs that the chip finds open."""
        assert self._lamp is not None
        feedback = Feedback()
        if user_input is not None:
            with feedback.on(CONF_UNUSED):
                text, outputs = user_input.get(CONF_UNUSED, ""), self._lamp.chip.outputs
                self._unused = parse_numbers(text, outputs) if normalise(text) else []
                return await self._async_begin()
        field = clearable(CONF_UNUSED, format_numbers(self._unused))
        schema = vol.Schema({field: TextSelector()})
        return feedback.show(self._flow, "guide_unused", schema, user_input)

    async def async_step_guide_question(
        self, user_input: dict[str, Any] | None = None
    ) -> Any:
        """Take an answer, and ask the next question."""
        feedback = Feedback()
        # An answer about LEDs that could not be lit means nothing.
        if (
            user_input
            and self._is_lit
            and feedback.accepts(_schema(self._question), user_input)
        ):
            answer = Answer(
                user_input.get(CONF_ANSWER, ""), round(user_input.get(CONF_NUMBER, 0))
            )
            try:
                self._question = self._guide.send(answer)
            except StopIteration as end:
                return await self._async_end(end.value)
            except InputError as error:
                # A width that the chip has no pins for.
                feedback.add(BASE, error)
                return await self._async_begin(feedback)
        return await self._async_ask(feedback)

    async_step_guide_colour = async_step_guide_group = async_step_guide_question
    async_step_guide_pixel = async_step_guide_output = async_step_guide_question
    async_step_guide_chase = async_step_guide_face = async_step_guide_question
    async_step_guide_digit = async_step_guide_digits = async_step_guide_question
    async_step_guide_segment = async_step_guide_segments = async_step_guide_question

    @callback
    def async_remove(self) -> None:
        """Restore the LEDs when the dialog is closed."""
        self.hass.async_create_task(self._async_close_lamp())

    @property
    def _flow(self) -> FlowHandler[Any, Any, Any]:
        return cast("FlowHandler[Any, Any, Any]", self)

    async def _async_begin(self, feedback: Feedback | None = None) -> Any:
        assert self._lamp is not None
        model = type(self._lamp.chip)
        if model.is_display:
            self._guide = find_panel(model, self._width)
        else:
            self._guide = LedGuide(model, self._unused).find_lights()
        if (question := next(self._guide, None)) is None:
            return await self._async_end(None)
        self._question = question
        return await self._async_ask(feedback or Feedback())

    async def _async_ask(self, feedback: Feedback) -> Any:
        assert self._lamp is not None
        question, self._is_lit = self._question, False
        with feedback.on(BASE):
            await self._lamp.async_show(question.slides)
            self._is_lit = True
        feedback.placeholders |= {
            "count": str(question.number),
            "colour": async_word(self.hass, f"colour_{question.expected}"),
            "picture": self._picture(),
        }
        return feedback.show(
            self._flow, f"guide_{question.name}", _schema(question), None
        )

    async def _async_end(self, wiring: Wiring | None) -> Any:
        await self._async_close_lamp()
        if not wiring:
            return self._flow.async_abort(reason="nothing_seen")
        return await self.async_take_wiring(wiring)

    async def _async_close_lamp(self) -> None:
        lamp, self._lamp = self._lamp, None
        if lamp:
            await lamp.async_close()

    def _picture(self) -> str:
        """Return a simulated board as Markdown: there is no other way to see it."""
        if self._emulator is None:
            return ""
        picture = b64encode(draw_slides(self._emulator, self._question.slides)).decode()
        return f"![](data:image/svg+xml;base64,{picture})"


def _schema(question: Question) -> vol.Schema:
    fields: VolDictType = {}
    if question.choices:
        key = vol.Required(CONF_ANSWER, default=question.expected or vol.UNDEFINED)
        fields[key] = choice("guide", question.choices, is_open=True)
    if numbers := question.numbers:
        key = vol.Required(CONF_NUMBER, default=question.number or vol.UNDEFINED)
        fields[key] = number(numbers[0], numbers[-1], whole=True)
    return vol.Schema(fields)
