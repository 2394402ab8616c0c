"""The shipped examples, as ESPHome validates them."""

from base64 import b64encode
import json
from secrets import token_bytes, token_hex
import shutil
import subprocess

import pytest

from tools.firmware import PROJECT


@pytest.mark.parametrize("board", ["esp32", "esp8266"])
def test_an_example_is_valid_and_has_the_action(tmp_path, board):
    folder = shutil.copytree(PROJECT / "esphome", tmp_path / "esphome")
    secrets = {
        "wifi_ssid": "Home",
        "wifi_password": token_hex(8),
        "api_key": b64encode(token_bytes(32)).decode(),
    }
    (folder / "secrets.yaml").write_text(json.dumps(secrets))
    result = subprocess.run(
        ["esphome", "config", folder / f"example_{board}.yaml"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "WARNING" not in result.stderr
    assert "action: i2c_led_v1" in result.stdout
    assert "ALLOWED[] = {0x3A, 0x3C}" in result.stdout
