"""The base of the coordinators of a chip and of a join, as entities see them."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util.signal_type import SignalType

from .buses.workers import async_get_buses
from .const import DOMAIN, LAYER_CONTENT, LAYER_DISPLAY, LAYER_STRIP, LAYER_TEST, LOGGER
from .driver.display.frames import Content
from .driver.errors import BusError, excerpt
from .driver.faults import LedStatuses
from .driver.pipeline import Change, Layers, Pipeline
from .driver.render.layer import Layer
from .driver.render.light import Light
from .storage.config import EntryConfig
from .texts import translate_bus_error

type I2cLedConfigEntry = ConfigEntry[I2cLedCoordinator]


class I2cLedCoordinator(DataUpdateCoordinator[LedStatuses]):
    """Takes the entities' commands to a pipeline, and says whether it is available."""

    config_entry: ConfigEntry
    config: EntryConfig
    pipeline: Pipeline

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        remember: Callable[[Layers], None],
        poll_interval: timedelta | None,
    ) -> None:
        """Initialize the coordinator. A subclass sets `config` and `pipeline`.

        `remember` keeps the layers for the next reload or restart.
        """
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=excerpt(entry.title),
            update_interval=poll_interval,
        )
        self._remember = remember
        self.clock = async_get_buses(hass).clock
        # Sent when what the LEDs show may have changed, but not for each frame.
        self.layers_signal = SignalType[()](f"{DOMAIN}_layers_{entry.entry_id}")

    @property
    def own_lights(self) -> list[str | None]:
        """Return the subentry ID of each light that is not part of a join.

        The light of a display or of a join has no subentry, and is listed as None.
        """
        return [
            None if key in (LAYER_DISPLAY, LAYER_STRIP) else key
            for key, layer in self.pipeline.layers.items()
            if isinstance(layer, Light)
            # A light can be deleted while its entry is being set up.
            and key in (LAYER_DISPLAY, LAYER_STRIP, *self.config_entry.subentries)
        ]

    @property
    def has_content(self) -> bool:
        """Return whether this entry is a display that is not part of a join."""
        return isinstance(self.pipeline.layers.get(LAYER_CONTENT), Content)

    @property
    def shown_layers(self) -> list[Layer]:
        """Return the layers from which a preview image is drawn."""
        return list(self.pipeline.layers.values())

    def layer_of(self, subentry_id: str | None) -> str:
        """Return the key of the layer of a light from `own_lights`."""
        return subentry_id or (LAYER_DISPLAY if self.config.panel else LAYER_STRIP)

    async def async_change_layer(
        self,
        key: str,
        change: Change[Any],
        *,
        is_command: bool = True,
        respects_cut: bool = False,
    ) -> None:
        """Change a layer, and return once the chips have the change.

        A command also ends any preview that a dialog is showing. A display that only
        redraws its clock or its sensor passes `is_command=False`. A glow passes
        `respects_cut`, so that it does not switch on a supply that has been cut.
        """
        try:
            with self._translating_errors():
                await self.pipeline.change(
                    key, change, is_command=is_command, respects_cut=respects_cut
                )
        except asyncio.CancelledError:
            # A stopped script cancels its entity's call, but the change goes on.
            job = self._async_update_entities_later()
            self.config_entry.async_create_task(self.hass, job, eager_start=False)
            raise

    @callback
    def async_layers_changed(self) -> None:
        """Save the layers, and tell the entities that follow what the LEDs show."""
        self._remember(self.pipeline.layers)
        self._async_announce_layers()

    @callback
    def _async_announce_layers(self) -> None:
        async_dispatcher_send(self.hass, self.layers_signal)

    @callback
    def _async_switch_lights_off(self) -> None:
        """Make every light read off, because its supply has been cut.

        The chips are made dark too, so that nothing lights when the supply returns.
        """
        changes: dict[str, Change[Any]] = {LAYER_TEST: lambda *_: Layer()}
        for key, layer in self.pipeline.layers.items():
            if isinstance(layer, Light):
                changes[key] = _switch_off
        LOGGER.debug("%s: the supply was cut, so all lights read off", self.name)
        self.pipeline.cut(changes)
        self.async_update_listeners()

    async def _async_update_entities_later(self) -> None:
        await self.pipeline.drain()
        self.async_update_listeners()

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        """Turn a BusError in the `with` block into an error that a user can read."""
        try:
            yield
        except BusError as error:
            LOGGER.debug("%s: a command failed with %s", self.name, error.cause)
            raise self._async_command_failed(error) from error

    @callback
    def _async_command_failed(self, error: BusError) -> HomeAssistantError:
        """Update the entities after a failed command, and return the user's error."""
        return translate_bus_error(HomeAssistantError, self.config_entry, error)


def _switch_off(light: Light, now: float) -> Light:
    """Return a light that goes off without a fade, and keeps its other settings."""
    return light.changed(replace(light.state, is_on=False), 0, now)


@callback
def async_reload_on_change(entry: ConfigEntry) -> None:
    """Reload an entry when its settings change. A new title needs no reload."""
    is_scheduled, settings = False, settings_of(entry)

    async def reload(hass: HomeAssistant, _: ConfigEntry) -> None:
        nonlocal is_scheduled
        if not is_scheduled and settings != settings_of(entry):
            is_scheduled = True
            # One form can change several subentries, and they share this reload.
            await asyncio.sleep(0)
            if hass.config_entries.async_get_entry(entry.entry_id):
                hass.config_entries.async_schedule_reload(entry.entry_id)

    entry.async_on_unload(entry.add_update_listener(reload))


def settings_of(entry: ConfigEntry) -> object:
    """Return a value that differs whenever an entry's stored settings differ."""
    lights = [subentry.as_dict() for subentry in entry.subentries.values()]
    return entry.data, entry.options, lights
