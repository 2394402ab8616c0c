"""Read a chip's config entry into the driver's objects, and find entries by bus.

A light's subentry becomes a `Fixture`, which describes the light's LEDs. A display's
options become a `Panel`, which describes its wiring.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
import math
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigSubentry,
)
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import (
    BOARD_CUSTOM,
    CONF_ADAPTER,
    CONF_BOARD,
    CONF_BUS,
    CONF_COLD_KELVIN,
    CONF_COLON_GRID,
    CONF_COLON_SEGMENT,
    CONF_COLOUR_ORDER,
    CONF_COMMON_ANODE,
    CONF_DECIMAL_POINTS,
    CONF_DIGIT_ORDER,
    CONF_FLIP,
    CONF_FOURTEEN_SEGMENTS,
    CONF_GAMMA,
    CONF_GRID,
    CONF_GRIDS,
    CONF_HALF_TURN,
    CONF_KIND,
    CONF_LAYOUT,
    CONF_MAX_OUTPUT,
    CONF_MEMBERS,
    CONF_MIN_BRIGHTNESS,
    CONF_OUTPUTS,
    CONF_SEGMENT,
    CONF_SEGMENT_ORDER,
    CONF_WARM_KELVIN,
    CONF_WHITE_KELVIN,
    DEFAULT_COLD_KELVIN,
    DEFAULT_WARM_KELVIN,
    DOMAIN,
    LAYER_DISPLAY,
)
from ..driver.bus.adapters import Adapter
from ..driver.chips import MODELS
from ..driver.chips.base import (
    DEFAULT_VOLTS,
    IGNORE_UNUSED_BITS,
    SCANNED_GRIDS,
    SUPPLY_VOLTS,
    Chip,
    Options,
)
from ..driver.display.panel import BRIGHTNESS_CHANNEL, DisplayKind, Panel, led_channel
from ..driver.layouts import in_colour_order
from ..driver.parse import format_address
from ..driver.render.fixture import Fixture, Kind


def adapter_of(entry: ConfigEntry) -> Adapter:
    """Return the adapter that an entry's chip is on."""
    return Adapter(entry.data[CONF_BUS], **entry.data[CONF_ADAPTER])


def model_of(entry: ConfigEntry) -> type[Chip]:
    """Return the driver class of an entry's chip."""
    return MODELS[entry.data[CONF_MODEL]]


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
        if model_of(entry).group_address == address
    ]


@callback
def async_track_entry_changes(
    hass: HomeAssistant, listener: Callable[[ConfigEntryChange, ConfigEntry], None]
) -> CALLBACK_TYPE:
    """Report each of our entries that is added, renamed, moved, disabled or deleted.

    Home Assistant's signal also comes at each step of loading, which is not reported.
    """

    def summary(entry: ConfigEntry) -> object:
        return entry.title, entry.data, entry.disabled_by

    known = {e.entry_id: summary(e) for e in hass.config_entries.async_entries(DOMAIN)}

    @callback
    def on_signal(change: ConfigEntryChange, entry: ConfigEntry) -> None:
        is_removed = change is ConfigEntryChange.REMOVED
        has_changed = is_removed or known.get(entry.entry_id) != summary(entry)
        if entry.domain == DOMAIN and has_changed:
            known[entry.entry_id] = summary(entry)
            listener(change, entry)

    return async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_signal)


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

        model = model_of(entry)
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
            is_ignoring = entry.data.get(IGNORE_UNUSED_BITS, False)
            self.chip = model({**self.options, IGNORE_UNUSED_BITS: is_ignoring})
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
        self.fixtures[key] = fixture_of(
            light, channels, self.chip.dimmest, self.options[CONF_GAMMA]
        )


def outputs_of(light: Options) -> list[int]:
    """Return a light's outputs in the standard order, such as red, green, blue."""
    order = light.get(CONF_COLOUR_ORDER, "")
    return in_colour_order(Kind(light[CONF_KIND]), light[CONF_OUTPUTS], order)


def fixture_of(
    light: Options, channels: tuple[int, ...], dimmest: float, gamma: float
) -> Fixture:
    """Return a light's LEDs, given its chip's dimmest level and default gamma."""
    kind = Kind(light.get(CONF_KIND, Kind.SINGLE))
    white_kelvin = light.get(CONF_WHITE_KELVIN) if kind is Kind.RGBW else None
    return Fixture(
        kind=kind,
        channels=channels,
        dimmest=max(dimmest, light.get(CONF_MIN_BRIGHTNESS, 0) / 100),
        gamma=light.get(CONF_GAMMA, gamma),
        balance=tuple(light.get(f"balance_{led}", 100) / 100 for led in kind.leds),
        warm_kelvin=round(light.get(CONF_WARM_KELVIN, DEFAULT_WARM_KELVIN)),
        cold_kelvin=round(light.get(CONF_COLD_KELVIN, DEFAULT_COLD_KELVIN)),
        resolution=dimmest,
        max_output=light.get(CONF_MAX_OUTPUT, math.inf) / 100,
        white_kelvin=white_kelvin and round(white_kelvin),
    )


def panel_of(model: type[Chip], layout: str, options: Options) -> Panel:
    """Return the display that options describe: a known board, or a custom wiring."""
    kind = DisplayKind(layout)
    board = model.boards.get(options.get(CONF_BOARD, BOARD_CUSTOM))
    if board is None or kind is DisplayKind.NONE:
        is_digits = kind is DisplayKind.DIGITS
        has_colon = is_digits and CONF_COLON_GRID in options
        board = Panel(
            face=kind,
            width=options[CONF_GRIDS],
            digit_order=options[CONF_DIGIT_ORDER],
            segment_order=options[CONF_SEGMENT_ORDER],
            common_anode=options[CONF_COMMON_ANODE],
            leds_per_grid=model.leds_per_grid,
            fourteen_segments=is_digits and options.get(CONF_FOURTEEN_SEGMENTS, False),
            has_points=not is_digits or options.get(CONF_DECIMAL_POINTS, True),
            colon=(options[CONF_COLON_GRID], options[CONF_COLON_SEGMENT])
            if has_colon
            else None,
        )
    # An option that an earlier layout left behind has no field in the present form. The
    # user cannot turn it off, so it is ignored.
    return replace(
        board,
        flip=options[CONF_FLIP] and kind is DisplayKind.MATRIX,
        half_turn=options[CONF_HALF_TURN] and kind is not DisplayKind.NONE,
    )


def panel_options(panel: Panel, earlier: Options) -> dict[str, Any]:
    """Return the earlier options with the wiring that the wiring guide has found."""
    wiring = {
        CONF_BOARD: BOARD_CUSTOM,
        CONF_COMMON_ANODE: panel.common_anode,
        CONF_DIGIT_ORDER: list(panel.digit_order),
        CONF_FLIP: False,
        CONF_FOURTEEN_SEGMENTS: panel.fourteen_segments,
        CONF_GRIDS: panel.width,
        CONF_HALF_TURN: False,
        CONF_SEGMENT_ORDER: list(panel.segment_order),
    }
    known = {key: value for key, value in wiring.items() if key in earlier}
    return {**earlier, **known, CONF_DECIMAL_POINTS: panel.has_points}
