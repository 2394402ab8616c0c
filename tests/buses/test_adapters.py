"""The real smbus2 on each kind of adapter, and adapters that come and go."""

from dataclasses import replace

import pytest

from homeassistant.config_entries import ConfigEntryState

from ..datasheets import COOL, DATASHEETS, DISPLAYS
from ..fakes.adapters import PROFILES
from ..fakes.bus import Neighbour
from ..fakes.clock import workers
from ..rig import POLL


@pytest.mark.parametrize("profile", PROFILES)
async def test_every_chip_works_on_every_adapter(rig, profile):
    bus, chips = rig.kernel.plug(2, profile), []
    for model in DATASHEETS:
        chips.append(chip := await rig.add_lit(model, bus=bus, **COOL[model]))
        await rig.on(chip.lights, brightness=255)
        if model not in DISPLAYS:
            assert chip.ma() == pytest.approx(
                [DATASHEETS[model].full_ma] * len(chip.ma())
            )
    pictures = [chip.ma() for chip in chips]
    assert [c.digits() for c in chips if c.model in DISPLAYS] == ["1234"] * 2

    for chip in chips:
        chip.emulator.reset()
        chip.emulator.is_plugged_in = False
    await rig.wait(POLL + 2)
    assert {rig.state(chip.light) for chip in chips} == {"unavailable"}
    assert not rig.issues()
    for chip in chips:
        chip.emulator.is_plugged_in = True
    await rig.wait(POLL)
    assert [chip.ma() for chip in chips] == pictures


@pytest.mark.parametrize("profile", ["cp2112", "mcp2221", "ft260"])
@pytest.mark.parametrize("while_stopped", [False, True])
async def test_a_renumbered_adapter_is_found_and_its_twin_spared(
    rig, profile, while_stopped
):
    bus = rig.kernel.plug(5, profile, port=1)
    chip = await rig.add_lit("aip33236", bus=bus)
    before = chip.ma()
    if while_stopped:
        await rig.stop()
    rig.kernel.unplug(bus)
    chip.emulator.reset()
    twin = rig.kernel.plug(5, profile, port=2, parts={0x3C: Neighbour()})
    if while_stopped:
        await rig.start()
    await rig.wait(POLL + 2)
    assert rig.issues() == ["bus_gone"]

    rig.kernel.plug(6, profile, port=1, parts=bus.parts)
    await rig.wait(60)
    assert (chip.ma(), rig.issues(), twin.transfers) == (before, [], [])


async def test_a_quick_replug_goes_unnoticed(rig):
    bus = rig.kernel.plug(5, "cp2112")
    chip = await rig.add_lit("et6038", bus=bus)
    rig.kernel.unplug(bus)
    chip.emulator.reset()
    rig.kernel.plug(6, "cp2112", parts=bus.parts)
    await rig.on(chip.lights[1])
    assert chip.lit() == [1, 2, 3, 4, 5, 6]


async def test_an_adapter_with_a_serial_number_may_change_port(rig):
    bus = rig.kernel.plug(5, "cp2112", port=1, serial="A1")
    chip = await rig.add_lit("aip33236", bus=bus)
    rig.kernel.unplug(bus)
    chip.emulator.reset()
    other = rig.kernel.plug(5, "cp2112", port=1, serial="B2", parts={0x3C: Neighbour()})
    moved = rig.kernel.plug(6, "cp2112", port=2, serial="A1", parts=bus.parts)
    await rig.wait(2 * POLL)
    assert (chip.lit(), rig.issues(), other.transfers) == ([1, 2, 3], [], [])
    assert chip.entry.data["bus"] == moved.path


async def test_a_serial_number_that_twins_share_is_not_followed(rig):
    bus = rig.kernel.plug(5, "mcp2221", port=1, serial="0000")
    twin = rig.kernel.plug(6, "mcp2221", port=2, serial="0000")
    await rig.add_lit("aip33236", bus=bus)
    rig.kernel.unplug(bus)
    await rig.wait(2 * POLL)
    assert (rig.issues(), twin.transfers) == (["bus_gone"], [])


async def test_two_paths_to_one_bus_share_a_worker(rig):
    await rig.add_lit("et6038")
    (link := rig.kernel.dev / "leds").symlink_to(rig.bus.path)
    rig.bus.path = str(link)
    second = await rig.add_lit("aip33236")
    assert (len(workers()), len(rig.kernel.descriptors)) == (1, 1)
    result = await rig.flow({"bus": str(link)})
    assert result["errors"] == {"base": "nothing_found"}

    link.unlink()
    await rig.restart()
    assert second.entry.state is ConfigEntryState.LOADED


async def test_the_channels_of_a_multiplexer_are_buses_of_their_own(rig):
    chips = []
    for channel in (0, 1):
        bus = rig.kernel.plug_channel(20 + channel, rig.bus, channel)
        chips.append(await rig.add("aip33236", "rgb", bus=bus))
    await rig.restart()
    await rig.on(chips[1].light)
    assert [chip.lit() for chip in chips] == [[], [1, 2, 3]]


@pytest.mark.parametrize(("profile", "scans"), [("bcm2835", True), ("mcp2221", False)])
async def test_a_channel_is_judged_by_the_adapters_above_it(rig, profile, scans):
    outer = rig.kernel.plug_channel(20, rig.kernel.plug(2, profile), 0)
    for bus in (outer, rig.kernel.plug_channel(30, outer, 1)):
        rig.wire("et6038", bus)
        result = await rig.flow({"bus": bus.path})
        assert result["errors"] == ({} if scans else {"base": "cannot_scan"})
        assert not any(transfer.written for transfer in bus.transfers)


async def test_a_dln2_is_known_on_another_usb_bus(rig):
    def dln2(usb_bus):
        return replace(PROFILES["cp2112"], name=f"dln2-i2c-{usb_bus}-1:1.0-0")

    bus = rig.kernel.plug(5, dln2(1))
    chip = await rig.add_lit("aip33236", bus=bus)
    await rig.stop()
    # As the first release stored it.
    stored = chip.entry.data["adapter"] | {"name": dln2(1).name}
    rig.hass.config_entries.async_update_entry(
        chip.entry, data=chip.entry.data | {"adapter": stored}
    )
    rig.kernel.unplug(bus)
    chip.emulator.reset()
    rig.kernel.plug(6, dln2(3), parts=bus.parts)
    await rig.start()
    assert chip.lit() == [1, 2, 3]
