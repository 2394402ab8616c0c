"""The fields of the actions `walk` and `glow`, and the commands that they make."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.components.light import ATTR_BRIGHTNESS_PCT
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..driver.errors import InputError, excerpt
from ..driver.parse import parse_quantity
from ..driver.render.fixture import FULL
from ..driver.render.walk import Glow, Walk
from .stairs import NEW_GLOW, NEW_WALK, Command

ATTR_DIRECTION = "direction"
ATTR_END_GLOW = "end_glow"
ATTR_END_PIXELS = "end_pixels"
ATTR_HOLD_SECONDS = "hold_seconds"
ATTR_HOLD_WHILE = "hold_while"
ATTR_STEP_SECONDS = "step_seconds"
ATTR_STEPS = "steps"

DIRECTIONS = ("forward", "reverse")

# The functions below check the values, because a schema's errors are not translated.
WALK_FIELDS: VolDictType = {
    vol.Optional(ATTR_DIRECTION): cv.match_all,
    vol.Optional(ATTR_STEPS): cv.match_all,
    vol.Optional(ATTR_STEP_SECONDS): cv.match_all,
    vol.Optional(ATTR_HOLD_SECONDS): cv.match_all,
    vol.Optional(ATTR_HOLD_WHILE): cv.match_all,
    vol.Optional(ATTR_BRIGHTNESS_PCT): cv.match_all,
}
GLOW_FIELDS: VolDictType = {
    vol.Required(ATTR_END_GLOW): cv.match_all,
    vol.Optional(ATTR_END_PIXELS): cv.match_all,
}

# The lowest and the highest value of each number, and its unit.
_NUMBERS: dict[str, tuple[int, int, str]] = {
    ATTR_STEPS: (0, 9999, ""),
    ATTR_STEP_SECONDS: (0, 60, "s"),
    ATTR_HOLD_SECONDS: (0, 86400, "s"),
    ATTR_BRIGHTNESS_PCT: (1, 100, ""),
    ATTR_END_GLOW: (0, 100, ""),
    ATTR_END_PIXELS: (1, 9999, ""),
}


def read_walk(data: Mapping[str, Any], entity_id: str) -> Command:
    """Return the command for the data of `i2c_led.walk` on the strip `entity_id`."""
    # A blueprint passes None or "" for an input that was left empty.
    data = {key: value for key, value in data.items() if value not in (None, "")}
    direction = str(data.get(ATTR_DIRECTION, "forward")).strip().lower()
    if direction not in DIRECTIONS:
        raise InputError("direction_unknown", value=excerpt(data[ATTR_DIRECTION]))
    sensors = _entity_ids(data.get(ATTR_HOLD_WHILE))
    walk = Walk(
        is_reversed=direction == "reverse",
        steps=_whole_number(data, ATTR_STEPS, Walk.steps),
        step_seconds=_number(data, ATTR_STEP_SECONDS, Walk.step_seconds),
        hold_seconds=_number(data, ATTR_HOLD_SECONDS, Walk.hold_seconds),
        # The strip is on during its walk, so it would hold that walk for ever.
        hold_while=tuple(sensor for sensor in sensors if sensor != entity_id),
    )
    command = {"is_on": True, NEW_WALK: walk}
    if ATTR_BRIGHTNESS_PCT in data:
        command["brightness"] = round(FULL * _number(data, ATTR_BRIGHTNESS_PCT) / 100)
    return command


def read_glow(data: Mapping[str, Any]) -> Command:
    """Return the command for the data of `i2c_led.glow`."""
    pixels = _whole_number(data, ATTR_END_PIXELS, Glow.pixels)
    if percent := _number(data, ATTR_END_GLOW):
        return {"is_on": True, NEW_GLOW: Glow(percent, pixels)}
    return {"is_on": False, NEW_GLOW: Glow(is_set=False)}


def _number(data: Mapping[str, Any], field: str, default: float = 0) -> float:
    first, last, unit = _NUMBERS[field]
    value = data.get(field, default)
    number: float | None
    try:
        if unit == "s" and isinstance(value, dict):
            # An automation's YAML may give a time as `delay` takes it: {minutes: 2}.
            number = cv.time_period_dict(value).total_seconds()
        else:
            number = parse_quantity(value, unit)
    except ValueError, vol.Invalid:
        number = None
    if number is None or not first <= number <= last:
        raise InputError(
            "needs_number", field=field, value=excerpt(value), first=first, last=last
        )
    return number


def _whole_number(data: Mapping[str, Any], field: str, default: int) -> int:
    number = _number(data, field, default)
    if not number.is_integer():
        raise InputError("needs_whole_number", field=field, value=f"{number:g}")
    return int(number)


def _entity_ids(value: Any) -> tuple[str, ...]:
    """Return the entity IDs in a text or a list. A blueprint may nest lists in it."""
    entity_ids: list[str] = []
    for item in cv.ensure_list(value):
        try:
            entity_ids += cv.entity_ids(item)
        except (vol.Invalid, TypeError) as error:
            raise InputError("needs_entities", value=excerpt(item)) from error
    return tuple(entity_ids)
