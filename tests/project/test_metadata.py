"""Translations, icons and services.yaml, in step with the code."""

import ast
import json
from pathlib import Path
import re

import pytest
import voluptuous as vol

from homeassistant.data_entry_flow import section
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.selector import SelectSelector
from homeassistant.util.yaml import load_yaml_dict

from ..datasheets import DATASHEETS, DISPLAYS
from ..fakes.mdns import announce
from ..fakes.variants import UnusedBitsSet, wire_variant
from ..owner import SEGMENTS, DisplayOwner, Owner, listing_forms
from ..rig import DOMAIN
from custom_components import i2c_led
from custom_components.i2c_led.driver.errors import Cause

ROOT = Path(i2c_led.__file__).parent
TEXTS = json.loads((ROOT / "translations/en.json").read_text())
ICONS = json.loads((ROOT / "icons.json").read_text())
FORM_ERRORS = [
    part["error"]
    for part in (
        TEXTS["config"],
        TEXTS["options"],
        *TEXTS["config_subentries"].values(),
        *(i["fix_flow"] for i in TEXTS["issues"].values() if "fix_flow" in i),
    )
]


def leaves(node, path=()):
    if isinstance(node, str):
        return {path: node}
    return {k: v for key in node for k, v in leaves(node[key], (*path, key)).items()}


def placeholders(text):
    return set(re.findall(r"\{(\w+)\}", text))


def check_fields(schema, texts):
    for key, field in schema.schema.items():
        if isinstance(field, section):
            assert texts["sections"][key]["name"]
            check_fields(field.schema, texts["sections"][key])
            continue
        assert texts["data"][key]
        assert texts["data_description"][key]
        if isinstance(field, SelectSelector) and key not in ("members", "reversed"):
            # Buses and found chips bring their own labels, as a join's members do.
            plain = {
                option if isinstance(option, str) else option["label"]
                for option in field.config["options"]
                if isinstance(option, str) or option["label"].isalpha()
            }
            translated = TEXTS["selector"][field.config["translation_key"]]["options"]
            assert plain <= translated.keys()


@pytest.mark.parametrize(
    "file", (ROOT / "translations").iterdir(), ids=lambda f: f.stem
)
def test_each_language_has_every_text_and_placeholder(file):
    texts = leaves(json.loads(file.read_text()))
    assert {path: placeholders(text) for path, text in texts.items()} == {
        path: placeholders(text) for path, text in leaves(TEXTS).items()
    }
    # Markdown does not end bold text between a punctuation mark and a letter.
    for text in texts.values():
        for bold, after in re.findall(r"\*\*(.+?)\*\*(?=(.?))", text):
            assert bold[-1].isalnum() or not after.isalnum(), text
    # The frontend reads these as quoting and as tags.
    assert not [text for text in texts.values() if re.search(r"'|<|^\s|\s$", text)]


def test_errors_in_the_code_and_in_the_texts_match():
    raised = {cause.value for cause in Cause} | {"nothing_found", "only_busy_found"}
    for file in ROOT.rglob("*.py"):
        source = file.read_text()
        raised |= set(re.findall(r'_domain=DOMAIN,\s+translation_key="(\w+)"', source))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "InputError":
                # The light form adds its pointer to joins, and every form the field.
                given = {keyword.arg for keyword in node.keywords} | {
                    "joining",
                    "field",
                }
                for key in re.findall(r"'(\w+)'", ast.unparse(node.args[0])):
                    raised.add(key)
                    texts = [errors.get(key, "") for errors in FORM_ERRORS]
                    # A cause's exception is a bus error's, which also names the chip.
                    if key in TEXTS["exceptions"] and key not in Cause:
                        texts.append(TEXTS["exceptions"][key]["message"])
                    assert None in given or placeholders("".join(texts)) <= given, key
    assert raised == set(TEXTS["exceptions"]).union(*FORM_ERRORS)


async def guide_forms(rig):
    """Return the guide's forms for new chips, and then for their entries."""
    bus, forms = rig.kernel.plug(2), []
    lamp, display = rig.wire("et6038", bus), rig.wire("et6935", bus)
    digits = {
        bit + 8 * d: (d + 1, name)
        for d in (0, 1)
        for bit, name in enumerate(SEGMENTS, 1)
    }
    for flow, first in (("config", 1), ("guide", 4)):
        # The first LED is the second on the board.
        colours = [(place, c) for place in (2, 1) for c in ("red", "green", "blue")]
        lamp.emulator.leds = leds = dict(enumerate(colours, first))
        leds[first + 2], leds[first + 5] = leds[first + 5], leds[first + 2]
        for owner in (
            Owner(rig, lamp, leds),
            DisplayOwner(rig, display, digits, SEGMENTS),
        ):
            result = await owner.walk(*await rig.guide(owner.chip))
            owner.chip.entry = owner.chip.entry or result["result"]
            forms += [(flow, form) for form in owner.forms]
    rig.kernel.unplug(bus)
    return forms


async def join_forms(rig):
    forms = [("config", await rig.flow({"bus": "join"}))]
    bus = rig.kernel.plug(4)
    for model, layout in (("et6038", "strip"), ("et6935", "digits")):
        chip = await rig.add(model, layout, bus=bus)
        forms.append(("options", await rig.options(await rig.join(chip.light))))
    rig.kernel.unplug(bus)
    return forms


async def test_every_form_has_its_texts_and_no_text_is_left_over(rig):
    manual = {"bus": rig.bus.path}, {"device": "manual"}
    forms = [("config", await rig.flow(*manual[:count])) for count in range(3)]
    for model, sheet in DATASHEETS.items():
        rig.wire(model)
        typed = {"model": model, "address": hex(sheet.address)}
        forms.append(("config", await rig.flow(*manual, typed)))
        layout = {"et6935": "matrix", "ht16k33": "digits"}.get(model, "none")
        chip = await rig.add(model, layout)
        forms.append(("options", await rig.options(chip)))
        kind = "indicator" if model in DISPLAYS else "light"
        light = await rig.add_light(chip, **{"outputs": "1"} if kind == "light" else {})
        forms += [(kind, await rig.subentry(chip, edited)) for edited in (None, light)]
    forms.append(("config", await rig.reconfigure(chip)))
    forms.append(("config", await rig.flow({"bus": "simulated"})))
    forms.append(("config", await announce(rig)))
    wire_variant(rig, "et6038", UnusedBitsSet, address=0x38)
    forms.append(("config", await rig.flow(manual[0], {"device": "0x38:et6038"})))
    forms += await guide_forms(rig)
    forms.append(("light", await rig.subentry(rig.chips[1], name="Taker", outputs="1")))
    forms += await listing_forms(rig) + await join_forms(rig)
    mixed = await rig.add("pca9685", "none", address=0x4F)
    for outputs in ("0-2", "5-3"):
        await rig.add_light(mixed, kind="rgb", outputs=outputs)
    forms.append(("options", await rig.options(mixed, colour_order="RGB")))
    Path(rig.bus.path).unlink()
    forms.append(("config", await rig.flow()))
    rig.kernel.sysfs.rename(rig.kernel.sysfs.with_name("gone"))
    forms.append(("config", await rig.flow()))

    flows = {key: TEXTS[key] for key in ("config", "options")}
    flows |= TEXTS["config_subentries"]
    for flow, form in forms:
        texts = flows[flow]["step"][form["step_id"]]
        check_fields(form["data_schema"], texts)
        assert placeholders(texts["description"]) <= set(
            form["description_placeholders"]
        )
    assert {(flow, form["step_id"]) for flow, form in forms} == {
        (flow, step) for flow, texts in flows.items() for step in texts["step"]
    }


async def test_every_entity_has_its_texts_and_an_icon(rig):
    strip = await rig.simulate("et6038", "strip")
    await rig.simulate("et6935", "digits")
    await rig.add("et6935", "none")
    await rig.join((await rig.add("pca9685", "single_strip")).light)
    entities = er.async_get(rig.hass).entities.values()
    keys = {(entity.domain, entity.translation_key) for entity in entities}
    classless = {
        (e.domain, e.translation_key) for e in entities if not e.original_device_class
    }
    assert keys == {path[:2] for path in leaves(TEXTS["entity"])}
    assert classless <= {path[:2] for path in leaves(ICONS["entity"])} <= keys

    effects = rig.attributes(strip.light)["effect_list"]
    for source, more in ((TEXTS, set()), (ICONS, {"off"})):
        known = source["entity"]["light"]["light"]["state_attributes"]["effect"][
            "state"
        ]
        assert {*effects, "walk", "glow"} == known.keys() | more
    modes = rig.attributes("select.et6935_0x42_content")["options"]
    assert set(modes) == TEXTS["entity"]["select"]["content"]["state"].keys()


async def test_every_action_is_described(rig):
    await rig.add(layout="none")
    described = load_yaml_dict(ROOT / "services.yaml")
    actions = rig.hass.services.async_services_for_domain(DOMAIN)
    assert actions.keys() == TEXTS["services"].keys() == ICONS["services"].keys()
    assert actions.keys() == described.keys()
    for name, action in actions.items():
        schema = action.schema
        while not isinstance(schema, dict):
            schema = (
                schema.validators[0] if isinstance(schema, vol.All) else schema.schema
            )
        fields = {
            str(key): isinstance(key, vol.Required)
            for key in schema
            if str(key) not in (*map(str, cv.ENTITY_SERVICE_FIELDS), "metadata")
        }
        in_yaml = described[name].get("fields", {})
        assert fields == {key: in_yaml[key].get("required", False) for key in in_yaml}
        assert fields.keys() == TEXTS["services"][name].get("fields", {}).keys()
    faults = described["simulate_fault"]["fields"]["fault"]["selector"]["select"]
    assert set(faults["options"]) == TEXTS["selector"]["fault"]["options"].keys()
