"""The pin tables of five chips' datasheets, for `tools.wiring_drawings`."""

from typing import NamedTuple


class Pin(NamedTuple):
    """A pin's name in the datasheet, and its numbers in each of the chip's packages."""

    name: str
    numbers: tuple[str, ...]


class Pinout(NamedTuple):
    """A chip's pins, and the values that its wiring drawing shows."""

    name: str
    packages: tuple[str, ...]
    supply: Pin
    ground: Pin
    sda: Pin
    scl: Pin
    outputs: list[Pin]
    # The address that the chip has when it is wired as drawn.
    address: int
    address_pin: Pin | None = None
    shutdown: Pin | None = None
    rext: Pin | None = None
    resistor: str = ""
    # A display driver's cathode pins. Its `outputs` are the anode pins.
    grids: tuple[Pin, ...] = ()
    # Whether the datasheet's pin table tells which pin is which output.
    numbers_outputs: bool = True
    notes: tuple[str, ...] = ()


def _pin(name: str, *numbers: int | str) -> Pin:
    return Pin(name, tuple(map(str, numbers)))


def _numbers(spans: str) -> list[int]:
    """Return the pin numbers of a table cell such as "43-44,1-16", in that order."""
    numbers: list[int] = []
    for span in spans.split(","):
        first, last = map(int, span.split("-"))
        numbers += range(first, last + 1)
    return numbers


def _series(prefix: str, first: int, *packages: str) -> list[Pin]:
    """Return pins that are named by counting up from `first`."""
    rows = zip(*map(_numbers, packages), strict=True)
    return [_pin(f"{prefix}{index}", *row) for index, row in enumerate(rows, first)]


_ET6038 = Pinout(
    name="ET6038",
    packages=("QFN44", "48-pin package"),
    supply=_pin("VDD", 38, 41),
    ground=_pin("GND", "17, 39", "4, 18, 19, 33, 42, 43"),
    sda=_pin("SDA", 41, 45),
    scl=_pin("SCL", 42, 46),
    outputs=_series("OUT", 1, "43-44,1-16,18-35", "47-48,1-3,5-17,20-32,34-38"),
    address=0x3A,
    address_pin=_pin("ADDR", 37, 40),
    shutdown=_pin("SDB", 36, 39),
    rext=_pin("REXT", 40, 44),
    resistor="6.8 kΩ",
)
_AIP33236 = Pinout(
    name="AiP33236",
    packages=("QFN44", "48-pin package"),
    supply=_pin("VCC", 38, 41),
    ground=_pin("GND", "17, 39", "4, 18, 19, 33, 42, 43"),
    sda=_pin("SDA", 41, 45),
    scl=_pin("SCL", 42, 46),
    outputs=[_pin("OUT", number, number) for number in (1, 2, 3)],
    address=0x3C,
    address_pin=_pin("AD", 37, 40),
    shutdown=_pin("SDB", 36, 39),
    rext=_pin("REXT", 40, 44),
    resistor="3.3 kΩ",
    numbers_outputs=False,
    notes=(
        "Outputs of the QFN44: pins 1-16, 18-35, 43 and 44.",
        "Outputs of the 48-pin packages: pins 1-3, 5-17, 20-32, 34-38, 47 and 48.",
        "The datasheet's pin table does not say which of these pins is which output.",
    ),
)
_ET6037Y = Pinout(
    name="ET6037Y",
    packages=("QFN24",),
    supply=_pin("VDD", 3),
    ground=_pin("GND", 15),
    sda=_pin("SDA", 4),
    scl=_pin("SCL", 5),
    outputs=_series("OUT", 0, "6-14,16-24"),
    address=0x23,
    address_pin=_pin("ADDR", 1),
    rext=_pin("R-EXT", 2),
    resistor="1.24 kΩ",
)
_ET6034A = Pinout(
    name="ET6034A",
    packages=("QFN24",),
    supply=_pin("VDD", 3),
    ground=_pin("GND", 4),
    sda=_pin("SDI", 5),
    scl=_pin("SCL", 6),
    outputs=_series("OUT", 0, "8-23"),
    address=0x23,
    address_pin=_pin("ADDR", 24),
    rext=_pin("R-EXT", 2),
    resistor="1.24 kΩ",
    notes=("Pins 1 and 7 are not connected.",),
)
_ET6935 = Pinout(
    name="ET6935",
    packages=("SOP28, EQSOP28",),
    supply=_pin("VDD", 24),
    ground=_pin("GND", 17),
    sda=_pin("SDA", 11),
    scl=_pin("SCL", 12),
    outputs=_series("SEG", 1, "25-28,1-4"),
    address=0x42,
    grids=tuple(_series("GRID", 1, "5-10,13-16,18-23")),
)

PINOUTS = {
    pinout.name.lower(): pinout
    for pinout in (_ET6038, _AIP33236, _ET6037Y, _ET6034A, _ET6935)
}
