"""The selectors that all forms share."""

from collections.abc import Iterable, Mapping
import math
from typing import Any, cast, override

import voluptuous as vol

from homeassistant import data_entry_flow
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..driver.errors import InputError
from ..driver.parse import MAX_LENGTH, normalise, parse_number
from ..driver.typed import check_size

ADVANCED = "advanced"
WIRING = "wiring"


class Form(vol.Schema):
    """Also takes the wiring's fields outside their section, where they once stood."""

    @override
    def __call__(self, data: Any, **context: Any) -> Any:
        folded = self.schema.get(WIRING)
        if not folded or not isinstance(inside := data.get(WIRING, {}), dict):
            return super().__call__(data, **context)
        outside = {key: data[key] for key in data if key in folded.schema.schema}
        rest = {key: data[key] for key in data if key not in outside}
        values = super().__call__(rest | {WIRING: inside | outside}, **context)
        return values | {key: values[WIRING][key] for key in outside}


class _Number(selector.NumberSelector):
    """Leaves its range to `check_value`, whose error is translated and names it."""

    @override
    def __call__(self, data: Any) -> float:
        return cast("float", vol.Schema(parse_number)(data))


def check_value(field: object, value: object) -> None:
    """Raise InputError for a text that is too long, or a number out of range."""
    if isinstance(field, selector.TextSelector | selector.EntitySelector):
        check_size(value, MAX_LENGTH)
    if not isinstance(field, _Number):
        return
    low, high = field.config["min"], field.config["max"]
    if not isinstance(value, int | float) or math.isnan(value):
        raise InputError("not_a_number")
    if not low <= value <= high:
        last = f"{high:.10g} {field.config.get('unit_of_measurement', '')}".strip()
        raise InputError(
            "out_of_range", value=f"{value:.10g}", first=f"{low:g}", last=last
        )


def read_name(typed: str) -> str:
    """Return a name with single spaces, or raise InputError if none of it shows."""
    if not normalise(typed):
        raise InputError("name_empty")
    return " ".join(typed.split())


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
    return _Number(config)


def choice(
    key: str, options: Iterable[str], *, is_open: bool = False
) -> selector.SelectSelector:
    """Return a list of translated options, which drops down or stands open."""
    modes = selector.SelectSelectorMode
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(option) for option in options],
            translation_key=key,
            mode=modes.LIST if is_open else modes.DROPDOWN,
        )
    )


def clearable(key: str, value: object) -> vol.Optional:
    """Return a field that is filled in, and stays empty when the user clears it."""
    return vol.Optional(key, description={"suggested_value": value} if value else None)


def shown_for(
    key: str, default: str, field: str, values: Iterable[str]
) -> vol.Optional:
    """Return a field that shows while another has some values, where forms can."""
    visible: Any = {"field": field, "operator": "in", "value": list(map(str, values))}
    return (
        data_entry_flow.Optional(key, default=default, visible=visible)
        if hasattr(data_entry_flow, "Optional")  # From 2026.12.
        else vol.Optional(key, default=default)
    )


def collapsed(
    fields: VolDictType, extra: int = vol.PREVENT_EXTRA, *, key: str = ADVANCED
) -> VolDictType:
    """Return a section for what few people need, if there is any such thing."""
    if not fields:
        return {}
    return {
        vol.Optional(key): section(vol.Schema(fields, extra=extra), {"collapsed": True})
    }


def flatten(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's values with those of its sections among them."""
    values: dict[str, Any] = {}
    for key, value in user_input.items():
        values |= value if isinstance(value, dict) else {key: value}
    return values
