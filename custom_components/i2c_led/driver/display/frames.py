"""The layers of a display, and the frames that scroll, blink or test the wiring."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
import math
import re
from typing import Self, override

from ..render.layer import Layer, intervals_since, next_interval
from .panel import BRIGHTNESS_CHANNEL, Cells, DisplayKind, Panel, Wiring, pack

_PAUSE_BEFORE_SCROLLING = 1.0
_TEST_INTERVAL = 1.0
_COLON_INTERVAL = 0.5
_GAP_CHARACTERS = 2
_COLUMNS_PER_CHARACTER = 4
_NUMBER = re.compile(r"-?\d[\d.,:]*")


@dataclass(frozen=True)
class FrameSequence(Layer):
    """A layer that loops through frames of cells while the display's light is on."""

    wiring: Wiring
    frames: tuple[Cells, ...]
    interval: float
    start: float
    duration: float = math.inf
    # Whether the frames show even while the display's light is off.
    insists: bool = False
    # The text that the frames show. It is empty for a bitmap.
    text: str = ""

    def continuing(self, earlier: Layer | None) -> Self:
        """Return this sequence, scrolled as far as `earlier` if only numbers differ.

        Otherwise a sensor that updates often would restart its text before the end
        shows.
        """
        if (
            not isinstance(earlier, FrameSequence)
            or earlier.ends_at <= self.start
            or not differ_only_in_numbers(earlier, self)
        ):
            return self
        start, lap = earlier.start, len(earlier.frames) * earlier.interval
        if len(earlier.frames) != len(self.frames):
            if 1 in (len(earlier.frames), len(self.frames)):
                return self
            start += (self.start - start) // lap * lap
        return replace(self, start=start, duration=self.ends_at - start)

    @property
    @override
    def ends_at(self) -> float:
        return self.start + self.duration

    @override
    def paint(self, levels: list[float], now: float) -> None:
        if now >= self.ends_at or not (self.insists or levels[BRIGHTNESS_CHANNEL]):
            return
        frame = self.frames[
            intervals_since(now, self.start, self.interval) % len(self.frames)
        ]
        # A colon may share its LED with a point. That LED is lit if either bit is set.
        lit = set()
        for cell, channels in zip(frame, self.wiring, strict=True):
            for bit, channel in enumerate(channels):
                if cell >> bit & 1:
                    lit.add(channel)
                levels[channel] = channel in lit

    @override
    def is_active(self, now: float) -> bool:
        return self.insists and now < self.ends_at

    @override
    def next_frame(self, now: float) -> float:
        if now >= self.ends_at:
            return math.inf
        if len(self.frames) == 1:
            return self.ends_at
        return min(self.ends_at, next_interval(now, self.start, self.interval))

    @override
    def settled(self) -> Layer:
        return self if self.duration == math.inf else Layer()


class Mode(StrEnum):
    """Where a display's content comes from."""

    TEXT = "text"
    CLOCK = "clock"
    ENTITY = "entity"
    PAGES = "pages"


@dataclass(frozen=True)
class ContentState:
    """What a display was told to show. A bitmap, if set, replaces the text."""

    mode: Mode = Mode.TEXT
    text: str = ""
    bitmap: Sequence[int] | None = None
    # The mode to go back to if the followed entity is cleared while it shows.
    mode_before_entity: Mode = Mode.TEXT


@dataclass(frozen=True, kw_only=True)
class Content(FrameSequence):
    """A display's permanent layer, below any message, with the state that it shows."""

    state: ContentState


def differ_only_in_numbers(first: FrameSequence, second: FrameSequence) -> bool:
    """Return whether the texts of two sequences are the same apart from numbers."""
    return _NUMBER.sub("0", first.text) == _NUMBER.sub("0", second.text)


def scroll(panel: Panel, cells: Cells, speed: float) -> tuple[tuple[Cells, ...], float]:
    """Return the frames that show all cells in a loop, and the seconds for each frame.

    Cells that fit make a single frame. `speed` is in characters a second.
    """
    gap = _GAP_CHARACTERS * _cells_per_character(panel)
    return _scroll(panel, cells, speed, (*bytes(gap), *cells), len(cells) + gap)


def scroll_out(
    panel: Panel, cells: Cells, speed: float
) -> tuple[tuple[Cells, ...], float]:
    """Return frames like `scroll`, in which the start does not follow the end.

    The last frame shows only the last cell, so a message or a page can end there.
    """
    return _scroll(panel, cells, speed, (), len(cells))


def whole_passes(frames: Sequence[Cells], interval: float, seconds: float) -> float:
    """Return `seconds`, lengthened until frames that scroll have reached their end."""
    if len(frames) == 1:
        return seconds
    one_pass = len(frames) * interval
    # The small margin keeps float rounding from adding a pass.
    return math.ceil(seconds / one_pass - 1e-6) * one_pass


def _scroll(
    panel: Panel, cells: Cells, speed: float, following: Cells, steps: int
) -> tuple[tuple[Cells, ...], float]:
    """Return a pause and so many steps through the cells and those `following`."""
    width, interval = panel.width, 1 / (speed * _cells_per_character(panel))
    if len(cells) <= width:
        return (pack(cells, width),), interval
    line = (*cells, *following)
    frames = [pack(line[offset : offset + width], width) for offset in range(steps)]
    pause = frames[:1] * (round(_PAUSE_BEFORE_SCROLLING / interval) - 1)
    return (*pause, *frames), interval


def _cells_per_character(panel: Panel) -> int:
    return 1 if panel.face is DisplayKind.DIGITS else _COLUMNS_PER_CHARACTER


def blink_colon(panel: Panel, cells: Cells) -> tuple[tuple[Cells, ...], float]:
    """Return the frames that blink a lit colon, and the seconds for each frame."""
    without = pack(cell & ~panel.colon_bit for cell in cells)
    return (cells, without), _COLON_INTERVAL


def wiring_test(panel: Panel, now: float) -> FrameSequence:
    """Return a sequence that lights each digit's pin in turn, then each segment's."""
    width = max(panel.digit_order, default=panel.width)
    size = max(panel.segment_order, default=panel.cell_size)
    digits = [pack([*bytes(cell), (1 << size) - 1], width) for cell in range(width)]
    segments = [pack([1 << bit] * width) for bit in range(size)]
    frames = (*digits, *segments)
    as_wired = Panel(
        DisplayKind.NONE,
        width,
        segment_order=range(1, size + 1),
        common_anode=panel.common_anode,
        leds_per_grid=panel.leds_per_grid,
        leds=panel.leds,
    )
    duration = len(frames) * _TEST_INTERVAL
    return FrameSequence(
        as_wired.wiring, frames, _TEST_INTERVAL, now, duration, insists=True
    )
