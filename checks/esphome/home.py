"""Home Assistant in this process, with its real ESPHome integration and no server."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import AsyncMock, MagicMock, patch

from zeroconf import Zeroconf

from homeassistant import bootstrap, loader
from homeassistant.components import zeroconf
from homeassistant.config_entries import ConfigEntries, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_setup_component

from .node import HOST

# ESPHome's integration depends on these, for features that our node lacks.
_LEFT_OUT = ("assist_pipeline", "bluetooth", "ffmpeg", "http", "intent")
_SETTING_UP = ConfigEntryState.SETUP_IN_PROGRESS


async def until(condition, seconds=30):
    async with asyncio.timeout(seconds):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


@asynccontextmanager
async def running_home(folder):
    """Start with no integration set up, not even those that have entries."""
    hass = HomeAssistant(str(folder))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = ConfigEntries(hass, {})
    await loader.async_get_custom_components(hass)
    await bootstrap.async_load_base_functionality(hass)
    hass.http = MagicMock(async_register_static_paths=AsyncMock())
    hass.data["bluetooth_manager"] = hass.data["ffmpeg"] = MagicMock()
    for domain in _LEFT_OUT:
        hass.config.components.add(domain)
    # The real one would join the network's mDNS group.
    mdns = MagicMock(zeroconf=MagicMock(spec=Zeroconf))
    with patch.object(zeroconf, "_async_get_instance", return_value=mdns):
        assert await async_setup_component(hass, "homeassistant", {})
        await hass.async_start()
        try:
            yield hass
        finally:
            # Or their threads would outlive the test.
            for entry in hass.config_entries.async_entries("i2c_led"):
                await until(lambda: entry.state is not _SETTING_UP)  # noqa: B023
                await hass.config_entries.async_unload(entry.entry_id)
            await hass.async_stop()


async def adopt(hass, node, port):
    """Add a node through ESPHome's own form, and return its entry."""
    await until(node.is_listening)
    flows = hass.config_entries.flow
    form = await flows.async_init("esphome", context={"source": "user"})
    address = {"host": HOST, "port": port}
    result = await flows.async_configure(form["flow_id"], address)
    assert "result" in result, result
    entry = result["result"]
    await connected(entry)
    return entry


async def connected(entry):
    await until(lambda: entry.runtime_data.available and entry.runtime_data.services)


async def install(node, program=None):
    """Restart a node, perhaps with other firmware."""
    node.kill()
    await until(lambda: not node.entry.runtime_data.available)
    node.start(program)
    await connected(node.entry)


async def call_action(rig, action, **data):
    """Call one of the node's actions, as any automation can."""
    return await rig.hass.services.async_call(
        "esphome", f"hall_node_{action}", data, blocking=True, return_response=True
    )
