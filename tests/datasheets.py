"""What the datasheets say. No figure here comes from the drivers."""

from typing import NamedTuple


class Datasheet(NamedTuple):
    address: int
    outputs: range
    rated_ma: float
    # The average current of a 20 mA LED at full brightness, with the typical REXT.
    full_ma: float
    rated_mw: float | None = None


DATASHEETS = {
    "et6038": Datasheet(0x3A, range(1, 37), 42.6, 21.3 * 239 / 255),
    "aip33236": Datasheet(0x3C, range(1, 37), 38, 76 / 3.3 * 221 / 255, 1200),
    "et6037y": Datasheet(0x23, range(18), 45, 12.625 * 1.58),
    "et6034a": Datasheet(0x25, range(16), 40, 12.5 * 1.6),
    "et6935": Datasheet(0x42, range(1, 17), 120, 30, 640),
    "is31fl3236": Datasheet(0x3D, range(1, 37), 38, 76 / 3.3 * 221 / 255),
    "is31fl3235": Datasheet(0x3E, range(1, 29), 38, 23 * 221 / 255),
    "is31fl3218": Datasheet(0x54, range(1, 19), 38, 23 * 221 / 255),
    # These two set no current. Their emulators have LEDs of 10 mA and 20 mA.
    "pca9685": Datasheet(0x40, range(16), 10, 10),
    "ht16k33": Datasheet(0x71, range(1, 9), 20, 20),
}
DISPLAYS = ("et6935", "ht16k33")
LED_MODELS = [model for model in DATASHEETS if model not in DISPLAYS]
CURRENT_MODELS = [model for model in LED_MODELS if model != "pca9685"]
GROUND_MA = 1000
# An output's current in mA at the highest setting, times REXT in ohms.
HIGHEST_MA_OHMS = {
    "et6038": 1200 * 213,
    "aip33236": 76_000,
    "et6037y": 1240 * 12.625 * 1.9,
    "et6034a": 1240 * 12.5 * 1.9,
}
# The address with the address pin at GND, SCL, SDA and the supply.
ADDRESS_CHOICES = {
    "et6038": (0x3A, 0x38, 0x39, 0x3B),
    "aip33236": (0x3C, 0x3D, 0x3E, 0x3F),
    "et6037y": (0x23, 0x25, 0x26, 0x27),
    "et6034a": (0x23, 0x25, 0x26, 0x27),
}
# Series resistors, which let a chip light every LED fully within its power rating.
COOL = {
    model: {"led_volts": 4} if sheet.rated_mw else {}
    for model, sheet in DATASHEETS.items()
}

# Segments a to g are bits 0 to 6, as on every seven-segment datasheet.
SEVEN_SEGMENTS = {
    0x3F: "0",
    0x06: "1",
    0x5B: "2",
    0x4F: "3",
    0x66: "4",
    0x6D: "5",
    0x7D: "6",
    0x07: "7",
    0x7F: "8",
    0x6F: "9",
    0x77: "A",
    0x39: "C",
    0x79: "E",
    0x71: "F",
    0x76: "H",
    0x38: "L",
    0x73: "P",
    0x3E: "U",
    0x5E: "d",
    0x74: "h",
    0x54: "n",
    0x5C: "o",
    0x63: "°",
    0x40: "-",
    0x08: "_",
    0x00: " ",
}
