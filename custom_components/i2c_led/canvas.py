"""What lights and displays draw on, as their entities see it."""

from abc import abstractmethod
from datetime import timedelta
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util.signal_type import SignalType

from .buses.workers import async_get_buses
from .const import DOMAIN, LOGGER
from .driver.faults import Verdicts
from .driver.stage import Change, Stage
from .storage.config import ChipConfig


class Canvas(DataUpdateCoordinator[Verdicts]):
    """A stack of layers that commands change, and whether it can be reached."""

    config_entry: ConfigEntry
    config: ChipConfig
    stage: Stage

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

    @abstractmethod
    async def async_change(self, key: str, change: Change[Any]) -> None:
        """Change a layer, and return once the LEDs have the data."""
