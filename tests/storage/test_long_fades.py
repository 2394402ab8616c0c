"""Fades of over a minute, through stops, kills, reloads and wall clocks that jump."""

import pytest
from pytest import approx

from ..fakes.relay import SWITCH, Relay
from ..fakes.wall_clock import wall_clock
from ..joins.builds import FIRST, stairs, steps
from ..rig import complaints

DAY = 86_400
stopped_or_killed = pytest.mark.parametrize("killed", [False, True])


@pytest.fixture(autouse=True)
def wall(rig):
    with wall_clock(rig.clock) as wall:
        yield wall


def duty(share):
    """Return the current of a PCA9685's 10 mA LED, at a share of full brightness."""
    return approx(10 * (max(0, 255 * share - 1) / 254) ** 2.2, abs=0.03)


async def add_lamp(rig, options=None, **form):
    chip = await rig.add("pca9685", "none", options=options or {})
    await rig.add_light(chip, **{"outputs": "0"} | form)
    return chip


def saved(rig, chip):
    return rig.storage[f"i2c_led.{chip.entry.entry_id}"]["data"][rig.owner(chip.light)]


@stopped_or_killed
async def test_a_sunrise_holds_and_goes_on_where_the_clock_says(rig, killed):
    chip = await add_lamp(rig)
    await rig.on(chip.light, transition=1800)
    await rig.wait(300)
    await rig.stop(killed=killed)
    await rig.wait(600)
    assert chip.ma(0) == [duty(1 / 6)]
    pictures = chip.watch()
    await rig.start()
    assert rig.attributes(chip.light)["brightness"] == 255
    assert chip.ma(0) == [duty(1 / 2)]
    assert max(picture[0] for picture in pictures) == duty(1 / 2)
    await rig.wait(18)
    assert chip.ma(0) == [duty(0.51)]


@stopped_or_killed
@pytest.mark.parametrize("is_on", [True, False])
async def test_a_fade_whose_time_has_passed_has_ended(rig, killed, is_on):
    chip = await add_lamp(rig)
    await rig.on(chip.light, brightness=50)
    await rig.on(chip.light, brightness=255 * is_on, transition=200)
    await rig.wait(20)
    await rig.stop(killed=killed)
    await rig.wait(181)
    await rig.start()
    assert chip.ma(0) == [10 * is_on]


@stopped_or_killed
@pytest.mark.parametrize(
    ("kind", "outputs", "first", "second"),
    [
        ("rgb", "0-2", {"color_name": "red"}, {"brightness": 0}),
        ("rgb", "0-2", {"color_name": "red"}, {"color_name": "blue", "brightness": 99}),
        ("cct", "0-1", {"color_temp_kelvin": 2700}, {"color_temp_kelvin": 6500}),
        ("rgb", "0-5", {"effect": "pixels ff0000"}, {"effect": "pixels 000000 00ff00"}),
        ("single", "0-3", {"effect": "level 100"}, {"effect": "level 0"}),
    ],
)
async def test_a_restart_leaves_any_fade_on_its_course(
    rig, killed, kind, outputs, first, second
):
    """The same fade on an undisturbed light, some time later, shows the course."""
    chip, shown = await add_lamp(rig, kind=kind, outputs=outputs), []
    for restarts in (False, True):
        await rig.on(chip.light, brightness=255, **first)
        await rig.on(chip.light, **second, transition=1000)
        await rig.wait(15)
        if restarts:
            held = chip.ma()
            await rig.stop(killed=killed)
            assert chip.ma() == approx(held, abs=0.01)
        await rig.wait(15)
        if restarts:
            await rig.start()
        await rig.wait(2)
        shown.append(chip.ma())
    assert shown[1] == approx(shown[0], abs=0.01)
    assert shown[1] != approx(held, abs=0.05)


async def test_a_resumed_temperature_can_be_stopped(rig):
    chip = await add_lamp(rig, kind="rgb", outputs="0-2")
    await rig.on(chip.light, color_temp_kelvin=2700)
    await rig.on(chip.light, color_temp_kelvin=3000, transition=90)
    await rig.wait(20)
    await rig.restart()
    await rig.call("stop_fade", chip.light)
    assert rig.attributes(chip.light)["color_temp_kelvin"] == approx(2770, abs=20)


async def test_a_display_keeps_its_text_and_its_brightness(rig):
    chip = await rig.add_lit("ht16k33")
    await rig.on(chip.light, brightness=255)
    await rig.off(chip.light, transition=200)
    await rig.wait(50)
    shown = chip.emulator.drive()
    await rig.stop()
    assert (chip.digits(), chip.emulator.drive()) == ("1234", shown)
    await rig.start()
    assert (chip.digits(), chip.emulator.drive()) == ("1234", shown)
    await rig.wait(151)
    assert chip.lit() == []


@stopped_or_killed
async def test_a_join_over_a_node_goes_on_in_step(rig, killed):
    join, low, high = await stairs(rig, rig.add_node().bus)
    await rig.on(join.light, transition=400)
    await rig.wait(40)
    await rig.stop(killed=killed)
    await rig.wait(160)
    assert steps(low, high) == [duty(0.1)] * 20
    await rig.start()
    await rig.reload(join)
    await rig.reload(low)
    await rig.wait(0.3)
    assert steps(low, high) == [duty(0.5)] * 20


async def test_a_new_join_takes_over_its_first_members_fade(rig):
    chip, other = await add_lamp(rig), await rig.add("pca9685", address=FIRST + 1)
    await rig.on(chip.light, transition=200)
    await rig.wait(20)
    await rig.join([chip.light, other.light])
    assert chip.ma(0) + other.ma(0) == [duty(0.1)] * 2


async def test_an_edit_leaves_a_fade_on_its_course_within_the_new_limit(rig):
    chip = await add_lamp(rig, kind="rgb", outputs="0-2")
    await rig.on(chip.light, color_name="white")
    await rig.on(chip.light, color_name="red", transition=1000)
    await rig.subentry(chip, chip.light, advanced={"max_output": 60})
    assert chip.ma(0, 1, 2) == approx([2] * 3, abs=0.02)
    await rig.subentry(chip, chip.light, kind="single", outputs="0")
    assert chip.ma(0, 1, 2) == approx([6, 0, 0], abs=0.02)


async def test_a_stop_ends_effects_and_fades_that_are_nearly_over(rig):
    chip = await rig.add("pca9685")
    await rig.on(chip.lights[0], transition=70)
    await rig.on(chip.lights[1], transition=200, effect="blink")
    await rig.wait(20.6)
    await rig.stop()
    assert chip.ma(0, 1) == [10, duty(0.103)]
    await rig.start()
    assert chip.ma(0) == [10]


async def test_a_command_that_only_ends_the_fade_is_saved(rig):
    chip = await add_lamp(rig)
    await rig.on(chip.light, transition=1800)
    await rig.wait(15)
    await rig.on(chip.light, brightness=255)
    await rig.wait(15)
    await rig.restart(killed=True)
    assert chip.ma(0) == [10]


@pytest.mark.parametrize(
    ("on_start", "target", "share"),
    [("on", 255, 0.55), ("on", 0, 0.5), ("off", 255, 0), ("off", 0, 0)],
)
async def test_on_start_ends_a_fade_unless_both_are_on(rig, on_start, target, share):
    chip = await add_lamp(rig, on_start=on_start)
    await rig.on(chip.light, brightness=128)
    await rig.on(chip.light, brightness=target, transition=200)
    await rig.wait(20)
    await rig.restart()
    assert chip.ma(0) == [duty(share and share + 0.002)]


@pytest.mark.parametrize("is_cut", [False, True])
async def test_a_fade_to_off_keeps_its_supply_unless_that_is_cut(rig, is_cut):
    relay = Relay(rig.hass, rig.clock)
    chip = await add_lamp(rig, {"supply_switch": SWITCH, "supply_off_delay": 5})
    await rig.on(chip.light)
    await rig.off(chip.light, transition=100)
    await rig.wait(20)
    if is_cut:
        relay.flip(False)
        await rig.wait(0)
    await rig.restart()
    await rig.wait(30)
    assert (relay.is_on, chip.ma(0)) == (not is_cut, [duty(0 if is_cut else 0.5)])
    await rig.wait(56)
    assert (relay.is_on, chip.lit()) == (False, [])


@pytest.mark.parametrize("jump", [-DAY, DAY])
@pytest.mark.parametrize("killed", [False, True])
async def test_a_clock_that_is_set_while_running_changes_nothing(
    rig, wall, jump, killed
):
    chip = await add_lamp(rig)
    await rig.on(chip.light, transition=400)
    await rig.wait(15)
    wall.error += jump
    await rig.wait(45)
    await rig.restart(killed=killed)
    assert chip.ma(0) == [duty(0.15)]
    wall.error -= jump
    await rig.wait(20)
    assert chip.ma(0) == [duty(0.2)]


async def test_a_clock_that_is_behind_at_each_start_cannot_prolong_a_fade(rig, wall):
    chip = await add_lamp(rig)
    await rig.on(chip.light, transition=160)
    for share in (0.25, 0.5, 1, 1):
        await rig.wait(40)
        await rig.stop()
        wall.error -= DAY
        await rig.start()
        assert chip.ma(0) == [duty(share)]


async def test_a_clock_that_is_behind_does_not_relight_a_finished_fade(rig, wall):
    chip = await add_lamp(rig)
    await rig.on(chip.light, brightness=30)
    await rig.off(chip.light, transition=100)
    await rig.wait(120)
    await rig.stop(killed=True)
    wall.error -= DAY
    await rig.start()
    assert chip.lit() == []


async def test_a_fade_is_written_once(rig):
    chip = await rig.add("et6038", "rgb")
    await rig.on(chip.light, brightness=20, transition=200)
    await rig.wait(30)
    assert saved(rig, chip)["fades"].keys() == {"brightness"}
    rig.storage.clear()
    await rig.reload(chip)
    await rig.wait(200)
    await rig.on(chip.light, brightness=20)
    await rig.wait(15)
    assert not [key for key in rig.storage if key.startswith("i2c_led")]


@pytest.mark.parametrize(
    "damage", [{"ends_at": "nan"}, {"origin": []}, {"origin": [999]}, {"seconds": -1}]
)
async def test_a_damaged_fade_gives_dark_leds_and_a_warning(rig, damage, caplog):
    chip = await add_lamp(rig)
    await rig.on(chip.light, transition=200)
    await rig.stop()
    saved(rig, chip)["fades"]["brightness"] |= damage
    await rig.start()
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    [warning] = complaints(caplog)
    assert "is damaged" in warning
