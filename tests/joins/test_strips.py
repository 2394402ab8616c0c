"""Lights of several chips as one strip."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx

from homeassistant.exceptions import ServiceValidationError

from ..frontend import download
from ..rig import POLL
from .builds import COUNT, FIRST, FULL, stairs, steps


async def test_twenty_steps_fill_from_the_bottom(rig):
    join, low, high = await stairs(rig)
    assert (join.light, rig.attributes(join.light)["pixel_count"]) == (
        "light.stairs",
        20,
    )
    await rig.call("show_level", join.light, level=90)
    assert steps(low, high) == [FULL] * 18 + [0] * 2
    await rig.call("set_pixels", join.light, colours=[0] * 15 + [255, 255])
    assert (low.lit(), high.lit()) == ([15], [0])
    await rig.off(join.light)
    assert low.lit() + high.lit() == []


async def test_a_member_can_run_backwards(rig):
    join, low, high = await stairs(rig, reversed=["light.top"])
    await rig.call("show_level", join.light, level=85)
    assert (len(low.lit()), high.lit()) == (16, [3])


async def test_a_pixel_can_lie_on_two_chips_between_whole_ones(rig):
    first = await rig.add("pca9685", "strip")
    second = await rig.add("pca9685", "none", address=FIRST + 1)
    rest = await rig.add_light(second, "Rest", outputs="0,1")
    more = await rig.add_light(second, "More", kind="rgb", outputs="2-7")
    join = await rig.join([*first.lights, rest, more], kind="rgb")
    colours = ["black"] * 5 + ["magenta", "lime", "blue"]
    await rig.call("set_pixels", join.light, colours=colours)
    assert (first.lit(), second.lit()) == ([15], [1, 3, 7])
    await rig.on(join.light, rgb_color=[0, 255, 0])
    assert (first.lit(), second.lit()) == ([1, 4, 7, 10, 13], [0, 3, 6])


async def test_each_member_gives_what_it_gave_alone(rig, node):
    local = rig.kernel.plug(2)
    chips = [
        await rig.add("et6038", "none", max_current_ma=10),
        await rig.add("pca9685", "none", bus=local),
    ]
    tuning = (
        {"balance_red": 50, "gamma": 1.5},
        {"min_brightness": 5, "max_output": 150},
    )
    members = [
        await rig.add_light(chip, f"Part {n}", kind="rgb", outputs="1-6", advanced=own)
        for n, (chip, own) in enumerate(zip(chips, tuning, strict=True))
    ]
    looks = [
        {"brightness": brightness, "rgb_color": colour}
        for brightness in (1, 90, 255)
        for colour in ([255, 255, 255], [255, 100, 0])
    ]

    async def pictures(lights):
        seen = []
        for look in looks:
            await rig.on(lights, **look)
            seen += [ma for chip in chips for ma in chip.ma()]
        return seen

    alone = await pictures(members)
    join = await rig.join(members)
    await rig.wait(1)
    assert await pictures(join.light) == alone


@pytest.mark.parametrize("effect", ["comet", "scanner", "wave", "breathe"])
async def test_an_effect_crosses_the_seam_as_on_one_strip(rig, effect):
    whole = await rig.add("pca9685", "none")
    plain = await rig.add_light(whole, "Plain", outputs="0-11")
    halves = [await rig.add("pca9685", "none", address=FIRST + n) for n in (1, 2)]
    parts = [await rig.add_light(h, f"Half {h.address}", outputs="0-5") for h in halves]
    join = await rig.join(parts)
    await rig.on([plain, join.light], effect=effect)
    await rig.wait(0.02)
    for _ in range(20):
        await rig.wait(0.112)
        joined = [ma for half in halves for ma in half.ma()[:6]]
        assert joined == approx(whole.ma()[:12], abs=COUNT)


async def test_a_fade_is_even_on_a_node_and_a_local_bus(rig):
    node = rig.add_node()
    node.round_trip = 0.05
    join, low, high = await stairs(rig, node.bus)
    await rig.wait(2)
    await rig.on(join.light, effect="breathe")
    await rig.wait(1)
    await rig.off(join.light, transition=1)
    seen = []
    for _ in range(40):
        await rig.wait(0.04)
        seen.append((low.ma(0)[0], high.ma(0)[0]))
    # No more than two frames of the fade apart.
    assert max(abs(a - b) for a, b in seen) < FULL * 2.2 * 0.032
    assert all(a[0] >= b[0] for a, b in pairwise(seen[10:]))
    assert len(set(seen)) > 20
    assert low.lit() + high.lit() == []


async def test_commands_in_a_row_end_in_the_last(rig):
    node = rig.add_node()
    node.round_trip = 0.05
    join, low, high = await stairs(rig, node.bus)
    await rig.wait(2)
    await rig.on(join.light, effect="comet")
    commands = []
    for level in range(10, 100, 10):
        commands.append(
            asyncio.create_task(rig.call("show_level", join.light, level=level))
        )
        await rig.wait(0.03)
    await asyncio.gather(*commands)
    await rig.wait(0.05)
    assert steps(low, high) == [FULL] * 18 + [0] * 2


async def test_speed_flash_and_a_held_fade(rig):
    join, low, high = await stairs(rig)
    await rig.call("number.set_value", join.entity("effect_speed"), value=200)
    await rig.on(join.light, effect="blink")
    await rig.wait(0.3)
    assert low.lit() + high.lit() == []
    await rig.on(join.light, effect="off")
    await rig.off(join.light, transition=10)
    await rig.wait(5)
    await rig.call("stop_fade", join.light)
    await rig.wait(10)
    assert rig.attributes(join.light)["brightness"] == approx(128, abs=1)
    held = steps(low, high)
    assert held == approx([FULL * 0.5**2.2] * 20, rel=0.03)
    await rig.on(join.light, flash="short")
    assert low.lit() + high.lit() == []
    await rig.wait(1.1)
    assert steps(low, high) == held


async def test_a_broken_led_is_named_by_its_place_in_the_whole(rig):
    first = await rig.add("et6038", "strip")
    second = await rig.add("et6038", "strip", address=0x3B)
    members = [first.light, second.light]
    sensor = second.entity("open_circuit")
    join = await rig.join(members, "Shelf", reversed=members[1:])
    second.emulator.faults = {2: "open"}
    await rig.on(join.light)
    await rig.wait(2 * POLL)
    [led] = rig.attributes(sensor)["broken_leds"]
    assert (led["light"], led["pixel"], led["colour"]) == ("Shelf", 24, "green")
    assert (
        "Shelf, pixel 24" in rig.issue("broken_leds").translation_placeholders["leds"]
    )


async def test_a_join_is_no_chip(rig, hass_client):
    join, low, _ = await stairs(rig)
    await rig.on(join.light)
    for action, data in (
        ("identify", {"outputs": 1}),
        ("simulate_fault", {"fault": "clear"}),
    ):
        with pytest.raises(ServiceValidationError):
            await rig.call(action, join, **data)
    assert (await download(rig, hass_client, join))["states"]["strip"]["is_on"]
    assert (await download(rig, hass_client, low))["states"] == {}
