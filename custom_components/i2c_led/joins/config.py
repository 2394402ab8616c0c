"""Read a join's entry, and work out which of its LEDs belong to which member."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import CONF_KIND, CONF_MEMBERS, DOMAIN, LAYER_DISPLAY, LAYER_STRIP
from ..devices import async_device
from ..driver.display.panel import (
    BRIGHTNESS_CHANNEL,
    GRIDS,
    SEGMENTS,
    DisplayKind,
    Panel,
)
from ..driver.join.layout import JoinedPanel, Routes, lay_strip, nearest_of_kind
from ..driver.render.fixture import Fixture, Kind
from ..storage.config import ChipConfig, EntryConfig, fixture_of, is_join, read_chip

# The gamma of a join while all its members are missing.
_PLACEHOLDER_GAMMA = 2.2
# Only displays of one shape can be joined. Each shape is the kind of display, whether
# it has 14 segments, and whether it has decimal points.
_DISPLAY_SHAPES = {
    "matrix": (DisplayKind.MATRIX, False, True),
    "7segment": (DisplayKind.DIGITS, False, True),
    "7segment_no_points": (DisplayKind.DIGITS, False, False),
    "14segment": (DisplayKind.DIGITS, True, True),
    "14segment_no_points": (DisplayKind.DIGITS, True, False),
}


class MemberRecord(NamedTuple):
    """A member as a join's entry stores it, with the name and size that it had then."""

    entry_id: str
    # The key of the member's layer on its chip: a light's subentry ID, or "display".
    key: str
    name: str
    # A light's kind and its pixels, or a display's type and its width.
    shape: str
    size: int
    is_reversed: bool = False

    @property
    def device_identifier(self) -> str:
        """Return the identifier of the member's device, which begins its unique IDs."""
        return device_identifier_of(self.entry_id, self.key)


class JoinProblem(StrEnum):
    """Why a member is missing from its join."""

    DELETED = "deleted"
    DISABLED = "disabled"
    # The member no longer has the shape or the size that it was joined with.
    REWIRED = "rewired"


def members_of(entry: ConfigEntry) -> list[MemberRecord]:
    """Return a join's members in order, or none if the stored list is damaged."""
    try:
        return [MemberRecord(**member) for member in entry.data[CONF_MEMBERS]]
    except TypeError:
        return []


def read_join(hass: HomeAssistant, entry: ConfigEntry) -> JoinConfig | None:
    """Return a join's settings, or None if they are damaged or from a later release."""
    try:
        return JoinConfig(hass, entry)
    except LookupError, TypeError, ValueError:
        return None


def join_data(members: Sequence[MemberRecord], kind: str) -> dict[str, Any]:
    """Return what a join's entry stores. `kind` is that of the joined light."""
    return {CONF_KIND: kind, CONF_MEMBERS: [member._asdict() for member in members]}


def device_identifier_of(entry_id: str, key: str) -> str:
    """Return the identifier of the device that a chip's layer belongs to."""
    return entry_id if key == LAYER_DISPLAY else key


def shape_of(config: ChipConfig, key: str) -> tuple[str, int] | None:
    """Return the shape and size of a chip's layer, if it can be joined."""
    if not (panel := config.panel):
        fixture = config.fixtures[key]
        return fixture.kind.value, fixture.pixel_count
    own = panel.face, panel.fourteen_segments, panel.has_points
    shapes = (name for name, shape in _DISPLAY_SHAPES.items() if shape == own)
    name = next(shapes, None) if key == LAYER_DISPLAY else None
    return (name, panel.width) if name else None


@callback
def async_join_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the entries of all joins, loaded or not."""
    return list(filter(is_join, hass.config_entries.async_entries(DOMAIN)))


@callback
def async_joins_on(hass: HomeAssistant, chip_id: str) -> list[ConfigEntry]:
    """Return the enabled joins that have a member on a chip."""
    return [
        join
        for join in async_join_entries(hass)
        if not join.disabled_by
        and any(member.entry_id == chip_id for member in members_of(join))
    ]


@callback
def async_light_of(
    hass: HomeAssistant, member: MemberRecord
) -> er.RegistryEntry | None:
    """Return a member's own light entity."""
    registry, unique_id = er.async_get(hass), f"{member.device_identifier}_light"
    entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, unique_id)
    return registry.async_get(entity_id) if entity_id else None


class JoinConfig(EntryConfig):
    """A join's settings. They come from stored entries, which need not be loaded.

    A missing member keeps its place, so that the other members' pixels do not shift.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Read the join and its members."""
        self.entry_id = entry.entry_id
        self.options = entry.options
        self.problems: dict[MemberRecord, JoinProblem] = {}
        members, chips = members_of(entry), dict[MemberRecord, ChipConfig]()
        for member in members:
            if isinstance(found := async_find_member_chip(hass, member), JoinProblem):
                self.problems[member] = found
            else:
                chips[member] = found

        routes: Sequence[Routes]
        if members[0].key == LAYER_DISPLAY:
            panels = {member: chip.panel for member, chip in chips.items()}
            boards = [panels.get(m) or _placeholder_board(m) for m in members]
            self.panel = panel = JoinedPanel.of(boards)
            # Each board has a lowest brightness. The join takes the highest of these,
            # so that all boards look alike when it is dimmed.
            own = [chip.fixtures[LAYER_DISPLAY] for chip in chips.values()]
            fallback = replace(
                _placeholder_light(Kind.SINGLE, 1), channels=(BRIGHTNESS_CHANNEL,)
            )
            fixture = max(own, key=lambda light: light.dimmest, default=fallback)
            self.fixtures = {LAYER_DISPLAY: fixture}
            self.channels = panel.channels
            routes = [panel.routes(index) for index in range(len(members))]
        else:
            present = {m: chip.fixtures[m.key] for m, chip in chips.items()}
            parts = _fixtures_of(members, present)
            backwards = [member.is_reversed for member in members]
            fixture, routes = lay_strip(parts, backwards, Kind(entry.data[CONF_KIND]))
            self.fixtures = {LAYER_STRIP: fixture}
            self.channels = len(fixture.channels)
        # For each member that is present, which of the join's channels its LEDs show.
        self.routes = {m: r for m, r in zip(members, routes, strict=True) if m in chips}

    def has_same_layout_as(self, other: JoinConfig) -> bool:
        """Return whether the join would draw the same with another configuration."""
        ours, theirs = ((c.fixtures, c.panel, c.routes) for c in (self, other))
        return ours == theirs


def async_find_member_chip(
    hass: HomeAssistant, member: MemberRecord
) -> ChipConfig | JoinProblem:
    """Return the settings of a member's chip, or why the member is missing."""
    entry = hass.config_entries.async_get_entry(member.entry_id)
    config = read_chip(entry) if entry else None
    if not (entry and config and member.key in config.fixtures):
        return JoinProblem.DELETED
    device = async_device(hass, member.entry_id, member.device_identifier)
    light = async_light_of(hass, member)
    if (
        entry.disabled_by
        or (device and device.disabled)
        or (light and light.disabled_by is er.RegistryEntryDisabler.USER)
    ):
        return JoinProblem.DISABLED
    fits = shape_of(config, member.key) == (member.shape, member.size)
    return config if fits else JoinProblem.REWIRED


def _fixtures_of(
    members: Sequence[MemberRecord], present: Mapping[MemberRecord, Fixture]
) -> list[Fixture]:
    """Return each member's LEDs, with a placeholder for each missing member.

    A placeholder takes a neighbour's settings. Other settings would change a pixel that
    it shares with that neighbour, and the range of colour temperatures of the join.
    """
    fixtures = [present.get(member) for member in members]
    filled = []
    for index, member in enumerate(members):
        kind = Kind(member.shape)
        if fixture := fixtures[index]:
            filled.append(fixture)
        elif neighbour := nearest_of_kind(fixtures, index, kind):
            channels = tuple(range(member.size * len(kind.leds)))
            filled.append(replace(neighbour, channels=channels))
        else:
            filled.append(_placeholder_light(kind, member.size))
    return filled


def _placeholder_light(kind: Kind, pixels: int) -> Fixture:
    channels = tuple(range(pixels * len(kind.leds)))
    return fixture_of({CONF_KIND: kind}, channels, 1 / 256, _PLACEHOLDER_GAMMA)


def _placeholder_board(member: MemberRecord) -> Panel:
    kind, fourteen_segments, has_points = _DISPLAY_SHAPES[member.shape]
    return Panel(
        kind,
        member.size,
        leds_per_grid=GRIDS if fourteen_segments else SEGMENTS,
        fourteen_segments=fourteen_segments,
        has_points=has_points,
    )
