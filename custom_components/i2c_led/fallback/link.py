"""Hold each node's lease, and keep the rows that the node stores current.

One exchange does all of it. The call Renew tells the node that we are here, and makes
it drop stale rows. Its reply says what a person did meanwhile, and whether the call
Store must follow. An exchange is made every few seconds, after each change of
settings, and before each greeting, so that it precedes our first write.
"""

import asyncio
from collections.abc import Iterable, Mapping
from contextlib import suppress
import math

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import (
    ATTR_SERVICE,
    CONF_ADDRESS,
    EVENT_HOMEASSISTANT_FINAL_WRITE,
    EVENT_SERVICE_REGISTERED,
)
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton

from ..buses import nodes
from ..buses.workers import async_get_buses
from ..const import DOMAIN, LOGGER
from ..coordinator import I2cLedCoordinator, settings_of
from ..driver.bus.node import fallback_protocol as protocol
from ..driver.bus.node.calls import REPLY_TIMEOUT, NoReplyError
from ..driver.bus.node.fallback_protocol import ChipRows, FallbackReport, LastFrame
from ..driver.errors import BusError, Cause
from ..driver.join.picture import JoinSlice
from ..driver.render.layer import Layer
from ..driver.render.light import LONG_FADE_SECONDS, Light
from ..driver.render.walk import STAIRS_EFFECTS
from ..storage.config import adapter_of
from .adopt import async_adopt
from .rows import RowCache

# A node takes over this many seconds after our last Renew.
LEASE_SECONDS = 28
RENEW_SECONDS = 8
_RETRY_SECONDS = 2
_LAST_EXCHANGE_TRIES = 2
# A Store waits for the node's flash.
_STORE_TIMEOUT = 3
# An exchange that is at most this old serves a greeting too.
_FRESH_SECONDS = 1
# The time for the worker to end the turn whose greeting we have refused.
_REWRITE_DELAY = 0.2
# For this long after our return, a switch may still report what the node did to it.
_LATE_REPORT_SECONDS = 3


class NodeLink:
    """The lease and the stored rows of one node."""

    def __init__(
        self,
        hass: HomeAssistant,
        mac: str,
        coordinators: Mapping[str, I2cLedCoordinator],
    ) -> None:
        """Initialize the link without calling the node."""
        # The node's latest reply, if it has given one.
        self.report: FallbackReport | None = None
        # Set once Home Assistant stops. The lease must not be taken again after that.
        self.is_released = False
        self._hass = hass
        self._mac = mac
        self._coordinators = coordinators
        self._clock = async_get_buses(hass).clock
        self._row_cache = RowCache(hass)
        self._task: asyncio.Task[None] | None = None
        self._is_exchange_wanted = False
        self._cancel_timer: CALLBACK_TYPE = lambda: None
        self._error = BusError(Cause.NODE_OFFLINE)
        # When the lease was last renewed. It is -inf whenever the lease is in doubt.
        self._renewed_at = -math.inf
        self._returned_at = -math.inf
        self._sent_frames: dict[int, LastFrame] = {}
        self._adopted_absence: tuple[int, int] | None = None
        self._must_refuse_greeting = False
        self._refused_checksum: int | None = None

    @property
    def may_have_switched_supply(self) -> bool:
        """Return whether a change of the node's relay may be the fallback's doing."""
        now = self._clock.now()
        return bool(self.report and self.report.has_supply) and (
            now - self._renewed_at > LEASE_SECONDS
            or now - self._returned_at < _LATE_REPORT_SECONDS
        )

    @callback
    def async_wanted_rows(self) -> list[ChipRows]:
        """Return the rows of the node's chips, whether or not they fit."""
        entries = nodes.async_chips_on_node(self._hass, self._mac)
        return self._row_cache.async_rows_of(entries)

    @callback
    def async_request_exchange(self, *_: object) -> None:
        """Make an exchange soon, after any that is under way."""
        if self.is_released or not nodes.async_has_fallback(self._hass, self._mac):
            return
        self._is_exchange_wanted = True
        if not self._task or self._task.done():
            self._task = self._hass.async_create_background_task(
                self._async_run(), f"{DOMAIN} fallback", eager_start=False
            )

    @callback
    def async_connection_changed(self) -> None:
        """Doubt the lease, because the node may have restarted or lost its network."""
        self._renewed_at = -math.inf
        self.async_request_exchange()

    @callback
    def async_layers_changed(self) -> None:
        """Tell the node if a chip has gone lit or dark, if the node has use for it."""
        report = self.report
        has_use = report and (report.has_actions or report.has_supply)
        if has_use and self._last_frames() != self._sent_frames:
            self.async_request_exchange()

    async def async_before_greeting(self) -> None:
        """Learn what a person did before our first write, or raise BusError."""
        if not nodes.async_has_fallback(self._hass, self._mac):
            return
        started = self._clock.now()
        if started - self._renewed_at > _FRESH_SECONDS:
            if not self._task or self._task.done():
                self.async_request_exchange()
            if self._task:
                # The exchange goes on if the greeting times out, and serves the next.
                await asyncio.wait([self._task])
            if started - self._renewed_at > _FRESH_SECONDS:
                raise type(self._error)(self._error.cause)
        if self._must_refuse_greeting:
            # The frame that waits for this greeting may be from the old layers.
            self._must_refuse_greeting = False
            job = HassJob(self._async_rewrite_chips, cancel_on_shutdown=True)
            async_call_later(self._hass, _REWRITE_DELAY, job)
            raise BusError(Cause.NODE_OFFLINE)

    async def async_release(self) -> None:
        """End the lease, so that the node takes over at once."""
        if self.is_released:
            # The last exchange below would take the lease and store the rows again.
            return
        self.is_released = True
        if self._task and not self._task.done():
            await asyncio.wait([self._task])
        self._cancel_timer()
        if self.report:
            # The latest change of settings may not have reached the node yet.
            for _ in range(_LAST_EXCHANGE_TRIES):
                with suppress(BusError):
                    await self._async_exchange()
                    break
            with suppress(BusError):
                await self._async_call(protocol.RELEASE)
        self._renewed_at = -math.inf

    async def _async_run(self) -> None:
        """Make the exchanges that are wanted, and set the timer for the next."""
        self._cancel_timer()
        has_failed = False
        while self._is_exchange_wanted and not self.is_released:
            self._is_exchange_wanted = has_failed = False
            try:
                await self._async_exchange()
            except BusError as error:
                self._error, has_failed = error, True
        if has_failed and nodes.async_is_connected(self._hass, self._mac):
            pause = _RETRY_SECONDS
        elif self._enabled_entries():
            pause = RENEW_SECONDS
        else:
            return
        job = HassJob(self.async_request_exchange, cancel_on_shutdown=True)
        self._cancel_timer = async_call_later(self._hass, pause, job)

    async def _async_exchange(self) -> None:
        wanted, frames = self.async_wanted_rows(), self._last_frames()
        tag, self._sent_frames = protocol.tag_of(wanted), frames
        try:
            reply = await self._async_call(protocol.renew(LEASE_SECONDS, tag, frames))
            self.report = report = protocol.read_fallback_report(reply)
        except BusError:
            self._renewed_at = -math.inf
            raise
        if report.has_played and report.absence != self._adopted_absence:
            await self._async_return(report)
        self._renewed_at = self._clock.now()

        chips = protocol.fitting(wanted, report)
        checksum = protocol.checksum_of(tag, chips)
        if checksum in (report.checksum, self._refused_checksum):
            return
        LOGGER.debug(
            "Node %s: storing the rows of %d of %d chips",
            self._mac,
            len(chips),
            len(wanted),
        )
        match await self._async_call(protocol.store(tag, chips), _STORE_TIMEOUT):
            case {"error": error} if error != "out_of_step":
                # The node now has no rows, and its chips work as they do without any.
                LOGGER.warning("Node %s refused its fallback: %r", self._mac, error)
                self._refused_checksum = checksum

    async def _async_return(self, report: FallbackReport) -> None:
        """Take the chips back from a node that has played rows to them."""
        LOGGER.debug("Node %s has played rows while we were away", self._mac)
        self._returned_at = self._clock.now()
        lit_by_person = {
            entry: report.lit_by_person[address]
            for entry in self._enabled_entries()
            if (address := entry.data[CONF_ADDRESS]) in report.lit_by_person
        }
        if lit_by_person:
            await async_adopt(self._hass, lit_by_person, self._coordinators)
            self._must_refuse_greeting = True
        self._adopted_absence = report.absence
        self._async_rewrite_chips()

    @callback
    def _async_rewrite_chips(self, *_: object) -> None:
        nodes.async_rewrite_chips(self._hass, self._mac)

    async def _async_call(self, call: bytes, seconds: float = REPLY_TIMEOUT) -> object:
        try:
            async with asyncio.timeout(seconds):
                return await nodes.async_call_fallback(self._hass, self._mac, call)
        except TimeoutError as error:
            LOGGER.debug("Node %s: a call of its fallback got no reply", self._mac)
            raise NoReplyError(Cause.NODE_OFFLINE) from error

    def _enabled_entries(self) -> list[ConfigEntry]:
        entries = nodes.async_chips_on_node(self._hass, self._mac)
        return [entry for entry in entries if not entry.disabled_by]

    def _last_frames(self) -> dict[int, LastFrame]:
        frames = {}
        for entry in self._enabled_entries():
            address = entry.data[CONF_ADDRESS]
            if coordinator := self._coordinators.get(entry.entry_id):
                frames[address] = self._last_frame_of_chip(coordinator)
            elif address in self._sent_frames:
                # A chip keeps its frame while its entry is not loaded.
                frames[address] = self._sent_frames[address]
        return frames

    def _last_frame_of_chip(self, coordinator: I2cLedCoordinator) -> LastFrame:
        entry_id, now = coordinator.config_entry.entry_id, self._clock.now()
        brightnesses = self._row_cache.brightnesses.get(entry_id, {})
        frames = [LastFrame.DARK]
        for key, layer in coordinator.pipeline.layers.items():
            frame = _last_frame([layer], now)
            if frame is LastFrame.LEFT_ON and not brightnesses.get(key):
                frame = LastFrame.LEFT_ON_OUTSIDE_ROW
            frames.append(frame)
        return max(frames)


def _last_frame(layers: Iterable[Layer], now: float) -> LastFrame:
    """Return what some layers leave on a chip once their short fades have ended."""
    frames = [LastFrame.DARK]
    for layer in layers:
        if isinstance(layer, JoinSlice):
            frames.append(_last_frame(layer.whole.layers, now))
        elif not isinstance(layer, Light):
            continue
        elif layer.settled().is_active(now):
            state = layer.state
            may_end = state.level is not None or state.effect in STAIRS_EFFECTS
            frames.append(LastFrame.LIT if may_end else LastFrame.LEFT_ON)
        elif layer.brightness_in_fade(now, LONG_FADE_SECONDS):
            # A long fade to off stays where it is, even through an orderly stop.
            frames.append(LastFrame.LIT)
    return max(frames)


class NodeLinks:
    """Gives each node its link, and tells the links of what concerns them."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start to listen, and bring the rows of every node up to date."""
        self._hass = hass
        self._links: dict[str, NodeLink] = {}
        # The chips on nodes that are loaded or being set up, by entry ID.
        self._coordinators: dict[str, I2cLedCoordinator] = {}
        self._settings: dict[str, object] = {}
        hass.data[nodes.FALLBACK_OF_NODE] = self.async_get
        async_dispatcher_connect(
            hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
        )
        async_dispatcher_connect(
            hass, nodes.SIGNAL_CONNECTION_CHANGED, self._async_connection_changed
        )
        hass.bus.async_listen(
            EVENT_SERVICE_REGISTERED, self.async_update_all, _is_fallback_action
        )
        # The chips have had their last frames by then, and ESPHome is still connected.
        hass.bus.async_listen(EVENT_HOMEASSISTANT_FINAL_WRITE, self._async_release)
        self.async_update_all()

    @callback
    def async_get(self, mac: str) -> NodeLink:
        """Return the link of the node with a MAC address."""
        if mac not in self._links:
            self._links[mac] = NodeLink(self._hass, mac, self._coordinators)
        return self._links[mac]

    @callback
    def async_update_all(self, *_: object) -> None:
        """Make an exchange with every node, including those that have no chip left."""
        for node in nodes.async_list_nodes(self._hass):
            self.async_get(node.location).async_request_exchange()

    @callback
    def async_follow_chip(self, coordinator: I2cLedCoordinator) -> None:
        """Follow a chip's layers until its entry unloads, if the chip is on a node."""
        entry = coordinator.config_entry
        if not nodes.is_node(adapter := adapter_of(entry)):
            return
        link = self.async_get(adapter.location)
        link.is_released = self._hass.is_stopping and link.is_released
        self._coordinators[entry.entry_id] = coordinator

        @callback
        def forget() -> None:
            del self._coordinators[entry.entry_id]

        entry.async_on_unload(forget)
        entry.async_on_unload(
            async_dispatcher_connect(
                self._hass, coordinator.layers_signal, link.async_layers_changed
            )
        )

    @callback
    def _async_entry_changed(
        self, change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        if entry.domain != DOMAIN:
            return
        # The signal also comes at each step of loading, which changes no row.
        earlier = self._settings.pop(entry.entry_id, None)
        if change is not ConfigEntryChange.REMOVED:
            self._settings[entry.entry_id] = settings_of(entry), entry.disabled_by
        if earlier is None or earlier != self._settings.get(entry.entry_id):
            # A chip that has moved concerns its earlier node too, so all are asked.
            self.async_update_all()

    @callback
    def _async_connection_changed(self, mac: str) -> None:
        self.async_get(mac).async_connection_changed()

    async def _async_release(self, _: Event) -> None:
        await asyncio.gather(*(link.async_release() for link in self._links.values()))


@callback
def _is_fallback_action(data: Mapping[str, str]) -> bool:
    return data[ATTR_SERVICE].endswith(nodes.FALLBACK_SUFFIX)


@callback
@singleton(f"{DOMAIN}_node_links")
def async_get_node_links(hass: HomeAssistant) -> NodeLinks:
    """Return the links of all nodes. The first call starts them."""
    return NodeLinks(hass)
