"""Layouts, which divide a new chip's outputs into lights, and colour orders."""

from collections.abc import Sequence
from itertools import batched

from .chips.base import Chip
from .parse import parse_colour_order
from .render.fixture import Kind

STRIP = "strip"
SINGLE_STRIP = "single_strip"
NONE = "none"
LAYOUTS = (Kind.SINGLE, Kind.CCT, Kind.RGB, Kind.RGBW, SINGLE_STRIP, STRIP, NONE)

_STRIPS = {STRIP: Kind.RGB, SINGLE_STRIP: Kind.SINGLE}


def lay_out(
    model: type[Chip], layout: str, colour_order: str
) -> list[tuple[Kind, list[int]]]:
    """Return the kind and outputs of each light. Spare outputs become single lights."""
    if layout == NONE:
        return []
    kind = _STRIPS.get(layout) or Kind(layout)
    size = len(kind.leds)
    order = parse_colour_order(colour_order, kind) if kind.has_colour else range(size)
    # The first output of each complete pixel.
    starts: Sequence[int] = model.outputs[::size][: len(model.outputs) // size]
    if kind is Kind.RGB and model.rgb_groups:
        starts = model.rgb_groups
    pixels = [[start + offset for offset in order] for start in starts]
    used = [output for pixel in pixels for output in pixel]
    lights = [(kind, outputs) for outputs in ([used] if layout in _STRIPS else pixels)]
    return lights + [(Kind.SINGLE, [o]) for o in model.outputs if o not in used]


def colour_letters(kind: Kind) -> str:
    """Return the letters of a colour order. RGBWW's two whites are always last."""
    return "rgbw" if kind is Kind.RGBW else "rgb"


def in_colour_order(kind: Kind, outputs: Sequence[int], order: str) -> list[int]:
    """Return outputs with each pixel's red first, then its green, and so on."""
    if not kind.has_colour:
        return list(outputs)
    places = parse_colour_order(order, colour_letters(kind))
    places += range(len(places), len(kind.leds))
    pixels = batched(outputs, len(kind.leds), strict=True)
    return [pixel[place] for pixel in pixels for place in places]


def spell_colour_order(text: str, colours: str) -> str:
    """Return a typed colour order as capital letters, leaving out a final W."""
    places = parse_colour_order(text, colours)
    letters = sorted(colours, key=lambda colour: places[colours.index(colour)])
    return "".join(letters).removesuffix("w").upper()
