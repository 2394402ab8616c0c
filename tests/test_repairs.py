"""Notices of broken LEDs, and of a bus that has changed."""

from homeassistant.helpers import device_registry as dr, entity_registry as er

from .fakes.bus import Neighbour
from .rig import POLL, choices


async def test_one_notice_names_every_broken_led_and_clears_itself(rig):
    chip = await rig.add(layout="none")
    await rig.add_light(
        chip, "[Ring](x)", kind="rgb", outputs="1-9", colour_order="GRB"
    )
    lamp = await rig.add_light(chip, outputs="20")
    device = er.async_get(rig.hass).async_get(lamp).device_id
    dr.async_get(rig.hass).async_update_device(device, name_by_user="Porch")
    chip.emulator.faults = {4: "open", 20: "short"}
    await rig.on(chip.lights)
    await rig.wait(2 * POLL)
    assert rig.issue("broken_leds").translation_placeholders["leds"].splitlines() == [
        r"- \[Ring\]\(x\), pixel 2, green \(OUT4\)\: open, no current flows",
        r"- Porch \(OUT20\)\: shorted",
    ]
    assert rig.attributes(chip.entity("open_circuit"))["broken_leds"] == [
        {
            "light": "[Ring](x)",
            "pixel": 2,
            "colour": "green",
            "output": 4,
            "fault": "open_circuit",
            "description": "[Ring](x), pixel 2, green (OUT4): open, no current flows",
        }
    ]
    assert len(rig.attributes(chip.entity("problem"))["broken_leds"]) == 2
    chip.emulator.faults = {}
    await rig.wait(2 * POLL)
    assert rig.issues() == []


async def test_a_lamp_that_is_broken_and_off_is_still_broken_after_a_restart(rig):
    chip = await rig.add(layout="rgb")
    chip.emulator.faults = {2: "open"}
    await rig.call("button.press", chip.entity("test_leds"))
    await rig.stop()
    await rig.hass.config.async_update(language="zh-Hans")
    await rig.hass.async_block_till_done()
    await rig.start()
    sensors = [chip.entity(key) for key in ("problem", "open_circuit", "short_circuit")]
    assert [*map(rig.state, sensors)] == ["on", "on", "off"]
    assert "绿色" in rig.issue("broken_leds").translation_placeholders["leds"]
    await rig.remove_light(chip, chip.light)
    assert rig.issues() == []


async def test_a_backup_on_another_machine_moves_all_entries_at_once(rig):
    chips = [await rig.add_lit(model) for model in ("et6038", "aip33236")]
    before = [(chip.entities(), chip.ma()) for chip in chips]
    await rig.stop()
    rig.kernel.unplug(rig.bus)
    for chip in chips:
        chip.emulator.reset()
    await rig.start()
    assert rig.issues() == ["bus_gone"] * 2
    assert (await rig.repair("bus_gone"))["reason"] == "not_found"

    header = rig.kernel.plug(1, "i801", parts=rig.bus.parts)
    relays = rig.kernel.plug(2, parts={0x3A: Neighbour()})
    rig.kernel.plug(3)
    unscanned = rig.kernel.plug(4, "mcp2221")
    result = await rig.repair("bus_gone")
    assert choices(result, "bus") == {
        header.path: header.path,
        relays.path: f"{relays.path} (bcm2835 (i2c@7e804000))",
        unscanned.path: f"{unscanned.path} (MCP2221 usb-i2c bridge) (?)",
    }
    assert not any(
        t.written for bus in (header, relays, unscanned) for t in bus.transfers
    )
    result = await rig.repair("bus_gone", {"bus": relays.path})
    assert result["errors"] == {"base": "wrong_chip"}
    await rig.repair("bus_gone", {"bus": header.path})
    assert [(chip.entities(), chip.ma()) for chip in chips] == before
    assert rig.issues() == []
