"""How far a colour can be dimmed, and how brightness rises from there.

A mix is a pixel's levels at full brightness. A floor is the least it is scaled by.
"""

from collections.abc import Iterable

# An LED with this share of the strongest one's current is part of the hue. It rounds up
# to the chip's lowest step once the strongest has so many of those.
_PART_OF_HUE = 0.1
_STEPS_FOR_HUE = 5.5
# The floor rises gradually from this share, so that neighbouring colours do not jump.
# For a white it rises from none, since a few kelvin move its share far.
_FAINTEST_COLOUR = 0.07
_HIGHEST_HUE_FLOOR = 0.5
# Where LEDs share one cap, a high minimum gives way here, to leave the slider a range.
HIGHEST_SHARED_FLOOR = 0.75


def hue_floor(mix: list[float], resolutions: Iterable[float], colours: int) -> float:
    """Return the floor at which the chip can still light each LED of a mix's hue.

    The first `colours` LEDs are coloured, and the rest white.
    """
    peak, floor = max(mix), 0.0
    for led, (level, resolution) in enumerate(zip(mix, resolutions, strict=False)):
        if share := level / peak:
            start = _FAINTEST_COLOUR if led < colours else 0
            rising = 1 + (_STEPS_FOR_HUE - 1) * (share - start) / (_PART_OF_HUE - start)
            floor = max(floor, min(rising, 1 / share) * resolution / peak)
    return min(floor, _HIGHEST_HUE_FLOOR)


def line_from(floor: float, dimmest: float, meeting: float) -> tuple[float, float]:
    """Return the base and slope that take the gain `dimmest` to a floor.

    The line rises from there, and equals the gain itself at `meeting`.
    """
    if floor >= meeting or dimmest >= meeting:
        return floor, 0
    slope = (meeting - floor) / (meeting - dimmest)
    return floor - slope * dimmest, slope
