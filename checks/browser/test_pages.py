"""A display that turns pages and keeps an alert, in the real frontend."""

import re

from .frontend import INTEGRATION_PAGE, SCREENSHOTS
from tools.demo import DASHBOARD, furnish
from tools.live import wait_for

DISPLAY = "light.ht16k33_0x71"
PREVIEW = "image.ht16k33_0x71_preview"


def test_time_and_temperature_in_turn_while_adding_a_display(user, home):
    home.add_chip("0x3a:et6038", layout="none")
    user.switch_to("en", 1400)
    user.open(INTEGRATION_PAGE)
    clicks = user.count_clicks()
    user.press("Add device")
    user.see(user.text("config.step.user.data.path"))
    assert user.step() == "device"
    user.dialog.get_by_text("0x72: HT16K33").click()
    user.submit("Entities to show in turn")
    user.pick("Board", "Adafruit, 4 digits of 14 segments")
    user.press(re.compile("entity"), user.dialog.locator("ha-entities-picker"))
    user.page.get_by_placeholder("Search").last.fill("Temperature")
    user.page.get_by_role("option", name=re.compile("^Temperature ")).click()
    user.look("form_pages")
    user.finish()
    print(f"Time and temperature took {clicks()} clicks")  # noqa: T201
    assert clicks() <= 12
    wait_for(lambda: home.state("select.ht16k33_0x72_content") == "pages")


def test_the_demos_preview_turns_its_pages_and_keeps_an_alert(user, home):
    furnish(home)
    user.open(f"/{DASHBOARD}")
    image = user.page.locator(f"hui-image img[src*='{PREVIEW}']")
    image.scroll_into_view_if_needed()

    def look(name):
        return image.screenshot(path=SCREENSHOTS / f"pages_{name}.png")

    def press(name):
        row = user.page.locator("hui-button-entity-row").filter(has_text=name)
        user.press("Press", row)

    def waiting():
        return home.api(f"states/{DISPLAY}")["attributes"]["message_ids"]

    first = look("first")
    wait_for(lambda: look("second") != first)
    press("Send an alert")
    wait_for(lambda: waiting() == ["door"])
    user.look("dashboard_alert")
    press("Dismiss the alert")
    wait_for(lambda: waiting() == [])
    press("Start the tea timer")
    wait_for(lambda: home.state("timer.tea") == "active")
