"""Show a join on its own device page, and on the pages of its members.

The join's page has a select for each position, and one for each strip's direction.
Both write to the join's entry, which then reloads. A member's device is connected via
the join's device, so that each of the two pages links to the other.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity

from ..const import CONF_KIND, DOMAIN, LAYER_DISPLAY
from ..coordinator import I2cLedCoordinator
from ..devices import async_device, async_name
from ..driver.errors import InputError, excerpt
from ..texts import translate_input_errors
from .config import MemberRecord, join_data, members_of
from .rules import kind_of_join

# Sent for a join's entry ID, when its members or their names may have changed.
SIGNAL_JOIN_CHECKED = f"{DOMAIN}_join_checked_{{}}"

# Each select lists every member, so their total size grows with the square of this
# number. A larger join is edited in its form only.
_MOST_MEMBERS = 48

# The selects' translation keys, and the options of a direction.
_MEMBER, _DIRECTION = "member", "direction"
_FORWARDS, _BACKWARDS = "forwards", "backwards"


class _PositionSelect(SelectEntity):
    """A select for one position of a join. It is available without any chip."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, join: ConfigEntry, key: str, index: int) -> None:
        self._entry = join
        self._index = index
        self._attr_unique_id = f"{join.entry_id}_{key}_{index + 1}"
        self._attr_translation_key = key
        self._attr_translation_placeholders = {"number": str(index + 1)}
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, join.entry_id)})

    @override
    async def async_added_to_hass(self) -> None:
        signal = SIGNAL_JOIN_CHECKED.format(self._entry.entry_id)
        self.async_on_remove(
            async_dispatcher_connect(self.hass, signal, self._async_update)
        )
        self._async_read()

    @callback
    def _async_update(self) -> None:
        self._async_read()
        self.async_write_ha_state()

    @callback
    @abstractmethod
    def _async_read(self) -> None:
        """Set the select's options and state from the stored entries."""

    @callback
    def _async_store(self, members: Sequence[MemberRecord]) -> None:
        data = join_data(members, self._entry.data[CONF_KIND])
        self.hass.config_entries.async_update_entry(self._entry, data=data)
        self._async_update()


class MemberSelect(_PositionSelect):
    """Shows the member at a position. Choosing another member swaps the two."""

    _attr_options: list[str] = []

    @callback
    @override
    def _async_read(self) -> None:
        labels = self._labels()
        # An edit may have shortened the join, which is then about to reload.
        is_there = self._index < len(labels)
        self._attr_current_option = labels[self._index] if is_there else None
        self._attr_options = sorted(labels)

    @translate_input_errors
    @override
    async def async_select_option(self, option: str) -> None:
        join, members = self._entry, members_of(self._entry)
        here, there = self._index, self._labels().index(option)
        members[here], members[there] = members[there], members[here]
        if members[0].key != LAYER_DISPLAY:
            try:
                kind_of_join(self.hass, members, join.data[CONF_KIND])
            except InputError as error:
                name = excerpt(async_name(self.hass, join))
                raise InputError("order_splits_pixel", name=name) from error
        self._async_store(members)

    def _labels(self) -> list[str]:
        """Return the members' names in order. Equal names get a number."""
        members = members_of(self._entry)
        labels: dict[MemberRecord, str] = {}
        # The numbers follow the members' IDs, so that a swap does not change them.
        for member in sorted(members):
            label = name = excerpt(self._name_of(member))
            count = 1
            while label in labels.values():
                count += 1
                label = f"{name} ({count})"
            labels[member] = label
        return [labels[member] for member in members]

    def _name_of(self, member: MemberRecord) -> str:
        chip = self.hass.config_entries.async_get_entry(member.entry_id)
        if chip and (member.key == LAYER_DISPLAY or member.key in chip.subentries):
            return async_name(self.hass, chip, member.key)
        return member.name


class DirectionSelect(_PositionSelect):
    """Shows and sets whether the strip at a position runs backwards."""

    _attr_options = [_FORWARDS, _BACKWARDS]

    @callback
    @override
    def _async_read(self) -> None:
        members = members_of(self._entry)
        is_reversed = self._index < len(members) and members[self._index].is_reversed
        self._attr_current_option = _BACKWARDS if is_reversed else _FORWARDS

    @override
    async def async_select_option(self, option: str) -> None:
        members = members_of(self._entry)
        member = members[self._index]
        members[self._index] = member._replace(is_reversed=option == _BACKWARDS)
        self._async_store(members)


def entry_page(join: ConfigEntry) -> str:
    """Return the path of the page on which a join has Configure and Reconfigure."""
    return f"/config/integrations/integration/{DOMAIN}#config_entry={join.entry_id}"


@callback
def async_member_selects(coordinator: I2cLedCoordinator) -> list[Entity]:
    """Return a join's selects, and unregister those that the join no longer has."""
    join, selects = coordinator.config_entry, list[Entity]()
    members = members_of(join)
    for index, member in enumerate(members if len(members) <= _MOST_MEMBERS else []):
        selects.append(MemberSelect(join, _MEMBER, index))
        # Reversing a single-colour member of a colour strip would swap its colours.
        is_strip = member.key != LAYER_DISPLAY and member.size > 1
        if member.is_reversed or (is_strip and member.shape == join.data[CONF_KIND]):
            selects.append(DirectionSelect(join, _DIRECTION, index))
    registry = er.async_get(coordinator.hass)
    unique_ids = {select.unique_id for select in selects}
    for entity in er.async_entries_for_config_entry(registry, join.entry_id):
        is_of_position = entity.translation_key in (_MEMBER, _DIRECTION)
        if is_of_position and entity.unique_id not in unique_ids:
            registry.async_remove(entity.entity_id)
    return selects


@callback
def async_link_members(
    hass: HomeAssistant, chip: ConfigEntry, join_ids: Mapping[str, str]
) -> None:
    """Connect the devices of a chip via their joins, or as they are without a join.

    `join_ids` has the entry ID of the join for each of the chip's joined layers.
    """
    registry = dr.async_get(hass)
    chip_device = async_device(hass, chip.entry_id, chip.entry_id)
    for device in dr.async_entries_for_config_entry(registry, chip.entry_id):
        key = dict(device.identifiers).get(DOMAIN, "")
        via = chip_device
        if device is chip_device:
            key, via = LAYER_DISPLAY, None
        if join_id := join_ids.get(key):
            via = async_device(hass, join_id, join_id) or via
        registry.async_update_device(device.id, via_device_id=via.id if via else None)
