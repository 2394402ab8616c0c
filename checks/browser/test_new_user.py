"""What a newcomer does, in the real frontend."""

import re

from playwright.sync_api import expect

from .frontend import INTEGRATION_PAGE
from tools.live import wait_for


def shown_picture(user):
    """Return the picture that the open entity's dialog has loaded."""
    image = user.page.locator("more-info-image img")
    return user.home.fetch(
        image.get_attribute("src").removeprefix(user.home.url)
    ).decode()


def open_entity(user, name):
    user.page.locator("hui-generic-entity-row").get_by_text(name, exact=True).click()


def test_from_nothing_to_lights_a_fault_and_a_display(user):
    add_a_found_chip(user)
    add_and_edit_a_light(user)
    set_a_colour(user)
    break_an_led(user)
    change_options_and_address(user)
    add_a_display(user)
    show_a_temperature_on_a_bought_board(user)


def add_a_found_chip(user):
    page = user.page
    user.open("/config/integrations/dashboard")
    user.press("Add integration")
    page.locator("dialog-add-integration").get_by_role("textbox").fill("I2C LED")
    page.locator("ha-integration-list-item", has_text="I2C LED Drivers").click()
    user.see("No I2C bus found")
    user.look_at_form("form_no_bus")
    user.submit("Choose the chip")
    user.dialog.get_by_text("0x3A: ET6038").click()
    user.look_at_form("form_device")
    user.submit("Found an ET6038 at 0x3A")
    user.type("REXT", "6")
    user.submit("If you mean 6 kΩ, type 6000")
    user.look_at_form("form_leds")
    user.type("REXT", "6000")
    user.tick("Nothing yet: I will add lights later")
    user.finish()


def add_and_edit_a_light(user):
    user.open(INTEGRATION_PAGE)
    user.press("Add light")
    user.type("Name", "Desk <b>lamp</b>")
    user.pick("Kind of light", "RGB")
    user.type("Outputs", "35-37")
    user.submit("37 is not allowed here")
    user.look_at_form("form_light")
    user.type("Outputs", "1-3")
    user.finish()
    user.see("Desk <b>lamp</b>")
    user.press("Edit light")
    user.type("Name", "Desk lamp")
    user.type("Outputs", "OUT3, OUT2, OUT1")
    user.look_at_form("form_edit_light")
    user.type("Red balance", "150")
    user.dialog.locator("ha-form-expandable #summary").click()
    user.submit("Red balance: 150 is not allowed here")
    expect(user.dialog.get_by_role("spinbutton", name="Red balance")).to_be_visible()
    user.type("Red balance", "100")
    user.finish()
    user.see("OUT3,2,1")
    user.look("page_integration")


def set_a_colour(user):
    page = user.page
    user.open_device("Desk lamp")
    page.locator("hui-toggle-entity-row state-badge").click()
    page.locator("ha-more-info-dialog").get_by_role(
        "button", name="Colour"
    ).first.click()
    wheel = page.locator("ha-hs-color-picker")
    size = wheel.bounding_box()["width"]
    wheel.click(position={"x": size - 3, "y": size / 2})
    user.look("dialog_light")
    user.open_device("ET6038 0x3A")
    open_entity(user, "Simulated LEDs")
    wait_for(lambda: re.search(r"OUT3</text><text[^>]*>19.96<", shown_picture(user)))
    assert re.search(r'fill="#ff0.0."', shown_picture(user))
    user.look("dialog_simulated_leds")


def break_an_led(user):
    page, home = user.page, user.home
    [entry] = home.api("config/config_entries/entry?domain=i2c_led")
    fault = {"config_entry_id": entry["entry_id"], "fault": "open", "outputs": "3"}
    home.call("i2c_led.simulate_fault", **fault)
    wait_for(lambda: ">open<" in shown_picture(user))
    page.keyboard.press("Escape")
    user.press("Press")
    user.look("device_chip")
    user.open_device("Desk lamp")
    rows = page.locator("hui-simple-entity-row")
    expect(rows.filter(has_text="Open circuit")).to_contain_text("Problem")
    expect(rows.filter(has_text="Short circuit")).to_contain_text("OK")
    user.look("device_light")


def change_options_and_address(user):
    page = user.page
    user.open(INTEGRATION_PAGE)
    user.press("Configure")
    user.see("Current limit for all LEDs together")
    user.look_at_form("form_options")
    user.finish()
    user.press("Menu", page.locator("ha-config-entry-row"))
    page.get_by_role("menuitem", name="Reconfigure").click()
    user.type("Address", "76H")
    user.look_at_form("form_reconfigure")
    user.finish()
    user.see("ET6038 0x3B")

    user.press("Add device")
    user.see("Which I2C bus")
    user.submit("Choose the chip")
    user.dialog.get_by_text("0x3C: AiP33236").click()
    user.submit("cannot be identified automatically")
    user.look_at_form("form_unconfirmed_leds")


def add_a_display(user):
    page, home = user.page, user.home
    user.open("/_my_redirect/config_flow_start?domain=i2c_led")
    user.press("OK")
    user.see("Which I2C bus")
    user.submit("Choose the chip")
    user.submit("Check the address first")
    user.pick("Model", "ET6935 (display)")
    user.type("Address", "0x24")
    user.submit("Use 0x42")
    user.look_at_form("form_manual")
    user.type("Address", "84H")
    user.submit("Current for each segment")
    user.look_at_form("form_display")
    user.finish()

    user.open_device("ET6935 0x42")
    box = page.locator("hui-text-entity-row").get_by_role("textbox")
    box.fill("温")
    box.press("Enter")
    user.see("cannot draw “温”")
    box.fill("12:34")
    box.press("Enter")
    user.look("device_display")
    open_entity(user, "Simulated LEDs")
    # The segments of 1, 2, 3 and 4, and the point.
    wait_for(lambda: shown_picture(user).count("#ff4a33") == 2 + 5 + 5 + 4 + 1)
    user.look("dialog_display_pins")

    user.open(INTEGRATION_PAGE)
    user.press("Add indicator")
    user.type("Name", "Alarm")
    user.type("GRID or COM pin", "5")
    user.look_at_form("form_indicator")
    user.finish()
    wait_for(lambda: home.state("light.alarm") == "off")
    user.configure("ET6935 0x42")
    user.see("Scroll speed")
    user.look_at_form("form_display_options")


def show_a_temperature_on_a_bought_board(user):
    home = user.home
    user.open(INTEGRATION_PAGE)
    clicks = user.count_clicks()
    user.press("Add device")
    user.see("Which I2C bus")
    user.submit("Choose the chip")
    user.dialog.get_by_text("0x72: HT16K33").click()
    user.submit("Set up the display")
    user.pick("Board", "Adafruit, 4 digits of 14 segments")
    user.choose("Select an entity", "Temperature")
    user.finish()
    print(f"A temperature took {clicks()} clicks")  # noqa: T201
    assert clicks() <= 10

    def segments():
        picture = home.fetch("/api/image_proxy/image.ht16k33_0x72_simulated_leds")
        return picture.decode()

    wait_for(lambda: home.state("select.ht16k33_0x72_content") == "entity")
    before = segments()
    home.call("input_number.set_value", entity_id="input_number.temperature", value=8)
    wait_for(lambda: segments() != before)
