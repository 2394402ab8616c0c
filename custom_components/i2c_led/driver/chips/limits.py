"""The current budget: the most that all of a chip's LEDs may draw together."""

from enum import StrEnum
from typing import NamedTuple

from ..errors import InputError

# The ground pin is rated for 1000 mA, of which the chip itself takes up to 20 mA.
GROUND_LIMIT_MA = 980


class Limit(StrEnum):
    """The reason for a budget: the user's setting, or one of the chip's ratings."""

    CURRENT_BUDGET = "current_budget"
    GROUND_PIN = "ground_pin"
    POWER_RATING = "power_rating"


class Budget(NamedTuple):
    """The highest average current of all LEDs together, and the reason for it."""

    milliamps: float
    limit: Limit


class PowerRating(NamedTuple):
    """The power that a chip may dissipate, and the most current that it uses itself."""

    milliwatts: float
    own_ma: float

    def budget(self, supply_volts: float, led_volts: float) -> Budget:
        """Return the budget. The chip dissipates the voltage that the LEDs leave."""
        if led_volts >= supply_volts:
            raise InputError(
                "led_volts_too_high", led=f"{led_volts:g}", supply=f"{supply_volts:g}"
            )
        spare_mw = self.milliwatts - supply_volts * self.own_ma
        return Budget(spare_mw / (supply_volts - led_volts), Limit.POWER_RATING)


def fit_budget(
    levels: list[float], budget: float, dimmest: float, rounding: float
) -> list[float]:
    """Return levels scaled down so that their sum stays within `budget`.

    The sum holds even if each level is then rounded up by `rounding`. A lit LED stays
    lit, so the budget must allow the level `dimmest` on every channel.
    """
    lit = len(levels) - levels.count(0)
    room = max(0, budget - lit * max(rounding, dimmest))
    total = sum(levels)
    if total <= room:
        return levels
    scale, visible = room / total, dimmest / 2
    return [max(level * scale, dimmest) if level >= visible else 0 for level in levels]
