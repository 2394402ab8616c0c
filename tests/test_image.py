"""The simulated board, and the pictures."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .datasheets import CURRENT_MODELS, DATASHEETS
from .frontend import picture
from .rig import POLL


async def labels(rig, chip):
    """Return what the picture of the simulated LEDs says below each output."""
    root = await picture(rig, chip.entity("simulated_leds"))
    texts = [text.text for text in root.findall("{*}text")]
    return dict(zip(texts[:-1:2], texts[1::2], strict=True))


@pytest.mark.parametrize("model", CURRENT_MODELS)
async def test_the_picture_shows_the_emulators_currents(rig, model):
    chip, sheet = await rig.simulate(model, "rgb"), DATASHEETS[model]
    await rig.on(chip.light, rgb_color=[255, 0, 0], transition=0)
    currents = list((await labels(rig, chip)).values())
    assert currents == [f"{sheet.full_ma:.2f}"] + ["0.00"] * (len(sheet.outputs) - 1)
    root = await picture(rig, chip.entity("simulated_leds"))
    assert "#ff0000" in [rect.get("fill") for rect in root.findall("{*}rect")]


async def test_the_picture_follows_an_effect_and_then_rests(rig):
    chip = await rig.simulate("et6038", "strip")
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await rig.on(chip.light, effect="rainbow")
    await rig.wait(4.5)
    image = chip.entity("simulated_leds")
    assert 4 <= [event.data["entity_id"] for event in events].count(image) <= 6
    await rig.off(chip.light)
    await rig.wait(2)
    events.clear()
    await rig.wait(30)
    assert not events
    await rig.on(chip.light)


async def test_a_picture_fetched_during_an_led_test_is_replaced(rig):
    chip = await rig.simulate("et6038", "rgb")
    await rig.on(chip.light, transition=0)
    image, lit = chip.entity("simulated_leds"), await labels(rig, chip)
    before = rig.hass.states.get(image).state
    button = {"entity_id": chip.entity("test_leds")}
    await rig.hass.services.async_call("button", "press", button)
    for _ in range(100):
        await rig.wait(0.005)
        if await labels(rig, chip) != lit:
            break
    else:
        pytest.fail("The test's picture was never seen")
    await rig.wait(2)
    assert await labels(rig, chip) == lit
    assert rig.hass.states.get(image).state != before


async def test_simulated_faults(rig):
    chip = await rig.simulate("et6038", "rgb", rext_ohm=12_000)
    await rig.on(chip.light, transition=0)
    await rig.call("simulate_fault", chip, fault="open", outputs="1")
    await rig.call("simulate_fault", chip, fault="short", outputs="2")
    assert [*(await labels(rig, chip)).values()][:3] == ["open", "short", "19.96"]
    await rig.wait(2 * POLL)
    assert rig.attributes(chip.entity("problem"))["faulty_outputs"] == [1, 2]

    await rig.call("simulate_fault", chip, fault="power_cut")
    assert (await labels(rig, chip))["OUT3"] == "0.00"
    await rig.wait(POLL)
    assert (await labels(rig, chip))["OUT3"] == "19.96"

    await rig.call("simulate_fault", chip, fault="unplug")
    with pytest.raises(HomeAssistantError, match="does not answer"):
        await rig.off(chip.light)
    await rig.reload(chip)
    await rig.call("simulate_fault", chip, fault="clear")
    await rig.wait(POLL)
    assert (await labels(rig, chip))["OUT1"] == "19.96"


async def test_simulated_faults_need_a_simulated_chip_and_outputs(rig):
    real, simulated = await rig.add(layout="none"), await rig.simulate("et6038", "none")
    assert not real.entities("image")
    with pytest.raises(ServiceValidationError, match="only for a chip on the simul"):
        await rig.call("simulate_fault", real, fault="unplug")
    with pytest.raises(ServiceValidationError, match="at least one output"):
        await rig.call("simulate_fault", simulated, fault="open")


async def test_a_simulated_display_draws_its_pins(rig):
    chip = await rig.simulate("et6935", "digits")
    await rig.call("show_text", chip.light, text="17")
    root = await picture(rig, chip.entity("simulated_leds"))
    assert len(root.findall("{*}path[@fill='#ff4a33']")) == 2 + 3


@pytest.mark.parametrize(("layout", "lit"), [("digits", 2 + 3), ("matrix", 10 + 9)])
async def test_the_preview_has_the_leds_that_the_chip_lights(rig, layout, lit):
    chip = await rig.add("et6935", layout, grids=8)
    await rig.on(await rig.add_light(chip, '<b>"&', grid=9, segment=1))
    await rig.call("show_text", chip.light, text="17")
    root = await picture(rig, chip.entity("preview"))
    assert len(root.findall("{*}path[@opacity='1']")) == len(chip.lit()) == lit + 1


async def test_the_preview_scrolls_without_state_changes(rig):
    chip = await rig.add("et6935", "digits")
    await rig.call("show_text", chip.light, text="HELLO" * 3)
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await rig.wait(30)
    assert len(rig.bus.transfers) > 60
    assert chip.entity("preview") not in [event.data["entity_id"] for event in events]
    assert (await picture(rig, chip.entity("preview"))).findall("{*}path/{*}animate")
