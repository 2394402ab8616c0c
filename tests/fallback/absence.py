"""The ways in which Home Assistant leaves a node, comes back, and gives up a chip."""

from homeassistant.config_entries import ConfigEntryDisabler

LEASE = 30


def share(percent):
    """Return the share of full current at a brightness, with the default gamma."""
    return ((round(percent * 2.55 + 1e-6) - 1) / 254) ** 2.2


async def leave(rig, node, how="wifi"):
    """Leave, and return once the node must have taken over."""
    await rig.wait(14 if how == "killed" else 1)  # For the saved state.
    node.is_unheard = how in ("frozen", "killed")
    if how == "wifi":
        node.connect(is_connected=False)
    elif how != "frozen":
        await rig.stop(killed=how == "killed")
    await rig.wait(0.05 if how == "stopped" else LEASE)


async def come_back(rig, node, how="wifi"):
    node.is_unheard = False
    if how == "wifi":
        node.connect()
    elif how != "frozen":
        await rig.start()
    await rig.wait(4 if how == "frozen" else 1)


async def press(rig, node, *addresses, **settings):
    node.firmware.press(*addresses, **settings)
    await rig.wait(0.05)


async def delete(rig, chip):
    await rig.hass.config_entries.async_remove(chip.entry.entry_id)


async def disable(rig, chip):
    entries, user = rig.hass.config_entries, ConfigEntryDisabler.USER
    await entries.async_set_disabled_by(chip.entry.entry_id, user)
