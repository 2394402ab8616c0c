"""Act when ESPHome reconnects to a node, or gives its entry a new MAC address."""

from collections.abc import Callable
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

from ..storage.config import adapter_data, adapter_of, async_chip_entries
from .nodes import ESPHOME, is_node


class _WatchedNode:
    """One entry of the ESPHome integration, as it was last seen."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._mac = entry.unique_id
        self._connection: object = None
        self._is_connected = False
        self._unsubscribe: Callable[[], None] = lambda: None
        self._follow_connection()

    @callback
    def async_update(self) -> None:
        """Take any change to the entry, or to its connection."""
        if (mac := self._entry.unique_id) and mac != self._mac:
            for chip in self._chips():
                data = adapter_data(replace(adapter_of(chip), location=mac))
                self._hass.config_entries.async_update_entry(
                    chip, data=chip.data | data
                )
            self._mac = mac
        was_connected = self._is_connected
        self._follow_connection()
        if self._is_connected and not was_connected:
            # A node that sleeps may be gone again before a poll or a retry is due.
            for chip in self._chips():
                if chip.state is ConfigEntryState.LOADED:
                    poll = chip.runtime_data.async_refresh()
                    chip.async_create_background_task(self._hass, poll, "node is back")
                elif chip.state is ConfigEntryState.SETUP_RETRY:
                    self._hass.config_entries.async_schedule_reload(chip.entry_id)

    def _follow_connection(self) -> None:
        # These are ESPHome's internals. Without them, polls still find the node.
        connection = getattr(self._entry, "runtime_data", None)
        if connection is not self._connection:
            self._unsubscribe()
            subscribe = getattr(connection, "async_subscribe_device_updated", None)
            self._unsubscribe = (
                subscribe(self.async_update) if subscribe else lambda: None
            )
            self._connection = connection
        self._is_connected = getattr(connection, "available", False)

    def _chips(self) -> list[ConfigEntry]:
        return [
            chip
            for chip in async_chip_entries(self._hass)
            if is_node(adapter := adapter_of(chip)) and adapter.location == self._mac
        ]


@callback
def async_watch_nodes(hass: HomeAssistant) -> None:
    """Watch the ESPHome integration's entries, present and future."""
    entries = hass.config_entries.async_entries(ESPHOME)
    nodes = {entry.entry_id: _WatchedNode(hass, entry) for entry in entries}
    take_change = partial(_async_take_change, hass, nodes)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, take_change)


@callback
def _async_take_change(
    hass: HomeAssistant,
    nodes: dict[str, _WatchedNode],
    change: ConfigEntryChange,
    entry: ConfigEntry,
) -> None:
    if entry.domain != ESPHOME:
        return
    if change is ConfigEntryChange.REMOVED:
        nodes.pop(entry.entry_id, None)
    elif node := nodes.get(entry.entry_id):
        node.async_update()
    else:
        nodes[entry.entry_id] = _WatchedNode(hass, entry)
