"""The ET6935, when it is taken over with another picture on it."""


async def test_a_reload_keeps_to_the_rating_whichever_picture_is_fuller(rig):
    chip = await rig.add("et6935", "digits", max_current_ma=120)
    await rig.call("show_text", chip.light, text="1")
    sparse = chip.ma()
    await rig.call("identify", chip, outputs="1-4")
    await rig.reload(chip)
    assert (rig.breaches, chip.ma()) == ([], sparse)

    await rig.call("show_text", chip.light, text="8.8.8.8.")
    await rig.call("show_text", chip.light, text="1", duration=60)
    await rig.wait(15)
    await rig.restart(killed=True)
    assert (rig.breaches, chip.digits()) == ([], "8.8.8.8.")
