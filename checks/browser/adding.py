"""What a visitor adds to the demo, and the forms on the way."""

import re

from .frontend import INTEGRATION_PAGE
from tools.live import wait_for

ADD = re.compile("^(Add device|添加设备)$")


def show_a_temperature_on_a_bought_board(user):
    home = user.home
    home.call("input_number.set_value", entity_id="input_number.temperature", value=21)
    user.open(INTEGRATION_PAGE)
    clicks = user.count_clicks()
    user.press(ADD)
    user.see("Choose the bus")
    user.submit("Choose the chip")
    user.dialog.get_by_text("0x72: HT16K33").click()
    user.submit("Describe the display")
    user.pick("Board", "Adafruit, 4 digits of 14 segments")
    user.choose("Select an entity", "Temperature")
    user.finish()
    assert clicks() <= 10

    def segments():
        picture = home.fetch("/api/image_proxy/image.ht16k33_0x72_simulated_leds")
        return picture.decode()

    wait_for(lambda: home.state("select.ht16k33_0x72_content") == "entity")
    before = segments()
    home.call("input_number.set_value", entity_id="input_number.temperature", value=8)
    wait_for(lambda: segments() != before)


def open_the_join_form(user):
    user.open(INTEGRATION_PAGE)
    user.press(ADD)
    user.dialog.get_by_text(user.text("selector.bus.options.join")).click()
    user.look_at_form("form_bus")
    user.submit(user.text("config.step.join.title"))


def join_two_strips(user):
    home = user.home
    for device in ("0x3d:is31fl3236", "0x3e:is31fl3235"):
        home.add_chip(device, layout="single_strip")
    user.switch_to("en", 1400)
    open_the_join_form(user)
    user.type("Name", "Cove")
    for member in ("IS31FL3235 0x3E", "IS31FL3236 0x3D"):
        user.press("Members, in order", user.dialog)
        user.page.get_by_role("option", name=member).click()
    user.look_at_form("form_join_filled")
    user.finish()

    def lit(chip):
        picture = home.fetch(f"/api/image_proxy/image.{chip}_simulated_leds").decode()
        return len(re.findall(r"OUT\d+</text><text[^>]*>[1-9]", picture))

    # Half of 28 and 36 pixels, from the member that was picked first.
    wait_for(lambda: home.state("light.cove") == "off")
    home.call("i2c_led.show_level", entity_id="light.cove", level=50, transition=0)
    assert (lit("is31fl3235_0x3e"), lit("is31fl3236_0x3d")) == (28, 4)


def look_at_the_forms(user):
    """Each is checked for texts that lack their translation."""
    open_the_join_form(user)
    user.look_at_form("form_join")
    user.open(INTEGRATION_PAGE)
    for title, text, name in (
        ("PCA9685 0x40", "init.data.supply_switch", "form_supply_options"),
        ("HT16K33 0x71", "board.data.followed_entity", "form_board_options"),
    ):
        user.configure(title)
        user.see(user.text(f"options.step.{text}"))
        user.look_at_form(name)
        user.page.keyboard.press("Escape")
    edit = user.text("config_subentries.light.initiate_flow.reconfigure")
    user.press(
        edit, user.page.locator("ha-config-sub-entry-row", has_text="0x3C OUT1-4")
    )
    user.see(user.text("config_subentries.light.step.user.data.outputs"))
    user.look_at_form("form_rgbw_light")
