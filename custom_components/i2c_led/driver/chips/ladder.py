"""Map levels to register values, for chips that regulate each output's current.

A ladder is the sorted list of the currents that one output can make. Each rung is one
of those currents, with the register values that make it.
"""

from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
import math
from typing import NamedTuple, override

from ..errors import InputError
from .base import GROUND_LIMIT_MA, Chip, Limit, Options, fit_budget

# This margin lets a current that equals a limit pass despite float rounding.
TOLERANCE_MA = 1e-6


class Rung(NamedTuple):
    """An average current, and the register values that make it."""

    milliamps: float
    # The value of the output's PWM or current register.
    code: int
    # The value that selects the output's peak current, on chips that have one.
    step: int = 0


class Ladder:
    """Picks the nearest rung for each level, within the chip's current budget."""

    def __init__(
        self, rungs: Iterable[Rung], full_ma: float, budget_ma: float, outputs: int
    ) -> None:
        """Initialize from rungs in rising order, dropping those above `full_ma`."""
        lit = [rung for rung in rungs if rung.milliamps <= full_ma + TOLERANCE_MA]
        if not lit:
            raise InputError("current_unreachable")
        self.top = lit[-1]
        self._rungs = [Rung(0.0, 0), *lit]
        self._budget_ma = min(budget_ma, GROUND_LIMIT_MA)
        if (needed := outputs * lit[0].milliamps) > self._budget_ma:
            raise InputError("budget_too_low", minimum=math.ceil(needed))
        self.can_exceed_budget = outputs * self.top.milliamps > self._budget_ma

        levels = [rung.milliamps / self.top.milliamps for rung in self._rungs]
        self.dimmest = levels[1]
        self._edges = [(low + high) / 2 for low, high in pairwise(levels)]
        self._rounding = max(high - low for low, high in pairwise(levels)) / 2

    def pick(self, levels: list[float]) -> list[Rung]:
        """Return the nearest rung for each level."""
        rungs, edges = self._rungs, self._edges
        return [rungs[bisect(edges, level)] for level in self._fit(levels)]

    def dims(self, levels: list[float]) -> bool:
        """Return whether the levels must be dimmed to fit the budget."""
        return self._fit(levels) != levels

    def overlap_exceeds_budget(
        self, before: Sequence[float], after: Sequence[float]
    ) -> bool:
        """Return whether a half-written change of currents could exceed the budget."""
        return sum(map(max, before, after, strict=True)) > self._budget_ma

    def _fit(self, levels: list[float]) -> list[float]:
        if not self.can_exceed_budget:
            return levels
        budget = self._budget_ma / self.top.milliamps
        return fit_budget(levels, budget, self.dimmest, self._rounding)


class LadderChip(Chip):
    """A chip whose outputs all have the same ladder of currents."""

    # The image of the dark, sleeping chip. Each subclass sets it in `__init__`.
    _blank: bytes

    def _init_ladder(
        self, rungs: Iterable[Rung], full_ma: float, options: Options
    ) -> None:
        """Build the ladder. Each subclass calls this from `__init__`."""
        self.channels = len(self.outputs)
        budget_ma, self._limit = self.budget_for(options)
        self._budget_ma = budget_ma
        self._ladder = Ladder(rungs, full_ma, budget_ma, self.channels)
        self.dimmest = self._ladder.dimmest

    @override
    def blank_image(self) -> bytes:
        return self._blank

    @override
    def limited_by(self, levels: list[float]) -> Limit | None:
        return self._limit if self._ladder.dims(levels) else None

    def _overlap_exceeds_budget(self, held: bytes, image: bytes) -> bool:
        """Return whether a half-written change of images could exceed the budget."""
        return self._ladder.can_exceed_budget and self._ladder.overlap_exceeds_budget(
            self.milliamps(held), self.milliamps(image)
        )


def lowest_step(peaks: Mapping[int, float], full_ma: float, rated_ma: float) -> int:
    """Return the lowest current step whose peak reaches `full_ma`.

    Steps above `rated_ma` are never used. If no other step reaches `full_ma`, return
    the highest of them.
    """
    safe = sorted(
        (peak, step) for step, peak in peaks.items() if peak <= rated_ma + TOLERANCE_MA
    )
    if not safe:
        raise InputError("above_rating", rating=f"{rated_ma:g}")
    return next(
        (step for peak, step in safe if peak >= full_ma - TOLERANCE_MA), safe[-1][1]
    )


def pwm_rungs(
    peaks: Mapping[int, float], full_ma: float, rated_ma: float
) -> list[Rung]:
    """Return the rungs of an 8-bit PWM output whose peak current has steps.

    Only two steps are used: the lowest for fine dimming, and the step that reaches
    `full_ma`. The steps between would cost bus traffic for no visible difference.
    """
    low, high = lowest_step(peaks, 0, rated_ma), lowest_step(peaks, full_ma, rated_ma)
    fine = [Rung(peaks[low] * pwm / 255, pwm, low) for pwm in range(1, 256)]
    coarse = (Rung(peaks[high] * pwm / 255, pwm, high) for pwm in range(1, 256))
    return fine + [r for r in coarse if r.milliamps > peaks[low] + TOLERANCE_MA]
