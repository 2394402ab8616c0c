"""Give each switch one relay, and turn it off when all its chips are dark."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import ExitStack, asynccontextmanager, suppress
import math

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ..buses.workers import async_get_buses
from ..const import CONF_SUPPLY_SWITCH, DOMAIN, LOGGER
from ..driver.errors import BusError, Cause
from ..driver.render.layer import Layer
from ..state import EntryState
from ..storage.config import async_chip_entries
from .feed import Feed
from .relay import Relay

_SUPPLIES: HassKey[dict[str, Supply]] = HassKey(f"{DOMAIN}_supplies")
# After a switch has failed to turn off.
_RETRY_SECONDS = 60


class Supply:
    """A relay, and the feeds of the enabled entries that name its switch."""

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        """Follow the switch until Home Assistant ends."""
        self._hass = hass
        self._clock = clock = async_get_buses(hass).clock
        self.feeds: dict[str, Feed] = {}
        self._relay = Relay(hass, entity_id, clock, self._async_follow, self._async_cut)
        self._retry_at = -math.inf
        self._cancel_timer: CALLBACK_TYPE = lambda: None
        self._unsubscribers = [
            self._relay.async_close,
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_follow_entry
            ),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_FINAL_WRITE, self._async_close),
        ]

    @callback
    def async_get_feed(self, entry: ConfigEntry, memory: EntryState) -> Feed:
        """Return an entry's feed."""
        if entry.entry_id not in self.feeds:
            feed = Feed(self._hass, entry, memory, self._relay, self._async_plan)
            self.feeds[entry.entry_id] = feed
        return self.feeds[entry.entry_id]

    def _users(self) -> set[str]:
        return {
            entry.entry_id
            for entry in async_chip_entries(self._hass)
            if entry.options.get(CONF_SUPPLY_SWITCH) == self._relay.entity_id
            and not entry.disabled_by
        }

    @callback
    def _async_follow(self) -> None:
        for feed in list(self.feeds.values()):
            feed.async_follow_relay()
        self._async_plan()

    @callback
    def _async_cut(self) -> None:
        for feed in list(self.feeds.values()):
            feed.async_cut()

    @callback
    def _async_plan(self) -> None:
        self._cancel_timer()
        feeds = self.feeds
        # An entry that is still to be set up may turn out to be lit.
        if not feeds or not self._relay.is_on or self._users() - feeds.keys():
            return
        off_at = max(self._retry_at, *(feed.off_at for feed in feeds.values()))
        if off_at == math.inf:
            self._relay.is_on_by_hand = False
        elif not self._relay.is_on_by_hand:
            job = HassJob(self._async_turn_off, cancel_on_shutdown=True)
            delay = max(0, off_at - self._clock.now())
            self._cancel_timer = async_call_later(self._hass, delay, job)

    @callback
    def _async_turn_off(self, _: object = None) -> None:
        self._relay.async_turn_off().add_done_callback(self._async_check_off)

    @callback
    def _async_check_off(self, failure: asyncio.Future[Cause | None]) -> None:
        if not failure.result():
            self._retry_at = -math.inf
            return
        if self._retry_at == -math.inf:
            LOGGER.warning("%s did not turn off", self._relay.entity_id)
        self._retry_at = self._clock.now() + _RETRY_SECONDS
        self._async_plan()

    @callback
    def _async_follow_entry(
        self, change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        if entry.domain != DOMAIN:
            return
        users, had_feed = self._users(), entry.entry_id in self.feeds
        for entry_id in self.feeds.keys() - users:
            self.feeds.pop(entry_id).async_close()
        self._async_plan()
        # Only a deleted chip is sure to be dark. For any other, the switch stays put.
        was_last = had_feed and not users
        if was_last and change is ConfigEntryChange.REMOVED and self._relay.is_on:
            self._async_turn_off()

    @callback
    def _async_close(self, _: Event) -> None:
        self._hass.data[_SUPPLIES].pop(self._relay.entity_id)
        self._cancel_timer()
        while self.feeds:
            self.feeds.popitem()[1].async_close()
        while self._unsubscribers:
            self._unsubscribers.pop()()


@callback
def async_get_feed(
    hass: HomeAssistant, entry: ConfigEntry, memory: EntryState, layers: Iterable[Layer]
) -> Feed | None:
    """Return an entry's feed, if it has a supply switch, for the picture to come."""
    if not (entity_id := entry.options.get(CONF_SUPPLY_SWITCH)):
        memory.health.excuse(is_excused=False)
        return None
    supplies = hass.data.setdefault(_SUPPLIES, {})
    if entity_id not in supplies:
        supplies[entity_id] = Supply(hass, entity_id)
    feed = supplies[entity_id].async_get_feed(entry, memory)
    feed.async_follow_layers(layers)
    return feed


@callback
def async_known_feed(hass: HomeAssistant, entry: ConfigEntry) -> Feed | None:
    """Return an entry's feed, if it has one yet, whether or not it is loaded."""
    supply = hass.data.get(_SUPPLIES, {}).get(entry.options.get(CONF_SUPPLY_SWITCH, ""))
    return supply.feeds.get(entry.entry_id) if supply else None


@asynccontextmanager
async def async_powering(
    hass: HomeAssistant, entries: Iterable[ConfigEntry]
) -> AsyncIterator[None]:
    """Try to keep supplies on while a form looks for the chips that they may feed."""
    feeds = [feed for entry in entries if (feed := async_known_feed(hass, entry))]
    with ExitStack() as holds:
        for feed in feeds:
            holds.enter_context(feed.hold())
        for feed in feeds:
            with suppress(BusError):
                await feed.async_switch_on()
        yield


@callback
def async_follow_switch_renames(hass: HomeAssistant) -> None:
    """Keep each chip's switch when its ID changes."""

    @callback
    def update(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if not (old_id := event.data.get("old_entity_id")):
            return
        for entry in async_chip_entries(hass):
            if entry.options.get(CONF_SUPPLY_SWITCH) == old_id:
                renamed = {CONF_SUPPLY_SWITCH: event.data["entity_id"]}
                hass.config_entries.async_update_entry(
                    entry, options=entry.options | renamed
                )

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, update)
