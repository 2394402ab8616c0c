"""Find who answers on a bus, without sending anyone a data byte."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import BusError, Cause
from .batch import Batch
from .transport import Transport

_NEIGHBOURS = {
    "PCF8574": range(0x20, 0x28),
    "MCP23017": range(0x20, 0x28),
    "BH1750": (0x23,),
    "PCF8574A": range(0x38, 0x40),
    "AHT20": (0x38,),
    "TSL2561": (0x39,),
    "APDS9960": (0x39,),
    "SSD1306": (0x3C, 0x3D),
    "INA219": (0x42,),
    "PCA9685": (0x42,),
    "24Cxx EEPROM": (0x54,),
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
