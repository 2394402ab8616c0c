"""Adapt the form of a display or a light while it is a member of a join."""

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_ON_START, LAYER_DISPLAY
from ..devices import async_name
from ..driver.errors import excerpt
from ..forms import Feedback
from ..texts import async_translate, escape_markdown
from .config import async_joins_on, read_join
from .flow import SHARED_OPTIONS
from .hidden_fields import with_hidden_fields
from .pages import entry_page


@callback
def async_refer_to_join(
    hass: HomeAssistant, chip: ConfigEntry, schema: vol.Schema, feedback: Feedback
) -> vol.Schema:
    """Return a chip's form without the fields that its join overrides.

    The placeholder `joined` links to the join, and is empty if there is no join.
    """
    feedback.placeholders["joined"] = ""
    if not (link := _async_link_to_join(hass, chip, LAYER_DISPLAY)):
        return schema
    text = async_translate(hass, "display_is_joined", join=link)
    feedback.placeholders["joined"] = f"{text}\n\n"
    return with_hidden_fields(schema, SHARED_OPTIONS)


@callback
def async_refer_light_to_join(
    hass: HomeAssistant,
    chip: ConfigEntry,
    key: str,
    schema: vol.Schema,
    feedback: Feedback,
) -> vol.Schema:
    """Do as `async_refer_to_join` does, for the light with subentry ID `key`."""
    feedback.placeholders["joined"] = ""
    if not (link := _async_link_to_join(hass, chip, key)):
        return schema
    text = async_translate(hass, "light_is_joined", join=link)
    feedback.placeholders["joined"] = f"{text}\n\n"
    return with_hidden_fields(schema, [CONF_ON_START])


@callback
def _async_link_to_join(hass: HomeAssistant, chip: ConfigEntry, key: str) -> str | None:
    """Return a Markdown link to the join that shows on a chip's layer, if any."""
    for join in async_joins_on(hass, chip.entry_id):
        config = read_join(hass, join)
        members = {(m.entry_id, m.key) for m in config.routes} if config else set()
        if (chip.entry_id, key) in members:
            name = escape_markdown(excerpt(async_name(hass, join)))
            return f"[{name}]({entry_page(join)})"
    return None
