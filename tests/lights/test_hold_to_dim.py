"""Steps and stops in the middle of a fade."""

import asyncio
from pathlib import Path

import pytest
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.components.light import LightEntity
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml

from .tuning import SIZES


def duty(brightness):
    """Return the current of a PCA9685's 10 mA LED."""
    return approx(10 * ((brightness - 1) / 254) ** 2.2, abs=0.02)


@pytest.mark.parametrize(
    ("transition", "step", "ends_at"),
    [
        (10, {"brightness_step_pct": -10}, 26),
        (10, {"brightness_step": 20}, 71),
        (2, {"brightness_step": -20}, 235),
    ],
)
async def test_a_step_in_a_long_fade_starts_from_what_is_shown(
    rig, transition, step, ends_at
):
    chip = await rig.add("pca9685")
    await rig.on(chip.light, brightness=255, transition=transition)
    await rig.wait(transition / 5)
    await rig.call("homeassistant.update_entity", chip.light)
    assert rig.attributes(chip.light)["brightness"] == 255
    await rig.on(chip.light, **step)
    assert rig.attributes(chip.light)["brightness"] == ends_at
    await rig.wait(10)
    assert chip.ma()[0] == duty(ends_at)


async def test_steps_that_arrive_together_in_a_long_fade_all_count(rig):
    chip = await rig.add("pca9685")
    await rig.on(chip.light, brightness=255, transition=10)
    await rig.wait(2)
    await asyncio.gather(*(rig.on(chip.light, brightness_step=10) for _ in range(3)))
    assert chip.ma()[0] == duty(81)


async def test_in_a_long_fade_out_a_step_dims_and_a_toggle_turns_on(rig):
    chip = await rig.add("pca9685")
    stepped, toggled = lights = chip.lights[:2]
    await rig.on(lights)
    await rig.off(lights, transition=10)
    await rig.wait(2)
    assert rig.state(stepped) == "off"
    await rig.on(stepped, brightness_step=10)
    await rig.call("light.toggle", toggled)
    # An older Home Assistant gives no way to tell these two apart.
    origin = 204 if "async_toggle" in vars(LightEntity) else 0
    assert chip.ma(0, 1) == [duty(origin + 10), 10]


@pytest.mark.parametrize("bus", ["local", "node"])
async def test_a_stop_holds_a_rise_and_a_fade_out(rig, bus):
    chip = await rig.add("pca9685", bus=rig.add_node().bus if bus == "node" else None)
    for turn, seconds, held in ((rig.on, 4, 102), (rig.off, 5, 51)):
        await turn(chip.light, transition=10)
        await rig.wait(seconds)
        await rig.call("stop_fade", chip.light)
        assert rig.state(chip.light) == "on"
        brightness = rig.attributes(chip.light)["brightness"]
        # On a node, it takes hold where the frames that are queued end.
        assert brightness == approx(held, abs=4 if bus == "node" else 1)
        await rig.wait(10)
        assert chip.ma()[0] == duty(brightness)
    await rig.restart()
    assert chip.ma()[0] == duty(brightness)


@pytest.mark.parametrize(
    ("kind", "pixels", "first", "second"),
    [
        ("rgb", 1, {"color_name": "red"}, {"color_name": "blue", "brightness": 99}),
        ("rgb", 1, {"color_temp_kelvin": 2000}, {"color_temp_kelvin": 6000}),
        ("cct", 1, {"color_temp_kelvin": 2700}, {"color_temp_kelvin": 6500}),
        ("rgbww", 1, {"color_temp_kelvin": 2700}, {"color_temp_kelvin": 6500}),
        ("rgbww", 1, {"color_name": "red"}, {"color_temp_kelvin": 3000}),
        ("single", 8, {"effect": "level 0"}, {"effect": "level 50"}),
        ("rgb", 2, {"effect": "pixels ff0000"}, {"effect": "off"}),
        ("rgb", 2, {"effect": "pixels ff0000"}, {"brightness": 0}),
        ("rgb", 1, {"effect": "colour_loop"}, {"color_name": "blue"}),
        ("single", 1, {"effect": "lightning"}, {"effect": "off"}),
    ],
)
async def test_a_stop_holds_colours_and_patterns_in_a_state_that_restores_them(
    rig, kind, pixels, first, second
):
    chip = await rig.add("pca9685", "none")
    outputs, tuning = f"0-{SIZES[kind] * pixels - 1}", {"balance_white": 80}
    light = await rig.add_light(chip, kind=kind, outputs=outputs, advanced=tuning)
    await rig.on(light, **first)
    await rig.on(light, **second, transition=2)
    await rig.wait(0.8)
    shown = chip.ma()
    await rig.call("stop_fade", light)
    await rig.wait(2)
    assert chip.ma() == approx(shown, abs=0.15)
    if kind != "rgb" and "color_temp_kelvin" in first:
        assert rig.attributes(light)["color_temp_kelvin"] == approx(3600, abs=150)
    held = chip.ma()
    await rig.restart()
    assert chip.ma() == held


async def test_a_stop_leaves_an_effect_running(rig):
    chip = await rig.add("pca9685")
    await rig.on(chip.light, effect="blink")
    await rig.off(chip.light, transition=0.4)
    await rig.wait(0.2)
    await rig.call("stop_fade", chip.light)
    await rig.wait(1.1)
    assert chip.ma()[0] == duty(rig.attributes(chip.light)["brightness"]) != 0
    await rig.wait(0.5)
    assert chip.lit() == []


async def test_a_stop_without_a_fade_does_nothing(rig):
    chip, display = await rig.add("pca9685"), await rig.add("et6935", "digits")
    await rig.on(chip.light, brightness=77, transition=0.1)
    await rig.wait(0.2)
    lights = [*chip.lights, display.light]
    states = [rig.hass.states.get(light) for light in lights]
    rig.bus.transfers.clear()
    await rig.call("stop_fade", lights)
    assert [rig.hass.states.get(light) for light in lights] == states
    assert not rig.bus.transfers


async def test_a_stop_right_behind_its_fade_still_counts(rig):
    chip = await rig.add("pca9685")
    first, second = lights = chip.lights[:2]
    await rig.on(first, brightness=100)
    await asyncio.gather(
        rig.on(lights, brightness=255, transition=5), rig.call("stop_fade", lights)
    )
    await rig.wait(6)
    assert chip.ma(0, 1) == [duty(100), 0]
    assert (rig.attributes(first)["brightness"], rig.state(second)) == (100, "off")


async def test_the_manuals_wall_button_dims_while_it_is_held(rig):
    manual = (Path(__file__).parents[2] / "docs/actions.md").read_text()
    example = manual.split("# stop_fade")[1].split("```yaml")[1].split("```")[0]
    chip, button = await rig.add("et6038", "rgb"), "binary_sensor.wall_button"
    rig.hass.states.async_set(button, "off")
    automation = {"automation": parse_yaml(example)}
    assert await async_setup_component(rig.hass, "automation", automation)
    await rig.hass.async_block_till_done()
    for seconds, held in ((3, 191), (2, 96)):
        for state, pause in (("on", seconds), ("off", 3)):
            rig.hass.states.async_set(button, state)
            await rig.wait(pause)
        assert rig.attributes(chip.light)["brightness"] == held
        assert chip.ma()[0] == approx(19.96 * ((held - 1) / 254) ** 2.2, abs=0.05)


async def test_a_stop_reaches_our_lights_in_nested_groups(rig, caplog):
    chip = await rig.add("pca9685")
    first, second, third = lights = chip.lights[:3]
    rig.hass.states.async_set("light.stranger", "on")
    groups = {"inner": [second, "light.stranger"], "outer": [first, "light.inner"]}
    for name, members in groups.items():
        options = {"group_type": "light", "name": name, "entities": members}
        entry = MockConfigEntry(domain="group", title=name, options=options)
        entry.add_to_hass(rig.hass)
        await rig.hass.config_entries.async_setup(entry.entry_id)
    await rig.on(lights, brightness=255, transition=10)
    await rig.wait(2)
    await rig.call("stop_fade", "light.outer")
    await rig.wait(10)
    assert chip.ma(0, 1, 2) == [duty(51), duty(51), duty(255)]
    assert rig.attributes(third)["brightness"] == 255
    assert "Referenced entities" not in caplog.text
