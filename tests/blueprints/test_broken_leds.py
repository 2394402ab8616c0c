"""The blueprint that announces broken LEDs, and the pickers of both LED blueprints."""

import asyncio
import re

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from homeassistant.core import CoreState
from homeassistant.util.yaml import load_yaml_dict

from ..rig import POLL
from .conftest import BLUEPRINTS


class Inbox:
    """What the blueprint has told the user about one chip."""

    def __init__(self, rig, chip):
        self.rig, self.chip = rig, chip
        self._calls = {
            action: async_mock_service(rig.hass, domain, action)
            for domain, action in (
                ("persistent_notification", "create"),
                ("persistent_notification", "dismiss"),
                ("notify", "send_message"),
            )
        }

    async def take(self):
        """Return the outputs that each action has named since the last time."""
        await self.rig.wait(0.1)
        told = {}
        for action, calls in self._calls.items():
            for call in calls:
                outputs = re.findall(r"\(OUT(\d+)", call.data.get("message", ""))
                told.setdefault(action, []).append([*map(int, outputs)])
            calls.clear()
        return told

    async def after_test_of(self, faults):
        self.chip.emulator.faults = faults
        await self.rig.call("button.press", self.chip.entity("test_leds"))
        return await self.take()


@pytest.fixture
def watch(rig, use):
    async def watch(key="problem", **inputs):
        chip = await rig.add_lit("et6038")
        sensors = [chip.entity(key)]
        await use(
            "notify_on_led_failure", sensors=sensors, notifiers=["notify.x"], **inputs
        )
        return Inbox(rig, chip)

    return watch


async def test_only_changes_are_announced_and_a_repair_withdraws(watch):
    inbox = await watch()
    for faults, told in (
        ({1: "open"}, {"create": [[1]], "send_message": [[1]]}),
        ({1: "open"}, {}),
        ({1: "open", 5: "open"}, {"create": [[1, 5]], "send_message": [[5]]}),
        ({1: "short", 5: "open"}, {"create": [[1, 5]], "send_message": [[1]]}),
        ({5: "open"}, {"create": [[5]]}),
        ({}, {"dismiss": [[]]}),
    ):
        assert await inbox.after_test_of(faults) == told


async def test_the_all_clear_is_sent_if_asked_for(watch):
    inbox = await watch(send_all_clear=True)
    await inbox.after_test_of({1: "open"})
    assert await inbox.after_test_of({}) == {"dismiss": [[]], "send_message": [[1]]}


async def test_a_reload_an_outage_and_a_new_name_announce_nothing(rig, watch):
    inbox = await watch()
    chip = inbox.chip
    await inbox.after_test_of({1: "open"})
    await rig.reload(chip)
    await rig.restart()
    chip.emulator.is_plugged_in = False
    await rig.wait(POLL + 3)
    assert rig.state(chip.entity("problem")) == "unavailable"
    chip.emulator.is_plugged_in = True
    light = chip.entry.subentries[rig.owner(chip.light)]
    rig.hass.config_entries.async_update_subentry(chip.entry, light, title="Shelf")
    await rig.wait(2 * POLL)
    assert rig.attributes(chip.entity("problem"))["summary"].startswith("Shelf")
    assert await inbox.take() == {}


async def test_a_fault_that_is_found_during_a_reload_is_announced(rig, watch):
    inbox = await watch()
    await inbox.after_test_of({1: "open"})
    inbox.chip.emulator.faults = {1: "open", 2: "open"}
    await rig.on(inbox.chip.light, brightness=255)
    # Each reload takes a reading, and two readings confirm a fault.
    for _ in range(2):
        await rig.reload(inbox.chip)
    await rig.wait(POLL)
    assert await inbox.take() == {"create": [[1, 2]], "send_message": [[2]]}


async def test_a_test_that_is_under_way_at_a_reload_is_announced(rig, watch):
    inbox = await watch()
    chip = inbox.chip
    chip.emulator.faults = {5: "open"}
    press = asyncio.create_task(rig.call("button.press", chip.entity("test_leds")))
    await rig.wait(0.02)
    await rig.reload(chip)
    await press
    await rig.wait(POLL)
    told = await inbox.take()
    assert (told["create"], told["send_message"]) == ([[5]], [[5]])


async def test_a_fault_that_is_found_during_a_slow_start_is_announced(rig, watch):
    inbox = await watch()
    await rig.on(inbox.chip.light, brightness=255)
    await rig.call("automation.turn_off", "all")
    await rig.stop()
    inbox.chip.emulator.faults = {1: "open"}
    rig.hass.set_state(CoreState.not_running)
    await rig.start()
    await rig.wait(2 * POLL)
    # An automation begins to listen only once Home Assistant has started.
    await rig.call("automation.turn_on", "all")
    await rig.hass.async_start()
    await rig.wait(POLL)
    assert await inbox.take() == {"create": [[1]], "send_message": [[1]]}


@pytest.mark.parametrize("key", ["problem", "open_circuit"])
async def test_deleting_the_light_withdraws_its_faults(rig, watch, key):
    inbox = await watch(key)
    await inbox.after_test_of({1: "open"})
    await rig.remove_light(inbox.chip, inbox.chip.light)
    assert list(await inbox.take()) == ["dismiss"]


@pytest.mark.parametrize(
    ("name", "field", "offered"),
    [
        ("notify_on_led_failure", "sensors", {"problem", "circuit"}),
        ("scheduled_led_test", "buttons", {"leds"}),
    ],
)
async def test_a_picker_offers_only_what_fits(rig, name, field, offered):
    for model in ("et6038", "et6935", "pca9685"):
        await rig.add_lit(model)
    blueprint = load_yaml_dict(BLUEPRINTS / f"automation/i2c_led/{name}.yaml")
    wanted = blueprint["blueprint"]["input"][field]["selector"]["entity"]["filter"]
    assert offered == {
        state.entity_id.rpartition("_")[2]
        for state in rig.hass.states.async_all(wanted["domain"])
        if state.attributes.get("device_class") == wanted["device_class"]
    }
