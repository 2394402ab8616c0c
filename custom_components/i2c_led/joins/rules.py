"""Check whether some members can make a join, and describe them in errors."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from homeassistant.core import HomeAssistant

from ..const import LAYER_DISPLAY
from ..driver.errors import InputError, excerpt
from ..driver.render.fixture import Kind
from ..texts import async_translate
from .config import MemberRecord

# With more RGBWW pixels, a pattern would exceed the size of the attributes that the
# recorder stores.
MAX_PIXELS = 1000
# With more columns, a bitmap's code would exceed the length of a text entity's state.
MAX_COLUMNS = 80
MAX_DIGITS = 48

# The choice of kind that takes the members' own kind.
OWN_KIND = "own"


def kind_of_join(
    hass: HomeAssistant, members: Sequence[MemberRecord], answer: str
) -> str:
    """Return the kind to store, or raise InputError if the members cannot be joined.

    Members must all have the same shape, unless the user chooses a kind of light.
    """
    first = members[0]
    chosen = None if answer == OWN_KIND else Kind(answer)
    is_display = first.key == LAYER_DISPLAY
    for member in members:
        names = {"first": excerpt(first.name), "value": excerpt(member.name)}
        if (member.key == LAYER_DISPLAY) != is_display:
            raise InputError("join_light_and_display", **names)
        if member.shape != first.shape and (is_display or not chosen):
            raise InputError(
                "displays_differ" if is_display else "join_mixed",
                first_shape=async_translate(hass, f"shape_{first.shape}"),
                shape=async_translate(hass, f"shape_{member.shape}"),
                **names,
            )
    if is_display:
        _check_display(members, chosen)
        return first.shape
    kind = chosen or Kind(first.shape)
    _check_strip(members, kind)
    return kind.value


def _check_display(members: Sequence[MemberRecord], chosen_kind: Kind | None) -> None:
    """Raise InputError unless the displays can be joined side by side."""
    if chosen_kind:
        raise InputError("display_has_no_kind")
    for member in members:
        if member.is_reversed:
            raise InputError("display_reversed", value=excerpt(member.name))
    limit = MAX_COLUMNS if members[0].shape == "matrix" else MAX_DIGITS
    if (width := sum(member.size for member in members)) > limit:
        raise InputError("display_too_wide", count=width, limit=limit)


def _check_strip(members: Sequence[MemberRecord], kind: Kind) -> None:
    """Raise InputError unless the lights make a strip of whole pixels of `kind`.

    Adjacent single-colour members can supply the LEDs of a pixel between them.
    """
    pixels = 0
    for shape, group in groupby(members, attrgetter("shape")):
        adjacent = list(group)
        count, size = sum(member.size for member in adjacent), len(kind.leds)
        if shape == kind:
            pixels += count
        elif shape != Kind.SINGLE:
            raise InputError("member_of_other_kind", value=excerpt(adjacent[0].name))
        elif count % size:
            name = excerpt(adjacent[-1].name)
            raise InputError("pixel_incomplete", value=name, count=count, size=size)
        else:
            pixels += count // size
    if pixels > MAX_PIXELS:
        raise InputError("too_many_pixels", count=pixels, limit=MAX_PIXELS)
