"""Read a chip's config entry into the driver's objects, and find entries by bus."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import HomeAssistant, callback

from ..const import (
    CONF_ADAPTER,
    CONF_BUS,
    CONF_GAMMA,
    CONF_GRID,
    CONF_LAYOUT,
    CONF_MEMBERS,
    CONF_OUTPUTS,
    CONF_SEGMENT,
    DOMAIN,
    LAYER_DISPLAY,
)
from ..driver.bus.adapters import Adapter
from ..driver.chips import MODELS
from ..driver.chips.base import DEFAULT_VOLTS, SCANNED_GRIDS, SUPPLY_VOLTS, Options
from ..driver.display.panel import BRIGHTNESS_CHANNEL, Panel, led_channel
from ..driver.parse import format_address
from ..driver.render.fixture import Fixture
from .lights import fixture_of, outputs_of
from .panels import panel_of


def adapter_of(entry: ConfigEntry) -> Adapter:
    """Return the adapter that an entry's chip is on."""
    return Adapter(entry.data[CONF_BUS], **entry.data[CONF_ADAPTER])


def adapter_data(adapter: Adapter) -> dict[str, Any]:
    """Return what an entry stores about its adapter."""
    return {
        CONF_BUS: adapter.path,
        CONF_ADAPTER: {
            "name": adapter.name,
            "location": adapter.location,
            "serial": adapter.serial,
        },
    }


def is_chip(entry: ConfigEntry) -> bool:
    """Return whether an entry is for a chip that this release knows."""
    return entry.data.get(CONF_MODEL) in MODELS


def is_join(entry: ConfigEntry) -> bool:
    """Return whether an entry is for a join."""
    return CONF_MEMBERS in entry.data


@callback
def async_chip_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the entries of known chips, loaded or not, without damaged ones."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return [entry for entry in entries if is_chip(entry) and _has_bus_address(entry)]


def _has_bus_address(entry: ConfigEntry) -> bool:
    try:
        adapter_of(entry)
    except KeyError, TypeError:
        return False
    return CONF_ADDRESS in entry.data


@callback
def async_entries_on(hass: HomeAssistant, adapter: Adapter) -> list[ConfigEntry]:
    """Return the entries of the chips on a bus."""
    entries = async_chip_entries(hass)
    return [entry for entry in entries if _is_same_bus(adapter_of(entry), adapter)]


def _is_same_bus(first: Adapter, second: Adapter) -> bool:
    # An entry follows its adapter's serial number into another USB port.
    is_followed = first.shares_serial_with(second)
    return is_followed or first.matches(second) or second.matches(first)


@callback
def async_taken_addresses(
    hass: HomeAssistant, adapter: Adapter, but: ConfigEntry | None = None
) -> set[int]:
    """Return the addresses on a bus that have an entry, other than the entry `but`.

    These chips have no serial number, so a bus and an address are all that names one.
    """
    entries = async_entries_on(hass, adapter)
    return {entry.data[CONF_ADDRESS] for entry in entries if entry is not but}


@callback
def async_listeners_at(
    hass: HomeAssistant, adapter: Adapter, address: int
) -> list[ConfigEntry]:
    """Return the entries of chips that also answer at an address after power-on.

    A PCA9685 does so at its all-call address, until it has been set up.
    """
    return [
        entry
        for entry in async_entries_on(hass, adapter)
        if MODELS[entry.data[CONF_MODEL]].group_address == address
    ]


def chip_label(data: Mapping[str, Any]) -> str:
    """Return a chip's model and address, which are its default name."""
    return f"{MODELS[data[CONF_MODEL]].name} {format_address(data[CONF_ADDRESS])}"


def read_chip(entry: ConfigEntry) -> ChipConfig | None:
    """Return a chip's settings, or None if damaged or from a later release."""
    try:
        return ChipConfig(entry) if is_chip(entry) else None
    except LookupError, TypeError, ValueError:
        return None


class EntryConfig:
    """What the settings of a chip and of a join have in common."""

    entry_id: str
    options: Mapping[str, Any]
    # The display, if the entry is one.
    panel: Panel | None = None
    # The LEDs of each light, by the key of the light's layer.
    fixtures: dict[str, Fixture]


class ChipConfig(EntryConfig):
    """A chip's settings as they were at set-up. A change to them reloads the entry."""

    def __init__(self, entry: ConfigEntry) -> None:
        """Read the entry."""
        self.entry_id = entry.entry_id
        self.adapter = adapter_of(entry)
        self.address: int = entry.data[CONF_ADDRESS]
        self.options = entry.options
        self._entry = entry
        self._subentries = entry.subentries
        self.fixtures = {}

        model = MODELS[entry.data[CONF_MODEL]]
        lights = {key: subentry.data for key, subentry in self.subentries.items()}
        if model.is_display:
            self.panel = panel_of(model, entry.data[CONF_LAYOUT], self.options)
            grids = max(
                [self.panel.grids, *(led[CONF_GRID] for led in lights.values())]
            )
            self.chip = model({**self.options, SCANNED_GRIDS: grids})
            self._add_fixture(LAYER_DISPLAY, (BRIGHTNESS_CHANNEL,), {})
            for key, led in lights.items():
                pins = led[CONF_GRID], led[CONF_SEGMENT]
                self._add_fixture(key, (led_channel(*pins, model.leds_per_grid),), {})
        else:
            self.chip = model(self.options)
            for key, light in lights.items():
                self._add_fixture(key, self.chip.channels_of(outputs_of(light)), light)

    @property
    def subentries(self) -> Mapping[str, ConfigSubentry]:
        """Return the lights' subentries, without any deleted during set-up."""
        present = self._entry.subentries
        return {key: sub for key, sub in self._subentries.items() if key in present}

    @property
    def used_outputs(self) -> list[int]:
        """Return the outputs that belong to lights."""
        return sorted(
            output
            for subentry in self.subentries.values()
            for output in subentry.data.get(CONF_OUTPUTS, ())
        )

    @property
    def can_overheat(self) -> bool:
        """Return whether the user must enter the voltages to keep the chip safe.

        That is so if none are entered, and all LEDs at full brightness would pass the
        chip's power rating at typical voltages.
        """
        chip = self.chip
        if not chip.power_rating or SUPPLY_VOLTS in self.options:
            return False
        levels = [0.0] * chip.channels
        groups = [fixture.channels for fixture in self.fixtures.values()]
        for channel in chain(*groups, *(self.panel.wiring if self.panel else ())):
            levels[channel] = 1
        brightest = chip.encode(levels, chip.blank_image(), awake=True)
        budget = chip.power_rating.budget(**DEFAULT_VOLTS)
        return sum(chip.milliamps(brightest)) > budget.milliamps

    def _add_fixture(self, key: str, channels: tuple[int, ...], light: Options) -> None:
        gamma = self.options[CONF_GAMMA]
        self.fixtures[key] = fixture_of(light, channels, self.chip.dimmest, gamma)
