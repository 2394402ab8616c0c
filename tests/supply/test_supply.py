"""The relay is on while any LED needs it, and its absence is never a fault."""

import asyncio

import pytest
from pytest import approx

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from ..fakes.relay import SWITCH
from ..rig import POLL, complaints
from .fed import FULL, add, both_wirings, later


@both_wirings
async def test_no_part_of_a_fade_is_lost(rig, relay, any_bus, with_chip, caplog):
    chip = await add(rig, relay, with_chip=with_chip, gamma=1)
    await rig.wait(4 * POLL)
    assert (relay.calls, rig.state(chip.light)) == ([], "off")

    start = rig.clock.now()
    await rig.on(chip.light, transition=4)
    assert rig.clock.now() - start == approx(0.6, abs=0.11)
    assert chip.ma(1)[0] < 0.5
    await rig.wait(2)
    assert chip.ma(1) == approx([10], abs=0.5)

    await rig.off(chip.light, transition=10)
    dark = rig.clock.now() + 10
    await rig.wait(100)
    assert relay.calls == [(approx(start), True), (approx(dark + 30, abs=0.5), False)]
    assert "unavailable" not in map(rig.state, chip.entities())
    assert (rig.issues(), complaints(caplog)) == ([], [])
    await rig.on(chip.light)
    assert chip.ma(1) == FULL


async def test_commands_within_the_delay_all_count_in_their_order(rig, relay):
    chip = await add(rig, relay, supply_on_delay=3)
    first, second, third = chip.lights[:3]
    await asyncio.gather(
        rig.on([first, third], rgb_color=[255, 0, 0]),
        later(rig, 1, rig.on(second, rgb_color=[0, 0, 255])),
        later(rig, 2, rig.off(third)),
        later(rig, 2.5, rig.on(first, brightness_step=-127)),
    )
    assert (chip.lit(), len(relay.calls)) == ([1, 6], 1)
    assert rig.attributes(first)["brightness"] == 128


async def test_a_reload_keeps_a_command_that_waits_for_the_supply(rig, relay):
    chip = await add(rig, relay, supply_on_delay=20)
    await asyncio.gather(rig.on(chip.light), later(rig, 1, rig.reload(chip)))
    assert (rig.state(chip.light), chip.ma(1)) == ("on", FULL)


async def test_a_shared_switch_waits_for_its_last_chip(rig, relay, any_bus):
    one = await add(rig, relay, supply_off_delay=0)
    other = await add(rig, relay, "pca9685", supply_off_delay=5)
    await rig.on([one.light, other.light])
    await rig.off(other.light)
    await rig.reload(one)
    await rig.restart()
    await rig.wait(20)
    assert (one.ma(1), len(relay.calls)) == (FULL, 1)
    await rig.on(other.light)
    await rig.off([one.light, other.light])
    await rig.wait(4)
    assert relay.is_on
    await rig.wait(2)
    assert not relay.is_on


async def test_a_dark_chip_is_started_when_another_needs_the_supply(rig, relay):
    one = await add(rig, relay)
    inverted = await rig.add(
        "pca9685", inverted=True, options={"supply_switch": SWITCH}
    )
    relay.feed(inverted, with_chip=True)
    await rig.on(one.light)
    await rig.wait(0.05)
    assert inverted.lit() == []


@pytest.mark.parametrize("use", ["flash", "identify", "guide", "test"])
async def test_whatever_lights_an_led_counts(rig, relay, use):
    chip = await add(rig, relay, supply_off_delay=0)
    pictures = chip.watch()
    if use == "flash":
        await rig.on(chip.light, flash="long")
    elif use == "identify":
        await rig.call("identify", chip, outputs="1", duration=10)
    elif use == "guide":
        flows, result = await rig.guide(chip)
    else:
        await rig.call("button.press", chip.entity("test_leds"))
        assert rig.state(chip.entity("problem")) == "off"
    await rig.wait(9)
    assert any(map(any, pictures))
    assert relay.is_on == (use != "test")
    if use == "guide":
        flows.async_abort(result["flow_id"])
    await rig.wait(2)
    assert [is_on for _, is_on in relay.calls] == [True, False]


async def test_no_led_is_judged_without_its_supply(rig, relay):
    chip = await add(rig, relay, with_chip=False)
    await rig.on(chip.lights)
    relay.report("unavailable")
    relay.is_on = False
    relay.feed(chip, with_chip=False)
    await rig.wait(3 * POLL)
    assert rig.state(chip.entity("problem")) == "unknown"

    relay.flip(True)
    await rig.wait(1)
    rig.hass.loop.call_later(0.005, relay.flip, False)
    with pytest.raises(HomeAssistantError, match="did not stay on"):
        await rig.call("button.press", chip.entity("test_leds"))
    await rig.wait(3 * POLL)
    assert (rig.state(chip.entity("problem")) != "on", rig.issues()) == (True, [])


@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        ("unavailable", "^supply, .* ET6038 0x3A, is unavailable"),
        ("raises", "did not turn on"),
        ("ignores", "did not turn on"),
        ("cut", "did not stay on"),
        ("loop", "itself acts on LEDs"),
    ],
)
async def test_a_switch_that_fails_fails_only_what_needs_light(
    rig, relay, mishap, message
):
    chip = await add(rig, relay)
    if mishap == "unavailable":
        relay.report(mishap)
    elif mishap == "cut":
        rig.hass.loop.call_later(0.2, relay.flip, False)
    else:
        relay.mishap = (lambda: rig.on(chip.lights[2])) if mishap == "loop" else mishap
    off = asyncio.create_task(rig.off(chip.lights[1], transition=1))
    with pytest.raises(HomeAssistantError, match=message):
        await rig.on(chip.light)
    await off
    assert {rig.state(light) for light in chip.lights} == {"off"}
    relay.mishap = None
    relay.report()
    await rig.on(chip.light)
    assert chip.ma(1) == FULL


async def test_an_automation_on_the_switch_is_no_loop(rig, relay):
    chip = await add(rig, relay)
    automation = {
        "triggers": {"trigger": "state", "entity_id": SWITCH, "to": "on"},
        "actions": {"action": "light.turn_on", "entity_id": chip.lights[1]},
    }
    await async_setup_component(rig.hass, "automation", {"automation": automation})
    await rig.on(chip.light)
    assert chip.lit() == [1, 2, 3, 4, 5, 6]


async def test_lit_leds_work_on_while_the_switch_is_unavailable(rig, relay):
    chip = await add(rig, relay)
    await rig.on(chip.light, brightness=9)
    relay.report("unavailable")
    await rig.on(chip.light, brightness=255)
    assert chip.ma(1) == FULL
    await rig.off(chip.light)
    await rig.wait(60)
    relay.report()
    await rig.wait(1)
    assert not relay.is_on


async def test_a_command_just_as_a_slow_switch_goes_off(rig, relay):
    chip = await add(rig, relay, supply_off_delay=1)
    relay.lag = 3
    await rig.on(chip.light)
    await rig.off(chip.light)
    await rig.wait(2)
    await rig.on(chip.light)
    await rig.wait(POLL)
    assert (rig.state(chip.light), chip.ma(1)) == ("on", FULL)


async def test_a_switch_that_stays_on_is_tried_each_minute(rig, relay, caplog):
    chip = await add(rig, relay, supply_off_delay=1)
    await rig.on(chip.light)
    await rig.off(chip.light)
    relay.mishap = "raises"
    relay.calls.clear()
    await rig.wait(130)
    assert len(relay.calls) == 3
    assert complaints(caplog) == ["switch.supply did not turn off"]
    relay.mishap = None
    await rig.wait(60)
    assert not relay.is_on


@pytest.mark.parametrize("switch", ["there", "late", "broken"])
async def test_restored_lights_get_their_supply(rig, relay, any_bus, switch):
    chip = await add(rig, relay)
    await rig.on(chip.light)
    await rig.stop()
    relay.flip(False)
    relay.mishap = "raises" if switch == "broken" else None
    if switch != "there":
        rig.hass.states.async_remove(SWITCH)
    await rig.start()
    assert chip.entry.state is ConfigEntryState.LOADED
    if switch != "there":
        await rig.wait(40)
        relay.report()
    await rig.wait(0.7)
    wanted = ("off", [0]) if switch == "broken" else ("on", FULL)
    assert (rig.state(chip.light), chip.ma(1), rig.issues()) == (*wanted, [])


async def test_a_chip_that_is_silent_with_its_supply_on_is_out(rig, relay):
    chip = await add(rig, relay, with_chip=False)
    chip.emulator.is_plugged_in = False
    with pytest.raises(HomeAssistantError, match="does not answer"):
        await rig.on(chip.light)
    assert rig.state(chip.light) == "unavailable"
    await rig.wait(31)
    assert (relay.is_on, rig.state(chip.light), rig.issues()) == (False, "off", [])


async def test_a_scene_comes_back_from_a_dead_supply(rig, relay):
    chips = [await add(rig, relay, model) for model in ("et6038", "aip33236")]
    lights = [light for chip in chips for light in chip.lights[:2]]
    await rig.on(lights[::2], brightness=99, rgb_color=[255, 0, 60])
    await async_setup_component(rig.hass, "scene", {})
    await rig.call("scene.create", scene_id="s", snapshot_entities=[*lights, SWITCH])
    before = [chip.ma() for chip in chips]
    await rig.off(lights)
    await rig.wait(31)
    await rig.restart()
    await rig.call("scene.turn_on", "scene.s")
    assert [chip.ma() for chip in chips] == before


@pytest.mark.parametrize("change", ["deleted", "disabled", "cleared"])
async def test_only_a_deletion_switches_off_under_lit_leds(rig, relay, change):
    chip, entries = await add(rig, relay), rig.hass.config_entries
    await rig.on(chip.light)
    if change == "deleted":
        await entries.async_remove(chip.entry.entry_id)
    elif change == "disabled":
        disabler = ConfigEntryDisabler.USER
        await entries.async_set_disabled_by(chip.entry.entry_id, disabler)
    else:
        await rig.options(chip, transition=0)
        assert not [key for key in chip.entry.options if key.startswith("supply_o")]
    await rig.wait(60)
    assert relay.is_on == bool(chip.lit()) == (change != "deleted")


async def test_a_toggle_helper_serves_under_any_id(rig):
    config = {"input_boolean": {"psu": {}}}
    assert await async_setup_component(rig.hass, "input_boolean", config)
    chip = await rig.add_lit("et6038")
    await rig.options(chip, supply_switch="input_boolean.psu", transition=0)
    assert rig.state("input_boolean.psu") == "on"
    registry = er.async_get(rig.hass)
    registry.async_update_entity("input_boolean.psu", new_entity_id="input_boolean.b")
    await rig.wait(1)
    await rig.off(chip.light)
    await rig.wait(31)
    assert rig.state("input_boolean.b") == "off"


async def test_the_form_refuses_a_switch_that_leads_to_our_lights(rig):
    chip = await rig.add(layout="rgb")
    flows = rig.hass.config_entries.flow
    result = await flows.async_init("template", context={"source": "user"})
    action = [{"action": "light.turn_on", "target": {"entity_id": chip.light}}]
    helper = {"name": "Inner", "turn_on": action, "turn_off": action}
    await rig.answer(flows, result, {"next_step_id": "switch"}, helper)
    members = {"entity_id": ["switch.inner", "switch.group"]}
    rig.hass.states.async_set("switch.group", "off", members)
    for switch, error in (
        ("switch.inner", "supply_is_ours"),
        ("switch.group", "supply_is_ours"),
        ("0" * 32, "supply_unknown"),
    ):
        result = await rig.options(chip, supply_switch=switch)
        assert result["errors"] == {"supply_switch": error}


@pytest.mark.parametrize("empty", ["level 0", "pixels 000000"])
async def test_an_empty_pattern_is_no_light(rig, relay, empty):
    options = {"supply_switch": SWITCH, "supply_off_delay": 1}
    strip = await rig.add(layout="strip", options=options)
    relay.feed(strip, with_chip=True)
    await rig.on(strip.light, effect=empty, transition=1)
    await rig.off(strip.light, transition=1)
    assert relay.calls == []
    await rig.on(strip.light, effect="level 100")
    await rig.on(strip.light, effect=empty, transition=4)
    await rig.wait(3)
    assert strip.lit()
    await rig.wait(3)
    assert (rig.state(strip.light), relay.is_on) == ("on", False)
    await rig.on(strip.light, effect="level 100")
    assert strip.ma(1) == FULL


async def test_a_repair_finds_a_chip_whose_supply_is_off(rig, relay):
    chip = await add(rig, relay)
    rig.kernel.move(rig.bus, 2)
    await rig.wait(POLL + 2)
    await rig.repair("bus_gone", {})
    await rig.wait(40)
    assert (chip.entry.data["bus"], relay.is_on) == (rig.bus.path, False)
    assert (rig.state(chip.light), rig.issues()) == ("off", [])


async def test_the_supply_may_feed_the_node_too(rig, relay, node, caplog):
    chip = await add(rig, relay, supply_on_delay=8)
    node.unload()
    await rig.wait(3 * POLL)
    await rig.restart()
    await rig.wait(3 * POLL)
    assert (rig.state(chip.light), rig.issues(), complaints(caplog)) == ("off", [], [])
    rig.hass.loop.call_later(6, node.load)
    await rig.on(chip.light)
    assert chip.ma(1) == FULL


async def test_a_command_counts_though_its_script_is_stopped(rig, relay):
    chip = await add(rig, relay)
    action = {"action": "light.turn_on", "entity_id": chip.light}
    config = {"script": {"lamp": {"sequence": [action]}}}
    assert await async_setup_component(rig.hass, "script", config)
    await rig.call("script.turn_on", "script.lamp")
    await rig.wait(0.2)
    await rig.call("script.turn_off", "script.lamp")
    await rig.wait(0.4)
    assert (rig.state(chip.light), chip.ma(1)) == ("on", FULL)


async def test_a_light_reads_off_while_it_waits_for_the_supply(rig, relay):
    chip = await add(rig, relay)
    command = asyncio.create_task(rig.on(chip.light))
    await rig.wait(0.2)
    await rig.call("homeassistant.update_entity", chip.light)
    assert rig.state(chip.light) == "off"
    await command


async def test_a_switch_that_fails_during_the_start_is_tried_again(rig, relay):
    chip = await add(rig, relay)
    await rig.on(chip.light)
    await rig.stop()
    relay.flip(False)
    relay.mishap = "raises"  # What it depends on is not set up yet.
    rig.hass.set_state(CoreState.starting)
    await rig.start()
    await rig.wait(5)
    relay.mishap = None
    rig.hass.set_state(CoreState.running)
    rig.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await rig.wait(1)
    assert (rig.state(chip.light), chip.ma(1)) == ("on", FULL)
    await rig.wait(20)  # A start tidies the registries, and then cools down.


async def test_a_switch_that_has_lost_its_state_gets_its_delay(rig, relay):
    chip = await add(rig, relay, with_chip=False)
    await rig.on(chip.light, flash="short")
    await rig.wait(5)
    relay.report("unknown")
    start = rig.clock.now()
    await rig.on(chip.light)
    assert rig.clock.now() - start == approx(0.5, abs=0.05)
