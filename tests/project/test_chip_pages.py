"""The chips' pages agree with the datasheets, the product and the report form."""

from pathlib import Path
import re

import pytest

from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import load_yaml

from ..datasheets import ADDRESS_CHOICES, DATASHEETS, HIGHEST_MA_OHMS
from tools.pinouts import PINOUTS
from tools.wiring_drawings import draw

PROJECT = Path(__file__).parents[2]
PAGES = PROJECT / "docs/chips"
# How far a chip's current may exceed the formula. The AiP33236 needs no such margin,
# because its 38 mA is a typical value and not an absolute maximum.
CHIP_SPREAD = {"et6038": 0.1, "et6037y": 0.1, "et6034a": 0.06, "aip33236": 0}


def row(model, heading):
    """Return the cells of the table row on a chip's page that has this first cell."""
    page = (PAGES / f"{model}.md").read_text()
    return re.search(rf"^\| {heading} \| (.*) \|$", page, re.MULTILINE)[1].split(" | ")


def figures(model, heading):
    return [float(cell.split()[0]) for cell in row(model, heading)]


def test_the_report_form_lists_every_step_of_every_check():
    pages = [PROJECT / "docs/hardware-check.md", *PAGES.glob("*.md")]
    steps = {
        step
        for page in pages
        for step in re.findall(r"^\| (\d+\. .*?) \|", page.read_text(), re.MULTILINE)
    }
    form = load_yaml(PROJECT / ".github/ISSUE_TEMPLATE/hardware_report.yml")
    fields = {field.get("id"): field["attributes"] for field in form["body"]}
    in_order = sorted(steps, key=lambda step: int(step.partition(".")[0]))
    assert fields["results"]["value"].splitlines() == [f"{s}:" for s in in_order]
    assert {"diagnostics", "log"} <= fields.keys()


@pytest.mark.parametrize("model", HIGHEST_MA_OHMS)
def test_the_tables_of_addresses_and_currents_follow_the_datasheet(model):
    addresses = tuple(int(cell, 16) for cell in row(model, "Address"))
    assert addresses == ADDRESS_CHOICES[model]
    assert PINOUTS[model].address == addresses[0]
    currents = [HIGHEST_MA_OHMS[model] / ohms for ohms in figures(model, "Resistor")]
    assert figures(model, "Highest LED current") == pytest.approx(currents, abs=0.051)
    assert max(currents) * (1 + CHIP_SPREAD[model]) <= DATASHEETS[model].rated_ma


@pytest.mark.parametrize("grids", [4, 16])
def test_the_et6935s_table_shares_the_peak_among_the_grids(grids):
    peaks = figures("et6935", "Peak current")
    averages = pytest.approx([peak / grids for peak in peaks], abs=0.051)
    assert figures("et6935", f"{grids} GRID pins") == averages
    assert max(peaks) == DATASHEETS["et6935"].rated_ma


@pytest.mark.parametrize("model", PINOUTS)
def test_a_drawing_is_up_to_date(model):
    assert (PAGES / f"{model}.svg").read_text() == draw(PINOUTS[model])


@pytest.mark.parametrize(
    ("model", "package", "pins", "unconnected"),
    [
        ("et6038", 0, 44, []),
        ("et6038", 1, 48, []),
        ("et6037y", 0, 24, []),
        ("et6034a", 0, 24, [1, 7]),
        ("et6935", 0, 28, []),
    ],
)
def test_a_drawing_uses_each_pin_once(model, package, pins, unconnected):
    chip = PINOUTS[model]
    drawn = [chip.supply, chip.ground, chip.sda, chip.scl, *chip.outputs, *chip.grids]
    drawn += filter(None, [chip.address_pin, chip.shutdown, chip.rext])
    numbers = [int(n) for pin in drawn for n in pin.numbers[package].split(",")]
    assert sorted(numbers + unconnected) == list(range(1, pins + 1))


async def test_the_et6935s_check_gives_what_its_page_expects(rig):
    chip = await rig.add("et6935", "digits")
    assert await async_setup_component(rig.hass, "homeassistant", {})
    rig.hass.config_entries.async_update_entry(chip.entry, pref_disable_polling=True)
    await rig.reload(chip)
    await rig.call("show_text", chip.light, text="----")
    await rig.on(chip.light, brightness=255)
    assert sum(chip.ma(7, 15, 23, 31)) == pytest.approx(30)

    # The bus must stay silent during the cut. After a failed transfer the driver would
    # send the full start order, and the step would not test the poll's order.
    await rig.call("show_text", chip.light, text="1234")
    await rig.wait(1)
    chip.bus.transfers.clear()
    chip.emulator.reset()
    await rig.wait(60)
    assert not chip.bus.transfers
    await rig.call("homeassistant.update_entity", chip.light)
    await rig.wait(1)
    assert chip.digits() == "1234"
