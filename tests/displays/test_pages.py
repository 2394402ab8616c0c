"""A display that shows the clock and some entities in turn."""

from copy import deepcopy
from itertools import groupby

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from ..frontend import picture
from ..rig import MANUAL, POLL
from .builds import Display, build

OUTSIDE, RAIN, TIMER = "sensor.outside", "sensor.rain", "timer.tea"


@pytest.fixture(autouse=True)
async def sensors(rig, wait):
    er.async_get(rig.hass).async_get_or_create(
        "sensor", "test", "1", suggested_object_id="outside"
    )
    rig.hass.states.async_set(OUTSIDE, "21", {"unit_of_measurement": "°C"})
    rig.hass.states.async_set(RAIN, "7")


async def test_the_clock_and_each_entity_take_turns(rig, any_display):
    await any_display.configure(pages=[OUTSIDE, RAIN])
    assert rig.state(any_display.entity("content")) == "pages"
    await rig.wait(2)
    assert await any_display.watch(4, 5) == ["1305", "21°C", "7", "1305"]
    await rig.restart()
    await rig.wait(2)
    assert await any_display.watch(3, 5) == ["1305", "21°C", "7"]


@pytest.mark.parametrize("model", ["et6935", "ht16k33"])
async def test_pages_can_be_chosen_while_adding_a_display(rig, model):
    chip = rig.wire(model)
    typed = {"model": model, "address": hex(chip.address)}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, typed, {"pages": [OUTSIDE]})
    chip.entry = result["result"]
    await rig.wait(1)
    assert await Display(rig, chip, [chip]).watch(3, 5) == ["1305", "21°C", "1305"]


async def test_a_turn_changes_no_state_and_writes_only_itself(rig, display):
    entries = rig.hass.config_entries
    entries.async_update_entry(display.owner.entry, pref_disable_polling=True)
    await display.configure(pages=[OUTSIDE, RAIN], page_clock=False, page_seconds=2)
    await rig.wait(14)
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    rig.storage.clear()
    rig.bus.transfers.clear()
    assert await display.watch(31, 2) == ["7", "21°C"] * 15 + ["7"]
    assert len({round(transfer.time, 1) for transfer in rig.bus.transfers}) == 30
    assert not events
    assert f"i2c_led.{display.owner.entry.entry_id}" not in rig.storage


async def test_a_page_that_scrolls_is_shown_to_its_end(rig, display):
    rig.hass.states.async_set(RAIN, "1234567")
    options = {"page_clock": False, "page_seconds": 1, "scroll_speed": 2}
    await display.configure(pages=[RAIN, OUTSIDE], **options)
    seen = [text for text, _ in groupby(await display.watch(11, 0.5))]
    assert "|".join(seen) == "1234|2345|3456|4567|567|67|7|21°C|1234"


async def test_a_busy_sensor_does_not_hold_up_the_turns(rig, display):
    await display.configure(pages=[RAIN], page_seconds=2)
    seen = []
    for value in range(6):
        rig.hass.states.async_set(RAIN, str(value))
        await rig.wait(0.1)
        seen.append(display.text)
        await rig.wait(0.9)
    assert seen == ["1305", "1305", "2", "3", "1305", "1305"]


async def test_pages_without_a_value_are_skipped(rig, display):
    rig.hass.states.async_set(TIMER, "idle")
    await display.configure(
        pages=[OUTSIDE, "sensor.gone", TIMER, RAIN], page_clock=False
    )
    assert await display.watch(3, 5) == ["21°C", "7", "21°C"]
    for entity, then in ((OUTSIDE, "7"), (RAIN, "1305")):
        rig.hass.states.async_set(entity, "unavailable")
        await rig.wait(0.1)
        assert await display.watch(3, 5) == [then] * 3


async def test_a_timers_last_minute_keeps_the_display(rig, display, wait):
    assert await async_setup_component(rig.hass, "timer", {"timer": {"tea": {}}})
    await display.configure(pages=[TIMER, OUTSIDE])
    await rig.call("timer.start", TIMER, duration=77)
    await wait(2)
    seen = await display.watch(7, 5, wait)
    assert seen == ["1305", "110", "21°C", "100", "055", "050", "045"]
    await rig.call("timer.cancel", TIMER)
    await wait(1)
    assert await display.watch(2, 5, wait) == ["1305", "21°C"]


async def test_the_clocks_page_keeps_time_and_blinks(rig, wait):
    display = await build(rig, "ht16k33")
    await display.configure(pages=[OUTSIDE], colon_blink=True)
    await wait(51)
    colon = display.owner.grids()[4]
    await wait(0.5)
    assert (display.text, {colon, display.owner.grids()[4]}) == ("1306", {0, 2})


async def test_pages_catch_up_after_an_outage(rig, display):
    await display.configure(pages=[RAIN], page_clock=False)
    display.owner.emulator.is_plugged_in = False
    await rig.wait(2 * POLL)
    rig.hass.states.async_set(RAIN, "8")
    display.owner.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert display.text == "8"


async def test_pages_follow_a_renamed_entity(rig, display):
    await display.configure(pages=[OUTSIDE], page_clock=False)
    er.async_get(rig.hass).async_update_entity(OUTSIDE, new_entity_id="sensor.garden")
    rig.hass.states.async_set("sensor.garden", "5")
    await rig.wait(1)
    assert display.text == "5"


@pytest.mark.parametrize("name", ["et6935", "join"])
async def test_up_to_twenty_pages_other_than_the_displays_own(rig, name):
    display = await build(rig, name)
    pages = [f"sensor.a_long_name_of_a_temperature_{n}" for n in range(21)]
    await display.configure(pages=pages[:20])
    before = deepcopy(dict(display.owner.entry.options))
    result = await rig.options(display.owner, pages=pages)
    assert result["errors"] == {"pages": "too_many_pages"}
    with pytest.raises(InvalidData):
        await rig.options(display.owner, pages=[display.entity("preview")])
    assert display.owner.entry.options == before


async def test_the_preview_turns_its_pages(rig, display):
    rig.hass.states.async_set(OUTSIDE, "1")
    await display.configure(pages=[OUTSIDE, RAIN], page_clock=False)
    await rig.wait(1.9)
    root = await picture(rig, display.entity("preview"))
    # A 7 has one segment more than a 1. It lights in 3 s, and goes out 5 s later.
    [top] = root.findall("{*}path/{*}animate")
    assert (top.get("values"), top.get("dur")) == ("0;1;0", "10.000s")
    times = [float(time) for time in top.get("keyTimes").split(";")]
    assert times == approx([0, 0.3, 0.8], abs=0.01)


async def test_clearing_the_entity_brings_the_earlier_content_back(rig, display):
    await display.select("clock")
    await display.configure(followed_entity=OUTSIDE)
    await rig.restart()
    assert display.text == "21°C"
    await display.configure(scroll_speed=3)
    assert (rig.state(display.entity("content")), display.text) == ("clock", "1305")


@pytest.mark.parametrize(("value", "shown"), [("21.4", "21°C"), ("-12.5", "-13°")])
async def test_digits_without_points_round_a_reading(rig, value, shown):
    rig.hass.states.async_set(OUTSIDE, value, {"unit_of_measurement": "°C"})
    options = {"followed_entity": OUTSIDE, "decimal_points": False}
    chip = await rig.add("et6935", "digits", options=options)
    assert chip.digits() == shown


async def test_a_matrix_draws_currency_signs(rig):
    chip, shapes = await rig.add("et6935", "matrix", grids=16), set()
    for sign in "£€¥¢$?ELYc":
        await rig.call("show_text", chip.light, text=f"{sign}5")
        shapes.add(tuple(chip.grids()))
    assert len(shapes) == 10
