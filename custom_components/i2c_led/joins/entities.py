"""List what can be joined, and disable a member's own entities meanwhile."""

from collections.abc import Collection

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..const import DOMAIN
from ..devices import async_device, async_name
from ..storage.config import async_chip_entries, read_chip
from .config import MemberRecord, async_light_of, device_identifier_of, shape_of

# The entities that hold or show a member's state, by the end of their unique IDs.
_OWN_ENTITIES = ("light", "effect_speed", "content", "message", "preview", "text")
# This registry option marks the entities that a join, and nobody else, has disabled.
_JOINED = "joined"


@callback
def async_candidates(hass: HomeAssistant) -> dict[str, MemberRecord]:
    """Return every light and display that could be a member, by its entity ID."""
    registry, candidates = er.async_get(hass), {}
    for entry in async_chip_entries(hass):
        if not (config := read_chip(entry)):
            continue
        for key in config.fixtures:
            identifier = device_identifier_of(entry.entry_id, key)
            light = registry.async_get_entity_id(
                Platform.LIGHT, DOMAIN, f"{identifier}_light"
            )
            if shape := shape_of(config, key):
                name = async_name(hass, entry, key)
                # A user can delete a hidden entity, but the light remains a member.
                light = light or f"{Platform.LIGHT}.{identifier.lower()}"
                candidates[light] = MemberRecord(entry.entry_id, key, name, *shape)
    return candidates


@callback
def async_disable_joined_entities(
    hass: HomeAssistant, chip: ConfigEntry, joined: Collection[str]
) -> None:
    """Disable the entities of a chip's joined layers, and bring the others back.

    A disabled entity keeps its ID and all that its user has set.
    """
    registry = er.async_get(hass)
    identifiers = [device_identifier_of(chip.entry_id, key) for key in joined]
    hidden = {
        f"{identifier}_{end}" for identifier in identifiers for end in _OWN_ENTITIES
    }
    by_integration = er.RegistryEntryDisabler.INTEGRATION
    for entity in er.async_entries_for_config_entry(registry, chip.entry_id):
        if entity.unique_id in hidden and not entity.disabled:
            registry.async_update_entity_options(
                entity.entity_id, DOMAIN, {_JOINED: True}
            )
            registry.async_update_entity(entity.entity_id, disabled_by=by_integration)
            # The chip's unload has left an unavailable state behind for the entity.
            hass.states.async_remove(entity.entity_id)
        elif entity.unique_id not in hidden and DOMAIN in entity.options:
            registry.async_update_entity_options(entity.entity_id, DOMAIN, None)
            if entity.disabled_by is by_integration:
                registry.async_update_entity(entity.entity_id, disabled_by=None)


@callback
def async_own_entities(
    hass: HomeAssistant, member: MemberRecord
) -> list[er.RegistryEntry]:
    """Return the entities of a member that are disabled while it is joined."""
    unique_ids = {f"{member.device_identifier}_{end}" for end in _OWN_ENTITIES}
    entities = er.async_entries_for_config_entry(er.async_get(hass), member.entry_id)
    return [entity for entity in entities if entity.unique_id in unique_ids]


@callback
def async_shared_area(
    hass: HomeAssistant, members: Collection[MemberRecord]
) -> str | None:
    """Return the ID of the members' area, or None if they are in none or in several."""
    area_ids = set[str]()
    for member in members:
        light = async_light_of(hass, member)
        device = async_device(hass, member.entry_id, member.device_identifier)
        if area_id := (light and light.area_id) or (device and device.area_id):
            area_ids.add(area_id)
    return area_ids.pop() if len(area_ids) == 1 else None


async def async_enable(hass: HomeAssistant, member: MemberRecord) -> None:
    """Enable a member's chip, its device and its light, whichever are disabled."""
    entries = hass.config_entries
    if entries.async_get_known_entry(member.entry_id).disabled_by:
        await entries.async_set_disabled_by(member.entry_id, None)
    if (
        device := async_device(hass, member.entry_id, member.device_identifier)
    ) and device.disabled:
        dr.async_get(hass).async_update_device(device.id, disabled_by=None)
    light = async_light_of(hass, member)
    if light and light.disabled_by is er.RegistryEntryDisabler.USER:
        er.async_get(hass).async_update_entity(light.entity_id, disabled_by=None)
