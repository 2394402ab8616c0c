"""Lights end to end, as one strip."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import batched, chain, groupby
from operator import attrgetter
from statistics import fmean
from typing import override

from ..render.fixture import Fixture, Kind, LightState


@dataclass(frozen=True)
class JoinedFixture(Fixture):
    """A strip of unlike runs. Ask those, not the whole, for a mix or a gain."""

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
        dimmed = (run.dim_each(own, brightness) for run, own in self._share_out(mixes))
        return list(chain.from_iterable(dimmed))

    @override
    def lift(self, levels: list[float]) -> list[float]:
        lifted = (run.lift(own) for run, own in self._share_out(levels))
        return list(chain.from_iterable(lifted))

    def _share_out(self, levels: list[float]) -> Iterator[tuple[Fixture, list[float]]]:
        size = len(self.kind.leds)
        for run in self.parts:
            start = run.before * size
            yield run, levels[start : start + len(run.channels)]


def join(members: Sequence[Fixture], kind: Kind | None = None) -> Fixture:
    """Return members of one kind, whose channels all differ, as one strip.

    Single-colour members can make whole pixels of another kind, output after output.
    """
    if kind and kind is not members[0].kind:
        members = list(_pixels_of(members, kind))
    runs: list[Fixture] = []
    before, total = 0, sum(member.pixel_count for member in members)
    # Neighbours that respond alike are rendered in one go.
    for response, alike in groupby(members, _response):
        run = replace(response, channels=_channels(alike))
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
    """Return a member with its pixels in the opposite order."""
    pixels = list(batched(fixture.channels, len(fixture.kind.leds), strict=True))
    return replace(fixture, channels=tuple(chain.from_iterable(reversed(pixels))))


def _pixels_of(members: Sequence[Fixture], kind: Kind) -> Iterator[Fixture]:
    leds = [(channel, _response(x)) for x in members for channel in x.channels]
    for pixel in batched(leds, len(kind.leds), strict=True):
        channels, singles = zip(*pixel, strict=True)
        yield Fixture(
            kind=kind,
            channels=channels,
            dimmest=min(single.dimmest for single in singles),
            # One curve for the pixel, or its hue would shift as it dims.
            gamma=fmean(single.gamma for single in singles),
            balance=tuple(min(x.balance[0], x.max_output) for x in singles),
            warm_kelvin=singles[0].warm_kelvin,
            cold_kelvin=singles[0].cold_kelvin,
            resolution=min(single.resolution for single in singles),
            singles=singles,
        )


def _response(fixture: Fixture) -> Fixture:
    resolution = min(fixture.resolution, fixture.dimmest)
    return replace(fixture, channels=(), resolution=resolution)


def _channels(fixtures: Iterable[Fixture]) -> tuple[int, ...]:
    return tuple(channel for fixture in fixtures for channel in fixture.channels)


# Each of a chip's channels, with the channel of the whole that it shows.
type Routes = tuple[tuple[int, int], ...]


def lay_strip(
    members: Sequence[Fixture], is_reversed: Sequence[bool], kind: Kind
) -> tuple[Fixture, list[Routes]]:
    """Return the strip, with its channels in order from 0, and each member's routes.

    A member is of the strip's kind, or is one of a row of single-colour members
    that make whole pixels together.
    """
    placed, routes, start = [], [], 0
    for member, runs_backwards in zip(members, is_reversed, strict=True):
        own = (backwards(member) if runs_backwards else member).channels
        places = tuple(range(start, start + len(own)))
        placed.append(replace(member, channels=places))
        routes.append(tuple(zip(own, places, strict=True)))
        start += len(own)
    rows = [join(list(row), kind) for _, row in groupby(placed, attrgetter("kind"))]
    runs = [replace(run, before=0, after=0) for row in rows for run in row.runs]
    return join(runs), routes
