"""Builds that people join."""

from homeassistant.config_entries import ConfigEntryDisabler

from ..datasheets import DATASHEETS

# What the PCA9685's emulator passes at full duty, and one count of that.
FULL = 10
COUNT = FULL / 4096
FIRST = DATASHEETS["pca9685"].address


async def stairs(rig, second_bus=None, **form):
    """Return 20 steps on two boards: the join, and the boards."""
    low = await rig.add("pca9685", "single_strip")
    high = await rig.add("pca9685", "none", bus=second_bus, address=FIRST + 1)
    top = await rig.add_light(high, "Top", outputs="0-3")
    return await rig.join([low.light, top], "Stairs", **form), low, high


def steps(low, high):
    return low.ma() + high.ma(0, 1, 2, 3)


async def sign(rig, board="adafruit_7segment", second_bus=None, turned=()):
    """Return two displays as one: the join, and the boards from the left."""
    layout = "matrix" if "x8" in board else "digits"
    boards = [
        await rig.add(
            "ht16k33",
            layout,
            bus=bus,
            address=0x71 + index,
            board=board,
            options={"half_turn": index in turned},
        )
        for index, bus in enumerate((None, second_bus))
    ]
    return await rig.join([board.light for board in boards], "Sign"), *boards


async def disable(rig, chip, *, is_disabled=True):
    by = ConfigEntryDisabler.USER if is_disabled else None
    await rig.hass.config_entries.async_set_disabled_by(chip.entry.entry_id, by)
    await rig.hass.async_block_till_done()


async def delete(rig, chip):
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)
    await rig.hass.async_block_till_done()
