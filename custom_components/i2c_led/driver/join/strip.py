"""Join the fixtures of several lights end to end, as the fixture of one strip."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import batched, chain, groupby
from operator import attrgetter
from statistics import fmean
from typing import override

from ..render.fixture import Fixture, Kind, LightState


@dataclass(frozen=True)
class JoinedFixture(Fixture):
    """A joined strip whose runs differ in gamma, balance or limits.

    Call `mix`, `gain` and `tint` on each of `runs`. The values of those settings on
    this class only summarise the runs.
    """

    parts: tuple[Fixture, ...] = ()

    @property
    @override
    def runs(self) -> tuple[Fixture, ...]:
        return self.parts

    @override
    def steady(self, state: LightState) -> list[float]:
        return [level for run in self.parts for level in run.steady(state)]

    @override
    def dim_each(self, mixes: list[float], brightness: float) -> list[float]:
        dimmed = (
            run.dim_each(own, brightness) for run, own in self._split_by_run(mixes)
        )
        return list(chain.from_iterable(dimmed))

    @override
    def raise_to_minimum(self, levels: list[float]) -> list[float]:
        raised = (run.raise_to_minimum(own) for run, own in self._split_by_run(levels))
        return list(chain.from_iterable(raised))

    def _split_by_run(
        self, levels: list[float]
    ) -> Iterator[tuple[Fixture, list[float]]]:
        """Yield each run with its slice of the strip's levels."""
        size = len(self.kind.leds)
        for run in self.parts:
            start = run.before * size
            yield run, levels[start : start + len(run.channels)]


def join(members: Sequence[Fixture], kind: Kind | None = None) -> Fixture:
    """Return one fixture for members that are of one kind and share no channel.

    If `kind` is another kind, the members must be single-colour lights. Their channels
    are then grouped, in order, into pixels of that kind.
    """
    if kind and kind is not members[0].kind:
        members = list(_pixels_of(members, kind))
    runs: list[Fixture] = []
    before, total = 0, sum(member.pixel_count for member in members)
    # Neighbours with the same settings become one run, which renders faster.
    for settings, alike in groupby(members, _settings_of):
        run = replace(settings, channels=_channels(alike))
        after = total - before - run.pixel_count
        runs.append(replace(run, before=before, after=after))
        before += run.pixel_count
    if len(runs) == 1:
        return runs[0]
    return JoinedFixture(
        kind=runs[0].kind,
        channels=_channels(runs),
        dimmest=min(run.dimmest for run in runs),
        gamma=fmean(run.gamma for run in runs),
        balance=runs[0].balance,
        warm_kelvin=min(run.warm_kelvin for run in runs),
        cold_kelvin=max(run.cold_kelvin for run in runs),
        parts=tuple(runs),
    )


def backwards(fixture: Fixture) -> Fixture:
    """Return a fixture with its pixels in the opposite order."""
    pixels = list(batched(fixture.channels, len(fixture.kind.leds), strict=True))
    return replace(fixture, channels=tuple(chain.from_iterable(reversed(pixels))))


def _pixels_of(members: Sequence[Fixture], kind: Kind) -> Iterator[Fixture]:
    """Yield a one-pixel fixture for each group of single-colour channels."""
    leds = [
        (channel, _settings_of(each)) for each in members for channel in each.channels
    ]
    for pixel in batched(leds, len(kind.leds), strict=True):
        channels, singles = zip(*pixel, strict=True)
        yield Fixture(
            kind=kind,
            channels=channels,
            dimmest=min(single.dimmest for single in singles),
            # A pixel needs one gamma for all its LEDs, or its hue would shift as it
            # dims.
            gamma=fmean(single.gamma for single in singles),
            balance=tuple(min(each.balance[0], each.max_output) for each in singles),
            warm_kelvin=singles[0].warm_kelvin,
            cold_kelvin=singles[0].cold_kelvin,
            resolution=min(single.resolution for single in singles),
            singles=singles,
        )


def _settings_of(fixture: Fixture) -> Fixture:
    """Return a fixture without its channels, so that equal settings compare equal."""
    resolution = min(fixture.resolution, fixture.dimmest)
    return replace(fixture, channels=(), resolution=resolution)


def _channels(fixtures: Iterable[Fixture]) -> tuple[int, ...]:
    return tuple(channel for fixture in fixtures for channel in fixture.channels)


# Pairs of a member chip's channel and the join's channel that it shows.
type Routes = tuple[tuple[int, int], ...]


def lay_strip(
    members: Sequence[Fixture], is_reversed: Sequence[bool], kind: Kind
) -> tuple[Fixture, list[Routes]]:
    """Return the join's fixture, with channels from 0, and each member's routes.

    A member is either of the strip's kind, or one of several adjacent single-colour
    members that together make complete pixels.
    """
    placed, routes, start = [], [], 0
    for member, runs_backwards in zip(members, is_reversed, strict=True):
        own_channels = (backwards(member) if runs_backwards else member).channels
        places = tuple(range(start, start + len(own_channels)))
        placed.append(replace(member, channels=places))
        routes.append(tuple(zip(own_channels, places, strict=True)))
        start += len(own_channels)
    rows = [join(list(row), kind) for _, row in groupby(placed, attrgetter("kind"))]
    runs = [replace(run, before=0, after=0) for row in rows for run in row.runs]
    return join(runs), routes
