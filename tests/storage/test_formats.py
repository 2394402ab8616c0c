"""What each stored format holds opens whole. No sample is ever edited."""

import json
from pathlib import Path
import re

from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..chip import Chip
from ..fakes.fallback import WithFallback
from ..fakes.relay import Relay
from ..fakes.variants import UnusedBitsSet, wire_variant
from ..fakes.wall_clock import wall_clock
from ..joins.builds import COUNT, FULL, delete
from ..rig import DOMAIN

FIXTURES = Path(__file__).parents[1] / "fixtures"


def add_entry(rig, fields):
    data = fields["data"]
    if "members" in data:
        chip = Chip(rig.hass, "join", None, None, None)
    else:
        buses = {node.bus.path: node.bus for node in rig.nodes}
        where = {"bus": buses.get(data["bus"]), "address": data["address"]}
        if data.get("ignore_unused_bits"):
            chip = wire_variant(rig, data["model"], UnusedBitsSet, **where)
        else:
            chip = rig.wire(data["model"], **where)
        chip.emulator.is_active_low = fields["options"].get("inverted", False)
    chip.entry = MockConfigEntry(domain=DOMAIN, **fields)
    chip.entry.add_to_hass(rig.hass)
    return chip


def register(rig, entity):
    registry = er.async_get(rig.hass)
    entity_id = registry.async_get_or_create(
        entity["domain"],
        DOMAIN,
        entity["unique_id"],
        config_entry=rig.hass.config_entries.async_get_entry(entity["config_entry_id"]),
        config_subentry_id=entity["config_subentry_id"],
        suggested_object_id=entity["object_id"],
        disabled_by=er.RegistryEntryDisabler(entity["disabled_by"]),
    ).entity_id
    registry.async_update_entity_options(entity_id, DOMAIN, entity["options"])


async def open_fixture(rig, name):
    """Return the sample's chips and joins, in its order."""
    stored = json.loads((FIXTURES / f"{name}.json").read_text())
    chips = [add_entry(rig, fields) for fields in stored["entries"]]
    for entity in stored.get("entities", ()):
        register(rig, entity)
    rig.storage.update(stored["storage"])
    await rig.start()

    for chip, fields in zip(chips, stored["entries"], strict=True):
        assert chip.entry.state is ConfigEntryState.LOADED
        assert (chip.entry.minor_version, chip.entry.options) == (4, fields["options"])
    registered = er.async_get(rig.hass).entities.values()
    assert {entity.unique_id for entity in registered} >= set(stored["unique_ids"])
    return chips


async def test_what_format_1_stored_opens_whole(rig):
    chips = {chip.model: chip for chip in await open_fixture(rig, "format_1")}
    assert chips["et6038"].lit() == [1, 7, 9, 10, 15]
    assert chips["et6038"].ma(7, 9) == approx([5.325, 10.65], abs=0.03)
    assert chips["et6038"].emulator.registers[0x00] == 0b101
    assert rig.attributes("light.tunable")["color_temp_kelvin"] == 6000
    await rig.on("light.candle")
    assert rig.attributes("light.candle")["effect"] == "candle"
    assert chips["et6935"].digits() == "4321"
    assert chips["et6935"].grids(5)[4] == 0b10
    assert chips["et6037y"].lit() == [0, 1]


async def test_what_format_1_2_stored_opens_whole(rig, node):
    chips = {chip.model: chip for chip in await open_fixture(rig, "format_1_2")}
    assert chips["et6038"].lit() == [8, 11, 20]
    assert chips["et6038"].ma(20) == approx([1.996], abs=0.02)
    assert rig.attributes(chips["et6038"].entity("problem"))["faulty_outputs"] == [1]
    assert sum(chips["aip33236"].ma()) == approx(1100 / 2, abs=6)
    assert chips["pca9685"].lit() == [3]
    assert chips["ht16k33"].lit() == [9, 14]


async def test_what_format_1_3_stored_opens_whole(rig):
    relay = Relay(rig.hass, rig.clock)
    rig.add_node()
    low, high, stairs, left, right, _ = await open_fixture(rig, "format_1_3")
    await rig.wait(2)
    assert relay.is_on
    # 17 of 20 steps, and the last glows at 20 %. The upper four run backwards.
    glow = FULL * (50 / 254) ** 2.2
    assert low.ma() == [FULL] * 16
    assert high.ma(0, 1, 2, 3) == approx([glow, 0, 0, FULL], abs=2 * COUNT)
    assert rig.state(stairs.entity("effect_speed")) == "250"
    # At its own temperature, the tape's white LED alone gives its limit of 80 %.
    assert high.ma(4, 5, 6, 7) == approx([0, 0, 0, 0.8 * FULL], abs=COUNT)
    assert rig.attributes("light.spot")["color_temp_kelvin"] == 2700
    # The second board is upside down, so its first digit is the sign's last.
    assert (left.digits(), right.grids()[0]) == ("1234", 0x7F)

    await delete(rig, stairs)
    await rig.wait(1)
    assert rig.state("light.lower_steps") == rig.state("light.top_steps") == "off"


async def test_what_format_1_4_stored_opens_whole(rig):
    relay, node = Relay(rig.hass, rig.clock), rig.add_node()
    node.flash(WithFallback)
    rig.hass.states.async_set("sensor.outside", "21")
    sample = (FIXTURES / "format_1_4.json").read_text()
    [sunrise_ends] = re.findall(r'"ends_at": ([\d.]+)', sample)
    with wall_clock(rig.clock) as wall:
        now = dt_util.utcnow().timestamp() + rig.clock.now()
        wall.error = float(sunrise_ends) - 900 - now
        odd, kitchen, stairs, cellar, display = await open_fixture(rig, "format_1_4")
        assert odd.lit()
        assert kitchen.ma(0, 1) == approx([0, FULL * 0.498**2.2], abs=0.05)
        assert rig.attributes(stairs.light)["effect"] == "walk"
        assert display.digits() == "1234"
        await rig.call("dismiss", display.light, message_id="door")
        await rig.call("glow", cellar.light, end_glow=30)
        await rig.wait(30)
        assert (stairs.lit(), display.digits().strip()) == ([0, 7], "21")
        assert relay.calls == []
        node.connect(is_connected=False)
        await rig.wait(31)
        assert kitchen.ma(0, 1) == [FULL, 0]
