"""Find ESPHome nodes and call them, through Home Assistant's own integration."""

import asyncio
from functools import partial
from inspect import iscoroutinefunction
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, Service, ServiceCall, callback

from ..const import LOGGER
from ..driver.bus.adapters import Adapter
from ..driver.bus.node.bus import NodeBus, Offer
from ..driver.bus.node.v1_transport import NodeTransport
from ..driver.bus.node.v2_transport import QueueTransport
from ..driver.clock import Clock
from ..driver.errors import BusError, Cause, InputError, excerpt
from ..driver.parse import normalise

ESPHOME = "esphome"
PREFIX = f"{ESPHOME}:"
_NAME = "ESPHome"
_PLAIN_ACTION = "_i2c_led_v1"
_QUEUE_ACTION = "_i2c_led_v2"
# The recorder stores each call that takes the documented way, so those are few.
_RECORDED_PAUSE = 0.25


def is_node(adapter: Adapter) -> bool:
    """Return whether a bus is on a node. Its location is then the MAC address."""
    return adapter.path.startswith(PREFIX)


@callback
def async_list_nodes(hass: HomeAssistant) -> dict[Adapter, str]:
    """Return the nodes that have our package, with the names that users gave them."""
    return {
        _adapter(entry): entry.title for entry in _entries(hass) if _is_bus(hass, entry)
    }


@callback
def async_find_node(hass: HomeAssistant, path: str) -> Adapter | None:
    """Return the node that a user may have named, by its name or else by its title."""
    name = _slug(path.removeprefix(PREFIX))
    names = name, name.removesuffix(".").removesuffix(".local")

    def rank(entry: ConfigEntry) -> tuple[bool, ...]:
        # The form lists buses by name, so the one that it listed goes first.
        has_name = _slug(entry.data["device_name"]) in names
        return _is_bus(hass, entry), has_name, not entry.disabled_by

    named = [
        entry
        for entry in _entries(hass)
        if _slug(entry.data["device_name"]) in names or _slug(entry.title) == name
    ]
    # Of namesakes, the form lists the last.
    return _adapter(max(reversed(named), key=rank)) if named else None


@callback
def async_describe_node(hass: HomeAssistant, path: str) -> Adapter:
    """Return the node that a user has named."""
    if adapter := async_find_node(hass, path):
        return adapter
    raise InputError("node_unknown", value=excerpt(path.removeprefix(PREFIX).strip()))


@callback
def async_follow_node(hass: HomeAssistant, known: Adapter) -> Adapter:
    """Return a stored node under its present name."""
    return _adapter(_entry(hass, known.location))


@callback
def async_node_transport(hass: HomeAssistant, mac: str, clock: Clock) -> NodeBus:
    """Return a transport for a node, which follows it from firmware to firmware."""
    call = partial(async_call_node, hass, mac)
    return NodeBus(
        NodeTransport(call, hass.loop, clock),
        QueueTransport(partial(call, suffix=_QUEUE_ACTION), hass.loop, clock),
        partial(_async_offer, hass, mac),
        hass.loop,
    )


async def _async_offer(hass: HomeAssistant, mac: str) -> Offer:
    _, action = _action(hass, _entry(hass, mac), _QUEUE_ACTION)
    return Offer(action is not None, not iscoroutinefunction(_handler(action)))


async def async_call_node(
    hass: HomeAssistant, mac: str, batch: str, *, suffix: str = _PLAIN_ACTION
) -> object:
    """Run a batch. All is looked up anew: a reload or a rename replaces the action."""
    entry = _entry(hass, mac)
    name, action = _action(hass, entry, suffix)
    # The action outlasts the connection, and another node may have taken its name.
    is_connected = getattr(getattr(entry, "runtime_data", None), "available", True)
    if not is_connected or entry.disabled_by:
        raise BusError(Cause.NODE_OFFLINE)
    if action is None:
        is_loaded = entry.state is ConfigEntryState.LOADED
        raise BusError(Cause.NODE_LACKS_PACKAGE if is_loaded else Cause.NODE_OFFLINE)
    try:
        return await _call(hass, name, action, {"batch": batch})
    except Exception as error:
        # Whatever ESPHome's library raises, the batch may or may not have run.
        LOGGER.debug("Call to %s failed: %r", name, error)
        raise BusError(Cause.NODE_OFFLINE) from error


async def _call(
    hass: HomeAssistant, name: str, action: Service, data: dict[str, Any]
) -> object:
    """Call the handler itself if that can be done, which fires no event."""
    if iscoroutinefunction(handler := _handler(action)):
        return await handler(
            ServiceCall(hass, ESPHOME, name, data, return_response=True)
        )
    await asyncio.sleep(_RECORDED_PAUSE)
    return await hass.services.async_call(
        ESPHOME, name, data, blocking=True, return_response=True
    )


def _entries(hass: HomeAssistant) -> list[ConfigEntry]:
    entries = hass.config_entries.async_entries(ESPHOME, include_ignore=False)
    return [e for e in entries if e.unique_id and e.data.get("device_name")]


def _entry(hass: HomeAssistant, mac: str) -> ConfigEntry:
    entry = hass.config_entries.async_entry_for_domain_unique_id(ESPHOME, mac)
    if entry is None or not entry.data.get("device_name"):
        raise BusError(Cause.BUS_GONE)
    return entry


def _adapter(entry: ConfigEntry) -> Adapter:
    return Adapter(PREFIX + entry.data["device_name"], _NAME, str(entry.unique_id))


def _is_bus(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    return not entry.disabled_by and any(
        _action(hass, entry, suffix)[1] for suffix in (_QUEUE_ACTION, _PLAIN_ACTION)
    )


def _action(
    hass: HomeAssistant, entry: ConfigEntry, suffix: str
) -> tuple[str, Service | None]:
    """Find a node's action, which after a rename keeps its old name until a reload."""
    actions = hass.services.async_services_for_domain(ESPHOME)
    usual = f"{entry.data['device_name'].replace('-', '_')}{suffix}"
    connection = getattr(entry, "runtime_data", None)
    if _connection(actions.get(usual)) is connection:
        return usual, actions.get(usual)
    for name, action in actions.items():
        if connection and name.endswith(suffix) and _connection(action) is connection:
            return name, action
    # An action that is bound to another connection is a namesake's, or was left
    # behind by firmware that the node no longer has.
    is_bound = connection and type(_connection(actions.get(usual))) is type(connection)
    return usual, None if is_bound else actions.get(usual)


def _connection(action: Service | None) -> object:
    """Return the connection that ESPHome has bound an action's handler to, if any."""
    return next(iter(getattr(_handler(action), "args", ())), None)


def _handler(action: Service | None) -> Any:
    return getattr(getattr(action, "job", None), "target", None)


def _slug(name: str) -> str:
    return "-".join(normalise(name).replace("_", "-").split())
