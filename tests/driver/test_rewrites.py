"""Silicon that does not keep what is written to it."""

from pytest import approx, mark

from ..datasheets import DATASHEETS
from ..fakes.variants import PwmReadsHalved, ReadsAsAtPowerOn, add_variant
from ..frontend import download
from ..rig import POLL


async def poll(rig, chip):
    await chip.entry.runtime_data.async_refresh()


def named(rig):
    return rig.issue("registers_differ").translation_placeholders["registers"]


@mark.parametrize("on_node", [False, True], ids=["local", "node"])
async def test_three_polls_in_a_row_raise_an_issue(rig, request, hass_client, on_node):
    if on_node:
        request.getfixturevalue("node")
    chip = await add_variant(rig, "et6038", PwmReadsHalved, "rgb")
    await rig.on(chip.light, color_name="yellow")
    shown = chip.watch()
    await rig.wait(2 * POLL)
    assert rig.issues() == []
    await rig.wait(10)
    assert named(rig) == "0x10, 0x11"
    assert {tuple(ma) for ma in shown} == {tuple(chip.ma())}
    report = await download(rig, hass_client, chip)
    assert report["registers_rewritten"] == {"0x10": 3, "0x11": 3}
    differing = report["registers_that_keep_differing"]
    assert differing["0x10"] == {"written": "0xEF", "read": "0x77"}

    # A dark chip reads back its zeros, which proves nothing.
    await rig.off(chip.light)
    await rig.wait(POLL)
    assert named(rig) == "0x10, 0x11"
    rig.wire("et6038")
    await rig.on(chip.light)
    await rig.wait(POLL)
    assert rig.issues() == []


async def test_noise_in_changing_registers_is_only_counted(rig, hass_client):
    chip = await rig.add_lit("et6038")
    for register in (0x20, 0x20, 0x21, 0x20, 0x20):
        chip.emulator.registers[register] = 1
        await poll(rig, chip)
        assert rig.issues() == []
    report = await download(rig, hass_client, chip)
    assert report["registers_rewritten"] == {"0x20": 4, "0x21": 1}


@mark.parametrize("model", ["et6038", "pca9685"])
@mark.parametrize("look", [{}, {"effect": "candle"}], ids=["steady", "effect"])
async def test_a_power_cut_before_every_poll_is_no_disagreement(rig, model, look):
    chip = await rig.add_lit(model)
    await rig.on(chip.light, **look)
    for _ in range(5):
        chip.emulator.reset()
        await rig.wait(0.2)
        await poll(rig, chip)
        assert rig.issues() == []
        assert chip.lit()


async def test_a_power_cut_before_every_test_of_the_leds_is_no_disagreement(rig):
    chip = await rig.add_lit("et6038")
    for _ in range(3):
        chip.emulator.reset()
        await rig.call("button.press", chip.entity("test_leds"))
    chip.emulator.reset()
    await poll(rig, chip)
    assert rig.issues() == []


async def test_a_chip_that_always_reads_as_at_power_on_is_noticed(rig):
    chip = await add_variant(rig, "et6038", ReadsAsAtPowerOn)
    await rig.on(chip.light)
    await rig.wait(4 * POLL)
    assert named(rig).startswith("0x00, 0x01, 0x02")
    assert chip.ma(1) == approx([DATASHEETS["et6038"].full_ma])


async def test_a_pca9685_whose_frequency_keeps_changing(rig):
    chip = await rig.add_lit("pca9685")
    for _ in range(3):
        chip.emulator.registers[0xFE] = 0x79
        await poll(rig, chip)
    assert named(rig) == "0xFE"
    await poll(rig, chip)
    assert rig.issues() == []


async def test_the_issue_does_not_follow_an_entry_to_another_chip(rig):
    chip = await add_variant(rig, "et6038", PwmReadsHalved, "rgb")
    await rig.on(chip.light)
    for _ in range(3):
        await poll(rig, chip)
    await rig.off(chip.light)
    assert rig.issues() == ["registers_differ"]
    rig.wire("et6038", address=0x3B)
    await rig.reconfigure(chip, {"address": "0x3b"})
    await poll(rig, chip)
    assert rig.issues() == []
