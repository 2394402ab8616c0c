"""Displays side by side as one."""

import pytest

from homeassistant.setup import async_setup_component

from ..frontend import picture
from ..rig import POLL
from .builds import delete, sign

A, D, POINT, COLON = 0x01, 0x08, 0x80, 0x02


def text(*boards):
    return "".join(board.digits() for board in boards)


async def test_eight_characters_stand_still(rig):
    join, left, right = await sign(rig)
    await rig.call("show_text", join.light, text="1234.5678")
    await rig.wait(3)
    assert text(left, right) == "1234.5678"
    await rig.call("text.set_value", join.entity("text"), value="42")
    assert text(left, right) == "      42"
    await rig.call("show_level", join.light, level=75)
    assert [bool(cell) for cell in right.grids(9)[::2]] == [
        True,
        True,
        False,
        False,
        False,
    ]
    await rig.off(join.light)
    assert left.lit() + right.lit() == []


async def test_text_scrolls_across_the_seam_without_a_tear(rig):
    node = rig.add_node()
    node.round_trip = 0.03
    join, left, right = await sign(rig, second_bus=node.bus)
    await rig.wait(2)
    await rig.call("show_text", join.light, text="0123456789")
    seen = []
    for _ in range(500):
        await rig.wait(0.01)
        seen.append(text(left, right))
    torn = [shown not in "0123456789  " * 2 for shown in seen]
    assert not any(map(all, zip(torn, torn[1:], torn[2:], strict=False)))
    assert len(set(seen)) >= 12


async def test_a_clock_an_entity_and_a_message(rig, freezer):
    freezer.move_to("2026-12-21 21:30:05-08:00")
    join, left, right = await sign(rig)
    await rig.call("select.select_option", join.entity("content"), option="clock")
    assert (text(left, right), left.grids(5)[4], right.grids(5)[4]) == (
        "    2130",
        0,
        COLON,
    )
    rig.hass.states.async_set("sensor.meter", "1234567.8")
    await rig.options(join, followed_entity="sensor.meter")
    assert text(left, right) == "1234567.8"
    await rig.call("notify.send_message", join.entity("message"), message="HELP")
    drawn = rig.state(join.entity("preview"))
    rig.hass.states.async_set("sensor.meter", "5")
    await rig.wait(1)
    assert text(left, right) == "HELP    "
    freezer.tick(6)
    await rig.wait(5)
    assert text(left, right) == "       5"
    assert rig.state(join.entity("preview")) != drawn
    paths = (await picture(rig, join.entity("preview"))).findall("{*}path")
    # Eight digits with their points, two colons, and a five.
    assert len(paths) == 8 * 8 + 2 + 5


@pytest.mark.parametrize("turned", [(1,), (0, 1)])
async def test_a_member_can_be_upside_down(rig, turned):
    join, left, right = await sign(rig, turned=turned)
    await rig.call("show_bitmap", join.light, segments=["", "", "", "dp", "a"])
    assert right.grids(9)[8] & ~POINT == D
    # Upside down, the point between the boards is the right one's.
    points = left.grids(9)[8] & POINT, right.grids(9)[8] & POINT
    assert points == ((0, POINT) if 0 in turned else (POINT, 0))


async def test_matrices_and_an_indicator(rig):
    join, left, right = await sign(rig, "adafruit_16x8")
    await rig.call("show_bitmap", join.light, rows=["." * 15 + "##"])
    assert (left.grids(2), right.grids(2)) == ([0, 0x80], [A, 0])
    indicator = await rig.add_light(right, "Bell", grid=8, segment=1)
    await rig.on(indicator)
    assert (right.grids()[0], right.grids()[14]) == (A, A)


async def test_a_scene_and_a_restart_bring_it_back(rig):
    assert await async_setup_component(rig.hass, "scene", {})
    join, left, right = await sign(rig)
    await rig.call("show_text", join.light, text="12345678")
    entities = [join.light, join.entity("text"), join.entity("content")]
    await rig.call("scene.create", scene_id="before", snapshot_entities=entities)
    await rig.call("show_level", join.light, level=10)
    await rig.call("scene.turn_on", "scene.before")
    pictures = right.watch()
    await rig.restart()
    assert text(left, right) == "12345678"
    assert all(shown == pictures[0] for shown in pictures)


async def test_members_come_back_with_what_they_showed(rig):
    boards = [await rig.add("ht16k33", "digits", address=a) for a in (0x71, 0x72)]
    for board, own in zip(boards, ("1111", "2222"), strict=True):
        await rig.call("show_text", board.light, text=own)
    before = [set(board.entities()) for board in boards]
    join = await rig.join([board.light for board in boards])
    assert text(*boards) == "    1111"
    assert {entity.split(".")[0] for entity in boards[0].entities()} <= {
        "button",
        "binary_sensor",
    }
    await rig.restart()
    await delete(rig, join)
    assert text(*boards) == "11112222"
    assert [set(board.entities()) for board in boards] == before


async def test_the_clock_follows_a_jump_of_the_time(rig, freezer):
    freezer.move_to("2026-12-21 21:30:05-08:00")
    join, left, right = await sign(rig)
    await rig.call("select.select_option", join.entity("content"), option="clock")
    await rig.wait(0.1)
    freezer.move_to("2026-12-21 20:15:05-08:00")
    await rig.wait(POLL)
    assert text(left, right) == "    2015"


async def test_a_reading_finds_a_boards_only_point(rig):
    join, _, right = await sign(rig, "sparkfun_14segment")
    await rig.call("show_text", join.light, text="21.5")
    number = right.lit()
    rig.hass.states.async_set("sensor.room", "21.5", {"unit_of_measurement": "°C"})
    await rig.options(join, followed_entity="sensor.room")
    assert right.lit() == number


async def test_each_boards_colon_lights(rig):
    join, left, right = await sign(rig)
    for typed, digits, colons in (
        ("12:3456:78", "12345678", (COLON, COLON)),
        ("12:34  -5", "1234  -5", (COLON, 0)),
        ("12:34", "    1234", (0, COLON)),
        ("12:34    ", "1234    ", (COLON, 0)),
    ):
        await rig.call("show_text", join.light, text=typed)
        assert text(left, right) == digits
        assert (left.grids(5)[4], right.grids(5)[4]) == colons


async def test_the_preview_shows_a_members_indicator(rig, freezer):
    join, _, right = await sign(rig)
    bell = await rig.add_light(right, "Bell", grid=6, segment=1)
    preview = join.entity("preview")
    drawn, dark = rig.state(preview), len(await picture(rig, preview))
    freezer.tick(1)
    await rig.on(bell)
    assert len(await picture(rig, preview)) == dark + 1
    redrawn = rig.state(preview)
    freezer.tick(1)
    await rig.wait(POLL)
    assert drawn != redrawn == rig.state(preview)
