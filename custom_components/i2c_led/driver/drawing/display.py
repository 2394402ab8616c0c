"""Draw a display, as digits or as dots."""

from collections.abc import Sequence

from ..display.frames import FrameSequence
from ..display.panel import BRIGHTNESS_CHANNEL, LONE_POINT, SEGMENTS, DisplayKind, Panel
from ..guide.question import SLIDE_SECONDS
from ..join.panel import JoinedIndicator
from ..render.layer import Layer, paint
from ..render.light import Light
from ..sim.emulator import DisplayEmulator, Emulator
from .svg import DARK_LED, document, label, to_eye

_LIT = "#ff4a33"
_MARGIN = 14
_DOT = 24
_DIGIT_WIDTH = 62
_DIGIT_HEIGHT = 92
# Cards stretch a picture to their width, which would make a small display huge.
_NARROWEST = 300

_ACROSS = "l5-4.5h26l5 4.5-5 4.5h-26z"
_ROUND = "a4 4 0 1 0 8 0 4 4 0 1 0-8 0"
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
    (51.5, 87, _ROUND),
)
_HALF = "l4-3.5h9l4 3.5-4 3.5h-9z"
_UPRIGHT = "h6v30h-6z"
_FALLING = "h3l7 20v9h-3l-7-20z"
_RISING = "h-3l-7 20v9h3l7-20z"
_FOURTEEN_PATHS: tuple[tuple[float, float, str], ...] = (
    *_SEGMENT_PATHS[:6],
    (9.5, 46, _HALF),
    (27.5, 46, _HALF),
    (13.5, 12, _FALLING),
    (24, 12, _UPRIGHT),
    (40.5, 12, _RISING),
    (23.5, 51, _RISING),
    (24, 50, _UPRIGHT),
    (30.5, 51, _FALLING),
    _SEGMENT_PATHS[-1],
)
_COLON_PATH = (
    54,
    30,
    "a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0m0 32a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0",
)


def draw_display(panel: Panel, layers: Sequence[Layer], now: float) -> bytes:
    """Return what layers show. A scrolling text loops within the picture."""
    reel = [r for r in layers if isinstance(r, FrameSequence) and now < r.ends_at][-1]
    frames = [
        paint(layers, panel.channels, now + step * reel.interval)
        for step in range(len(reel.frames))
    ]
    opacity = max(0.5, to_eye(frames[0][BRIGHTNESS_CHANNEL]))
    return _draw_frames(panel, layers, frames, reel.interval, opacity)


def draw_display_slides(panel: Panel, slides: Sequence[Sequence[int]]) -> bytes:
    """Return a display as a user sees it, while channels light in turn."""
    frames = [
        [float(c in slide) for c in range(BRIGHTNESS_CHANNEL)] for slide in slides
    ]
    return _draw_frames(panel, (), frames, SLIDE_SECONDS, 1)


def _draw_frames(
    panel: Panel,
    layers: Sequence[Layer],
    frames: list[list[float]],
    interval: float,
    opacity: float,
) -> bytes:
    shapes, width, height = _lay_out(panel, layers)
    elements = []
    for channel, shape in shapes.items():
        elements.append(f'<path d="{shape}" fill="{DARK_LED}"/>')
        steps = ["1" if levels[channel] else "0" for levels in frames]
        if "1" not in steps:
            continue
        animation = (
            f'<animate attributeName="opacity" values="{";".join(steps)}" '
            f'dur="{len(steps) * interval:.3f}s" calcMode="discrete" '
            'repeatCount="indefinite"/>'
        )
        elements.append(
            f'<path d="{shape}" fill="{_LIT}" fill-opacity="{opacity}" '
            f'opacity="{steps[0]}">{animation if "0" in steps else ""}</path>'
        )
    return document(width, height, elements)


def draw_display_pins(emulator: Emulator) -> bytes:
    """Return an emulated display's LEDs by their pins, however it is wired."""
    assert isinstance(emulator, DisplayEmulator)
    (grid_name, grids), (segment_name, segments) = (
        emulator.grid_pins,
        emulator.segment_pins,
    )
    milliamps = list(emulator.milliamps().values())
    left, top = 2 * _MARGIN + _DOT, 2 * _MARGIN
    elements = [label(left - 24, top - 6, grid_name)]
    elements += [
        label(left - 24, top + row * _DOT + 15, f"{segment_name}{segment}")
        for row, segment in enumerate(segments)
    ]
    for column, grid in enumerate(grids):
        x = left + column * _DOT
        elements.append(label(x + _DOT / 2, top - 6, str(grid)))
        for row in range(len(segments)):
            is_lit = milliamps[column * len(segments) + row]
            dot = _dot(x, top + row * _DOT)
            elements.append(f'<path d="{dot}" fill="{_LIT if is_lit else DARK_LED}"/>')
    width = max(_NARROWEST, left + len(grids) * _DOT + _MARGIN)
    height = top + (len(segments) + 1) * _DOT
    if emulator.sets_current:
        elements.append(label(width / 2, height - 8, f"Σ {sum(milliamps):.1f} mA", 12))
    return document(width, height, elements)


def _lay_out(panel: Panel, layers: Sequence[Layer]) -> tuple[dict[int, str], int, int]:
    """Return the outline of each channel's LED, and the picture's size."""
    is_digits = panel.face is DisplayKind.DIGITS
    pitch, height = (
        (_DIGIT_WIDTH, _DIGIT_HEIGHT) if is_digits else (_DOT, SEGMENTS * _DOT)
    )
    width = max(_NARROWEST, panel.width * pitch + 2 * _MARGIN)
    left = (width - panel.width * pitch) / 2
    paths = _FOURTEEN_PATHS if panel.fourteen_segments else _SEGMENT_PATHS
    usual = (*paths[: len(paths) - (not panel.has_points)], _COLON_PATH)
    shapes, marks = {}, panel.marks
    for cell, channels in enumerate(panel.wiring):
        x = left + cell * pitch
        for bit, channel in enumerate(channels):
            dx, dy, outline = (paths if marks.get(cell) == LONE_POINT else usual)[bit]
            segment = f"M{x + dx} {_MARGIN + dy}{outline}"
            shapes[channel] = segment if is_digits else _dot(x, _MARGIN + bit * _DOT)

    # Indicators that are no part of a digit or a column go in rows below.
    lights = [layer.fixture.channels[0] for layer in layers if isinstance(layer, Light)]
    lights += [layer.channel for layer in layers if isinstance(layer, JoinedIndicator)]
    spare = [c for c in lights if c not in shapes and c != BRIGHTNESS_CHANNEL]
    bottom = _MARGIN + height
    for index, channel in enumerate(spare):
        row, column = divmod(index, (width - 2 * _MARGIN) // _DOT)
        top = _MARGIN + height + 6 + row * _DOT
        shapes[channel], bottom = _dot(_MARGIN + column * _DOT, top), top + _DOT
    return shapes, width, bottom + _MARGIN


def _dot(x: float, y: float) -> str:
    return f"M{x + 2} {y + _DOT / 2}a10 10 0 1 0 20 0 10 10 0 1 0-20 0"
