"""Lay out a join: lights end to end as a strip, or displays as one wider panel."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, batched, chain, groupby
from operator import attrgetter
from statistics import fmean
from typing import override

from ..display.panel import BRIGHTNESS_CHANNEL, DisplayKind, Panel, Wiring
from ..render.fixture import Fixture, Kind, LightState
from ..render.layer import Layer, paint
from ..render.light import Light

# Each board has a block of this many of the join's channels. The first block's
# brightness channel serves all boards, so BRIGHTNESS_CHANNEL also holds for a join.
_BLOCK = BRIGHTNESS_CHANNEL + 1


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
            max_output=max(single.max_output for single in singles),
            white_kelvin=singles[0].white_kelvin,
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
    members = _with_white_temperatures(members, kind)
    for member, runs_backwards in zip(members, is_reversed, strict=True):
        own_channels = (backwards(member) if runs_backwards else member).channels
        places = tuple(range(start, start + len(own_channels)))
        placed.append(replace(member, channels=places))
        routes.append(tuple(zip(own_channels, places, strict=True)))
        start += len(own_channels)
    rows = [join(list(row), kind) for _, row in groupby(placed, attrgetter("kind"))]
    runs = [replace(run, before=0, after=0) for row in rows for run in row.runs]
    return join(runs), routes


def nearest_of_kind(
    fixtures: Sequence[Fixture | None], index: int, kind: Kind
) -> Fixture | None:
    """Return the fixture of a kind that is closest to a position in a list."""
    distances = {
        abs(position - index): fixture
        for position, fixture in enumerate(fixtures)
        if fixture and fixture.kind is kind
    }
    return distances[min(distances)] if distances else None


def _with_white_temperatures(members: Sequence[Fixture], kind: Kind) -> list[Fixture]:
    """Give single-colour members the white LEDs' temperatures of the nearest member.

    A single-colour light has no such settings, and drives part of the same tape.
    """
    result = list(members)
    for index, member in enumerate(members):
        if member.kind is not kind and (other := nearest_of_kind(members, index, kind)):
            result[index] = replace(
                member,
                warm_kelvin=other.warm_kelvin,
                cold_kelvin=other.cold_kelvin,
                white_kelvin=other.white_kelvin,
            )
    return result


@dataclass(frozen=True)
class JoinedPanel(Panel):
    """A panel of several boards. Text spans them all, and each keeps its own wiring."""

    boards: Sequence[Panel] = ()

    @classmethod
    def of(cls, boards: Sequence[Panel]) -> JoinedPanel:
        """Return the panel for boards of one display kind, given from the left."""
        return cls(
            boards[0].face,
            sum(board.width for board in boards),
            fourteen_segments=boards[0].fourteen_segments,
            has_points=boards[0].has_points,
            # Numbers are right-aligned, so a clock or a reading uses the last board's
            # marks.
            colon=boards[-1].colon,
            lone_point=boards[-1].lone_point,
            boards=tuple(boards),
        )

    @override
    def __post_init__(self) -> None:
        """Check nothing: each board has checked its own pins."""

    @property
    @override
    def channels(self) -> int:
        return len(self.boards) * _BLOCK

    @property
    @override
    def marks(self) -> dict[int, str]:
        starts = accumulate((board.width for board in self.boards), initial=0)
        return {
            start + cell: mark
            for start, board in zip(starts, self.boards, strict=False)
            for cell, mark in board.marks.items()
        }

    @cached_property
    @override
    def wiring(self) -> Wiring:
        cells: list[tuple[int, ...]] = []
        for index, board in enumerate(self.boards):
            offset = index * _BLOCK
            if index and _have_upside_down_points(board, self.boards[index - 1]):
                # Upside down, this board's first point is at its left edge. So it
                # serves as the point of the previous board's last digit.
                upright = replace(board, half_turn=False, colon=None)
                cells[-1] += (offset + upright.wiring[-1][-1],)
            cells += [tuple(offset + led for led in cell) for cell in board.wiring]
        return tuple(cells)

    def routes(self, index: int) -> Routes:
        """Return each channel of a board, paired with the join's channel it shows."""
        leds = {led for cell in self.wiring for led in cell if led // _BLOCK == index}
        return (
            *((led % _BLOCK, led) for led in sorted(leds)),
            (BRIGHTNESS_CHANNEL, BRIGHTNESS_CHANNEL),
        )


@dataclass(frozen=True)
class JoinedIndicator(Layer):
    """Paints a board's indicator light in the join's channels, for the preview only."""

    light: Light
    board: int

    @property
    def channel(self) -> int:
        """Return the indicator's channel among the join's channels."""
        return self.board * _BLOCK + self.light.fixture.channels[0]

    @override
    def paint(self, levels: list[float], now: float) -> None:
        levels[self.channel] = paint([self.light], _BLOCK, now)[self.channel % _BLOCK]


def _have_upside_down_points(*boards: Panel) -> bool:
    """Return whether all the boards are upside-down digits that have points."""
    return all(
        b.face is DisplayKind.DIGITS and b.has_points and b.half_turn for b in boards
    )
