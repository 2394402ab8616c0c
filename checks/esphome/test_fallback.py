"""The node's button, motion sensor and relay, while Home Assistant is away."""

import asyncio
from contextlib import asynccontextmanager
import subprocess
import sys
import time

import pytest
from pytest import approx

from homeassistant.setup import async_setup_component

from .home import call_action, running_home, until
from .node import ALL_OFF, BUTTON, FIRST_CHIP_ON, MOTION
from custom_components.i2c_led.fallback import link
from tests.datasheets import DATASHEETS, DISPLAYS, LED_MODELS
from tools.firmware import PROJECT

pytestmark = pytest.mark.fallback

FULL = DATASHEETS["et6038"].full_ma
# Half brightness, with the default gamma.
HALF = 0.5**2.2
# The firmware's `for`, and how long after its start it ignores a button.
MOTION_SECONDS = 3
STARTING_SECONDS = 0.6


@pytest.fixture
def program():
    return "buttons"


@pytest.fixture(autouse=True)
def short_lease(monkeypatch):
    monkeypatch.setattr(link, "LEASE_SECONDS", 5)
    monkeypatch.setattr(link, "RENEW_SECONDS", 0.5)


async def add_lamp(rig, mode="off", **options):
    """Return a chip whose first light is on, and whose second is off."""
    chip = await rig.add("et6038", "none", options={"fallback_mode": mode, **options})
    await rig.add_light(chip, "First", outputs="1")
    await rig.add_light(chip, "Second", outputs="2", fallback_brightness=100)
    await rig.on(chip.light)
    await rig.wait(1)  # For the rows to be stored.
    return chip


def shows_lit_row(chip):
    return chip.ma(1, 2) == approx([FULL * HALF, FULL], abs=0.05)


def is_steady(pictures):
    return all(picture == approx(pictures[0]) for picture in pictures)


def block_until(condition, seconds=30):
    """Wait with Home Assistant's event loop frozen."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


@asynccontextmanager
async def back_again(rig, folder):
    async with running_home(folder) as rig.hass:
        for domain in ("i2c_led", "esphome"):
            assert await async_setup_component(rig.hass, domain, {})
        yield


async def restart(node, *, cuts_power=False):
    node.kill() if cuts_power else node.shut_down()
    for part in node.bus.parts.values() if cuts_power else ():
        part.reset()
    node.start()
    await until(node.is_listening)
    await asyncio.sleep(STARTING_SECONDS)


@pytest.mark.essential
async def test_stopped(rig, node, tmp_path):
    chip = await add_lamp(rig)
    lights = chip.lights
    node.send(BUTTON + MOTION + ALL_OFF)
    assert not await node.is_in_fallback()
    assert chip.ma(1, 2) == approx([FULL, 0])

    await rig.hass.async_stop()
    assert await node.is_in_fallback()
    await until(lambda: not chip.lit(), 2)
    delays = []
    for is_on in [True, False] * 4 + [True]:
        pressed = time.monotonic()
        node.send(BUTTON)
        block_until(lambda: shows_lit_row(chip) if is_on else not chip.lit())  # noqa: B023
        delays.append(time.monotonic() - pressed)
        await rig.wait(0.3)
    print("Seconds from a press to the LEDs:", sorted(delays))  # noqa: T201
    # A busy machine spoils some.
    assert sorted(delays)[2] < 0.05

    pictures = chip.watch()
    async with back_again(rig, tmp_path):
        await until(lambda: all(rig.hass.states.is_state(x, "on") for x in lights))
        assert [rig.attributes(light)["brightness"] for light in lights] == [128, 255]
        assert is_steady(pictures)
        assert not await node.is_in_fallback()


async def test_killed(rig, node, tmp_path):
    """The other process has the real lease."""
    chip = await add_lamp(rig)
    lights = chip.lights
    await rig.hass.async_stop()
    await until(lambda: not chip.lit())
    home = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "checks.esphome.run_home", tmp_path),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=PROJECT,
    )
    try:
        assert await home.stdout.readline() == b"Ready\n"
        assert chip.lit() == [1]
    finally:
        home.kill()
        await home.wait()
    await until(lambda: not chip.lit(), 30)

    node.send(MOTION)
    await until(lambda: shows_lit_row(chip))
    await until(lambda: not chip.lit(), MOTION_SECONDS + 5)
    async with back_again(rig, tmp_path):
        await until(lambda: rig.hass.states.is_state(lights[0], "on"))
        assert (chip.ma(1, 2), rig.state(lights[1])) == (approx([FULL, 0]), "off")


async def test_frozen_in_mid_effect(rig, node):
    chip = await add_lamp(rig, "on")
    await rig.on(chip.light, effect="breathe")
    await rig.wait(0.3)
    block_until(lambda: shows_lit_row(chip))
    node.send(BUTTON)
    block_until(lambda: not chip.lit())

    pictures = chip.watch()
    await until(lambda: rig.state(chip.light) == "off")
    await rig.wait(1)
    assert is_steady(pictures)
    await rig.on(chip.lights[1])
    assert chip.lit() == [2]


async def test_every_chip_works_after_a_power_cut(rig, node):
    form = {"options": {"fallback_mode": "off"}}
    lamps = [
        await rig.add(
            model, "strip", **form, **{"inverted": True} if model == "pca9685" else {}
        )
        for model in LED_MODELS
    ]
    displays = [await rig.add(model, "digits", **form) for model in DISPLAYS]
    await rig.wait(1)
    await rig.hass.async_stop()
    await rig.wait(0.5)

    await restart(node, cuts_power=True)
    await until(lambda: not any(chip.lit() for chip in rig.chips))
    node.send(BUTTON)

    def all_are_lit():
        wanted = [DATASHEETS[chip.model].full_ma * HALF for chip in lamps]
        return [chip.ma()[0] for chip in lamps] == approx(wanted, abs=0.2) and all(
            chip.grids() != [0] * 16 for chip in displays
        )

    await until(all_are_lit)
    await rig.wait(0.5)
    assert [chip.digits() for chip in displays] == ["----"] * 2
    for chip in rig.chips:
        chip.emulator.reset()
    await until(all_are_lit, 10)


async def test_timers_and_restarts_undo_nothing_that_a_person_did(rig, node):
    chip = await add_lamp(rig)
    other = await rig.add("pca9685", options={"fallback_mode": "off"})
    await rig.wait(1)
    await rig.hass.async_stop()

    node.send(FIRST_CHIP_ON + MOTION)
    await until(lambda: shows_lit_row(chip) and other.lit())
    await rig.wait(0.3)
    pictures = chip.watch()
    await restart(node)
    # The timer goes on through the restart, and then ends only its own light.
    assert other.lit()
    await until(lambda: not other.lit(), MOTION_SECONDS + 5)
    assert is_steady(pictures)

    node.send(MOTION)
    await until(other.lit)
    await restart(node, cuts_power=True)
    await until(lambda: shows_lit_row(chip))
    assert not other.lit()


async def test_by_default_leds_hold_and_the_button_knows_they_are_lit(rig, node):
    chip = await add_lamp(rig, "hold")
    pictures = chip.watch()
    await rig.hass.async_stop()
    await restart(node)
    assert await node.is_in_fallback()
    assert is_steady(pictures)
    node.send(BUTTON)
    await until(lambda: not chip.lit())


async def test_motion_ends_no_light_that_the_lit_row_keeps_dark(rig, node):
    chip = await add_lamp(rig, "hold")
    await rig.subentry(chip, chip.light, fallback_brightness=0)
    other = await rig.add("pca9685")
    await rig.hass.async_stop()
    node.send(MOTION)
    await until(other.lit)
    assert chip.lit() == [1]
    node.send(BUTTON)
    await until(lambda: not chip.lit())


@pytest.mark.parametrize("program", ["relay"])
async def test_one_press_gives_light_after_a_restart_opens_the_relay(rig, node):
    chip = await add_lamp(rig, "hold")
    [switch] = rig.hass.states.async_entity_ids("switch")
    await rig.options(chip, supply_switch=switch, supply_on_delay=0.3)
    await until(lambda: node.is_relay_on)
    await rig.hass.async_stop()
    await restart(node)
    assert not node.is_relay_on
    node.send(BUTTON)
    await until(lambda: node.is_relay_on and shows_lit_row(chip), 5)


@pytest.mark.parametrize("program", ["relay"])
async def test_the_node_switches_a_relay_that_powers_the_chips(rig, node):
    chip = await add_lamp(rig)
    [switch] = rig.hass.states.async_entity_ids("switch")
    await rig.options(chip, supply_switch=switch, supply_on_delay=0.3)
    await until(lambda: node.is_relay_on)
    node.powered_by_relay = [chip.emulator]
    await rig.wait(1)

    block_until(lambda: not node.is_relay_on)
    node.send(MOTION)
    block_until(lambda: shows_lit_row(chip))
    block_until(lambda: not node.is_relay_on)
    # The relay's going off was no person's cut, so our own picture returns.
    await until(lambda: chip.ma(1, 2) == approx([FULL, 0]))
    await rig.wait(1)
    assert (rig.state(chip.light), chip.lit()) == ("on", [1])


@pytest.mark.parametrize("mishap", ["deleted", "damaged", "older_release"])
async def test_rows_in_doubt_are_not_played(rig, node, tmp_path, mishap):
    chip = await add_lamp(rig, "on")
    if mishap == "deleted":
        await rig.hass.config_entries.async_remove(chip.entry.entry_id)
        await rig.wait(1)
    if mishap == "older_release":
        # A release without the fallback greets the node, and never renews its lease.
        await rig.hass.config_entries.async_unload(chip.entry.entry_id)
        links = link.async_get_node_links(rig.hass)
        await links.async_get(node.entry.unique_id).async_release()
        await call_action(rig, "i2c_led_v2", batch="0000000000")
    await rig.hass.async_stop()
    await rig.wait(0.5)
    if mishap == "damaged":
        [file] = tmp_path.glob("*.prefs")
        # This is the ET6038's address, its mode, and that it needs the dark row first.
        saved = file.read_bytes()
        assert saved.count(b"\x3a\x02\x01") == 1
        file.write_bytes(saved.replace(b"\x3a\x02\x01", b"\x3a\x02\x00"))

    node.kill()
    rig.bus.transfers.clear()
    node.start()
    await until(node.is_listening)
    while not await node.is_in_fallback():
        await rig.wait(0.5)
    node.send(MOTION)
    await rig.wait(0.5)
    assert not [each for each in node.on_the_wire() if each[0] == chip.address]
