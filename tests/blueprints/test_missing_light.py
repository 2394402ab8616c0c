"""No blueprint calls the integration's actions while its light is not there."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_CALL_SERVICE

from .restart import stopped
from .stairs import FOOT, HEAD

INPUTS = {
    "stairs": {"first_sensor": FOOT, "last_sensor": HEAD, "night_glow": 20},
    "show_sensor_level": {"sensor": "sensor.tank"},
}


@pytest.mark.parametrize("state", [None, "unavailable"])
@pytest.mark.parametrize("blueprint", INPUTS)
async def test_a_start_without_the_light(rig, use, caplog, blueprint, state):
    calls = async_capture_events(rig.hass, EVENT_CALL_SERVICE)
    rig.hass.states.async_set("sun.sun", "below_horizon")
    if state:
        rig.hass.states.async_set("light.stairs", state)
    await use(blueprint, light="light.stairs", **INPUTS[blueprint])
    async with stopped(rig):
        pass
    rig.hass.states.async_set(FOOT, "on")
    rig.hass.states.async_set("sensor.tank", "50")
    await rig.wait(0.1)
    assert {call.data["domain"] for call in calls} == {"automation"}
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
