"""A glow that meets a slow fade."""

import pytest


@pytest.fixture
async def chip(rig):
    return await rig.add("pca9685", "single_strip")


async def middle_step(rig, chip, samples):
    """Return the current of a step that does not glow, every 2 s."""
    currents = chip.ma(5)
    for _ in range(samples):
        await rig.wait(2)
        currents += chip.ma(5)
    return currents


@pytest.mark.parametrize(("before", "after", "lit"), [(0, 20, [0, 15]), (20, 0, [])])
async def test_a_glow_lets_a_fade_to_off_finish(rig, chip, before, after, lit):
    await rig.on(chip.light)
    await rig.call("glow", chip.light, end_glow=before)
    await rig.off(chip.light, transition=20)
    await rig.wait(14)
    shown = chip.ma(5)
    await rig.call("glow", chip.light, end_glow=after)
    currents = await middle_step(rig, chip, 2)
    assert currents[:1] == pytest.approx(shown, rel=0.05)
    assert currents[0] > currents[1] > currents[2] > 0
    await rig.wait(2.1)
    assert chip.lit() == lit


async def test_turning_off_a_sunrise_only_dims_it_to_the_glow(rig, chip):
    await rig.on(chip.light, transition=20)
    await rig.call("glow", chip.light, end_glow=20)
    await rig.wait(4)
    await rig.off(chip.light, transition=8)
    currents = await middle_step(rig, chip, 5)
    assert currents == sorted(currents, reverse=True)
    assert (currents[2] > 0, chip.lit()) == (True, [0, 15])
