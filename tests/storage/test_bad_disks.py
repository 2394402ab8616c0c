"""A full or read-only disk, and stored entries that are damaged."""

import errno
from unittest.mock import patch

import pytest

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from ..joins.builds import delete, stairs
from ..rig import complaints

_REAL_STORE = {
    name: getattr(Store, name)
    for name in ("_async_load", "_async_write_data", "async_remove")
}
READ_ONLY = OSError(errno.EROFS, "Read-only file system")


@pytest.fixture
def file_of(rig, tmp_path):
    """Use real files in place of the test plugin's storage."""
    rig.hass.config.config_dir = str(tmp_path)
    with patch.multiple(Store, **_REAL_STORE):
        yield lambda chip: tmp_path / ".storage" / f"i2c_led.{chip.entry.entry_id}"


@pytest.mark.parametrize("error", [WriteError("Disk full"), READ_ONLY])
@pytest.mark.parametrize("is_killed", [False, True])
async def test_a_failed_write_is_tried_again(rig, caplog, error, is_killed):
    chip = await rig.add_lit("et6038")
    await rig.wait(20)
    with patch.object(Store, "_async_write_data", side_effect=error):
        await rig.off(chip.light)
        await rig.wait(60)
    await rig.wait(14 if is_killed else 0)
    await rig.restart(killed=is_killed)
    assert (rig.state(chip.light), chip.lit()) == ("off", [])
    assert len(complaints(caplog)) == 1


async def test_a_truncated_file_on_a_read_only_disk_starts_dark(rig, file_of, caplog):
    chip = await rig.add_lit("et6038")
    await rig.stop()
    file_of(chip).write_bytes(file_of(chip).read_bytes()[:40])
    with patch("os.rename", side_effect=READ_ONLY):
        await rig.start()
    caplog.clear()
    assert (rig.state(chip.light), chip.lit()) == ("off", [])


async def test_a_chip_that_is_deleted_on_a_read_only_disk_goes_dark(rig, file_of):
    chip = await rig.add_lit("et6038")
    await rig.wait(20)
    with patch("os.unlink", side_effect=READ_ONLY):
        await delete(rig, chip)
    assert chip.lit() == []


@pytest.mark.parametrize("damage", ["extra key", "missing key", "kind", "adapter"])
async def test_a_damaged_entry_affects_no_other(rig, caplog, damage):
    join, low, high = await stairs(rig)
    stranger = await rig.add_lit("et6038")
    await rig.stop()
    first, second = map(dict, join.entry.data["members"])
    damaged, change = join, {"members": [first, second]}
    if damage == "extra key":
        first["offset"] = 1
    elif damage == "missing key":
        del first["size"]
    elif damage == "kind":
        change = {"kind": "rgbx"}
    else:
        damaged, change = high, {"adapter": high.entry.data["adapter"] | {"speed": 1}}
    data = damaged.entry.data | change
    rig.hass.config_entries.async_update_entry(damaged.entry, data=data)
    await rig.start()
    assert {low.entry.state, stranger.entry.state} == {ConfigEntryState.LOADED}
    wanted = "damaged_join" if damaged is join else "unknown_setting"
    assert damaged.entry.error_reason_translation_key == wanted
    caplog.clear()
    await delete(rig, damaged)
    assert stranger.lit()
