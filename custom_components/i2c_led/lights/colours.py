"""Parse the `colours` field of the `set_pixels` action."""

from collections.abc import Sequence
from contextlib import suppress
import re

from homeassistant.util import color as color_util

from ..driver.errors import InputError, excerpt
from ..driver.parse import check_size, normalise, plain_text, split_list
from ..driver.render.fixture import FULL, Colour, Fixture, Kind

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
_LEVELS = re.compile(r"[0-9\s,;\[\]]+")


def read_pixels(fixture: Fixture, colours: object) -> tuple[Colour, ...]:
    """Return a value for each LED of each pixel, from a list or a line of colours."""
    check_size(colours, MAX_LENGTH)
    items: Sequence[object]
    if isinstance(colours, str):
        items = _split(fixture, colours)
    else:
        # A template renders "255, 0, 0" as a tuple.
        items = colours if isinstance(colours, list | tuple) else [colours]
        if fixture.kind.has_colour:
            items = _read_bare_numbers(fixture, items)
    if len(items) > fixture.pixel_count:
        raise InputError("too_many_items", count=len(items), limit=fixture.pixel_count)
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
    try:
        return _convert_for(fixture, _parse_colour(colour))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("colour_invalid", value=excerpt(colour)) from error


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
