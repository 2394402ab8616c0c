"""The guide, repairs and the rarer forms: in English, and in Chinese on a phone."""

from base64 import b64decode
import re

from playwright.sync_api import expect
import pytest

from .frontend import INTEGRATION_PAGE
from tools.live import wait_for

ADD = re.compile("^(Add|添加)$")
COLOURS = {"#ff0000": "red", "#00ff00": "green", "#0000ff": "blue", "#ffffff": "all"}


@pytest.fixture(params=[("en", 1400), ("zh-Hans", 390)], ids=lambda pair: pair[0])
def user(user, request):
    user.switch_to(*request.param)
    return user


def test_each_form(user, home):
    """One test, since a start takes long."""
    untangle_the_scrambled_chip(user)
    home.call("fake_bus.plug", unmapped=True)
    add_chip(user, "unmapped")
    begin_the_guide_for_a_display(user)
    list_the_kitchen_tapes(user)
    look_at_the_settings(user)
    join_two_tapes(user)
    repair_a_chip_on_a_real_bus(user)
    # Last, since Home Assistant then offers the node before any other form.
    open_a_discovered_node(user)


def add_chip(user, name):
    user.open("/_my_redirect/config_flow_start?domain=i2c_led")
    user.press(re.compile("^(OK|确定)$"))
    user.see(user.text(f"config.step.{name}.title"))
    # The text above must leave room for it on a small phone.
    bus = user.dialog.get_by_role("button", name=user.text("config.step.user.data.bus"))
    assert bus.first.bounding_box()["y"] < 500
    user.look_at_form(f"form_{name}")


def pick_chip(user, label, name):
    user.dialog.get_by_text(label).click()
    assert user.step() == name
    user.look_at_form(f"form_{name}")


def pick_option(user, step, field, option):
    user.pick(
        user.text(f"config.step.{step}.data.{field}"),
        user.text(f"selector.{field}.options.{option}"),
    )


def pick_layout(user, layout):
    user.tick(user.text(f"selector.layout.options.{layout}"))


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


def what_is_lit(user, step):
    """Return the true answer, and the lamp's number if the form asks for one."""
    first, *others = slides(user)
    colours = set(first.values())
    if step == "guide_chase":
        in_order = [first, *others] == [*({place: "all"} for place in range(1, 7)), {}]
        return "lights" if in_order else "wrong", None
    if step == "guide_pixel":
        return "one_led" if [*first.values()] == ["all"] else "wrong", min(first)
    colour = "mixed" if len(colours) > 1 else next(iter(colours), "nothing")
    return colour, None if step == "guide_group" else min(first)


def answer(user, choice, lamp):
    label = user.text(f"selector.guide.options.{choice}")
    user.dialog.get_by_text(label, exact=True).click()
    if lamp:
        user.dialog.get_by_role("spinbutton").fill(str(lamp))
    return user.step()


def take_a_wrong_answer_back(user):
    question = slides(user)
    # A stray Submit is no answer.
    assert user.step() == "guide_colour"
    user.see(user.text("config.error.answer_missing"))
    answer(user, "nothing", None)
    assert slides(user) != question
    user.dialog.locator("ha-switch").click()
    assert user.step() == "guide_colour"
    assert slides(user) == question


def answer_with_a_slip(user):
    """Say "blue" for a green once. Return the forms on the way."""
    doubt = user.dialog.get_by_text(user.text("config.error.same_colour_twice"))
    step, steps, has_slipped = "guide_colour", [], False
    while step.startswith("guide"):
        choice, lamp = what_is_lit(user, step)
        if (step, choice, has_slipped) == ("guide_output", "green", False):
            choice, has_slipped = "blue", True
        name = "guide_doubt" if doubt.count() else step
        if name not in steps:
            user.look_at_form(name)
        steps.append(name)
        assert len(steps) < 36
        step = answer(user, choice, lamp)
    return steps


def untangle_the_scrambled_chip(user):
    home = user.home
    add_chip(user, "no_bus")
    assert user.step() == "device"
    user.look_at_form("form_device")
    pick_chip(user, "0x39: ET6038", "leds")
    pick_layout(user, "guided")
    user.type(user.text("config.step.leds.data.max_current_ma"), "500")
    assert user.step() == "guide_unused"
    user.look_at_form("guide_unused")
    assert user.step() == "guide_colour"
    take_a_wrong_answer_back(user)
    assert "guide_doubt" in answer_with_a_slip(user)
    user.see("42.6")
    user.look_at_form("guide_done")

    # The first LED has its red on OUT9.
    light = "light.et6038_0x39_1_out2_9_17"
    wait_for(lambda: home.state(light))
    assert sum(s["entity_id"].startswith("light.") for s in home.api("states")) == 6
    home.call("light.turn_on", entity_id=light, color_name="red", transition=0)
    picture = home.fetch("/api/image_proxy/image.et6038_0x39_simulated_leds").decode()
    assert re.findall(r">(OUT\d+)</text><text[^>]*>[1-9]", picture) == ["OUT9"]
    take_an_output(user)
    read_of_a_broken_led(user)

    user.open(INTEGRATION_PAGE)
    user.look("page_guided")
    user.press(user.text("config_subentries.guide.initiate_flow.user"))
    user.see(user.text("config_subentries.guide.step.guide_unused.title"))
    user.close()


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
    user.step()
    user.look_at_form("form_take_outputs")
    user.dialog.locator("ha-switch").first.click()
    assert user.step() == "create_entry"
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


def begin_the_guide_for_a_display(user):
    assert user.step() == "device"
    pick_chip(user, "0x71: HT16K33", "board")
    pick_option(user, "board", "board", "guided")
    assert user.step() == "guide_face"
    expect(user.dialog.locator("ha-markdown img")).to_be_visible()
    user.look_at_form("guide_face")


def list_the_kitchen_tapes(user):
    add_chip(user, "unmapped")
    assert user.step() == "device"
    pick_chip(user, "0x40: PCA9685", "pwm_leds")
    pick_layout(user, "listed")
    assert user.step() == "listing"
    user.type(user.text("config.step.listing.data.lamps"), "3 RGBW, 2 CCT")
    user.look_at_form("form_listing")
    assert user.step() == "create_entry"
    wait_for(lambda: user.home.state("light.pca9685_0x40_out14_15"))


def look_at_the_settings(user):
    user.home.add_chip("0x72:ht16k33", board="adafruit_7segment")
    user.open(INTEGRATION_PAGE)
    for title, text, name in (
        ("HT16K33 0x72", "board.data.followed_entity", "form_board_options"),
        ("PCA9685 0x40", "init.data.pwm_hz", "form_supply_options"),
    ):
        user.configure(title)
        user.see(user.text(f"options.step.{text}"))
        user.look_at_form(name)
        user.close()
    row = user.page.locator("ha-config-sub-entry-row", has_text="OUT0-3")
    user.press(user.text("config_subentries.light.initiate_flow.reconfigure"), row)
    user.see(user.text("config_subentries.light.step.user.data.outputs"))
    user.look_at_form("form_rgbw_light")
    user.close()


def join_two_tapes(user):
    home = user.home
    user.press(re.compile("^(Add device|添加设备)$"))
    user.dialog.locator("ha-switch").click()
    assert user.step() == "join"
    user.type(user.text("config.step.join.data.name"), "Worktop")
    for member in ("OUT14-15", "OUT12-13"):
        user.press(ADD, user.dialog)
        user.page.get_by_text(re.compile(rf"{member} \(")).locator(
            "visible=true"
        ).last.click()
    user.look_at_form("form_join")
    assert user.step() == "create_entry"

    # The member that was picked first is the first half.
    wait_for(lambda: home.state("light.worktop") == "off")
    home.call("i2c_led.show_level", entity_id="light.worktop", level=50, transition=0)
    picture = home.fetch("/api/image_proxy/image.pca9685_0x40_simulated_leds").decode()
    assert re.findall(r">OUT(\d+)</text><text[^>]*>[1-9]", picture) == ["14", "15"]
    user.open(INTEGRATION_PAGE)
    user.configure("Worktop")
    user.see(user.text("options.step.join.data.transition"))
    user.look_at_form("form_join_options")


def open_a_discovered_node(user):
    user.home.call("fake_bus.announce")
    user.open("/config/integrations/dashboard")
    card = user.page.locator("ha-config-flow-card", has_text="0x3A, 0x3C")
    card.wait_for()
    user.look("card_discovered", card)
    user.press(ADD, card)
    user.see(user.text("config.step.discovery_confirm.title"))
    assert user.step() == "discovery_confirm"
    user.see(user.text("config.error.node_unknown"))
    user.look_at_form("form_discovered")


def repair_a_chip_on_a_real_bus(user):
    home = user.home
    home.call("fake_bus.plug")
    add_chip(user, "user")
    assert user.step() == "no_device"
    user.look_at_form("form_no_device")

    home.call("fake_bus.plug", chip=True)
    add_chip(user, "user")
    user.step()
    pick_chip(user, "0x3C: AiP33236", "unconfirmed_leds")
    assert user.step() == "create_entry"
    light = "light.aip33236_0x3c_out1_3"
    wait_for(lambda: home.state(light))

    home.call("fake_bus.forget_volts")
    open_notice(user, "can_overheat")
    user.see(user.text("issues.can_overheat.fix_flow.step.voltages.data.led_volts"))
    user.look_at_form("repair_voltages")
    assert user.step() == "create_entry"

    home.call("fake_bus.plug", chip=True, profile="designware")
    wait_for(lambda: home.state(light) == "unavailable")
    open_notice(user, "bus_gone")
    user.see(user.text("issues.bus_gone.fix_flow.step.bus.title"))
    user.look_at_form("repair_bus")
    user.press(user.text("issues.bus_gone.fix_flow.step.bus.data.bus"), user.dialog)
    user.page.get_by_text("DesignWare").locator("visible=true").last.click()
    assert user.step() == "create_entry"
    wait_for(lambda: home.state(light) == "off")
    # The one line of that outage.
    log = home.log.splitlines(keepends=True)
    [_] = outage = [line for line in log if "is another adapter now" in line]
    (home.folder / "output.log").write_text("".join(x for x in log if x not in outage))
