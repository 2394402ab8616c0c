"""The guide, repairs and the rarer forms: in English, and in Chinese on a phone."""

from base64 import b64decode
import re

from playwright.sync_api import expect
import pytest

from .frontend import INTEGRATION_PAGE
from tools.live import wait_for

COLOURS = {"#ff0000": "red", "#00ff00": "green", "#0000ff": "blue", "#ffffff": "all"}
STEP = "(dialog) => dialog._step?.step_id ?? dialog._step?.type"


@pytest.fixture(params=[("en", 1400), ("zh-Hans", 390)], ids=lambda pair: pair[0])
def user(user, request):
    user.switch_to(*request.param)
    return user


def submit(user):
    """Submit the open form, and return the step that follows."""
    before = user.dialog.evaluate_handle("(dialog) => dialog._step")
    user.submit()
    is_new = "(dialog, before) => dialog._step !== before && !dialog._loading"
    wait_for(lambda: user.dialog.evaluate(is_new, before))
    return user.dialog.evaluate(STEP)


def add_chip(user, name):
    user.open("/_my_redirect/config_flow_start?domain=i2c_led")
    user.press(re.compile("^(OK|确定)$"))
    user.see(user.text(f"config.step.{name}.title"))
    user.look_at_form(f"form_{name}")


def pick_chip(user, label, name):
    user.dialog.get_by_text(label).click()
    assert submit(user) == name
    user.look_at_form(f"form_{name}")


def slides(user):
    """Return the lit LEDs of each slide, from the picture in the dialog."""
    source = user.dialog.locator("ha-markdown img").get_attribute("src")
    leds = re.findall(r'values="(.*?)"', b64decode(source.split(",")[1]).decode())
    return [
        {
            place: COLOURS.get(fill, "mixed")
            for place, fill in enumerate(fills, 1)
            if fill != "#262b33"
        }
        for fills in zip(*(led.split(";") for led in leds), strict=True)
    ]


def answer_truthfully(user, step):
    first, *others = slides(user)
    colours = set(first.values())
    answer = "mixed" if len(colours) > 1 else next(iter(colours), "nothing")
    if step == "guide_chase":
        in_order = [first, *others] == [*({place: "all"} for place in range(1, 7)), {}]
        answer = "lights" if in_order else "wrong"
    elif step == "guide_pixel":
        answer = "one_led" if [*first.values()] == ["all"] else "wrong"
        user.dialog.get_by_role("spinbutton").fill(str(min(first)))
    elif step == "guide_output":
        user.dialog.get_by_role("spinbutton").fill(str(*first))
    label = user.text(f"selector.guide.options.{answer}")
    user.dialog.get_by_text(label, exact=True).click()


def test_the_guide_untangles_the_scrambled_chip(user, home):
    add_chip(user, "no_bus")
    assert submit(user) == "device"
    user.look_at_form("form_device")
    pick_chip(user, "0x39: ET6038", "leds")
    user.pick(
        user.text("config.step.leds.data.layout"),
        user.text("selector.layout.options.guided"),
    )
    user.type(user.text("config.step.leds.data.max_current_ma"), "500")
    seen = []
    while (step := submit(user)).startswith("guide"):
        if step != "guide_unused":
            answer_truthfully(user, step)
        if step not in seen:
            user.look_at_form(step)
        seen.append(step)
    user.see("42.6")
    user.look_at_form("guide_done")
    assert len(seen) < 36

    # The first LED has its red on OUT9.
    light = "light.et6038_0x39_out2_9_17"
    wait_for(lambda: home.state(light))
    home.call("light.turn_on", entity_id=light, color_name="red", transition=0)
    picture = home.fetch("/api/image_proxy/image.et6038_0x39_simulated_leds").decode()
    assert re.findall(r">(OUT\d+)</text><text[^>]*>[1-9]", picture) == ["OUT9"]
    take_an_output(user)
    read_of_a_broken_led(user)

    user.open(INTEGRATION_PAGE)
    user.look("page_guided")
    user.press(user.text("config_subentries.guide.initiate_flow.user"))
    user.see(user.text("config_subentries.guide.step.guide_unused.title"))


def take_an_output(user):
    light = "config_subentries.light"
    user.open(INTEGRATION_PAGE)
    user.press(user.text(f"{light}.initiate_flow.user"))
    user.type(user.text(f"{light}.step.user.data.name"), "Dot")
    user.type(user.text(f"{light}.step.user.data.outputs"), "21")
    expect(
        user.dialog.get_by_text(
            user.text(f"{light}.step.user.data.colour_order"), exact=True
        )
    ).to_have_count(0)
    submit(user)
    user.look_at_form("form_take_outputs")
    user.dialog.locator("ha-switch").first.click()
    assert submit(user) == "create_entry"
    wait_for(lambda: user.home.state("light.dot"))


def open_notice(user, key):
    user.open("/config/repairs")
    title = user.text(f"issues.{key}.title")
    user.page.locator("ha-list-item-button", has_text=title).first.click()


def read_of_a_broken_led(user):
    [entry] = user.home.api("config/config_entries/entry?domain=i2c_led")
    fault = {"config_entry_id": entry["entry_id"], "fault": "open", "outputs": "2"}
    user.home.call("i2c_led.simulate_fault", **fault)
    user.home.call(
        "button.press",
        entity_id=next(
            state["entity_id"]
            for state in user.home.api("states")
            if state["entity_id"].startswith("button.et6038")
        ),
    )
    open_notice(user, "broken_leds")
    user.see(user.text("common.colour_green"))
    user.look("notice_broken_leds")


def test_real_buses_and_their_repairs(user, home):
    home.call("fake_bus.plug", unmapped=True)
    add_chip(user, "unmapped")
    for label, name in (("0x40: PCA9685", "pwm_leds"), ("0x71: HT16K33", "board")):
        assert submit(user) == "device"
        pick_chip(user, label, name)
        add_chip(user, "unmapped")
    home.call("fake_bus.plug")
    add_chip(user, "user")
    assert submit(user) == "no_device"
    user.look_at_form("form_no_device")

    home.call("fake_bus.plug", chip=True)
    add_chip(user, "user")
    submit(user)
    pick_chip(user, "0x3C: AiP33236", "unconfirmed_leds")
    assert submit(user) == "create_entry"
    light = "light.aip33236_0x3c_out1_3"
    wait_for(lambda: home.state(light))

    home.call("fake_bus.forget_volts")
    open_notice(user, "can_overheat")
    user.see(user.text("issues.can_overheat.fix_flow.step.voltages.data.led_volts"))
    user.look_at_form("repair_voltages")
    assert submit(user) == "create_entry"

    home.call("fake_bus.plug", chip=True, profile="designware")
    wait_for(lambda: home.state(light) == "unavailable")
    open_notice(user, "bus_gone")
    user.see(user.text("issues.bus_gone.fix_flow.step.bus.title"))
    user.look_at_form("repair_bus")
    assert submit(user) == "create_entry"
    wait_for(lambda: home.state(light) == "off")
    # The one line of that outage.
    log = home.log.splitlines(keepends=True)
    [_] = outage = [line for line in log if "is another adapter now" in line]
    (home.folder / "output.log").write_text("".join(x for x in log if x not in outage))
