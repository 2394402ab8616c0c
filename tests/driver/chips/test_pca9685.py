"""The PCA9685: its frequency, its loads, and its neighbours."""

from itertools import count

import pytest
from pytest import approx

from ...fakes.bus import Neighbour
from ...frontend import download, picture
from ...rig import MANUAL, POLL, choices

LOADS = [
    ({}, 0x04),
    ({"inverted": True}, 0x14),
    ({"inverted": True, "open_drain": True}, 0x10),
]


def duties(chip):
    return [duty for _, duty in chip.emulator.drive()]


@pytest.mark.parametrize("transfers", range(1, 4))
async def test_a_power_cut_within_a_poll_lets_the_oscillator_start(rig, transfers):
    chip = await rig.add_lit("pca9685")
    before, end, stops = chip.ma(), chip.emulator.end, count(1)
    chip.emulator.end = lambda: (
        chip.emulator.reset() if next(stops) == transfers else end()
    )
    await rig.wait(2 * POLL)
    assert (chip.ma(), list(chip.emulator.misuse)) == (before, [])


async def test_it_has_no_current(rig, hass_client):
    rig.wire("pca9685")
    form = await rig.flow({"bus": rig.bus.path}, {"device": "0x40:pca9685"})
    assert form["step_id"] == "pwm_leds"
    assert max(len(transfer.written) for transfer in rig.bus.transfers) == 1
    chip = await rig.add("pca9685")
    fields = [
        *form["data_schema"].schema,
        *(await rig.options(chip))["data_schema"].schema,
    ]
    assert not [field for field in fields if str(field).endswith(("_ma", "_ohm"))]
    assert not chip.entities("sensor")
    assert (await download(rig, hass_client, chip))["registers_read"]["0xFE"] == "0x05"


@pytest.mark.parametrize(("hertz", "prescaler"), [(24, 253), (200, 0x1E), (1526, 3)])
async def test_a_new_frequency_keeps_the_picture(rig, hertz, prescaler):
    chip = await rig.add_lit("pca9685")
    before = chip.ma()
    await rig.options(chip, pwm_hz=hertz)
    assert (chip.emulator.registers[0xFE], chip.ma()) == (prescaler, before)


async def test_a_fade_uses_all_twelve_bits(rig):
    chip = await rig.add("pca9685", options={"gamma": 1})
    await rig.on(chip.light, brightness=1)
    pictures = chip.watch()
    await rig.on(chip.light, brightness=3, transition=2)
    await rig.wait(2.1)
    assert {round(p[0] / 10 * 4096) for p in pictures} == set(range(1, 34))


@pytest.mark.parametrize(("form", "mode2"), LOADS)
async def test_a_load_is_dark_unless_its_light_is_on(rig, form, mode2):
    chip = await rig.add("pca9685", "none", **form)
    assert (chip.emulator.registers[0x01], chip.lit()) == (mode2, [])
    pictures = chip.watch()
    light = await rig.add_light(chip, outputs="3", advanced={"gamma": 1})
    await rig.on(light, brightness=128)
    assert (chip.lit(), duties(chip)[3]) == ([3], approx(0.5, abs=0.001))
    await rig.restart()
    await rig.off(light)
    await rig.wait(2 * POLL)
    assert max(map(sum, pictures)) < 5.01

    chip.emulator.reset()
    assert len(chip.lit()) == (16 if form else 0)
    await rig.wait(POLL)
    assert chip.lit() == []
    await rig.on(light)
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert chip.lit() == []


@pytest.mark.parametrize("profile", ["bcm2835", "i801"])
async def test_no_piece_of_a_burst_ends_within_an_output(rig, profile):
    chip = await rig.add("pca9685", bus=rig.kernel.plug(2, profile))
    await rig.on(chip.lights, transition=0.2)
    await rig.wait(0.3)
    bursts = [t.written for t in chip.bus.transfers if t.written[0] >= 0x06]
    assert {((burst[0] - 0x06) % 4, len(burst[1:]) % 4) for burst in bursts} == {(0, 0)}


async def test_a_colour_changes_in_one_transfer(rig):
    chip = await rig.add("pca9685", "rgb")
    await rig.on(chip.light, rgb_color=[255, 0, 0])
    rig.bus.transfers.clear()
    await rig.on(chip.light, rgb_color=[0, 0, 255])
    assert [transfer.size for transfer in rig.bus.transfers] == [14]


async def test_sixteen_fades_get_sixty_frames_a_second_at_100_khz(rig):
    chip = await rig.add("pca9685")
    await rig.on(chip.lights)
    rig.bus.hertz = 100_000
    await rig.on(chip.lights, brightness=100, transition=2)
    pictures = chip.watch()
    await rig.wait(1)
    assert min(len(set(output)) for output in zip(*pictures, strict=True)) > 60


async def test_a_poll_reads_twice(rig):
    await rig.add("pca9685")
    await rig.wait(POLL)
    assert [t.written for t in rig.bus.transfers if t.read] == [b"\x00", b"\xfe"]


@pytest.mark.parametrize(("answer", "asked"), [(0xFF, [1]), (0x00, [1, 2])])
async def test_a_humidity_sensor_is_never_reset(rig, answer, asked):
    rig.bus.parts[0x40] = Neighbour(answer)
    result = await rig.flow({"bus": rig.bus.path}, {"device": "0x40:pca9685"})
    assert result["errors"] == {"base": "wrong_chip"}
    assert list(b"".join(t.written for t in rig.bus.transfers)) == asked

    await rig.add("pca9685")
    rig.bus.parts[0x40] = Neighbour(answer)
    await rig.wait(2 * POLL)
    assert rig.issues() == ["wrong_chip"]
    assert {t.written for t in rig.bus.transfers} <= {b"\0", b"\1", b"\2"}


async def test_an_external_clock_is_reported(rig):
    chip = await rig.add_lit("pca9685")
    chip.emulator.registers[0x00] |= 0x40
    await rig.wait(2 * POLL)
    assert rig.issues() == ["external_clock"]
    chip.emulator.reset()
    await rig.wait(POLL)
    assert (rig.issues(), chip.lit()) == ([], [0, 1, 2])

    rig.wire("pca9685", address=0x41).emulator.registers[0x00] |= 0x40
    result = await rig.flow({"bus": rig.bus.path}, {"device": "0x41:pca9685"})
    assert result["errors"] == {"base": "external_clock"}


async def test_its_all_call_address_is_no_chip(rig):
    rig.wire("pca9685")
    result = await rig.flow({"bus": rig.bus.path})
    assert list(choices(result, "device")) == ["0x40:pca9685", "manual"]
    assert "(PCA9685): 0x70" in result["description_placeholders"]["neighbours"]
    typed = {"model": "pca9685", "address": "0x70"}
    result = await rig.flow({"bus": rig.bus.path}, MANUAL, typed)
    addresses = result["description_placeholders"]["addresses"]
    assert addresses == "0x40 - 0x6F, 0x71 - 0x77"

    await rig.add("pca9685")
    result = await rig.flow({"bus": rig.bus.path})
    assert result["errors"] == {"base": "nothing_found"}


async def test_a_display_at_its_all_call_address_gets_a_notice(rig):
    rig.bus.parts[0x76] = Neighbour()
    rig.wire("ht16k33", address=0x70)
    assert "0x70:ht16k33" in choices(await rig.flow({"bus": rig.bus.path}), "device")
    await rig.add("ht16k33", "digits", address=0x70)
    await rig.add("pca9685", "none", bus=rig.kernel.plug(2))
    assert not rig.issues()
    chip = await rig.add("pca9685", "none")
    assert rig.issues() == ["shared_address"]
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    assert not rig.issues()


async def test_among_eeproms_it_is_never_probed(rig):
    rig.wire("pca9685", address=0x50)
    typed = {"model": "pca9685", "address": "0x50"}
    assert (await rig.flow({"bus": rig.bus.path}, MANUAL, typed))[
        "step_id"
    ] == "pwm_leds"
    assert all(t.read for t in rig.bus.transfers if t.address == 0x50)


@pytest.mark.parametrize("inverted", [False, True])
async def test_its_simulated_leds_show_duties(rig, inverted):
    chip = await rig.simulate("pca9685", "rgb", inverted=inverted)
    await rig.on(chip.light, rgb_color=[255, 0, 0], transition=0)
    root = await picture(rig, chip.entity("simulated_leds"))
    assert [text.text for text in root.findall("{*}text")][1::2] == [
        "100%",
        *["0.0%"] * 15,
    ]
