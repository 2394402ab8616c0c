"""Everything that relies on a private or version-specific part of Home Assistant.

Each item says why no public way serves. `tests/test_compat.py` fails when a release
of Home Assistant changes what an item relies on.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from inspect import iscoroutinefunction
from typing import Any, override

import voluptuous as vol

from homeassistant import data_entry_flow
from homeassistant.components.homeassistant import scene as ha_scene
from homeassistant.components.light import LightEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import (
    CALLBACK_TYPE,
    HomeAssistant,
    Service,
    ServiceCall,
    State,
    callback,
)
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

ESPHOME = "esphome"

# Older releases decide outside the entity whether a toggle turns a light on or off.
# There, the entity cannot tell whether `is_on` is being read for a toggle.
LIGHT_ENTITY_HANDLES_TOGGLE = "async_toggle" in vars(LightEntity)
# Forms can hide a field, depending on another field, from 2026.12.
CAN_HIDE_FIELDS = hasattr(data_entry_flow, "Optional")


def shown_for(
    key: str, default: Any, field: str, values: Iterable[str] | None = None
) -> vol.Optional:
    """Return a form field that is only visible while `field` has one of `values`.

    Without `values`, the field is visible while `field` is filled in.
    Home Assistant can hide fields from 2026.12. Earlier releases always show the field.
    """
    if not hasattr(data_entry_flow, "Optional"):
        return vol.Optional(key, default=default)
    visible: Any = {"field": field, "operator": "exists"}
    if values is not None:
        visible |= {"operator": "in", "value": list(map(str, values))}
    return data_entry_flow.Optional(key, default=default, visible=visible)


class EntityWithWriteContext(Entity):
    """An entity that knows when Home Assistant reads it to publish its state.

    The light component reads the same properties to work out a brightness step, and
    needs other values for that. Every state write passes through the private
    `_async_write_ha_state`, and no public method has that property.
    """

    @abstractmethod
    def writing_state(self) -> AbstractContextManager[None]:
        """Return the context in which the entity's state is read and published."""

    @callback
    @override
    def _async_write_ha_state(self) -> None:
        with self.writing_state():
            super()._async_write_ha_state()


class StoreWithWriteReport(Store[dict[str, Any]]):
    """A store that reports the outcome of each write to `on_written`.

    Home Assistant's store only logs a write that fails, and then drops the data.
    """

    on_written: Callable[[Exception | None], None]

    @override
    async def _async_write_data(self, *args: Any, **kwargs: Any) -> None:
        try:
            await super()._async_write_data(*args, **kwargs)
        except (OSError, WriteError) as error:
            self.on_written(error)
        else:
            self.on_written(None)


def stored_scene_states(hass: HomeAssistant, entity_id: str) -> dict[str, State]:
    """Return the states that a scene holds by entity ID, or none for another entity.

    Home Assistant has a public function for a scene's entities, but not for their
    states. The scenes of other integrations have no states that we could read.
    """
    platform = hass.data.get(ha_scene.DATA_PLATFORM)
    scene = platform.entities.get(entity_id) if platform else None
    return dict(getattr(getattr(scene, "scene_config", None), "states", {}))


def applied_scene_states(entities: Mapping[str, Any]) -> dict[str, State]:
    """Return the states in the `entities` of a call to `scene.apply`, by entity ID.

    The event of a call has the data as it was typed, so this needs the action's schema.
    """
    return dict(ha_scene.STATES_SCHEMA(entities))


# The ESPHome integration has no API for other integrations. The items below read its
# internals, and do not raise an error in a release where those are gone.


def esphome_node_name(entry: ConfigEntry) -> str:
    """Return the name in a node's YAML, or "" if ESPHome has not stored the name yet.

    A node's actions are named after it, and only ESPHome's entry data holds the name
    while the node is offline.
    """
    return str(entry.data.get("device_name") or "")


def is_esphome_connected(entry: ConfigEntry, *, default: bool) -> bool:
    """Return whether ESPHome is connected to a node, or `default` if that is unknown.

    The entry stays loaded and keeps its actions while the node is offline, and a node
    need not have any entity whose state would tell.
    """
    return getattr(_connection_of(entry), "available", default)


class EsphomeConnectionListener:
    """Calls a listener when a node connects or disconnects.

    ESPHome fires no event for that, and only tells subscribers of its runtime data.
    If that method is gone, the listener is never called, and polls find the node.
    """

    def __init__(self, entry: ConfigEntry, listener: CALLBACK_TYPE) -> None:
        """Subscribe to the entry's current connection, if the entry has one."""
        self._entry = entry
        self._listener = listener
        self._connection: object = None
        self._unsubscribe: CALLBACK_TYPE | None = None
        self.async_follow_reload()

    @callback
    def async_follow_reload(self) -> None:
        """Subscribe again if a reload of the entry has replaced its connection."""
        if (connection := _connection_of(self._entry)) is self._connection:
            return
        if self._unsubscribe:
            self._unsubscribe()
        subscribe = getattr(connection, "async_subscribe_device_updated", None)
        self._unsubscribe = subscribe(self._listener) if subscribe else None
        self._connection = connection


def find_esphome_action(
    hass: HomeAssistant, entry: ConfigEntry, suffix: str
) -> tuple[str, Service | None]:
    """Return the name of a node's action with a suffix, and the action if it exists.

    An action's name does not identify its node, since nodes can be renamed and can
    share a name. The connection that ESPHome binds the action's handler to does.
    """
    actions = hass.services.async_services_for_domain(ESPHOME)
    usual_name = esphome_node_name(entry).replace("-", "_") + suffix
    usual_action = actions.get(usual_name)
    connection = _connection_of(entry)
    bound_to = _bound_connection(usual_action)
    if bound_to is connection or not connection:
        return usual_name, usual_action
    # After a rename, a node's action keeps its old name until the entry is reloaded.
    for name, action in actions.items():
        if name.endswith(suffix) and _bound_connection(action) is connection:
            return name, action
    # An action that is bound to another connection belongs to another node of the same
    # name, or was left behind by firmware that this node no longer has. An action
    # whose connection we cannot recognise is trusted by its name.
    return usual_name, None if type(bound_to) is type(connection) else usual_action


def is_directly_callable(action: Service | None) -> bool:
    """Return whether `async_call_directly` can run an action."""
    return iscoroutinefunction(_handler_of(action))


async def async_call_directly(
    hass: HomeAssistant, name: str, action: Service, data: dict[str, Any]
) -> object:
    """Run the handler of an ESPHome action, and return its response.

    `hass.services.async_call` fires an event for each call, which the recorder stores,
    and an effect makes a dozen calls a second or more.
    """
    call = ServiceCall(hass, ESPHOME, name, data, return_response=True)
    return await _handler_of(action)(call)


def _connection_of(entry: ConfigEntry) -> object:
    """Return ESPHome's runtime data for a node. Each load of the entry replaces it."""
    return getattr(entry, "runtime_data", None)


def _bound_connection(action: Service | None) -> object:
    """Return the first argument of the `partial` that handles an ESPHome action."""
    return next(iter(getattr(_handler_of(action), "args", ())), None)


def _handler_of(action: Service | None) -> Any:
    return getattr(getattr(action, "job", None), "target", None)
