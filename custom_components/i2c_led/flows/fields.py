"""The selectors that all forms share."""

from collections.abc import Iterable, Mapping
import math
from typing import Any

import voluptuous as vol

from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..driver.errors import InputError

ADVANCED = "advanced"


def number(
    low: float, high: float, unit: str = "", *, whole: bool = False
) -> selector.NumberSelector:
    """Return a box for a number."""
    config = selector.NumberSelectorConfig(
        min=low,
        max=high,
        step=1 if whole else "any",
        mode=selector.NumberSelectorMode.BOX,
    )
    if unit:
        config["unit_of_measurement"] = unit
    return selector.NumberSelector(config)


def choice(key: str, options: Iterable[str]) -> selector.SelectSelector:
    """Return a list of translated options."""
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(option) for option in options],
            translation_key=key,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
    )


def clearable(key: str, value: object) -> vol.Optional:
    """Return a field that is filled in, and stays empty when the user clears it."""
    return vol.Optional(key, description={"suggested_value": value} if value else None)


def collapsed(fields: VolDictType) -> VolDictType:
    """Return the section for what few people need, if there is any such thing."""
    if not fields:
        return {}
    return {vol.Optional(ADVANCED): section(vol.Schema(fields), {"collapsed": True})}


def flatten(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's values with those of its section among them."""
    values = {**user_input, **user_input.get(ADVANCED, {})}
    values.pop(ADVANCED, None)
    # NaN passes a selector's range check.
    if any(isinstance(value, float) and math.isnan(value) for value in values.values()):
        raise InputError("not_a_number")
    return values
