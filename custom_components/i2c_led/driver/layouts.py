"""The lights that a chip starts with."""

from itertools import batched

from .chips.base import Chip
from .parse import parse_colour_order
from .render.fixture import Kind

STRIP = "strip"
NONE = "none"
LAYOUTS = (Kind.SINGLE, Kind.CCT, Kind.RGB, Kind.RGBW, STRIP, NONE)


def lay_out(
    model: type[Chip], layout: str, colour_order: str
) -> list[tuple[Kind, list[int]]]:
    """Return the kind and outputs of each light. Leftovers become single lights."""
    if layout == NONE:
        return []
    kind = Kind.RGB if layout == STRIP else Kind(layout)
    size = len(kind.leds)
    order = parse_colour_order(colour_order, kind) if kind.has_colour else range(size)
    groups = [
        g[0] for g in batched(model.outputs, size, strict=False) if len(g) == size
    ]
    starts = model.rgb_groups if kind is Kind.RGB and model.rgb_groups else groups
    pixels = [[start + offset for offset in order] for start in starts]
    used = [output for pixel in pixels for output in pixel]
    lights = [(kind, outputs) for outputs in ([used] if layout == STRIP else pixels)]
    return lights + [(Kind.SINGLE, [o]) for o in model.outputs if o not in used]
