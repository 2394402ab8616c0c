"""The fields for a chip's bus and address, and the checks of their answers.

The config flow uses them to add or move a chip, and a repair flow to move a whole bus.
"""

from collections.abc import Collection, Iterable, Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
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
from ..buses.workers import SIMULATED, async_get_buses
from ..const import CONF_BUS
from ..driver.bus.adapters import Adapter, list_adapters, list_unmapped
from ..driver.bus.scan import PART_KINDS, neighbours
from ..driver.chips import MODELS
from ..driver.errors import InputError
from ..driver.parse import format_address, parse_address, parse_bus
from ..driver.sim.board import EMULATORS, SCRAMBLED_ADDRESS, SCRAMBLED_MODEL
from ..storage.config import async_taken_addresses
from ..texts import async_translate

# The choice that leads to the form for typing a model and an address.
MANUAL = "manual"


async def async_list_buses(hass: HomeAssistant) -> dict[Adapter, str]:
    """Return a label for each node, and each local bus that is not internal."""
    labels = {
        bus: f"{bus.path} ({bus.name})" if bus.name else bus.path
        for bus in await hass.async_add_executor_job(list_adapters)
        if not bus.is_internal
    }
    nodes = async_list_nodes(hass)
    return labels | {node: f"{title} ({node.name})" for node, title in nodes.items()}


async def async_find_unmapped(hass: HomeAssistant) -> str | None:
    """Return the path of a host's bus that is not mapped into this container."""
    adapters = await hass.async_add_executor_job(list_unmapped)
    return next((bus.path for bus in adapters if not bus.is_internal), None)


class _BusSelector(SelectSelector):
    """A drop-down list that also accepts a path that it does not list.

    The selector's own `custom_value` would do that too, but hides the options' labels.
    """

    @override
    def __call__(self, data: Any) -> Any:
        return vol.Schema(str)(data)


class _DeviceSelector(SelectSelector):
    """A list of found chips that also accepts some choices that it does not show."""

    unlisted: Collection[str] = ()

    @override
    def __call__(self, data: Any) -> Any:
        return data if data in self.unlisted else super().__call__(data)


def bus_choice(buses: dict[Adapter, str]) -> SelectSelector:
    """Return a selector for the labelled buses."""
    options = [
        SelectOptionDict(value=bus.path, label=label) for bus, label in buses.items()
    ]
    return _BusSelector(
        SelectSelectorConfig(
            options=options, mode=SelectSelectorMode.DROPDOWN, translation_key=CONF_BUS
        )
    )


def bus_fields(
    buses: dict[Adapter, str], current: Adapter | None = None
) -> VolDictType:
    """Return the choice among the buses, and a text field for any other path.

    `current` is the bus of an entry that is being reconfigured.
    """
    buses = buses | {SIMULATED: SIMULATED.path}
    # Prefer bus 1, which is on a Raspberry Pi's header. Bus 0 is for cameras and for
    # the EEPROMs of HATs.
    default = next(
        (bus for bus in buses if bus.path.endswith("/i2c-1")), next(iter(buses))
    )
    field: vol.Marker
    if current is None:
        field = vol.Required(CONF_BUS, default=default.path)
    elif same := next((bus for bus in buses if current.matches(bus)), None):
        # The bus's number or name may have changed since the entry was loaded.
        field = vol.Required(CONF_BUS, default=same.path)
    elif current.path in {bus.path for bus in buses}:
        # Another adapter now has the stored path, and may have a different part at the
        # chip's address, so the user must choose. The field is optional because the
        # frontend would preselect a choice in a required one.
        field = vol.Optional(CONF_BUS)
    else:
        buses[current] = current.path
        field = vol.Required(CONF_BUS, default=current.path)
    return {
        field: bus_choice(buses),
        vol.Optional(CONF_PATH): TextSelector(),
    }


async def async_read_bus(hass: HomeAssistant, user_input: Mapping[str, Any]) -> Adapter:
    """Return the bus at the typed path, or else the selected bus."""
    if not (bus := user_input.get(CONF_PATH, "").strip() or user_input.get(CONF_BUS)):
        raise InputError("bus_not_picked")
    return await async_get_buses(hass).async_describe(parse_bus(bus))


def read_address(user_input: Mapping[str, Any], model: str) -> int:
    """Return the typed address. Raise InputError if the model cannot have it."""
    chip = MODELS[model]
    return parse_address(user_input[CONF_ADDRESS], chip.addresses, chip.group_address)


@callback
def async_check_addresses_free(
    hass: HomeAssistant,
    adapter: Adapter,
    addresses: Iterable[int],
    moving: ConfigEntry | None = None,
) -> None:
    """Raise InputError if an entry, other than `moving`, has one of the addresses."""
    if taken := async_taken_addresses(hass, adapter, moving).intersection(addresses):
        raise InputError("address_configured", value=format_address(min(taken)))


def device_field(
    addresses: Collection[int], disabled: Collection[int], *, is_simulated: bool
) -> VolDictType:
    """Return a choice for each model that could be at each answering address.

    `disabled` has the addresses of disabled entries, which the scan has left out.
    """
    labels = {
        (address, key): f"{format_address(address)}: {name}"
        for address in addresses
        if not _may_be_group_address(address, addresses)
        for key, name in _models_at(address).items()
    }
    values = {(address, key): f"{address:#04x}:{key}" for address, key in labels}
    shown = [chip for chip in labels if not is_simulated or _is_simulated(*chip)]
    options = [SelectOptionDict(value=values[c], label=labels[c]) for c in shown]
    field = vol.Required(CONF_DEVICE, default=MANUAL)
    # A wrong guess that the user accepts would write to another kind of part. So a chip
    # is only preselected if it is the sole candidate, or if all candidates are of one
    # model whose identity is checked before anything is written.
    models = [MODELS[key] for key in {key for _, key in labels}]
    if not any(_may_be_group_address(address, disabled) for address in addresses):
        if len(labels) == len(options) == 1:
            field = vol.Required(CONF_DEVICE, default=options[0]["value"])
        elif options and len(models) == 1 and models[0].is_readable:
            field.description = {"suggested_value": options[0]["value"]}
    selector = _DeviceSelector(
        SelectSelectorConfig(
            options=[*options, SelectOptionDict(value=MANUAL, label=MANUAL)],
            mode=SelectSelectorMode.LIST,
            translation_key=CONF_DEVICE,
        )
    )
    # An emulator takes on any model, and scripts may choose one that is not shown.
    selector.unlisted = list(values.values())
    return {field: selector}


@callback
def async_scan_warning(hass: HomeAssistant, addresses: Collection[int]) -> str:
    """Return what else may have answered a scan, and which answer is not listed."""
    paragraphs = []
    if parts := async_describe_neighbours(hass, addresses):
        paragraphs.append(async_translate(hass, "other_parts", neighbours=parts))
    if any(_may_be_group_address(address, addresses) for address in addresses):
        paragraphs.append(async_translate(hass, "group_address_left_out"))
    return "\n\n".join(paragraphs)


@callback
def async_group_address_warning(
    hass: HomeAssistant, model: str, address: int, taken: Collection[int]
) -> str:
    """Return a warning if a new chip and another part may share a group address.

    `taken` has the addresses on the bus that have an entry.
    """
    if any(address == other.group_address for other in MODELS.values()):
        return async_translate(hass, "at_group_address")
    if MODELS[model].group_address in taken:
        return async_translate(hass, "group_address_in_use")
    return ""


def _is_simulated(address: int, model: str) -> bool:
    """Return whether a new simulated board has a model at an address."""
    _, addresses = EMULATORS[model]
    return address in addresses or (address, model) == (
        SCRAMBLED_ADDRESS,
        SCRAMBLED_MODEL,
    )


@callback
def async_describe_neighbours(hass: HomeAssistant, addresses: Iterable[int]) -> str:
    """Return a Markdown list of other parts that commonly use the addresses."""
    found = [
        (PART_KINDS[part], part, address)
        for address in addresses
        for part in neighbours(address)
    ]
    lines = []
    for kind, group in groupby(sorted(found), itemgetter(0)):
        _, parts, part_addresses = zip(*group, strict=True)
        names = ", ".join(dict.fromkeys(parts))
        where = ", ".join(map(format_address, sorted(set(part_addresses))))
        lines.append(f"- {async_translate(hass, f'part_{kind}')} ({names}): {where}")
    return "\n".join(lines)


def _may_be_group_address(address: int, answering: Collection[int]) -> bool:
    """Return whether the answer at `address` may come from a chip at another one.

    Some models also answer at a group address, as every PCA9685 does at 0x70.
    """
    # With answers at 0x70 and 0x71, two HT16K33s are likelier than a PCA9685 at 0x71.
    # So ignore the other addresses of the models that could be at `address`.
    siblings = {a for key in _models_at(address) for a in MODELS[key].addresses}
    return any(
        model.group_address == address and other in model.addresses
        for model in MODELS.values()
        for other in set(answering) - siblings
    )


def _models_at(address: int) -> dict[str, str]:
    """Return the label of each model that can have an address, by the model's key."""
    return {
        key: " / ".join([model.name, *model.other_names])
        for key, model in MODELS.items()
        if address in model.addresses
    }
