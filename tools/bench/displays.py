"""What a display that turns pages costs the bus and Home Assistant."""

from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED

from .setting import Row, Rows, virtual_home

_PAGES = {"sensor.outside": "21.5", "sensor.humidity": "64", "sensor.power": "1380"}
_PAGE_SECONDS = 5
_TURNS = 120
# A transfer belongs to a turn if it comes within so many seconds of the turn.
_TURN_MARGIN = 0.05


async def pages() -> Rows:
    """Count transfers and state changes over ten minutes, without the polls."""
    for model, place in (
        ("et6935", "local"),
        ("ht16k33", "local"),
        ("ht16k33", "node"),
    ):
        async with virtual_home() as rig:
            for entity_id, value in _PAGES.items():
                rig.hass.states.async_set(entity_id, value)
            bus = rig.add_node().bus if place == "node" else rig.bus
            options = {"pages": [*_PAGES], "page_clock": False}
            chip = await rig.add(model, "digits", bus=bus, options=options)
            entries = rig.hass.config_entries
            entries.async_update_entry(chip.entry, pref_disable_polling=True)
            await rig.reload(chip)  # As the frontend does.
            await rig.wait(_PAGE_SECONDS * 3.5)
            bus.transfers.clear()
            changes = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
            await rig.wait(_TURNS * _PAGE_SECONDS)
            times = [
                transfer.time - bus.transfers[0].time for transfer in bus.transfers
            ]
            between = sum(
                (time + _TURN_MARGIN) % _PAGE_SECONDS > 2 * _TURN_MARGIN
                for time in times
            )
            size = sum(transfer.size for transfer in bus.transfers) / _TURNS
            # Home Assistant itself renews an image's access token, an attribute.
            count = sum(
                change.data["old_state"].state != change.data["new_state"].state
                for change in changes
            )
            work = f"{_TURNS} turns, {chip.name}, {place}"
        yield Row(work, f"{between} transfers between turns", "0", between == 0)
        yield Row(work, f"{count} state changes", "0", count == 0)
        yield Row(work, f"{size:.1f} bytes a turn")
