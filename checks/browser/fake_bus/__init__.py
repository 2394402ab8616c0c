"""Puts the tests' faked Linux and mDNS below a running Home Assistant."""

from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

from custom_components.i2c_led.driver.clock import Clock
from custom_components.i2c_led.driver.sim.is31fl32xx import Aip33236Emulator
from tests.fakes import mdns
from tests.fakes.kernel import Kernel


def setup(hass, config):
    (root := Path(hass.config.path("linux"))).mkdir()
    kernel = Kernel(root, Clock())
    hass.data["fake_bus"] = patches = ExitStack()
    patches.enter_context(kernel.running())
    buses = []

    def plug(call):
        """Replace the adapter of bus 1."""
        while buses:
            Path(buses[0].path).touch()
            kernel.unplug(buses.pop())
        parts = {0x3C: Aip33236Emulator(Clock().now)} if call.data.get("chip") else {}
        buses.append(kernel.plug(1, call.data.get("profile", "bcm2835"), parts=parts))
        if call.data.get("unmapped"):
            Path(buses[0].path).unlink()

    async def forget_volts(_):
        """Make entries what the first release stored."""
        for entry in hass.config_entries.async_entries("i2c_led"):
            options = {k: v for k, v in entry.options.items() if "volts" not in k}
            hass.config_entries.async_update_entry(entry, options=options)

    async def announce(_):
        await mdns.announce(SimpleNamespace(hass=hass))

    hass.services.register("fake_bus", "announce", announce)
    hass.services.register("fake_bus", "plug", plug)
    hass.services.register("fake_bus", "forget_volts", forget_volts)
    return True
