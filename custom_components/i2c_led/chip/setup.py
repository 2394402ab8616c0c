"""Set up and remove a chip's entry, and keep trying a chip that does not answer."""

from contextlib import suppress
from datetime import datetime

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_MODEL
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers.event import async_call_later

from ..buses.workers import async_get_buses, async_guard_address
from ..const import DOMAIN, LOGGER
from ..coordinator import async_reload_on_change, settings_of
from ..devices import async_register_chip
from ..driver.errors import BusError, excerpt
from ..driver.owner import ChipOwner
from ..driver.pipeline import Layers
from ..driver.render.light import Light
from ..fallback.link import async_get_node_links
from ..issues import async_update_heat_issue, async_update_outage_issue
from ..joins.slices import async_load_join_states, async_make_slices
from ..state import EntryState, async_get_entry_state
from ..storage.config import (
    ChipConfig,
    adapter_data,
    adapter_of,
    async_taken_addresses,
    is_chip,
    read_chip,
)
from ..supply.lease import async_renew_lease
from ..texts import translate_bus_error
from .coordinator import ChipCoordinator, ChipEntry


async def async_setup_chip(hass: HomeAssistant, entry: ConfigEntry) -> ChipCoordinator:
    """Find the chip's bus and write its saved state to it, or raise why not."""
    if not is_chip(entry):
        raise ConfigEntryError(
            translation_domain=DOMAIN,
            translation_key="unknown_model",
            translation_placeholders={"model": excerpt(entry.data.get(CONF_MODEL))},
        )
    if not read_chip(entry):
        raise ConfigEntryError(
            translation_domain=DOMAIN, translation_key="unknown_setting"
        )
    state = await async_get_entry_state(hass, entry)
    state.cancel_retry()
    try:
        coordinator = await _async_connect(hass, entry, state)
    except ConfigEntryNotReady:
        _async_keep_trying(hass, entry, state)
        raise
    finally:
        now = async_get_buses(hass).clock.now()
        async_update_outage_issue(hass, entry, state.health, now)
    async_update_heat_issue(hass, entry, coordinator.config)
    async_register_chip(hass, entry, coordinator.config)
    return coordinator


async def async_darken_deleted_chip(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Turn off the LEDs of a chip whose entry is being deleted, if it answers."""
    # While an entry was disabled, another part may have been wired to its address.
    if entry.disabled_by or not (config := read_chip(entry)):
        return
    if config.address not in async_taken_addresses(hass, config.adapter, entry):
        with suppress(BusError):
            worker = await async_get_buses(hass).async_get_worker(config.adapter)
            owner = ChipOwner(config.chip, worker, config.address, {})
            await _async_poll_once(hass, owner, config)


async def _async_connect(
    hass: HomeAssistant, entry: ChipEntry, state: EntryState
) -> ChipCoordinator:
    """Return a coordinator after its first poll, or raise ConfigEntryNotReady."""
    buses, stored_adapter = async_get_buses(hass), adapter_of(entry)
    await async_load_join_states(hass, entry)
    try:
        adapter, worker = await buses.async_find(stored_adapter)
    except BusError as error:
        # The chip's LEDs may be lit without us, so a shared supply must hear of them.
        _async_restore_layers(hass, entry, state)
        state.health.fail(error, buses.clock.now())
        raise translate_bus_error(ConfigEntryNotReady, entry, error) from error
    if adapter_of(entry) != stored_adapter:
        # The entry was moved meanwhile, and its new address is not for the old bus.
        return await _async_connect(hass, entry, state)
    hass.config_entries.async_update_entry(
        entry, data=entry.data | adapter_data(adapter)
    )
    async_reload_on_change(entry)

    layers = _async_restore_layers(hass, entry, state)
    coordinator = ChipCoordinator(hass, entry, worker, state, layers)
    async_get_node_links(hass).async_follow_chip(coordinator)
    buses.fit(adapter, entry.data, entry.options)
    await coordinator.async_config_entry_first_refresh()
    return coordinator


@callback
def _async_restore_layers(
    hass: HomeAssistant, entry: ConfigEntry, state: EntryState
) -> Layers:
    """Return the layers that a chip starts with, and tell its supply of them."""
    config, slices = ChipConfig(entry), async_make_slices(hass, entry)
    now = async_get_buses(hass).clock.now()
    layers = state.recall(config, now, slices)
    if lease := async_renew_lease(hass, entry, state):
        lights = (layer for layer in layers.values() if isinstance(layer, Light))
        if lease.is_cut and any(light.is_active(now) for light in lights):
            # The supply was cut, or failed, before this chip took its lease.
            state.async_switch_off()
            layers = state.recall(config, now, slices)
        lease.async_set_layers(layers)
    return layers


@callback
def _async_keep_trying(
    hass: HomeAssistant, entry: ConfigEntry, state: EntryState
) -> None:
    """Try a silent chip as in any outage, and set it up again once that changes.

    This replaces Home Assistant's own retries, each of which logs a line, and whose
    pauses grow to minutes.
    """
    clock, health = async_get_buses(hass).clock, state.health
    if not health.outage:
        return
    cause, settings = health.outage.cause, settings_of(entry)

    async def retry(_: datetime) -> None:
        # The lock keeps a reload or a removal from using the chip at the same time.
        async with entry.setup_lock:
            if entry.state is not ConfigEntryState.SETUP_RETRY or hass.is_stopping:
                return
            entry.async_cancel_retry_setup()
            if settings == settings_of(entry) and not entry.disabled_by:
                await _async_try_chip(hass, entry, state)
                if health.outage and health.outage.cause is cause:
                    async_update_outage_issue(hass, entry, health, clock.now())
                    schedule()
                    return
        if hass.config_entries.async_get_entry(entry.entry_id):
            hass.config_entries.async_schedule_reload(entry.entry_id)

    def schedule() -> None:
        state.cancel_retry()
        pause = health.pause(clock.now())
        LOGGER.debug("%r: %s, next try in %.1f s", entry.title, cause, pause)
        job = HassJob(retry, cancel_on_shutdown=True)
        state.cancel_retry = async_call_later(hass, pause, job)

    schedule()


async def _async_try_chip(
    hass: HomeAssistant, entry: ConfigEntry, state: EntryState
) -> None:
    """Write a chip's layers to it once. `state.health` records the outcome."""
    buses, settings = async_get_buses(hass), settings_of(entry)
    await async_load_join_states(hass, entry)
    # A join that was made or deleted since the last try changes the supply's need.
    _async_restore_layers(hass, entry, state)
    try:
        _, worker = await buses.async_find(adapter_of(entry))
    except BusError as error:
        state.health.fail(error, buses.clock.now())
        return
    if settings != settings_of(entry) or entry.disabled_by:
        return  # Another part may have taken the chip's place on this bus meanwhile.
    config = ChipConfig(entry)
    owner = ChipOwner(
        config.chip,
        worker,
        config.address,
        _async_restore_layers(hass, entry, state),
        is_new=state.is_blank,
        health=state.health,
    )
    await _async_poll_once(hass, owner, config)


async def _async_poll_once(
    hass: HomeAssistant, owner: ChipOwner, config: ChipConfig
) -> None:
    """Write an owner's layers to its chip if that answers, and close the owner."""
    stop_guarding = async_guard_address(hass, owner, config.adapter)
    try:
        with suppress(BusError):
            await owner.poll()
    finally:
        stop_guarding()
        await owner.close()
