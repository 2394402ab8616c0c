"""Light outputs gently, so that a person can tell which LEDs they are."""

from collections.abc import Sequence

from ..driver.chips.base import Chip
from ..driver.pipeline import Change
from ..driver.render.blinker import Blinker
from ..driver.render.layer import Layer

# Bright enough to spot, and gentle on an LED that nobody has described yet.
_GENTLE = 0.25


def gentle_level(chip: Chip) -> float:
    """Return the level at which a chip's unknown LEDs are lit."""
    return max(_GENTLE, chip.dimmest)


def blink(chip: Chip, outputs: Sequence[int], seconds: float) -> Change[Layer]:
    """Return the change that blinks outputs over the picture."""
    channels = chip.channels_of(outputs)
    pictures = [gentle_level(chip)] * len(channels), [0.0] * len(channels)
    return lambda _, now: Blinker(channels, pictures, now, seconds)
