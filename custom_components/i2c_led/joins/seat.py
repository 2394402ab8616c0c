"""A member's place in a running join."""

from dataclasses import dataclass
from weakref import WeakSet

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import STATE_ON
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_SUPPLY_SWITCH, DOMAIN
from ..coordinator import I2cLedConfigEntry, I2cLedCoordinator
from ..driver.join.guest import Guest, Whole
from ..driver.join.strip import Routes
from ..driver.render.layer import Layer
from ..driver.stage import needs_light
from ..memory import Memory

_CUT_OFF: HassKey[WeakSet[Memory]] = HassKey(f"{DOMAIN}_cut_off")


@callback
def async_cut_off(hass: HomeAssistant) -> WeakSet[Memory]:
    """Return the chips, by their memories, whose supply only a command may switch on.

    A person has switched it off, or it has failed. That outlasts reloads.
    """
    return hass.data.setdefault(_CUT_OFF, WeakSet())


@dataclass(eq=False)
class Seat:
    """Gets a join's pictures to one member, now or whenever its chip is back."""

    hass: HomeAssistant
    entry: I2cLedConfigEntry
    memory: Memory
    key: str
    routes: Routes
    # Whether a picture has been kept from the chip, for lack of its supply.
    _is_behind: bool = False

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

    @property
    def supply_switch(self) -> str | None:
        """Return the switch that feeds the member's LEDs, if one does."""
        return self.entry.options.get(CONF_SUPPLY_SWITCH)

    @property
    def is_cut_off(self) -> bool:
        """Return whether its supply is off, and stays so until a command."""
        if not (switch := self.supply_switch):
            return False
        is_on = self.hass.states.is_state(switch, STATE_ON)
        return not is_on and self.memory in async_cut_off(self.hass)

    @callback
    def async_offer(self, whole: Whole) -> None:
        """Make a picture the one that the chip draws next, loaded or not."""
        if self.key in self.memory.guests:
            self.memory.guests[self.key] = Guest(whole, self.routes)

    async def async_power_up(self) -> HomeAssistantError | None:
        """Wait for the supply on behalf of a command, and return why it failed."""
        cut_off = async_cut_off(self.hass)
        try:
            if chip := self.answering_chip:
                await chip.async_power_up()
        except HomeAssistantError as error:
            cut_off.add(self.memory)
            return error
        cut_off.discard(self.memory)
        return None

    async def async_show(
        self, chip: I2cLedCoordinator, *, is_command: bool
    ) -> HomeAssistantError | None:
        """Draw the latest picture, and return what kept the chip from it."""
        try:
            if not self._holds_back(chip):
                await chip.async_change(self.key, self._latest, is_command=is_command)
        except HomeAssistantError as error:
            self.async_catch_up()
            return error
        return None

    @callback
    def async_catch_up(self) -> None:
        """Give the chip the latest picture without waiting, even if it is out."""
        if (chip := self.chip) and not self._holds_back(chip):
            job = chip.stage.force(self.key, self._latest)
            self.entry.async_create_task(self.hass, job)

    @callback
    def async_follow_supply(self) -> None:
        """Catch up if a supply that was cut off is back."""
        if not self.is_cut_off:
            async_cut_off(self.hass).discard(self.memory)
            if self._is_behind:
                self.async_catch_up()

    def _holds_back(self, chip: I2cLedCoordinator) -> bool:
        """Keep the latest picture back if it would switch on a supply that was cut."""
        shown, now = chip.stage.layers[self.key], chip.clock.now()
        latest = self._latest(shown, now)
        self._is_behind = self.is_cut_off and needs_light(shown, latest, now)
        return self._is_behind

    def _latest(self, shown: Layer, _: float) -> Layer:
        return self.memory.guests.get(self.key, shown)
