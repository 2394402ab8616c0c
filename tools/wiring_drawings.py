"""Draw the wiring on each chip's page: `python -m tools.wiring_drawings`."""

from html import escape
from itertools import batched
from pathlib import Path

from .pinouts import PINOUTS, Pin, Pinout

FOLDER = Path(__file__).parents[1] / "docs/chips"

_INK = "#222"
_RED = "#c62828"
_ORANGE = "#e65100"
_BLUE = "#1565c0"
_GREEN = "#2e7d32"
# The colours of the pin numbers of a chip's first and second package.
_PACKAGE_COLOURS = "#222", "#8e24aa"
_LED_COLOURS = "#e53935", "#43a047", "#1e88e5"

# The coordinates that several parts of a drawing share.
_WIDTH = 860
_SUPPLY_Y = 45
_GROUND_Y = 440
_HOST_RIGHT = 140
_CHIP_LEFT = 360
_CHIP_RIGHT = 560
_CHIP_TOP = 130
_CHIP_BOTTOM = 370
_TABLE_COLUMNS = 12


class _Drawing:
    """Collects the elements of an SVG file. Later elements cover earlier ones."""

    def __init__(self) -> None:
        self._elements: list[str] = []

    def wire(self, path: str, colour: str = _INK, fill: str = "none") -> None:
        self._elements.append(
            f'<path d="{path}" fill="{fill}" stroke="{colour}" stroke-width="2"/>'
        )

    def box(self, x: int, y: int, width: int, height: int, fill: str = "#fff") -> None:
        self.wire(f"M{x} {y}h{width}v{height}h{-width}z", fill=fill)

    def junction(self, x: int, y: int, colour: str = _INK) -> None:
        self._elements.append(f'<circle cx="{x}" cy="{y}" r="4.5" fill="{colour}"/>')

    def text(
        self, x: int, y: int, text: str, anchor: str = "start", colour: str = _INK
    ) -> None:
        self._elements.append(
            f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">'
            f"{escape(text)}</text>"
        )

    def title(self, x: int, y: int, text: str, anchor: str = "middle") -> None:
        self._elements.append('<g font-weight="bold">')
        self.text(x, y, text, anchor)
        self._elements.append("</g>")

    def pin_numbers(self, x: int, y: int, pin: Pin, anchor: str = "start") -> None:
        """Write a pin's number in each package, in that package's colour."""
        spans = " / ".join(
            f'<tspan fill="{colour}">{number}</tspan>'
            for number, colour in zip(pin.numbers, _PACKAGE_COLOURS, strict=False)
        )
        self._elements.append(
            f'<text x="{x}" y="{y}" text-anchor="{anchor}">{spans}</text>'
        )

    def svg(self, height: int) -> str:
        return "\n".join(
            [
                '<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif"',
                f' font-size="15" viewBox="0 0 {_WIDTH} {height}">',
                f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>',
                *self._elements,
                "</svg>\n",
            ]
        )


def _draw_supply(drawing: _Drawing, chip: Pinout) -> None:
    """Draw the power supply, and the pins that go straight to +5 V or to ground."""
    drawing.box(30, 20, _HOST_RIGHT - 30, 60)
    drawing.title(85, 55, "5 V supply")
    drawing.text(150, _SUPPLY_Y - 10, "+5 V", colour=_RED)
    drawing.text(18, 102, "Ground (-)")
    drawing.wire(f"M{_HOST_RIGHT} {_SUPPLY_Y}H400", _RED)
    drawing.wire(f"M30 60H12V{_GROUND_Y}H400")

    for x, pin in ((400, chip.supply), (490, chip.shutdown)):
        if pin:
            drawing.wire(f"M400 {_SUPPLY_Y}H{x}V{_CHIP_TOP}", _RED)
            drawing.text(x, _CHIP_TOP + 22, pin.name, "middle")
            drawing.pin_numbers(x + 7, _CHIP_TOP - 8, pin)
            if not chip.grids:
                drawing.junction(x, _SUPPLY_Y, _RED)

    # The capacitor has a ground symbol of its own, so that no wire crosses the bus.
    drawing.wire("M400 65H320V85", _RED)
    drawing.junction(400, 65, _RED)
    drawing.wire("M305 85h30M305 94h30M320 94v16M308 110h24M313 116h14M318 122h4")
    drawing.text(297, 95, "1 µF", "end")
    drawing.wire(f"M230 {_GROUND_Y}v12m-12 0h24m-19 6h14m-9 6h4")
    drawing.junction(230, _GROUND_Y)

    drawing.wire(f"M400 {_CHIP_BOTTOM}V{_GROUND_Y}")
    drawing.text(400, _CHIP_BOTTOM - 10, chip.ground.name, "middle")
    drawing.pin_numbers(393, _CHIP_BOTTOM + 22, chip.ground, "end")
    if chip.address_pin:
        drawing.wire(f"M490 {_CHIP_BOTTOM}V{_GROUND_Y}H400")
        drawing.text(490, _CHIP_BOTTOM - 10, chip.address_pin.name, "middle")
        drawing.pin_numbers(497, _CHIP_BOTTOM + 22, chip.address_pin)
        drawing.junction(400, _GROUND_Y)
        drawing.junction(490, _GROUND_Y)


def _draw_bus(drawing: _Drawing, chip: Pinout) -> None:
    """Draw the Pi or ESP, and the two bus wires with their pull-up resistors."""
    drawing.box(30, _CHIP_TOP, _HOST_RIGHT - 30, _CHIP_BOTTOM - _CHIP_TOP, "#f3f3f3")
    drawing.title(85, 225, "Pi or ESP")
    drawing.text(85, _CHIP_BOTTOM - 10, "GND", "middle")
    drawing.wire(f"M85 {_CHIP_BOTTOM}V{_GROUND_Y}")
    drawing.junction(85, _GROUND_Y)
    drawing.text(_HOST_RIGHT - 8, 170, "3.3 V", "end")
    drawing.wire(f"M{_HOST_RIGHT} 165H215V190M175 165V190", _ORANGE)
    drawing.junction(175, 165, _ORANGE)
    drawing.text(230, 215, "2 \N{MULTIPLICATION SIGN} 4.7 kΩ")

    drawing.wire("M175 230V270", _BLUE)
    drawing.wire("M215 230V262a8 8 0 0 1 0 16V315", _GREEN)
    lines = ("SDA", chip.sda, 175, 270, _BLUE), ("SCL", chip.scl, 215, 315, _GREEN)
    for name, pin, x, y, colour in lines:
        drawing.box(x - 7, 190, 14, 40)
        drawing.wire(f"M{_HOST_RIGHT} {y}H{_CHIP_LEFT}", colour)
        drawing.junction(x, y, colour)
        drawing.text(_HOST_RIGHT - 8, y + 5, name, "end")
        drawing.text(_CHIP_LEFT + 8, y + 5, pin.name)
        drawing.pin_numbers(_CHIP_LEFT - 7, y - 7, pin, "end")


def _label_right_pin(drawing: _Drawing, y: int, pin: Pin) -> None:
    drawing.text(_CHIP_RIGHT - 8, y + 5, pin.name, "end")
    drawing.pin_numbers(_CHIP_RIGHT + 7, y - 7, pin)


def _draw_led(drawing: _Drawing, x: int, y: int, colour: str) -> None:
    """Draw an LED whose anode is at the top, at `y`, and whose cathode is 20 below."""
    drawing.wire(f"M{x - 11} {y}h22l-11 20zm0 20h22", fill=colour)


def _draw_leds(drawing: _Drawing, chip: Pinout) -> None:
    """Draw LEDs on the first three outputs, and the resistor that sets the current."""
    for index, colour in enumerate(_LED_COLOURS):
        x, y = 650 + 45 * index, 175 + 35 * index
        drawing.wire(f"M400 {_SUPPLY_Y}H{x}V90", _RED)
        if index < len(_LED_COLOURS) - 1:
            drawing.junction(x, _SUPPLY_Y, _RED)
        drawing.wire(f"M{x} 110V{y}H{_CHIP_RIGHT}")
        _draw_led(drawing, x, 90, colour)
        _label_right_pin(drawing, y, chip.outputs[index])
    drawing.text(752, 82, "anode (+)")
    drawing.text(752, 130, "cathode (-)")
    drawing.text(_CHIP_RIGHT + 20, 272, "Wire the other outputs alike.")
    if chip.rext:
        drawing.wire(f"M{_CHIP_RIGHT} 320H650V{_GROUND_Y}H490")
        drawing.box(643, 355, 14, 40)
        drawing.text(667, 380, chip.resistor)
        _label_right_pin(drawing, 320, chip.rext)


def _draw_display(drawing: _Drawing, chip: Pinout) -> None:
    """Draw two segments of each of two common-cathode digits."""
    rows = 165, 225
    for y, pin, segment in zip(rows, chip.outputs, "ab", strict=False):
        drawing.wire(f"M{_CHIP_RIGHT} {y}H730", _ORANGE)
        drawing.junction(630, y, _ORANGE)
        drawing.text(773, y + 28, f"segment {segment}")
        _label_right_pin(drawing, y, pin)
    for index, pin in enumerate(chip.grids[:2]):
        x, grid_y = 630 + 100 * index, 305 + 35 * index
        drawing.text(x + 10, 145, f"digit {index + 1}", "middle")
        for y in rows:
            drawing.wire(f"M{x} {y}v12", _ORANGE)
            drawing.wire(f"M{x} {y + 32}v12h35")
            _draw_led(drawing, x, y + 12, _LED_COLOURS[0])
        # Only the first digit's cathode wire crosses a segment wire.
        crossing = "V217a8 8 0 0 1 0 16" if index == 0 else ""
        drawing.wire(f"M{x + 35} {rows[0] + 44}{crossing}V{grid_y}H{_CHIP_RIGHT}")
        drawing.junction(x + 35, rows[1] + 44)
        _label_right_pin(drawing, grid_y, pin)
    drawing.text(_CHIP_RIGHT + 20, 372, "Anodes go to SEG pins, and")
    drawing.text(_CHIP_RIGHT + 20, 392, "cathodes to GRID pins.")


def _draw_pin_table(drawing: _Drawing, chip: Pinout, y: int) -> int:
    """List the number of every LED pin from `y` down, and return the next free `y`."""
    drawing.title(12, y, "Pin numbers:", "start")
    drawing.pin_numbers(130, y, Pin("", chip.packages))
    if len(chip.packages) > 1:
        drawing.title(350, y, "Use only the numbers for your package.", "start")
    y += 12
    for pins in (chip.outputs, chip.grids) if chip.numbers_outputs else ():
        for row in batched(pins, _TABLE_COLUMNS, strict=False):
            for column, pin in enumerate(row):
                x = 10 + 70 * column
                drawing.wire(f"M{x} {y}h70v23h-70z", "#ccc", "#f3f3f3")
                drawing.wire(f"M{x} {y}h70v46h-70z", "#ccc")
                drawing.text(x + 35, y + 17, pin.name, "middle")
                drawing.pin_numbers(x + 35, y + 40, pin, "middle")
            y += 46
    for note in chip.notes:
        y += 22
        drawing.text(12, y, note)
    return y


def draw(chip: Pinout) -> str:
    """Return a chip's wiring drawing, as the text of an SVG file."""
    drawing = _Drawing()
    width, height = _CHIP_RIGHT - _CHIP_LEFT, _CHIP_BOTTOM - _CHIP_TOP
    drawing.box(_CHIP_LEFT, _CHIP_TOP, width, height, "#f3f3f3")
    drawing.title(435, 205, chip.name)
    drawing.text(435, 227, f"at 0x{chip.address:02X}", "middle")
    _draw_supply(drawing, chip)
    _draw_bus(drawing, chip)
    if chip.grids:
        _draw_display(drawing, chip)
    else:
        _draw_leds(drawing, chip)
    return drawing.svg(_draw_pin_table(drawing, chip, _GROUND_Y + 60) + 14)


def main() -> None:
    """Write each chip's drawing beside its page."""
    for model, chip in PINOUTS.items():
        (FOLDER / f"{model}.svg").write_text(draw(chip), encoding="utf-8")


if __name__ == "__main__":
    main()
