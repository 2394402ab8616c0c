"""A display in scenes, and among commands that overlap."""

import random

import pytest

from homeassistant.setup import async_setup_component

TEXTS = ("", "HELP", "12.5", "7", "OPEn", "-3°")
FOLLOWED = "sensor.outside"


@pytest.fixture(autouse=True)
async def scenes(rig, freezer):
    freezer.move_to("2026-12-21 13:05:10+00:00")
    await rig.hass.config.async_update(time_zone="UTC")
    assert await async_setup_component(rig.hass, "scene", {})
    await rig.hass.async_block_till_done()


async def snapshot(rig, entities):
    await rig.call("scene.create", scene_id="before", snapshot_entities=entities)


async def restore(rig):
    await rig.call("scene.turn_on", "scene.before")
    await rig.hass.async_block_till_done()


async def command(rig, chip, layout, dice):
    commands = [
        ("light.turn_on", chip.light, {"brightness": dice.randint(1, 255)}),
        ("light.turn_on", chip.light, {}),
        (
            dice.choice(("light.turn_on", "light.turn_off")),
            dice.choice(chip.lights),
            {},
        ),
        ("show_bitmap", chip.light, {"segments": list(dice.randbytes(3))}),
        ("show_level", chip.light, {"level": dice.choice((0, 30, 100))}),
    ]
    if layout != "none":
        option = dice.choice(("text", "clock", "entity"))
        commands += [
            ("show_text", chip.light, {"text": dice.choice(TEXTS)}),
            ("text.set_value", chip.entity("text"), {"value": dice.choice(TEXTS)}),
            *[("select.select_option", chip.entity("content"), {"option": option})] * 3,
        ]
    action, target, data = dice.choice(commands)
    await rig.call(action, target, **data)


@pytest.mark.parametrize(
    ("model", "layout", "form"),
    [
        ("et6935", "digits", {"grids": 5}),
        ("et6935", "matrix", {"grids": 16}),
        ("et6935", "none", {}),
        ("ht16k33", "digits", {"board": "adafruit_14segment"}),
    ],
)
async def test_a_snapshot_brings_the_picture_back(rig, freezer, model, layout, form):
    dice, rig.guards_ratings = random.Random(layout), False
    rig.hass.states.async_set(FOLLOWED, "21")
    options = {} if layout == "none" else {"followed_entity": FOLLOWED}
    chip = await rig.add(model, layout, options=options, **form)
    await rig.add_light(chip, grid=2, segment=8)
    entities = [*chip.lights, *chip.entities("text"), *chip.entities("select")]
    seen = set()
    for _ in range(60):
        for _ in range(dice.randrange(4)):
            await command(rig, chip, layout, dice)
        picture, states = chip.ma(), list(map(rig.state, entities))
        await snapshot(rig, dice.sample(entities, len(entities)))
        for _ in range(dice.randint(1, 4)):
            await command(rig, chip, layout, dice)
        freezer.tick(0.01)
        await restore(rig)
        assert (chip.ma(), list(map(rig.state, entities))) == (picture, states)
        seen.add(tuple(picture))
    assert len(seen) > 10


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("by", ["snapshot", "apply"])
async def test_the_clock_returns_in_either_order(rig, order, by):
    chip = await rig.add("et6935", "digits")
    entities = [chip.entity("content"), chip.entity("text")][::order]
    await rig.call("select.select_option", chip.entity("content"), option="clock")
    states = {entity: rig.state(entity) for entity in entities}
    await snapshot(rig, entities)
    for _ in range(2):
        await rig.call("show_text", chip.light, text="HELP")
        await restore(rig)
    if by == "apply":
        await rig.call("show_text", chip.light, text="HELP")
        await rig.call("scene.apply", entities=states)
    assert chip.digits() == "13.05"


async def test_a_scene_with_text_alone_shows_it(rig):
    chip = await rig.add("et6935", "digits")
    await rig.call("show_bitmap", chip.light, segments=["bc", "g"])
    assert rig.state(chip.entity("text")) == "▦ 06 40"
    await snapshot(rig, [chip.entity("text")])
    await rig.call("show_text", chip.light, text="HELP")
    await rig.call("select.select_option", chip.entity("content"), option="clock")
    await restore(rig)
    assert chip.digits() == "1-  "


@pytest.mark.parametrize(
    ("action", "key", "data", "then"),
    [
        ("show_level", "light", {"level": 0}, "    "),
        ("show_bitmap", "light", {"segments": "g"}, "-   "),
        ("show_text", "light", {"text": "42"}, "  42"),
        ("text.set_value", "text", {"value": "42"}, "  42"),
        ("select.select_option", "content", {"option": "clock"}, "13.05"),
        ("light.turn_on", "light", {"brightness": 9}, "8888"),
    ],
)
async def test_the_content_changes_beneath_a_message(rig, action, key, data, then):
    chip = await rig.add("et6935", "digits")
    await rig.call("show_text", chip.light, text="8888")
    await rig.call("show_text", chip.light, text="HELP", duration=60)
    await rig.call(action, chip.entity(key), **data)
    await rig.wait(59.9)
    assert chip.digits() == "HELP"
    await rig.wait(0.2)
    assert chip.digits() == then


@pytest.mark.parametrize("how", ["followed", "text", "message", "notification"])
async def test_updates_do_not_restart_a_scroll(rig, how):
    options = {"followed_entity": FOLLOWED, "scroll_speed": 2}
    chip, seen = await rig.add("et6935", "digits", options=options), []
    await rig.call("select.select_option", chip.entity("content"), option="entity")
    for text in ("12345", "12346", "12347.5", "123485"):
        if how == "followed":
            rig.hass.states.async_set(FOLLOWED, text)
        elif how == "notification":
            await rig.call("notify.send_message", chip.entity("message"), message=text)
        else:
            timed = {"duration": 2} if how == "message" else {}
            await rig.call("show_text", chip.light, text=text, **timed)
        await rig.wait(0.25)
        seen.append(chip.digits())
        await rig.wait(0.75)
    # Content loops, but a message does not scroll into its own start.
    last = "5  1" if how in ("followed", "text") else "5   "
    assert seen == ["1234", "2346", "47.5 ", last]


async def test_other_words_scroll_from_their_start(rig):
    chip = await rig.add("et6935", "digits")
    await rig.call("show_text", chip.light, text="HELP 1")
    await rig.wait(1.5)
    await rig.call("show_text", chip.light, text="CAFE 1")
    assert chip.digits() == "CAFE"


async def clock_over_new_text(rig):
    """Return a display with a clock, and a scene of a clock over an older text."""
    chip = await rig.add("et6935", "digits")
    content, text = chip.entity("content"), chip.entity("text")
    await rig.call("text.set_value", text, value="42")
    await rig.call("select.select_option", content, option="clock")
    scene = {content: "clock", text: {"state": "HELP"}}
    await rig.call("scene.create", scene_id="before", entities=scene)
    return chip, content, text


async def test_live_edit_of_a_scene_leaves_the_clock(rig):
    chip, content, text = await clock_over_new_text(rig)
    # The editor activates the scene, and applies the earlier states when it closes.
    await restore(rig)
    assert (chip.digits(), rig.state(text)) == ("13.05", "HELP")
    await rig.call("scene.apply", entities={content: "clock", text: "42"})
    assert (chip.digits(), rig.state(text)) == ("13.05", "42")


@pytest.mark.parametrize("value", ["CAFE", "HELP"])
@pytest.mark.parametrize("activations", [1, 2])
async def test_a_script_sets_text_after_a_scene(rig, value, activations):
    chip, _, text = await clock_over_new_text(rig)
    steps = [{"scene": "scene.before"}] * activations + [
        {"action": "text.set_value", "data": {"entity_id": text, "value": value}}
    ]
    config = {"script": {"both": {"sequence": steps}}}
    assert await async_setup_component(rig.hass, "script", config)
    await rig.call("script.both")
    assert chip.digits() == value


async def test_a_scene_restores_pages_beneath_an_alert(rig):
    rig.hass.states.async_set(FOLLOWED, "21")
    options = {"pages": [FOLLOWED], "page_clock": False}
    chip = await rig.add("et6935", "digits", options=options)
    await snapshot(rig, [chip.light, chip.entity("content"), chip.entity("text")])
    await rig.call("show_text", chip.light, text="42")
    await rig.call("show_text", chip.light, text="HELP", message_id="leak")
    await restore(rig)
    assert chip.digits() == "HELP"
    await rig.call("dismiss", chip.light)
    assert chip.digits() == "  21"
