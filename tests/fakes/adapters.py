"""How Linux's I2C adapters differ, as the chip reference lists them."""

from dataclasses import dataclass
import errno

from smbus2 import I2cFunc

_BYTES = I2cFunc.SMBUS_BYTE | I2cFunc.SMBUS_BYTE_DATA
_SMBUS = _BYTES | I2cFunc.SMBUS_QUICK | I2cFunc.SMBUS_I2C_BLOCK
_PLAIN = _SMBUS | I2cFunc.I2C
_NO_QUICK = _PLAIN & ~I2cFunc.SMBUS_QUICK


@dataclass(frozen=True)
class Profile:
    name: str
    functions: I2cFunc
    no_answer: int
    is_usb: bool = False
    longest_write: int = 8192
    quick_write_sends_data: bool = False


_DESIGNWARE = "Synopsys DesignWare I2C adapter"
PROFILES = {
    "bcm2835": Profile("bcm2835 (i2c@7e804000)", _PLAIN, errno.EREMOTEIO),
    "designware": Profile(_DESIGNWARE, _PLAIN, errno.EREMOTEIO),
    "designware_mainline": Profile(_DESIGNWARE, _NO_QUICK, errno.EREMOTEIO),
    "cp2112": Profile(
        "CP2112 SMBus Bridge on hidraw{number}",
        _NO_QUICK,
        errno.ETIMEDOUT,
        is_usb=True,
        longest_write=61,
    ),
    "mcp2221": Profile(
        "MCP2221 usb-i2c bridge",
        _PLAIN,
        errno.ENXIO,
        is_usb=True,
        quick_write_sends_data=True,
    ),
    "ft260": Profile(
        "FT260 usb-i2c bridge",
        _PLAIN,
        errno.EIO,
        is_usb=True,
        quick_write_sends_data=True,
    ),
    "i801": Profile("SMBus I801 adapter at efa0", _SMBUS, errno.ENXIO),
    "stub": Profile("SMBus stub driver", _SMBUS, errno.ENODEV),
    "bytes_only": Profile("SMBus Via Pro adapter", _BYTES, errno.ENXIO),
}
