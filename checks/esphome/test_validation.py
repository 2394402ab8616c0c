"""What ESPHome makes of the examples, and of an owner's mistakes."""

from base64 import b64encode
import json
import os
import re
from secrets import token_bytes, token_hex
import shutil
import subprocess

import pytest

from tools.firmware import COMPONENT, PROJECT, generate

pytestmark = pytest.mark.static

NODE = """
esphome: {name: node}
host:
api:
i2c: [{id: one, device: /dev/null}, {id: two, device: /dev/zero}]
"""
SOURCE = "external_components: [{source: components}]"
PACKAGE = "!include i2c_led.yaml"
BRIDGE = "!include {file: i2c_led_bridge.yaml, vars: {i2c_led_bus: %s, i2c_led_addresses: 0x3A}}"  # noqa: E501
MULTIPLEXER = "tca9548a: {i2c_id: one, channels: [{bus_id: left, channel: 0}]}"
EXPANDER = "pcf8574: {id: buttons, i2c_id: one, address: 0x3A}"


@pytest.fixture
def folder(tmp_path):
    """Return a copy of our folder for ESPHome, with an owner's secrets."""
    folder = shutil.copytree(PROJECT / "esphome", tmp_path / "esphome")
    secrets = {
        "wifi_ssid": "Home",
        "wifi_password": token_hex(8),
        "api_key": b64encode(token_bytes(32)).decode(),
    }
    (folder / "secrets.yaml").write_text(json.dumps(secrets))
    return folder


@pytest.fixture
def from_git(folder, monkeypatch):
    """Commit the copy, and have git find it at the address that the examples give."""
    example = (folder / "example_esp32.yaml").read_text()
    [repository] = re.findall(r"source: github://(\S+)@main", example)
    url = f"https://github.com/{repository}.git"
    settings = {
        f"url.{folder.parent.as_uri()}.insteadOf": url,
        "protocol.https.allow": "never",
        "user.name": "Test",
        "user.email": "test@example.invalid",
    }
    config = folder.parent / "gitconfig"
    for setting in settings.items():
        subprocess.check_call(["git", "config", "--file", config, *setting])
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(config))
    for command in ("init -q -b main", "add esphome", "commit -q -m Test"):
        subprocess.check_call(["git", *command.split()], cwd=folder.parent)
    # Only the repository has them now.
    shutil.rmtree(folder / "components")
    (folder / "i2c_led.yaml").unlink()


def validate(file):
    result = subprocess.run(
        ["esphome", "config", file],
        env=os.environ | {"NO_COLOR": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    return result.returncode == 0, result.stdout + result.stderr


def node(folder, *lines, addresses="0x3A", bus="one", packages=(PACKAGE,)):
    ours = [f"i2c_led: {{i2c_id: {bus}, addresses: {addresses}}}"] if addresses else []
    included = "".join(f"\n  - {package}" for package in packages) or "[]"
    file = folder / "node.yaml"
    file.write_text("\n".join([NODE, SOURCE, f"packages: {included}", *ours, *lines]))
    return file


@pytest.mark.usefixtures("from_git")
@pytest.mark.parametrize("board", ["esp32", "esp8266"])
def test_an_example_is_valid_as_it_stands(folder, board):
    is_valid, text = validate(folder / f"example_{board}.yaml")
    assert is_valid, text
    assert "WARNING" not in text
    assert "action: i2c_led_v2" in text
    assert "service: _i2c-led" in text


@pytest.mark.usefixtures("from_git")
@pytest.mark.parametrize("board", ["esp32", "esp8266"])
def test_an_example_with_the_manuals_buttons_gives_code(folder, tmp_path, board):
    file = folder / f"example_{board}.yaml"
    # With its default toolchain, an ESP32 would download ESP-IDF.
    example = file.read_text().replace("esp32:\n", "esp32:\n  toolchain: platformio\n")
    manual = (PROJECT / "docs/esphome.md").read_text()
    [buttons] = re.findall(r"```yml\n(binary_sensor:.*?)```", manual, re.DOTALL)
    # The ESP8266's bus has the two pins that the manual uses.
    buttons = buttons.replace("GPIO4", "GPIO13").replace("GPIO5", "GPIO14")
    relay = "switch: [{platform: gpio, pin: GPIO12, id: relay}]"
    file.write_text(f"{example}  supply_switch: relay\n{buttons}{relay}")
    code = (generate(file, tmp_path / "data") / "main.cpp").read_text()
    assert "COMMAND_TOGGLE, 0)" in code
    assert "COMMAND_ON, 60000)" in code
    assert "set_supply(relay, 500)" in code


@pytest.mark.usefixtures("from_git")
def test_a_git_address_gives_the_code_that_the_other_checks_run(folder, tmp_path):
    example = (folder / "example_esp32.yaml").read_text()
    file = folder / "node.yaml"
    file.write_text(NODE + example[example.index("external_c") :] + "  i2c_id: two")
    sources = generate(file, tmp_path / "data")
    assert "I2CLed(two, {0x3A, 0x3C})" in (sources / "main.cpp").read_text()
    for ours in (*COMPONENT.glob("*.h"), *COMPONENT.glob("*.cpp")):
        theirs = sources / "esphome/components/i2c_led" / ours.name
        assert theirs.read_text() == ours.read_text()


def test_the_bridges_list_is_taken_and_another_channels_part_is_no_neighbour(folder):
    file = node(
        folder,
        MULTIPLEXER,
        EXPANDER.replace("one", "left"),
        addresses='"0x3C, 0x3A"',
    )
    is_valid, text = validate(file)
    assert is_valid, text
    assert "addresses: - 0x3A - 0x3C" in " ".join(text.split())


@pytest.mark.parametrize(
    ("lines", "settings", "message"),
    [
        ([], {"addresses": "[0x3A, 0]"}, "0x00 is reserved by I2C"),
        ([], {"addresses": "0x78"}, "If this is its 8-bit address, write 0x3C."),
        ([], {"addresses": "[3C]"}, "3C is no address. Write each as 0x3C"),
        ([], {"addresses": "[]"}, "List the address of each LED chip"),
        ([], {"addresses": "[0x3A, 58]"}, "0x3A is listed twice"),
        ([EXPANDER], {}, "0x3A belongs to this node's pcf8574"),
        (
            [MULTIPLEXER],
            {"addresses": "0x70", "bus": "left"},
            "0x70 belongs to this node's tca9548a",
        ),
        (
            ["script: {id: s, then: {i2c_led.fallback_off: {addresses: 0x3B}}}"],
            {},
            "i2c_led.fallback_off names 0x3B, which is not listed",
        ),
        ([], {"packages": []}, "Add i2c_led.yaml to packages"),
        ([], {"packages": [PACKAGE] * 2}, "i2c_led.yaml is among the packages twice"),
        ([], {"packages": [PACKAGE, BRIDGE % "two"]}, "Remove i2c_led_bridge.yaml"),
        (
            ["i2c_led: [{addresses: 0x3A}, {addresses: 0x3C}]"],
            {"addresses": None},
            "Give i2c_led once",
        ),
        (
            [],
            {"addresses": None, "packages": [BRIDGE % "one", BRIDGE % "two"]},
            "ID i2c_led_bridge_may_be_included_only_once redefined",
        ),
    ],
)
def test_a_mistake_is_named(folder, lines, settings, message):
    is_valid, text = validate(node(folder, *lines, **settings))
    assert not is_valid
    assert message in text
