"""Alerts and pages among joins, scenes, commands in flight and a clock that is set."""

import asyncio

import pytest

from homeassistant.setup import async_setup_component

from ..joins.builds import delete
from .builds import Display, build

DAY = 86400


async def test_a_clock_that_is_behind_does_not_prolong_an_alert(rig, display, freezer):
    await display.show("HELP", message_id="door", duration=60)
    await rig.stop()
    freezer.tick(-DAY)
    await rig.start()
    assert await display.watch(2, 61) == ["HELP", ""]


@pytest.mark.parametrize("killed", [False, True])
async def test_an_alert_outlasts_setting_the_clock(rig, display, wait, freezer, killed):
    await display.show("HELP", message_id="door", duration=100)
    await wait(14)
    freezer.tick(DAY)
    await wait(26 if killed else 0)
    await rig.restart(killed=killed)
    assert await display.watch(2, 90) == ["HELP", ""]


async def test_a_join_takes_over_its_members_alerts(rig):
    boards = [await rig.add("ht16k33", "digits", address=a) for a in (0x71, 0x72)]
    for board, key in zip(boards, ("leak", "door"), strict=True):
        await rig.call("show_text", board.light, text="HELP", message_id=key)
    join = await rig.join([board.light for board in boards])
    display = Display(rig, join, boards)
    assert (display.text, display.ids) == ("HELP", ["leak", "door"])
    await display.call("dismiss", message_id="leak")
    await delete(rig, join)
    assert "leak" not in rig.attributes(boards[0].light)["message_ids"]


async def test_a_scene_that_has_the_display_on_wins_over_wake(rig, display):
    assert await async_setup_component(rig.hass, "scene", {})
    await display.show("1234")
    await rig.call("scene.create", scene_id="day", snapshot_entities=[display.light])
    await display.call("light.turn_off")
    await display.show("HELP", duration=5, wake=True)
    await rig.call("scene.turn_on", "scene.day")
    assert await display.watch(2, 6) == ["HELP", "1234"]


async def test_a_snapshot_of_a_woken_display_leaves_it_off(rig, display):
    assert await async_setup_component(rig.hass, "scene", {})
    await display.show("1234")
    await display.call("light.turn_off")
    await display.show("HELP", duration=5, wake=True)
    await rig.call("scene.create", scene_id="now", snapshot_entities=[display.light])
    await rig.call("scene.turn_on", "scene.now")
    await rig.wait(6)
    assert display.state == "off"


async def test_text_wins_over_an_earlier_choice_in_flight(rig, wait):
    display = await build(rig, "node")
    rig.nodes[0].round_trip = 0.2
    choice = asyncio.create_task(display.select("clock"))
    await rig.wait(0.05)
    await display.show("42")
    await choice
    await rig.wait(1)
    assert display.text == "42"


async def test_a_running_alert_is_saved_only_once(rig, display, wait):
    await display.show("HELP", message_id="door", duration=100)
    await wait(14)
    del rig.storage[key := f"i2c_led.{display.owner.entry.entry_id}"]
    await wait(30)
    assert key not in rig.storage


async def test_an_id_with_half_an_emoji_can_be_saved(rig, display):
    await display.show("HELP", message_id="door\ud83d")
    await rig.restart()
    assert (display.text, display.ids) == ("HELP", ["door?"])


async def test_a_page_whose_time_is_out_of_range_shows_as_it_is(rig, display):
    never = "0001-01-01T00:00:00+14:00"
    rig.hass.states.async_set("sensor.up", never, {"device_class": "uptime"})
    await display.configure(pages=["sensor.up"], page_clock=False)
    assert display.text == "0001"
