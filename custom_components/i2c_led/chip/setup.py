"""Bring up a chip's entry, and wait quietly for a chip that is absent."""

import asyncio
from contextlib import suppress
from datetime import datetime

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers.event import async_call_later

from ..buses.listeners import async_guard_address
from ..buses.workers import async_get_buses
from ..driver.errors import BusError
from ..driver.owner import ChipOwner
from ..issues import async_update_outage_issue
from ..state import EntryState, async_get_entry_state
from ..storage.config import ChipConfig, adapter_data, adapter_of
from ..supply.sharing import async_get_feed
from ..texts import async_load_translations, translate_bus_error
from .coordinator import ChipCoordinator, ChipEntry


async def async_connect(hass: HomeAssistant, entry: ChipEntry) -> ChipCoordinator:
    """Find the bus and draw the picture, or raise ConfigEntryNotReady."""
    memory = await async_get_entry_state(hass, entry)
    memory.cancel_retry()
    await async_load_translations(hass)
    try:
        return await _async_start(hass, entry, memory)
    except ConfigEntryNotReady:
        _async_retry_soon(hass, entry, memory)
        raise
    finally:
        now = async_get_buses(hass).clock.now()
        async_update_outage_issue(hass, entry, memory.health, now)


async def _async_start(
    hass: HomeAssistant, entry: ChipEntry, memory: EntryState
) -> ChipCoordinator:
    buses, known = async_get_buses(hass), adapter_of(entry)
    try:
        adapter, worker = await buses.async_find(known)
    except BusError as error:
        # Its LEDs may be lit all the same, so it has a say in a shared supply.
        layers = memory.recall(ChipConfig(entry), buses.clock.now())
        async_get_feed(hass, entry, memory, layers.values())
        memory.health.fail(error, buses.clock.now())
        raise translate_bus_error(ConfigEntryNotReady, entry, error) from error
    if adapter_of(entry) != known:
        # It was moved meanwhile, and its new address is not meant for the old bus.
        return await _async_start(hass, entry, memory)
    hass.config_entries.async_update_entry(
        entry, data=entry.data | adapter_data(adapter)
    )
    async_reload_on_change(entry)

    coordinator = ChipCoordinator(hass, entry, worker, memory)
    buses.fit(adapter, entry.data, entry.options)
    await coordinator.async_config_entry_first_refresh()
    return coordinator


@callback
def _async_retry_soon(
    hass: HomeAssistant, entry: ConfigEntry, memory: EntryState
) -> None:
    """Try the chip as in any outage, and set up again only once something has changed.

    Home Assistant's own retries log a line each, and their pauses grow to minutes.
    """
    clock, health = async_get_buses(hass).clock, memory.health
    if not health.outage:
        return
    cause, settings = health.outage.cause, _settings(entry)

    async def retry(_: datetime) -> None:
        # The lock keeps a reload or a removal from starting a second owner.
        async with entry.setup_lock:
            if entry.state is not ConfigEntryState.SETUP_RETRY or hass.is_stopping:
                return
            entry.async_cancel_retry_setup()
            if settings == _settings(entry) and not entry.disabled_by:
                await _async_try_chip(hass, entry, memory)
                if health.outage and health.outage.cause is cause:
                    async_update_outage_issue(hass, entry, health, clock.now())
                    schedule()
                    return
        if hass.config_entries.async_get_entry(entry.entry_id):
            hass.config_entries.async_schedule_reload(entry.entry_id)

    def schedule() -> None:
        memory.cancel_retry()
        job = HassJob(retry, cancel_on_shutdown=True)
        memory.cancel_retry = async_call_later(hass, health.pause(clock.now()), job)

    schedule()


async def _async_try_chip(
    hass: HomeAssistant, entry: ConfigEntry, memory: EntryState
) -> None:
    """Draw the picture once, and leave the outcome with the chip's health."""
    buses, settings = async_get_buses(hass), _settings(entry)
    try:
        _, worker = await buses.async_find(adapter_of(entry))
    except BusError as error:
        memory.health.fail(error, buses.clock.now())
        return
    if settings != _settings(entry) or entry.disabled_by:
        return  # Meanwhile, another part may have taken its place on this bus.
    config = ChipConfig(entry)
    layers = memory.recall(config, buses.clock.now())
    owner = ChipOwner(
        config.chip,
        worker,
        config.address,
        layers,
        is_new=memory.is_blank,
        health=memory.health,
    )
    await async_poll_once(hass, owner, config)


async def async_poll_once(
    hass: HomeAssistant, owner: ChipOwner, config: ChipConfig
) -> None:
    """Give a chip its owner's picture if it can be reached, and close the owner."""
    stop_guarding = async_guard_address(hass, owner, config.adapter)
    try:
        with suppress(BusError):
            await owner.poll()
    finally:
        stop_guarding()
        await owner.close()


@callback
def async_reload_on_change(entry: ConfigEntry) -> None:
    """Reload once, after all that one form changes. A new title needs none."""
    is_due, settings = False, _settings(entry)

    async def reload(hass: HomeAssistant, _: ConfigEntry) -> None:
        nonlocal is_due
        if not is_due and settings != _settings(entry):
            is_due = True
            await asyncio.sleep(0)
            if hass.config_entries.async_get_entry(entry.entry_id):
                hass.config_entries.async_schedule_reload(entry.entry_id)

    entry.async_on_unload(entry.add_update_listener(reload))


def _settings(entry: ConfigEntry) -> object:
    lights = [subentry.as_dict() for subentry in entry.subentries.values()]
    return entry.data, entry.options, lights
