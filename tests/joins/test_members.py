"""Members that reload, drop out, change or go."""

import asyncio
from itertools import pairwise, permutations

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..owner import Owner
from ..rig import POLL, complaints
from ..wirings import regular
from .builds import FIRST, FULL, delete, disable, sign, stairs, steps


def unplug(*chips):
    for chip in chips:
        chip.emulator.reset()
        chip.emulator.is_plugged_in = False


async def test_members_step_aside_and_come_back_with_their_ids(rig):
    low = await rig.add("pca9685", "single_strip")
    high = await rig.add("pca9685", "single", address=FIRST + 1)
    registry = er.async_get(rig.hass)
    registry.async_update_entity(low.light, new_entity_id="light.mine")
    before, spare = {*low.entities(), *high.entities()}, high.lights[1]
    join = await rig.join(["light.mine", high.light])
    assert rig.hass.states.get("light.mine") is None
    registry.async_update_entity("light.mine", disabled_by=None)
    await rig.reload(low)
    assert rig.hass.states.get("light.mine") is None

    await rig.on([join.light, spare])
    await delete(rig, join)
    assert {*low.entities(), *high.entities()} == before
    assert (rig.state("light.mine"), low.lit(), high.lit()) == ("off", [], [1])


async def test_a_disabled_join_lets_its_members_go(rig):
    join, low, high = await stairs(rig)
    await rig.on(join.light)
    await disable(rig, join)
    assert (rig.state("light.top"), high.lit()) == ("off", [])
    await disable(rig, join, is_disabled=False)
    assert (high.lights, steps(low, high)) == ([], [FULL] * 20)


async def test_no_change_to_a_member_blinks_the_whole(rig):
    join, low, high = await stairs(rig)
    await rig.on(join.light, transition=20)
    await rig.wait(1)
    pictures = low.watch(), high.watch()
    await rig.reload(high)
    await rig.options(low, transition=3)
    await rig.reload(join)
    await rig.reconfigure(high, {"bus": rig.bus.path, "address": hex(high.address)})
    await rig.add_light(high, "Other", outputs="9")
    await rig.wait(9)
    for seen in pictures:
        assert all(0 < a[0] <= b[0] < FULL / 4 for a, b in pairwise(seen))
    assert len(set(steps(low, high))) == 1


async def test_a_members_new_settings_and_outputs_count(rig):
    join, low, high = await stairs(rig)
    await rig.on(join.light)
    await rig.subentry(high, "light.top", outputs="4-7", advanced={"balance_white": 50})
    assert (low.ma(0), high.ma(0, 4), rig.issues()) == ([FULL], [0, FULL / 2], [])


async def test_the_order_of_start_up_does_not_matter(rig):
    join, low, high = await stairs(rig)
    await rig.call("show_level", join.light, level=90)
    pictures = low.watch(), high.watch()
    for order in permutations((join, low, high)):
        await rig.stop()
        for each in order:
            await rig.hass.config_entries.async_setup(each.entry.entry_id)
            await rig.wait(1)
        assert rig.attributes(join.light)["effect"] == "level 90"
    assert all(shown == seen[0] for seen in pictures for shown in seen)


async def test_on_start_is_the_joins(rig):
    join, low, high = await stairs(rig)
    await rig.options(join, on_start="on")
    await rig.restart()
    assert steps(low, high) == [FULL] * 20


@pytest.mark.parametrize("is_loaded", [True, False])
async def test_the_rest_obey_and_the_absent_one_catches_up(rig, is_loaded):
    join, low, high = await stairs(rig)
    unplug(high)
    await (rig.wait(POLL + 3) if is_loaded else rig.restart())
    start = rig.clock.now()
    await rig.call("show_level", join.light, level=90)
    assert (rig.clock.now() - start < 0.1, len(low.lit())) == (True, 16)
    await rig.wait(1)
    high.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert high.lit() == [0, 1]


async def test_a_member_that_falls_silent_holds_up_no_other(rig):
    join, low, high = await stairs(rig)
    unplug(high)
    first = asyncio.create_task(rig.on(join.light))
    await rig.wait(0.1)
    second = asyncio.create_task(rig.call("show_level", join.light, level=10))
    await rig.wait(0.1)
    assert low.lit() == [0, 1]
    await asyncio.gather(first, second)
    assert rig.attributes(join.light)["effect"] == "level 10"


async def test_it_is_unavailable_only_when_all_are_out(rig):
    join, low, high = await stairs(rig)
    unplug(low, high)
    with pytest.raises(HomeAssistantError):
        await rig.on(join.light)
    assert rig.state(join.light) == "unavailable"
    high.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert (rig.state(join.light), high.lit()) == ("off", [])


async def test_a_power_cut_heals_and_an_update_polls_the_members(rig):
    join, low, high = await stairs(rig)
    await rig.on(join.light)
    low.emulator.reset()
    await rig.wait(POLL)
    high.emulator.reset()
    await rig.call("homeassistant.update_entity", join.light)
    await rig.wait(0.1)
    assert steps(low, high) == [FULL] * 20


@pytest.mark.parametrize("what", ["light", "chip"])
async def test_a_deleted_member_leaves_its_place_dark_until_it_is_replaced(
    rig, what, caplog
):
    join, low, high = await stairs(rig)
    await rig.call("show_level", join.light, level=50)
    await (delete(rig, high) if what == "chip" else rig.remove_light(high, "light.top"))
    assert (len(low.lit()), rig.state(join.light)) == (10, "on")
    problems = rig.issue("join_lacks").translation_placeholders["lacks"]
    assert problems == "- Top has been deleted."
    new = await rig.add("pca9685", "single_strip", address=FIRST + 2)
    members = ["light.pca9685_0x40_out0_15", new.light]
    await rig.repair("join_lacks", {"members": members})
    assert (len(low.lit()), new.lit(), rig.issues()) == (16, [], [])
    assert not complaints(caplog)


async def test_a_rewired_member_is_taken_as_it_is_once_the_user_agrees(rig):
    join, _, high = await stairs(rig)
    await rig.on(join.light)
    await rig.subentry(high, "light.top", outputs="0-5")
    assert (high.lit(), rig.state("light.top")) == ([], "off")
    assert "rewired" in rig.issue("join_lacks").translation_placeholders["lacks"]
    await rig.repair("join_lacks", {})
    assert (len(high.lit()), rig.issues()) == (6, [])


@pytest.mark.parametrize("what", ["chip", "device", "entity"])
async def test_a_disabled_member_is_enabled_by_the_repair(rig, what):
    join, _, high = await stairs(rig)
    entities, devices = er.async_get(rig.hass), dr.async_get(rig.hass)
    if what == "chip":
        await disable(rig, high)
    elif what == "device":
        device = entities.async_get("light.top").device_id
        devices.async_update_device(device, disabled_by=dr.DeviceEntryDisabler.USER)
    else:
        entities.async_update_entity(
            "light.top", disabled_by=er.RegistryEntryDisabler.USER
        )
    await rig.wait(1)
    await rig.on(join.light)
    assert high.lit() == []
    refused = await rig.repair("join_lacks", {"next_step_id": "join"}, {})
    assert refused["errors"] == {"members": "member_disabled"}
    late = await rig.repair("join_lacks")
    await rig.repair("join_lacks", {"next_step_id": "enable"})
    await rig.wait(1)
    assert (len(high.lit()), high.lights, rig.issues()) == (4, [], [])
    flows = rig.hass.data["repairs"]["flow_manager"]
    assert (await rig.answer(flows, late, {"next_step_id": "enable"}))[
        "reason"
    ] == "outdated"
    assert (await rig.answer(flows, refused, {}))["reason"] == "outdated"


async def test_a_display_keeps_its_width_without_its_members(rig):
    join, left, right = await sign(rig)
    await rig.call("show_text", join.light, text="12345678")
    await delete(rig, left)
    assert right.digits() == "5678"
    await disable(rig, right)
    assert rig.state(join.light) == "unavailable"
    result = await rig.repair("join_lacks", {"next_step_id": "enable"})
    assert (result["step_id"], right.digits()) == ("join", "5678")


@pytest.mark.parametrize("turns", [1, 3])
async def test_an_action_whose_script_is_stopped_still_counts_whole(rig, turns):
    join, low, high = await stairs(rig)
    action = asyncio.create_task(rig.on(join.light))
    for _ in range(turns):
        await asyncio.sleep(0)
    action.cancel()
    await rig.wait(0.1)
    assert (rig.state(join.light), steps(low, high)) == ("on", [FULL] * 20)


async def test_a_member_is_identified_and_guided_under_a_running_join(rig):
    first, second = [await rig.add(layout="strip", address=a) for a in (0x38, 0x3B)]
    join = await rig.join([first.light, second.light])
    await rig.call("show_level", join.light, level=50)
    await rig.call("identify", second, outputs=5, duration=1)
    assert second.lit() == [5]
    await rig.wait(2)
    owner = Owner(rig, second, regular(("green", "red", "blue")), "strip")
    await owner.walk(*await rig.guide(second))
    await rig.wait(3)
    assert (len(first.lit()), second.lit()) == (36, [])
    await rig.on(join.light, effect="off", color_name="red")
    assert (first.lit()[:2], second.lit()[:2], rig.issues()) == ([1, 4], [2, 5], [])


async def test_leds_are_tested_and_budgets_kept_chip_by_chip(rig):
    first = await rig.add(layout="strip")
    second = await rig.add(layout="strip", address=0x3B)
    await rig.options(second, budget_ma=100)
    join = await rig.join([first.light, second.light], "Shelf")
    second.emulator.faults = {36: "open"}
    await rig.call("button.press", second.entity("test_leds"))
    [led] = rig.attributes(second.entity("open_circuit"))["broken_leds"]
    assert (led["light"], led["pixel"], second.lit()) == ("Shelf", 24, [])
    await rig.on(join.light)
    assert 50 < sum(second.ma()) <= 100 < sum(first.ma()) / 2


@pytest.mark.parametrize("on_start", ["on", "off"])
async def test_making_a_join_is_no_start(rig, on_start):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0-3", on_start=on_start)
    if on_start == "off":
        await rig.on(light)
    before = chip.ma()
    await rig.join([light])
    assert chip.ma() == before


@pytest.mark.parametrize(("on_start", "ma"), [("on", FULL), ("off", 0)])
async def test_a_join_killed_before_its_first_save_starts_as_its_member(
    rig, on_start, ma
):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0-3", on_start=on_start)
    await (rig.off if ma else rig.on)(light)
    await rig.wait(15)
    join = await rig.join([light])
    await rig.restart(killed=True)
    assert (rig.state(join.light), chip.ma(0, 1, 2, 3)) == (on_start, [ma] * 4)


@pytest.mark.parametrize(("on_start", "ma"), [("on", FULL), ("off", 0)])
async def test_a_join_that_has_lost_its_state_keeps_its_on_start(rig, on_start, ma):
    chip = await rig.add("pca9685", "none")
    light = await rig.add_light(chip, outputs="0-3", on_start="off" if ma else "on")
    join = await rig.join([light])
    await rig.options(join, on_start=on_start)
    await rig.stop()
    del rig.storage[f"i2c_led.{join.entry.entry_id}"]
    await rig.start()
    assert (rig.state(join.light), chip.ma(0, 1, 2, 3)) == (on_start, [ma] * 4)


async def test_renaming_a_join_keeps_the_name_of_its_device(rig):
    join, _, _ = await stairs(rig)
    devices = dr.async_get(rig.hass)
    [device] = dr.async_entries_for_config_entry(devices, join.entry.entry_id)
    devices.async_update_device(device.id, name_by_user="Cellar stairs")
    await rig.hass.async_block_till_done()
    rig.hass.config_entries.async_update_entry(join.entry, title="Two boards")
    await rig.restart()
    assert devices.async_get(device.id).name_by_user == "Cellar stairs"
    assert join.entry.title == "Two boards"
