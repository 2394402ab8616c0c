"""Find the addresses that answer on a bus, without sending any part a data byte."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from ..errors import BusError, Cause
from .transport import PacedTransport, Transport

# EEPROMs use these addresses, and even an empty write can corrupt some EEPROMs.
NEVER_PROBED = range(0x50, 0x60)
# A scan of this many addresses finds a free one on any real bus.
_IMPLAUSIBLY_MANY = 32

# Common parts that are not ours: a translation key for the kind, and the addresses.
_NEIGHBOURS: dict[str, tuple[str, Container[int]]] = {
    "PCF8574": ("relays", range(0x20, 0x28)),
    "MCP23017": ("relays", range(0x20, 0x28)),
    "BH1750": ("light_sensor", (0x23,)),
    "PCF8574A": ("relays", range(0x38, 0x40)),
    "AHT20": ("climate_sensor", (0x38,)),
    "TSL2561": ("light_sensor", (0x39,)),
    "APDS9960": ("light_sensor", (0x39,)),
    "SSD1306": ("screen", (0x3C, 0x3D)),
    "HTU21D": ("climate_sensor", (0x40,)),
    "Si7021": ("climate_sensor", (0x40,)),
    "HDC1080": ("climate_sensor", (0x40,)),
    "INA219": ("meter", range(0x40, 0x50)),
    "INA226": ("meter", range(0x40, 0x50)),
    "SHT3x": ("climate_sensor", (0x44, 0x45)),
    "ADS1115": ("meter", range(0x48, 0x4C)),
    "24Cxx EEPROM": ("memory", NEVER_PROBED),
    "SCD4x": ("climate_sensor", (0x62,)),
    "DS3231": ("clock", (0x68,)),
    "MPU6050": ("motion_sensor", (0x68,)),
    "PCA9685": ("pwm_board", (0x70,)),
    "TCA9548A": ("multiplexer", range(0x70, 0x78)),
    "BME280": ("climate_sensor", (0x76, 0x77)),
}
PART_KINDS = {name: kind for name, (kind, _) in _NEIGHBOURS.items()}


class Scan(NamedTuple):
    """The addresses that answered, and those that kernel drivers hold."""

    answering: list[int]
    busy: list[int]
    # This is false if the adapter cannot probe without sending a data byte.
    is_possible: bool = True


def scan(transport: Transport, addresses: Iterable[int]) -> Scan:
    """Probe each address once."""
    if isinstance(transport, PacedTransport):
        # Probing all addresses in one request saves a round trip for each.
        probed = sorted(addresses)
        answering = transport.probe_all(probed)
        # While SDA is held low, an RP2040 takes every address for answered.
        if len(answering) == len(probed) >= _IMPLAUSIBLY_MANY:
            raise BusError(Cause.BUS_STUCK)
        return Scan(answering, [])
    result = Scan([], [])
    for address in sorted(addresses):
        try:
            if transport.probe(address):
                result.answering.append(address)
        except BusError as error:
            if error.cause is Cause.CANNOT_SCAN:
                return Scan([], [], is_possible=False)
            if error.cause is not Cause.ADDRESS_BUSY:
                raise
            result.busy.append(address)
    return result


def neighbours(address: int) -> list[str]:
    """Return the names of the common parts, other than ours, that use an address."""
    return [name for name, (_, places) in _NEIGHBOURS.items() if address in places]
