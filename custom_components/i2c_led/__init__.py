"""The I2C LED Drivers integration."""

import asyncio
from contextlib import suppress
from datetime import datetime

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.typing import ConfigType

from .buses.workers import SIMULATED, async_get_buses
from .const import DOMAIN
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .displays.follower import Follower, async_follow_renames
from .driver.chips.base import FaultFindingChip
from .driver.display.panel import Face
from .driver.errors import BusError
from .driver.owner import ChipOwner
from .entity import async_register_devices
from .memory import Memory, async_forget, async_get_memory
from .notices.issues import async_notice_heat, async_notice_outage, async_setup_notices
from .notices.texts import async_load_words, translate_bus_error
from .services import async_setup_services
from .storage.config import ChipConfig, adapter_data, adapter_of

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up the actions and the notices."""
    async_setup_services(hass)
    async_follow_renames(hass)
    async_setup_notices(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Set up a chip."""
    memory = await async_get_memory(hass, entry)
    memory.cancel_retry()
    await async_load_words(hass)
    try:
        entry.runtime_data = coordinator = await _async_connect(hass, entry, memory)
    except ConfigEntryNotReady:
        _async_retry_soon(hass, entry, memory)
        raise
    finally:
        async_notice_outage(
            hass, entry, memory.health, async_get_buses(hass).clock.now()
        )

    config = coordinator.config
    async_notice_heat(hass, entry, config)
    async_register_devices(hass, entry)
    await hass.config_entries.async_forward_entry_setups(entry, _platforms(config))
    if config.panel:
        Follower(coordinator).async_start()
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Bring an entry up to 1.2, which only adds keys that may be absent."""
    if entry.version == 1 and entry.minor_version < 2:
        hass.config_entries.async_update_entry(entry, minor_version=2)
    return entry.version == 1


async def async_unload_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Unload a chip."""
    platforms = _platforms(entry.runtime_data.config)
    return await hass.config_entries.async_unload_platforms(entry, platforms)


async def async_remove_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> None:
    """Forget a chip, and turn its LEDs off if it can be reached."""
    await async_forget(hass, entry)
    config = ChipConfig(entry)
    with suppress(BusError):
        worker = await async_get_buses(hass).async_get_worker(config.adapter)
        owner = ChipOwner(config.chip, worker, config.address, {})
        try:
            await owner.poll()
        finally:
            await owner.close()


async def _async_connect(
    hass: HomeAssistant, entry: I2cLedConfigEntry, memory: Memory
) -> I2cLedCoordinator:
    """Find the bus and draw the picture, or raise ConfigEntryNotReady."""
    buses = async_get_buses(hass)
    try:
        adapter, worker = await buses.async_find(adapter_of(entry))
    except BusError as error:
        memory.health.fail(error, buses.clock.now())
        raise translate_bus_error(ConfigEntryNotReady, entry, error) from error
    hass.config_entries.async_update_entry(
        entry, data=entry.data | adapter_data(adapter)
    )
    _async_reload_on_change(entry)

    coordinator = I2cLedCoordinator(hass, entry, worker, memory)
    buses.fit(adapter, entry.data, entry.options)
    await coordinator.async_config_entry_first_refresh()
    return coordinator


@callback
def _async_retry_soon(
    hass: HomeAssistant, entry: I2cLedConfigEntry, memory: Memory
) -> None:
    """Try again as in any outage. Home Assistant's own pauses grow to minutes."""

    @callback
    def retry(_: datetime) -> None:
        if entry.state is ConfigEntryState.SETUP_RETRY:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    pause = memory.health.pause(async_get_buses(hass).clock.now())
    job = HassJob(retry, cancel_on_shutdown=True)
    memory.cancel_retry = async_call_later(hass, pause, job)


@callback
def _async_reload_on_change(entry: I2cLedConfigEntry) -> None:
    """Reload once, after all that one form changes."""
    is_due = False

    async def reload(hass: HomeAssistant, _: I2cLedConfigEntry) -> None:
        nonlocal is_due
        if not is_due:
            is_due = True
            await asyncio.sleep(0)
            if hass.config_entries.async_get_entry(entry.entry_id):
                hass.config_entries.async_schedule_reload(entry.entry_id)

    entry.async_on_unload(entry.add_update_listener(reload))


def _platforms(config: ChipConfig) -> set[Platform]:
    platforms = {Platform.LIGHT, Platform.NUMBER, Platform.SENSOR}
    if isinstance(config.chip, FaultFindingChip):
        platforms |= {Platform.BINARY_SENSOR, Platform.BUTTON}
    if config.adapter == SIMULATED:
        platforms |= {Platform.IMAGE}
    if config.panel:
        platforms |= {Platform.BUTTON, Platform.IMAGE, Platform.TEXT}
    if config.panel and config.panel.face is not Face.NONE:
        platforms |= {Platform.NOTIFY, Platform.SELECT}
    return platforms
