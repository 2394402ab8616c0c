"""Image entities: the LEDs of a simulated chip, and the preview of a display."""

from abc import abstractmethod
from datetime import datetime
import math
from typing import override

from homeassistant.components.image import ImageEntity
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from .buses.workers import SIMULATED, async_get_buses
from .chip.coordinator import ChipCoordinator
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .driver.chips.base import MAX_CURRENT_MA
from .driver.drawing import draw_display, draw_display_pins, draw_leds
from .entity import LayersEntity

PARALLEL_UPDATES = 0

# Redraws are frequent enough to follow an effect, and rare enough for the recorder.
_REDRAW_SECONDS = 1


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a preview for a display, and an image of the LEDs for a simulated chip."""
    coordinator = entry.runtime_data
    if coordinator.has_content:
        async_add_entities([DisplayPreview(coordinator, "preview")])
    if (
        isinstance(coordinator, ChipCoordinator)
        and coordinator.config.adapter == SIMULATED
    ):
        async_add_entities([SimulatedLeds(coordinator, "simulated_leds")])


class Drawing[C: I2cLedCoordinator](LayersEntity[C], ImageEntity):
    """An SVG image, whose state is written only when the image would differ."""

    _attr_content_type = "image/svg+xml"

    def __init__(self, coordinator: C, key: str) -> None:
        """Initialize the image."""
        LayersEntity.__init__(self, coordinator, key)
        ImageEntity.__init__(self, coordinator.hass)
        self._attr_image_last_updated = dt_util.utcnow()
        self._announced = self._fingerprint()

    @abstractmethod
    def _fingerprint(self) -> object:
        """Return a value that changes whenever the image would change."""

    @callback
    @override
    def _handle_layers(self) -> None:
        if (fingerprint := self._fingerprint()) != self._announced:
            self._announced = fingerprint
            self._attr_image_last_updated = dt_util.utcnow()
            self.async_write_ha_state()


class DisplayPreview(Drawing[I2cLedCoordinator]):
    """Shows what a display was told to show. The SVG animates any scrolling."""

    @override
    def image(self) -> bytes:
        coordinator = self.coordinator
        assert coordinator.config.panel is not None
        return draw_display(
            coordinator.config.panel, coordinator.shown_layers, coordinator.clock.now()
        )

    @override
    def _fingerprint(self) -> object:
        now = self.coordinator.clock.now()
        return [(layer, layer.ends_at > now) for layer in self.coordinator.shown_layers]


class SimulatedLeds(Drawing[ChipCoordinator]):
    """Shows the currents that the emulator computes from the bytes it received."""

    _cancel_redraw: CALLBACK_TYPE | None = None

    def __init__(self, coordinator: ChipCoordinator, key: str) -> None:
        """Initialize the image."""
        board = async_get_buses(coordinator.hass).board
        self._emulator = board.chips[coordinator.config.address]
        super().__init__(coordinator, key)

    @property
    @override
    def available(self) -> bool:
        """Return True, so that the dark LEDs of an unplugged chip can be seen."""
        return True

    @override
    def image(self) -> bytes:
        config, emulator = self.coordinator.config, self._emulator
        if self._fingerprint() != self._announced:
            # This image is of a moment that no state announced, such as an LED test.
            # Force the next state write, so that the viewer fetches a new image.
            self._announced = None
        if config.panel:
            return draw_display_pins(emulator)
        full_ma = config.options.get(MAX_CURRENT_MA, emulator.reference)
        return draw_leds(emulator, config.fixtures.values(), full_ma)

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._cancel_redraw:
            self._cancel_redraw()

    @override
    def _fingerprint(self) -> object:
        return self._emulator.milliamps(), dict(self._emulator.faults)

    @callback
    @override
    def _handle_layers(self) -> None:
        super()._handle_layers()
        is_moving = self.coordinator.controller.due != math.inf
        if is_moving and not self._cancel_redraw and not self.coordinator.config.panel:
            self._cancel_redraw = async_call_later(
                self.hass, _REDRAW_SECONDS, self._redraw
            )

    @callback
    def _redraw(self, _: datetime) -> None:
        self._cancel_redraw = None
        self._handle_layers()
