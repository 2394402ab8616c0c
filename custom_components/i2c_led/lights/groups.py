"""Reach the members of light groups, which pass on only the light's own actions."""

from typing import Any

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.group import get_entity_ids

from ..const import DOMAIN


@callback
def async_open_groups(hass: HomeAssistant, data: dict[str, Any]) -> dict[str, Any]:
    """Return an action's data, with our lights in place of the groups that it names."""
    if not isinstance(named := data.get(ATTR_ENTITY_ID), list):
        return data
    registry, seen, waiting, lights = er.async_get(hass), set(), [*named], []
    while waiting:
        if (entity_id := waiting.pop()) in seen:
            continue
        seen.add(entity_id)
        entity = registry.async_get(entity_id)
        if members := get_entity_ids(hass, entity_id):
            waiting += members
        # Home Assistant warns of another integration's light, unless it is left out.
        elif entity_id in named or (entity and entity.platform == DOMAIN):
            lights.append(entity_id)
    return data | {ATTR_ENTITY_ID: lights}
