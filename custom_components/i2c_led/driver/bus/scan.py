"""Find who answers on a bus, without sending anyone a data byte."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import BusError, Cause
from .batch import Batch
from .transport import Transport

# EEPROMs live here, and even an empty write can damage what some of them hold.
NEVER_PROBED = range(0x50, 0x60)

_NEIGHBOURS = {
    "PCF8574": range(0x20, 0x28),
    "MCP23017": range(0x20, 0x28),
    "BH1750": (0x23,),
    "PCF8574A": range(0x38, 0x40),
    "AHT20": (0x38,),
    "TSL2561": (0x39,),
    "APDS9960": (0x39,),
    "SSD1306": (0x3C, 0x3D),
    "HTU21D": (0x40,),
    "Si7021": (0x40,),
    "HDC1080": (0x40,),
    "INA219": range(0x40, 0x50),
    "INA226": range(0x40, 0x50),
    "SHT3x": (0x44, 0x45),
    "ADS1115": range(0x48, 0x4C),
    "24Cxx EEPROM": NEVER_PROBED,
    "SCD4x": (0x62,),
    "DS3231": (0x68,),
    "MPU6050": (0x68,),
    "PCA9685 (all-call)": (0x70,),
    "TCA9548A": range(0x70, 0x78),
    "BME280": (0x76, 0x77),
}


class Scan(NamedTuple):
    """The addresses that answered, and those that kernel drivers hold."""

    answering: list[int]
    busy: list[int]
    # Not every adapter can probe without sending data.
    is_possible: bool = True


def scan(transport: Transport, addresses: Iterable[int]) -> Scan:
    """Probe each address once."""
    if isinstance(transport, Batch):
        return Scan(transport.probe_all(sorted(addresses)), [])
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
    """Return the other parts that commonly live at an address."""
    return [name for name, addresses in _NEIGHBOURS.items() if address in addresses]
