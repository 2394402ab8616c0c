"""Find, call and watch ESPHome nodes, through Home Assistant's ESPHome integration.

The watch acts when ESPHome reconnects to a node, or gives its entry a new MAC address.
"""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..compat import (
    ESPHOME,
    EsphomeConnectionListener,
    async_call_directly,
    esphome_node_name,
    find_esphome_action,
    is_directly_callable,
    is_esphome_connected,
)
from ..const import DOMAIN, LOGGER
from ..driver.bus.adapters import Adapter
from ..driver.bus.node.bus import NodeBus, NodeFeatures
from ..driver.bus.node.v1_transport import V1Transport
from ..driver.bus.node.v2_protocol import is_greeting
from ..driver.bus.node.v2_transport import V2Transport
from ..driver.clock import Clock
from ..driver.errors import BusError, Cause
from ..driver.parse import normalise
from ..storage.config import adapter_data, adapter_of, async_chip_entries

# The path of a node's bus is this prefix and the node's name.
PREFIX = f"{ESPHOME}:"
# The name of a node's action is the node's name and one of these suffixes.
_V1_SUFFIX = "_i2c_led_v1"
_V2_SUFFIX = "_i2c_led_v2"
FALLBACK_SUFFIX = "_i2c_led_fallback"
# The recorder stores each call through `hass.services`, so those calls are spaced out.
_RECORDED_CALL_PAUSE = 0.25
# Sent with a node's MAC address when ESPHome gains or loses its connection to the node.
SIGNAL_CONNECTION_CHANGED = SignalType[str](f"{DOMAIN}_node_connection_changed")


class NodeFallback(Protocol):
    """What a node does without Home Assistant. `fallback/link.py` implements it."""

    @property
    def may_have_switched_supply(self) -> bool:
        """Return whether a change of the node's relay may be the fallback's doing."""

    async def async_before_greeting(self) -> None:
        """Learn what a person did before our first write, or raise BusError."""


# The function that returns a node's fallback, given the node's MAC address.
FALLBACK_OF_NODE: HassKey[Callable[[str], NodeFallback]] = HassKey(f"{DOMAIN}_fallback")


def is_node(adapter: Adapter) -> bool:
    """Return whether a bus is on a node. Its location is then a MAC address."""
    return adapter.path.startswith(PREFIX)


@callback
def async_list_nodes(hass: HomeAssistant) -> dict[Adapter, str]:
    """Return the nodes that run our firmware, each with its ESPHome entry's title."""
    return {
        _adapter_for(entry): entry.title
        for entry in _node_entries(hass)
        if _offers_bus(hass, entry)
    }


@callback
def async_find_node(hass: HomeAssistant, path: str) -> Adapter | None:
    """Return the node whose name, host name or title a user has typed, if any."""
    typed = _slug(path.removeprefix(PREFIX))
    names = typed, typed.removesuffix(".").removesuffix(".local")

    def rank(entry: ConfigEntry) -> tuple[bool, ...]:
        # The form lists usable nodes by name, so such a match is what the user picked.
        has_name = _slug(esphome_node_name(entry)) in names
        return _offers_bus(hass, entry), has_name, not entry.disabled_by

    matches = [
        entry
        for entry in _node_entries(hass)
        if _slug(esphome_node_name(entry)) in names or _slug(entry.title) == typed
    ]
    # If several nodes have the same name, the form lists the last, so the last wins.
    return _adapter_for(max(reversed(matches), key=rank)) if matches else None


@callback
def async_follow_node(hass: HomeAssistant, known: Adapter) -> Adapter:
    """Return a stored node under its current name, or raise BusError if it is gone."""
    return _adapter_for(_entry_by_mac(hass, known.location))


@callback
def async_node_transport(hass: HomeAssistant, node: Adapter, clock: Clock) -> NodeBus:
    """Return a transport for a node, whichever protocol version its firmware has."""
    call = partial(_async_call_node, hass, node.location)
    return NodeBus(
        V1Transport(partial(call, _V1_SUFFIX), hass.loop, clock, node.path),
        V2Transport(
            partial(_async_call_v2, hass, node.location), hass.loop, clock, node.path
        ),
        partial(_async_get_features, hass, node.location),
        hass.loop,
    )


@callback
def async_describe_link(hass: HomeAssistant, node: Adapter) -> dict[str, object] | None:
    """Return the state of the link to a node for diagnostics, or None if it is gone."""
    entry = hass.config_entries.async_entry_for_domain_unique_id(ESPHOME, node.location)
    if entry is None or not esphome_node_name(entry):
        return None
    return {
        "entry_state": entry.state.value,
        "is_disabled": entry.disabled_by is not None,
        "is_connected": is_esphome_connected(entry, default=False),
        "actions": [
            suffix.removeprefix("_")
            for suffix in (_V1_SUFFIX, _V2_SUFFIX)
            if find_esphome_action(hass, entry, suffix)[1]
        ],
    }


@callback
def async_is_connected(hass: HomeAssistant, mac: str) -> bool:
    """Return whether ESPHome is connected to the node with a MAC address."""
    entry = hass.config_entries.async_entry_for_domain_unique_id(ESPHOME, mac)
    return entry is not None and is_esphome_connected(entry, default=False)


@callback
def async_has_fallback(hass: HomeAssistant, mac: str) -> bool:
    """Return whether a node's firmware has the fallback's action."""
    entry = hass.config_entries.async_entry_for_domain_unique_id(ESPHOME, mac)
    return bool(entry and find_esphome_action(hass, entry, FALLBACK_SUFFIX)[1])


async def async_call_fallback(hass: HomeAssistant, mac: str, call: bytes) -> object:
    """Call a node's fallback action and return its reply, or raise BusError."""
    return await _async_call_node(hass, mac, FALLBACK_SUFFIX, call.hex())


@callback
def async_is_switched_by_node(hass: HomeAssistant, switch: str) -> bool:
    """Return whether a switch is a node's, and that node may just have switched it."""
    entity = er.async_get(hass).async_get(switch)
    if not entity or entity.platform != ESPHOME or FALLBACK_OF_NODE not in hass.data:
        return False
    entry = hass.config_entries.async_get_entry(entity.config_entry_id or "")
    mac = entry.unique_id if entry else None
    return mac is not None and hass.data[FALLBACK_OF_NODE](mac).may_have_switched_supply


@callback
def async_chips_on_node(hass: HomeAssistant, mac: str | None) -> list[ConfigEntry]:
    """Return the entries of our chips on a node, loaded or not."""
    return [
        chip
        for chip in async_chip_entries(hass)
        if is_node(adapter := adapter_of(chip)) and adapter.location == mac
    ]


@callback
def async_rewrite_chips(hass: HomeAssistant, mac: str | None) -> None:
    """Write a node's chips now, instead of at their next poll or set-up retry."""
    for chip in async_chips_on_node(hass, mac):
        if chip.state is ConfigEntryState.LOADED:
            poll = chip.runtime_data.async_refresh()
            chip.async_create_background_task(hass, poll, "node is back")
        elif chip.state is ConfigEntryState.SETUP_RETRY:
            hass.config_entries.async_schedule_reload(chip.entry_id)


async def _async_call_v2(hass: HomeAssistant, mac: str, batch: str) -> object:
    """Send a batch of version 2. A greeting first waits for the node's fallback."""
    if is_greeting(batch) and FALLBACK_OF_NODE in hass.data:
        await hass.data[FALLBACK_OF_NODE](mac).async_before_greeting()
    return await _async_call_node(hass, mac, _V2_SUFFIX, batch)


async def _async_get_features(hass: HomeAssistant, mac: str) -> NodeFeatures:
    _, action = find_esphome_action(hass, _entry_by_mac(hass, mac), _V2_SUFFIX)
    return NodeFeatures(
        has_queue=action is not None,
        is_recorded=not is_directly_callable(action),
    )


async def _async_call_node(
    hass: HomeAssistant, mac: str, suffix: str, batch: str
) -> object:
    """Send a batch to a node and return its reply, or raise BusError.

    The action is looked up for each call, because a reload or a rename replaces it.
    """
    entry = _entry_by_mac(hass, mac)
    name, action = find_esphome_action(hass, entry, suffix)
    # The action outlasts the connection, and another node may have taken its name.
    if not is_esphome_connected(entry, default=True) or entry.disabled_by:
        raise BusError(Cause.NODE_OFFLINE)
    if action is None:
        is_loaded = entry.state is ConfigEntryState.LOADED
        raise BusError(Cause.NODE_LACKS_PACKAGE if is_loaded else Cause.NODE_OFFLINE)
    data = {"batch": batch}
    try:
        if is_directly_callable(action):
            return await async_call_directly(hass, name, action, data)
        await asyncio.sleep(_RECORDED_CALL_PAUSE)
        return await hass.services.async_call(
            ESPHOME, name, data, blocking=True, return_response=True
        )
    except Exception as error:
        # Whatever ESPHome's library raises, the batch may or may not have run.
        LOGGER.debug("Call to %s failed: %r", name, error)
        raise BusError(Cause.NODE_OFFLINE) from error


def _node_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the ESPHome entries that know their node's MAC address and name."""
    entries = hass.config_entries.async_entries(ESPHOME, include_ignore=False)
    return [entry for entry in entries if entry.unique_id and esphome_node_name(entry)]


def _entry_by_mac(hass: HomeAssistant, mac: str) -> ConfigEntry:
    entry = hass.config_entries.async_entry_for_domain_unique_id(ESPHOME, mac)
    if entry is None or not esphome_node_name(entry):
        raise BusError(Cause.BUS_GONE)
    return entry


def _adapter_for(entry: ConfigEntry) -> Adapter:
    return Adapter(PREFIX + esphome_node_name(entry), "ESPHome", str(entry.unique_id))


def _offers_bus(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Return whether a node is enabled and has an action for either version."""
    return not entry.disabled_by and any(
        find_esphome_action(hass, entry, suffix)[1]
        for suffix in (_V2_SUFFIX, _V1_SUFFIX)
    )


def _slug(name: str) -> str:
    """Return a name in a form that ignores case, and spaces or "_" in place of "-"."""
    return "-".join(normalise(name).replace("_", "-").split())


class _WatchedNode:
    """Remembers an ESPHome entry's MAC address and connection, to notice changes."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._mac = entry.unique_id
        self._is_connected = is_esphome_connected(entry, default=False)
        self._listener = EsphomeConnectionListener(entry, self.async_update)

    @callback
    def async_update(self) -> None:
        """Handle any change to the ESPHome entry or to its connection."""
        if (mac := self._entry.unique_id) and mac != self._mac:
            # The user has replaced the node's board, and our chips move with the entry.
            for chip in async_chips_on_node(self._hass, self._mac):
                data = adapter_data(replace(adapter_of(chip), location=mac))
                self._hass.config_entries.async_update_entry(
                    chip, data=chip.data | data
                )
            self._mac = mac
        self._listener.async_follow_reload()
        is_connected = is_esphome_connected(self._entry, default=False)
        if is_connected == self._is_connected:
            return
        self._is_connected = is_connected
        LOGGER.debug("Node %r is connected: %s", self._entry.title, is_connected)
        if mac:
            async_dispatcher_send(self._hass, SIGNAL_CONNECTION_CHANGED, mac)
        if is_connected:
            # A node that uses deep sleep may be gone again before the next poll is due.
            async_rewrite_chips(self._hass, self._mac)


@callback
def async_watch_nodes(hass: HomeAssistant) -> None:
    """Watch the ESPHome integration's entries, including those that are added later."""
    entries = hass.config_entries.async_entries(ESPHOME)
    nodes = {entry.entry_id: _WatchedNode(hass, entry) for entry in entries}

    @callback
    def on_entry_change(change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if change is ConfigEntryChange.REMOVED:
            nodes.pop(entry.entry_id, None)
        elif node := nodes.get(entry.entry_id):
            node.async_update()
        elif entry.domain == ESPHOME:
            nodes[entry.entry_id] = _WatchedNode(hass, entry)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_entry_change)
