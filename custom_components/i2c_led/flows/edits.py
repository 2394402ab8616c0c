"""Changes to entries and their lights. None changes an entity's ID."""

from collections.abc import Collection, Mapping
from itertools import batched
import re
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryState,
    ConfigSubentry,
    ConfigSubentryData,
)
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import (
    CONF_COLOUR_ORDER,
    CONF_KIND,
    CONF_LAYOUT,
    CONF_ON_START,
    CONF_OUTPUTS,
    ON_START_RESTORE,
    SUBENTRY_LIGHT,
)
from ..driver.display.panel import DisplayKind
from ..driver.guide.leds import Lights
from ..driver.parse import format_numbers
from ..driver.render.fixture import Kind
from ..storage.config import chip_label
from ..storage.lights import outputs_of


def new_light(chip: str, kind: Kind, outputs: list[int]) -> ConfigSubentryData:
    """Return a light that is named after its chip and its outputs."""
    return ConfigSubentryData(
        data={
            CONF_KIND: kind.value,
            CONF_OUTPUTS: outputs,
            CONF_ON_START: ON_START_RESTORE,
        },
        subentry_type=SUBENTRY_LIGHT,
        title=_generated_name(chip, outputs),
        unique_id=None,
    )


@callback
def async_move_entry(
    hass: HomeAssistant, entry: ConfigEntry, place: Mapping[str, Any]
) -> None:
    """Point an entry at another bus or address. The names that we gave follow."""
    entries, data = hass.config_entries, entry.data | dict(place)
    old, new = chip_label(entry.data), chip_label(data)
    # Only a loaded entry has the listener that reloads it.
    has_listener = entry.state is ConfigEntryState.LOADED
    for light in entry.subentries.values():
        if _is_generated(light, old):
            entries.async_update_subentry(
                entry, light, title=light.title.replace(old, new)
            )
    title = new if entry.title == old else entry.title
    entries.async_update_entry(entry, title=title, data=data)
    if not has_listener:
        entries.async_schedule_reload(entry.entry_id)


@callback
def async_set_display(
    hass: HomeAssistant, entry: ConfigEntry, layout: str, options: Mapping[str, Any]
) -> None:
    """Change a display's layout, without leaving entities behind that it then lacks."""
    if (layout == DisplayKind.NONE) != (entry.data[CONF_LAYOUT] == DisplayKind.NONE):
        registry = er.async_get(hass)
        for entity in er.async_entries_for_config_entry(registry, entry.entry_id):
            if entity.domain in (Platform.NOTIFY, Platform.SELECT, Platform.TEXT):
                registry.async_remove(entity.entity_id)
    data = entry.data | {CONF_LAYOUT: str(layout)}
    hass.config_entries.async_update_entry(entry, data=data, options=options)


def colour_lights(entry: ConfigEntry) -> list[ConfigSubentry]:
    """Return the lights that have a colour order."""
    lights = entry.subentries.values()
    return [x for x in lights if Kind(x.data.get(CONF_KIND, Kind.SINGLE)).has_colour]


@callback
def async_set_colour_order(hass: HomeAssistant, entry: ConfigEntry, order: str) -> None:
    """Give every pixel its colours in one order, from its lowest output."""
    for light in colour_lights(entry):
        kind = Kind(light.data[CONF_KIND])
        own = order if kind is Kind.RGBW else order.replace("W", "")
        outputs = [
            output
            for pixel in batched(outputs_of(light.data), len(kind.leds), strict=True)
            for output in (*sorted(pixel[: len(own)]), *pixel[len(own) :])
        ]
        data = light.data | {CONF_OUTPUTS: outputs, CONF_COLOUR_ORDER: own}
        hass.config_entries.async_update_subentry(entry, light, data=data)


@callback
def async_take_outputs(
    hass: HomeAssistant,
    entry: ConfigEntry,
    light: ConfigSubentry,
    taken: Collection[int],
) -> None:
    """Take from a light the pixels that use some outputs. With none left, it goes."""
    size = len(Kind(light.data[CONF_KIND]).leds)
    pixels = batched(light.data[CONF_OUTPUTS], size, strict=True)
    if left := [o for pixel in pixels if set(pixel).isdisjoint(taken) for o in pixel]:
        _async_rewire(hass, entry, light, {CONF_OUTPUTS: left})
    else:
        hass.config_entries.async_remove_subentry(entry, light.subentry_id)


def match_lights(entry: ConfigEntry, lights: Lights) -> dict[str, int]:
    """Return which new light each earlier one becomes: most outputs in common first."""
    overlaps = sorted(
        (-len(set(outputs).intersection(earlier.data[CONF_OUTPUTS])), index, order, key)
        for order, (key, earlier) in enumerate(entry.subentries.items())
        for index, (_, outputs) in enumerate(lights)
    )
    matches: dict[str, int] = {}
    for overlap, index, _, key in overlaps:
        if overlap and key not in matches and index not in matches.values():
            matches[key] = index
    return matches


@callback
def async_replace_lights(
    hass: HomeAssistant, entry: ConfigEntry, lights: Lights
) -> None:
    """Give a chip other lights. One with a predecessor keeps its ID and settings."""
    entries, matches = hass.config_entries, match_lights(entry, lights)
    for key, earlier in list(entry.subentries.items()):
        if key not in matches:
            entries.async_remove_subentry(entry, key)
            continue
        kind, outputs = lights[matches[key]]
        wiring = {
            CONF_KIND: kind.value,
            CONF_OUTPUTS: outputs,
            CONF_COLOUR_ORDER: "RGB",
        }
        _async_rewire(hass, entry, earlier, wiring)
    for index, (kind, outputs) in enumerate(lights):
        if index not in matches.values():
            light = new_light(chip_label(entry.data), kind, outputs)
            subentry = ConfigSubentry(
                data=MappingProxyType(light["data"]),
                subentry_type=SUBENTRY_LIGHT,
                title=light["title"],
                unique_id=None,
            )
            entries.async_add_subentry(entry, subentry)


@callback
def _async_rewire(
    hass: HomeAssistant,
    entry: ConfigEntry,
    light: ConfigSubentry,
    wiring: dict[str, Any],
) -> None:
    chip, title = chip_label(entry.data), light.title
    if _is_generated(light, chip):
        title = _generated_name(chip, wiring[CONF_OUTPUTS])
    hass.config_entries.async_update_subentry(
        entry, light, title=title, data=light.data | wiring
    )


def _generated_name(chip: str, outputs: list[int]) -> str:
    # Without the spaces, 2,9,17 would become 2917 in an entity's ID.
    return f"{chip} OUT{format_numbers(sorted(outputs), 2).replace(',', ', ')}"


def _is_generated(light: ConfigSubentry, chip: str) -> bool:
    return bool(re.fullmatch(rf"{re.escape(chip)} OUT[\d, -]+", light.title))
