"""What the guide's forms show beside a question: a summary, and a picture."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from homeassistant.core import HomeAssistant, callback

from ...buses.workers import SIMULATED, async_get_buses
from ...driver.bus.adapters import Adapter
from ...driver.chips.base import Chip
from ...driver.display.panel import DisplayKind, Panel
from ...driver.drawing.display import draw_display_slides
from ...driver.drawing.leds import draw_slides
from ...driver.guide.display import PanelGuide
from ...driver.guide.leds import LedGuide
from ...driver.parse import format_numbers
from ...driver.render.fixture import Kind
from ...texts import async_translate

# From a question's slides to Markdown.
type Illustrator = Callable[[Sequence[Sequence[int]]], str]


@callback
def async_illustrator(
    hass: HomeAssistant, adapter: Adapter, address: int, chip: Chip, panel: Panel | int
) -> Illustrator:
    """Return what draws a simulated board: there is no other way to see it.

    A simulated display is the one that its entry describes, or so many plain digits.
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
def async_note(hass: HomeAssistant, key: str) -> str:
    """Return a text that stands out in a form."""
    return f'<ha-alert alert-type="warning">{async_translate(hass, key)}</ha-alert>\n\n'


@callback
def async_summary(hass: HomeAssistant, guide: object) -> str:
    """Return what a guide would save, as a list."""
    lines: Iterable[str] = ()
    if isinstance(guide, LedGuide):
        lines = _describe_lamps(hass, guide)
    elif isinstance(guide, PanelGuide):
        lines = (
            async_translate(
                hass, f"found_{name}s", pins=", ".join(str(p or "?") for p in pins)
            )
            for name, pins in guide.orders.items()
        )
    return "\n".join(f"- {line}" for line in lines)


def _describe_lamps(hass: HomeAssistant, guide: LedGuide) -> Iterable[str]:
    if not (lamps := guide.proposal):
        return
    word, notes = partial(async_translate, hass), guide.notes
    kinds = defaultdict[Kind, list[list[int]]](list)
    for kind, outputs in notes.lights(lamps):
        kinds[kind].append(outputs)
    for kind, lights in kinds.items():
        if kind is Kind.SINGLE:
            listed = _outputs([output for [output] in lights])
        else:
            listed = ", ".join(f"({_outputs(outputs)})" for outputs in lights)
        yield word(
            "found_lights", count=len(lights), kind=word(f"kind_{kind}"), outputs=listed
        )
    if unused := [output for output in notes.outputs if output not in notes.used]:
        yield word("found_unused", outputs=_outputs(unused))
    for number, lamp in lamps.items():
        if not notes.kind_of(lamp):
            colours = " + ".join(word(f"colour_{notes.colours[o]}") for o in lamp)
            yield word("found_odd_lamp", number=number, colours=colours)
    if missing := [n for n in range(1, max(lamps)) if n not in lamps]:
        yield word("found_gap", numbers=_outputs(missing))


def _outputs(outputs: list[int]) -> str:
    return format_numbers(outputs, 3).replace(",", ", ")
