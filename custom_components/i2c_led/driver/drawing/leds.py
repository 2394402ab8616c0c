"""Draw an emulated chip's LEDs as SVG, with each output's mA or duty."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import batched

from ..guide.question import SLIDE_SECONDS
from ..render.fixture import Fixture, Kind
from ..sim.emulator import Emulator
from .svg import DARK_LED, animation, document, label, opacity_for

# One pixel: the colour of the LED at each of its outputs.
type Pixel = dict[int, str]

_CELL = 40
_ROW = 78
_MARGIN = 10
_CELLS_PER_ROW = 12
# The red, green and blue of each LED colour, before gamma.
_TINTS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "white": (0.9, 0.95, 1),
    "warm": (1, 0.5, 0.13),
}


def draw_leds(emulator: Emulator, fixtures: Iterable[Fixture], full_ma: float) -> bytes:
    """Return an SVG of the LEDs now. An output that no light uses is drawn white."""
    milliamps = emulator.milliamps()
    shapes = []
    row = column = 0
    for pixel in _board_pixels(emulator) or _pixels(emulator.outputs, fixtures):
        if column + len(pixel) > _CELLS_PER_ROW:
            row, column = row + 1, 0
        x, y = _MARGIN + column * _CELL, _MARGIN + row * _ROW
        width = len(pixel) * _CELL - 8
        box = f'x="{x + 4}" y="{y + 4}" width="{width}" height="32" rx="16"'
        lit = [(led, milliamps[output] / full_ma) for output, led in pixel.items()]
        shapes += [
            f'<rect {box} fill="{DARK_LED}"/>',
            f"<rect {box} {_fill_attributes(lit)}/>",
        ]
        for index, output in enumerate(pixel):
            centre = x + (index + 0.5) * _CELL
            shapes.append(label(centre, y + 50, f"OUT{output}"))
            if fault := emulator.faults.get(output):
                shapes.append(label(centre, y + 63, fault, 11, "#ff6b5e"))
            else:
                ma = milliamps[output]
                text = f"{ma:.2f}" if emulator.sets_current else f"{ma / full_ma:.1%}"
                # "100.0%" is so wide that it would overlap the next output's label.
                text = text.replace("100.0%", "100%")
                shapes.append(label(centre, y + 63, text, 11, "#dde"))
        column += len(pixel)
    width, height = 2 * _MARGIN + _CELLS_PER_ROW * _CELL, 3 * _MARGIN + (row + 1) * _ROW
    if emulator.sets_current:
        total = f"Σ {sum(milliamps.values()):.1f} mA"
        shapes.append(label(width / 2, height - 12, total, 12))
    return document(width, height, shapes)


def draw_slides(emulator: Emulator, slides: Sequence[Sequence[int]]) -> bytes:
    """Return an SVG of the board, in which each slide's channels light in turn."""
    outputs = emulator.outputs
    pixels = _board_pixels(emulator) or [
        dict(zip(group, Kind.RGB.leds, strict=False))
        for group in batched(outputs, 3, strict=False)
    ]
    shapes = []
    for place, pixel in enumerate(pixels):
        x = _MARGIN + (place + 0.5) * _CELL
        colours = [
            _hex_colour(
                [(led, 1) for o, led in pixel.items() if outputs.index(o) in slide]
            )
            for slide in slides
        ]
        fills = [DARK_LED if colour == "#000000" else colour for colour in colours]
        blinking = animation("fill", fills, f"{len(fills) * SLIDE_SECONDS:.1f}s")
        shapes += [
            f'<circle cx="{x}" cy="26" r="16" fill="{fills[0]}">{blinking}</circle>',
            label(x, 58, str(place + 1), 12),
        ]
    return document(2 * _MARGIN + len(pixels) * _CELL, 68, shapes)


def _board_pixels(emulator: Emulator) -> list[Pixel]:
    """Return the pixels of a board with fixed wiring, or none for any other board."""
    places = defaultdict[int, Pixel](dict)
    for output, (place, colour) in (emulator.leds or {}).items():
        places[place][output] = colour
    return [places[place] for place in sorted(places)]


def _pixels(outputs: range, fixtures: Iterable[Fixture]) -> Iterator[Pixel]:
    """Return the lights' pixels and the unused outputs, in the order of outputs."""
    pixel_at = {output: {output: "white"} for output in outputs}
    for fixture in fixtures:
        leds = fixture.kind.leds
        for channels in batched(fixture.channels, len(leds), strict=True):
            pixel = {outputs[c]: led for c, led in zip(channels, leds, strict=True)}
            pixel_at |= dict.fromkeys(pixel, pixel)
    return (pixel for output, pixel in pixel_at.items() if output == min(pixel))


def _linear_rgb(lit: list[tuple[str, float]]) -> list[float]:
    return [sum(_TINTS[led][c] * share for led, share in lit) for c in range(3)]


def _hex_colour(lit: list[tuple[str, float]]) -> str:
    peak = max(light := _linear_rgb(lit)) or 1
    return "#" + bytes(round(255 * (c / peak) ** (1 / 2.2)) for c in light).hex()


def _fill_attributes(lit: list[tuple[str, float]]) -> str:
    return f'fill="{_hex_colour(lit)}" opacity="{opacity_for(max(_linear_rgb(lit)))}"'
