"""Draw LEDs and displays as SVG, for the image entities and the wiring guide.

An emulated chip's LEDs are drawn with each output's mA or duty. A display is drawn as a
viewer sees it, or as a table of the chip's pins. The images never contain a user's
text, so nothing here needs escaping.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import batched

from .display.frames import FrameSequence
from .display.messages import Messages
from .display.panel import BRIGHTNESS_CHANNEL, LONE_POINT, SEGMENTS, DisplayKind, Panel
from .display.turns import Pages, Rotation
from .guide.question import SLIDE_SECONDS
from .join.layout import JoinedIndicator
from .render.fixture import Fixture, Kind
from .render.layer import Layer, paint
from .render.light import Light
from .sim.emulator import DisplayEmulator, Emulator

DARK_LED = "#262b33"

# One pixel: the colour of the LED at each of its outputs.
type Pixel = dict[int, str]

_CELL = 40
_ROW = 78
_LEDS_MARGIN = 10
_CELLS_PER_ROW = 12
# The red, green and blue of each LED colour, before gamma.
_TINTS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "white": (0.9, 0.95, 1),
    "warm": (1, 0.5, 0.13),
}

_LIT = "#ff4a33"
_MARGIN = 14
_DOT = 24
_DIGIT_WIDTH = 62
_DIGIT_HEIGHT = 92
# Dashboard cards stretch an image to their width, which would make a narrow display
# huge.
_MIN_WIDTH = 300
# A preview of turns starts over after this many frames, to keep the image small.
_MAX_FRAMES = 2000

_HORIZONTAL = "l5-4.5h26l5 4.5-5 4.5h-26z"
_POINT = "a4 4 0 1 0 8 0 4 4 0 1 0-8 0"
_VERTICAL = "l4.5 5v27l-4.5 5-4.5-5v-27z"
# The x, y and SVG outline of each of the segments a to g, and of the point.
_SEGMENT_PATHS = (
    (9, 6, _HORIZONTAL),
    (46, 7.5, _VERTICAL),
    (46, 47.5, _VERTICAL),
    (9, 86, _HORIZONTAL),
    (8, 47.5, _VERTICAL),
    (8, 7.5, _VERTICAL),
    (9, 46, _HORIZONTAL),
    (51.5, 87, _POINT),
)
_HALF_HORIZONTAL = "l4-3.5h9l4 3.5-4 3.5h-9z"
_CENTRE_VERTICAL = "h6v30h-6z"
_BACKSLASH = "h3l7 20v9h-3l-7-20z"
_SLASH = "h-3l-7 20v9h3l7-20z"
_FOURTEEN_PATHS: tuple[tuple[float, float, str], ...] = (
    *_SEGMENT_PATHS[:6],
    (9.5, 46, _HALF_HORIZONTAL),
    (27.5, 46, _HALF_HORIZONTAL),
    (13.5, 12, _BACKSLASH),
    (24, 12, _CENTRE_VERTICAL),
    (40.5, 12, _SLASH),
    (23.5, 51, _SLASH),
    (24, 50, _CENTRE_VERTICAL),
    (30.5, 51, _BACKSLASH),
    _SEGMENT_PATHS[-1],
)
_COLON_PATH = (
    54,
    30,
    "a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0m0 32a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0",
)


def document(width: float, height: float, shapes: Iterable[str]) -> bytes:
    """Return an SVG document with the shapes on a dark background."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{width * 2}" height="{height * 2}" '
        'font-family="sans-serif" text-anchor="middle">'
        f'<rect width="{width}" height="{height}" fill="#11151a"/>'
        f"{''.join(shapes)}</svg>"
    ).encode()


def label(x: float, y: float, text: str, size: int = 9, fill: str = "#9aa4b2") -> str:
    """Return a text element that is centred on `x`."""
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{fill}">{text}</text>'


def animation(attribute: str, values: Iterable[str], duration: str) -> str:
    """Return an element that steps an attribute through values, in a loop."""
    return (
        f'<animate attributeName="{attribute}" values="{";".join(values)}" '
        f'dur="{duration}" calcMode="discrete" repeatCount="indefinite"/>'
    )


def opacity_for(share: float) -> float:
    """Return the opacity for a share of full current. Any lit LED is visible."""
    return round(0.12 + 0.88 * min(share, 1) ** (1 / 2.2), 3) if share else 0


def draw_leds(emulator: Emulator, fixtures: Iterable[Fixture], full_ma: float) -> bytes:
    """Return an SVG of the LEDs now. An output that no light uses is drawn white."""
    milliamps = emulator.milliamps()
    shapes = []
    row = column = 0
    for pixel in _board_pixels(emulator) or _pixels(emulator.outputs, fixtures):
        if column + len(pixel) > _CELLS_PER_ROW:
            row, column = row + 1, 0
        x, y = _LEDS_MARGIN + column * _CELL, _LEDS_MARGIN + row * _ROW
        width = len(pixel) * _CELL - 8
        box = f'x="{x + 4}" y="{y + 4}" width="{width}" height="32" rx="16"'
        lit = [(led, milliamps[output] / full_ma) for output, led in pixel.items()]
        opacity = opacity_for(max(_linear_rgb(lit)))
        shapes += [
            f'<rect {box} fill="{DARK_LED}"/>',
            f'<rect {box} fill="{_hex_colour(lit)}" opacity="{opacity}"/>',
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
    width, height = (
        2 * _LEDS_MARGIN + _CELLS_PER_ROW * _CELL,
        3 * _LEDS_MARGIN + (row + 1) * _ROW,
    )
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
        x = _LEDS_MARGIN + (place + 0.5) * _CELL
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
    return document(2 * _LEDS_MARGIN + len(pixels) * _CELL, 68, shapes)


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


def draw_display(panel: Panel, layers: Sequence[Layer], now: float) -> bytes:
    """Return an SVG of what the layers show. Scrolling and turns repeat in a loop."""
    top = next(filter(None, (_moving_part(layer, now) for layer in reversed(layers))))
    key_times: list[float] = []
    if isinstance(top, Rotation):
        times, seconds = _frame_times(top, now)
        key_times = [(time - now) / seconds for time in times]
    else:
        times = [now + step * top.interval for step in range(len(top.frames))]
        seconds = len(times) * top.interval
    frames = [paint(layers, panel.channels, time) for time in times]
    return _draw_frames(panel, layers, frames, seconds, key_times)


def draw_display_slides(panel: Panel, slides: Sequence[Sequence[int]]) -> bytes:
    """Return an SVG of a display, in which each slide's channels light in turn."""
    frames = [
        [*(float(c in slide) for c in range(BRIGHTNESS_CHANNEL)), 1] for slide in slides
    ]
    return _draw_frames(panel, (), frames, len(frames) * SLIDE_SECONDS)


def _moving_part(layer: Layer, now: float) -> FrameSequence | Rotation | None:
    """Return the frames or the turns by which a layer hides those below it, if any."""
    if isinstance(layer, Messages) and (message := layer.interruption(now)):
        return message
    if isinstance(layer, Messages | Pages):
        rotation = layer.rotation.at(now)
        return rotation if rotation.turns else None
    return layer if isinstance(layer, FrameSequence) and now < layer.ends_at else None


def _frame_times(rotation: Rotation, now: float) -> tuple[list[float], float]:
    """Return the time of each frame of a rotation's next loop, and its length."""
    times, end = [now], min(now + rotation.loop_seconds, rotation.next_end)
    while (time := rotation.next_frame(times[-1])) < end:
        if len(times) == _MAX_FRAMES:
            return times, time - now
        times.append(time)
    return times, end - now


def _draw_frames(
    panel: Panel,
    layers: Sequence[Layer],
    frames: list[list[float]],
    seconds: float,
    key_times: Sequence[float] = (),
) -> bytes:
    """Return an SVG that loops through frames in so many seconds.

    `key_times` has the share of the loop at which each frame begins, unless all frames
    are equally long.
    """
    shapes, width, height = _lay_out(panel, layers)
    opacity = max(0.5, opacity_for(frames[0][BRIGHTNESS_CHANNEL]))
    elements = []
    for channel, shape in shapes.items():
        elements.append(f'<path d="{shape}" fill="{DARK_LED}"/>')
        steps = ["1" if levels[channel] else "0" for levels in frames]
        if "1" not in steps:
            continue
        blinking = _blinking(steps, seconds, key_times) if "0" in steps else ""
        elements.append(
            f'<path d="{shape}" fill="{_LIT}" fill-opacity="{opacity}" '
            f'opacity="{steps[0]}">{blinking}</path>'
        )
    return document(width, height, elements)


def _blinking(steps: list[str], seconds: float, key_times: Sequence[float]) -> str:
    """Return the animation of an LED. With key times, it lists only the changes."""
    if not key_times:
        return animation("opacity", steps, f"{seconds:.3f}s")
    changes = [i for i, step in enumerate(steps) if i == 0 or step != steps[i - 1]]
    times = ";".join(f"{key_times[i]:.6f}" for i in changes)
    element = animation("opacity", (steps[i] for i in changes), f"{seconds:.3f}s")
    return f'{element.removesuffix("/>")} keyTimes="{times}"/>'


def draw_display_pins(emulator: Emulator) -> bytes:
    """Return an SVG of an emulated display's LEDs, in a table of grids and segments."""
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
    width = max(_MIN_WIDTH, left + len(grids) * _DOT + _MARGIN)
    height = top + (len(segments) + 1) * _DOT
    if emulator.sets_current:
        elements.append(label(width / 2, height - 8, f"Σ {sum(milliamps):.1f} mA", 12))
    return document(width, height, elements)


def _lay_out(panel: Panel, layers: Sequence[Layer]) -> tuple[dict[int, str], int, int]:
    """Return the SVG path of each channel's LED, and the image's width and height."""
    is_digits = panel.face is DisplayKind.DIGITS
    pitch = _DIGIT_WIDTH if is_digits else _DOT
    height = _DIGIT_HEIGHT if is_digits else SEGMENTS * _DOT
    width = max(_MIN_WIDTH, panel.width * pitch + 2 * _MARGIN)
    left = (width - panel.width * pitch) / 2
    paths = _FOURTEEN_PATHS if panel.fourteen_segments else _SEGMENT_PATHS
    # A cell's last bit may be a colon, which follows the point if the board has points.
    with_colon = (*paths[: len(paths) - (not panel.has_points)], _COLON_PATH)
    shapes, marks = {}, panel.marks
    for cell, channels in enumerate(panel.wiring):
        x = left + cell * pitch
        cell_paths = paths if marks.get(cell) == LONE_POINT else with_colon
        for bit, channel in enumerate(channels):
            dx, dy, outline = cell_paths[bit]
            segment = f"M{x + dx} {_MARGIN + dy}{outline}"
            shapes[channel] = segment if is_digits else _dot(x, _MARGIN + bit * _DOT)

    # Indicators that are no part of a digit or a column go in rows below.
    lights = [layer.fixture.channels[0] for layer in layers if isinstance(layer, Light)]
    lights += [layer.channel for layer in layers if isinstance(layer, JoinedIndicator)]
    indicators = [c for c in lights if c not in shapes and c != BRIGHTNESS_CHANNEL]
    bottom = _MARGIN + height
    for index, channel in enumerate(indicators):
        row, column = divmod(index, (width - 2 * _MARGIN) // _DOT)
        top = _MARGIN + height + 6 + row * _DOT
        shapes[channel], bottom = _dot(_MARGIN + column * _DOT, top), top + _DOT
    return shapes, width, bottom + _MARGIN


def _dot(x: float, y: float) -> str:
    return f"M{x + 2} {y + _DOT / 2}a10 10 0 1 0 20 0 10 10 0 1 0-20 0"
