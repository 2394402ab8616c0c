"""Read what an entry stores as the driver's objects."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import HomeAssistant, callback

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
    CONF_MIN_BRIGHTNESS,
    CONF_OUTPUTS,
    CONF_SEGMENT,
    CONF_SEGMENT_ORDER,
    CONF_WARM_KELVIN,
    DEFAULT_COLD_KELVIN,
    DEFAULT_WARM_KELVIN,
    DOMAIN,
    LAYER_DISPLAY,
)
from ..driver.bus.adapters import Adapter
from ..driver.chips import MODELS
from ..driver.chips.base import (
    DEFAULT_VOLTS,
    SCANNED_GRIDS,
    SUPPLY_VOLTS,
    Chip,
    Options,
)
from ..driver.display.panel import BRIGHTNESS_CHANNEL, Face, Panel, led_channel
from ..driver.layouts import in_colour_order
from ..driver.parse import format_address
from ..driver.render.fixture import Fixture, Kind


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


@callback
def async_entries_on(hass: HomeAssistant, adapter: Adapter) -> list[ConfigEntry]:
    """Return the entries of a bus."""
    return [
        entry
        for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        if adapter_of(entry).matches(adapter) or adapter.matches(adapter_of(entry))
    ]


@callback
def async_taken_addresses(
    hass: HomeAssistant, adapter: Adapter, but: ConfigEntry | None = None
) -> set[int]:
    """Return the addresses that have entries. A chip has no identity but its place."""
    entries = async_entries_on(hass, adapter)
    return {entry.data[CONF_ADDRESS] for entry in entries if entry is not but}


def chip_label(data: Mapping[str, Any]) -> str:
    """Return a chip's model and address, which is its name at first."""
    return f"{MODELS[data[CONF_MODEL]].name} {format_address(data[CONF_ADDRESS])}"


def outputs_of(light: Options) -> list[int]:
    """Return a light's outputs in the order of its kind's LEDs."""
    order = light.get(CONF_COLOUR_ORDER, "")
    return in_colour_order(Kind(light[CONF_KIND]), light[CONF_OUTPUTS], order)


def panel_of(model: type[Chip], layout: str, options: Options) -> Panel:
    """Return the display that options describe: a board that is sold, or any other."""
    face, board = Face(layout), model.boards.get(options.get(CONF_BOARD, BOARD_CUSTOM))
    if board is None or face is Face.NONE:
        is_digits = face is Face.DIGITS
        has_colon = is_digits and CONF_COLON_GRID in options
        board = Panel(
            face=face,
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
    return replace(board, flip=options[CONF_FLIP], half_turn=options[CONF_HALF_TURN])


def panel_options(panel: Panel, earlier: Options) -> dict[str, Any]:
    """Return options in which a panel, as it is seen, replaces the earlier wiring."""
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


class ChipConfig:
    """An entry as it was at set-up. Any change reloads it."""

    def __init__(self, entry: ConfigEntry) -> None:
        """Read the entry."""
        self.entry_id = entry.entry_id
        self.adapter = adapter_of(entry)
        self.address: int = entry.data[CONF_ADDRESS]
        self.options = entry.options
        self.subentries = entry.subentries
        self.panel: Panel | None = None
        # By the key of each light's layer.
        self.fixtures: dict[str, Fixture] = {}

        model = MODELS[entry.data[CONF_MODEL]]
        lights = {key: subentry.data for key, subentry in self.subentries.items()}
        if model.is_display:
            self.panel = panel_of(model, entry.data[CONF_LAYOUT], self.options)
            grids = max(
                [self.panel.grids, *(led[CONF_GRID] for led in lights.values())]
            )
            self.chip = model({**self.options, SCANNED_GRIDS: grids})
            self._add(LAYER_DISPLAY, (BRIGHTNESS_CHANNEL,), {})
            for key, led in lights.items():
                pins = led[CONF_GRID], led[CONF_SEGMENT]
                self._add(key, (led_channel(*pins, model.leds_per_grid),), {})
        else:
            self.chip = model(self.options)
            for key, light in lights.items():
                self._add(key, self.chip.channels_of(outputs_of(light)), light)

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
        """Return whether it lacks its voltages, and usual ones would be too much."""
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

    def _add(self, key: str, channels: tuple[int, ...], light: Options) -> None:
        kind = Kind(light.get(CONF_KIND, Kind.SINGLE))
        self.fixtures[key] = Fixture(
            kind=kind,
            channels=channels,
            dimmest=max(self.chip.dimmest, light.get(CONF_MIN_BRIGHTNESS, 0) / 100),
            gamma=light.get(CONF_GAMMA, self.options[CONF_GAMMA]),
            balance=tuple(light.get(f"balance_{led}", 100) / 100 for led in kind.leds),
            warm_kelvin=round(light.get(CONF_WARM_KELVIN, DEFAULT_WARM_KELVIN)),
            cold_kelvin=round(light.get(CONF_COLD_KELVIN, DEFAULT_COLD_KELVIN)),
        )
