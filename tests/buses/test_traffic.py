"""What goes over the wire, and when."""

import asyncio
from itertools import pairwise

import pytest
from pytest import approx

from homeassistant.setup import async_setup_component

from ..datasheets import COOL, DATASHEETS, DISPLAYS

WIDE_CHIPS = [("et6038", a) for a in range(0x38, 0x3C)] + [
    ("aip33236", a) for a in range(0x3C, 0x40)
]


@pytest.mark.parametrize(
    ("model", "size"), [("et6038", 5), ("aip33236", 8), ("pca9685", 14)]
)
async def test_bytes_of_a_colour_change(rig, model, size):
    chip = await rig.add(model, "rgb")
    await rig.on(chip.light, rgb_color=[255, 200, 180])
    for expected in (size, 0):
        rig.bus.transfers.clear()
        await rig.on(chip.light, rgb_color=[200, 255, 220])
        assert sum(transfer.size for transfer in rig.bus.transfers) == expected


@pytest.mark.parametrize("model", ["et6038", "aip33236"])
async def test_all_lights_change_in_one_frame(rig, model):
    chip = await rig.add(model, **COOL[model])
    assert await async_setup_component(rig.hass, "scene", {})
    await rig.on(chip.lights)
    scene = {
        light: {"state": "on", "brightness": 200 + index}
        for index, light in enumerate(chip.lights)
    }
    for command in (
        rig.on(chip.lights, brightness=180),
        rig.call("scene.apply", entities=scene),
    ):
        before = chip.ma()
        rig.bus.transfers.clear()
        await command
        assert len(rig.bus.transfers) == 1
        assert all(a != b for a, b in zip(chip.ma(), before, strict=True))


@pytest.mark.parametrize("model", DATASHEETS)
async def test_an_idle_chip_costs_nothing_between_polls(rig, model):
    chip = await rig.add(model, "digits" if model in DISPLAYS else "rgb")
    await rig.on(chip.lights, transition=0.4)
    await rig.wait(0.5)
    rig.bus.transfers.clear()
    rig.clock.wake_ups = 0
    await rig.wait(8)
    assert (rig.bus.transfers, rig.clock.wake_ups) == ([], 0)


async def test_a_slow_fade_sleeps_between_steps(rig):
    chip = await rig.add("aip33236", "rgb")
    await rig.on(chip.light, brightness=200)
    await rig.on(chip.light, brightness=201, transition=9)
    rig.bus.transfers.clear()
    rig.clock.wake_ups = 0
    await rig.wait(9)
    assert 0 < len(rig.bus.transfers) <= 4
    assert rig.clock.wake_ups <= 6


async def test_a_full_bus_drops_frames_evenly_and_ends_on_time(rig):
    rig.guards_ratings = False
    chips = [await rig.add(m, "strip", address=a, **COOL[m]) for m, a in WIDE_CHIPS]
    lights = [chip.light for chip in chips]
    await rig.on(lights, brightness=150)
    rig.bus.hertz = 100_000
    start = rig.clock.now()
    await rig.on(lights, brightness=255, transition=2)
    await rig.wait(start + 2.08 - rig.clock.now())
    assert [chip.ma(1)[0] for chip in chips] == approx([19.96] * 8, abs=0.01)

    steady = [t for t in rig.bus.transfers if start + 0.4 < t.time < start + 1.9]
    assert sum(t.clocks for t in steady) / 100_000 / 1.5 == approx(0.745, abs=0.01)
    for chip in chips:
        gaps = [
            b.time - a.time
            for a, b in pairwise(t for t in steady if t.address == chip.address)
        ]
        assert max(gaps) < 1.1 * min(gaps)


async def test_a_flood_of_commands_leaves_the_bus_a_quarter_idle(rig):
    chip = await rig.add(layout="strip")
    rig.bus.hertz = 100_000
    start = rig.clock.now()
    for step in range(200):
        await rig.on(chip.light, brightness=200 + step % 2 * 50)
    busy = sum(transfer.clocks for transfer in rig.bus.transfers) / 100_000
    assert busy / (rig.clock.now() - start) < 0.77


async def test_a_command_goes_before_waiting_polls(rig):
    chips = [await rig.add(m, "strip", address=a) for m, a in WIDE_CHIPS]
    await rig.on(chips[0].light)
    rig.bus.hertz = 100_000
    others = [chip.light for chip in chips[1:]]
    polls = asyncio.create_task(rig.call("homeassistant.update_entity", others))
    await rig.wait(0.001)
    start = rig.clock.now()
    await rig.on(chips[0].light, brightness=200)
    assert rig.clock.now() - start < 1 / 60
    assert not polls.done()
    await polls


async def test_the_last_of_many_commands_wins(rig):
    chip = await rig.add()
    rig.bus.hertz = 100_000
    await asyncio.gather(*(rig.on(chip.light, brightness=b) for b in range(200, 256)))
    assert rig.attributes(chip.light)["brightness"] == 255
    assert chip.ma(1) == approx([19.96], abs=0.01)


async def test_adding_a_chip_sends_nothing_to_the_others(rig):
    first = await rig.add("aip33236", "rgb")
    await rig.on(first.light)
    pictures = first.watch()
    rig.wire("aip33236", address=0x3D)
    await rig.flow({"bus": rig.bus.path}, {"device": "0x3d:aip33236"}, {})
    assert len(pictures) == 1
    assert {t.address for t in rig.bus.transfers if t.written} == {0x3C, 0x3D}
    assert min(t.address for t in rig.bus.transfers) == 0x23
