"""The options for a relay that switches the LEDs' supply."""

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
from .feed import DEFAULT_DELAYS

_DOMAINS = ["input_boolean", "switch"]
_LONGEST = {CONF_SUPPLY_ON_DELAY: 60, CONF_SUPPLY_OFF_DELAY: 86_400}
_ENTITY_ID = re.compile(r"\b\w+\.\w+")


def supply_fields(options: Options) -> VolDictType:
    """Return the switch and its delays."""
    switch = clearable(CONF_SUPPLY_SWITCH, options.get(CONF_SUPPLY_SWITCH))
    fields: VolDictType = {
        switch: selector.EntitySelector(selector.EntitySelectorConfig(domain=_DOMAINS))
    }
    for key, default in DEFAULT_DELAYS.items():
        field = vol.Required(key, default=options.get(key, default))
        fields[field] = number(0, _LONGEST[key], "s")
    return fields


def read_supply(
    hass: HomeAssistant, user_input: Mapping[str, Any], feedback: Feedback
) -> dict[str, Any]:
    """Return the options that the fields set. Without a switch there are none."""
    if not (typed := user_input.get(CONF_SUPPLY_SWITCH)):
        return {}
    switch = er.async_resolve_entity_id(er.async_get(hass), typed)
    with feedback.on(CONF_SUPPLY_SWITCH):
        if not switch or switch.partition(".")[0] not in _DOMAINS:
            raise InputError("supply_unknown")
        if _leads_to_us(hass, switch):
            raise InputError("supply_is_ours", switch=switch)
    return {CONF_SUPPLY_SWITCH: switch} | {k: user_input[k] for k in DEFAULT_DELAYS}


def _leads_to_us(hass: HomeAssistant, switch: str) -> bool:
    """Search groups and helpers. A loop that is written in YAML shows only in use."""
    registry, seen, waiting = er.async_get(hass), set(), [switch]
    while waiting:
        if (entity_id := waiting.pop()) in seen:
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
        waiting += _ENTITY_ID.findall(str(sources))
    return False
