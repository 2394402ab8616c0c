"""The fallback's fields, which only the forms of a chip on a node have."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.typing import VolDictType

from ..buses import nodes
from ..driver.bus.node.fallback_protocol import fitting
from ..driver.errors import InputError
from ..forms import Feedback, choice, number
from ..storage.config import adapter_of
from ..texts import async_translate
from .link import async_get_node_links
from .rows import (
    CONF_FALLBACK_BRIGHTNESS,
    CONF_FALLBACK_MODE,
    DEFAULT_BRIGHTNESS,
    MODE_HOLD,
    MODES,
    async_shares_address,
)


def fallback_mode_field(entry: ConfigEntry) -> VolDictType:
    """Return the field of a chip's options, or nothing if the chip is on no node."""
    if not nodes.is_node(adapter_of(entry)):
        return {}
    marker = vol.Required(CONF_FALLBACK_MODE, default=_stored_mode(entry))
    return {marker: choice(CONF_FALLBACK_MODE, MODES)}


def fallback_brightness_field(
    entry: ConfigEntry, light: Mapping[str, Any]
) -> VolDictType:
    """Return the field of a light's form, or nothing if its chip is on no node."""
    if not nodes.is_node(adapter_of(entry)):
        return {}
    default = light.get(CONF_FALLBACK_BRIGHTNESS, DEFAULT_BRIGHTNESS)
    return {
        vol.Required(CONF_FALLBACK_BRIGHTNESS, default=default): number(0, 100, "%")
    }


@callback
def async_fallback_placeholders(
    hass: HomeAssistant, entry: ConfigEntry
) -> dict[str, str]:
    """Return the end of the fields' help, which says why they would have no effect."""
    try:
        _async_check(hass, entry, _stored_mode(entry))
    except InputError as error:
        return {"fallback_problem": async_translate(hass, error.key)}
    return {"fallback_problem": ""}


@callback
def async_read_fallback_mode(
    hass: HomeAssistant,
    entry: ConfigEntry,
    user_input: Mapping[str, Any],
    feedback: Feedback,
) -> dict[str, Any]:
    """Return the option to store. The default is not stored."""
    mode = user_input.get(CONF_FALLBACK_MODE, MODE_HOLD)
    if mode == MODE_HOLD:
        return {}
    # A mode that is stored already must not keep the user from lowering a current.
    if mode != _stored_mode(entry):
        with feedback.on(CONF_FALLBACK_MODE):
            _async_check(hass, entry, mode)
    return {CONF_FALLBACK_MODE: mode}


def _stored_mode(entry: ConfigEntry) -> str:
    mode = str(entry.options.get(CONF_FALLBACK_MODE))
    return mode if mode in MODES else MODE_HOLD


@callback
def _async_check(hass: HomeAssistant, entry: ConfigEntry, mode: str) -> None:
    """Raise InputError if a chip's node is known to be unable to play its rows."""
    if not nodes.is_node(adapter := adapter_of(entry)):
        return
    mac, address = adapter.location, entry.data[CONF_ADDRESS]
    if nodes.async_is_connected(hass, mac) and not nodes.async_has_fallback(hass, mac):
        raise InputError("fallback_firmware_old")
    if async_shares_address(hass, entry):
        raise InputError("fallback_address_shared")
    link = async_get_node_links(hass).async_get(mac)
    if not link.report or address not in link.report.allowed:
        return
    wanted = {rows.address: rows for rows in link.async_wanted_rows()}
    if address in wanted:
        wanted[address] = wanted[address]._replace(mode=MODES[mode])
        if wanted[address] not in fitting(wanted.values(), link.report):
            raise InputError("fallback_no_room")
