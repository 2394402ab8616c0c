"""A member of a running join, as a target of the join's pipeline."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from ..const import CONF_BUS
from ..coordinator import I2cLedConfigEntry, I2cLedCoordinator
from ..driver.errors import BusError, Cause, ClosedError, excerpt
from ..driver.join.layout import Routes
from ..driver.join.picture import JoinPicture, JoinSlice
from ..driver.pipeline import ChipPipeline
from ..supply.lease import SupplyLease, async_get_lease


class JoinMember:
    """Takes a join's layers to one member's chip, which may reload at any time."""

    # The member's part of the join's newest layers.
    _slice: JoinSlice

    def __init__(
        self, hass: HomeAssistant, entry: I2cLedConfigEntry, key: str, routes: Routes
    ) -> None:
        """Initialize the member. `key` names its layer on the chip of `entry`."""
        self.entry = entry
        self._hass = hass
        self._key = key
        self._routes = routes

    @property
    def coordinator(self) -> I2cLedCoordinator | None:
        """Return the chip's coordinator, or None until it has loaded with the slice."""
        if self.entry.state is not ConfigEntryState.LOADED:
            return None
        layer = self.entry.runtime_data.pipeline.layers.get(self._key)
        return self.entry.runtime_data if isinstance(layer, JoinSlice) else None

    @property
    def is_available(self) -> bool:
        """Return whether the member's chip is loaded, and not in an outage."""
        coordinator = self.coordinator
        return coordinator is not None and coordinator.last_update_success

    @property
    def lease(self) -> SupplyLease | None:
        """Return the chip's lease on its switched supply, if it has such a supply."""
        if self.entry.disabled_by:
            return None
        return async_get_lease(self._hass, self.entry)

    def set_picture(self, picture: JoinPicture) -> None:
        """Take the join's new layers. `show` or `catch_up` sends them to the chip."""
        self._slice = JoinSlice(picture, self._routes)
        if lease := self.lease:
            lease.async_set_slice(self._key, self._slice)

    def next_start_time(self) -> float:
        """Return the soonest time at which the chip can begin to show new layers."""
        return self._pipeline.target.next_start_time() if self.is_available else 0

    async def refresh(self) -> None:
        """Rewrite the chip's registers, since the supply may have just started it."""
        # A chip that reloads meanwhile writes its registers during its set-up.
        if self.is_available:
            with self._naming_the_chip(), suppress(ClosedError):
                await self._pipeline.target.refresh()

    async def show(self, *, ends_previews: bool) -> None:
        """Send the slice to the chip, and raise BusError if the chip is unavailable."""
        while True:
            # An entry that waits for a silent chip holds its lock during each try.
            if self.entry.state is not ConfigEntryState.SETUP_RETRY:
                async with self.entry.setup_lock:
                    pass  # Any reload of the chip is now over.
            coordinator = self.coordinator
            if not coordinator or not coordinator.last_update_success:
                self.catch_up()
                raise BusError(Cause.NO_ANSWER)
            self._pipeline.put(self._key, self._slice, ends_previews=ends_previews)
            # If the chip unloads during the send, the loop waits for it to load again.
            with self._naming_the_chip(), suppress(ClosedError):
                await self._pipeline.target.show(ends_previews=ends_previews)
                if coordinator is self.coordinator:
                    coordinator.async_layers_changed()
                return

    def catch_up(self) -> None:
        """Send the slice without waiting. A chip in an outage gets it on its return.

        A chip that is not loaded gets its slice from `slices.py` instead.
        """
        if self.coordinator:
            self._pipeline.put(self._key, self._slice)
            self._pipeline.target.catch_up()

    @property
    def _pipeline(self) -> ChipPipeline:
        pipeline = self.entry.runtime_data.pipeline
        assert isinstance(pipeline, ChipPipeline)
        return pipeline

    @contextmanager
    def _naming_the_chip(self) -> Iterator[None]:
        """Add the chip's name and bus to an error, which the join will report."""
        try:
            yield
        except BusError as error:
            chip, bus = excerpt(self.entry.title), excerpt(self.entry.data[CONF_BUS])
            raise BusError(error.cause, chip=chip, bus=bus, **error.details) from error
