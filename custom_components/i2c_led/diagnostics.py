"""Diagnostics: an entry's settings and state, and a dump of the chip's registers."""

from dataclasses import asdict
from functools import partial
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from .chip.coordinator import ChipCoordinator
from .coordinator import I2cLedConfigEntry
from .driver.display.frames import Content
from .driver.errors import BusError
from .driver.render.light import Light

_TO_REDACT = {"serial", "text"}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: I2cLedConfigEntry
) -> dict[str, Any]:
    """Return an entry's settings and, if it is loaded, what its chip holds."""
    report: dict[str, Any] = {
        "data": dict(entry.data),
        "options": dict(entry.options),
        "subentries": {key: dict(sub.data) for key, sub in entry.subentries.items()},
    }
    if entry.state is ConfigEntryState.LOADED:
        coordinator = entry.runtime_data
        report["available"] = coordinator.last_update_success
        report["states"] = {
            key: asdict(layer.state)
            for key, layer in coordinator.pipeline.layers.items()
            if isinstance(layer, Light | Content)
        }
        if isinstance(coordinator, ChipCoordinator):
            report |= await _async_describe(coordinator)
    return async_redact_data(report, _TO_REDACT)


async def _async_describe(coordinator: ChipCoordinator) -> dict[str, Any]:
    chip, image = coordinator.config.chip, coordinator.controller.image
    port = coordinator.owner.worker.port(coordinator.config.address)
    read: dict[str, str] | str | None = None
    if chip.is_readable:
        try:
            read = _in_hex(
                await coordinator.owner.worker.call(partial(chip.dump, port))
            )
        except BusError as error:
            read = error.cause
    return {
        "last_error": str(coordinator.last_exception or ""),
        "retries": coordinator.controller.health.retries,
        "outages": coordinator.controller.health.outages,
        "registers_intended": _in_hex(dict(enumerate(image))),
        "registers_read": read,
        "milliamps": {
            output: round(milliamps, 3)
            for output, milliamps in zip(
                chip.outputs, chip.milliamps(image), strict=False
            )
        },
        "verdicts": {
            f"OUT{output} {fault}": is_faulty
            for (fault, output), is_faulty in coordinator.data.items()
        },
    }


def _in_hex(registers: dict[int, int]) -> dict[str, str]:
    return {
        f"0x{address:02X}": f"0x{value:02X}" for address, value in registers.items()
    }
