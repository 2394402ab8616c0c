"""A walk, which lights a strip step by step, and the glow of the strip's end steps.

Both are fields of a light's state. This file gives each pixel's share of the brightness
at any time, and `effects.py` turns those shares into levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
import math

# The values of `LightState.effect` while a strip shows a walk, or only its glow.
WALK = "walk"
GLOW = "glow"
STAIRS_EFFECTS = (WALK, GLOW)

# A step time of 0 is raised to this, so that it can be divided by.
_SHORTEST_FADE = 1e-4


@dataclass(frozen=True)
class Glow:
    """The setting that keeps both ends of a strip dim while the rest is dark."""

    # A share of the light's own brightness.
    percent: float = 10
    # How many pixels glow at each end.
    pixels: int = 1
    # A glow that has been ended keeps its values, for a scene that holds the glow.
    is_set: bool = True


@dataclass(frozen=True)
class Schedule:
    """When each pixel of a walk fades in and out. The tuples have an item for each."""

    # The seconds that one step takes to fade in or out.
    fade_seconds: float
    # The share that the pixel showed at the latest call, and keeps until it fades in.
    floors: tuple[float, ...]
    # When the pixel's fade-in starts, or would have started from dark.
    starts: tuple[float, ...]
    # How many steps go out before the pixel's step.
    ranks: tuple[int, ...]
    # When all steps are lit, when the first begins to go out, and when all are dark.
    # The last two are infinite while a sensor holds the walk.
    lit_at: float
    hold_ends_at: float
    dark_at: float

    def shares(self, now: float, pixels: slice) -> list[float]:
        """Return the share of the brightness, from 0 to 1, for some of the pixels."""
        fade = self.fade_seconds
        if now < self.lit_at:
            return [
                1 if (share := (now - start) / fade) > 1 else max(share, floor)
                for start, floor in zip(
                    self.starts[pixels], self.floors[pixels], strict=True
                )
            ]
        gone = (now - self.hold_ends_at) / fade
        return [
            1 if rank >= gone else max(0, rank + 1 - gone)
            for rank in self.ranks[pixels]
        ]

    def is_moving(self, now: float) -> bool:
        """Return whether steps are fading in or out."""
        return now < self.lit_at or self.hold_ends_at <= now < self.dark_at

    def next_phase(self, now: float) -> float:
        """Return when the steps next start or stop moving."""
        for time in (self.lit_at, self.hold_ends_at, self.dark_at):
            if now < time:
                return time
        return math.inf

    @property
    def ends_at(self) -> float:
        """Return when the last fade ends that is known so far."""
        return self.lit_at if self.dark_at == math.inf else self.dark_at


@dataclass(frozen=True)
class Walk:
    """The settings of a strip's latest walk, and its schedule while it runs."""

    is_reversed: bool = False
    # 0 makes each pixel a step.
    steps: int = 0
    step_seconds: float = 0.3
    hold_seconds: float = 30
    # The IDs of entities that keep the steps lit while any of them is on.
    hold_while: tuple[str, ...] = ()
    # The brightness to which the light returns, if the walk has brought another.
    own_brightness: int | None = None
    # The schedule is not saved. Without one, a running walk shows all steps lit.
    schedule: Schedule | None = None

    def scheduled(
        self,
        shown: Sequence[float],
        now: float,
        earlier: Schedule | None,
        *,
        is_held: bool,
    ) -> Walk:
        """Return the walk as it goes on from the share that each pixel shows now.

        Steps that are lit take no time. Steps that the `earlier` schedule is about to
        light keep their turn, so a strip can fill from both ends.
        """
        count = len(shown)
        steps = min(self.steps or count, count)
        # With more steps than pixels, each pixel takes the time of several steps.
        fade = max(_SHORTEST_FADE, self.step_seconds * max(1, self.steps / count))
        ranks = [pixel * steps // count for pixel in range(count)]
        if self.is_reversed:
            ranks = [steps - 1 - rank for rank in ranks]

        starts, turn = [0.0] * count, now
        in_order = sorted(range(count), key=ranks.__getitem__)
        for _, step in groupby(in_order, ranks.__getitem__):
            pixels = list(step)
            share = min(shown[pixel] for pixel in pixels)
            for pixel in pixels:
                # A lit step must not delay the time at which all steps are lit.
                starts[pixel] = (now if share == 1 else turn) - share * fade
            turn += (1 - share) * fade
        if earlier and now < earlier.lit_at:
            # The earlier pace may differ, so its times are scaled to this pace.
            scale = fade / earlier.fade_seconds
            kept = (now + (start - now) * scale for start in earlier.starts)
            starts = list(map(min, starts, kept, strict=True))

        lit_at = max(now, max(starts) + fade)
        hold_ends_at = math.inf if is_held else lit_at + self.hold_seconds
        schedule = Schedule(
            fade_seconds=fade,
            floors=tuple(shown),
            starts=tuple(starts),
            ranks=tuple(ranks),
            lit_at=lit_at,
            hold_ends_at=hold_ends_at,
            dark_at=hold_ends_at + steps * fade,
        )
        return replace(self, schedule=schedule)
