"""Read the colours of a strip's pixels as people write them."""

from collections.abc import Sequence
from contextlib import suppress
import re

from homeassistant.util import color as color_util

from ..driver.errors import InputError, excerpt
from ..driver.parse import normalise, split_list
from ..driver.render.fixture import FULL, Colour, Fixture, Kind
from ..driver.typed import plain_text

# The strongest first. None counts within a colour's brackets.
_SEPARATORS = [
    re.compile(rf"[{marks}](?![\d, ]{{0,30}}[)\]])") for marks in (";\n", ",", " ")
]
# YAML makes a number of 0xFF0000. Up to this, it may have been a code such as 123456.
_LONGEST_BARE_CODE = 999_999


def read_pixels(fixture: Fixture, colours: object) -> tuple[Colour, ...]:
    """Return a value for each LED of each pixel, from a list or a line of colours."""
    items = colours if isinstance(colours, list) else _split(fixture, colours)
    if len(items) > fixture.pixel_count:
        raise InputError("too_many_items", count=len(items), limit=fixture.pixel_count)
    return tuple(_pixel(fixture, item) for item in items)


def _split(fixture: Fixture, colours: object) -> Sequence[object]:
    if not isinstance(colours, str):
        return [colours]
    # Both "255, 0, 0" and "dark red" are one colour.
    with suppress(InputError):
        return [_pixel(fixture, colours)]
    text = plain_text(colours)
    for separator in _SEPARATORS:
        if len(items := [i for i in separator.split(text) if i.strip()]) > 1:
            return [item.strip() for item in items]
    return [text.strip(",; ")]


def _pixel(fixture: Fixture, colour: object) -> Colour:
    if colour is None:
        raise InputError("needs_quotes", example='"#ff8000"')
    try:
        return _fit(fixture, _read(colour))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("colour_invalid", value=excerpt(colour)) from error


def _read(colour: object) -> Colour:
    if isinstance(colour, int) and colour > _LONGEST_BARE_CODE:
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


def _fit(fixture: Fixture, colour: Colour) -> Colour:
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
