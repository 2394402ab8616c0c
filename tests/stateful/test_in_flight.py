"""Every state of a supply meets every change to an entry, with commands in flight.

The other stateful tests await each step. Here nothing is awaited until a round ends.
"""

import asyncio
from contextlib import suppress
from itertools import product
import random

import pytest

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError

from ..fakes.relay import Relay
from custom_components.i2c_led.supply.supply import SUPPLIES, State

OFF_DELAY = 2
# In these states, a command for light would move the supply on before the change.
NEEDS_DARK_COMMANDS = (State.OFF, State.CUT, State.POSTPONED, State.ON_BY_HAND)


class House:
    """Two chips on one supply. Each has a light of its own, and a member of a join."""

    def __init__(self, rig, seed):
        self.rig, self.hass, self.dice = rig, rig.hass, random.Random(seed)
        self.entries = rig.hass.config_entries
        self.relay = Relay(rig.hass, rig.clock)
        self.commands = []
        self.limit_ma = 10

    async def build(self):
        rig = self.rig
        self.far = rig.add_node()
        self.far.round_trip = 0.02
        self.limited = await self.add_chip("aip33236", rig.bus, on_delay=0.5)
        self.spare = await self.add_chip("pca9685", self.far.bus, on_delay=1.5)
        self.relay.feed(self.limited, with_chip=False)
        await self.make_join()

    async def add_chip(self, model, bus, on_delay):
        options = {
            "supply_switch": self.relay.entity_id,
            "supply_on_delay": on_delay,
            "supply_off_delay": OFF_DELAY,
        }
        chip = await self.rig.add(model, "none", bus=bus, options=options)
        chip.own = await self.rig.add_light(chip, f"Own {model}", outputs="1")
        chip.member = await self.rig.add_light(chip, f"Part {model}", outputs="2")
        return chip

    async def make_join(self):
        self.join = await self.rig.join([self.limited.member, self.spare.member])

    @property
    def chips(self):
        return self.limited, self.spare

    @property
    def lights(self):
        return [self.limited.own, self.spare.own, self.join.light]

    @property
    def supply_state(self):
        return self.hass.data[SUPPLIES][self.relay.entity_id].state

    def send(self, light, *, is_on):
        """Start a command, and do not wait for it."""
        action = self.rig.on if is_on else self.rig.off
        call = action(light, transition=self.dice.choice((0, 0.3)))
        self.commands.append(asyncio.Task(call, loop=self.hass.loop, eager_start=True))

    async def enter(self, state):
        """Bring the supply from off, with all lights off, into a state."""
        rig, relay = self.rig, self.relay
        if state in (State.ON, State.TURNING_OFF, State.CUTTING, State.CUT):
            await rig.on(self.lights)
        if state is State.TURNING_ON:
            relay.lag = 1
            self.send(self.dice.choice(self.lights), is_on=True)
            await rig.wait(0.1)
        elif state is State.ON_BY_HAND:
            relay.flip(True)
        elif state is State.TURNING_OFF:
            relay.lag = 1
            await rig.off(self.lights)
            await rig.wait(OFF_DELAY + 0.3)
        elif state is State.CUTTING:
            relay.lag = 1
            target = {"entity_id": relay.entity_id}
            await self.hass.services.async_call("switch", "turn_off", target)
        elif state is State.CUT:
            relay.flip(False)
        elif state is State.POSTPONED:
            self.hass.set_state(CoreState.starting)
            relay.mishap = "raises"
            with pytest.raises(HomeAssistantError):
                await rig.on(self.join.light)
            relay.mishap = None
        await rig.wait(0.01)

    async def reload_chip(self):
        await self.entries.async_reload(self.dice.choice(self.chips).entry.entry_id)

    async def reload_join(self):
        await self.entries.async_reload(self.join.entry.entry_id)

    async def change_the_current_limit(self):
        self.limit_ma = 15 - self.limit_ma
        entry = self.limited.entry
        options = entry.options | {"max_current_ma": self.limit_ma}
        self.entries.async_update_entry(entry, options=options)

    async def edit_a_light(self):
        chip = self.dice.choice(self.chips)
        light = self.dice.choice(list(chip.entry.subentries.values()))
        data = light.data | {"gamma": self.dice.uniform(1, 3)}
        self.entries.async_update_subentry(chip.entry, light, data=data)

    async def rename_an_entry(self):
        entry = self.dice.choice((*self.chips, self.join)).entry
        self.entries.async_update_entry(entry, title=f"Name {self.dice.random()}")

    async def rename_the_switch(self):
        self.relay.rename(f"switch.supply_{self.dice.randrange(10**6)}")

    async def disable_a_chip(self):
        await self.disable_for_a_moment(self.dice.choice(self.chips))

    async def disable_the_join(self):
        await self.disable_for_a_moment(self.join)

    async def disable_for_a_moment(self, what):
        entry_id = what.entry.entry_id
        await self.entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
        await self.rig.wait(self.dice.choice((0, 0.5, 5)))
        await self.entries.async_set_disabled_by(entry_id, None)

    async def delete_the_join(self):
        await self.entries.async_remove(self.join.entry.entry_id)
        await self.finish_commands()
        await self.make_join()

    async def delete_a_chip(self):
        deleted = self.spare
        await self.entries.async_remove(deleted.entry.entry_id)
        await self.finish_commands()
        assert deleted.lit() == []
        await self.entries.async_remove(self.join.entry.entry_id)
        self.spare = await self.add_chip("pca9685", self.far.bus, on_delay=1.5)
        await self.make_join()

    CHANGES = (
        reload_chip,
        reload_join,
        change_the_current_limit,
        edit_a_light,
        rename_an_entry,
        rename_the_switch,
        disable_a_chip,
        disable_the_join,
        delete_the_join,
        delete_a_chip,
    )

    async def finish_commands(self):
        while self.commands:
            with suppress(HomeAssistantError):
                await self.commands.pop()
        await self.rig.wait(3)

    async def play(self, state, change):
        rig, dice, relay = self.rig, self.dice, self.relay
        await self.enter(state)
        relay.calls.clear()
        asks_for_light = state not in NEEDS_DARK_COMMANDS and dice.random() < 0.7
        for light in dice.sample(self.lights, dice.randint(1, 3)):
            self.send(light, is_on=asks_for_light and dice.random() < 0.8)
        assert self.supply_state is state
        assert not all(command.done() for command in self.commands)
        await change(self)
        await self.finish_commands()
        if state is State.POSTPONED:
            self.hass.set_state(CoreState.running)
            self.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
        await rig.wait(75)  # Longer than any time-out and retry.

        is_on = {light: rig.state(light) == "on" for light in self.lights}
        assert "unavailable" not in map(rig.state, self.lights)
        assert relay.is_on == (any(is_on.values()) or state is State.ON_BY_HAND)
        for chip in self.chips:
            wanted = [1] * is_on[chip.own] + [2] * is_on[self.join.light]
            assert chip.lit() == wanted
        assert max(self.limited.ma()) <= self.limit_ma
        if state in (State.CUT, State.CUTTING) and not asks_for_light:
            assert True not in (wants_on for _, wants_on in relay.calls)
        assert rig.issues() == []

        relay.lag = 0
        await rig.on(self.lights)
        await rig.off(self.lights)
        await rig.wait(OFF_DELAY + 1)
        assert not relay.is_on


async def test_each_state_of_a_supply_meets_each_change(rig, stateful_seed):
    house = House(rig, stateful_seed)
    await house.build()
    await house.change_the_current_limit()
    await rig.hass.async_block_till_done()
    rounds = list(product(State, House.CHANGES))
    house.dice.shuffle(rounds)
    for state, change in rounds:
        try:
            await house.play(state, change)
        except AssertionError as error:
            error.add_note(f"In state {state.name}, with {change.__name__}")
            raise
