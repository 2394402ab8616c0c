"""Make a colour temperature. The LEDs' shares add up to one, so it stays as bright."""

from collections.abc import Iterable
import math

# What a light without tunable whites offers, and what it accepts.
OFFERED_KELVINS = 2000, 6500
ACCEPTED_KELVINS = 1000, 40_000

# Wien's law: the second radiation constant over each colour's wavelength, in kelvin.
_RED_GREEN_BLUE = [14_388_000 / nanometres for nanometres in (625, 530, 455)]
# Balanced red, green and blue together make daylight.
_DAYLIGHT = 6500
# What each adds to that light. A white LED is taken to give as much as all three.
_LUMINANCES = 0.3, 0.6, 0.1


def two_whites(kelvin: int, warm_kelvin: int, cold_kelvin: int) -> list[float]:
    """Return the shares of a cold and a warm white LED. Light adds up in mireds."""
    coldest, warmest = 1 / cold_kelvin, 1 / warm_kelvin
    warm = min(1, max(0, (1 / kelvin - coldest) / (warmest - coldest)))
    return [1 - warm, warm]


def tinted_white(kelvin: int, white_kelvin: int) -> list[float]:
    """Return the shares of red, green, blue and white, with as much white as fits."""
    wanted, own = _glow(kelvin), _glow(white_kelvin)
    ratios = [a / b for a, b in zip(wanted, own, strict=True)]
    white = min(ratios)
    shares = [(ratio - white) * b for ratio, b in zip(ratios, own, strict=True)]
    total = sum(shares) + white
    return [share / total for share in (*shares, white)]


def _glow(kelvin: int) -> list[float]:
    """Return the red, green and blue of a black body, at a luminance of one."""
    colour = [math.exp(c * (1 / _DAYLIGHT - 1 / kelvin)) for c in _RED_GREEN_BLUE]
    luminance = math.sumprod(colour, _LUMINANCES)
    return [level / luminance for level in colour]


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
