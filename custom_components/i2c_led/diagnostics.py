"""Diagnostics: an entry's settings and state, and what explains a chip's failure.

Users attach the file to public reports. It therefore holds no name that a user or a
device has chosen, since a node's or a plug's name often contains its MAC address. It
also holds nothing from which a display's text could be read.
"""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime, timedelta
from functools import partial
import re
from typing import Any, Protocol, runtime_checkable

from homeassistant.components.diagnostics import REDACTED
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, split_entity_id, valid_entity_id
from homeassistant.util import dt as dt_util

from .buses.nodes import PREFIX, async_describe_link, is_node
from .buses.workers import SIMULATED, async_get_buses
from .chip.coordinator import ChipCoordinator
from .const import CONF_ADAPTER, CONF_BUS
from .coordinator import I2cLedConfigEntry
from .driver.bus.adapters import Adapter
from .driver.bus.transfer_log import TransferRecord
from .driver.chips.base import Chip
from .driver.display.frames import Content
from .driver.errors import BusError, Cause
from .driver.pipeline import Layers
from .driver.render.light import Light
from .state import ENTRY_STATES, EntryState
from .storage.config import read_chip
from .storage.states import as_saved
from .supply.lease import async_get_lease

# An adapter has a serial number or a MAC address, and a join's member has a name.
_PRIVATE_KEYS = {CONF_ADAPTER, "name"}
# Any other path was named by a user, a udev rule or a node.
_PLAIN_BUS = re.compile(rf"/dev/i2c-\d+|{SIMULATED.path}")
# The details of an error that hold no name.
_PUBLIC_DETAILS = ("error", "expected", "held", "line", "registers")


@runtime_checkable
class _DescribesItself(Protocol):
    """A transport that can say what it is able to do."""

    def describe(self) -> dict[str, Any]:
        """Return the transport's abilities. Run on the worker's thread."""


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: I2cLedConfigEntry
) -> dict[str, Any]:
    """Return all that is known of an entry, whether or not it has loaded."""
    report: dict[str, Any] = {
        "entry_state": entry.state.value,
        "setup_error": entry.error_reason_translation_key,
        "data": _redact(entry.data),
        "options": _redact(entry.options),
        "subentries": {key: _redact(sub.data) for key, sub in entry.subentries.items()},
    }
    config = read_chip(entry)
    state = hass.data.get(ENTRY_STATES, {}).get(entry.entry_id)
    if config and state:
        report |= _describe_history(
            state, config.chip, async_get_buses(hass).clock.now()
        )
        report["supply"] = _describe_supply(hass, entry)
    if entry.state is ConfigEntryState.LOADED:
        coordinator = entry.runtime_data
        report["available"] = coordinator.last_update_success
        report["states"] = _describe_layers(coordinator.pipeline.layers)
        if isinstance(coordinator, ChipCoordinator):
            report |= await _async_describe_registers(coordinator)
    if config and _is_intact(config.adapter):
        report["adapter"] = await _async_describe_adapter(hass, config.adapter)
        if is_node(config.adapter):
            report["node"] = async_describe_link(hass, config.adapter)
    return report


def _is_intact(adapter: Adapter) -> bool:
    """Return whether a stored adapter is free of damage that prevents opening it."""
    texts = adapter.path, adapter.location, adapter.serial
    return all(isinstance(text, str) for text in texts)


def _redact(value: Any, key: str = "") -> Any:
    """Return settings or a state without names, paths, serials and entity IDs."""
    if isinstance(value, Mapping):
        # All that is within a private key is private, whatever a later release adds.
        return {
            name: _redact(item, key if key in _PRIVATE_KEYS else name)
            for name, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [_redact(item, key) for item in value]
    if value and isinstance(value, str):
        return _redact_text(value, key)
    return value


def _redact_text(value: str, key: str) -> str:
    if key == CONF_BUS and value.startswith(PREFIX):
        return PREFIX + REDACTED
    if key in _PRIVATE_KEYS or (key == CONF_BUS and not _PLAIN_BUS.fullmatch(value)):
        return REDACTED
    if valid_entity_id(value):
        return f"{split_entity_id(value)[0]}.{REDACTED}"
    return value


def _describe_layers(layers: Layers) -> dict[str, Any]:
    """Return the state of each light, and of a display's content only its mode."""
    states: dict[str, Any] = {}
    for key, layer in layers.items():
        if isinstance(layer, Light):
            # A walk names the sensors that hold it.
            states[key] = _redact(as_saved(layer.state))
        elif isinstance(layer, Content):
            states[key] = dict.fromkeys(asdict(layer.state), REDACTED)
            states[key]["mode"] = layer.state.mode
    return states


def _describe_history(state: EntryState, chip: Chip, now: float) -> dict[str, Any]:
    """Return how a chip has answered since Home Assistant started."""
    # The time of day at which the driver's clock read 0. The log also has local times.
    origin = dt_util.now() - timedelta(seconds=now)
    health, faults = state.health, state.faults
    error = health.error or health.last_error
    details = error.details if error else {}
    return {
        "last_error": error.cause.value if error else "",
        "last_error_details": {k: details[k] for k in _PUBLIC_DETAILS if k in details},
        "retries": health.retries,
        "outages": health.outages,
        "registers_rewritten": {
            _hex(register): count
            for register, count in sorted(health.rewrites.counts.items())
        },
        "registers_that_keep_differing": {
            _hex(register): {"written": _hex(written), "read": _hex(read)}
            for register, (written, read) in sorted(health.rewrites.lasting.items())
        },
        "verdicts": {
            f"OUT{output} {fault}": is_faulty
            for (fault, output), is_faulty in faults.statuses.items()
        },
        "fault_readings": {
            fault: {
                "time": _time_of_day(reading.time, origin),
                "flagged_outputs": sorted(reading.flagged),
                "tested_outputs": sorted(reading.tested),
            }
            for fault, reading in faults.raw_readings.items()
        },
        # The worker's thread appends to the log, so a copy is read.
        "transfers": [
            _describe_transfer(record, chip, origin)
            for record in health.transfers.copy()
        ],
    }


def _describe_transfer(
    record: TransferRecord, chip: Chip, origin: datetime
) -> dict[str, Any]:
    time, kind, register, data, outcome = record
    is_private = register in chip.content_registers
    return {
        "time": _time_of_day(time, origin),
        "kind": kind,
        "register": None if register is None else _hex(register),
        "length": len(data),
        "data": REDACTED if is_private else data.hex(" ").upper(),
        "outcome": outcome.text,
    }


def _describe_supply(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any] | None:
    if not (lease := async_get_lease(hass, entry)):
        return None
    switch = hass.states.get(lease.supply.entity_id)
    return {
        "state": lease.supply.state.name.lower(),
        "switch": switch.state if switch else "missing",
        "is_steady": lease.steady_since is not None,
        "is_held": lease.is_held,
    }


async def _async_describe_adapter(
    hass: HomeAssistant, adapter: Adapter
) -> dict[str, Any]:
    """Return an adapter's model and its abilities, or why those cannot be read."""
    name = adapter.name
    if adapter.serial:
        name = name.replace(adapter.serial, REDACTED)
    description: dict[str, Any] = {"name": name}
    try:
        async with async_get_buses(hass).borrow(adapter) as worker:
            if isinstance(worker.transport, _DescribesItself):
                description |= await worker.call(worker.transport.describe)
    except BusError as error:
        description["error"] = error.cause
    return description


async def _async_describe_registers(coordinator: ChipCoordinator) -> dict[str, Any]:
    """Return what a chip's registers should hold, and what they do hold."""
    chip, image = coordinator.config.chip, coordinator.controller.image
    worker = coordinator.owner.worker
    read: dict[str, str] | str | None = None
    if coordinator.controller.health.is_wrong_part:
        # Even a register's number can be a command to another part.
        read = Cause.WRONG_CHIP
    elif chip.is_readable:
        try:
            dump = partial(chip.dump, worker.port(coordinator.config.address))
            read = _in_hex(await worker.call(dump), chip)
        except BusError as error:
            read = error.cause
    # The current of a display's grid tells how many segments of a digit are lit.
    currents = () if chip.is_display else chip.milliamps(image)
    return {
        "registers_intended": _in_hex(dict(enumerate(image)), chip),
        "registers_read": read,
        "milliamps": {
            output: round(milliamps, 3)
            for output, milliamps in zip(chip.outputs, currents, strict=False)
        },
    }


def _in_hex(registers: dict[int, int], chip: Chip) -> dict[str, str]:
    return {
        _hex(address): REDACTED if address in chip.content_registers else _hex(value)
        for address, value in registers.items()
    }


def _hex(byte: int) -> str:
    return f"0x{byte:02X}"


def _time_of_day(time: float, origin: datetime) -> str:
    return (origin + timedelta(seconds=time)).isoformat(timespec="milliseconds")
