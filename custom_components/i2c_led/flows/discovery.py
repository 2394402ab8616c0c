"""The config flow's steps for an ESPHome node that announces its chips by zeroconf."""

from contextlib import suppress
import re
from typing import Any, NamedTuple, override

import voluptuous as vol

from homeassistant.config_entries import SOURCE_ZEROCONF, ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers import discovery_flow
from homeassistant.helpers.device_registry import format_mac
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo

from ..buses.nodes import PREFIX, async_follow_node
from ..const import CONF_BUS, DOMAIN
from ..driver.bus.adapters import Adapter
from ..driver.errors import BusError, InputError
from ..driver.parse import format_address
from ..forms import BASE, Feedback
from ..storage.config import async_taken_addresses

_CONFIRM_STEP = "discovery_confirm"
_MAC = re.compile(r"[0-9a-fA-F]{12}")
# The chips' 7-bit addresses, as two hex digits each.
_ADDRESSES = re.compile(r"([0-7][0-9a-fA-F]){1,112}")
_NAME = re.compile(r"[\w-]{1,63}", re.ASCII)


class _Announcement(NamedTuple):
    name: str
    mac: str
    addresses: frozenset[int]


def _parse_announcement(info: ZeroconfServiceInfo) -> _Announcement | None:
    """Return a node's announcement, or None if any part of it is malformed."""
    name = info.hostname.partition(".")[0]
    mac, addresses = (info.properties.get(key) or "" for key in ("mac", "addresses"))
    if (
        _NAME.fullmatch(name)
        and _MAC.fullmatch(mac)
        and _ADDRESSES.fullmatch(addresses)
    ):
        return _Announcement(name, format_mac(mac), frozenset(bytes.fromhex(addresses)))
    return None


class DiscoverySteps(ConfigFlow):
    """Keeps one discovery open for a node while it has a chip without an entry."""

    _announced: _Announcement
    _has_created_entry = False

    @override
    async def async_step_zeroconf(
        self, discovery_info: ZeroconfServiceInfo
    ) -> ConfigFlowResult:
        """Show the node as discovered, without contacting it."""
        if not (announced := _parse_announcement(discovery_info)):
            return self.async_abort(reason="bad_announcement")
        self._announced = announced
        title = {
            CONF_NAME: announced.name,
            "addresses": ", ".join(
                map(format_address, self._async_unconfigured_addresses())
            ),
        }
        # Replace an earlier discovery of this node if its name or its addresses are out
        # of date, unless the user has already confirmed that discovery.
        for flow in self._async_in_progress(match_context={"unique_id": announced.mac}):
            if (
                flow["step_id"] == _CONFIRM_STEP
                and flow["context"]["title_placeholders"] != title
            ):
                self.hass.config_entries.flow.async_abort(flow["flow_id"])
        await self.async_set_unique_id(announced.mac)
        self._abort_if_unique_id_configured()
        self.context["title_placeholders"] = title
        return await self.async_step_discovery_confirm()

    async def async_step_discovery_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for confirmation, and then continue with the node as the chosen bus."""
        if not self._async_unconfigured_addresses():
            return self.async_abort(reason="node_configured")
        feedback = Feedback()
        if user_input is not None:
            if node := self._async_node():
                return await self.async_step_user({CONF_BUS: node.path})
            feedback.add(BASE, InputError("node_unknown", value=self._announced.name))
        return feedback.show(self, _CONFIRM_STEP, vol.Schema({}), user_input)

    @callback
    @override
    def async_create_entry(self, **entry: Any) -> ConfigFlowResult:
        if self.source == SOURCE_ZEROCONF:
            # The flow's unique ID is the node's MAC address, so that the user can
            # ignore the node. The entry must not keep that ID, or the entry of the
            # node's next chip would replace this entry.
            self.context["unique_id"] = None
            self._has_created_entry = True
        return super().async_create_entry(**entry)

    @callback
    @override
    def async_remove(self) -> None:
        """After an entry was created, start a discovery for the node's next chip.

        The node would not repeat its announcement for a long time.
        """
        super().async_remove()
        if self._has_created_entry:
            discovery_flow.async_create_flow(
                self.hass,
                DOMAIN,
                {"source": SOURCE_ZEROCONF},
                self.init_data,
                discovery_key=self.context.get("discovery_key"),
            )

    @callback
    def _async_node(self) -> Adapter | None:
        """Return the node's adapter, or None if the ESPHome integration lacks it."""
        with suppress(BusError):
            return async_follow_node(
                self.hass, Adapter(PREFIX, "", self._announced.mac)
            )
        return None

    @callback
    def _async_unconfigured_addresses(self) -> list[int]:
        node = self._async_node()
        taken = async_taken_addresses(self.hass, node) if node else set()
        return sorted(self._announced.addresses - taken)
