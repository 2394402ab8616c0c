"""Run a Home Assistant that is set up already, in a process that a test can kill.

Usage: python -m checks.esphome.run_home FOLDER. It prints a line once the lights work.
"""

import asyncio
import sys

from homeassistant.setup import async_setup_component

from .home import running_home, until


async def main(folder):
    async with running_home(folder) as hass:
        for domain in ("esphome", "i2c_led"):
            assert await async_setup_component(hass, domain, {})
        await until(lambda: "on" in [s.state for s in hass.states.async_all("light")])
        print("Ready", flush=True)  # noqa: T201
        # The input ends if the test dies, so this process never outlives it.
        await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
