"""Find ESPHome nodes and call them, through Home Assistant's own integration."""

import asyncio
from inspect import iscoroutinefunction
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, Service, ServiceCall, callback

from ..const import LOGGER
from ..driver.bus.adapters import Adapter
from ..driver.errors import BusError, Cause, InputError, excerpt
from ..driver.parse import normalise

ESPHOME = "esphome"
PREFIX = f"{ESPHOME}:"
_NAME = "ESPHome"
_ACTION = "_i2c_led_v1"
# The recorder stores each call that takes the documented way, so those are few.
_RECORDED_PAUSE = 0.25


def is_node(adapter: Adapter) -> bool:
    """Return whether a bus is on a node. Its location is then the MAC address."""
    return adapter.path.startswith(PREFIX)


@callback
def async_list_nodes(hass: HomeAssistant) -> dict[Adapter, str]:
    """Return the nodes that have our package, with the names that users gave them."""
    return {
        _adapter(entry): entry.title
        for entry in _entries(hass)
        if hass.services.has_service(ESPHOME, _action(hass, entry))
        and not entry.disabled_by
    }


@callback
def async_describe_node(hass: HomeAssistant, path: str) -> Adapter:
    """Return the node that a user has named."""
    name = path.removeprefix(PREFIX).strip()
    for entry in _entries(hass):
        if _slug(name) in (_slug(entry.data["device_name"]), _slug(entry.title)):
            return _adapter(entry)
    raise InputError("node_unknown", value=excerpt(name))


@callback
def async_follow_node(hass: HomeAssistant, known: Adapter) -> Adapter:
    """Return a stored node under its present name."""
    return _adapter(_entry(hass, known.location))


async def async_call_node(hass: HomeAssistant, mac: str, batch: str) -> object:
    """Run a batch. All is looked up anew: a reload or a rename replaces the action."""
    entry = _entry(hass, mac)
    name = _action(hass, entry)
    action = hass.services.async_services_for_domain(ESPHOME).get(name)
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


def _action(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Name a node's action, which after a rename keeps its old name until a reload."""
    if connection := getattr(entry, "runtime_data", None):
        for name, action in hass.services.async_services_for_domain(ESPHOME).items():
            if name.endswith(_ACTION) and any(
                arg is connection for arg in getattr(_handler(action), "args", ())
            ):
                return name
    return f"{entry.data['device_name'].replace('-', '_')}{_ACTION}"


def _handler(action: Service) -> Any:
    return getattr(getattr(action, "job", None), "target", None)


def _slug(name: str) -> str:
    return "-".join(normalise(name).replace("_", "-").split())
