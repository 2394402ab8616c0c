"""The fields that say where a chip is."""

from collections.abc import Collection, Iterable

import voluptuous as vol

from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_BUS
from ..driver.bus.adapters import Adapter, list_adapters, list_unmapped
from ..driver.bus.scan import neighbours
from ..driver.chips import MODELS
from ..driver.parse import format_address
from ..runtime.buses import SIMULATED
from ..runtime.nodes import async_list_nodes

MANUAL = "manual"


async def async_list_buses(hass: HomeAssistant) -> dict[Adapter, str]:
    """Return the buses that may have LEDs on them, each with its label."""
    adapters = await hass.async_add_executor_job(list_adapters)
    return {
        a: f"{a.path} ({a.name})" if a.name else a.path
        for a in adapters
        if not a.is_internal
    } | {
        node: f"{title} ({node.name})" for node, title in async_list_nodes(hass).items()
    }


async def async_find_unmapped(hass: HomeAssistant) -> str | None:
    """Return the path of a bus that the host has and our container lacks."""
    adapters = await hass.async_add_executor_job(list_unmapped)
    return next((a.path for a in adapters if not a.is_internal), None)


def bus_field(buses: dict[Adapter, str], default: str | None = None) -> VolDictType:
    """Return the choice of bus. Any other path can be typed."""
    options = [
        SelectOptionDict(value=adapter.path, label=label)
        for adapter, label in (buses | {SIMULATED: SIMULATED.path}).items()
    ]
    paths = [option["value"] for option in options]
    # Bus 1 is a Raspberry Pi's header. Its bus 0 serves cameras and HATs' memory.
    default = default or next((p for p in paths if p.endswith("/i2c-1")), paths[0])
    return {
        vol.Required(CONF_BUS, default=default): SelectSelector(
            SelectSelectorConfig(
                options=options,
                custom_value=True,
                mode=SelectSelectorMode.DROPDOWN,
                translation_key=CONF_BUS,
            )
        )
    }


def device_field(addresses: Collection[int]) -> VolDictType:
    """Return the choice of each model that each address could be."""
    options = [
        SelectOptionDict(
            value=f"{address:#04x}:{key}", label=f"{format_address(address)}: {name}"
        )
        for address in addresses
        if not _may_be_a_group(address, addresses)
        for key, name in _models_at(address).items()
    ]
    # Where there is a choice, a guess could start writing to the wrong part.
    default = options[0]["value"] if len(options) == 1 else MANUAL
    options.append(SelectOptionDict(value=MANUAL, label=MANUAL))
    return {
        vol.Required(CONF_DEVICE, default=default): SelectSelector(
            SelectSelectorConfig(
                options=options,
                mode=SelectSelectorMode.LIST,
                translation_key=CONF_DEVICE,
            )
        )
    }


def describe_neighbours(addresses: Iterable[int]) -> str:
    """Return a Markdown list of what else commonly lives at each address."""
    return "\n".join(
        f"- **{format_address(address)}**: {', '.join(neighbours(address))}"
        for address in addresses
        if neighbours(address)
    )


def _may_be_a_group(address: int, answering: Collection[int]) -> bool:
    """Return whether a chip at another address may be the one that answers here."""
    # Not one among the siblings of what else could be here: those are likelier.
    siblings = {a for key in _models_at(address) for a in MODELS[key].addresses}
    return any(
        model.group_address == address and other in model.addresses
        for model in MODELS.values()
        for other in set(answering) - siblings
    )


def _models_at(address: int) -> dict[str, str]:
    return {
        key: model.name for key, model in MODELS.items() if address in model.addresses
    }
