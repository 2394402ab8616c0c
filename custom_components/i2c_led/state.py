"""Carry an entry's picture through reloads and restarts."""

from collections.abc import Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_ON
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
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
from .driver.display.frames import Content, ContentState, FrameSequence
from .driver.faults import FaultLog
from .driver.health import Health
from .driver.join.picture import JoinSlice
from .driver.render.fixture import LightState
from .driver.render.layer import Layer
from .driver.render.light import Light
from .lights.commands import carry_out
from .storage.config import EntryConfig
from .storage.states import FINDINGS, Record, SavedLedStatuses, States, StateStore

_MEMORIES: HassKey[dict[str, EntryState]] = HassKey(DOMAIN)


class EntryState:
    """What outlives a reload. The states in it also outlive Home Assistant."""

    def __init__(
        self, hass: HomeAssistant, store: StateStore, states: States, epoch: float
    ) -> None:
        """Initialize the memory with the states to start from."""
        self.store = store
        # When restored effects count as begun: the same for all chips, so in step.
        self.epoch = epoch
        findings = states.get(FINDINGS)
        self.faults = FaultLog(
            findings.verdicts if isinstance(findings, SavedLedStatuses) else {}
        )
        self.health = Health()
        # Calls off the next try of a set-up that failed.
        self.cancel_retry: CALLBACK_TYPE = lambda: None
        # What joins show in place of a chip's own layers, by the keys of those.
        self.guests: dict[str, JoinSlice] = {}
        self._hass = hass
        self._states = states
        self._layers: Mapping[str, Layer] = {}

    @property
    def is_blank(self) -> bool:
        """Return whether nothing is known of an earlier picture."""
        return not self._states

    @callback
    def async_remember(self, layers: Mapping[str, Layer]) -> None:
        """Keep the layers for a reload, and their states for a restart."""
        self._layers = layers
        self._states = self._states_aside(layers) | {
            key: layer.state
            for key, layer in layers.items()
            if isinstance(layer, Light | Content)
        }
        self._async_save()

    @callback
    def async_inherit(self, other: EntryState, keys: Mapping[str, str]) -> None:
        """Start from some of another entry's states, each under a new key."""
        states = other._states
        self._states = {new: states[old] for old, new in keys.items() if old in states}

    @callback
    def async_switch_off(self) -> None:
        """Remember every light as off."""
        self._layers = {}
        self._states = {
            key: replace(state, is_on=False) if isinstance(state, LightState) else state
            for key, state in self._states.items()
        }
        self._async_save()

    def recall(self, config: EntryConfig, now: float) -> dict[str, Layer]:
        """Return the layers for a configuration, from the bottom up."""
        layers: dict[str, Layer] = {}
        if config.panel:
            layers[LAYER_DISPLAY] = self._recall_light(config, LAYER_DISPLAY)
            state = self._states.get(LAYER_CONTENT)
            layers[LAYER_CONTENT] = make_content(
                self._hass,
                config,
                state if isinstance(state, ContentState) else None,
                self._layers.get(LAYER_CONTENT),
                now,
            )
            message = self._layers.get(LAYER_MESSAGE)
            fits = (
                isinstance(message, FrameSequence)
                and message.wiring == config.panel.wiring
            )
            layers[LAYER_MESSAGE] = message if message and fits else Layer()
        for key in config.fixtures:
            if key not in layers:
                layers[key] = self._recall_light(config, key)
        if LAYER_DISPLAY in self.guests:
            layers[LAYER_CONTENT] = layers[LAYER_MESSAGE] = Layer()
        guests = {key: guest for key, guest in self.guests.items() if key in layers}
        return layers | guests | {LAYER_TEST: Layer()}

    def _states_aside(self, layers: Mapping[str, Layer]) -> dict[str, Record]:
        """Return what joined members come back with. Lights come back off."""
        aside: dict[str, Record] = {}
        for key in (key for key in layers if isinstance(layers[key], JoinSlice)):
            state = self._states.get(key)
            state = state if isinstance(state, LightState) else LightState()
            aside[key] = replace(state, is_on=key == LAYER_DISPLAY)
        if LAYER_DISPLAY in aside and LAYER_CONTENT in self._states:
            aside[LAYER_CONTENT] = self._states[LAYER_CONTENT]
        return aside

    @callback
    def _async_save(self) -> None:
        verdicts = self.faults.verdicts
        findings = {FINDINGS: SavedLedStatuses.of(verdicts)} if verdicts else {}
        self.store.async_save({**self._states, **findings})

    def _recall_light(self, config: EntryConfig, key: str) -> Light:
        fixture, light = config.fixtures[key], self._layers.get(key)
        if isinstance(light, Light) and light.fixture == fixture:
            return light  # Its fade or effect runs on.
        if not isinstance(state := self._states.get(key), LightState):
            # A new display is on, so that its first text is seen.
            state = LightState(is_on=key == LAYER_DISPLAY)
        if isinstance(light, Light):
            return Light(fixture, state, light.effect_start)
        return Light(fixture, state, self.epoch)


async def async_get_entry_state(hass: HomeAssistant, entry: ConfigEntry) -> EntryState:
    """Return an entry's memory. The first call of a run applies `on_start`."""
    memories = hass.data.setdefault(_MEMORIES, {})
    if entry.entry_id not in memories:
        store = StateStore(hass, entry.entry_id)
        states = dict(await store.async_load())
        lights = {key: light.data for key, light in entry.subentries.items()}
        # A join's options say how it starts. One without a state is just being made.
        strip = {LAYER_STRIP: entry.options} if LAYER_STRIP in states else {}
        for key, settings in (lights | strip).items():
            state = states.get(key, LightState())
            on_start = settings.get(CONF_ON_START, ON_START_RESTORE)
            if on_start != ON_START_RESTORE and isinstance(state, LightState):
                states[key], _ = carry_out({"is_on": on_start == STATE_ON}, state)
        now = async_get_buses(hass).clock.now()
        epoch = min([now, *(memory.epoch for memory in memories.values())])
        # A join and its members may all be asking at once. The first one counts.
        memories.setdefault(entry.entry_id, EntryState(hass, store, states, epoch))
    return memories[entry.entry_id]


@callback
def async_known_memory(hass: HomeAssistant, entry: ConfigEntry) -> EntryState | None:
    """Return an entry's memory, if this run has read it."""
    return hass.data.get(_MEMORIES, {}).get(entry.entry_id)


async def async_forget(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete an entry's memory and its file."""
    memory = hass.data.get(_MEMORIES, {}).pop(entry.entry_id, None)
    await (memory.store if memory else StateStore(hass, entry.entry_id)).async_remove()
