"""What the lights show and read when Home Assistant is back."""

import pytest
from pytest import approx

from homeassistant.helpers import entity_registry as er

from ..fakes.relay import SWITCH, Relay
from .absence import come_back, leave, press, share

WAYS = ["wifi", "frozen", "stopped", "killed"]


@pytest.fixture
async def chip(rig, node):
    """Return a chip whose first light is red, and whose second is off."""
    node.round_trip = 0.02
    chip = await rig.add("et6038", "none", options={"fallback_mode": "off"})
    await rig.add_light(chip, "Red", kind="rgb", outputs="1-3")
    await rig.add_light(chip, "Plain", outputs="4", fallback_brightness=100)
    await rig.on(chip.light, rgb_color=(255, 0, 0))
    return chip


def is_steady(pictures):
    return all(picture == approx(pictures[0]) for picture in pictures)


@pytest.mark.parametrize("how", WAYS)
@pytest.mark.parametrize("presses", [1, 2])
async def test_what_a_person_did_stands(rig, node, chip, how, presses):
    await leave(rig, node, how)
    assert not chip.lit()
    for _ in range(presses):
        await press(rig, node)
    pictures = chip.watch()
    await come_back(rig, node, how)

    assert is_steady(pictures)
    red, plain = map(rig.hass.states.get, chip.lights)
    if presses == 1:
        assert chip.lit() == [1, 2, 3, 4]
        assert red.attributes["rgb_color"] == (255, 255, 255)
        assert [each.attributes["brightness"] for each in (red, plain)] == [128, 255]
    else:
        assert (red.state, plain.state, chip.lit()) == ("off", "off", [])

    # The press is adopted only once.
    await rig.on(chip.lights[1], brightness=10)
    await rig.wait(20)
    assert rig.attributes(chip.lights[1])["brightness"] == 10


@pytest.mark.parametrize("how", WAYS)
async def test_otherwise_our_picture_comes_back(rig, node, chip, how):
    ours = chip.ma()
    await leave(rig, node, how)
    node.firmware.motion(60)
    await rig.wait(1)
    assert chip.lit() == [1, 2, 3, 4]
    pictures = chip.watch()
    await come_back(rig, node, how)
    await rig.wait(60)
    assert chip.ma() == ours
    assert list(map(rig.state, chip.lights)) == ["on", "off"]
    for currents in zip(*pictures, strict=True):
        assert max(currents) == max(currents[0], currents[-1])


async def test_a_press_does_nothing_while_we_are_there_without_polling(rig, node, chip):
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.reload(chip)
    for _ in range(10):
        await rig.wait(20)
        await press(rig, node)
        assert chip.lit() == [1]


@pytest.mark.parametrize("mishap", ["lost", "unanswered", lambda _: {"boot": 1}])
async def test_a_press_outlasts_a_failed_first_call(rig, node, chip, mishap):
    await leave(rig, node)
    await press(rig, node)
    pictures = chip.watch()
    node.fallback_mishaps += [mishap] * 2
    await come_back(rig, node)
    await rig.wait(10)
    assert is_steady(pictures)
    assert list(map(rig.state, chip.lights)) == ["on", "on"]


async def test_a_press_stands_if_the_node_returns_after_our_start(rig, node, chip):
    await leave(rig, node, "stopped")
    await press(rig, node)
    pictures = chip.watch()
    node.connect(is_connected=False)
    await rig.start()
    await rig.wait(100)
    await come_back(rig, node)
    assert is_steady(pictures)
    assert list(map(rig.state, chip.lights)) == ["on", "on"]


@pytest.mark.parametrize("how", WAYS)
async def test_a_join_reads_as_a_person_left_it(rig, node, how):
    chips = [await rig.add("pca9685", "strip", address=a) for a in (0x40, 0x41)]
    join = await rig.join([chip.light for chip in chips])
    await leave(rig, node, how)
    await press(rig, node)
    assert chips[1].ma(0) == approx([10 * share(50)], abs=0.01)
    pictures = [chip.watch() for chip in chips]
    await come_back(rig, node, how)
    assert all(map(is_steady, pictures))
    assert rig.attributes(join.light)["brightness"] == 128
    await rig.off(join.light, transition=0)
    # The last output is a light of its own.
    assert [chip.lit() for chip in chips] == [[15], [15]]


async def test_only_the_chips_that_a_person_switched_are_adopted(rig, node, chip):
    display = await rig.add_lit("ht16k33")
    await leave(rig, node)
    await press(rig, node, display.address)
    await come_back(rig, node)
    assert (rig.state(display.light), display.lit()) == ("off", [])
    assert chip.lit() == [1]


@pytest.mark.parametrize(
    ("action", "fields", "stays_lit"),
    [
        ("light.turn_on", {}, True),
        ("show_level", {"level": 40}, False),
        ("walk", {}, False),
    ],
)
async def test_a_timer_ends_no_light_left_on(rig, node, action, fields, stays_lit):
    chip = await rig.add("et6038", "strip")
    await rig.call(action, chip.light, **fields)
    await leave(rig, node)
    node.firmware.motion(5)
    await rig.wait(6)
    assert bool(chip.lit()) == stays_lit


@pytest.mark.parametrize("is_away", [True, False])
async def test_a_relay_that_the_node_switched_off_is_no_cut(rig, node, chip, is_away):
    node.has_supply = True
    er.async_get(rig.hass).async_get_or_create(
        "switch", "esphome", "1", suggested_object_id="supply", config_entry=node.entry
    )
    relay = Relay(rig.hass, rig.clock)
    await rig.options(chip, supply_switch=SWITCH)
    relay.feed(chip, with_chip=True)
    await rig.wait(10)
    assert chip.lit() == [1]

    if is_away:
        relay.report("unavailable")
        await leave(rig, node)
        node.connect()
    relay.flip(False)
    await rig.wait(3)
    assert relay.is_on == bool(chip.lit()) == is_away
    assert rig.state(chip.light) == ("on" if is_away else "off")
