"""The regular wirings that a few colours suggest."""

from collections.abc import Mapping
from itertools import batched

from ..chips.base import Chip
from ..render.fixture import Kind
from .notes import COLOURS

PRIMARIES = frozenset(Kind.RGB.leds)


def guess_pixels(
    model: type[Chip], used: list[int], seen: list[str]
) -> list[list[int]]:
    """Return the outputs of each pixel, if the first colours show the pattern."""
    colours = set(seen)
    whites = len(colours & {"white", "warm"})
    if len(colours) == 1 and colours < PRIMARIES:
        # All LEDs of one colour come first.
        count = len(used) // 3
        return [used[pixel::count][:3] for pixel in range(count)]
    size = 3 + whites if colours & PRIMARIES else max(whites, 1)
    if size == 3 and model.rgb_groups:
        return [[start, start + 1, start + 2] for start in model.rgb_groups]
    # Outputs that are missing here and there are broken LEDs rather than gaps.
    wired = model.outputs if len(used) % size else used
    return [list(s) for s in batched(wired, size, strict=False) if len(s) == size]


def guess_columns(
    pixels: list[list[int]], known: Mapping[int, str]
) -> list[tuple[str, int]]:
    """Return the likely colour at each position within a pixel, red first."""
    seen = [
        next((known[o] for o in column if known.get(o) in COLOURS), "")
        for column in zip(*pixels, strict=True)
    ]
    unseen = (colour for colour in COLOURS if colour not in seen)
    columns = [(colour or next(unseen), index) for index, colour in enumerate(seen)]
    return sorted(columns, key=lambda column: COLOURS.index(column[0]))
