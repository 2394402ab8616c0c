"""What lights and displays draw on: one chip, or a join of several."""

from abc import abstractmethod
import asyncio
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util.signal_type import SignalType

from .buses.workers import async_get_buses
from .const import DOMAIN, LAYER_CONTENT, LAYER_DISPLAY, LAYER_STRIP, LOGGER
from .driver.display.frames import Content
from .driver.faults import LedStatuses
from .driver.pipeline import Change
from .driver.render.layer import Layer
from .driver.render.light import Light
from .storage.config import EntryConfig

type I2cLedConfigEntry = ConfigEntry[I2cLedCoordinator]


class Stack(Protocol):
    """The layers of a chip or a join, from the bottom up."""

    layers: Mapping[str, Layer]
    # Held while a change has yet to reach them.
    lock: asyncio.Lock


class I2cLedCoordinator(DataUpdateCoordinator[LedStatuses]):
    """A stack of layers that commands change, and whether it can be reached."""

    config_entry: ConfigEntry
    config: EntryConfig
    pipeline: Stack

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        name: str,
        poll_interval: timedelta | None,
    ) -> None:
        """Initialize the canvas."""
        super().__init__(
            hass, LOGGER, config_entry=entry, name=name, update_interval=poll_interval
        )
        self.clock = async_get_buses(hass).clock
        # Sent when the picture may have changed, but not for each frame.
        self.picture_signal = SignalType[()](f"{DOMAIN}_picture_{entry.entry_id}")

    @property
    def own_lights(self) -> list[str | None]:
        """Return each light that no join has taken: its subentry, or else None."""
        return [
            None if key in (LAYER_DISPLAY, LAYER_STRIP) else key
            for key, layer in self.pipeline.layers.items()
            if isinstance(layer, Light)
            # A light can be deleted while its entry is being set up.
            and key in (LAYER_DISPLAY, LAYER_STRIP, *self.config_entry.subentries)
        ]

    @property
    def has_content(self) -> bool:
        """Return whether it is a display that no join has taken."""
        return isinstance(self.pipeline.layers.get(LAYER_CONTENT), Content)

    @property
    def shown_layers(self) -> list[Layer]:
        """Return the layers that a preview draws."""
        return list(self.pipeline.layers.values())

    def layer_of(self, subentry_id: str | None) -> str:
        """Return the key of one of those lights' layers."""
        return subentry_id or (LAYER_DISPLAY if self.config.panel else LAYER_STRIP)

    @abstractmethod
    async def async_change_layer(
        self, key: str, change: Change[Any], *, is_command: bool = True
    ) -> None:
        """Change a layer, and return once the LEDs have the data.

        A command also ends what a dialog shows. A display's own redraw is none.
        """

    @abstractmethod
    async def async_finish_commands(self) -> None:
        """Wait for commands that wait for a supply, which an unload would not."""
