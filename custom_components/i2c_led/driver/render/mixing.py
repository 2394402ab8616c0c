"""The arithmetic that `Fixture` uses to mix a pixel's LEDs.

The first half makes colour temperatures. The LEDs' shares add up to 1, so that all
temperatures are equally bright. The second half computes floors: a floor is the
smallest factor by which a colour's levels are scaled when the light is dimmed.
"""

from collections.abc import Iterable
import math

# A colour light without tunable whites offers the first range to Home Assistant, and
# accepts any temperature in the second.
OFFERED_KELVINS = 2000, 6500
ACCEPTED_KELVINS = 1000, 40_000

# Wien's law: the second radiation constant over each colour's wavelength, in kelvin.
_RED_GREEN_BLUE = [14_388_000 / nanometres for nanometres in (625, 530, 455)]
# Balanced red, green and blue at equal levels make this temperature, in kelvin.
_DAYLIGHT = 6500
# The shares of red, green and blue in the luminance of daylight. A white LED is assumed
# to be as bright as all three together.
_LUMINANCES = 0.3, 0.6, 0.1


def two_whites(kelvin: int, warm_kelvin: int, cold_kelvin: int) -> list[float]:
    """Return the shares of the cold and the warm LED, interpolated in mireds."""
    coldest, warmest = 1 / cold_kelvin, 1 / warm_kelvin
    warm = min(1, max(0, (1 / kelvin - coldest) / (warmest - coldest)))
    return [1 - warm, warm]


def tinted_white(kelvin: int, white_kelvin: int) -> list[float]:
    """Return the shares of red, green, blue and white for a colour temperature.

    The white LED gives as much of the light as it can, and the others correct its tint.
    """
    wanted, of_white_led = _black_body(kelvin), _black_body(white_kelvin)
    ratios = [a / b for a, b in zip(wanted, of_white_led, strict=True)]
    white = min(ratios)
    shares = [
        (ratio - white) * b for ratio, b in zip(ratios, of_white_led, strict=True)
    ]
    total = sum(shares) + white
    return [share / total for share in (*shares, white)]


def _black_body(kelvin: int) -> list[float]:
    """Return the red, green and blue of a black body, at a luminance of one."""
    colour = [math.exp(c * (1 / _DAYLIGHT - 1 / kelvin)) for c in _RED_GREEN_BLUE]
    luminance = math.sumprod(colour, _LUMINANCES)
    return [level / luminance for level in colour]


# An LED with at least _PART_OF_HUE of the strongest LED's level is needed for the hue.
# Its level rounds up to the chip's lowest step once the strongest LED is at
# _STEPS_FOR_HUE times that step.
_PART_OF_HUE = 0.1
_STEPS_FOR_HUE = 5.5
# The floor rises gradually as a coloured LED's share grows from this value, so that
# similar colours get similar floors. For a white LED the rise starts at 0, because a
# few kelvin change its share a lot.
_FAINTEST_COLOUR = 0.07
_HIGHEST_HUE_FLOOR = 0.5
# Where a pixel's LEDs share one output limit, a high minimum brightness is capped at
# this part of the limit, so that the brightness slider still has a range.
HIGHEST_SHARED_FLOOR = 0.75


def hue_floor(mix: list[float], resolutions: Iterable[float], colours: int) -> float:
    """Return the smallest scale at which the chip lights every LED that a hue needs.

    `resolutions` has the chip's lowest level for each LED. The first `colours` LEDs of
    the mix are coloured, and the rest are white.
    """
    peak, floor = max(mix), 0.0
    for led, (level, resolution) in enumerate(zip(mix, resolutions, strict=False)):
        if share := level / peak:
            start = _FAINTEST_COLOUR if led < colours else 0
            steps = 1 + (_STEPS_FOR_HUE - 1) * (share - start) / (_PART_OF_HUE - start)
            floor = max(floor, min(steps, 1 / share) * resolution / peak)
    return min(floor, _HIGHEST_HUE_FLOOR)


def line_from(floor: float, dimmest: float, meeting: float) -> tuple[float, float]:
    """Return the base and slope of the line `scale = base + slope * gain`.

    The line gives `floor` at the gain `dimmest`, and meets `scale = gain` at `meeting`.
    """
    if floor >= meeting or dimmest >= meeting:
        return floor, 0
    slope = (meeting - floor) / (meeting - dimmest)
    return floor - slope * dimmest, slope
