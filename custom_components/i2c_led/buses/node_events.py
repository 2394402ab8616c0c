"""Act when ESPHome reconnects to a node, or gives its entry a new MAC address."""

from dataclasses import replace

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..compat import ESPHOME, EsphomeConnectionListener, is_esphome_connected
from ..const import LOGGER
from ..storage.config import adapter_data, adapter_of, async_chip_entries
from .nodes import is_node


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
