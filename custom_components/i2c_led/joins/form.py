"""The form that names a join's members, for adding, editing and repairing it."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)

from ..const import CONF_KIND, CONF_MEMBERS, LAYER_DISPLAY
from ..devices import async_name
from ..driver.errors import InputError, excerpt
from ..driver.parse import normalise
from ..driver.render.fixture import Kind
from ..forms import BASE, Feedback, choice, clearable, read_name
from ..texts import async_translate
from .config import (
    JoinProblem,
    MemberRecord,
    async_find,
    async_join_entries,
    join_data,
    members_of,
)
from .entities import async_candidates

# A pattern of this many RGBWW pixels still fits the attributes that are recorded.
MAX_PIXELS = 1000
# The code of a bitmap this wide still fits the Text entity.
MAX_COLUMNS = 80
MAX_DIGITS = 48


def kind_of_join(members: Sequence[MemberRecord], asked: Kind | None) -> str:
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
    members: Sequence[MemberRecord], first: MemberRecord, allowed: set[str] | set[Kind]
) -> None:
    for member in members:
        if member.shape not in allowed:
            raise InputError(
                "join_mixed", first=excerpt(first.name), value=excerpt(member.name)
            )


def _check_display(members: Sequence[MemberRecord], asked: Kind | None) -> None:
    if asked:
        raise InputError("display_has_no_kind")
    for member in members:
        if member.is_reversed:
            raise InputError("display_reversed", value=excerpt(member.name))
    limit = MAX_COLUMNS if members[0].shape == "matrix" else MAX_DIGITS
    if (width := sum(member.size for member in members)) > limit:
        raise InputError("display_too_wide", count=width, limit=limit)


def _check_strip(members: Sequence[MemberRecord], kind: Kind) -> None:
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


CONF_REVERSED = "reversed"
OWN_KIND = "own"


class _MemberSelector(SelectSelector):
    """Lists by name, which an entity picker cannot do for entities that stand aside.

    It takes any value, so that a bad one gets a message that names it.
    """

    @override
    def __call__(self, data: Any) -> Any:
        return vol.Schema([str])(cv.ensure_list(data))


class JoinForm:
    """The lights and displays as they are now, and the join that is edited, if any."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry | None = None) -> None:
        """Initialize the form."""
        self._hass, self._entry = hass, entry
        self._candidates = async_candidates(hass)
        self._earlier = members_of(entry) if entry else []
        self._taken = {
            member.owner: join
            for join in async_join_entries(hass)
            if join is not entry
            for member in members_of(join)
        }

    @property
    def has_candidates(self) -> bool:
        """Return whether there is any light or display, free or not."""
        return bool(self._candidates)

    @property
    def schema(self) -> vol.Schema:
        """Return the fields, filled in with the join that is edited."""
        entry, earlier = self._entry, self._earlier
        ids = {member.owner: key for key, member in self._candidates.items()}
        present = [member for member in earlier if member.owner in ids]
        kind = entry.data[CONF_KIND] if entry else OWN_KIND
        if all(member.shape == kind for member in earlier):
            kind = OWN_KIND
        backwards = [ids[member.owner] for member in present if member.is_reversed]
        name: dict[str, Any] = {"default": entry.title} if entry else {}
        members: dict[str, Any] = {"default": [ids[m.owner] for m in present]}
        return vol.Schema(
            {
                vol.Required(CONF_NAME, **name): TextSelector(),
                vol.Required(CONF_MEMBERS, **members): self._selector(),
                clearable(CONF_REVERSED, backwards): self._selector(),
                vol.Required(CONF_KIND, default=kind): choice(
                    "join_kind", (OWN_KIND, *Kind)
                ),
            }
        )

    def read(
        self, typed: Mapping[str, Any], feedback: Feedback
    ) -> tuple[str, dict[str, Any]] | None:
        """Return the join's name and data, or report what is wrong."""
        if not feedback.accepts(self.schema, typed):
            return None
        with feedback.on(CONF_NAME):
            name = read_name(typed[CONF_NAME])
            with feedback.on(CONF_MEMBERS):
                members = self._read_members(typed[CONF_MEMBERS])
                with feedback.on(CONF_REVERSED):
                    _reverse(members, typed.get(CONF_REVERSED, []))
                with feedback.on(BASE):
                    asked = (
                        None if typed[CONF_KIND] == OWN_KIND else Kind(typed[CONF_KIND])
                    )
                    kind = kind_of_join(list(members.values()), asked)
        if feedback.errors:
            return None
        return name, join_data(list(members.values()), kind)

    def _read_members(self, typed: list[str]) -> dict[str, MemberRecord]:
        members: dict[str, MemberRecord] = {}
        for entity_id in _entity_ids(typed):
            if not (member := self._candidates.get(entity_id)):
                raise InputError("member_unknown", value=excerpt(entity_id))
            name = excerpt(member.name)
            if entity_id in members:
                raise InputError("member_twice", value=name)
            if other := self._taken.get(member.owner):
                owner = excerpt(async_name(self._hass, other))
                raise InputError("member_taken", value=name, owner=owner)
            if async_find(self._hass, member) is JoinProblem.DISABLED:
                raise InputError("member_disabled", value=name)
            if not self._suits(member):
                raise InputError("join_changes_sort", value=name)
            members[entity_id] = member
        if not members:
            raise InputError("join_empty")
        return members

    def _suits(self, member: MemberRecord) -> bool:
        """Return whether it leaves a strip a strip, and a display a display."""
        return not self._earlier or (
            (member.key == LAYER_DISPLAY) == (self._earlier[0].key == LAYER_DISPLAY)
        )

    def _selector(self) -> SelectSelector:
        options = [
            SelectOptionDict(value=entity_id, label=self._label(member))
            for entity_id, member in self._candidates.items()
            if member.owner not in self._taken and self._suits(member)
        ]
        return _MemberSelector(
            SelectSelectorConfig(
                options=options, multiple=True, mode=SelectSelectorMode.DROPDOWN
            )
        )

    def _label(self, member: MemberRecord) -> str:
        shape = async_translate(self._hass, f"shape_{member.shape}")
        return f"{member.name} ({member.size} \N{MULTIPLICATION SIGN} {shape})"


def _entity_ids(typed: list[str]) -> list[str]:
    if len(typed) > MAX_PIXELS:
        raise InputError("too_many_pixels", count=len(typed), limit=MAX_PIXELS)
    return list(map(normalise, typed))


def _reverse(members: dict[str, MemberRecord], typed: list[str]) -> None:
    for entity_id in _entity_ids(typed):
        if entity_id not in members:
            raise InputError("reversed_no_member", value=excerpt(entity_id))
        members[entity_id] = members[entity_id]._replace(is_reversed=True)
