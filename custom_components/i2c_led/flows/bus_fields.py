"""The fields that say where a chip is."""

from collections.abc import Collection, Iterable, Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any, override

import voluptuous as vol

from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_PATH
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)
from homeassistant.helpers.typing import VolDictType

from ..buses.nodes import async_list_nodes
from ..buses.workers import SIMULATED
from ..const import CONF_BUS
from ..driver.bus.adapters import Adapter, list_adapters, list_unmapped
from ..driver.bus.scan import PART_KINDS, neighbours
from ..driver.chips import MODELS
from ..driver.errors import InputError
from ..driver.parse import format_address, parse_address, parse_bus
from ..texts import async_translate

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


class _BusSelector(SelectSelector):
    """Takes any path, without `custom_value`, which would hide the labels."""

    @override
    def __call__(self, data: Any) -> Any:
        return vol.Schema(str)(data)


def bus_choice(buses: dict[Adapter, str], *more: str) -> SelectSelector:
    """Return a list of buses, and of any other choices."""
    options = [
        SelectOptionDict(value=a.path, label=label) for a, label in buses.items()
    ]
    options += [SelectOptionDict(value=value, label=value) for value in more]
    return _BusSelector(
        SelectSelectorConfig(
            options=options, mode=SelectSelectorMode.DROPDOWN, translation_key=CONF_BUS
        )
    )


def bus_fields(
    buses: dict[Adapter, str], known: Adapter | None = None, more: Iterable[str] = ()
) -> VolDictType:
    """Return the choice of bus, and a box for any other."""
    buses = buses | {SIMULATED: SIMULATED.path}
    # Bus 1 is a Raspberry Pi's header. Its bus 0 serves cameras and HATs' memory.
    default = next((a for a in buses if a.path.endswith("/i2c-1")), next(iter(buses)))
    field: vol.Marker
    if known is None:
        field = vol.Required(CONF_BUS, default=default.path)
    elif same := next((bus for bus in buses if known.matches(bus)), None):
        # Its number or its name may have changed since the entry was loaded.
        field = vol.Required(CONF_BUS, default=same.path)
    elif known.path in {bus.path for bus in buses}:
        # Another adapter has its path now, and may have another part at its address.
        # The frontend would fill in a required field by itself.
        field = vol.Optional(CONF_BUS)
    else:
        buses[known] = known.path
        field = vol.Required(CONF_BUS, default=known.path)
    return {field: bus_choice(buses, *more), vol.Optional(CONF_PATH): TextSelector()}


def read_bus(user_input: Mapping[str, Any]) -> str:
    """Return the path that was typed, or else the one that was picked."""
    if not (bus := user_input.get(CONF_PATH, "").strip() or user_input.get(CONF_BUS)):
        raise InputError("bus_not_picked")
    return parse_bus(bus)


def read_address(user_input: Mapping[str, Any], model: str) -> int:
    """Return the address that was typed for a model."""
    chip = MODELS[model]
    return parse_address(user_input[CONF_ADDRESS], chip.addresses, chip.group_address)


def device_field(addresses: Collection[int], idle: Collection[int] = ()) -> VolDictType:
    """Return the choice of each model that each address could be.

    `idle` has the addresses of disabled entries, which the scan has left out.
    """
    options = [
        SelectOptionDict(
            value=f"{address:#04x}:{key}", label=f"{format_address(address)}: {name}"
        )
        for address in addresses
        if not _may_be_a_group(address, addresses)
        for key, name in _models_at(address).items()
    ]
    # Where there is a choice, a guess could start writing to the wrong part.
    is_sure = len(options) == 1 and not any(_may_be_a_group(a, idle) for a in addresses)
    default = options[0]["value"] if is_sure else MANUAL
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


@callback
def async_describe_neighbours(hass: HomeAssistant, addresses: Iterable[int]) -> str:
    """Return a Markdown list of what else commonly lives at the addresses."""
    found = [(PART_KINDS[n], n, a) for a in addresses for n in neighbours(a)]
    lines = []
    for kind, group in groupby(sorted(found), itemgetter(0)):
        _, names, places = zip(*group, strict=True)
        what, which = (
            async_translate(hass, f"part_{kind}"),
            ", ".join(dict.fromkeys(names)),
        )
        where = ", ".join(map(format_address, sorted(set(places))))
        lines.append(f"- {what} ({which}): {where}")
    return "\n".join(lines)


def _may_be_a_group(address: int, answering: Collection[int]) -> bool:
    """Return whether a chip at another address may be the one that answers here."""
    # A neighbour at 0x71 is more likely a second HT16K33 than a PCA9685, so the
    # addresses of the models that could be here do not count.
    siblings = {a for key in _models_at(address) for a in MODELS[key].addresses}
    return any(
        model.group_address == address and other in model.addresses
        for model in MODELS.values()
        for other in set(answering) - siblings
    )


def _models_at(address: int) -> dict[str, str]:
    return {
        key: " / ".join([model.name, *model.other_names])
        for key, model in MODELS.items()
        if address in model.addresses
    }
