"""Words for the texts that we put together ourselves, such as lists."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.translation import (
    async_get_cached_translations,
    async_get_translations,
)

from ..const import DOMAIN


@callback
def async_word(hass: HomeAssistant, key: str, **values: object) -> str:
    """Return a text in Home Assistant's language, which may not be the viewer's."""
    path = f"component.{DOMAIN}.common.{key}"
    for language in (hass.config.language, "en"):
        texts = async_get_cached_translations(hass, language, "common", DOMAIN)
        if path in texts:
            return texts[path].format(**values)
    return key


async def async_load_words(hass: HomeAssistant) -> None:
    """Load the words of the present language."""
    await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
