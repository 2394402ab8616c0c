"""Each way to install, in an empty folder outside the checkout."""

import re
import shutil
import signal
import subprocess
import time

import pytest

from checks.log import complaints
from tools.live import INTEGRATION, PROJECT, LiveHomeAssistant, wait_for

LIGHT = "light.et6038_0x3a_out1_3"


def unpack_zip(config, scratch):
    subprocess.check_call([PROJECT / "scripts/build-release", scratch])
    shutil.unpack_archive(scratch / "i2c_led.zip", config / "custom_components/i2c_led")


def install_wheel(config, scratch):
    subprocess.check_call(["uv", "build", "--wheel", "--out-dir", scratch, PROJECT])
    install_package(next(scratch.glob("*.whl")), scratch)


def install_from_git(config, scratch):
    install_package(f"git+{PROJECT.as_uri()}", scratch)


def install_package(source, scratch):
    subprocess.check_call(
        ["uv", "pip", "install", "--target", scratch / "site", source]
    )


def red_led(home):
    picture = home.fetch("/api/image_proxy/image.et6038_0x3a_simulated_leds").decode()
    return re.search(r"OUT1</text><text[^>]*>([\d.]+)", picture)[1]


def light_the_red_led(home):
    entry_id = home.add_chip("0x3a:et6038")
    wait_for(lambda: home.state(LIGHT))
    assert red_led(home) == "0.00"
    home.call("light.turn_on", entity_id=LIGHT, color_name="red", transition=0)
    assert red_led(home) == "19.96"
    return entry_id


@pytest.fixture
def home(tmp_path):
    home = LiveHomeAssistant(tmp_path / "config")
    yield home
    home.stop()
    assert not complaints(home.log)


@pytest.mark.parametrize("install", [unpack_zip, install_wheel, install_from_git])
def test_a_light_works(home, tmp_path, install):
    install(home.folder, tmp_path)
    home.start({"PYTHONPATH": str(tmp_path / "site")})
    light_the_red_led(home)
    icon = home.fetch("/api/brands/integration/i2c_led/icon.png")
    assert icon == (INTEGRATION / "brand/icon.png").read_bytes()


def test_a_copied_folder_keeps_its_state_on_a_real_disk(home):
    shutil.copytree(INTEGRATION, home.folder / "custom_components/i2c_led")
    home.start()
    entry_id = light_the_red_led(home)
    time.sleep(15)  # The promise is about the wall clock.
    home.stop(signal.SIGKILL)
    home.start()
    assert (home.state(LIGHT), red_led(home)) == ("on", "19.96")

    home.stop()
    saved = home.folder / f".storage/i2c_led.{entry_id}"
    saved.write_bytes(saved.read_bytes()[:100])
    home.start()
    assert (home.state(LIGHT), red_led(home)) == ("off", "0.00")
    assert complaints(home.log)
    (home.folder / "output.log").write_text("")

    home.call("light.turn_on", entity_id=LIGHT)
    home.api(f"config/config_entries/entry/{entry_id}", method="DELETE")
    home.stop()
    assert not list(saved.parent.glob(f"{saved.name}*"))
