"""Frames that are drawn ahead, and played on time by a node."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.exceptions import HomeAssistantError

from ..datasheets import COOL
from ..fakes.links import LINKS
from ..frames import Film, frame_times, gaps, lags, round_trips
from ..rig import POLL, complaints


async def add_strips(rig, count=2, model="et6038", first=0x38):
    rig.guards_ratings = False  # The stateful test guards them.
    return [
        await rig.add(model, "strip", address=first + n, **COOL[model])
        for n in range(count)
    ]


async def poll(chip):
    """Poll at once. Home Assistant's own action does so only once in 10 s."""
    await chip.entry.runtime_data.async_refresh()


async def start_rainbows(rig, chips):
    await rig.on([chip.light for chip in chips], effect="rainbow")
    return rig.clock.now()


@pytest.mark.parametrize("link", LINKS)
async def test_light_is_smooth_and_prompt_on_any_link(rig, node, link):
    node.link, node.hertz = LINKS[link], 400_000
    chip, other = await add_strips(rig)
    start = await start_rainbows(rig, [other])
    node.batches.clear()

    await rig.wait(0.5)
    assert await round_trips(node, rig.clock, rig.on(chip.light, brightness=20)) == 1
    film = Film(chip, rig.clock)
    await rig.on(chip.light, brightness=255, transition=0.4)
    await rig.wait(start + POLL - rig.clock.now())
    assert len(film.stop()) >= 20

    times = frame_times(other, start)
    assert (len(times) / POLL >= 58, gaps(times), node.refusals) == (True, 0, [])
    assert len(node.batches) / POLL < 16
    assert any(transfer.read for transfer in rig.bus.transfers)

    start, film = rig.clock.now(), Film(other, rig.clock)
    await rig.off(other.light)
    assert other.lit() == []
    assert film.stop()[-1][0] - start < (0.15 if link == "good" else 0.45)


async def test_buses_keep_in_step_while_a_clock_drifts_and_wraps(rig, node):
    node.link = LINKS["dozing"]
    node.set_clock(2**32 - 4000, drift=-0.0005)
    [remote] = await add_strips(rig, 1)
    local = await rig.add("et6038", "strip", bus=rig.kernel.plug(2), **COOL["et6038"])
    await start_rainbows(rig, [remote, local])
    films = [Film(chip, rig.clock) for chip in (remote, local)]
    await rig.wait(5)
    frames, reference = (film.stop() for film in films)
    assert node.millis() < 3000
    assert max(map(abs, lags(frames[10:-10], reference))) < 0.008


async def test_a_fade_is_smooth_after_days_without_a_poll(rig, node):
    [chip] = await add_strips(rig, 1)
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.wait(1)
    node.round_trip = 0.01
    node.set_clock(node.millis(), drift=-50e-6)
    await rig.on(chip.light, brightness=20)
    await rig.wait(2 * 86_400)
    start, film = rig.clock.now(), Film(chip, rig.clock)
    await rig.on(chip.light, brightness=255, transition=0.4)
    await rig.wait(0.5)
    frames = film.stop()
    assert (len(frames) >= 23, node.refusals) == (True, [])
    assert frames[-1][0] - start == approx(0.4, abs=0.02)


async def test_a_fade_behind_queued_frames_keeps_its_beginning(rig, node):
    node.link = LINKS["dozing"]
    chip = await rig.add("aip33236", "none")
    strip = await rig.add_light(chip, kind="rgb", outputs="4-12")
    lamp = await rig.add_light(chip, "Other", kind="single", outputs="1")
    await rig.on(strip, effect="rainbow")
    await rig.wait(0.5)
    film = Film(chip, rig.clock)
    await rig.on(lamp, transition=0.4)
    await rig.wait(0.5)
    levels = sorted({picture[0] for _, picture in film.stop()})
    assert len(levels) >= 22
    assert max(b - a for a, b in pairwise(levels)) < 0.1 * levels[-1]


async def test_a_poll_mends_a_chip_amid_an_effect_and_leaves_a_sound_one(rig, node):
    node.link = LINKS["dozing"]
    chip = await rig.add("et6038", "strip", **COOL["et6038"])
    twin = await rig.add("et6038", "strip", bus=rig.kernel.plug(2), **COOL["et6038"])
    await start_rainbows(rig, [chip, twin])
    for has_lost_power in (False, True):
        if has_lost_power:
            chip.emulator.reset()
            await poll(chip)
        films = [Film(x, rig.clock) for x in (chip, twin)]
        await poll(chip)
        await rig.wait(0.1)
        frames, reference = ([picture for _, picture in f.stop()] for f in films)
        assert len(frames) > 30
        assert all(picture in reference for picture in frames[5:-5])


async def test_no_led_is_judged_by_a_frame_that_it_is_not_showing(rig, node):
    node.link = LINKS["dozing"]
    chip = await rig.add("et6038", "rgb")
    chip.emulator.faults = {2: "open"}
    await rig.call("button.press", chip.entity("test_leds"))
    # The detector cannot see an open LED in a dark moment.
    await rig.on(chip.light, effect="blink")
    for _ in range(40):
        await poll(chip)
        await rig.wait(0.11)
        assert rig.attributes(chip.entity("problem"))["faulty_outputs"] == [2]


async def test_a_lasting_colour_is_judged_while_another_light_moves(rig, node):
    node.link = LINKS["wall"]
    chip = await rig.add("et6038", "rgb")
    await rig.on(chip.light)
    await rig.on(chip.lights[1], effect="blink")
    chip.emulator.faults = {2: "open"}
    await rig.wait(2 * POLL)
    assert rig.attributes(chip.entity("problem"))["faulty_outputs"] == [2]


async def test_an_orderly_stop_ends_on_the_steady_picture(rig, node):
    node.link = LINKS["dozing"]
    chips = await add_strips(rig)
    await rig.on([chip.light for chip in chips], rgb_color=[0, 0, 255])
    steady = [chip.ma() for chip in chips]
    await start_rainbows(rig, chips)
    await rig.wait(0.5)
    rig.hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await rig.hass.async_block_till_done()
    assert ([chip.ma() for chip in chips], node.firmware.queues) == (steady, {})


async def test_sensors_change_when_a_fade_has_ended_on_the_chip(rig, node):
    node.link = LINKS["dozing"]
    chip = await rig.add("aip33236", "rgb")
    await rig.on(chip.light, transition=1)
    sensor = chip.entity("estimated_current")
    before = rig.state(sensor)
    while rig.state(sensor) == before:
        await rig.wait(0.01)
    assert float(rig.state(sensor)) == approx(sum(chip.ma()), abs=0.1)


async def test_a_failure_in_a_fades_last_frames_is_mended_at_once(rig, node):
    node.round_trip = 0.01
    chip = await rig.add_lit("aip33236")
    await rig.off(chip.light, transition=0.4)
    await rig.wait(0.36)
    rig.bus.failures.append(0)
    await rig.wait(0.15)
    assert (chip.lit(), len(rig.bus.failures)) == ([], 0)


async def test_after_a_stall_an_effect_goes_on_from_now(rig, node, caplog):
    [chip] = await add_strips(rig, 1)
    twin = await rig.add("et6038", "strip", bus=rig.kernel.plug(2), **COOL["et6038"])
    await start_rainbows(rig, [chip, twin])
    for seconds in (0.5, 1.5):
        node.freeze(seconds)
        await rig.wait(seconds - 0.01)
        rig.bus.transfers.clear()
        await rig.wait(0.11)
        assert chip.ma() == approx(twin.ma(), abs=1)
        assert len(rig.bus.transfers) < 3 * 40
    assert not complaints(caplog)


async def test_more_than_the_queue_holds_thins_the_frames_evenly(rig, node):
    node.link = LINKS["dozing"]
    chips = await add_strips(rig, 4) + await add_strips(rig, 4, "aip33236", 0x3C)
    start = await start_rainbows(rig, chips) + 0.5
    await rig.wait(0.5)
    await poll(chips[0])
    times = [frame_times(chip, start) for chip in chips]
    seconds = rig.clock.now() - start
    assert (node.refusals, 35 < min(map(len, times)) / seconds < 55) == ([], True)
    assert min(map(len, times)) > 0.85 * max(map(len, times))
    assert node.most_in_flight <= 4


async def test_the_slowest_bus_keeps_its_rest_and_takes_commands(rig, node):
    node.round_trip, node.hertz = 0.01, 10_000
    chips = await add_strips(rig, 4) + await add_strips(rig, 2, "aip33236", 0x3C)
    await start_rainbows(rig, chips)
    await rig.wait(2)
    rig.bus.transfers.clear()
    await rig.wait(5)
    assert sum(each.clocks for each in rig.bus.transfers) / node.hertz / 5 < 0.85
    start = rig.clock.now()
    await rig.off(chips[0].light)
    # The longest queue, and a frame of each other chip at 35 ms.
    assert rig.clock.now() - start < 0.45 + 5 * 0.035
    await rig.off([chip.light for chip in chips])


async def test_one_stalled_transfer_does_not_thin_the_next_fade(rig, node):
    node.round_trip, node.hertz = 0.01, 400_000
    [chip] = await add_strips(rig, 1)
    node.mishaps.append(lambda reply: reply | {"us": reply["us"] + 200_000})
    await rig.on(chip.light, brightness=20)
    film = Film(chip, rig.clock)
    await rig.on(chip.light, brightness=255, transition=0.4)
    await rig.wait(0.5)
    assert len(film.stop()) >= 23


async def test_a_node_that_falls_behind_gets_fewer_frames(rig, node, caplog):
    node.round_trip, node.hertz = 0.01, 400_000
    chips = await add_strips(rig, 3)
    await start_rainbows(rig, chips)
    node.slowness = 8
    await rig.wait(3)
    start = rig.clock.now()
    await rig.off([chip.light for chip in chips])
    assert rig.clock.now() - start < 0.45
    assert (node.refusals, complaints(caplog)) == ([], [])
    assert not any(chip.lit() for chip in chips)


@pytest.mark.parametrize("is_polled_first", [False, True])
async def test_a_pca9685_in_an_effect_leaves_0x70_before_a_display_is_written(
    rig, node, is_polled_first
):
    chip = await rig.add("pca9685", "strip")
    display = await rig.add_lit("ht16k33", address=0x70)
    node.round_trip = 0.01
    await rig.on(chip.light, effect="rainbow")
    await rig.wait(0.5)
    chip.emulator.reset()
    rig.bus.transfers.clear()
    if is_polled_first:
        # Its cure then waits in the queue, behind the effect's frames.
        polling = asyncio.create_task(poll(chip))
        await rig.wait(0.001)
    await rig.call("show_text", display.light, text="5678")
    writes = [(t.address, t.written[0]) for t in rig.bus.transfers if not t.read]
    assert writes.index((0x40, 0x00)) < [address for address, _ in writes].index(0x70)
    assert display.digits() == "5678"
    await (polling if is_polled_first else poll(chip))
    await rig.on(chip.light, effect="off")
    assert len(chip.lit()) == 15


async def test_a_node_that_never_plays_its_queue_fails_the_action(rig, node):
    chip = await rig.add_lit("aip33236")
    node.round_trip = 0.1
    node.firmware.next_due = lambda: 1000
    with pytest.raises(HomeAssistantError, match="makes no sense"):
        await rig.off(chip.light)
    node.restart()
    await rig.wait(POLL)
    assert (rig.state(chip.light), chip.lit()) == ("on", [1, 2, 3])
