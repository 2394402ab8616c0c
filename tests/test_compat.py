"""Each item of `compat.py`, against the installed release of Home Assistant.

The ESPHome integration cannot be imported without its own requirements, so its tests
read its source. `checks/esphome` runs it against real firmware.
"""

import ast
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_capture_events,
    setup_test_component_platform,
)

from homeassistant import components
from homeassistant.components.light import ColorMode, LightEntity
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import SupportsResponse
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util.file import WriteError

from .fakes.node import Connection
from custom_components.i2c_led import compat

# The `hass` fixture replaces this method, so it is taken before any test runs.
REAL_WRITE = Store._async_write_data


class Light(compat.EntityWithWriteContext, LightEntity):
    _attr_name = "Test"
    _attr_should_poll = False
    _attr_color_mode = ColorMode.BRIGHTNESS
    _attr_supported_color_modes = {ColorMode.BRIGHTNESS}
    _attr_is_on = True
    is_writing = False

    def __init__(self):
        self.calls = []

    @contextmanager
    def writing_state(self):
        self.is_writing = True
        yield
        self.is_writing = False

    @property
    def brightness(self):
        return 200 if self.is_writing else 100

    async def async_turn_on(self, **kwargs):
        self.calls.append(kwargs["brightness"])

    async def async_turn_off(self, **kwargs):
        self.calls.append("off")

    async def async_toggle(self, **kwargs):
        self.calls.append("toggle")


@pytest.fixture
async def light(hass):
    setup_test_component_platform(hass, "light", [light := Light()])
    assert await async_setup_component(hass, "light", {"light": {"platform": "test"}})
    await hass.async_block_till_done()
    return light


async def test_the_flag_tells_whether_a_toggle_reaches_the_entity(hass, light):
    data = {"entity_id": light.entity_id}
    await hass.services.async_call("light", "toggle", data, blocking=True)
    assert light.calls == ["toggle" if compat.LIGHT_ENTITY_HANDLES_TOGGLE else "off"]


async def test_every_state_write_is_in_the_context_and_a_step_is_not(hass, light):
    def published():
        brightness = hass.states.get(light.entity_id).attributes["brightness"]
        hass.states.async_remove(light.entity_id)
        return brightness

    assert published() == 200
    light.async_write_ha_state()
    assert published() == 200
    await light.async_update_ha_state(force_refresh=True)
    assert published() == 200
    await hass.async_add_executor_job(light.schedule_update_ha_state)
    await hass.async_block_till_done()
    assert published() == 200

    light.async_write_ha_state()
    data = {"entity_id": light.entity_id, "brightness_step": 5}
    await hass.services.async_call("light", "turn_on", data, blocking=True)
    assert light.calls == [105]


async def test_a_store_reports_a_real_write_and_a_failed_one(hass, tmp_path):
    hass.config.config_dir, outcomes = str(tmp_path), []
    store = compat.StoreWithWriteReport(hass, 1, "test")
    store.on_written = outcomes.append
    with patch.object(Store, "_async_write_data", REAL_WRITE):
        await store.async_save({"level": 7})
        assert outcomes == [None]
        path = Path(store.path)
        assert '"level": 7' in path.read_text()
        path.unlink()
        path.mkdir()  # No file can replace a folder.
        await store.async_save({"level": 8})
    assert [type(outcome) for outcome in outcomes[1:]] == [WriteError]


def esphome_source(file, name=None):
    """Return a file of the ESPHome integration or one definition, without comments."""
    path = Path(components.__file__).parent / "esphome" / file
    tree = ast.parse(path.read_text())
    if name:
        [tree] = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
            and node.name == name
        ]
    return ast.unparse(tree)


def test_esphome_stores_the_node_name():
    assert "CONF_DEVICE_NAME = 'device_name'" in esphome_source("const.py")
    assert "CONF_DEVICE_NAME: device_info.name" in esphome_source("manager.py")
    entry = MockConfigEntry(data={"device_name": "hall"})
    assert compat.esphome_node_name(entry) == "hall"
    assert compat.esphome_node_name(MockConfigEntry()) == ""


def test_esphome_tells_whether_it_is_connected():
    set_up = esphome_source("__init__.py", "async_setup_entry")
    assert "entry_data = RuntimeEntryData(" in set_up
    assert "entry.runtime_data = entry_data" in set_up
    for method, value in (("async_on_connect", True), ("async_on_disconnect", False)):
        assert f"self.available = {value}" in esphome_source("entry_data.py", method)

    entry = MockConfigEntry()
    assert compat.is_esphome_connected(entry, default=True)
    assert not compat.is_esphome_connected(entry, default=False)
    entry.runtime_data = Connection()
    assert compat.is_esphome_connected(entry, default=False)


def test_esphome_tells_subscribers_of_its_connection():
    subscribe = esphome_source("entry_data.py", "async_subscribe_device_updated")
    assert "self.device_update_subscriptions.add(callback_)" in subscribe
    assert "return partial(self.device_update_subscriptions.remove" in subscribe
    notify = esphome_source("entry_data.py", "async_update_device_state")
    assert "in self.device_update_subscriptions" in notify
    assert "callback_()" in notify
    for method in ("_on_connect", "on_disconnect"):
        assert "async_update_device_state()" in esphome_source("manager.py", method)

    entry = MockConfigEntry()
    entry.runtime_data = connection = Connection()
    listener = compat.EsphomeConnectionListener(entry, print)
    assert connection.subscribers == {print}
    entry.runtime_data = object()  # A release without the method.
    listener.async_follow_reload()
    assert connection.subscribers == set()


def test_esphome_names_its_actions_and_binds_them_to_the_connection():
    name = esphome_source("manager.py", "build_service_name")
    assert "{device_info.name.replace('-', '_')}_{service.name}" in name
    register = esphome_source("manager.py", "_async_register_service")
    assert "service_name, partial(execute_service, entry_data, " in register
    assert esphome_source("manager.py", "execute_service").startswith("async def")


async def test_an_action_is_found_by_its_connection_and_called_without_an_event(hass):
    async def execute_service(connection, call):
        return {"on": connection, "asked": call.return_response, **call.data}

    entry = MockConfigEntry(data={"device_name": "new-name"})
    entry.runtime_data = ours = Connection()
    for name, connection in (("new_name_x", Connection()), ("old_name_x", ours)):
        handler = partial(execute_service, connection)
        hass.services.async_register(
            "esphome", name, handler, supports_response=SupportsResponse.ONLY
        )
    events = async_capture_events(hass, EVENT_CALL_SERVICE)

    name, action = compat.find_esphome_action(hass, entry, "_x")
    assert (name, compat.is_directly_callable(action)) == ("old_name_x", True)
    reply = await compat.async_call_directly(hass, name, action, {"batch": "00"})
    assert (reply, events) == ({"on": ours, "asked": True, "batch": "00"}, [])

    hass.services.async_remove("esphome", "old_name_x")
    assert compat.find_esphome_action(hass, entry, "_x") == ("new_name_x", None)


async def test_the_states_of_a_scene_can_be_read(rig):
    entities = {"text.a": {"state": "HELP", "max": 255}, "Light.B": True}
    scenes = {"scene": [{"name": "Stored", "entities": entities}]}
    assert not compat.stored_scene_states(rig.hass, "scene.stored")
    assert await async_setup_component(rig.hass, "scene", scenes)
    await rig.hass.async_block_till_done()
    states = {"text.a": "HELP", "light.b": "on"}
    for scene in (
        compat.stored_scene_states(rig.hass, "scene.stored"),
        compat.applied_scene_states(entities),
    ):
        assert {key: each.state for key, each in scene.items()} == states
        assert scene["text.a"].attributes == {"max": 255}
