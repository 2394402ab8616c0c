"""Draw every effect over time, for the manual: `python -m tools.effects`."""

from itertools import batched
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from custom_components.i2c_led.driver.render.effects import EFFECTS, effects_for
from custom_components.i2c_led.driver.render.fixture import Fixture, Kind, LightState
from custom_components.i2c_led.driver.render.layer import paint
from custom_components.i2c_led.driver.render.light import Light

PICTURE = Path(__file__).parents[1] / "docs/images/effects.png"

_SECONDS = 12
_FRAMES_A_SECOND = 30
_STAIRS = 16
_GAMMA = 2.2
_WARM_WHITE = 255, 205, 140
_INK = 215, 215, 215
_PAPER = 32, 34, 38
# In dots.
_WIDTH = _SECONDS * _FRAMES_A_SECOND
_HEIGHT = 4 * _STAIRS
_GAP = 12
_LEFT = 125
_TOP = 30


def _frames(effect: str, pixels: int) -> list[list[tuple[int, ...]]]:
    """Return each frame's pixels in screen colours, or none if it lacks the effect."""
    channels = tuple(range(3 * pixels))
    fixture = Fixture(Kind.RGB, channels, 1 / 4096, _GAMMA, (1, 1, 1), 2700, 6500)
    if effect not in effects_for(fixture):
        return []
    colour = (255, 0, 0) if EFFECTS[effect].turns_hue else _WARM_WHITE
    light = Light(fixture, LightState(is_on=True, colour=colour, effect=effect), 0)
    frames = []
    for frame in range(_WIDTH):
        levels = paint([light], len(channels), frame / _FRAMES_A_SECOND)
        values = (round(255 * level ** (1 / _GAMMA)) for level in levels)
        frames.append(list(batched(values, 3, strict=True)))
    return frames


def draw() -> Image.Image:
    """Return a row for each effect: one pixel as a graph, and stairs from the side."""
    right = _LEFT + _WIDTH + _GAP
    size = right + _WIDTH + _GAP, _TOP + len(EFFECTS) * (_HEIGHT + _GAP)
    image = Image.new("RGB", size, _PAPER)
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(14)
    pen.text((_LEFT, 7), f"One pixel: its brightness over {_SECONDS} s", _INK, font)
    pen.text((right, 7), f"{_STAIRS} pixels, the first at the bottom", _INK, font)
    for row, effect in enumerate(EFFECTS):
        bottom = _TOP + row * (_HEIGHT + _GAP) + _HEIGHT - 1
        pen.text((_GAP, bottom - _HEIGHT // 2), effect, _INK, font, anchor="lm")
        for x, [colour] in enumerate(_frames(effect, 1), _LEFT):
            pen.line((x, bottom, x, bottom - _HEIGHT + 1), "black")
            pen.line(
                (x, bottom, x, bottom - max(colour) * (_HEIGHT - 1) // 255), colour
            )
        step = _HEIGHT // _STAIRS
        for x, stairs in enumerate(_frames(effect, _STAIRS), right):
            for number, colour in enumerate(stairs):
                y = bottom - number * step
                pen.line((x, y, x, y - step + 1), colour)
    return image


if __name__ == "__main__":
    draw().save(PICTURE, optimize=True)
