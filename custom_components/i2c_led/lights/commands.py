"""What a command does to a light's state, and the effect that a state shows."""

from collections.abc import Mapping
from dataclasses import replace
import re
from typing import Any

from homeassistant.components.light import EFFECT_OFF
from homeassistant.util import slugify

from ..driver.errors import InputError, excerpt
from ..driver.render.effects import EFFECTS, effects_for
from ..driver.render.fixture import Fixture, LightState
from ..driver.render.light import Part
from ..driver.typed import plain_text

# The fields of a state that a command sets.
type Command = Mapping[str, Any]

NO_SHAPE: dict[str, Any] = {
    "effect": None,
    "pixels": None,
    "level": None,
    "is_reversed": False,
}
_PARTS = {
    "brightness": Part.BRIGHTNESS,
    "colour": Part.COLOUR,
    "kelvin": Part.COLOUR,
    "effect": Part.SHAPE,
}
# What other integrations' lights call it, since a group passes it on.
_NO_EFFECT = re.compile(
    r"|off|none|no_?effects?|solid|static|steady|stop|normal|default|fixed"
    r"|(solid|static|single|fixed)_colour|(stop|finish)_effect"
)
_LEVEL = re.compile(r"level (100|\d?\d(?:\.\d+)?)( reverse)?")
_PIXELS = re.compile(r"pixels((?: (?:[0-9a-f]{2})+)*)")


def carry_out(command: Command, state: LightState) -> tuple[LightState, Part]:
    """Return the next state, and the parts of it that the command speaks of."""
    changes = dict(command)
    names_colour, names_shape = "kelvin" in command, "effect" in command
    if command["is_on"] and not names_shape:
        turns_hue = state.effect in EFFECTS and EFFECTS[state.effect].turns_hue
        hides_colour = turns_hue or state.pixels is not None
        # A plain on gives light, but a bar that is on may be empty for a reason.
        is_dark = state.pixels is not None and not any(map(any, state.pixels))
        is_empty = state.level == 0 and not state.is_on
        if (names_colour and hides_colour) or is_dark or is_empty:
            changes |= NO_SHAPE
    if (
        command["is_on"]
        and not names_colour
        and not (state.kelvin or any(state.colour))
    ):
        changes["colour"] = ()  # White, in whichever way the light makes it.
    named = Part(0)
    for key in changes:
        named |= _PARTS.get(key, Part(0))
    return replace(state, **changes), named


def describe_effect(state: LightState) -> str:
    """Return the effect. A pattern is spelt out, so that a scene can restore it."""
    if state.pixels is not None:
        return " ".join(["pixels", *(bytes(pixel).hex() for pixel in state.pixels)])
    if state.level is not None:
        return f"level {round(state.level, 3):g}{' reverse' * state.is_reversed}"
    return state.effect or EFFECT_OFF


def read_effect(fixture: Fixture, text: str) -> Command:
    """Return the command for an effect. One that the light lacks counts as none."""
    plain = " ".join(plain_text(text).lower().split())
    if match := _LEVEL.fullmatch(plain):
        return {**NO_SHAPE, "level": float(match[1]), "is_reversed": bool(match[2])}
    if match := _PIXELS.fullmatch(plain):
        pixels = tuple(tuple(bytes.fromhex(code)) for code in match[1].split())
        return {**NO_SHAPE, "pixels": pixels[: fixture.pixel_count]}
    name = re.sub(r"colou?r_?(?=loop)", "colour_", slugify(plain))
    if name in EFFECTS:
        return {**NO_SHAPE, "effect": name if name in effects_for(fixture) else None}
    if _NO_EFFECT.fullmatch(name.replace("color", "colour")):
        return NO_SHAPE
    names = ", ".join([EFFECT_OFF, *effects_for(fixture)])
    raise InputError("effect_unknown", value=excerpt(text), effects=names)
