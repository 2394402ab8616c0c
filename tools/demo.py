"""Start Home Assistant with the simulated chips on a dashboard."""

import argparse
from contextlib import suppress
from pathlib import Path
import shutil
import signal
import sys
from tempfile import TemporaryDirectory

from homeassistant.const import RESTART_EXIT_CODE

from .live import PROJECT, USERNAME, LiveHomeAssistant, wait_for

DASHBOARD = "i2c-led"
_CONFIGURATION = Path(__file__).with_name("demo_config")
_CHIPS = {
    "0x3a:et6038": {"layout": "rgb"},
    "0x3b:et6038": {"layout": "strip"},
    "0x3c:aip33236": {"layout": "rgbw"},
    "0x23:et6037y": {"layout": "cct"},
    "0x25:et6034a": {"layout": "rgb"},
    "0x42:et6935": {"layout": "digits", "grids": 5},
    "0x40:pca9685": {"layout": "single_strip"},
    "0x41:pca9685": {"layout": "none"},
    "0x71:ht16k33": {"layout": "digits", "board": "adafruit_7segment"},
}
_SIGN_ADDRESSES = ("0x73", "0x74")
_LOOKS = {
    "et6038_0x3a_out1_3": {"rgb_color": [255, 120, 0]},
    "et6038_0x3a_out4_6": {"color_temp_kelvin": 3000},
    "et6038_0x3a_out7_9": {"rgb_color": [255, 0, 160]},
    "et6038_0x3b_out1_36": {"effect": "rainbow"},
    "aip33236_0x3c_out1_4": {"rgbw_color": [0, 255, 80, 60]},
    # No effect goes on 0x3A: its current is on the dashboard, and would hold one frame.
    "aip33236_0x3c_out5_8": {"rgbw_color": [0, 160, 255, 0], "effect": "breathe"},
    "et6037y_0x23_out0_1": {"color_temp_kelvin": 2700},
    "et6034a_0x25_out0_2": {"rgb_color": [150, 60, 255]},
}


def create_home(folder: Path, port: int = 0) -> LiveHomeAssistant:
    """Fill an empty folder with the demo's configuration and our blueprints."""
    home = LiveHomeAssistant(folder, port)
    home.link_integration()
    # Copies, since the frontend edits and deletes these files.
    shutil.copytree(_CONFIGURATION, folder, dirs_exist_ok=True)
    shutil.copytree(PROJECT / "blueprints", folder / "blueprints")
    for name in ("scenes", "scripts"):
        (folder / f"{name}.yaml").touch()
    return home


def furnish(home: LiveHomeAssistant) -> None:
    """Add the chips, and put something on each."""
    entries = {device: home.add_chip(device, **form) for device, form in _CHIPS.items()}
    _build_stairs(home, entries["0x41:pca9685"])
    _build_sign(home)
    home.call("text.set_value", entity_id="text.et6935_0x42_text", value="HELLO")
    home.set_options(entries["0x42:et6935"], followed_entity="sensor.temperature")
    home.set_options(entries["0x71:ht16k33"], pages=["sensor.temperature", "timer.tea"])
    for light, look in _LOOKS.items():
        home.call("light.turn_on", entity_id=f"light.{light}", **look)
    home.call("button.press", entity_id="button.et6038_0x3a_test_leds")


def _build_stairs(home: LiveHomeAssistant, upper_chip: str) -> None:
    home.add_light(upper_chip, name="Top steps", kind="single", outputs="0-3")
    _join(home, "Stairs", ["light.pca9685_0x40_out0_15", "light.top_steps"])


def _build_sign(home: LiveHomeAssistant) -> None:
    for address in _SIGN_ADDRESSES:
        home.add_chip(f"{address}:ht16k33", board="adafruit_14segment")
    _join(home, "Sign", [f"light.ht16k33_{address}" for address in _SIGN_ADDRESSES])
    home.call("text.set_value", entity_id="text.sign_text", value="OPEN 9-5")


def _join(home: LiveHomeAssistant, name: str, members: list[str]) -> None:
    wait_for(lambda: all(map(home.state, members)))
    home.add_entry({"bus": "join"}, {"name": name, "members": members})
    wait_for(lambda: home.state(f"light.{name.lower()}") in ("on", "off"))


def main() -> None:
    """Run until Ctrl+C. Nothing is kept."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123)
    port = parser.parse_args().port
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)

    with TemporaryDirectory(prefix="i2c_led-demo-") as folder:
        try:
            home = create_home(Path(folder), port)
        except (OSError, OverflowError) as error:
            sys.exit(
                f"Cannot listen on port {port}: {error}. Pick another with --port."
            )
        print(
            "Starting Home Assistant. The first time takes a few minutes.", flush=True
        )
        try:
            with suppress(KeyboardInterrupt):
                home.start()
                furnish(home)
                print(
                    f"\nOpen {home.url}/{DASHBOARD}\n"
                    f"Username: {USERNAME}\nPassword: {home.password}\n"
                    f"Log: {folder}/output.log\nPress Ctrl+C to stop.",
                    flush=True,
                )
                while home.process and home.process.wait() == RESTART_EXIT_CODE:
                    home.launch()
        finally:
            home.stop()


if __name__ == "__main__":
    main()
