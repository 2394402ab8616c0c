"""The fields of a chip's options for the switch that powers its LEDs."""

from collections.abc import Mapping
import re
from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.helpers.typing import VolDictType

from ..const import (
    CONF_SUPPLY_OFF_DELAY,
    CONF_SUPPLY_ON_DELAY,
    CONF_SUPPLY_SWITCH,
    DOMAIN,
)
from ..driver.chips.base import Options
from ..driver.errors import InputError
from ..forms import Feedback, clearable, number
from .lease import DEFAULT_DELAYS

_SWITCH_DOMAINS = ["input_boolean", "switch"]
_MAX_DELAYS = {CONF_SUPPLY_ON_DELAY: 60, CONF_SUPPLY_OFF_DELAY: 86_400}
_ENTITY_ID = re.compile(r"\b\w+\.\w+")


def supply_fields(options: Options) -> VolDictType:
    """Return the fields for the supply's switch and its two delays."""
    switch = clearable(CONF_SUPPLY_SWITCH, options.get(CONF_SUPPLY_SWITCH))
    fields: VolDictType = {
        switch: selector.EntitySelector(
            selector.EntitySelectorConfig(domain=_SWITCH_DOMAINS)
        )
    }
    for key, default in DEFAULT_DELAYS.items():
        field = vol.Required(key, default=options.get(key, default))
        fields[field] = number(0, _MAX_DELAYS[key], "s")
    return fields


def read_supply(
    hass: HomeAssistant, user_input: Mapping[str, Any], feedback: Feedback
) -> dict[str, Any]:
    """Return the supply's options from a form's answers, or none without a switch."""
    if not (typed := user_input.get(CONF_SUPPLY_SWITCH)):
        return {}
    switch = er.async_resolve_entity_id(er.async_get(hass), typed)
    with feedback.on(CONF_SUPPLY_SWITCH):
        if not switch or switch.partition(".")[0] not in _SWITCH_DOMAINS:
            raise InputError("supply_unknown")
        if _depends_on_our_entity(hass, switch):
            raise InputError("supply_is_ours", switch=switch)
    return {CONF_SUPPLY_SWITCH: switch} | {k: user_input[k] for k in DEFAULT_DELAYS}


def _depends_on_our_entity(hass: HomeAssistant, switch: str) -> bool:
    """Return whether a switch is, or is built from, an entity of this integration.

    Turning such a switch on would need the very supply that it switches. The search
    follows the entity IDs in groups' attributes and in helpers' options. It cannot see
    into a template that is defined in YAML, so that loop is only found in use.
    """
    registry, seen, to_visit = er.async_get(hass), set(), [switch]
    while to_visit:
        if (entity_id := to_visit.pop()) in seen:
            continue
        seen.add(entity_id)
        sources: list[object] = []
        if state := hass.states.get(entity_id):
            sources.append(state.attributes.get(ATTR_ENTITY_ID))
        if entity := registry.async_get(entity_id):
            if entity.platform == DOMAIN:
                return True
            helper = hass.config_entries.async_get_entry(entity.config_entry_id or "")
            sources.append(helper and helper.options)
        to_visit += _ENTITY_ID.findall(str(sources))
    return False
