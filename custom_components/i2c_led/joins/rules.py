"""Which members make a join."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from ..const import LAYER_DISPLAY
from ..driver.errors import InputError, excerpt
from ..driver.render.fixture import Kind
from ..storage.joins import Member

# A pattern of this many RGBWW pixels still fits the attributes that are recorded.
MAX_PIXELS = 1000
# The code of a bitmap this wide still fits the Text entity.
MAX_COLUMNS = 80
MAX_DIGITS = 48


def kind_of_join(members: Sequence[Member], asked: Kind | None) -> str:
    """Return the shape of the whole, or raise InputError if there is no such whole."""
    first = members[0]
    if first.key == LAYER_DISPLAY:
        _check_shapes(members, first, {first.shape})
        _check_display(members, asked)
        return first.shape
    if asked is None:
        _check_shapes(members, first, {first.shape})
    else:
        _check_shapes(members, first, set(Kind))
    kind = asked or Kind(first.shape)
    _check_strip(members, kind)
    return kind.value


def _check_shapes(
    members: Sequence[Member], first: Member, allowed: set[str] | set[Kind]
) -> None:
    for member in members:
        if member.shape not in allowed:
            raise InputError(
                "join_mixed", first=excerpt(first.name), value=excerpt(member.name)
            )


def _check_display(members: Sequence[Member], asked: Kind | None) -> None:
    if asked:
        raise InputError("display_has_no_kind")
    for member in members:
        if member.is_reversed:
            raise InputError("display_reversed", value=excerpt(member.name))
    limit = MAX_COLUMNS if members[0].shape == "matrix" else MAX_DIGITS
    if (width := sum(member.size for member in members)) > limit:
        raise InputError("display_too_wide", count=width, limit=limit)


def _check_strip(members: Sequence[Member], kind: Kind) -> None:
    pixels = 0
    for shape, group in groupby(members, attrgetter("shape")):
        row = list(group)
        count, size = sum(member.size for member in row), len(kind.leds)
        if shape == kind:
            pixels += count
        elif shape != Kind.SINGLE:
            raise InputError("member_of_other_kind", value=excerpt(row[0].name))
        elif count % size:
            name = excerpt(row[-1].name)
            raise InputError("pixel_incomplete", value=name, count=count, size=size)
        else:
            pixels += count // size
    if pixels > MAX_PIXELS:
        raise InputError("too_many_pixels", count=pixels, limit=MAX_PIXELS)
