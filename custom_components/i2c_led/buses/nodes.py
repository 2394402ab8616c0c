"""Find, call and watch ESPHome nodes, through Home Assistant's ESPHome integration.

The watch acts when ESPHome reconnects to a node, or gives its entry a new MAC address.
"""

import asyncio
from dataclasses import replace
from functools import partial

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..compat import (
    ESPHOME,
    EsphomeConnectionListener,
    async_call_directly,
    esphome_node_name,
    find_esphome_action,
    is_directly_callable,
    is_esphome_connected,
)
from ..const import LOGGER
from ..driver.bus.adapters import Adapter
from ..driver.bus.node.bus import NodeBus, NodeFeatures
from ..driver.bus.node.v1_transport import V1Transport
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
# The recorder stores each call through `hass.services`, so those calls are spaced out.
_RECORDED_CALL_PAUSE = 0.25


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
        V2Transport(partial(call, _V2_SUFFIX), hass.loop, clock, node.path),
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
            for chip in self._chip_entries():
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
        if not is_connected:
            return
        # Write the chips now. A node that uses deep sleep may be gone again before the
        # next poll or set-up retry is due.
        for chip in self._chip_entries():
            if chip.state is ConfigEntryState.LOADED:
                poll = chip.runtime_data.async_refresh()
                chip.async_create_background_task(self._hass, poll, "node is back")
            elif chip.state is ConfigEntryState.SETUP_RETRY:
                self._hass.config_entries.async_schedule_reload(chip.entry_id)

    def _chip_entries(self) -> list[ConfigEntry]:
        """Return the entries of our chips on this node."""
        return [
            chip
            for chip in async_chip_entries(self._hass)
            if is_node(adapter := adapter_of(chip)) and adapter.location == self._mac
        ]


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
