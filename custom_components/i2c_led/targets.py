"""Register actions for lights, and decide which of their targets must take them.

A group, an area, a floor or a label can hold strips, displays and single lights. So a
light that cannot take an action is skipped, unless the call names it or its device.
"""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID, Platform
from homeassistant.core import HassJob, HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import (
    config_validation as cv,
    entity_registry as er,
    service,
)
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import async_get_platforms
from homeassistant.helpers.group import get_entity_ids
from homeassistant.helpers.typing import VolDictType

from .const import DOMAIN, LOGGER
from .devices import async_name
from .driver.errors import excerpt
from .light import I2cLedLight

type LightAction = Callable[[I2cLedLight, ServiceCall], Awaitable[None]]

# These errors say that an action is meant for another type of light. All other errors
# may be mistakes in the action's data.
_WRONG_TYPE = ("not_a_display", "not_a_strip", "no_text_layout", "single_light")


@callback
def async_register_light_action(
    hass: HomeAssistant, name: str, action: LightAction, fields: VolDictType
) -> None:
    """Register an action that runs once for each light among its targets."""
    schema = cv.make_entity_service_schema(fields)
    hass.services.async_register(DOMAIN, name, partial(_async_run, action), schema)


def name_of(light: I2cLedLight) -> str:
    """Return the name under which the user knows a light, for an error message."""
    if light.registry_entry and light.registry_entry.name:
        return excerpt(light.registry_entry.name)
    entry = light.coordinator.config_entry
    return excerpt(async_name(light.hass, entry, light.layer_key))


async def _async_run(action: LightAction, call: ServiceCall) -> None:
    """Run an action on its targets. Report bad data only if no target accepts it."""
    data_errors: list[ServiceValidationError] = []
    accepted: list[I2cLedLight] = []

    async def run_on(light: I2cLedLight, _: ServiceCall) -> None:
        try:
            await action(light, call)
        except ServiceValidationError as error:
            if _is_named(light, call):
                raise
            LOGGER.debug("%s skips %s: %s", call.service, light.entity_id, error)
            if error.translation_key not in _WRONG_TYPE:
                data_errors.append(error)
        else:
            accepted.append(light)

    hass = call.hass
    data = _async_expand_groups(hass, call.data)
    expanded = ServiceCall(hass, DOMAIN, call.service, data, call.context)
    await service.entity_service_call(hass, _lights(hass), HassJob(run_on), expanded)
    if data_errors and not accepted:
        raise data_errors[0]


@callback
def _async_expand_groups(
    hass: HomeAssistant, data: Mapping[str, Any]
) -> dict[str, Any]:
    """Return an action's data, with each light group replaced by its members."""
    if not isinstance(named := data.get(ATTR_ENTITY_ID), list):
        return {**data}
    registry, seen, waiting, lights = er.async_get(hass), set(), [*named], []
    while waiting:
        if (entity_id := waiting.pop()) in seen:
            continue
        seen.add(entity_id)
        entity = registry.async_get(entity_id)
        if members := get_entity_ids(hass, entity_id):
            waiting += members
        # Leave out members that belong to other integrations, because Home Assistant
        # would log a warning for each.
        elif entity_id in named or (entity and entity.platform == DOMAIN):
            lights.append(entity_id)
    return {**data, ATTR_ENTITY_ID: lights}


def _lights(hass: HomeAssistant) -> dict[str, Entity]:
    """Return the light entities of all entries, by entity ID."""
    for platform in async_get_platforms(hass, DOMAIN):
        if platform.domain == Platform.LIGHT:
            return platform.domain_platform_entities
    return {}


def _is_named(light: I2cLedLight, call: ServiceCall) -> bool:
    """Return whether a call's target names the light itself, or the light's device."""
    if light.entity_id in cv.ensure_list(call.data.get(ATTR_ENTITY_ID)):
        return True
    device_ids = cv.ensure_list(call.data.get(ATTR_DEVICE_ID))
    return light.device_entry is not None and light.device_entry.id in device_ids
