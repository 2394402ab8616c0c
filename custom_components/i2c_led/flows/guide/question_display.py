"""Show the guide's current question, on the chip and in its form.

`QuestionDisplay` keeps the question lit, and tells whether the user could see it. The
functions make the picture and the summary that the form shows beside the question.
"""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import partial
from weakref import WeakValueDictionary

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ...buses.workers import SIMULATED, async_get_buses
from ...const import DOMAIN
from ...driver.bus.adapters import Adapter
from ...driver.chips.base import Chip
from ...driver.display.panel import DisplayKind, Panel
from ...driver.drawing import draw_display_slides, draw_slides
from ...driver.guide.display import PanelGuide
from ...driver.guide.leds import LedGuide
from ...driver.guide.question import SLIDE_SECONDS
from ...driver.parse import format_numbers
from ...driver.render.fixture import Kind
from ...driver.render.layer import Blinker
from ...lights.commands import gentle_level
from ...texts import async_translate
from ..preview import ChipPreview

# How many seconds a question stays lit. Closing the browser does not end a flow.
_QUESTION_TIMEOUT = 600
# The chip is polled more often than an entry would poll it. After a power cut the
# question must return quickly, or the user would answer that nothing is lit.
_POLL_SECONDS = 2
# The display of each chip's running guide, by the chip's bus and address.
_DISPLAYS = HassKey[WeakValueDictionary[tuple[str, int], "QuestionDisplay"]](
    f"{DOMAIN}_guides"
)

# Turns a question's slides into a Markdown image.
type Illustrator = Callable[[Sequence[Sequence[int]]], str]


class QuestionDisplay:
    """Shows a question's slides as a preview. A chip has one such display at a time."""

    def __init__(self, hass: HomeAssistant, preview: ChipPreview) -> None:
        """Initialize the display without lighting anything."""
        self.preview = preview
        self._hass = hass
        self._poll_job = HassJob(self._async_poll, cancel_on_shutdown=True)
        self._cancel_poll: CALLBACK_TYPE = lambda: None
        # The chip's count of outages when the question was lit, or None if that failed.
        self._outages_when_lit: int | None = None

    async def async_take_over(self, adapter: Adapter, address: int) -> None:
        """End any other guide on this chip, such as one left by a reloaded tab."""
        displays = self._hass.data.setdefault(_DISPLAYS, WeakValueDictionary())
        earlier = displays.get((adapter.key, address))
        displays[adapter.key, address] = self
        if earlier:
            await earlier.async_close(no_wait=True)

    async def async_find_open_outputs(self) -> Sequence[int]:
        """Return the outputs on which the chip detects no LED, or raise BusError."""
        try:
            return await self.preview.async_find_open_outputs()
        finally:
            self._async_schedule_poll()

    async def async_show(self, slides: Sequence[Sequence[int]]) -> None:
        """Light each slide's channels in turn at a low level, or raise BusError."""
        self._cancel_poll()
        chip, self._outages_when_lit = self.preview.chip, None
        level, channels = gentle_level(chip), tuple(range(chip.channels))
        levels = [
            [level * (channel in slide) for channel in channels] for slide in slides
        ]
        try:
            await self.preview.async_change_layer(
                lambda _, now: Blinker(
                    channels, levels, now, _QUESTION_TIMEOUT, SLIDE_SECONDS
                )
            )
        finally:
            self._async_schedule_poll()
        self._outages_when_lit = self.preview.outages

    async def async_was_seen(self, *, may_mean_dark: bool) -> bool:
        """Return whether the question was lit when the user answered it.

        A chip without power is dark too. So an answer that `may_mean_dark` only counts
        if the chip answers now, and has had no outage since the question was lit.
        """
        preview = self.preview
        if self._outages_when_lit is None or not preview.is_lit:
            return False
        return not may_mean_dark or (
            await preview.async_poll() and preview.outages == self._outages_when_lit
        )

    async def async_close(self, *, no_wait: bool = False) -> None:
        """Stop polling, and close the preview."""
        self._cancel_poll()
        await self.preview.async_close(no_wait=no_wait)

    @callback
    def _async_schedule_poll(self) -> None:
        self._cancel_poll()
        if not self.preview.is_closed:
            self._cancel_poll = async_call_later(
                self._hass, _POLL_SECONDS, self._poll_job
            )

    async def _async_poll(self, _: datetime) -> None:
        """Poll the chip while the question is lit, and release the chip afterwards."""
        if self.preview.is_lit:
            await self.preview.async_poll()
            self._async_schedule_poll()
        else:
            await self.preview.async_darken()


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
    for number, lamp in lamps.items():
        if not notes.kind_of(lamp):
            colours = " + ".join(translate(f"colour_{notes.colours[o]}") for o in lamp)
            yield translate("found_odd_lamp", number=number, colours=colours)
    if missing := [n for n in range(1, max(lamps)) if n not in lamps]:
        yield translate("found_gap", numbers=_format_list(missing))


def _format_list(outputs: list[int]) -> str:
    return format_numbers(outputs, 3).replace(",", ", ")
