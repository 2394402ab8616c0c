"""The form fields of a display's pages, for a chip's forms and for a join's."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_PAGE_CLOCK, CONF_PAGE_SECONDS, CONF_PAGES
from ..driver.errors import InputError
from ..forms import Feedback, clearable, number
from .content import DEFAULT_PAGE_SECONDS

MAX_PAGES = 20
PAGE_KEYS = (CONF_PAGES, CONF_PAGE_SECONDS, CONF_PAGE_CLOCK)


def pages_field(options: Mapping[str, Any], own_entities: list[str]) -> VolDictType:
    """Return the choice of the entities that take turns, other than `own_entities`."""
    config = selector.EntitySelectorConfig(
        multiple=True, reorder=True, exclude_entities=own_entities
    )
    field = clearable(CONF_PAGES, options.get(CONF_PAGES))
    return {field: selector.EntitySelector(config)}


def page_fields(options: Mapping[str, Any], own_entities: list[str]) -> VolDictType:
    """Return all fields of the pages, prefilled from a display's options."""
    seconds = options.get(CONF_PAGE_SECONDS, DEFAULT_PAGE_SECONDS)
    has_clock = options.get(CONF_PAGE_CLOCK, True)
    return pages_field(options, own_entities) | {
        vol.Required(CONF_PAGE_CLOCK, default=has_clock): selector.BooleanSelector(),
        vol.Required(CONF_PAGE_SECONDS, default=seconds): number(1, 3600, "s"),
    }


def check_pages(answers: Mapping[str, Any], feedback: Feedback) -> None:
    """Record an error if a form's answers have too many pages."""
    if (count := len(answers.get(CONF_PAGES) or ())) > MAX_PAGES:
        error = InputError("too_many_pages", count=count, limit=MAX_PAGES)
        feedback.add(CONF_PAGES, error)
