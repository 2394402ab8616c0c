"""Draw a display, as digits or as dots."""

from collections.abc import Sequence

from ..display.panel import (
    BRIGHTNESS_CHANNEL,
    GRIDS,
    SEGMENTS,
    Face,
    Panel,
    led_channel,
)
from ..display.reel import Reel
from ..render.layer import Layer, paint
from ..render.light import Light
from ..sim.emulator import Emulator
from .svg import DARK_LED, document, label, to_eye

_LIT = "#ff4a33"
_MARGIN = 14
_DOT = 24
_DIGIT_WIDTH = 62
_DIGIT_HEIGHT = 92
# Cards stretch a picture to their width, which would make a small display huge.
_NARROWEST = 300

_ACROSS = "l5-4.5h26l5 4.5-5 4.5h-26z"
_DOWN = "l4.5 5v27l-4.5 5-4.5-5v-27z"
# Where the segments a to g and the point start, and their outlines.
_SEGMENT_PATHS = (
    (9, 6, _ACROSS),
    (46, 7.5, _DOWN),
    (46, 47.5, _DOWN),
    (9, 86, _ACROSS),
    (8, 47.5, _DOWN),
    (8, 7.5, _DOWN),
    (9, 46, _ACROSS),
    (51.5, 87, "a4 4 0 1 0 8 0 4 4 0 1 0-8 0"),
)


def draw_display(panel: Panel, layers: Sequence[Layer], now: float) -> bytes:
    """Return what layers show. A scrolling text loops within the picture."""
    reel = [r for r in layers if isinstance(r, Reel) and now < r.ends_at][-1]
    frames = [
        paint(layers, BRIGHTNESS_CHANNEL + 1, now + step * reel.interval)
        for step in range(len(reel.frames))
    ]
    shapes, width, height = _lay_out(panel, layers)
    opacity = max(0.5, to_eye(frames[0][BRIGHTNESS_CHANNEL]))
    elements = []
    for channel, shape in shapes.items():
        elements.append(f'<path d="{shape}" fill="{DARK_LED}"/>')
        steps = ["1" if levels[channel] else "0" for levels in frames]
        if "1" not in steps:
            continue
        animation = (
            f'<animate attributeName="opacity" values="{";".join(steps)}" '
            f'dur="{len(steps) * reel.interval:.3f}s" calcMode="discrete" '
            'repeatCount="indefinite"/>'
        )
        elements.append(
            f'<path d="{shape}" fill="{_LIT}" fill-opacity="{opacity}" '
            f'opacity="{steps[0]}">{animation if "0" in steps else ""}</path>'
        )
    return document(width, height, elements)


def draw_display_pins(emulator: Emulator) -> bytes:
    """Return an emulated display's LEDs by GRID and SEG pin, however it is wired."""
    milliamps = emulator.milliamps()
    left, top = 2 * _MARGIN + _DOT, 2 * _MARGIN
    elements = [label(left - 24, top - 6, "GRID")]
    elements += [
        label(left - 24, top + segment * _DOT + 15, f"SEG{segment + 1}")
        for segment in range(SEGMENTS)
    ]
    for grid in range(GRIDS):
        x = left + grid * _DOT
        elements.append(label(x + _DOT / 2, top - 6, str(grid + 1)))
        for segment in range(SEGMENTS):
            is_lit = milliamps[led_channel(grid + 1, segment + 1) + 1]
            dot = _dot(x, top + segment * _DOT)
            elements.append(f'<path d="{dot}" fill="{_LIT if is_lit else DARK_LED}"/>')
    width, height = left + GRIDS * _DOT + _MARGIN, top + (SEGMENTS + 1) * _DOT
    total = label(width / 2, height - 8, f"Σ {sum(milliamps.values()):.1f} mA", 12)
    return document(width, height, [*elements, total])


def _lay_out(panel: Panel, layers: Sequence[Layer]) -> tuple[dict[int, str], int, int]:
    """Return the outline of each channel's LED, and the picture's size."""
    is_digits = panel.face is Face.DIGITS
    pitch, height = (
        (_DIGIT_WIDTH, _DIGIT_HEIGHT) if is_digits else (_DOT, SEGMENTS * _DOT)
    )
    width = max(_NARROWEST, panel.width * pitch + 2 * _MARGIN)
    left = (width - panel.width * pitch) / 2
    shapes = {}
    for cell, channels in enumerate(panel.wiring):
        x = left + cell * pitch
        for bit, channel in enumerate(channels):
            dx, dy, outline = _SEGMENT_PATHS[bit]
            segment = f"M{x + dx} {_MARGIN + dy}{outline}"
            shapes[channel] = segment if is_digits else _dot(x, _MARGIN + bit * _DOT)

    # Indicators that are no part of a digit or a column go in rows below.
    lights = [layer.fixture.channels[0] for layer in layers if isinstance(layer, Light)]
    spare = [c for c in lights if c not in shapes and c != BRIGHTNESS_CHANNEL]
    bottom = _MARGIN + height
    for index, channel in enumerate(spare):
        row, column = divmod(index, (width - 2 * _MARGIN) // _DOT)
        top = _MARGIN + height + 6 + row * _DOT
        shapes[channel], bottom = _dot(_MARGIN + column * _DOT, top), top + _DOT
    return shapes, width, bottom + _MARGIN


def _dot(x: float, y: float) -> str:
    return f"M{x + 2} {y + _DOT / 2}a10 10 0 1 0 20 0 10 10 0 1 0-20 0"
