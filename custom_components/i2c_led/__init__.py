"""The I2C LED Drivers integration."""

from contextlib import suppress

from homeassistant.const import CONF_MODEL, Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .buses.node_events import async_watch_nodes
from .buses.workers import SIMULATED, async_get_buses
from .const import DOMAIN
from .coordinator import I2cLedConfigEntry
from .displays.follower import Follower, async_follow_renames
from .driver.chips.base import FaultFindingChip
from .driver.display.panel import Face
from .driver.errors import BusError, excerpt
from .driver.owner import ChipOwner
from .entity import async_register_devices
from .memory import async_forget
from .notices.issues import async_notice_heat, async_setup_notices
from .notices.names import async_follow_names
from .services import async_setup_services
from .startup import async_connect, async_poll_once
from .storage.config import ChipConfig, async_taken_addresses, is_chip
from .supply.sharing import async_follow_switch_renames

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up the actions and the notices."""
    async_setup_services(hass)
    async_follow_renames(hass)
    async_follow_switch_renames(hass)
    async_follow_names(hass)
    async_setup_notices(hass)
    async_watch_nodes(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> bool:
    """Set up a chip."""
    if not is_chip(entry):
        raise ConfigEntryError(
            translation_domain=DOMAIN,
            translation_key="unknown_model",
            translation_placeholders={"model": excerpt(entry.data.get(CONF_MODEL))},
        )
    entry.runtime_data = coordinator = await async_connect(hass, entry)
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
    await entry.runtime_data.async_finish_commands()
    platforms = _platforms(entry.runtime_data.config)
    return await hass.config_entries.async_unload_platforms(entry, platforms)


async def async_remove_entry(hass: HomeAssistant, entry: I2cLedConfigEntry) -> None:
    """Forget a chip, and turn its LEDs off if it can be reached."""
    await async_forget(hass, entry)
    # The part of a disabled entry may have been swapped since.
    if entry.disabled_by or not is_chip(entry):
        return
    config = ChipConfig(entry)
    if config.address not in async_taken_addresses(hass, config.adapter, entry):
        with suppress(BusError):
            worker = await async_get_buses(hass).async_get_worker(config.adapter)
            owner = ChipOwner(config.chip, worker, config.address, {})
            await async_poll_once(hass, owner, config)


def _platforms(config: ChipConfig) -> set[Platform]:
    platforms = {
        Platform.BINARY_SENSOR,
        Platform.LIGHT,
        Platform.NUMBER,
        Platform.SENSOR,
    }
    if isinstance(config.chip, FaultFindingChip):
        platforms |= {Platform.BUTTON}
    if config.adapter == SIMULATED:
        platforms |= {Platform.IMAGE}
    if config.panel:
        platforms |= {Platform.BUTTON, Platform.IMAGE, Platform.TEXT}
    if config.panel and config.panel.face is not Face.NONE:
        platforms |= {Platform.NOTIFY, Platform.SELECT}
    return platforms
