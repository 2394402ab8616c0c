"""Messages with an ID, `dismiss` and `wake`."""

import asyncio
from itertools import groupby

import pytest

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er

from ..frontend import picture
from ..rig import POLL


async def test_an_alert_outlasts_other_messages_and_a_restart(rig, any_display):
    display = any_display
    await display.show("1234")
    await display.show("HELP", message_id="leak")
    await display.show("42", duration=5)
    assert await display.watch(2, 5) == ["42", "HELP"]
    await display.call("notify.send_message", "message", message="43")
    assert await display.watch(2, 5) == ["43", "HELP"]
    await display.show("5678", duration=0)
    await rig.restart()
    await rig.wait(2)
    assert (display.text, display.ids) == ("HELP", ["leak"])
    await display.call("dismiss", message_id="leak")
    assert (display.text, display.ids) == ("5678", [])


async def test_wake_lights_a_dark_display_for_the_message(rig, any_display):
    display = any_display
    await display.show("1234")
    await display.call("light.turn_off")
    await display.show("41", duration=5)
    assert (display.text, display.state) == ("", "off")
    await display.show("42", duration=5, wake=True)
    assert (display.text, display.state) == ("42", "on")
    assert set(await display.watch(60, 0.1)) == {"42", ""}
    assert (display.text, display.state) == ("", "off")


async def test_several_take_turns_until_each_ends(rig, display):
    await display.show("1", message_id="a")
    await display.show("2", message_id="b", duration=17)
    await display.call("show_bitmap", segments=["g"], message_id="c")
    assert display.ids == ["a", "b", "c"]
    await rig.reload(display.owner)
    assert await display.watch(7, 5) == ["-", "1", "2", "-", "1", "-", "1"]
    assert display.ids == ["a", "c"]


async def test_the_same_id_replaces_a_message(rig, display):
    await display.show("HELP", message_id="a")
    await display.show("2", message_id="b")
    await display.show("CAFE", message_id=" a ", duration=7)
    assert display.ids == ["a", "b"]
    assert await display.watch(3, 5) == ["CAFE", "2", "2"]
    await display.show("3", message_id="b", duration=0)
    assert (display.text, display.ids) == ("", [])


async def test_a_message_that_counts_lets_the_others_have_their_turns(rig, display):
    await display.show("HELP", message_id="leak")
    seen = []
    for percent in range(6):
        await display.show(str(percent), message_id="progress")
        seen.append(display.text)
        await rig.wait(1.9)
    assert seen == ["0", "1", "2", "HELP", "HELP", "5"]


async def test_dismiss_takes_the_message_that_shows(rig, display):
    await display.show("1234")
    await display.show("1", message_id="a")
    await display.show("2", message_id="b")
    await display.show("3", duration=60)
    await display.call("dismiss", message_id="unknown")
    seen = [display.text]
    for _ in range(4):
        await display.call("dismiss")
        seen.append(display.text)
    assert seen == ["3", "2", "1", "1234", "1234"]


async def test_a_duration_goes_on_while_home_assistant_is_stopped(
    rig, display, freezer
):
    await display.call("light.turn_off")
    await display.show("1", message_id="short", duration=60)
    await display.show("2", message_id="long", duration=3600, wake=True)
    await rig.stop()
    freezer.tick(3590)
    await rig.start()
    assert (display.text, display.ids, display.state) == ("2", ["long"], "on")
    await rig.wait(11)
    assert (display.text, display.ids, display.state) == ("", [], "off")


async def test_a_restart_does_not_leave_a_woken_display_on(rig, display):
    await display.show("1234")
    await display.call("light.turn_off")
    await display.show("42", duration=60, wake=True)
    await rig.reload(display.owner)
    assert (display.text, display.state) == ("42", "on")
    await rig.restart()
    assert (display.text, display.state) == ("", "off")


@pytest.mark.parametrize(
    ("action", "data", "meanwhile", "afterwards"),
    [
        ("light.turn_off", {}, "", ""),
        ("light.toggle", {}, "", ""),
        ("light.turn_on", {}, "HELP", "1234"),
        ("light.turn_on", {"brightness": 99}, "HELP", "1234"),
        ("light.turn_on", {"flash": "short"}, "HELP", ""),
    ],
)
async def test_a_command_wins_over_wake(
    rig, display, action, data, meanwhile, afterwards
):
    await display.show("1234")
    await display.call("light.turn_off")
    await display.show("HELP", message_id="leak", wake=True)
    await display.call(action, **data)
    await rig.restart()
    assert display.text == meanwhile
    await display.call("dismiss")
    assert (display.text, display.state) == (afterwards, "on" if afterwards else "off")


async def test_a_display_stays_awake_only_for_the_messages_that_woke_it(rig, display):
    await display.show("1", message_id="seen", wake=True)
    await display.call("light.turn_off")
    await display.show("2", message_id="door", duration=3, wake=True)
    await display.show("3", duration=2, wake=True)
    assert await display.watch(3, 2) == ["3", "2", ""]
    assert (display.state, display.ids) == ("off", ["seen"])


async def test_messages_end_during_an_outage(rig, display):
    await display.call("light.turn_off")
    await display.show("1", message_id="a", duration=5, wake=True)
    display.owner.emulator.is_plugged_in = False
    with pytest.raises(HomeAssistantError, match="does not answer"):
        await display.show("2", message_id="b")
    await rig.wait(POLL)
    display.owner.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert (display.text, display.ids, display.state) == ("", [], "off")


async def test_up_to_twenty_messages_even_at_once(rig, display):
    await display.call("light.turn_off")
    await asyncio.gather(*(display.show("1", message_id=n) for n in range(20)))
    with pytest.raises(ServiceValidationError, match="already has 20 waiting"):
        await display.show("2", message_id="more", wake=True)
    assert (display.ids, display.state) == ([str(n) for n in range(20)], "off")
    await display.show("HELP", message_id="7", wake=True)
    assert display.text == "HELP"


@pytest.mark.parametrize(
    ("data", "error"),
    [({"wake": True}, "Duration or a Message ID"), ({"message_id": "x" * 101}, "101")],
)
async def test_bad_fields_are_named(display, data, error):
    with pytest.raises(ServiceValidationError, match=error):
        await display.show("1", **data)
    assert display.text == ""


async def test_a_notification_ends_with_its_last_character(display):
    await display.show("8888")
    await display.call("notify.send_message", "message", message="01234567 HELP 9")
    seen = [text for text, _ in groupby(await display.watch(50, 0.15))]
    assert seen[-3:] == ["P 9", "9", "8888"]
    assert seen.count("0123") == 1


async def test_an_alert_is_typeset_for_a_new_wiring(rig, display):
    await display.show("12", message_id="a")
    await display.configure(digit_order="4-1")
    assert display.text == "21"


async def test_a_damaged_record_costs_only_the_messages(rig, display):
    await display.show("1234")
    await display.show("1", message_id="a")
    await rig.stop()
    saved = rig.storage[f"i2c_led.{display.owner.entry.entry_id}"]["data"]
    saved["message"]["waiting"][0]["expires"] = "soon"
    await rig.start()
    assert (display.text, display.ids) == ("1234", [])


async def test_the_preview_follows_messages(rig, display):
    async def lit():
        root = await picture(rig, display.entity("preview"))
        return len(root.findall("{*}path[@opacity='1']"))

    await display.show("8")
    await display.show("1", message_id="a", duration=4)
    await display.show("7", duration=2)
    states = set()
    for segments in (3, 2, 7):
        assert await lit() == segments
        states.add(rig.state(display.entity("preview")))
        await rig.wait(2)
    assert len(states) == 3


async def test_an_alert_of_text_goes_when_the_display_loses_its_digits(display):
    await display.call("show_bitmap", segments=["g"], message_id="image")
    await display.show("12", message_id="text")
    await display.configure(layout="none")
    assert (display.text, display.ids) == ("-", ["image"])


async def test_an_effects_speed_leaves_a_woken_display_to_go_dark(rig, display):
    speed = "number.et6935_0x42_effect_speed"
    er.async_get(rig.hass).async_update_entity(speed, disabled_by=None)
    await rig.reload(display.owner)
    await display.call("light.turn_off")
    await display.show("42", duration=5, wake=True)
    await display.call("number.set_value", "effect_speed", value=200)
    assert await display.watch(2, 5) == ["42", ""]
