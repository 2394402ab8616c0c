"""The changes that flows make to a chip's entry and to its lights.

Entities keep their IDs through each change. A name that we generated from the chip's
address and outputs is kept up to date, and a name that the user chose is left alone.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from itertools import batched, chain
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
from ..driver.guide.notes import Lights
from ..driver.parse import format_numbers
from ..driver.render.fixture import Kind
from ..storage.config import chip_label, outputs_of


def new_light(
    chip: str, kind: Kind, outputs: list[int], numbers: Mapping[int, int]
) -> ConfigSubentryData:
    """Return the subentry of a new light, named after its chip and its outputs.

    `numbers` has the number that the user gave each output's lamp in the guide, if any.
    """
    return ConfigSubentryData(
        data={
            CONF_KIND: kind.value,
            CONF_OUTPUTS: outputs,
            CONF_ON_START: ON_START_RESTORE,
        },
        subentry_type=SUBENTRY_LIGHT,
        title=_generated_name(chip, outputs, numbers.get(outputs[0])),
        unique_id=None,
    )


@callback
def async_move_entry(
    hass: HomeAssistant, entry: ConfigEntry, location: Mapping[str, Any]
) -> None:
    """Store another bus or address in an entry, and have the entry reloaded."""
    entries, data = hass.config_entries, entry.data | dict(location)
    old, new = chip_label(entry.data), chip_label(data)
    # A loaded entry is reloaded by its update listener. Other entries have none.
    has_listener = entry.state is ConfigEntryState.LOADED
    for light in entry.subentries.values():
        if _match_generated_name(light, old):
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
    """Store a display's layout and options.

    The layout "none" has other entities than a real display. A change to or from it
    removes the entities that would otherwise stay in the registry as unavailable.
    """
    if (layout == DisplayKind.NONE) != (entry.data[CONF_LAYOUT] == DisplayKind.NONE):
        registry = er.async_get(hass)
        for entity in er.async_entries_for_config_entry(registry, entry.entry_id):
            if entity.domain in (Platform.NOTIFY, Platform.SELECT, Platform.TEXT):
                registry.async_remove(entity.entity_id)
    data = entry.data | {CONF_LAYOUT: str(layout)}
    hass.config_entries.async_update_entry(entry, data=data, options=options)


def colour_lights(entry: ConfigEntry) -> list[ConfigSubentry]:
    """Return an entry's lights that have red, green and blue LEDs."""
    return [
        light
        for light in entry.subentries.values()
        if Kind(light.data.get(CONF_KIND, Kind.SINGLE)).has_colour
    ]


def have_different_colour_orders(entry: ConfigEntry, order: str) -> bool:
    """Return whether the colour pixels differ in the colours that `order` would set.

    One order for all lights would then erase a wiring that no other order brings back.
    """
    orders: set[tuple[int, ...]] = set()
    places_of_white: set[int] = set()
    for light in colour_lights(entry):
        kind = Kind(light.data[CONF_KIND])
        for pixel in batched(outputs_of(light.data), len(kind.leds), strict=True):
            colours = pixel[: len(Kind.RGB.leds)]
            orders.add(tuple(map(sorted(colours).index, colours)))
            if kind is Kind.RGBW and "W" in order:
                places_of_white.add(sorted(pixel).index(pixel[-1]))
    return len(orders) > 1 or len(places_of_white) > 1


@callback
def async_set_colour_order(hass: HomeAssistant, entry: ConfigEntry, order: str) -> None:
    """Give all of an entry's colour lights the same colour order.

    The order counts from each pixel's lowest output, so the outputs that it covers are
    sorted.
    """
    for light in colour_lights(entry):
        kind = Kind(light.data[CONF_KIND])
        light_order = order if kind is Kind.RGBW else order.replace("W", "")
        outputs: list[int] = []
        for pixel in batched(outputs_of(light.data), len(kind.leds), strict=True):
            outputs += [*sorted(pixel[: len(light_order)]), *pixel[len(light_order) :]]
        data = light.data | {CONF_OUTPUTS: outputs, CONF_COLOUR_ORDER: light_order}
        hass.config_entries.async_update_subentry(entry, light, data=data)


def outputs_left(light: ConfigSubentry, taken: Collection[int]) -> list[int]:
    """Return the outputs of a light's pixels that use none of the `taken` outputs."""
    size = len(Kind(light.data[CONF_KIND]).leds)
    pixels = batched(light.data[CONF_OUTPUTS], size, strict=True)
    return list(chain(*(pixel for pixel in pixels if set(pixel).isdisjoint(taken))))


@callback
def async_take_outputs(
    hass: HomeAssistant,
    entry: ConfigEntry,
    light: ConfigSubentry,
    taken: Collection[int],
) -> None:
    """Remove each pixel of a light that uses one of the `taken` outputs.

    A light that has no pixel left is deleted.
    """
    if kept := outputs_left(light, taken):
        _async_update_wiring(hass, entry, light, {CONF_OUTPUTS: kept})
    else:
        hass.config_entries.async_remove_subentry(entry, light.subentry_id)


def match_lights(entry: ConfigEntry, lights: Lights) -> dict[str, int]:
    """Pair an entry's lights with new lights that share outputs with them.

    Return the index in `lights` for each subentry ID that has a match. The pairs that
    share the most outputs are made first, and no light is in two pairs.
    """
    shared = Counter[tuple[str, int]]()
    for index, (_, outputs) in enumerate(lights):
        for key, existing in entry.subentries.items():
            shared[key, index] = len(set(outputs) & set(existing.data[CONF_OUTPUTS]))
    matches: dict[str, int] = {}
    for (key, index), count in shared.most_common():
        if count and key not in matches and index not in matches.values():
            matches[key] = index
    return matches


@callback
def async_replace_lights(
    hass: HomeAssistant, entry: ConfigEntry, lights: Lights, numbers: Mapping[int, int]
) -> None:
    """Replace an entry's lights with `lights`. `numbers` is as for `new_light`.

    An existing light that `match_lights` pairs with a new one is updated in place, so
    it keeps its entity ID and its settings.
    """
    entries, matches = hass.config_entries, match_lights(entry, lights)
    for key, existing in list(entry.subentries.items()):
        if key not in matches:
            entries.async_remove_subentry(entry, key)
            continue
        kind, outputs = lights[matches[key]]
        # The new outputs are already in colour order.
        wiring = {
            CONF_KIND: kind.value,
            CONF_OUTPUTS: outputs,
            CONF_COLOUR_ORDER: "RGB",
        }
        _async_update_wiring(hass, entry, existing, wiring, numbers.get(outputs[0]))
    for index, (kind, outputs) in enumerate(lights):
        if index not in matches.values():
            light = new_light(chip_label(entry.data), kind, outputs, numbers)
            subentry = ConfigSubentry(
                data=MappingProxyType(light["data"]),
                subentry_type=SUBENTRY_LIGHT,
                title=light["title"],
                unique_id=None,
            )
            entries.async_add_subentry(entry, subentry)


@callback
def _async_update_wiring(
    hass: HomeAssistant,
    entry: ConfigEntry,
    light: ConfigSubentry,
    wiring: dict[str, Any],
    number: int | None = None,
) -> None:
    """Merge `wiring` into a light's data, and update a generated name to match."""
    title = title_for_outputs(entry, light, wiring[CONF_OUTPUTS], number)
    hass.config_entries.async_update_subentry(
        entry, light, title=title, data=light.data | wiring
    )


def title_for_outputs(
    entry: ConfigEntry,
    light: ConfigSubentry,
    outputs: list[int],
    number: int | None = None,
) -> str:
    """Return a light's title once it has `outputs`. Only a generated name changes.

    The name keeps the lamp's number from the guide, unless `number` gives another.
    """
    chip = chip_label(entry.data)
    if not (generated := _match_generated_name(light, chip)):
        return light.title
    return _generated_name(chip, outputs, number or int(generated["number"] or 0))


def _generated_name(chip: str, outputs: list[int], number: int | None) -> str:
    # Commas get a space, or outputs 2,9,17 would become 2917 in the entity's ID.
    pins = format_numbers(sorted(outputs), 2).replace(",", ", ")
    return f"{chip} #{number} OUT{pins}" if number else f"{chip} OUT{pins}"


def _match_generated_name(light: ConfigSubentry, chip: str) -> re.Match[str] | None:
    pattern = rf"{re.escape(chip)} (?:#(?P<number>\d+) )?OUT[\d, -]+"
    return re.fullmatch(pattern, light.title)
