"""One join in Home Assistant: its picture, and whether any member answers."""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.update_coordinator import UpdateFailed

from ..chip.coordinator import ChipCoordinator, switched_off
from ..const import DOMAIN
from ..coordinator import I2cLedCoordinator
from ..driver.errors import excerpt
from ..driver.faults import LedStatuses
from ..driver.join.panel import JoinedIndicator
from ..driver.pipeline import Change
from ..driver.render.layer import Layer
from ..driver.render.light import Light
from ..state import EntryState, async_get_entry_state
from ..supply.feed import supply_cut_signal
from .config import JoinConfig, members_of
from .member import JoinMember
from .picture import async_get_join_memory
from .stage import JoinStage


async def async_open_join(hass: HomeAssistant, entry: ConfigEntry) -> JoinCoordinator:
    """Return a join's coordinator. It needs none of its members to be loaded."""
    memory, chips = await async_get_join_memory(hass, entry), {}
    for member in members_of(entry):
        if chip := hass.config_entries.async_get_entry(member.entry_id):
            chips[chip.entry_id] = chip, await async_get_entry_state(hass, chip)
    config = JoinConfig(hass, entry)
    seats = [
        JoinMember(hass, *chips[member.entry_id], member.key, routes)
        for member, routes in config.routes.items()
    ]
    return JoinCoordinator(hass, entry, config, memory, seats)


class JoinCoordinator(I2cLedCoordinator):
    """It polls nothing: its members' chips do, and it follows them."""

    config: JoinConfig
    pipeline: JoinStage

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        config: JoinConfig,
        memory: EntryState,
        seats: Sequence[JoinMember],
    ) -> None:
        """Initialize the coordinator, and send the members the restored picture."""
        super().__init__(hass, entry, excerpt(entry.title), None)
        self.config = config
        self.seats = seats
        self._memory = memory
        self._order = [member.entry_id for member in members_of(entry)]
        # The chips that are followed, and how to stop following each.
        self._followed: dict[ChipCoordinator, CALLBACK_TYPE] = {}
        self.pipeline = JoinStage(
            seats,
            memory.recall(config, self.clock.now()),
            config.channels,
            self.clock,
            on_commit=self._async_committed,
            absence=self._absence,
        )
        memory.async_remember(self.pipeline.layers)
        for signal in map(supply_cut_signal, {seat.entry.entry_id for seat in seats}):
            stop = async_dispatcher_connect(hass, signal, self._async_follow_cuts)
            entry.async_on_unload(stop)
        self._async_follow_cuts()
        self.async_follow_members()

    @property
    @override
    def shown_layers(self) -> list[Layer]:
        """Return the join's layers, and the indicators that stay with its members."""
        return super().shown_layers + [
            JoinedIndicator(layer, self._order.index(seat.entry.entry_id))
            for seat in self.seats
            if (chip := seat.chip)
            for layer in chip.shown_layers
            if isinstance(layer, Light)
        ]

    @override
    async def async_change_layer(
        self, key: str, change: Change[Any], *, is_command: bool = True
    ) -> None:
        async def carry_out() -> HomeAssistantError | None:
            try:
                await self.pipeline.change(key, change, is_command=is_command)
            except HomeAssistantError as error:
                # Some members may have taken the change all the same.
                self.async_update_listeners()
                return error
            return None

        # A script that is stopped must not leave its action done on only some members.
        task = self.config_entry.async_create_task(self.hass, carry_out())
        try:
            error = await asyncio.shield(task)
        except asyncio.CancelledError:
            task.add_done_callback(lambda _: self.async_update_listeners())
            raise
        if error:
            raise error

    @override
    async def async_finish_commands(self) -> None:
        async with self.pipeline.lock:
            pass

    @callback
    def async_follow_members(self) -> None:
        """Follow the chips that are loaded now. A reload replaces a chip."""
        chips = {seat: chip for seat in self.seats if (chip := seat.chip)}
        for gone in self._followed.keys() - chips.values():
            self._followed.pop(gone)()
        new = set(chips.values()) - self._followed.keys()
        for chip in new:
            self._followed[chip] = self._async_follow(chip)
        for seat, chip in chips.items():
            if chip in new:
                self.pipeline.welcome(seat)
        self._async_follow_availability()

    @override
    async def async_shutdown(self) -> None:
        """Stop following. The members go on with the picture that they have."""
        await super().async_shutdown()
        while self._followed:
            self._followed.popitem()[1]()

    @override
    async def _async_update_data(self) -> LedStatuses:
        """Pass a request for an update on to the members."""
        for chip in list(self._followed):
            await chip.async_request_refresh()
        if not self._is_reachable:
            raise self._absence(UpdateFailed)
        return {}

    @property
    def _is_reachable(self) -> bool:
        return any(seat.answering_chip for seat in self.seats)

    @callback
    def _async_follow(self, chip: ChipCoordinator) -> CALLBACK_TYPE:
        seats = [seat for seat in self.seats if seat.chip is chip]

        @callback
        def follow() -> None:
            for seat in seats:
                seat.async_follow_supply()
            self._async_follow_availability()
            if self.config.panel:
                # As on one chip, each poll checks a clock against the time of day.
                self.async_update_listeners()

        # A listener also keeps a chip polling that has no entity of its own left.
        stops = [chip.async_add_listener(follow)]
        if self.config.panel:
            # The preview changes when a message ends, which the chips notice.
            pass_on = partial(async_dispatcher_send, self.hass, self.picture_signal)
            stops.append(
                async_dispatcher_connect(self.hass, chip.picture_signal, pass_on)
            )

        def stop() -> None:
            for each in stops:
                each()

        return stop

    @callback
    def _async_follow_availability(self) -> None:
        """Be available while any member is. The chips log their own outages."""
        if (is_reachable := self._is_reachable) != self.last_update_success:
            self.last_update_success = is_reachable
            self.async_update_listeners()

    @callback
    def _async_follow_cuts(self) -> None:
        """Read off if no member is left whose supply has not been switched off."""
        if self.seats and all(seat.is_cut_off for seat in self.seats):
            [key] = self.config.fixtures
            self.pipeline.force(key, switched_off)
            self.async_update_listeners()

    @callback
    def _async_committed(self) -> None:
        self._memory.async_remember(self.pipeline.layers)
        async_dispatcher_send(self.hass, self.picture_signal)

    def _absence(
        self, kind: type[HomeAssistantError] = HomeAssistantError
    ) -> HomeAssistantError:
        return kind(
            translation_domain=DOMAIN,
            translation_key="members_out",
            translation_placeholders={"join": excerpt(self.config_entry.title)},
        )
