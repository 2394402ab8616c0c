"""A new Home Assistant and a new browser for each test."""

import os
from pathlib import Path
import shutil

from playwright.sync_api import expect, sync_playwright
import pytest

from .frontend import SCREENSHOTS, Frontend
from checks.log import complaints
from tools.demo import create_home
from tools.live import PATIENCE, PROJECT

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture
def home(tmp_path):
    home = create_home(tmp_path)
    (tmp_path / "custom_components/fake_bus").symlink_to(
        Path(__file__).with_name("fake_bus")
    )
    with (tmp_path / "configuration.yaml").open("a") as configuration:
        configuration.write("\nfake_bus:\n")
    # Not the whole project, whose custom_components would hide this one.
    (imports := tmp_path / "imports").mkdir()
    (imports / "tests").symlink_to(PROJECT / "tests")
    try:
        home.start({"PYTHONPATH": str(imports)})
        yield home
    finally:
        home.stop()
    assert not complaints(home.log)


@pytest.fixture
def user(home, request):
    names = (
        os.environ.get("CHROMIUM", "chromium"),
        "chromium-browser",
        "google-chrome",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "Install Chromium, or name it in CHROMIUM"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        page = browser.new_page(viewport={"width": 1400, "height": 920}, locale="en-GB")
        page.set_default_timeout(PATIENCE * 1000)
        expect.set_options(timeout=PATIENCE * 1000)
        user = Frontend(page, home)
        user.log_in()
        yield user
        page.screenshot(path=SCREENSHOTS / f"end_of_{request.node.name}.png")
