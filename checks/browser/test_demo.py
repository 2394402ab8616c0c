"""What the demo offers to somebody who builds automations."""

import re

from playwright.sync_api import expect

from tools.demo import DASHBOARD, furnish
from tools.live import PROJECT, wait_for

LAMP = "light.et6038_0x3a_out1_3"
RING = "light.et6038_0x3b_out1_36"


def picture(home, image):
    return home.fetch(f"/api/image_proxy/image.{image}").decode()


def lamp_ma(home):
    currents = re.findall(r">(\d+\.\d\d)<", picture(home, "et6038_0x3a_simulated_leds"))
    return [float(ma) for ma in currents[:3]]


def ring_ma(home):
    return float(home.state("sensor.et6038_0x3b_estimated_current"))


def choose(user, button, entity):
    user.press(button)
    user.page.get_by_placeholder("Search").last.fill(entity)
    user.page.get_by_role("option", name=re.compile(f"^{entity} ")).click()
    expect(user.page.get_by_role("listbox")).to_have_count(0)


def test_the_dashboard_and_the_editors(user, home):
    furnish(home)
    break_and_mend_an_led(user)
    change_the_temperature(user)
    save_and_activate_a_scene(user)
    save_an_automation_from_a_blueprint(user)
    save_and_run_a_script(home)


def break_and_mend_an_led(user):
    user.open(f"/{DASHBOARD}")
    tiles = user.page.locator("hui-tile-card")
    verdict = tiles.filter(has_text="Broken LEDs")
    tiles.filter(has_text="Break an LED").click()
    expect(verdict).to_contain_text("Problem")
    assert ">open<" in picture(user.home, "et6038_0x3a_simulated_leds")
    user.look("dashboard_broken_led")
    tiles.filter(has_text="Mend the LED").click()
    expect(verdict).to_contain_text("OK")


def change_the_temperature(user):
    before = picture(user.home, "et6935_0x42_preview")
    user.page.locator("hui-input-number-entity-row").get_by_role("slider").press("End")
    wait_for(lambda: user.home.state("sensor.temperature") == "50.0")
    wait_for(lambda: picture(user.home, "et6935_0x42_preview") != before)


def save_and_activate_a_scene(user):
    home = user.home
    orange = lamp_ma(home)
    assert orange[0] > orange[1] > orange[2]
    user.open("/config/scene/edit/new")
    choose(user, "Add an entity", "ET6038 0x3A OUT1-3")
    user.press("Save")
    user.page.get_by_role("textbox", name="Name").fill("Evening")
    user.page.get_by_role("button", name="Save").last.click()
    user.see("Review Mode")
    user.look("scene_saved")

    home.call("light.turn_on", entity_id=LAMP, color_name="blue", transition=0)
    wait_for(lambda: lamp_ma(home) != orange)
    user.open("/config/scene/dashboard")
    user.press("Overflow menu", user.page.get_by_role("row", name="Evening"))
    user.page.get_by_role("menuitem", name=re.compile("Apply|Activate")).click()
    wait_for(lambda: lamp_ma(home) == orange)


def save_an_automation_from_a_blueprint(user):
    home = user.home
    user.open("/config/blueprint/dashboard")
    for path in (PROJECT / "blueprints/automation").glob("*/*.yaml"):
        user.see(f"i2c_led/{path.name}")
    user.press("Show a sensor as a level")
    choose(user, "Select an entity", "Temperature")
    choose(user, "Select an entity", "ET6038 0x3B OUT1-36")
    user.look("blueprint_level")
    user.press("Save")
    wait_for(lambda: home.state("automation.show_a_sensor_as_a_level") == "on")
    home.call("input_number.set_value", entity_id="input_number.temperature", value=0)
    wait_for(lambda: ring_ma(home) == 0)


def save_and_run_a_script(home):
    fill = {"action": "i2c_led.show_level", "data": {"entity_id": RING, "level": 100}}
    # As the script editor does.
    home.api("config/script/config/fill", {"alias": "Fill", "sequence": [fill]})
    wait_for(lambda: home.state("script.fill"))
    home.call("script.fill")
    wait_for(lambda: ring_ma(home) > 0)
