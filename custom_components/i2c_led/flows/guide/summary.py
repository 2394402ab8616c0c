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

# Turns a question's slides into a Markdown image.
type Illustrator = Callable[[Sequence[Sequence[int]]], str]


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
