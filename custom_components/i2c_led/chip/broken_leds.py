"""Say which LEDs are broken, in terms of the lights that they belong to."""

from typing import TypedDict

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import LAYER_STRIP
from ..devices import async_name
from ..driver.chips.base import Fault
from ..driver.faults import FaultLog, LedStatuses
from ..driver.render.fixture import Fixture, Kind
from ..issues import IssueKind, async_clear_issue, async_raise_issue
from ..joins.config import async_joins_on, read_join
from ..storage.config import ChipConfig
from ..texts import async_translate, escape_markdown


class BrokenLed(TypedDict):
    """A broken LED, as the sensors' attributes list it. `colour` may be None."""

    light: str
    pixel: int
    colour: str | None
    output: int
    fault: str
    description: str


@callback
def async_broken_leds(
    hass: HomeAssistant, config: ChipConfig, statuses: LedStatuses
) -> list[BrokenLed]:
    """Return every LED that has a fault, light by light."""
    if not any(statuses.values()):
        return []
    broken = []
    for output, (name, fixture, index) in _leds_by_output(hass, config).items():
        leds = fixture.kind.leds
        pixel, colour = index // len(leds) + 1, leds[index % len(leds)]
        has_colours = fixture.kind is not Kind.SINGLE
        for fault in (fault for fault in Fault if statuses.get((fault, output))):
            where = [name]
            if fixture.pixel_count > 1:
                where.append(async_translate(hass, "pixel", number=pixel))
            if has_colours:
                where.append(async_translate(hass, f"colour_{colour}"))
            description = async_translate(
                hass, fault, led=", ".join(where), output=output
            )
            broken.append(
                BrokenLed(
                    light=name,
                    pixel=pixel,
                    colour=colour if has_colours else None,
                    output=output,
                    fault=fault.value,
                    description=description,
                )
            )
    return broken


def _leds_by_output(
    hass: HomeAssistant, config: ChipConfig
) -> dict[int, tuple[str, Fixture, int]]:
    """Return, for each output, its light's name and fixture, and its index in that."""
    entry, places = hass.config_entries.async_get_entry(config.entry_id), {}
    if entry is None:
        return {}
    for key in filter(entry.subentries.__contains__, config.subentries):
        name, fixture = async_name(hass, entry, key), config.fixtures[key]
        for index, channel in enumerate(fixture.channels):
            places[channel] = name, fixture, index
    for join in async_joins_on(hass, entry.entry_id):
        if not (joined := read_join(hass, join)):
            continue
        name = async_name(hass, join)
        for member, routes in joined.routes.items():
            for channel, index in routes if member.entry_id == entry.entry_id else ():
                places[channel] = name, joined.fixtures[LAYER_STRIP], index
    return {config.chip.outputs[channel]: place for channel, place in places.items()}


@callback
def async_update_broken_leds_issue(
    hass: HomeAssistant, entry: ConfigEntry, leds: list[BrokenLed], log: FaultLog
) -> None:
    """Name a chip's broken LEDs in one repair issue, or clear that issue."""
    # Deleting an issue forgets that the user ignored it, so a new fault shows again.
    if log.take_new_faults() or not leds:
        async_clear_issue(hass, entry, IssueKind.BROKEN)
    if not leds:
        return
    lines = "\n".join(f"- {escape_markdown(led['description'])}" for led in leds)
    texts = {"leds": lines, "count": str(len({led["output"] for led in leds}))}
    async_raise_issue(hass, entry, IssueKind.BROKEN, "broken_leds", texts)
