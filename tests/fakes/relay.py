"""Another integration's switch, and the supply behind it."""

import asyncio

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er

SWITCH = "switch.supply"


class Relay:
    """Feeds the LEDs of some chips, and some of those chips too."""

    def __init__(self, hass, clock):
        self.entity_id = SWITCH
        self.is_on = False
        # Whether the supply has started.
        self.is_up = False
        # Each call of ours, as its time and whether it was for on.
        self.calls = []
        # How long the supply takes to start, and the switch to report.
        self.start_up = 0.3
        self.lag = 0
        # "raises", "ignores", or an action that a call runs first.
        self.mishap = None
        self._leds, self._chips = [], []
        self._hass, self._clock, self._starting = hass, clock, None
        for service in ("turn_on", "turn_off"):
            hass.services.async_register("switch", service, self._handle)
        self.report()

    def feed(self, chip, *, with_chip):
        (self._chips if with_chip else self._leds).append(chip)
        self._apply()

    def flip(self, is_on):
        """Switch it as a person does."""
        self._switch(is_on)
        self.report()

    def report(self, state=None):
        state = state or ("on" if self.is_on else "off")
        self._hass.states.async_set(self.entity_id, state)

    def rename(self, entity_id):
        """Give it another entity ID, in the order in which Home Assistant does."""
        registry, old = er.async_get(self._hass), self.entity_id
        state = self._hass.states.get(old).state
        self._hass.states.async_remove(old)
        registry.async_get_or_create(
            "switch", "relay", "1", suggested_object_id=old[7:]
        )
        self.entity_id = entity_id
        registry.async_update_entity(old, new_entity_id=entity_id)
        self.report(state)

    async def _handle(self, call):
        is_on = call.service == "turn_on"
        self.calls.append((self._clock.now(), is_on))
        if self.mishap == "raises":
            raise HomeAssistantError
        if callable(self.mishap):
            await self.mishap()
        if self.mishap != "ignores":
            self._switch(is_on)
            await asyncio.sleep(self.lag)
            self.report()

    def _switch(self, is_on):
        if is_on == self.is_on:
            return
        self.is_on = is_on
        if is_on:
            self._starting = self._hass.loop.call_later(self.start_up, self._apply)
        else:
            if self._starting:
                self._starting.cancel()
            self._apply()

    def _apply(self):
        self.is_up = self.is_on
        for chip in self._chips:
            chip.emulator.reset()
            chip.emulator.is_plugged_in = self.is_on
        for chip in self._leds:
            # No current flows, which is all that a detector can tell.
            outputs = () if self.is_on else chip.emulator.outputs
            chip.emulator.faults = dict.fromkeys(outputs, "open")
