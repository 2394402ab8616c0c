"""What a visitor does in the demo. One test, since a start takes long."""

import re

from playwright.sync_api import expect

from tools.demo import DASHBOARD, furnish
from tools.live import PROJECT, wait_for

LAMP = "light.et6038_0x3a_out1_3"
PICTURE = "image.et6038_0x3a_simulated_leds"
RING = "light.et6038_0x3b_out1_36"
SPEED = "number.et6038_0x3b_out1_36_effect_speed"
HAS_OPTION_TEXTS = """document.querySelector("home-assistant").hass
    .localize("component.i2c_led.selector.fault.options.open")"""


def picture(home, image):
    return home.fetch(f"/api/image_proxy/image.{image}").decode()


def lamp_ma(home, lamp=0):
    currents = re.findall(r">(\d+\.\d\d)<", picture(home, "et6038_0x3a_simulated_leds"))
    return [float(ma) for ma in currents[3 * lamp :][:3]]


def ring_ma(home):
    return float(home.state("sensor.et6038_0x3b_estimated_current"))


def duties(home, address):
    svg = picture(home, f"pca9685_{address}_simulated_leds")
    return [float(duty) for duty in re.findall(r">([\d.]+)%<", svg)]


def test_the_demo(user, home):
    furnish(home)
    user.open(f"/{DASHBOARD}")
    expect(user.page.locator("hui-image img")).to_have_count(10)
    expect(user.page.locator("hui-warning, hui-error-card")).to_have_count(0)
    compare_the_picture_with_the_sensor(user)
    walk_up_the_stairs(user)
    try_speed_and_kelvin(user)
    break_and_mend_an_led(user)
    change_the_temperature(user)
    save_and_activate_a_scene(user)
    save_an_automation_from_a_blueprint(user)
    save_and_run_a_script(home)
    read_the_actions(user)


def compare_the_picture_with_the_sensor(user):
    """Use the picture that the browser has loaded, which may be an old one."""
    tile = user.page.locator("hui-tile-card", has_text="Current")

    def agree():
        tile.wait_for()  # Playwright hands over its events only within a call.
        if PICTURE not in user.pictures:
            return False
        svg = user.pictures[PICTURE].response().text()
        total = re.search(r"Σ ([\d.]+ mA)", svg)[1]
        return tile.get_by_text(total).count()

    wait_for(agree)


def walk_up_the_stairs(user):
    home = user.home

    def steps():
        return duties(home, "0x40") + duties(home, "0x41")[:4]

    def effect():
        return home.api("states/light.stairs")["attributes"]["effect"]

    wait_for(lambda: [bool(duty) for duty in steps()] == [True, *[False] * 18, True])
    row = user.page.locator("hui-toggle-entity-row", has_text="Motion downstairs")
    row.locator("ha-switch").click()
    wait_for(lambda: steps() == [100] * 20)
    assert effect() == "walk"
    user.look("dashboard")
    # The steps go out behind the walker, and the glow stays.
    wait_for(lambda: steps()[1] == 0 and steps()[-2] == 100)
    wait_for(lambda: effect() == "glow")
    assert [bool(duty) for duty in steps()] == [True, *[False] * 18, True]


def try_speed_and_kelvin(user):
    home, tiles = user.home, user.page.locator("hui-tile-card")
    speed = tiles.filter(has_text="Effect speed").get_by_role("slider")
    speed.press("End")
    wait_for(lambda: float(home.state(SPEED)) == 1000)

    kelvin = tiles.filter(has_text="OUT4-6").first.get_by_role("slider")
    kelvin.press("Home")
    wait_for(lambda: (ma := lamp_ma(home, 1))[2] < ma[0] / 6)
    kelvin.press("End")
    wait_for(lambda: (ma := lamp_ma(home, 1))[2] > ma[0] * 0.8)


def break_and_mend_an_led(user):
    tiles = user.page.locator("hui-tile-card")
    verdict = tiles.filter(has_text="Broken LEDs")
    tiles.filter(has_text="Break an LED").click()
    expect(verdict).to_contain_text("Problem")
    assert ">open<" in picture(user.home, "et6038_0x3a_simulated_leds")
    user.look("dashboard_broken_led")
    tiles.filter(has_text="Mend the LED").click()
    expect(verdict).to_contain_text("OK")
    compare_the_picture_with_the_sensor(user)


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
    user.choose("Add an entity", "ET6038 0x3A OUT1-3")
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
    user.choose("Select an entity", "Temperature")
    user.choose("Select an entity", "ET6038 0x3B OUT1-36")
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


def read_the_actions(user):
    [actions] = (s for s in user.home.api("services") if s["domain"] == "i2c_led")
    for action in actions["services"]:
        user.open(f"/_my_redirect/developer_call_service?service=i2c_led.{action}")
        user.page.locator("ha-service-control ha-selector").first.wait_for()
        if action in ("simulate_fault", "show_level", "walk"):
            # The page does not redraw options whose translations arrive after it.
            wait_for(lambda: user.page.evaluate(HAS_OPTION_TEXTS))
            user.page.get_by_text("YAML mode").first.click()
            user.page.get_by_text("UI mode").first.click()
        user.look(f"action_{action}")
