"""The most that all of a chip's LEDs may draw together, and why."""

from enum import StrEnum
from typing import NamedTuple

from ..errors import InputError

# 1000 mA through the ground pin, less up to 20 mA for the chip itself.
GROUND_LIMIT_MA = 980


class Limit(StrEnum):
    """What sets a budget."""

    CURRENT_BUDGET = "current_budget"
    GROUND_PIN = "ground_pin"
    POWER_RATING = "power_rating"


class Budget(NamedTuple):
    """An average current for the whole chip."""

    milliamps: float
    limit: Limit


class PowerRating(NamedTuple):
    """What a chip may burn, and the most that it draws for itself."""

    milliwatts: float
    own_ma: float

    def budget(self, supply_volts: float, led_volts: float) -> Budget:
        """Return the budget of a chip that burns what the LEDs leave of the supply."""
        if led_volts >= supply_volts:
            raise InputError(
                "led_volts_too_high", led=f"{led_volts:g}", supply=f"{supply_volts:g}"
            )
        spare_mw = self.milliwatts - supply_volts * self.own_ma
        return Budget(spare_mw / (supply_volts - led_volts), Limit.POWER_RATING)


def fit_budget(
    levels: list[float], budget: float, dimmest: float, rounding: float
) -> list[float]:
    """Scale all levels together, so that they fit even when each is rounded up.

    Whatever was lit stays lit: the budget must allow the dimmest level for all.
    """
    lit = len(levels) - levels.count(0)
    room = max(0, budget - lit * max(rounding, dimmest))
    total = sum(levels)
    if total <= room:
        return levels
    scale, visible = room / total, dimmest / 2
    return [max(level * scale, dimmest) if level >= visible else 0 for level in levels]
