"""The protocol and guards of i2c_led_bridge.yaml, through its action."""

import errno

import pytest

from .home import call_action, install
from tests.fakes.bus import Neighbour

UNLISTED = 0x48
EEPROMS = range(0x50, 0x60)


def transfer(address, written=b"", read=0):
    return bytes([address, len(written), read, *written]).hex()


async def send(rig, *transfers):
    return await call_action(rig, "i2c_led_v1", batch="".join(transfers))


@pytest.fixture
def program():
    return "bridge"


async def test_a_greeting_lists_the_addresses_and_sends_nothing(rig, node):
    reply = await send(rig)
    assert reply.keys() == {"boot", "allowed", "status", "data", "us"}
    assert reply["allowed"] == "0023253a3c3d3e4042547184"
    assert (reply["status"], reply["data"], node.on_the_wire()) == ("", "", [])


async def test_the_manuals_example_writes_and_reads_back(rig):
    chip = rig.wire("et6038")
    reply = await send(rig, "3a030010aabb3a010210")
    assert (reply["status"], reply["data"]) == ("00", "aabb")
    assert chip.emulator.registers[0x10:0x12] == b"\xaa\xbb"
    clocks = sum(each.clocks for each in rig.bus.transfers)
    assert reply["us"] >= 1e6 * clocks / rig.bus.hertz


async def test_boot_changes_only_with_a_restart(rig, node):
    first = (await send(rig))["boot"]
    assert (await send(rig))["boot"] == first
    await install(node)
    assert (await send(rig))["boot"] != first


async def test_the_owners_own_action_stays(rig):
    assert await call_action(rig, "echo", word="hi") == {"word": "hi"}


async def test_an_unlisted_address_is_neither_written_nor_read(rig, node):
    rig.bus.parts = {UNLISTED: Neighbour(), 0x3C: Neighbour(0x5A)}
    reply = await send(
        rig,
        transfer(UNLISTED, b"\x01\x02"),
        transfer(UNLISTED, b"\x01", read=2),
        transfer(UNLISTED, read=1),
        transfer(0x3C, b"\x01", read=1),
    )
    assert (reply["status"], reply["data"]) == ("xxx0", "0000005a")
    assert node.on_the_wire() == [(0x3C, b"\x01", 1)]


async def test_probes_spare_reserved_addresses_and_unlisted_eeproms(rig, node):
    rig.bus.parts = {address: Neighbour() for address in (UNLISTED, 0x50, 0x54)}
    status = ""
    while len(status) < 0x100:
        reply = await send(rig, *map(transfer, range(len(status), 0x100)[:0x80]))
        status += reply["status"][: reply.get("stopped")]

    probed = [a for a in range(0x08, 0x78) if a not in EEPROMS or a == 0x54]
    assert node.on_the_wire() == [(address, b"", 0) for address in probed]
    expected = dict.fromkeys(probed, "2") | {UNLISTED: "0", 0x54: "0"}
    assert status == "".join(expected.get(address, "x") for address in range(0x100))


async def test_a_reserved_address_gets_no_data_even_if_listed(rig, node):
    reply = await send(rig, transfer(0x00, b"\x06"), transfer(0x84, b"\x06"))
    assert (reply["status"], node.on_the_wire()) == ("xx", [])


async def test_a_failure_skips_the_rest_of_that_address_in_that_batch(rig):
    rig.bus.parts = {0x3A: Neighbour(0x11), 0x3C: Neighbour(0x22)}
    rig.bus.failures.append(0)
    batch = [transfer(address, b"\x01", read=1) for address in (0x3A, 0x3C) * 2]
    reply = await send(rig, *batch)
    assert (reply["status"], reply["data"]) == ("20-0", "00220022")
    assert [each.address for each in rig.bus.transfers] == [0x3A, 0x3C, 0x3C]

    reply = await send(rig, *batch)
    assert (reply["status"], reply["data"]) == ("0000", "11221122")


async def test_the_largest_batch_runs(rig, node):
    rig.bus.parts[0x3C] = Neighbour(0x5A)
    batch = [transfer(0x3C, bytes(range(125)), read=64)] * 4
    assert len("".join(batch)) == 2 * 512
    reply = await send(rig, *batch)
    assert (reply["status"], reply["data"]) == ("0000", "5a" * 256)
    assert node.on_the_wire() == [(0x3C, bytes(range(125)), 64)] * 4


@pytest.mark.parametrize(
    ("ending", "error"),
    [
        pytest.param("3", "malformed", id="half a byte"),
        pytest.param("3c0100zz", "malformed", id="not hex"),
        pytest.param("3c0100é", "malformed", id="not ASCII"),
        pytest.param("3c00", "malformed", id="short header"),
        pytest.param("3c020001", "malformed", id="short data"),
        pytest.param(transfer(0x3C, bytes(251)) * 2, "too_long", id="513 bytes"),
        pytest.param(
            transfer(0x3C, b"\0", 255) + transfer(0x3C, b"\0", 2),
            "too_long",
            id="257 to read",
        ),
    ],
)
async def test_no_part_of_a_bad_batch_is_sent(rig, node, ending, error):
    rig.bus.parts[0x3C] = Neighbour()
    good = transfer(0x3C, b"\x01\x02")
    reply = await send(rig, good, ending)
    assert reply.keys() == {"boot", "allowed", "error"}
    assert (reply["error"], node.on_the_wire()) == (error, [])
    assert (await send(rig, good))["status"] == "0"


@pytest.mark.parametrize(
    ("error", "seconds", "code"), [(errno.ETIMEDOUT, 0, "3"), (errno.ENXIO, 0.1, "2")]
)
async def test_a_stuck_bus_ends_a_batch_at_once(rig, node, error, seconds, code):
    node.hold_line_low(error, seconds)
    reply = await send(rig, transfer(0x20), transfer(0x21), transfer(0x3C, b"\0", 1))
    assert (reply["status"], reply["data"]) == (code + "--", "00")
    assert (reply["stuck"], reply["stopped"]) == (True, 1)


async def test_slow_failures_end_a_batch_after_300_ms(rig, node):
    node.seconds_to_fail = 0.024
    reply = await send(rig, *map(transfer, range(0x20, 0x40)))
    done = reply["stopped"]
    assert done <= 13
    assert reply["status"] == "2" * done + "-" * (32 - done)
    assert reply["us"] >= 300_000
    assert "stuck" not in reply


async def test_a_slow_bus_that_works_finishes_its_batch(rig):
    """The first release of the integration takes a skipped write for a failure."""
    rig.bus.parts[0x3C] = Neighbour()
    rig.bus.hertz = 10_000
    reply = await send(rig, *[transfer(0x3C, bytes(61))] * 8)
    assert reply["us"] > 300_000
    assert reply["status"] == "0" * 8
