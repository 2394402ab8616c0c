"""Set up a join, run its pipeline, and follow its members' availability."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryError, HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.update_coordinator import UpdateFailed

from ..const import DOMAIN
from ..coordinator import I2cLedCoordinator, async_reload_on_change
from ..devices import async_device
from ..driver.clock import Clock
from ..driver.errors import BusError, excerpt
from ..driver.faults import LedStatuses
from ..driver.join.layout import JoinedIndicator
from ..driver.join.picture import JoinPicture
from ..driver.pipeline import Layers, Pipeline
from ..driver.render.layer import Layer
from ..driver.render.light import Light
from ..state import EntryState
from ..supply.lease import SIGNAL_SUPPLY_CHANGED
from ..texts import async_translate
from .config import JoinConfig, members_of, read_join
from .entities import async_shared_area
from .member import JoinMember
from .pages import entry_page
from .slices import async_get_join_state


async def async_setup_join(hass: HomeAssistant, entry: ConfigEntry) -> JoinCoordinator:
    """Return a join's coordinator. None of the members needs to be loaded."""
    if not read_join(hass, entry):
        raise ConfigEntryError(
            translation_domain=DOMAIN, translation_key="damaged_join"
        )
    coordinator = JoinCoordinator(hass, entry, await async_get_join_state(hass, entry))
    async_reload_on_change(entry)
    is_new = async_device(hass, entry.entry_id, entry.entry_id) is None
    registry = dr.async_get(hass)
    device = registry.async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        model=async_translate(hass, "join"),
        name=entry.title,
        # The Visit button opens the join's entry, whose menu adds and removes members.
        configuration_url=f"homeassistant:/{entry_page(entry)}",
    )
    if is_new and (area_id := async_shared_area(hass, members_of(entry))):
        # Whatever switched the members through their area now switches the join.
        registry.async_update_device(device.id, area_id=area_id)
    return coordinator


class JoinPipeline(Pipeline):
    """The pipeline of a join, whose targets are its members."""

    def __init__(
        self,
        layers: Layers,
        channels: int,
        members: Sequence[JoinMember],
        clock: Clock,
        on_commit: Callable[[], None],
    ) -> None:
        """Initialize the pipeline for layers that paint so many channels."""
        super().__init__(layers, members, clock, on_commit)
        self._members = members
        self._picture = JoinPicture(layers.values(), channels, clock.now())
        self._assign(layers, self._picture.since)

    @override
    def _next_start_time(self) -> float:
        # New layers never start before the previous ones, even if the member whose
        # queued frames delayed those is now unavailable.
        return max(super()._next_start_time(), self._picture.since)

    @override
    def _assign(self, layers: Layers, start: float) -> None:
        now = self._clock.now()
        self._picture = self._picture.followed_by(layers.values(), start, now)
        for member in self._members:
            member.set_picture(self._picture)


class JoinCoordinator(I2cLedCoordinator):
    """Is available while any member is. It never polls, since the members' chips do."""

    config: JoinConfig

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, state: EntryState
    ) -> None:
        """Initialize the coordinator, and send the restored layers to the members."""
        super().__init__(hass, entry, state.async_remember, poll_interval=None)
        self.config = config = JoinConfig(hass, entry)
        chip_entry = hass.config_entries.async_get_known_entry
        self.members = [
            JoinMember(hass, chip_entry(record.entry_id), record.key, routes)
            for record, routes in config.routes.items()
        ]
        # The chip of each place in the join, including the places of missing members.
        self._chip_ids = [record.entry_id for record in members_of(entry)]
        # The loaded chips that are being followed, with the subscriptions to each.
        self._followed: dict[I2cLedCoordinator, ExitStack] = {}
        layers = state.recall(config, self.clock.now(), slices={})
        self.pipeline = JoinPipeline(
            layers, config.channels, self.members, self.clock, self.async_layers_changed
        )
        state.async_remember(layers)
        for chip_id in set(self._chip_ids):
            signal = SIGNAL_SUPPLY_CHANGED.format(chip_id)
            entry.async_on_unload(
                async_dispatcher_connect(hass, signal, self._async_follow_supply)
            )
        self.async_follow_members()

    @property
    @override
    def shown_layers(self) -> list[Layer]:
        """Return the join's layers, and the indicator LEDs of its displays."""
        return super().shown_layers + [
            JoinedIndicator(layer, self._chip_ids.index(member.entry.entry_id))
            for member in self.members
            if (chip := member.coordinator)
            for layer in chip.shown_layers
            if isinstance(layer, Light)
        ]

    @callback
    def async_follow_members(self) -> None:
        """Subscribe to the members' coordinators, and update the join's availability.

        Each reload of a chip makes a new coordinator, which is also sent its slice.
        """
        chips = {chip for member in self.members if (chip := member.coordinator)}
        for chip in self._followed.keys() - chips:
            self._followed.pop(chip).close()
        if new_chips := chips - self._followed.keys():
            self._followed |= {chip: self._async_subscribe(chip) for chip in new_chips}
            for member in self.members:
                if member.coordinator in new_chips:
                    member.catch_up()
            # A supply may have been cut, or have failed, while nothing was loaded.
            if all(member.lease and member.lease.is_cut for member in self.members):
                self._async_switch_lights_off()
        self._async_follow_availability()

    @override
    async def async_shutdown(self) -> None:
        """Stop following the members, whose chips keep their slices."""
        await super().async_shutdown()
        while self._followed:
            self._followed.popitem()[1].close()

    @override
    async def _async_update_data(self) -> LedStatuses:
        """Pass the action `homeassistant.update_entity` on to the members' chips."""
        for chip in list(self._followed):
            await chip.async_request_refresh()
        if not self._has_available_member:
            raise self._no_member_error(UpdateFailed)
        return {}

    @property
    def _has_available_member(self) -> bool:
        return any(member.is_available for member in self.members)

    @callback
    def _async_subscribe(self, chip: I2cLedCoordinator) -> ExitStack:
        """Listen to a member's chip, until the returned stack is closed."""
        subscriptions = ExitStack()
        # The listener also keeps a chip polling that has no entity of its own left.
        subscriptions.callback(chip.async_add_listener(self._async_follow_availability))
        if self.config.panel:
            # As on a single display, each poll checks a clock against the time of day.
            subscriptions.callback(chip.async_add_listener(self.async_update_listeners))
            # Only the chips notice that a message has ended, which changes the preview.
            subscriptions.callback(
                async_dispatcher_connect(
                    self.hass, chip.layers_signal, self._async_announce_layers
                )
            )
        return subscriptions

    @callback
    def _async_follow_availability(self) -> None:
        """Update the entities' availability. The chips log their own outages."""
        if self.last_update_success != self._has_available_member:
            self.last_update_success = self._has_available_member
            self.async_update_listeners()

    @callback
    def _async_follow_supply(self, is_cut: bool) -> None:  # noqa: FBT001
        """Read off after a cut, unless another member still has its supply."""
        if not is_cut:
            return
        leases = [member.lease for member in self.members]
        if any(lease is None or lease.is_on_or_starting for lease in leases):
            # The join stays on. This only makes later commands start a new batch.
            self.pipeline.cut({})
        else:
            self._async_switch_lights_off()

    @callback
    @override
    def _async_command_failed(self, error: BusError) -> HomeAssistantError:
        # If only one member's supply has failed, the others have taken the change.
        self.async_update_listeners()
        if "chip" in error.details:
            return super()._async_command_failed(error)
        return self._no_member_error(HomeAssistantError)

    def _no_member_error(self, kind: type[HomeAssistantError]) -> HomeAssistantError:
        return kind(
            translation_domain=DOMAIN,
            translation_key="members_out",
            translation_placeholders={"join": excerpt(self.config_entry.title)},
        )
