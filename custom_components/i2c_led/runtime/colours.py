"""Read the colours of a strip's pixels as people write them."""

from collections.abc import Sequence
import re

from homeassistant.util import color as color_util

from ..driver.errors import InputError, excerpt
from ..driver.render.fixture import FULL, Colour, Fixture, Kind


def read_pixels(fixture: Fixture, colours: Sequence[object]) -> tuple[Colour, ...]:
    """Return a value for each LED of each pixel."""
    if len(colours) > fixture.pixel_count:
        raise InputError(
            "too_many_items", count=len(colours), limit=fixture.pixel_count
        )
    pixels = []
    for colour in colours:
        try:
            pixels.append(_fit(fixture, _read(colour)))
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError("colour_invalid", value=excerpt(colour)) from error
    return tuple(pixels)


def _read(colour: object) -> Colour:
    if isinstance(colour, str):
        text = colour.strip().lower()
        if match := re.fullmatch(r"#?([0-9a-f]{6})|#([0-9a-f]{3})", text):
            return tuple(
                bytes.fromhex(match[1] or re.sub(".", r"\g<0>\g<0>", match[2]))
            )
        if text.replace(" ", "").isalpha():
            return tuple(color_util.color_name_to_rgb(text.replace("off", "black")))
        colour = re.split(r"[\s,;]+", text.strip("[]() "))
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
