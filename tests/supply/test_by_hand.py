"""Someone else works the switch. Of that and a command, the later one wins."""

import asyncio

import pytest

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from ..fakes.relay import SWITCH
from ..rig import POLL
from .fed import FULL, add, both_wirings


@both_wirings
async def test_a_person_who_switches_it_off_wins(rig, relay, any_bus, with_chip):
    chip = await add(rig, relay, with_chip=with_chip)
    await rig.on(chip.lights[:2], brightness=77, effect="breathe")
    await rig.call("identify", chip, outputs="36", duration=600)
    relay.flip(False)
    await rig.wait(1)
    assert {rig.state(light) for light in chip.lights} == {"off"}
    await rig.restart()
    await rig.wait(4 * POLL)
    assert (len(relay.calls), rig.state(chip.light), rig.issues()) == (1, "off", [])

    pictures = chip.watch()
    relay.flip(True)
    await rig.wait(POLL)
    assert not any(map(any, [*pictures, chip.ma()]))
    await rig.on(chip.light)
    assert rig.attributes(chip.light)["brightness"] == 77


async def two_lights(rig, relay, kind, **options):
    """Return a chip and two of its lights, the first on outputs 1 to 3."""
    chip = await add(rig, relay, **options)
    first, second = chip.lights[:2]
    if kind == "join":
        other = await add(rig, relay, "pca9685", **options)
        first = (await rig.join([first, other.lights[0]], "One")).light
        second = (await rig.join([second, other.lights[1]], "Two")).light
    return chip, first, second


@pytest.mark.parametrize("kind", ["own", "join"])
async def test_a_command_right_after_a_cut_lights_only_its_own(
    rig, relay, any_bus, kind
):
    chip, first, second = await two_lights(rig, relay, kind, with_chip=False)
    await rig.on([first, second])
    relay.flip(False)
    command = asyncio.Task(rig.on(first), loop=rig.hass.loop, eager_start=True)
    await rig.wait(0.4)
    assert (relay.is_up, rig.state(second), chip.lit()) == (True, "off", [])
    await command
    await rig.wait(1)
    assert (rig.state(first), chip.lit()) == ("on", [1, 2, 3])


@pytest.mark.parametrize(
    ("action", "kind"),
    [
        ("light.turn_on", "own"),
        ("light.turn_on", "join"),
        ("light.toggle", "own"),
        ("scene.turn_on", "own"),
    ],
)
async def test_a_command_counts_before_a_slow_switch_has_told_of_its_cut(
    rig, relay, action, kind
):
    assert await async_setup_component(rig.hass, "scene", {})
    chip, first, second = await two_lights(rig, relay, kind)
    await rig.on([first, second])
    await rig.call("scene.create", scene_id="first", snapshot_entities=first)
    relay.lag = 1
    # As with a radio relay, the action is over before the state follows.
    await rig.hass.services.async_call("switch", "turn_off", {"entity_id": SWITCH})
    await rig.call(action, "scene.first" if "scene" in action else first)
    await rig.wait(2)
    assert (rig.state(first), rig.state(second), chip.lit()) == ("on", "off", [1, 2, 3])


async def test_a_switch_that_ignores_someone_else_goes_off_in_its_time(rig, relay):
    chip = await add(rig, relay)
    await rig.on(chip.light)
    await rig.call("switch.turn_on", SWITCH)
    relay.mishap = "ignores"
    await rig.call("switch.turn_off", ["switch.other"])
    assert chip.ma(1) == FULL
    await rig.call("switch.turn_off", ["switch.other", SWITCH])
    await rig.wait(1)
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    relay.mishap = None
    await rig.wait(30)
    assert not relay.is_on


@pytest.mark.parametrize("kind", ["own", "join"])
async def test_a_cut_within_the_delay_fails_only_the_earlier_command(rig, relay, kind):
    chip, first, second = await two_lights(rig, relay, kind, supply_on_delay=20)
    start, earlier = rig.clock.now(), asyncio.create_task(rig.on(second))
    await rig.wait(1)
    relay.flip(False)
    await rig.wait(0)
    await rig.on(first)
    assert rig.clock.now() - start < 22
    with pytest.raises(HomeAssistantError, match="did not stay on"):
        await earlier
    assert (rig.state(first), rig.state(second), chip.lit()) == ("on", "off", [1, 2, 3])


async def test_an_automation_may_answer_a_cut_with_a_light(rig, relay):
    automation = {
        "triggers": {"trigger": "state", "entity_id": SWITCH, "to": "off"},
        "actions": {"action": "light.turn_on", "entity_id": "light.et6038_0x3a_out1_3"},
    }
    await async_setup_component(rig.hass, "automation", {"automation": automation})
    chip = await add(rig, relay)
    await rig.on(chip.lights[:2])
    relay.flip(False)
    await rig.wait(1)
    assert chip.lit() == [1, 2, 3]


async def test_a_cut_wins_over_a_command_on_its_way(rig, relay, node):
    chip = await add(rig, relay, with_chip=False)
    await rig.on(chip.light)
    node.round_trip = 0.3
    command = asyncio.create_task(rig.on(chip.lights[1]))
    await rig.wait(0.1)
    relay.flip(False)
    await command
    assert {rig.state(light) for light in chip.lights} == {"off"}
    await rig.wait(1)
    assert (chip.lit(), len(relay.calls)) == ([], 1)
    assert float(rig.state(chip.entity("estimated_current"))) == 0


async def test_lights_read_off_after_a_cut_within_an_outage(rig, relay):
    chip = await add(rig, relay, with_chip=False)
    await rig.on(chip.light)
    rig.bus.held_by_kernel.add(chip.address)
    await rig.wait(POLL + 2)
    relay.flip(False)
    await rig.wait(POLL)
    assert (rig.state(chip.light), rig.issues()) == ("unavailable", ["address_busy"])
    rig.bus.held_by_kernel.clear()
    await rig.wait(POLL)
    assert rig.state(chip.light) == "off"


async def test_a_person_who_switches_it_on_keeps_it_until_a_light_ends(rig, relay):
    chip = await add(rig, relay)
    relay.flip(True)
    await rig.wait(100)
    assert relay.is_on
    await rig.on(chip.light, flash="short")
    await rig.wait(32)
    assert not relay.is_on

    relay.report("unavailable")
    await rig.wait(1)
    relay.flip(True)  # It has restarted, and is on by default.
    await rig.wait(31)
    assert not relay.is_on


async def test_a_person_wins_while_the_entry_waits_for_its_chip(rig, relay):
    chip = await add(rig, relay, with_chip=False)
    await rig.on(chip.light)
    await rig.stop()
    chip.emulator.is_plugged_in = False
    await rig.start()
    assert chip.entry.state is ConfigEntryState.SETUP_RETRY
    relay.flip(False)
    await rig.wait(POLL)
    assert (rig.state(chip.light), len(relay.calls)) == ("off", 1)
