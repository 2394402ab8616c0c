"""Say which LEDs are broken, in terms of the lights that they belong to."""

from typing import TypedDict

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..driver.chips.base import Fault
from ..driver.faults import Verdicts
from ..driver.render.fixture import Kind
from ..storage.config import ChipConfig
from ..storage.lights import outputs_of
from .texts import async_word


class BrokenLed(TypedDict):
    """As the sensors' attributes show it. A single-colour light's has no colour."""

    light: str
    pixel: int
    colour: str | None
    output: int
    fault: str
    description: str


@callback
def async_broken_leds(
    hass: HomeAssistant, config: ChipConfig, verdicts: Verdicts
) -> list[BrokenLed]:
    """Return every LED that has a fault, light by light."""
    if not any(verdicts.values()):
        return []
    names = _names(hass, config)
    broken = []
    for key, light in config.subentries.items():
        fixture = config.fixtures[key]
        leds = fixture.kind.leds
        for index, output in enumerate(outputs_of(light.data)):
            pixel, colour = index // len(leds) + 1, leds[index % len(leds)]
            has_colours = fixture.kind is not Kind.SINGLE
            for fault in (fault for fault in Fault if verdicts.get((fault, output))):
                where = [names[key]]
                if fixture.pixel_count > 1:
                    where.append(async_word(hass, "pixel", number=pixel))
                if has_colours:
                    where.append(async_word(hass, f"colour_{colour}"))
                description = async_word(
                    hass, fault, led=", ".join(where), output=output
                )
                broken.append(
                    BrokenLed(
                        light=names[key],
                        pixel=pixel,
                        colour=colour if has_colours else None,
                        output=output,
                        fault=fault.value,
                        description=description,
                    )
                )
    return broken


def _names(hass: HomeAssistant, config: ChipConfig) -> dict[str, str]:
    """Return each light's name, which a user may have changed on its device."""
    names = {key: light.title for key, light in config.subentries.items()}
    for device in dr.async_entries_for_config_entry(
        dr.async_get(hass), config.entry_id
    ):
        for _, key in device.identifiers:
            if key in names and device.name_by_user:
                names[key] = " ".join(device.name_by_user.split())
    return names
