"""A member's place in a running join."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError

from ..buses.workers import async_get_buses
from ..chip.coordinator import ChipCoordinator, ChipEntry
from ..driver.join.picture import JoinPicture, JoinSlice
from ..driver.join.strip import Routes
from ..driver.pipeline import needs_light
from ..driver.render.layer import Layer
from ..state import EntryState
from ..storage.config import ChipConfig
from ..supply.feed import Feed
from ..supply.sharing import async_known_feed


@dataclass(eq=False)
class JoinMember:
    """Gets a join's pictures to one member, now or whenever its chip is back."""

    hass: HomeAssistant
    entry: ChipEntry
    memory: EntryState
    key: str
    routes: Routes
    # Whether a picture has been kept from the chip, for lack of its supply.
    _is_behind: bool = False

    @property
    def chip(self) -> ChipCoordinator | None:
        """Return the member's chip, once that is loaded and has made room."""
        if self.entry.state is not ConfigEntryState.LOADED:
            return None
        chip = self.entry.runtime_data
        return (
            chip if isinstance(chip.pipeline.layers.get(self.key), JoinSlice) else None
        )

    @property
    def answering_chip(self) -> ChipCoordinator | None:
        """Return that chip, unless it is out."""
        chip = self.chip
        return chip if chip and chip.last_update_success else None

    @property
    def feed(self) -> Feed | None:
        """Return its chip's use of a supply switch, if it has one."""
        return async_known_feed(self.hass, self.entry)

    @property
    def is_cut_off(self) -> bool:
        """Return whether its supply is off, and stays so until a command."""
        feed = self.feed
        return feed is not None and feed.is_cut_off

    @callback
    def async_offer(self, whole: JoinPicture) -> None:
        """Make a picture the one that the chip draws next, loaded or not."""
        if self.key in self.memory.guests:
            self.memory.guests[self.key] = JoinSlice(whole, self.routes)

    async def async_power_up(self, feed: Feed) -> HomeAssistantError | None:
        """Wait for the supply on behalf of a command, and return why it failed."""
        try:
            if chip := self.answering_chip:
                await chip.async_power_up()
        except HomeAssistantError as error:
            feed.is_cut_off = not feed.relay.is_on
            return error
        feed.is_cut_off = False
        return None

    async def async_show(
        self, chip: ChipCoordinator, *, is_command: bool
    ) -> HomeAssistantError | None:
        """Draw the latest picture, and return what kept the chip from it."""
        try:
            if not self._holds_back(chip):
                await chip.async_change_layer(
                    self.key, self._latest, is_command=is_command
                )
        except HomeAssistantError as error:
            self.async_catch_up()
            return error
        return None

    @callback
    def async_catch_up(self) -> None:
        """Give the chip the latest picture without waiting, even if it is out."""
        if (chip := self.chip) and not self._holds_back(chip):
            job = chip.pipeline.force(self.key, self._latest)
            self.entry.async_create_task(self.hass, job)
        elif self.entry.state is ConfigEntryState.SETUP_RETRY and (feed := self.feed):
            # Nothing else tells the supply when this chip's part goes dark.
            now = async_get_buses(self.hass).clock.now()
            layers = self.memory.recall(ChipConfig(self.entry), now)
            feed.async_follow_layers(layers.values())

    @callback
    def async_follow_supply(self) -> None:
        """Catch up if a supply that was cut off is back."""
        if self._is_behind and not self.is_cut_off:
            self.async_catch_up()

    def _holds_back(self, chip: ChipCoordinator) -> bool:
        """Keep the latest picture back if it would switch on a supply that was cut."""
        shown, now = chip.pipeline.layers[self.key], chip.clock.now()
        latest = self._latest(shown, now)
        self._is_behind = self.is_cut_off and needs_light(shown, latest, now)
        return self._is_behind

    def _latest(self, shown: Layer, _: float) -> Layer:
        return self.memory.guests.get(self.key, shown)
