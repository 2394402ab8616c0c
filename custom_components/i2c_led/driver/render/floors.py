"""How far a colour can be dimmed, and how brightness rises from there.

A mix is a pixel's levels at full brightness. A floor is the least it is scaled by.
"""

from collections.abc import Iterable

# An LED with this share of the strongest one's current is part of the hue: a tenth,
# less rounding.
_PART_OF_HUE = 0.09
_HIGHEST_HUE_FLOOR = 0.5
# Where LEDs share one cap, a high minimum gives way here, to leave the slider a range.
HIGHEST_SHARED_FLOOR = 0.75


def hue_floor(mix: list[float], resolutions: Iterable[float]) -> float:
    """Return the floor at which the chip can still light each LED of a mix's hue."""
    peak, floor = max(mix), 0.0
    for level, resolution in zip(mix, resolutions, strict=False):
        if (share := level / peak) >= _PART_OF_HUE:
            floor = max(floor, resolution / level)
        elif level:
            # A fainter LED counts less and less, so neighbouring colours do not jump.
            floor = max(
                floor, resolution / peak / _PART_OF_HUE ** (share / _PART_OF_HUE)
            )
    return min(floor, _HIGHEST_HUE_FLOOR)


def line_from(floor: float, dimmest: float, meeting: float) -> tuple[float, float]:
    """Return the base and slope that take the gain `dimmest` to a floor.

    The line rises from there, and equals the gain itself at `meeting`.
    """
    if floor >= meeting or dimmest >= meeting:
        return floor, 0
    slope = (meeting - floor) / (meeting - dimmest)
    return floor - slope * dimmest, slope
