"""The I2C LED Drivers integration."""

from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_MODEL, Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .buses.node_events import async_watch_nodes
from .buses.workers import SIMULATED, async_get_buses
from .chip.setup import async_connect, async_poll_once, async_reload_on_change
from .const import DOMAIN
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .devices import async_follow_names
from .displays.follower import Follower, async_follow_renames
from .driver.chips.base import FaultFindingChip
from .driver.display.panel import DisplayKind
from .driver.errors import BusError, excerpt
from .driver.owner import ChipOwner
from .entity import async_register_devices, async_register_join
from .issues import async_setup_issues, async_update_heat_issue
from .joins.config import is_join
from .joins.coordinator import async_open_join
from .joins.picture import async_seat_guests
from .joins.watch import async_watch_joins
from .services import async_setup_services
from .state import async_forget
from .storage.config import ChipConfig, async_taken_addresses, is_chip, read_chip
from .supply.sharing import async_follow_switch_renames
from .texts import async_load_translations

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up the actions and the notices."""
    async_setup_services(hass)
    async_follow_renames(hass)
    async_follow_switch_renames(hass)
    async_follow_names(hass)
    async_setup_issues(hass)
    async_watch_nodes(hass)
    async_watch_joins(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Set up a chip or a join."""
    coordinator = await (_async_open_join if is_join(entry) else _async_open_chip)(
        hass, entry
    )
    await hass.config_entries.async_forward_entry_setups(entry, _platforms(coordinator))
    if coordinator.has_content:
        Follower(coordinator).async_start()
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Bring an entry up to 1.3, which only adds keys that may be absent."""
    if entry.version == 1 and entry.minor_version < 3:
        hass.config_entries.async_update_entry(entry, minor_version=3)
    return entry.version == 1


async def async_unload_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Unload a chip or a join."""
    await entry.runtime_data.async_finish_commands()
    platforms = _platforms(entry.runtime_data)
    return await hass.config_entries.async_unload_platforms(entry, platforms)


async def async_remove_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> None:
    """Forget an entry, and turn a chip's LEDs off if it can be reached."""
    await async_forget(hass, entry)
    # The part of a disabled entry may have been swapped since.
    if entry.disabled_by or not (config := read_chip(entry)):
        return
    if config.address not in async_taken_addresses(hass, config.adapter, entry):
        with suppress(BusError):
            worker = await async_get_buses(hass).async_get_worker(config.adapter)
            owner = ChipOwner(config.chip, worker, config.address, {})
            await async_poll_once(hass, owner, config)


async def _async_open_chip(
    hass: HomeAssistant, entry: ConfigEntry
) -> I2cLedCoordinator:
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
    await async_seat_guests(hass, entry)
    entry.runtime_data = coordinator = await async_connect(hass, entry)
    async_update_heat_issue(hass, entry, coordinator.config)
    async_register_devices(hass, entry)
    return coordinator


async def _async_open_join(
    hass: HomeAssistant, entry: ConfigEntry
) -> I2cLedCoordinator:
    await async_load_translations(hass)
    entry.runtime_data = coordinator = await async_open_join(hass, entry)
    async_reload_on_change(entry)
    async_register_join(hass, entry)
    return coordinator


def _platforms(coordinator: I2cLedCoordinator) -> set[Platform]:
    config, platforms = coordinator.config, {Platform.LIGHT, Platform.NUMBER}
    if isinstance(config, ChipConfig):
        platforms |= {Platform.BINARY_SENSOR, Platform.SENSOR}
        if config.panel or isinstance(config.chip, FaultFindingChip):
            platforms |= {Platform.BUTTON}
        if config.adapter == SIMULATED:
            platforms |= {Platform.IMAGE}
    if coordinator.has_content and config.panel:
        platforms |= {Platform.IMAGE, Platform.TEXT}
        if config.panel.face is not DisplayKind.NONE:
            platforms |= {Platform.NOTIFY, Platform.SELECT}
    return platforms
