"""A member's place in a running join."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError

from ..coordinator import I2cLedConfigEntry, I2cLedCoordinator
from ..driver.join.guest import Guest, Whole
from ..driver.join.strip import Routes
from ..driver.render.layer import Layer
from ..memory import Memory


@dataclass(eq=False)
class Seat:
    """Gets a join's pictures to one member, now or whenever its chip is back."""

    entry: I2cLedConfigEntry
    memory: Memory
    key: str
    routes: Routes

    @property
    def chip(self) -> I2cLedCoordinator | None:
        """Return the member's chip, once that is loaded and has made room."""
        if self.entry.state is not ConfigEntryState.LOADED:
            return None
        chip = self.entry.runtime_data
        return chip if isinstance(chip.stage.layers.get(self.key), Guest) else None

    @property
    def answering_chip(self) -> I2cLedCoordinator | None:
        """Return that chip, unless it is out."""
        chip = self.chip
        return chip if chip and chip.last_update_success else None

    @callback
    def async_offer(self, whole: Whole) -> None:
        """Make a picture the one that the chip draws next, loaded or not."""
        if self.key in self.memory.guests:
            self.memory.guests[self.key] = Guest(whole, self.routes)

    async def async_show(
        self, chip: I2cLedCoordinator, *, is_command: bool
    ) -> HomeAssistantError | None:
        """Draw the latest picture, and return what kept the chip from it."""
        try:
            await chip.async_change(self.key, self._latest, is_command=is_command)
        except HomeAssistantError as error:
            self.async_catch_up()
            return error
        return None

    @callback
    def async_catch_up(self) -> None:
        """Give the chip the latest picture without waiting, even if it is out."""
        if chip := self.chip:
            job = chip.stage.force(self.key, self._latest)
            self.entry.async_create_task(chip.hass, job)

    def _latest(self, shown: Layer, _: float) -> Layer:
        return self.memory.guests.get(self.key, shown)
