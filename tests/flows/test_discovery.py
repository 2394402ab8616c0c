"""A node announces itself, and Home Assistant offers to set up its chips."""

import pytest
from pytest import approx

from homeassistant.data_entry_flow import FlowResultType
from homeassistant.loader import async_get_zeroconf

from ..datasheets import DATASHEETS
from ..fakes.mdns import SERVICE, announce
from ..rig import DOMAIN

ET6038 = {"device": "0x3a:et6038"}, {"layout": "rgb"}
AIP33236 = {"device": "0x3c:aip33236"}, {"layout": "rgb"}


def open_flows(rig):
    return rig.hass.config_entries.flow.async_progress_by_handler(DOMAIN)


def offers(rig):
    """Return what each card under Discovered says."""
    titles = (flow["context"]["title_placeholders"] for flow in open_flows(rig))
    return sorted((title["name"], title["addresses"]) for title in titles)


async def go_on(rig, offer, *answers):
    return await rig.answer(rig.hass.config_entries.flow, offer, {}, *answers)


async def test_home_assistant_listens_for_nodes(rig):
    assert (await async_get_zeroconf(rig.hass))[SERVICE] == [{"domain": DOMAIN}]


async def test_nothing_is_sent_until_the_user_goes_on(rig, node):
    chip = rig.wire("et6038")
    offer = await announce(rig, addresses="3a")
    await rig.wait(60)
    assert offers(rig) == [("hall-node", "0x3A")]
    assert (node.batches, node.bus.transfers) == ([], [])

    await go_on(rig, offer, *ET6038)
    await rig.on("light.et6038_0x3a_out1_3", color_name="red", transition=0)
    assert chip.ma(1, 2, 3) == approx([DATASHEETS["et6038"].full_ma, 0, 0])
    assert offers(rig) == []


async def test_each_chip_is_offered_in_turn_and_none_replaces_another(rig, node):
    rig.wire("et6038")
    rig.wire("aip33236")
    await go_on(rig, await announce(rig), *ET6038)
    assert offers(rig) == [("hall-node", "0x3C")]
    await go_on(rig, open_flows(rig)[0], *AIP33236)
    assert (await announce(rig))["reason"] == "node_configured"

    await announce(rig, addresses="3a3c40")
    assert offers(rig) == [("hall-node", "0x40")]
    entries = rig.hass.config_entries.async_entries(DOMAIN)
    assert [entry.data["address"] for entry in entries] == [0x3A, 0x3C]
    for entry in entries:
        assert entry.unique_id is None
        # With this, Home Assistant offers a chip again when its entry is deleted.
        assert entry.discovery_keys["zeroconf"]


async def test_a_node_has_one_offer_which_follows_its_news(rig, node):
    rig.wire("et6038")
    await announce(rig)
    assert (await announce(rig))["reason"] == "already_in_progress"
    await announce(rig, "porch-node", mac="0200000000AB")
    offer = await announce(rig, "attic", addresses="3a")
    assert offers(rig) == [("attic", "0x3A"), ("porch-node", "0x3A, 0x3C")]

    form = await go_on(rig, offer)
    assert (await announce(rig))["reason"] == "already_in_progress"
    result = await rig.answer(rig.hass.config_entries.flow, form, *ET6038)
    assert result["type"] is FlowResultType.CREATE_ENTRY


async def test_an_offer_waits_for_the_node_to_be_added_to_esphome(rig):
    offer = await announce(rig)
    form = await go_on(rig, offer)
    assert form["errors"] == {"base": "node_unknown"}
    assert form["description_placeholders"]["value"] == "hall-node"

    rig.wire("et6038", rig.add_node().bus)
    assert (await go_on(rig, form, *ET6038))["type"] is FlowResultType.CREATE_ENTRY


async def test_an_offline_node_can_be_tried_again(rig, node):
    rig.wire("et6038")
    node.entry.runtime_data.available = False
    form = await go_on(rig, await announce(rig))
    assert form["errors"] == {"base": "node_offline"}

    node.entry.runtime_data.available = True
    flows = rig.hass.config_entries.flow
    result = await rig.answer(flows, form, {"bus": node.bus.path}, *ET6038)
    assert result["type"] is FlowResultType.CREATE_ENTRY


async def test_only_this_nodes_chips_count_as_set_up(rig, node):
    await rig.add("et6038", bus=rig.add_node("porch-node").bus)
    offer = await announce(rig, addresses="3a")
    assert offers(rig) == [("hall-node", "0x3A")]

    await rig.add("et6038")
    assert (await go_on(rig, offer))["reason"] == "node_configured"


async def test_an_ignored_node_stays_quiet_and_its_chips_still_work(rig, node):
    first = await rig.add("et6038")
    await announce(rig)
    ignored = {"unique_id": open_flows(rig)[0]["context"]["unique_id"], "title": "Hall"}
    await rig.hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "ignore"}, data=ignored
    )
    second = await rig.add_lit("et6935")
    await rig.restart()
    assert (await announce(rig))["reason"] == "already_configured"
    assert offers(rig) == []
    await rig.on(first.light)
    assert (first.lit(), second.digits()) == ([1], "1234")


@pytest.mark.usefixtures("node")
async def test_an_announcement_that_makes_no_sense_is_dropped(rig):
    for odd in (
        {"mac": None},
        {"mac": "02:00"},
        {"addresses": ""},
        {"addresses": "3"},
        {"addresses": "3a 3c"},
        {"addresses": "84"},
        {"name": "[hall](x)"},
    ):
        assert (await announce(rig, **odd))["reason"] == "bad_announcement", odd
