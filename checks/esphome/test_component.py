"""The component within ESPHome, through its action. The fuzzer has the fine print."""

import asyncio
from itertools import pairwise

import psutil
import pytest
from pytest import approx

from .home import call_action, install, until
from tests.fakes.bus import Neighbour
from tests.fakes.mdns import SERVICE, announce

OPEN = "00"


def at(time):
    return f"01{time % 2**32:08x}"


def write(address, written):
    return bytes([2, address, len(written), *written]).hex()


def probe(address):
    return f"06{address:02x}"


async def send(rig, serial, *steps):
    return await call_action(rig, "i2c_led_v2", batch=f"{serial:08x}" + "".join(steps))


async def open_queue(rig):
    """Return the node's time. The next serial number is 1."""
    rig.bus.parts |= {0x3C: Neighbour(), 0x3D: Neighbour()}
    return (await send(rig, 0, OPEN))["now"]


async def test_the_manuals_example_reads_now_and_writes_later(rig, node):
    chip = rig.wire("et6038")
    now = await open_queue(rig)
    reply = await send(rig, 1, at(now + 1000), "023a0310aabb053a1002")
    assert reply.keys() >= {"boot", "now", "us"}
    assert reply["allowed"] == "23253a3c3d3e40425471"
    assert (reply["status"], reply["data"], reply["failed"]) == ("0", "0000", "")
    assert (reply["waiting"], reply["room"]) == ("3a0001", 6144 - 9)

    await until(lambda: chip.emulator.registers[0x10:0x12] == b"\xaa\xbb")
    reply = await send(rig, 2, "053a1002")
    assert (reply["data"], reply["waiting"], reply["room"]) == ("aabb", "", 6144)


async def test_frames_keep_a_pace_that_is_not_the_main_loops(rig, node):
    now = await open_queue(rig)
    frames = [at(now + 200 + 10 * n) + write(0x3C, [n]) for n in range(50)]
    await send(rig, 1, *frames)
    await until(lambda: len(rig.bus.transfers) == 50)
    assert node.on_the_wire() == [(0x3C, bytes([n]), 0) for n in range(50)]
    gaps = [b.time - a.time for a, b in pairwise(rig.bus.transfers)]
    # The main loop would give gaps of 16 ms, or none. A busy machine spoils some.
    assert sum(gap == approx(0.010, abs=0.002) for gap in gaps) >= 5


async def test_the_node_sleeps_between_frames_and_rests_after_them(rig, node):
    now = await open_queue(rig)
    await send(rig, 1, write(0x3C, b"\0"))
    assert "Playing" not in node.log.read_text()

    process = psutil.Process(node.process.pid)
    before = sum(process.cpu_times())
    await send(rig, 2, at(now + 1000), write(0x3C, b"\1"))
    assert "Playing" in node.log.read_text()
    await until(lambda: "At rest" in node.log.read_text())
    assert len(rig.bus.transfers) == 2
    assert sum(process.cpu_times()) - before < 0.2


async def test_a_long_queue_leaves_room_for_the_nodes_other_work(rig, node):
    now = await open_queue(rig)
    rig.bus.hertz = 10_000
    await send(rig, 1, *[at(now - 30 + n) + write(0x3C, bytes(40)) for n in range(25)])
    assert await call_action(rig, "echo", word="hi") == {"word": "hi"}
    assert len(rig.bus.transfers) < 25
    await until(lambda: len(rig.bus.transfers) == 25)


async def test_a_full_queue_is_a_reply(rig, node):
    later = at(await open_queue(rig) + 1900)
    batch = later, *[write(0x3C, bytes(122))] * 16
    replies = await asyncio.gather(*(send(rig, n, *batch) for n in (1, 2, 3, 4)))
    assert [reply.get("room") for reply in replies] == [4096, 2048, 0, None]
    assert replies[3]["error"] == "full"
    assert (await send(rig, 4))["waiting"] == "3c0030"
    assert (await send(rig, 9, OPEN))["room"] == 6144
    assert node.on_the_wire() == []


async def test_no_part_of_a_bad_batch_is_sent(rig, node):
    now = await open_queue(rig)
    for serial, ending, error in (
        (1, "é", "malformed"),
        (1, write(0x3C, bytes(128)) * 16, "too_long"),
        (2, "", "out_of_step"),
        (1, write(0x48, b"\0"), "not_allowed"),
        (1, write(0x00, b"\6"), "not_allowed"),
        (1, at(now + 60_000), "bad_time"),
    ):
        reply = await send(rig, serial, write(0x3C, b"\1"), ending)
        assert (reply["error"], reply.keys()) == (error, {"boot", "allowed", "error"})
    assert node.on_the_wire() == []


async def test_probes_spare_reserved_addresses_and_unlisted_eeproms(rig, node):
    probes = map(probe, (0x00, 0x3C, 0x48, 0x50, 0x54, 0x78, 0xBC))
    await open_queue(rig)
    assert (await send(rig, 1, *probes))["status"] == "x0nxnxx"
    assert node.on_the_wire() == [(address, b"", 0) for address in (0x3C, 0x48, 0x54)]


async def test_a_failure_stops_one_address_until_it_is_resumed(rig, node):
    await open_queue(rig)
    rig.bus.failures.append(0)
    both = write(0x3C, b"\1"), write(0x3D, b"\1")
    assert (await send(rig, 1, *both, *both))["failed"] == "3c01"
    assert (await send(rig, 2, *both))["failed"] == "3c01"
    assert (await send(rig, 3, "043c", *both))["failed"] == ""
    assert bytes(each.address for each in rig.bus.transfers).hex() == "3c3d3d3d3c3d"


@pytest.mark.parametrize("seconds", [0, 0.1])
async def test_a_stuck_bus_ends_a_call_at_once(rig, node, seconds):
    await open_queue(rig)
    node.hold_line_low(seconds=seconds)
    assert (await send(rig, 1, *map(probe, range(0x20, 0x24))))["status"] == "s..."
    assert (await send(rig, 2, write(0x3C, b"\1")))["failed"] == "3c02"


async def test_after_a_restart_only_an_open_is_taken(rig, node):
    boot = (await send(rig, 0, OPEN))["boot"]
    await install(node)
    reply = await send(rig, 1, write(0x3C, b"\1"))
    assert (reply["error"], node.on_the_wire()) == ("out_of_step", [])
    assert reply["boot"] != boot


@pytest.mark.essential
async def test_what_the_node_announces_leads_to_its_chip(rig, node):
    txt = await call_action(rig, "announcement")
    assert f"{txt.pop('service')}.{txt.pop('protocol')}.local." == SERVICE
    rig.wire("et6038")
    offer = await announce(rig, **txt)
    assert node.on_the_wire() == []

    answers = {}, {"device": "0x3a:et6038"}, {"layout": "rgb"}
    result = await rig.answer(rig.hass.config_entries.flow, offer, *answers)
    assert result["title"] == "ET6038 0x3A"
