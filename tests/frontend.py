"""What a browser fetches from Home Assistant."""

from xml.etree import ElementTree as ET

from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from homeassistant.components.image import async_get_image


async def picture(rig, entity_id):
    return ET.fromstring((await async_get_image(rig.hass, entity_id)).content)  # noqa: S314


async def download(rig, hass_client, chip):
    return await get_diagnostics_for_config_entry(rig.hass, hass_client, chip.entry)
