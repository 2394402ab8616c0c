"""Choose the members with which a join's form is prefilled.

`offered` holds the lights and displays that the join could take, by entity ID.
"""

from collections.abc import Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..devices import async_device
from .config import JoinProblem, MemberRecord, async_find_member_chip, members_of

# Removing more wrong suggestions than this takes longer than picking the right members.
_MOST_SUGGESTED = 4


@callback
def async_suggest_members(
    hass: HomeAssistant, offered: Mapping[str, MemberRecord]
) -> dict[str, MemberRecord]:
    """Return the likely members of a new join, in the order of their chips.

    People join what has outgrown a chip. So these are the strips or displays that are
    like the one on the newest chip, provided that each has a chip to itself.
    """
    usable = {
        entity_id: member
        for entity_id, member in offered.items()
        if member.size > 1
        and not isinstance(async_find_member_chip(hass, member), JoinProblem)
    }
    if not usable:
        return {}
    *_, newest = usable.values()
    alike = {key: each for key, each in usable.items() if each.shape == newest.shape}
    chips = {member.entry_id for member in alike.values()}
    return alike if 1 < len(chips) == len(alike) <= _MOST_SUGGESTED else {}


@callback
def async_members_in_place(
    hass: HomeAssistant, join: ConfigEntry, offered: Mapping[str, MemberRecord]
) -> dict[str, MemberRecord]:
    """Return a join's members in order, with replacements for the deleted members.

    A replacement was added after the join. It has the deleted member's name, or else
    its shape and size, and it takes over the member's direction.
    """
    stored = members_of(join)
    entity_ids = {member.device_identifier: key for key, member in offered.items()}
    places = {m: entity_ids.get(m.device_identifier) for m in stored}
    spare = {
        entity_id: member
        for entity_id, member in offered.items()
        if entity_id not in places.values()
        and (device := async_device(hass, member.entry_id, member.device_identifier))
        and device.created_at >= join.created_at
    }
    # All names are matched first, so that a member of the same size cannot take the
    # place that belongs to a namesake.
    for is_alike in (_has_same_name, _has_same_size):
        for member in stored:
            matches = (key for key in spare if is_alike(member, spare[key]))
            if not places[member] and (match := next(matches, None)):
                places[member] = match
                del spare[match]
    return {entity_id: member for member, entity_id in places.items() if entity_id}


def _has_same_name(old: MemberRecord, new: MemberRecord) -> bool:
    return old.name == new.name


def _has_same_size(old: MemberRecord, new: MemberRecord) -> bool:
    return (old.shape, old.size) == (new.shape, new.size)
