"""Twenty stairs on two new PCA9685s, and the pages of their join."""

import re

from playwright.sync_api import expect

from .frontend import INTEGRATION_PAGE
from tools.live import wait_for

ADD_DEVICE = re.compile("^(Add device|添加设备)$")


def test_twenty_stairs(user, home):
    user.switch_to("en", 1400)
    user.open("/config/integrations/dashboard")
    clicks = user.count_clicks()
    add_two_chips(user)
    join_them(user)
    wait_for(lambda: home.state("light.cellar"))
    assert clicks() <= 24
    home.call("i2c_led.show_level", entity_id="light.cellar", level=90, transition=0)
    picture = home.fetch("/api/image_proxy/image.pca9685_0x41_simulated_leds").decode()
    assert re.findall(r">OUT(\d+)</text><text[^>]*>[1-9]", picture) == ["0", "1"]

    user.open_device("Cellar")
    user.see("Member 2 direction")
    user.look("device_join")
    user.page.locator("ha-device-via-devices-card").get_by_text("0x41").click()
    expect(user.page.get_by_role("link", name="Cellar")).to_be_visible()
    user.look("device_member")


def add_two_chips(user):
    page = user.page
    user.press("Add integration")
    page.locator("dialog-add-integration").get_by_role("textbox").fill("I2C LED")
    page.locator("ha-integration-list-item", has_text="I2C LED Drivers").click()
    choose_chip(user, "0x40")
    user.dialog.get_by_text(user.text("selector.layout.options.single_strip")).click()
    user.finish()

    open_the_first_form(user)
    choose_chip(user, "0x41")
    label = user.text("config.step.pwm_leds.data.wired_outputs")
    user.dialog.get_by_role("spinbutton", name=label).click()
    user.type(label, "4")
    user.finish()


def open_the_first_form(user):
    """Start the config flow, from wherever the last flow has led."""
    if not user.page.url.split("#")[0].endswith(INTEGRATION_PAGE):
        user.page.locator("ha-integration-card", has_text="I2C LED").click()
    user.press(ADD_DEVICE)


def choose_chip(user, address):
    user.see(user.text("config.step.user.data.path"))
    assert user.step() == "device"
    user.dialog.get_by_text(f"{address}: PCA9685").click()
    assert user.step() == "pwm_leds"


def join_them(user):
    open_the_first_form(user)
    user.dialog.locator("ha-switch, ha-checkbox").first.click()
    assert user.step() == "join"
    user.dialog.get_by_role("textbox").first.click()
    user.type(user.text("config.step.join.data.name"), "Cellar")
    user.look_at_form("form_join_stairs")
    assert user.step() == "create_entry"
