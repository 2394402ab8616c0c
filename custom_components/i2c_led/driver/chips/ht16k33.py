"""HT16K33: 8 commons of 16 LEDs, each on or off, at one duty for all."""

from collections.abc import Iterable
from typing import override

from ..bus.bursts import Burst, plan_bursts, whole
from ..bus.port import Port
from ..display.panel import BRIGHTNESS_CHANNEL, DisplayKind, Panel, led_channel
from .base import Chip, Options

_ROWS = 16
_RAM = range(0x10)
# The chip's settings are commands, not registers. The image keeps the two commands at
# these indexes, after the RAM.
_DUTY = 0x10
_DISPLAY = 0x11

_OSCILLATOR_OFF = 0x20
_OSCILLATOR_ON = 0x21
_DISPLAY_OFF = 0x80
_DISPLAY_ON = 0x81
_ALL_ROWS = 0xA0
_LOWEST_DUTY = 0xE0
_STEPS = 16


def _clock_board(*, has_points: bool) -> Panel:
    return Panel(
        DisplayKind.DIGITS,
        4,
        (1, 2, 4, 5),
        leds_per_grid=_ROWS,
        colon=(3, 2),
        has_points=has_points,
    )


def _matrix(*columns: int) -> Panel:
    return Panel(
        DisplayKind.MATRIX,
        len(columns),
        columns,
        common_anode=True,
        leds_per_grid=_ROWS,
    )


def _sparkfun() -> Panel:
    """Return SparkFun's board, where digit k has segments on ROW k and ROW k + 4."""
    # The ROW offset and the commons of each half of a digit, in the font's order of
    # segments. The board's own order has l and n swapped.
    halves = ((0, (0, 1, 2, 3, 4, 5, 6)), (4, (0, 1, 2, 3, 6, 5, 4)))
    digits = [
        [com * _ROWS + row + digit for row, commons in halves for com in commons]
        for digit in range(4)
    ]
    point = led_channel(2, 9, _ROWS)
    return Panel(
        DisplayKind.DIGITS,
        4,
        leds_per_grid=_ROWS,
        fourteen_segments=True,
        has_points=False,
        colon=(1, 9),
        leds=tuple((*segments, point) for segments in digits),
        lone_point=2,
    )


class Ht16k33(Chip):
    """The HT16K33 display driver.

    The chip's RAM is random at power-on, so all of it is written before the display is
    switched on.
    """

    name = "HT16K33"
    other_names = ("VK16K33",)
    manufacturer = "Holtek"
    addresses = tuple(range(0x70, 0x78))
    outputs = range(1, 9)
    leds_per_grid = _ROWS
    boards = {
        "adafruit_7segment": _clock_board(has_points=True),
        "adafruit_7segment_large": _clock_board(has_points=False),
        "adafruit_14segment": Panel(
            DisplayKind.DIGITS, 4, leds_per_grid=_ROWS, fourteen_segments=True
        ),
        "adafruit_8x8": _matrix(8, *range(1, 8)),
        "adafruit_16x8": _matrix(*range(1, 17)),
        # Each column is half of a common, so this panel treats each byte of the RAM as
        # a grid of 8 LEDs.
        "adafruit_featherwing_16x8": Panel(
            DisplayKind.MATRIX, 16, (*range(1, 17, 2), *range(2, 17, 2))
        ),
        "sparkfun_14segment": _sparkfun(),
    }
    is_display = True
    content_registers = _RAM

    def __init__(self, options: Options) -> None:
        """Initialize the chip, which has no options."""
        self.channels = BRIGHTNESS_CHANNEL + 1
        self.dimmest = 1 / _STEPS

    @classmethod
    @override
    def led_name(cls, grid: int, segment: int) -> str:
        return f"COM{grid - 1} ROW{segment - 1}"

    @override
    def channels_of(self, outputs: Iterable[int]) -> tuple[int, ...]:
        return tuple(
            (grid - 1) * _ROWS + row for grid in outputs for row in range(_ROWS)
        )

    @override
    def blank_image(self) -> bytes:
        return bytes(len(_RAM)) + bytes([_LOWEST_DUTY, _DISPLAY_OFF])

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        if not awake:
            return self.blank_image()
        ram = sum(1 << led for led in range(BRIGHTNESS_CHANNEL) if levels[led])
        step = min(max(int(levels[BRIGHTNESS_CHANNEL] * _STEPS + 0.5), 1), _STEPS)
        settings = bytes([_LOWEST_DUTY + step - 1, _DISPLAY_ON])
        return ram.to_bytes(len(_RAM), "little") + settings

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        if held[_DISPLAY] != image[_DISPLAY]:
            return _start(image)
        data = plan_bursts(held, image, _RAM)
        duty = _commands(image[_DUTY]) if image[_DUTY] != held[_DUTY] else []
        return duty + data if image[_DUTY] < held[_DUTY] else data + duty

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        return _start(image)

    @override
    def blind_steps(self, image: bytes) -> list[Burst]:
        return _start(image)

    @override
    def touch(self, image: bytes) -> Burst:
        return _ALL_ROWS, b""


def _start(image: bytes) -> list[Burst]:
    """Return the writes that set up the chip, without making a running one flicker."""
    if image[_DISPLAY] == _DISPLAY_OFF:
        return _commands(_DISPLAY_OFF, _OSCILLATOR_OFF)
    return [
        *_commands(_OSCILLATOR_ON),
        whole(image, _RAM),
        *_commands(_ALL_ROWS, image[_DUTY], _DISPLAY_ON),
    ]


def _commands(*commands: int) -> list[Burst]:
    return [(command, b"") for command in commands]
