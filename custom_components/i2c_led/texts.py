"""Translate errors, and the texts that the integration puts together by itself."""

from collections.abc import Awaitable, Callable, Coroutine
from functools import wraps
import re
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.translation import (
    async_get_cached_translations,
    async_get_translations,
)

from .const import CONF_BUS, DOMAIN
from .driver.errors import BusError, InputError, excerpt


def translate_input_errors[**P](
    action: Callable[P, Awaitable[None]],
) -> Callable[P, Coroutine[Any, Any, None]]:
    """Turn an action's InputError into a translated ServiceValidationError."""

    @wraps(action)
    async def handler(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            await action(*args, **kwargs)
        except InputError as error:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key=error.key,
                translation_placeholders=error.details,
            ) from error

    return handler


def translate_bus_error[E: HomeAssistantError](
    kind: type[E], entry: ConfigEntry, error: BusError
) -> E:
    """Return an error that names the cause, the chip and its bus."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.cause,
        translation_placeholders={
            "chip": excerpt(entry.title),
            "bus": excerpt(entry.data.get(CONF_BUS)),
            **error.details,
        },
    )


def name_placeholders(entry: ConfigEntry) -> dict[str, str]:
    """Return an entry's title as placeholders: `name` is plain, `chip` is Markdown."""
    name = excerpt(entry.title)
    return {"name": name, "chip": escape_markdown(name)}


def escape_markdown(text: str) -> str:
    """Return text that Markdown shows as it is."""
    return re.sub(r"[\\`*_\[\]()<>!#|~&:@]|(?<=www)\.", r"\\\g<0>", text)


@callback
def async_translate(hass: HomeAssistant, key: str, **values: object) -> str:
    """Return a text from the translations' `common` section, with its values.

    The language is Home Assistant's own, which may differ from that of the viewer.
    """
    path = f"component.{DOMAIN}.common.{key}"
    for language in (hass.config.language, "en"):
        texts = async_get_cached_translations(hass, language, "common", DOMAIN)
        if path in texts:
            return texts[path].format(**values)
    return key


@callback
def async_field_label(hass: HomeAssistant, step_id: str, field: str) -> str:
    """Return the label of a field in a step's section, as the start of an error."""
    path = re.compile(rf"\.step\.{step_id}\.sections\.\w+\.data\.{field}$")
    for language in (hass.config.language, "en"):
        for category in ("config", "options", "config_subentries"):
            texts = async_get_cached_translations(hass, language, category, DOMAIN)
            if key := next(filter(path.search, texts), None):
                return async_translate(hass, "field_label", label=texts[key]) + " "
    return ""


async def async_load_translations(hass: HomeAssistant) -> None:
    """Load the texts for `async_translate`, which cannot wait for them itself."""
    await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
