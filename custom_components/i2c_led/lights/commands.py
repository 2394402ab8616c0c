"""Build commands from the data of light actions, and apply them to a light's state.

This file also converts between a state's effect or pattern and the text in the entity's
`effect` attribute, keeps an effect in phase on several lights, and builds the blink by
which a person sees which LEDs an output drives. It ends with the parser for the
`colours` field of `set_pixels`.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
import re
from typing import Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    EFFECT_OFF,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import color as color_util, slugify

from ..buses.workers import async_get_buses
from ..const import DEFAULT_COLD_KELVIN, DEFAULT_WARM_KELVIN, DOMAIN
from ..driver.chips.base import Chip
from ..driver.errors import InputError, excerpt
from ..driver.parse import check_size, normalise, plain_text, split_list
from ..driver.pipeline import Change
from ..driver.render.effects import (
    EFFECTS,
    effects_for,
    hides_colour,
    with_valid_effect,
)
from ..driver.render.fixture import FULL, Colour, Fixture, Kind, LightState
from ..driver.render.layer import Blinker, Layer
from ..driver.render.light import Light, Part
from ..driver.render.walk import STAIRS_EFFECTS
from .stairs import NO_SHAPE, Command, resolve

# Room for the pattern of 1,000 RGBWW pixels, at 11 characters each.
MAX_EFFECT_LENGTH = 12_000
_PARTS = {
    "brightness": Part.BRIGHTNESS,
    "colour": Part.COLOUR,
    "kelvin": Part.COLOUR,
    "effect": Part.SHAPE,
}
# Other integrations' names for "no effect". A light group passes the chosen effect to
# all its members, so these names arrive here too.
_NO_EFFECT = re.compile(
    r"|off|none|no_?effects?|solid|static|steady|stop|normal|default|fixed"
    r"|(solid|static|single|fixed)_colour|(stop|finish)_effect"
)
_PERCENT = r"(100|\d?\d(?:\.\d+)?)"
_LEVEL = re.compile(
    rf"level {_PERCENT}( reverse)?(?: ends {_PERCENT} x([1-9]\d{{0,3}}))?"
)
_PIXELS = re.compile(r"pixels((?: (?:[0-9a-f]{2})+)*)")

# This level is bright enough to see, and safe for an LED whose rating is unknown.
_GENTLE_LEVEL = 0.25

# Room for 1000 pixels, each as long as "rgbww(255, 255, 255, 255, 255), ".
MAX_LENGTH = 32_000

# A text is split at the first of these separators that it contains. A separator inside
# a colour's brackets does not count.
_SEPARATORS = [
    re.compile(rf"[{marks}](?![\d, ]{{0,30}}[)\]])") for marks in (";\n", ",", " ")
]
# YAML reads 0xFF0000 as a number, so a number above this limit is a hex colour. A
# smaller number could also be a code that was typed without quotes, such as 123456.
_LARGEST_AMBIGUOUS_NUMBER = 999_999
_CODES_WITHOUT_RED = range(0x10000)
_CUT_AT_COMMENT = re.compile(r"(?=.*[a-zA-Z])[^#]*[,;]")
_WARM_WHITE = re.compile(r"warm[ _-]?white")
_COLD_WHITE = re.compile(r"co(?:ld|ol)[ _-]?white")
_LEVELS = re.compile(r"[0-9\s,;\[\]]+")


def apply_command(
    command: Command,
    state: LightState,
    fixture: Fixture | None = None,
    *,
    is_cut: bool = False,
) -> tuple[LightState, Part]:
    """Return the state after a command, and the parts that the command sets.

    A new colour ends a pattern or an effect that would hide the colour. Only with
    `fixture` can such an effect be recognised. With `is_cut`, no glow comes on.
    """
    state = with_valid_effect(state, fixture)
    command = resolve(command, state, is_cut=is_cut)
    changes, turns_on = dict(command), command.get("is_on")
    sets_colour, sets_shape = "kelvin" in command, "effect" in command
    if turns_on and not sets_shape:
        effect = EFFECTS.get(state.effect or "")
        hides_new_colour = state.pixels is not None or (
            effect and fixture and hides_colour(effect, fixture)
        )
        # Turning on must give light, so a dark pattern is cleared. An empty bar is kept
        # if the light is already on, because it may show a value of 0, unless the
        # command asks for both a colour and a brightness.
        is_dark = state.pixels is not None and not any(map(any, state.pixels))
        is_empty = state.level == 0 and not state.is_on
        if state.level == 0 and not state.end_glow:
            is_empty |= sets_colour and "brightness" in command
        if (sets_colour and hides_new_colour) or is_dark or is_empty:
            changes |= NO_SHAPE
    if turns_on and not sets_colour and not (state.kelvin or any(state.colour)):
        # The colour is black. `Fixture.valid_state` turns an empty colour into white.
        changes["colour"] = ()
    named = Part(0)
    for key in changes:
        named |= _PARTS.get(key, Part(0))
    return with_valid_effect(replace(state, **changes), fixture), named


def read_turn_on(
    fixture: Fixture, data: Mapping[str, Any], *, has_pixels: bool
) -> Command:
    """Return the command for the data of `light.turn_on`."""
    command: dict[str, Any] = {"is_on": True}
    if ATTR_BRIGHTNESS in data:
        command["brightness"] = data[ATTR_BRIGHTNESS]
    for attribute in (ATTR_RGB_COLOR, ATTR_RGBW_COLOR, ATTR_RGBWW_COLOR):
        if attribute in data:
            command |= {"colour": tuple(data[attribute]), "kelvin": None}
    if ATTR_COLOR_TEMP_KELVIN in data:
        command |= _read_kelvin(fixture, data[ATTR_COLOR_TEMP_KELVIN])
    if ATTR_EFFECT in data:
        command |= read_effect(fixture, data[ATTR_EFFECT])
        if not has_pixels:
            command |= NO_SHAPE | {"effect": command["effect"]}
    return command


def _read_kelvin(fixture: Fixture, kelvin: int) -> Command:
    """Return the command for a colour temperature.

    For a light without tunable whites, the command also has the colour to which Home
    Assistant would convert the temperature. The light shows that colour, unless the
    temperature of its white LED is known.
    """
    command: dict[str, Any] = {"kelvin": max(1, kelvin)}
    if not fixture.kind.has_temperature:
        rgb = color_util.color_hs_to_RGB(*color_util.color_temperature_to_hs(kelvin))
        is_rgbw = fixture.kind is Kind.RGBW
        command["colour"] = color_util.color_rgb_to_rgbw(*rgb) if is_rgbw else rgb
    return command


def describe_effect(state: LightState) -> str:
    """Return the `effect` attribute. It spells out a pattern, for scenes to restore."""
    if state.pixels is not None:
        return " ".join(["pixels", *(bytes(pixel).hex() for pixel in state.pixels)])
    if state.level is not None:
        bar = f"level {round(state.level, 3):g}{' reverse' * state.is_reversed}"
        glow = round(state.end_glow, 3)
        return f"{bar} ends {glow:g} x{state.end_pixels}" if glow else bar
    return state.effect or EFFECT_OFF


def read_effect(fixture: Fixture, text: str) -> Command:
    """Return the command for an effect's name, or for a text from `describe_effect`.

    An effect that this light cannot show counts as no effect.
    """
    plain = normalise(text, MAX_EFFECT_LENGTH)
    if match := _LEVEL.fullmatch(plain):
        return NO_SHAPE | {
            "level": float(match[1]),
            "is_reversed": bool(match[2]),
            "end_glow": float(match[3] or 0),
            "end_pixels": int(match[4] or 1),
        }
    if match := _PIXELS.fullmatch(plain):
        pixels = tuple(tuple(bytes.fromhex(code)) for code in match[1].split())
        return {**NO_SHAPE, "pixels": pixels[: fixture.pixel_count]}
    name = re.sub(r"colou?r_?(?=loop)", "colour_", slugify(plain))
    name = name.replace("color", "colour")
    if name in EFFECTS:
        return {**NO_SHAPE, "effect": name if name in effects_for(fixture) else None}
    if name in STAIRS_EFFECTS:
        return {**NO_SHAPE, "effect": name if fixture.pixel_count > 1 else None}
    if _NO_EFFECT.fullmatch(name):
        return NO_SHAPE
    names = ", ".join([EFFECT_OFF, *effects_for(fixture)])
    raise InputError("effect_unknown", value=excerpt(text), effects=names)


@callback
def async_shared_start(hass: HomeAssistant, light: Light, target: LightState) -> float:
    """Return the start time of `target`'s effect, shared by an action's lights."""
    now = async_get_buses(hass).clock.now()
    return _share_start(hass, target, light.start_of(target.effect, now, target.speed))


@callback
def async_at_speed(hass: HomeAssistant, speed: int, light: Light, now: float) -> Light:
    """Return the light at a new effect speed.

    If another light runs the same effect at that speed, this light takes its phase.
    """
    target = replace(light.state, speed=speed)
    if target == light.state:
        return light
    if not (target.is_on and target.effect):
        return light.at_speed(speed, now)
    starts = (
        other.effect_start
        for entry in hass.config_entries.async_loaded_entries(DOMAIN)
        for other in entry.runtime_data.pipeline.layers.values()
        if isinstance(other, Light)
        and other.state.is_on
        and (other.state.effect, other.state.speed) == (target.effect, speed)
    )
    start = next(starts, light.start_of(target.effect, now, speed))
    return light.at_speed(speed, now, _share_start(hass, target, start))


def _share_start(hass: HomeAssistant, state: LightState, start: float) -> float:
    """Return `start`, or the start of a light that has just begun the same effect."""
    buses = async_get_buses(hass)
    key = f"{state.effect} at {state.speed}"
    return buses.effect_phases.join(key, start, buses.clock.now())


def gentle_level(chip: Chip) -> float:
    """Return the level at which to light LEDs whose rating is unknown."""
    return max(_GENTLE_LEVEL, chip.dimmest)


def blink(
    chip: Chip, outputs: Sequence[int], seconds: float, lights: Sequence[Fixture] = ()
) -> Change[Layer]:
    """Return the change that blinks outputs over the lights, within their limits."""
    channels = chip.channels_of(outputs)
    phases = [gentle_level(chip)] * len(channels), [0.0] * len(channels)
    return lambda _, now: Blinker(channels, phases, now, seconds, fixtures=lights)


def read_pixels(
    fixture: Fixture, colours: object, name: str = ""
) -> tuple[Colour, ...]:
    """Return a value for each LED of each pixel, from a list or a line of colours.

    `name` is the light's name, for error messages.
    """
    check_size(colours, MAX_LENGTH)
    items: Sequence[object]
    if isinstance(colours, str):
        items = _split(fixture, colours)
        # YAML reads `red, #00ff00, blue` as `red,` and a comment. A template's loop
        # may also leave a last comma, but then no pixel is left without a colour.
        if _CUT_AT_COMMENT.fullmatch(colours) and len(items) < fixture.pixel_count:
            raise InputError("needs_quotes", example='"#ff8000"')
    else:
        # A template renders "255, 0, 0" as a tuple.
        items = colours if isinstance(colours, list | tuple) else [colours]
        if fixture.kind.has_colour:
            items = _read_bare_numbers(fixture, items)
    if (count := len(items)) > (limit := fixture.pixel_count):
        if limit == 1:
            raise InputError("single_light", name=name)
        raise InputError("too_many_colours", name=name, count=count, limit=limit)
    return tuple(_pixel(fixture, item) for item in items)


def _split(fixture: Fixture, colours: str) -> Sequence[object]:
    """Return the colours in a line of text, one item for each pixel."""
    text = plain_text(colours)
    if not fixture.kind.has_colour and _LEVELS.fullmatch(text):
        levels = re.findall("[0-9]+", text)
        if len(levels) != len(fixture.kind.leds) and fixture.pixel_count > 1:
            return levels
    # Try the text as a single colour first, such as "255, 0, 0" or "dark red".
    with suppress(InputError):
        return [_pixel(fixture, colours)]
    for separator in _SEPARATORS:
        if len(items := [i for i in separator.split(text) if i.strip()]) > 1:
            return [item.strip() for item in items]
    return [text.strip(",; ")]


def _read_bare_numbers(fixture: Fixture, items: Sequence[object]) -> Sequence[object]:
    """Return a list's items, after deciding what its plain numbers mean.

    Beside a number that must be a hex colour, small numbers are hex colours too. A list
    with a value for each LED is one colour. Otherwise a number is the brightness of
    white.
    """
    numbers = [item for item in items if type(item) is int]
    if any(number > _LARGEST_AMBIGUOUS_NUMBER for number in numbers):
        return [
            f"{item:06x}" if type(item) is int and item in _CODES_WITHOUT_RED else item
            for item in items
        ]
    if len(numbers) < len(items) or not 0 < max(numbers, default=0) <= FULL:
        return items
    if len(items) < len(Kind.RGB.leds):
        raise InputError("colour_ambiguous", value=max(numbers))
    is_one_colour = len(items) in (len(Kind.RGB.leds), len(fixture.kind.leds))
    return [items] if is_one_colour else items


def _pixel(fixture: Fixture, colour: object) -> Colour:
    if colour is None:
        raise InputError("needs_quotes", example='"#ff8000"')
    if isinstance(colour, str) and (white := _named_white(fixture, colour)):
        return white
    try:
        return _convert_for(fixture, _parse_colour(colour))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("colour_invalid", value=excerpt(colour)) from error


def _named_white(fixture: Fixture, text: str) -> Colour | None:
    """Return the pixel for "warm white" or "cold white", or None for any other text."""
    name = normalise(text).strip("'\"")
    if _WARM_WHITE.fullmatch(name):
        kelvin, whites = DEFAULT_WARM_KELVIN, (0, FULL)
    elif _COLD_WHITE.fullmatch(name):
        kelvin, whites = DEFAULT_COLD_KELVIN, (FULL, 0)
    else:
        return None
    if fixture.kind.has_temperature:
        return (0, 0, 0, *whites) if fixture.kind.has_colour else whites
    rgb = color_util.color_hs_to_RGB(*color_util.color_temperature_to_hs(kelvin))
    return _convert_for(fixture, rgb)


def _parse_colour(colour: object) -> Colour:
    """Return the values of one colour, given as a name, a hex code or numbers."""
    if isinstance(colour, bool):  # YAML reads "on" and "off" as booleans.
        return (FULL * colour,)
    if isinstance(colour, int) and colour > _LARGEST_AMBIGUOUS_NUMBER:
        return tuple(colour.to_bytes(3))
    if isinstance(colour, str):
        text = normalise(colour).strip("'\"")
        if match := re.fullmatch(r"(?:#|0x)?([0-9a-f]{6})|#([0-9a-f]{3})", text):
            return tuple(
                bytes.fromhex(match[1] or re.sub(".", r"\g<0>\g<0>", match[2]))
            )
        if (name := re.sub(r"[ _-]", "", text)).isalpha():
            return tuple(color_util.color_name_to_rgb(name.replace("off", "black")))
        colour = split_list(re.sub(r"^rgbw{0,2}", "", text))
    values = colour if isinstance(colour, list | tuple) else [colour]
    numbers = tuple(round(float(str(value))) for value in values)
    if not all(0 <= number <= FULL for number in numbers):
        raise ValueError
    return numbers


def _convert_for(fixture: Fixture, colour: Colour) -> Colour:
    """Convert a grey level or an RGB colour to a value for each LED of a pixel."""
    size = len(fixture.kind.leds)
    if len(colour) == size:
        return colour
    red, green, blue = colour * 3 if len(colour) == 1 else colour
    if fixture.kind is Kind.RGBW:
        return color_util.color_rgb_to_rgbw(red, green, blue)
    if fixture.kind is Kind.RGBWW:
        return color_util.color_rgb_to_rgbww(
            red, green, blue, fixture.warm_kelvin, fixture.cold_kelvin
        )
    return (max(red, green, blue),) * size
