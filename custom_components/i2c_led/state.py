"""What an entry keeps while it reloads, and saves for the next start."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, STATE_ON
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .buses.workers import async_get_buses
from .const import (
    CONF_ON_START,
    DOMAIN,
    LAYER_CONTENT,
    LAYER_DISPLAY,
    LAYER_MESSAGE,
    LAYER_STRIP,
    LAYER_TEST,
    ON_START_RESTORE,
)
from .displays.content import make_content
from .displays.messages import merge_message_records, message_records, recall_messages
from .driver.display.frames import Content, ContentState
from .driver.faults import FaultLog
from .driver.health import Health
from .driver.join.picture import JoinSlice
from .driver.pipeline import Layers
from .driver.render.fixture import LightState
from .driver.render.layer import Layer
from .driver.render.light import Light
from .lights.commands import apply_command
from .storage.config import EntryConfig
from .storage.fades import LongFades
from .storage.states import (
    LED_STATUSES,
    SUPPLY,
    Record,
    Records,
    SavedLedStatuses,
    SavedSupply,
    StateStore,
)

# The state of each entry that has been set up since the start, by its entry ID.
ENTRY_STATES: HassKey[dict[str, EntryState]] = HassKey(DOMAIN)


class EntryState:
    """An entry's layers and health, which outlast the coordinator that a reload ends.

    The layers keep fades and effects running through a reload. The records, which
    hold what each light and display was told to show, are also saved to disk, and so
    are long fades.
    """

    def __init__(
        self, hass: HomeAssistant, store: StateStore, records: Records, epoch: float
    ) -> None:
        """Initialize the state from the records that were saved."""
        self.store = store
        # When restored effects count as begun. All entries share it, to stay in step.
        self.epoch = epoch
        saved = records.get(LED_STATUSES)
        self.faults = FaultLog(
            saved.statuses if isinstance(saved, SavedLedStatuses) else {}
        )
        self.health = Health()
        # Cancels the next try of a chip whose set-up has failed.
        self.cancel_retry: CALLBACK_TYPE = lambda: None
        self._hass = hass
        self._records = dict(records)
        # Whether the chip's supply was cut, and has not been on since.
        self.is_supply_cut = self._records.pop(SUPPLY, None) == SavedSupply(is_cut=True)
        self._layers: Layers = {}
        self._clock = async_get_buses(hass).clock
        self.fades = LongFades(
            self._clock, store.loaded_fades, store.async_request_write
        )
        store.fades_to_write = self.fades.data_to_write
        if self.fades.was_clock_behind:
            # A fade to off may have ended long ago, and must not light the room again.
            for key, record in records.items():
                if isinstance(record, LightState) and not record.is_on:
                    self.fades.forget(key)

    @property
    def is_blank(self) -> bool:
        """Return whether no record has been loaded, inherited or made so far."""
        return not self._records

    @callback
    def async_remember(self, layers: Layers) -> None:
        """Keep the layers for a reload, and save their records and the LED statuses."""
        self._layers = layers
        self._records = self._records_of_members(layers) | {
            key: layer.state
            for key, layer in layers.items()
            if isinstance(layer, Light | Content)
        }
        self.fades.follow(layers)
        self._records |= self._message_records()
        self._async_save()

    @callback
    def async_save_message_ends(self) -> None:
        """Save the ends of a display's messages, which differ once the clock is set."""
        if records := self._message_records():
            self._records |= records
            self._async_save()

    @callback
    def async_inherit(self, other: EntryState, new_keys: Mapping[str, str]) -> None:
        """Start from some of another entry's records, each under a new key."""
        self._records = {
            new_keys[key]: record
            for key, record in other._records.items()
            if key in new_keys
        }
        self.fades.inherit(other.fades, new_keys)

    @callback
    def async_inherit_messages(self, others: Iterable[EntryState]) -> None:
        """Take over the messages with an ID that wait on other entries' displays."""
        self._records |= merge_message_records(other._records for other in others)  # noqa: SLF001

    @callback
    def async_apply_on_start(self, key: str, settings: Mapping[str, Any]) -> None:
        """Turn a light's record on or off, if its `on_start` setting says so.

        A light that is to start on, and was on already, goes on with its long fades.
        """
        record = self._records.get(key, LightState())
        on_start = settings.get(CONF_ON_START, ON_START_RESTORE)
        if on_start != ON_START_RESTORE and isinstance(record, LightState):
            self._records[key], _ = apply_command(
                {"is_on": on_start == STATE_ON}, record
            )
            if not record.is_on or self._records[key] != record:
                self.fades.forget(key)

    @callback
    def async_switch_off(self) -> None:
        """Record every light as off, because the supply has been cut."""
        self._layers = {}
        self.fades.follow({})
        for key, record in self._records.items():
            if isinstance(record, LightState):
                self._records[key] = replace(record, is_on=False)
        self._async_save()

    @callback
    def async_set_supply_cut(self, *, is_cut: bool) -> None:
        """Save whether the supply is cut, for a glow to respect after a restart."""
        self.is_supply_cut = is_cut
        self._async_save()

    def recall(self, config: EntryConfig, now: float, slices: Layers) -> Layers:
        """Build the layers that an entry starts with.

        After a reload these are the live layers, and after a restart they are made
        from the records. Joined lights get their `slices` instead.
        """
        layers: dict[str, Layer] = {}
        if config.panel:
            layers[LAYER_DISPLAY] = self._recall_light(config, LAYER_DISPLAY)
            layers[LAYER_CONTENT] = layers[LAYER_MESSAGE] = Layer()
        if config.panel and LAYER_DISPLAY not in slices:
            record = self._records.get(LAYER_CONTENT)
            layers[LAYER_CONTENT] = make_content(
                self._hass,
                config,
                record if isinstance(record, ContentState) else None,
                self._layers.get(LAYER_CONTENT),
                now,
            )
        for key in config.fixtures:
            layers[key] = slices.get(key) or self._recall_light(config, key)
        if config.panel and LAYER_DISPLAY not in slices:
            layers |= recall_messages(config, layers, self._layers, self._records, now)
        return layers | {LAYER_TEST: Layer()}

    def _message_records(self) -> Records:
        return message_records(self._layers, self._clock.now())

    def _records_of_members(self, layers: Layers) -> dict[str, Record]:
        """Return the records that joined members get back when their join is gone.

        A light comes back off, and a display comes back as it was.
        """
        records: dict[str, Record] = {}
        for key in (key for key in layers if isinstance(layers[key], JoinSlice)):
            record = self._records.get(key)
            if not isinstance(record, LightState):
                record = LightState(is_on=True)
            records[key] = replace(record, is_on=record.is_on and key == LAYER_DISPLAY)
        if LAYER_DISPLAY in records and LAYER_CONTENT in self._records:
            records[LAYER_CONTENT] = self._records[LAYER_CONTENT]
        return records

    @callback
    def _async_save(self) -> None:
        records = dict(self._records)
        if statuses := self.faults.statuses:
            records[LED_STATUSES] = SavedLedStatuses.of(statuses)
        if self.is_supply_cut:
            records[SUPPLY] = SavedSupply(is_cut=True)
        self.store.async_save(records)

    def _recall_light(self, config: EntryConfig, key: str) -> Light:
        fixture, light = config.fixtures[key], self._layers.get(key)
        if isinstance(light, Light) and light.fixture == fixture:
            return light  # The same layer goes on with its fade or its effect.
        if not isinstance(record := self._records.get(key), LightState):
            # A new display is on, so that its first text is seen.
            record = LightState(is_on=key == LAYER_DISPLAY)
        effect_start = light.effect_start if isinstance(light, Light) else self.epoch
        return self.fades.resume(key, Light(fixture, record, effect_start))


async def async_get_entry_state(hass: HomeAssistant, entry: ConfigEntry) -> EntryState:
    """Return an entry's state. The first call loads it and applies `on_start`."""
    if ENTRY_STATES not in hass.data:
        _async_save_fades_at_stop(hass)
    states = hass.data.setdefault(ENTRY_STATES, {})
    if entry.entry_id not in states:
        store = StateStore(hass, entry.entry_id)
        records = await store.async_load()
        earliest = next(iter(states.values()), None)
        epoch = earliest.epoch if earliest else async_get_buses(hass).clock.now()
        state = EntryState(hass, store, records, epoch)
        for key, light in entry.subentries.items():
            state.async_apply_on_start(key, light.data)
        # For a join without a record, see `joins/slices.py`.
        if LAYER_STRIP in records:
            state.async_apply_on_start(LAYER_STRIP, entry.options)
        # A join and its members may all be loading this state. The first one counts.
        states.setdefault(entry.entry_id, state)
    return states[entry.entry_id]


@callback
def async_check_wall_clock(hass: HomeAssistant) -> None:
    """Save the end times of long fades and messages, if the wall clock was set."""
    for state in hass.data.get(ENTRY_STATES, {}).values():
        state.fades.check_wall_clock()
        state.async_save_message_ends()


@callback
def _async_save_fades_at_stop(hass: HomeAssistant) -> None:
    @callback
    def save(_: Event) -> None:
        for state in hass.data.get(ENTRY_STATES, {}).values():
            state.fades.save_at_shutdown()
            state.async_save_message_ends()

    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, save)


async def async_delete_entry_state(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete an entry's state and its file."""
    state = hass.data.get(ENTRY_STATES, {}).pop(entry.entry_id, None)
    await (state.store if state else StateStore(hass, entry.entry_id)).async_remove()
