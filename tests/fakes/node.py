"""An ESPHome node with our package, as the `esphome` integration presents it."""

import asyncio
from collections import deque
import random
from types import SimpleNamespace

from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError

from .adapters import PROFILES
from .bus import Bus

NONSENSE = {
    "nothing": lambda _: None,
    "a list": lambda reply: [reply],
    "an error": lambda _: {"boot": 1, "allowed": "3a", "error": "malformed"},
    "no boot": lambda reply: reply | {"boot": None},
    "odd list": lambda reply: reply | {"allowed": "3"},
    "long status": lambda reply: reply | {"status": reply["status"] + "0"},
    "odd status": lambda reply: reply | {"status": "?" * len(reply["status"]) or "?"},
    "long data": lambda reply: reply | {"data": reply["data"] + "00"},
    "odd data": lambda reply: reply | {"data": " " * len(reply["data"]) or 0},
    "odd time": lambda reply: reply | {"us": 10**400},
}


class Node:
    def __init__(self, hass, clock, name, mac):
        self.bus = Bus(PROFILES["bcm2835"], clock)
        self.allowed = set(range(0x08, 0x78))
        self.boot = 1
        self.round_trip = self.jitter = 0
        self.hertz = None
        # When each batch was sent, and its hex.
        self.batches = []
        # For each coming call: "lost", "unanswered", seconds late, or a reply's editor.
        self.mishaps = deque()
        self.in_flight = self.most_in_flight = 0
        self._frozen_until = 0
        self._hass, self._clock, self._dice = hass, clock, random.Random(0)
        self._in_order = asyncio.Lock()
        self.entry = MockConfigEntry(
            domain="esphome", title="Hall", unique_id=mac, data={"device_name": name}
        )
        self.entry.add_to_hass(hass)
        self.load()

    @property
    def action(self):
        return f"{self.entry.data['device_name'].replace('-', '_')}_i2c_led_v1"

    def load(self):
        """Connect, with a new handler. The earlier one is dead."""
        self.bus.path = f"esphome:{self.entry.data['device_name']}"
        self.entry.runtime_data = connection = SimpleNamespace(available=True)
        self.entry.mock_state(self._hass, ConfigEntryState.LOADED)

        async def handle(call):
            if getattr(self.entry, "runtime_data", None) is not connection:
                raise HomeAssistantError
            return await self.call(call.data["batch"])

        self._hass.services.async_register(
            "esphome", self.action, handle, supports_response=SupportsResponse.ONLY
        )

    def unload(self):
        self.entry.mock_state(self._hass, ConfigEntryState.NOT_LOADED)
        vars(self.entry).pop("runtime_data", None)

    def remove_package(self):
        self._hass.services.async_remove("esphome", self.action)

    def freeze(self, seconds):
        self._frozen_until = self._clock.now() + seconds

    def restart(self):
        self.boot += 1
        for part in self.bus.parts.values():
            part.reset()

    async def call(self, batch):
        self.batches.append((self._clock.now(), batch))
        self.in_flight += 1
        self.most_in_flight = max(self.most_in_flight, self.in_flight)
        mishap = self.mishaps.popleft() if self.mishaps else None
        try:
            if mishap != "lost":
                # A caller that gives up does not stop it.
                run = self._run(bytes.fromhex(batch), mishap)
                reply = await asyncio.shield(asyncio.create_task(run))
            if mishap in ("lost", "unanswered"):
                await asyncio.sleep(30)
                raise HomeAssistantError
        finally:
            self.in_flight -= 1
        return mishap(reply) if callable(mishap) else reply

    async def _run(self, batch, mishap):
        delay = self.round_trip + self._dice.uniform(-self.jitter, self.jitter)
        start = self._clock.now()
        async with self._in_order:
            arrival = start + delay / 2 + (mishap if isinstance(mishap, float) else 0)
            await asyncio.sleep(max(arrival, self._frozen_until) - self._clock.now())
            reply = self.execute(batch)
        # From the start, since each sleep overshoots in real time.
        end = max(arrival, self._frozen_until) + delay / 2 + reply.get("us", 0) / 1e6
        await asyncio.sleep(end - self._clock.now())
        return reply

    def execute(self, batch):
        reply = {"boot": self.boot, "allowed": bytes(sorted(self.allowed)).hex()}
        if len(batch) > 512:
            return reply | {"error": "too_long"}
        status, data, failed, clocks = "", b"", set(), 0
        while batch:
            address, size, count = batch[:3]
            written, batch, read = batch[3 : 3 + size], batch[3 + size :], bytes(count)
            is_safe_probe = not size and not count and address & 0xF0 != 0x50
            if address not in self.allowed and not is_safe_probe:
                status += "x"
            elif address in failed:
                status += "-"
            else:
                try:
                    read = self.bus._transfer(address, written, count)
                    status += "0"
                    clocks += self.bus.transfers[-1].clocks
                except OSError:
                    status += "2"
                    failed.add(address)
            data += read
        microseconds = round(clocks * 1e6 / self.hertz) if self.hertz else 0
        return reply | {"status": status, "data": data.hex(), "us": microseconds}
