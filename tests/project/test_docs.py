"""The manual's examples and links."""

from pathlib import Path
import re

import pytest

from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
EXAMPLES = [
    pytest.param(example, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, example in enumerate(
        re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL), 1
    )
]


@pytest.mark.parametrize("example", EXAMPLES)
async def test_an_example_changes_the_leds(rig, example):
    chips = [
        await rig.add("et6038", "rgb"),
        await rig.add("et6038", "strip", address=0x3B),
        await rig.add("et6935", "digits"),
    ]
    if "simulate_fault" in example:
        await rig.hass.config_entries.async_remove(chips[0].entry.entry_id)
        await rig.on((await rig.simulate("et6038", "rgb")).light)
    rig.hass.states.async_set("binary_sensor.wall_button", "on")
    automation = parse_yaml(example)
    if "triggers" not in automation:
        automation = {"triggers": [], "actions": automation}
    config = {"automation": automation | {"alias": "Example"}}
    assert await async_setup_component(rig.hass, "automation", config)

    await rig.call("automation.trigger", "automation.example")
    await rig.wait(0.1)
    if "simulate_fault" in example:
        await rig.wait(25)
        assert rig.state("binary_sensor.et6038_0x3a_problem") == "on"
    else:
        assert any(chip.lit() for chip in chips)
    await rig.call("automation.turn_off", "automation.example")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)(.*?)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings
            ]
