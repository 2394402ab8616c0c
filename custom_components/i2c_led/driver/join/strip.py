"""Lights end to end, as one strip."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from ..render.fixture import Fixture, Kind
from ..render.joined import backwards, join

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
