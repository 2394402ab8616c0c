"""An ESPHome node with our firmware, as the `esphome` integration presents it."""

import asyncio
from collections import deque
import random
import time

from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError

from .adapters import PROFILES
from .bus import Bus
from .firmware import Component

NONSENSE = {
    "nothing": lambda _: None,
    "a list": lambda reply: [reply],
    "an error": lambda _: {"boot": 1, "allowed": "3a", "error": "malformed"},
    "no boot": lambda reply: reply | {"boot": None},
    "odd list": lambda reply: reply | {"allowed": "3"},
    "long status": lambda r: r | {"status": r.get("status", "") + "0"},
    "odd status": lambda r: r | {"status": "?" * len(r.get("status", "")) or "?"},
    "long data": lambda r: r | {"data": r.get("data", "") + "00"},
    "odd data": lambda r: r | {"data": " " * len(r.get("data", "")) or 0},
    "odd time": lambda reply: reply | {"us": 10**400},
}
# In the keys that only a node with a queue gives.
QUEUE_NONSENSE = {
    "no clock": lambda reply: reply | {"now": "soon"},
    "odd clock": lambda reply: reply | {"now": -1},
    "odd count": lambda reply: reply | {"waiting": "3a01"},
    "great count": lambda reply: reply | {"waiting": "3affff"},
    "odd failure": lambda reply: reply | {"failed": "3a07"},
    "full": lambda _: {"boot": 1, "allowed": "3a", "error": "full"},
}


class Connection:
    """As much of an ESPHome entry's runtime data as concerns us."""

    def __init__(self):
        self.available = True
        self.subscribers = set()

    def async_subscribe_device_updated(self, subscriber):
        self.subscribers.add(subscriber)
        return lambda: self.subscribers.remove(subscriber)


class Node:
    def __init__(self, hass, clock, name, mac):
        self.bus = Bus(PROFILES["bcm2835"], clock)
        self.allowed = set(range(0x08, 0x78))
        self.firmware = Component(self)
        # What a firmware with the fallback keeps in flash, and whether it has a relay.
        self.storage = None
        self.has_supply = False
        # Each call of the fallback's action, and mishaps for the coming ones.
        self.fallback_calls = []
        self.fallback_mishaps = deque()
        # While this is set, calls are lost although the connection seems to be up.
        self.is_unheard = False
        self.boot = 1
        self.round_trip = self.jitter = 0
        # One of LINKS, in place of those two.
        self.link = None
        self.hertz = None
        # How long a transfer takes that nobody answers, and any if a line is held low.
        self.refusal_seconds = self.stuck_seconds = 0
        # How many times longer than its transfers the node takes, for its other work.
        self.slowness = 1
        # The errors that the component has replied with.
        self.refusals = []
        # The event loop's time that went into playing the node.
        self.cpu_seconds = 0
        # When each batch was sent, and its hex.
        self.batches = []
        # When each call that got a reply began and ended.
        self.answered = []
        # For each coming call: "lost", "unanswered", seconds late, or a reply's editor.
        self.mishaps = deque()
        self.in_flight = self.most_in_flight = 0
        self._frozen_until = 0
        self._hass, self._clock, self._dice = hass, clock, random.Random(mac)
        self._fallback_dice = random.Random(mac)
        self._in_order, self._main_loop = asyncio.Lock(), asyncio.Lock()
        self._last_reply = 0
        self._timer = self._player = None
        self.set_clock(0)
        self.entry = MockConfigEntry(
            domain="esphome", title="Hall", unique_id=mac, data={"device_name": name}
        )
        self.entry.add_to_hass(hass)
        self.load()

    @property
    def action(self):
        name = self.entry.data["device_name"].replace("-", "_")
        return f"{name}_{self.firmware.action}"

    @property
    def fallback_action(self):
        return f"{self.entry.data['device_name'].replace('-', '_')}_i2c_led_fallback"

    def set_clock(self, milliseconds, drift=0):
        """Set millis(), and the share by which it runs fast."""
        self._epoch = self._clock.now(), milliseconds, 1000 * (1 + drift)

    def millis(self):
        start, milliseconds, rate = self._epoch
        return int(milliseconds + (self._clock.now() - start) * rate + 1e-3) % 2**32

    def load(self):
        """Connect, with a new handler. The earlier one is dead."""
        self.bus.path = f"esphome:{self.entry.data['device_name']}"
        self.entry.runtime_data = connection = Connection()
        self.entry.mock_state(self._hass, ConfigEntryState.LOADED)

        async def handle(call):
            if getattr(self.entry, "runtime_data", None) is not connection:
                raise HomeAssistantError
            if not call.service.endswith("_fallback"):
                return await self.call(call.data["batch"])
            return await self.call_fallback(call.data["batch"])

        more = [self.fallback_action] if self.firmware.has_fallback else []
        for action in (self.action, *more):
            self._hass.services.async_register(
                "esphome", action, handle, supports_response=SupportsResponse.ONLY
            )

    def unload(self):
        self.firmware.close()
        vars(self.entry).pop("runtime_data", None)
        self.entry.mock_state(self._hass, ConfigEntryState.NOT_LOADED)

    def connect(self, *, is_connected=True):
        """Lose or regain the connection, while the entry stays loaded."""
        self.entry.runtime_data.available = is_connected
        for subscriber in list(self.entry.runtime_data.subscribers):
            subscriber()

    def flash(self, firmware):
        """Install other firmware. The chips keep their power."""
        self.remove_package()
        self.boot += 1
        self.firmware.close()
        self.firmware = firmware(self)
        self.set_clock(0)
        self.load()

    def remove_package(self):
        self._hass.services.async_remove("esphome", self.action)
        if self.firmware.has_fallback:
            self._hass.services.async_remove("esphome", self.fallback_action)

    def freeze(self, seconds):
        self._frozen_until = self._clock.now() + seconds

    def restart(self):
        self.boot += 1
        self.firmware.close()
        self.firmware = type(self.firmware)(self)
        self.set_clock(0)
        for part in self.bus.parts.values():
            part.reset()

    async def call(self, batch):
        self.batches.append((start := self._clock.now(), batch))
        self.in_flight += 1
        self.most_in_flight = max(self.most_in_flight, self.in_flight)
        mishap = self.mishaps.popleft() if self.mishaps else None
        mishap = "lost" if self.is_unheard else mishap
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
        if reply is None:
            raise HomeAssistantError  # It restarted, which ends the connection.
        self.answered.append((start, self._clock.now()))
        return mishap(reply) if callable(mishap) else reply

    async def call_fallback(self, batch):
        self.fallback_calls.append(call := bytes.fromhex(batch))
        mishap = self.fallback_mishaps.popleft() if self.fallback_mishaps else None
        delays = self._delays(self._fallback_dice)
        await asyncio.sleep(next(delays))
        is_lost = mishap == "lost" or self.is_unheard or not self.firmware.has_fallback
        reply = None if is_lost else self.firmware.call_fallback(call)
        if is_lost or mishap == "unanswered":
            await asyncio.sleep(30)
            raise HomeAssistantError
        await asyncio.sleep(next(delays))
        return mishap(reply) if callable(mishap) else reply

    def wake(self):
        """Play what the firmware has queued by itself."""
        self._plan()

    def _delays(self, dice):
        """Yield a call's delay to the node, and then its reply's."""
        if self.link:
            yield self.link(dice, self._clock.now(), is_to_node=True)
            yield self.link(dice, self._clock.now(), is_to_node=False)
        half = (self.round_trip + dice.uniform(-self.jitter, self.jitter)) / 2
        yield from (half, half)

    async def _run(self, batch, mishap):
        delays, late = (
            self._delays(self._dice),
            mishap if isinstance(mishap, float) else 0,
        )
        action = self.firmware.action
        arrival = self._clock.now() + next(delays) + late
        async with self._in_order:
            await asyncio.sleep(max(arrival, self._frozen_until) - self._clock.now())
            reply = await self._work(
                lambda f: f.call(batch) if f.action == action else iter(())
            )
        # Replies keep their order, as on any TCP connection.
        self._last_reply = max(self._last_reply, self._clock.now() + next(delays))
        await asyncio.sleep(self._last_reply - self._clock.now())
        return reply

    async def _work(self, start):
        """Give the firmware the main loop, and wake it when its queue is next due."""
        async with self._main_loop:
            work = start(firmware := self.firmware)
            try:
                while firmware is self.firmware:
                    if seconds := self._advance(work):
                        await asyncio.sleep(seconds * self.slowness)
            except StopIteration as end:
                self._plan()
                return end.value
            return None

    def _advance(self, work):
        start = time.thread_time()
        try:
            return next(work)
        finally:
            self.cpu_seconds += time.thread_time() - start

    def _plan(self):
        if self._timer:
            self._timer.cancel()
        if (milliseconds := self.firmware.next_due()) is not None:
            self._timer = self._hass.loop.call_later(milliseconds / 1000, self._play)

    def _play(self):
        if not self._main_loop.locked():
            before = self.cpu_seconds - time.thread_time()
            work = self._work(lambda firmware: firmware.play())
            self._player = asyncio.Task(work, eager_start=True, loop=self._hass.loop)
            self.cpu_seconds = before + time.thread_time()
