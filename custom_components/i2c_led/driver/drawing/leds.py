"""Draw an emulated chip's LEDs: each pixel, with its outputs and their mA or duty."""

from collections.abc import Iterable, Iterator
from itertools import batched

from ..render.fixture import Fixture
from ..sim.emulator import Emulator
from .svg import DARK_LED, document, label, to_eye

# The LED at each output of one pixel.
type Pixel = dict[int, str]

_CELL = 40
_ROW = 78
_MARGIN = 10
_CELLS_A_ROW = 12
# In linear light.
_TINTS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "white": (0.9, 0.95, 1),
    "warm": (1, 0.5, 0.13),
}


def draw_leds(emulator: Emulator, fixtures: Iterable[Fixture], full_ma: float) -> bytes:
    """Return the picture. Outputs that no light uses have a white LED."""
    milliamps = emulator.milliamps()
    shapes = []
    row = column = 0
    for pixel in _pixels(emulator.outputs, fixtures):
        if column + len(pixel) > _CELLS_A_ROW:
            row, column = row + 1, 0
        x, y = _MARGIN + column * _CELL, _MARGIN + row * _ROW
        width = len(pixel) * _CELL - 8
        box = f'x="{x + 4}" y="{y + 4}" width="{width}" height="32" rx="16"'
        lit = [(led, milliamps[output] / full_ma) for output, led in pixel.items()]
        shapes += [f'<rect {box} fill="{DARK_LED}"/>', f"<rect {box} {_glow(lit)}/>"]
        for index, output in enumerate(pixel):
            centre = x + (index + 0.5) * _CELL
            shapes.append(label(centre, y + 50, f"OUT{output}"))
            if fault := emulator.faults.get(output):
                shapes.append(label(centre, y + 63, fault, 11, "#ff6b5e"))
            else:
                ma = milliamps[output]
                text = f"{ma:.2f}" if emulator.sets_current else f"{ma / full_ma:.1%}"
                shapes.append(label(centre, y + 63, text, 11, "#dde"))
        column += len(pixel)
    width, height = 2 * _MARGIN + _CELLS_A_ROW * _CELL, 3 * _MARGIN + (row + 1) * _ROW
    if emulator.sets_current:
        total = f"Σ {sum(milliamps.values()):.1f} mA"
        shapes.append(label(width / 2, height - 12, total, 12))
    return document(width, height, shapes)


def _pixels(outputs: range, fixtures: Iterable[Fixture]) -> Iterator[Pixel]:
    pixel_at = {output: {output: "white"} for output in outputs}
    for fixture in fixtures:
        leds = fixture.kind.leds
        for channels in batched(fixture.channels, len(leds), strict=True):
            pixel = {outputs[c]: led for c, led in zip(channels, leds, strict=True)}
            pixel_at |= dict.fromkeys(pixel, pixel)
    return (pixel for output, pixel in pixel_at.items() if output == min(pixel))


def _glow(lit: list[tuple[str, float]]) -> str:
    light = [sum(_TINTS[led][c] * share for led, share in lit) for c in range(3)]
    peak = max(light)
    colour = "".join(
        f"{round(255 * (c / (peak or 1)) ** (1 / 2.2)):02x}" for c in light
    )
    return f'fill="#{colour}" opacity="{to_eye(peak)}"'
