"""Light outputs at a low level, so that a person can see which LEDs they drive."""

from collections.abc import Sequence

from ..driver.chips.base import Chip
from ..driver.pipeline import Change
from ..driver.render.blinker import Blinker
from ..driver.render.layer import Layer

# This level is bright enough to see, and safe for an LED whose rating is unknown.
_GENTLE_LEVEL = 0.25


def gentle_level(chip: Chip) -> float:
    """Return the level at which to light LEDs whose rating is unknown."""
    return max(_GENTLE_LEVEL, chip.dimmest)


def blink(chip: Chip, outputs: Sequence[int], seconds: float) -> Change[Layer]:
    """Return the change that blinks outputs, over whatever the lights show."""
    channels = chip.channels_of(outputs)
    phases = [gentle_level(chip)] * len(channels), [0.0] * len(channels)
    return lambda _, now: Blinker(channels, phases, now, seconds)
