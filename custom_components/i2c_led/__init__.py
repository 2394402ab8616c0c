"""The I2C LED Drivers integration. Each config entry is one chip or one join."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .buses.nodes import async_watch_nodes
from .buses.workers import SIMULATED
from .chip.setup import async_darken_deleted_chip, async_setup_chip
from .const import DOMAIN, LOGGER
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .devices import async_follow_names
from .displays.follower import Follower, async_follow_renames
from .driver.chips.base import FaultFindingChip
from .driver.display.panel import DisplayKind
from .fallback.link import async_get_node_links
from .issues import async_notify_current_shortfall, async_setup_issues
from .joins.coordinator import async_setup_join
from .joins.watch import async_watch_joins
from .services import async_setup_services
from .state import async_delete_entry_state
from .storage.config import ChipConfig, is_join
from .supply.lease import async_end_lease, async_setup_supplies
from .texts import async_load_translations

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions, and the listeners that serve all entries."""
    async_setup_services(hass)
    async_follow_renames(hass)
    async_setup_supplies(hass)
    async_follow_names(hass)
    async_setup_issues(hass)
    async_watch_nodes(hass)
    async_get_node_links(hass)
    async_watch_joins(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Set up a chip or a join."""
    LOGGER.debug("%r: setting up with options %s", entry.title, entry.options)
    await async_load_translations(hass)
    setup = async_setup_join if is_join(entry) else async_setup_chip
    entry.runtime_data = coordinator = await setup(hass, entry)
    await hass.config_entries.async_forward_entry_setups(entry, _platforms(coordinator))
    if coordinator.has_content:
        Follower(coordinator).async_start()
    LOGGER.debug("%r: set up", entry.title)
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Bring an entry up to version 1.4, which only adds keys that may be absent."""
    if entry.version == 1 and entry.minor_version < 4:
        hass.config_entries.async_update_entry(entry, minor_version=4)
    return entry.version == 1


async def async_unload_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Unload a chip or a join.

    Home Assistant calls the coordinator's `async_shutdown` afterwards, but waits only
    10 s for that. A command can wait longer for its supply, whose on-delay may be up
    to 60 s. So the commands are finished here.
    """
    coordinator = entry.runtime_data
    # The commands that are under way need their entities, to publish the outcome.
    await coordinator.pipeline.drain()
    platforms = _platforms(coordinator)
    is_unloaded = await hass.config_entries.async_unload_platforms(entry, platforms)
    if is_unloaded:
        await coordinator.pipeline.close()
    return is_unloaded


async def async_remove_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> None:
    """Turn off a deleted chip's LEDs and supply, and delete the entry's saved state."""
    await async_darken_deleted_chip(hass, entry)
    async_end_lease(hass, entry)
    async_notify_current_shortfall(hass, entry, None)
    await async_delete_entry_state(hass, entry)


def _platforms(coordinator: I2cLedCoordinator) -> set[Platform]:
    """Return the platforms on which an entry has entities."""
    config, platforms = coordinator.config, {Platform.LIGHT, Platform.NUMBER}
    if isinstance(config, ChipConfig):
        platforms |= {Platform.BINARY_SENSOR, Platform.SENSOR}
        if config.panel or isinstance(config.chip, FaultFindingChip):
            platforms |= {Platform.BUTTON}
        if config.adapter == SIMULATED:
            platforms |= {Platform.IMAGE}
    else:
        platforms |= {Platform.SELECT}
    if coordinator.has_content and config.panel:
        platforms |= {Platform.IMAGE, Platform.TEXT}
        if config.panel.face is not DisplayKind.NONE:
            platforms |= {Platform.NOTIFY, Platform.SELECT}
    return platforms
