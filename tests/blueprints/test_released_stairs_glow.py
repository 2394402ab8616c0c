"""The end steps at night, with the copy of the released stairs blueprint."""

import pytest

from .restart import stopped
from .stairs import DARK, FOOT, FOUR_STEPS, GLOWING, LIT


@pytest.fixture
async def stairs(rig, build_stairs):
    stairs = await build_stairs("released_stairs", **FOUR_STEPS, night_glow=20)
    await stairs.sense("sun.sun", "above_horizon")
    assert await stairs.film(2) == [DARK]
    await stairs.sense("sun.sun", "below_horizon")
    assert await stairs.film(2) == [GLOWING]
    return stairs


async def test_the_ends_glow_through_a_walk_until_sunrise(rig, stairs):
    glow = stairs.strip.ma()
    pictures = stairs.strip.watch()
    await stairs.sense(FOOT)
    walk = [GLOWING, "######...###", LIT]
    assert await stairs.film(20) == [*walk, *reversed(walk[:-1])]
    assert stairs.strip.ma() == glow
    assert all(picture[0] and picture[-1] for picture in pictures)

    await stairs.sense("sun.sun", "above_horizon")
    assert (stairs.picture, rig.state(stairs.strip.light)) == (DARK, "off")
    await rig.on(stairs.strip.light, brightness_pct=20)
    assert stairs.strip.ma() == [glow[0]] * 36


async def test_a_sunrise_does_not_cut_a_walk_short(stairs):
    await stairs.sense(FOOT)
    await stairs.film(5)
    await stairs.sense("sun.sun", "above_horizon")
    assert await stairs.film(8) == [LIT]
    assert (await stairs.film(6))[-1] == DARK


async def test_the_glow_outlasts_a_colour_and_a_restart(rig, stairs):
    await rig.on(stairs.strip.light, color_name="red")
    async with stopped(rig):
        pass
    assert await stairs.film(5) == [GLOWING]
    assert stairs.strip.lit() == [1, 4, 7, 28, 31, 34]
    async with stopped(rig):
        await stairs.sense("sun.sun", "above_horizon")
    assert await stairs.film(5) == [DARK]


async def test_you_can_switch_glowing_stairs(rig, stairs):
    await rig.on(stairs.strip.light)
    assert await stairs.film(20) == [LIT]
    await rig.off(stairs.strip.light)
    assert await stairs.film(5) == [GLOWING]
    await rig.off(stairs.strip.light)
    assert await stairs.film(20) == [DARK]
    await stairs.sense(FOOT)
    assert (await stairs.film(20))[-1] == GLOWING
