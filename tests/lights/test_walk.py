"""The actions `walk` and `glow`, on a strip of four steps with three pixels each."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component

from ..blueprints.stairs import (
    DARK,
    FOOT,
    FOUR_STEPS,
    GLOWING,
    HEAD,
    LEAVING,
    LIT,
    RISING,
    Stairs,
    mirrored,
)
from ..frames import Film
from ..joins.builds import FULL
from ..rig import DOMAIN, POLL, complaints


class Strip(Stairs):
    def __init__(self, rig, chip):
        super().__init__(rig, chip)
        self.light = chip.light

    @property
    def picture(self):
        return "".join("#" if ma else "." for ma in self.strip.ma()[:12])

    @property
    def reads(self):
        return self._rig.state(self.light), self._rig.attributes(self.light)["effect"]

    async def walk(self, **data):
        await self._rig.call("walk", self.light, **FOUR_STEPS | data)

    async def glow(self, percent=20):
        await self._rig.call("glow", self.light, end_glow=percent, end_pixels=3)


def ma(brightness):
    return pytest.approx(FULL * ((brightness - 1) / 254) ** 2.2, abs=0.02)


@pytest.fixture
async def stairs(rig, caplog):
    chip = await rig.add("pca9685", "none")
    await rig.add_light(chip, "Stairs", outputs="0-11")
    yield Strip(rig, chip)
    assert not [text for text in complaints(caplog) if "does not answer" not in text]


@pytest.mark.parametrize(
    ("direction", "seen"), [("forward", list), ("reverse", mirrored)]
)
async def test_a_walk_lights_holds_and_follows_the_walker(rig, stairs, direction, seen):
    changes = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await stairs.walk(direction=direction)
    assert await stairs.film(14) == seen(RISING)
    assert (stairs.reads, stairs.strip.ma(0, 11)) == (("on", "walk"), [FULL] * 2)
    assert await stairs.film(5) == seen(LEAVING)
    assert stairs.reads == ("off", None)
    rows = [change.data["entity_id"] for change in changes]
    assert rows.count(stairs.light) == 2
    assert len(rows) < 10
    await rig.on(stairs.light)
    assert await stairs.film(20) == [LIT]


async def test_each_pixel_is_a_step_and_fades_at_the_full_frame_rate(rig, stairs):
    film = Film(stairs.strip, rig.clock)
    await rig.call("walk", stairs.light)
    await rig.wait(2.5 * 0.3)
    assert stairs.strip.ma(1, 3) == [FULL, 0]
    assert 0.15 * FULL < stairs.strip.ma(2)[0] < 0.25 * FULL
    await rig.wait(9.5 * 0.3 + 29.9)
    assert stairs.strip.ma()[:12] == [FULL] * 12
    assert len(film.stop()) >= 12 * 0.3 * 60
    await rig.wait(12 * 0.3 + 0.2)
    assert (stairs.picture, stairs.reads) == (DARK, ("off", None))


@pytest.mark.parametrize(
    ("steps", "second", "total"), [(5, "#####.......", 5), (24, "#...........", 24)]
)
async def test_steps_need_not_fit_the_pixels(rig, stairs, steps, second, total):
    await stairs.walk(steps=steps)
    await rig.wait(1.5)
    assert stairs.picture == second
    await rig.wait(total - 1.7)
    assert stairs.strip.ma(11) != [FULL]
    await rig.wait(0.3)
    assert stairs.strip.ma(11) == [FULL]


async def test_times_of_zero_end_at_once(rig, stairs):
    await stairs.walk(step_seconds=0, hold_seconds=0)
    await rig.wait(0.1)
    assert (stairs.picture, stairs.reads) == (DARK, ("off", None))


async def test_a_second_call_keeps_the_pace_and_starts_the_hold_again(rig, stairs):
    await stairs.walk()
    await rig.wait(1)
    await stairs.walk()
    assert await stairs.film(10) == RISING[1:]
    await stairs.walk()
    assert await stairs.film(10) == [LIT]
    assert await stairs.film(5) == LEAVING


async def test_a_second_walker_lights_the_dark_end_too(rig, stairs):
    await stairs.walk()
    await rig.wait(1)
    await stairs.walk(direction="reverse")
    assert await stairs.film(12) == ["######...###", LIT]
    assert await stairs.film(5) == mirrored(LEAVING)


@pytest.mark.parametrize(
    ("direction", "first"), [("forward", "###...######"), ("reverse", "...#########")]
)
async def test_steps_relight_from_what_is_shown(rig, stairs, direction, first):
    await stairs.walk()
    await rig.wait(16.1)
    before = stairs.strip.ma()
    await stairs.walk(direction=direction)
    film = Film(stairs.strip, rig.clock)
    assert await stairs.film(3) == [first, LIT]
    pictures = [picture for _, picture in film.stop()]
    assert pictures[0] == pytest.approx(before, abs=0.5)
    for step in zip(*pictures, strict=True):
        assert list(step) == sorted(step)


async def test_a_strip_that_is_fading_out_relights_without_a_jump(rig, stairs):
    await rig.on(stairs.light)
    await rig.off(stairs.light, transition=4)
    await rig.wait(2)
    before = stairs.strip.ma()
    await stairs.walk()
    assert stairs.strip.ma() == pytest.approx(before, abs=0.1)


@pytest.mark.parametrize("then", ["off", "unavailable", "removed"])
async def test_the_hold_counts_from_when_no_sensor_is_on(rig, stairs, then):
    await stairs.sense(FOOT, "on")
    await stairs.walk(hold_while=[FOOT, HEAD, "binary_sensor.missing", stairs.light])
    await stairs.sense(HEAD, "on")
    await stairs.sense(FOOT, "off")
    await rig.reload(stairs.strip)
    assert await stairs.film(30) == RISING
    if then == "removed":
        rig.hass.states.async_remove(HEAD)
    else:
        await stairs.sense(HEAD, then)
    assert await stairs.film(10) == [LIT]
    assert await stairs.film(5) == LEAVING


@pytest.mark.parametrize("seconds", [12, 15.1], ids=["lit", "going out"])
async def test_a_sensor_that_is_on_for_a_moment_starts_the_hold(rig, stairs, seconds):
    await stairs.walk(hold_while=FOOT)
    await rig.wait(seconds)
    rig.hass.states.async_set(FOOT, "on")
    rig.hass.states.async_set(FOOT, "off")
    assert await stairs.film(10) == [LIT]
    assert (await stairs.film(7))[-1] == DARK


@pytest.mark.parametrize("mishap", ["reload", "edit", "restart", "kill", "outage"])
async def test_a_walk_always_ends(rig, stairs, mishap):
    await rig.on(stairs.light, brightness=100)
    await rig.off(stairs.light)
    await stairs.sense(FOOT, "on")
    await stairs.walk(direction="reverse", hold_while=FOOT, brightness_pct=100)
    await rig.wait(14)
    if mishap == "reload":
        await rig.reload(stairs.strip)
    elif mishap == "edit":
        await rig.subentry(stairs.strip, stairs.light, name="Stairs", outputs="0-15")
    elif mishap == "outage":
        stairs.strip.emulator.is_plugged_in = False
    else:
        await rig.restart(killed=mishap == "kill")
    assert await stairs.film(12) == [LIT]
    await stairs.sense(FOOT, "off")
    if mishap == "outage":
        await rig.wait(20)
        stairs.strip.emulator.is_plugged_in = True
        await rig.wait(POLL)
    elif mishap != "edit":
        assert await stairs.film(15) == mirrored(LEAVING)
    await rig.wait(15)
    assert (stairs.strip.lit(), stairs.reads) == ([], ("off", None))
    await rig.on(stairs.light)
    assert stairs.strip.ma(0) == [ma(100)]


@pytest.mark.parametrize("mode", ["walk", "glow"])
@pytest.mark.parametrize(
    ("data", "is_by_person"),
    [
        ({}, False),
        ({"transition": 0.2}, False),
        ({"effect": "off"}, False),
        ({"brightness": 255}, True),
    ],
)
async def test_a_person_wins(rig, stairs, hass_admin_user, mode, data, is_by_person):
    await getattr(stairs, mode)()
    await rig.wait(1.5)
    context = Context(user_id=hass_admin_user.id if is_by_person else None)
    data = {"entity_id": stairs.light, **data}
    await rig.hass.services.async_call("light", "turn_on", data, True, context)
    await stairs.walk(brightness_pct=10)
    await stairs.glow(30)
    await rig.wait(30)
    assert (stairs.strip.ma()[:12], stairs.reads) == ([FULL] * 12, ("on", "off"))


async def test_commands_in_flight_keep_their_order(rig, stairs):
    for first, second, reads in (
        ("i2c_led.walk", "light.toggle", ("off", None)),
        ("light.turn_on", "i2c_led.walk", ("on", "off")),
        ("light.turn_off", "i2c_led.walk", ("on", "walk")),
    ):
        for action in (first, second):
            rig.hass.async_create_task(rig.call(action, stairs.light))
        await rig.wait(0.1)
        assert stairs.reads == reads


@pytest.mark.parametrize("action", ["light.turn_off", "light.toggle", "light.turn_on"])
async def test_off_is_off(rig, stairs, action):
    await stairs.glow()
    await stairs.walk(hold_while=FOOT)
    await rig.wait(2)
    data = {"brightness": 0} if action == "light.turn_on" else {}
    await rig.call(action, stairs.light, **data)
    await stairs.sense(FOOT)
    await stairs.glow()
    assert await stairs.film(20) == [DARK]
    await stairs.walk()
    assert (await stairs.film(19))[-1] == GLOWING


async def test_a_walk_takes_an_automations_brightness_and_still_ends(rig, stairs):
    await stairs.walk(brightness_pct=40)
    await rig.wait(1)
    await rig.on(stairs.light, brightness=202, transition=4)
    await rig.wait(2)
    await rig.call("stop_fade", stairs.light)
    await rig.on(stairs.light, flash="short")
    await rig.call("number.set_value", stairs.strip.entity("effect_speed"), value=500)
    await rig.wait(11)
    assert stairs.strip.ma(0, 11) == [ma(152)] * 2
    assert await stairs.film(5) == LEAVING
    await rig.on(stairs.light)
    assert stairs.strip.ma(0) == [ma(152)]


@pytest.mark.parametrize("percent", [10, 100])
async def test_a_walk_runs_over_the_glow_and_returns_to_it(rig, stairs, percent):
    await rig.on(stairs.light, brightness=200)
    await stairs.glow()
    await rig.off(stairs.light)
    glow = stairs.strip.ma()
    assert (glow[0], stairs.reads) == (ma(40), ("on", "glow"))
    pictures = stairs.strip.watch()
    await stairs.walk(brightness_pct=percent)
    await rig.wait(5)
    assert stairs.strip.ma(5) == [ma(round(2.55 * percent))]
    await rig.wait(14)
    assert (stairs.strip.ma(), stairs.reads) == (glow, ("on", "glow"))
    assert min(min(picture[0], picture[11]) for picture in pictures) == glow[0]


async def test_the_glow_changes_and_ends_without_cutting_a_walk_short(rig, stairs):
    await rig.call("glow", stairs.light, end_glow=20)
    assert stairs.picture == "#..........#"
    await stairs.glow(50)
    stairs.strip.bus.transfers.clear()
    await stairs.glow(50)
    assert (stairs.picture, stairs.strip.bus.transfers) == (GLOWING, [])
    await stairs.glow(0)
    assert (stairs.picture, stairs.reads) == (DARK, ("off", None))
    await stairs.glow()
    await stairs.walk()
    await stairs.glow(0)
    assert await stairs.film(19) == [*RISING, *LEAVING[1:]]


@pytest.mark.parametrize("data", [{}, {"transition": 0.2}])
async def test_a_toggle_goes_between_the_glow_and_fully_on(rig, stairs, data):
    await stairs.glow()
    for picture, effect in ((LIT, "off"), (GLOWING, "glow"), (LIT, "off")):
        await rig.call("light.toggle", stairs.light, **data)
        assert (await stairs.film(1), stairs.reads) == ([picture], ("on", effect))


async def test_the_glow_stays_through_a_stop_and_so_does_its_absence(rig, stairs):
    await stairs.glow()
    await rig.stop()
    assert stairs.picture == GLOWING
    await rig.start()
    assert (stairs.picture, stairs.reads) == (GLOWING, ("on", "glow"))
    await rig.off(stairs.light)
    await rig.restart()
    await stairs.glow()
    assert stairs.picture == DARK


@pytest.mark.parametrize(("on_start", "first"), [("on", LIT), ("off", DARK)])
async def test_a_start_setting_wins_and_the_glow_returns(rig, stairs, on_start, first):
    form = {"name": "Stairs", "outputs": "0-11", "on_start": on_start}
    await rig.subentry(stairs.strip, stairs.light, **form)
    await stairs.glow()
    await rig.restart()
    assert stairs.picture == first
    await rig.off(stairs.light)
    await stairs.glow()
    assert stairs.picture == GLOWING


@pytest.mark.parametrize("meanwhile", ["walking", "off", "on"])
async def test_a_snapshot_of_a_walk_goes_out_in_time(rig, stairs, meanwhile):
    assert await async_setup_component(rig.hass, "scene", {})
    await stairs.walk()
    await rig.call("scene.create", scene_id="before", snapshot_entities=stairs.light)
    await rig.wait(2 if meanwhile == "walking" else 30)
    if meanwhile != "off":
        await rig.on(stairs.light, brightness=50)
    await rig.call("scene.turn_on", "scene.before")
    await rig.wait(5)
    assert stairs.strip.ma()[:12] == [FULL] * 12
    assert (await stairs.film(15))[-5:] == LEAVING


async def test_a_scene_restores_the_glow_and_lets_a_walk_go_on(rig, stairs):
    assert await async_setup_component(rig.hass, "scene", {})
    await rig.on(stairs.light, brightness=100)
    await rig.off(stairs.light)
    await stairs.glow()
    glow = stairs.strip.ma()
    await rig.call("scene.create", scene_id="night", snapshot_entities=stairs.light)
    for is_walking in (False, True):
        await stairs.glow(0)
        await rig.on(stairs.light, brightness=255)
        if is_walking:
            await rig.off(stairs.light)
            await stairs.walk()
            await rig.wait(5)
        await rig.call("scene.turn_on", "scene.night")
        if is_walking:
            await rig.wait(8)
            assert stairs.strip.ma()[:12] == [FULL] * 12
            await rig.wait(6)
        assert (stairs.strip.ma(), stairs.reads) == (glow, ("on", "glow"))


async def test_a_single_light_in_a_group_takes_walk_as_no_effect(rig, stairs):
    lamp = await rig.add_light(stairs.strip, outputs="15")
    await rig.on([lamp, stairs.light], effect="walk")
    await rig.wait(40)
    assert stairs.strip.lit() == [15]


async def test_the_glow_that_an_older_blueprint_left_is_taken_over(rig, stairs):
    for action, picture in ((stairs.walk, RISING[0]), (lambda: stairs.glow(0), DARK)):
        await rig.call("show_level", stairs.light, level=0, end_glow=20)
        await action()
        assert await stairs.film(1) == [picture]


async def test_a_colour_strip_on_a_node_takes_a_colour_during_a_walk(rig, node):
    chip = await rig.add(layout="strip")
    await rig.call("glow", chip.light, end_glow=50)
    await rig.call("walk", chip.light, step_seconds=0.1, hold_seconds=1)
    await rig.on(chip.light, color_name="red", transition=0.5)
    await rig.wait(2)
    assert chip.lit() == list(range(1, 37, 3))
    await rig.wait(2)
    assert (chip.lit(), rig.attributes(chip.light)["effect"]) == ([1, 34], "glow")


async def test_values_as_people_type_them(stairs):
    await stairs.walk(
        direction="Reverse ",
        steps="4",
        step_seconds="1,0 s",
        hold_seconds="10 seconds",
        brightness_pct="100 %",
        hold_while=f"{FOOT}, {HEAD}",
    )
    assert await stairs.film(19) == mirrored([*RISING, *LEAVING[1:]])


async def test_bad_values_get_a_plain_error_and_change_nothing(rig, stairs):
    await stairs.glow()
    before = stairs.strip.ma(), rig.hass.states.get(stairs.light)
    for action, field, values, key in (
        ("walk", "direction", ["up", 1], "direction_unknown"),
        ("walk", "steps", [-1, "many", [4], 1e9], "needs_number"),
        ("walk", "steps", [2.5], "needs_whole_number"),
        ("walk", "step_seconds", [-1, "nan", 61, True, "5 km"], "needs_number"),
        ("walk", "hold_seconds", ["inf", -5, "a while"], "needs_number"),
        ("walk", "brightness_pct", [0, 101], "needs_number"),
        ("walk", "hold_while", ["Hall", [1], [[None]], {"a": 1}], "needs_entities"),
        ("glow", "end_glow", [-1, 101, None, "dim"], "needs_number"),
        ("glow", "end_pixels", [0], "needs_number"),
    ):
        for value in values:
            data = {"end_glow": 50} if action == "glow" else {}
            with pytest.raises(ServiceValidationError) as error:
                await rig.call(action, stairs.light, **data | {field: value})
            raised = error.value.translation_domain, error.value.translation_key
            assert raised == (DOMAIN, key), (field, value)
    assert (stairs.strip.ma(), rig.hass.states.get(stairs.light)) == before


async def test_only_strips_take_the_actions(rig, stairs):
    lamp = await rig.add_light(stairs.strip, outputs="15")
    display = await rig.add("et6935", "digits")
    for light, message in ((lamp, "single light"), (display.light, "display")):
        with pytest.raises(ServiceValidationError, match=message):
            await rig.call("walk", light)
        with pytest.raises(ServiceValidationError, match=message):
            await rig.call("glow", light, end_glow=5)
