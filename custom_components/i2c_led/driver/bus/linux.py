"""The transport for a bus of this machine, through /dev/i2c-N."""

import errno
from fcntl import ioctl
import logging
from typing import Any, NoReturn

from smbus2 import I2cFunc, SMBus, i2c_msg

from ..errors import BusError, Cause, raises_bus_errors
from .adapters import Adapter, adapter_at, find_adapter

_LOGGER = logging.getLogger(__name__)

# The ioctl that selects an address, from <linux/i2c-dev.h>.
_I2C_SLAVE = 0x0703
_SMBUS_BLOCK = 32
# The CP2112 adapter takes 61 bytes, including the register's number. This size and the
# one above are multiples of four, so no split divides a PCA9685 output's registers.
_LONGEST_MESSAGE = 60
# These adapters claim to make an empty ("quick") write, but add a data byte to it.
_UNSAFE_QUICK_WRITE = ("MCP2221", "FT260")

_OPEN_CAUSES = {
    errno.EACCES: Cause.NO_PERMISSION,
    errno.EPERM: Cause.NO_PERMISSION,
    errno.ENOENT: Cause.BUS_GONE,
    errno.ENODEV: Cause.BUS_GONE,
    errno.ENXIO: Cause.BUS_GONE,
}


class LinuxTransport:
    """Makes transfers through smbus2, in the largest pieces that the adapter allows."""

    def __init__(self, adapter: Adapter) -> None:
        """Initialize the transport without opening it."""
        self.adapter = adapter
        self._bus: SMBus | None = None
        # A silent chip is retried at every frame. So each pair of an address and an
        # errno is logged once, and the controller logs when the chip fails again.
        self._logged_errors: set[tuple[int, int | None]] = set()
        self._is_error_repeated = False
        # The first probe after each opening of the bus works this out from sysfs.
        self._can_probe: bool | None = None

    @raises_bus_errors
    def claim(self, address: int) -> None:
        """Raise BusError if a kernel driver holds the address.

        Plain I2C transfers (I2C_RDWR) skip this check, so it must be made first.
        """
        bus = self._open()
        assert bus.fd is not None
        # smbus2 caches the address that it last selected, and the ioctl changes that.
        bus.address = None
        try:
            ioctl(bus.fd, _I2C_SLAVE, address)
        except OSError as error:
            cause = (
                Cause.ADDRESS_BUSY if error.errno == errno.EBUSY else Cause.NO_ANSWER
            )
            self._fail(address, error, cause)

    @raises_bus_errors
    def probe(self, address: int) -> bool:
        """Return whether anything acknowledges an empty write."""
        self.claim(address)
        bus = self._open()
        if self._can_probe is None:
            self._can_probe = _can_probe_safely(bus, self.adapter)
        if not self._can_probe:
            raise BusError(Cause.CANNOT_SCAN)
        try:
            bus.write_quick(address)
        except OSError as error:
            if error.errno in (errno.EOPNOTSUPP, errno.EINVAL):
                raise BusError(Cause.CANNOT_SCAN) from error
            return False
        return True

    @raises_bus_errors
    def write(self, address: int, register: int, data: bytes) -> None:
        """Write consecutive registers, in as many pieces as the adapter needs."""
        bus = self._open()
        size = _piece_size(bus, I2cFunc.SMBUS_WRITE_I2C_BLOCK)
        try:
            for offset in range(0, len(data) or 1, size):
                start, piece = register + offset, data[offset : offset + size]
                if size == _LONGEST_MESSAGE:
                    bus.i2c_rdwr(i2c_msg.write(address, bytes([start]) + piece))
                elif not piece:
                    bus.write_byte(address, start)
                elif size == _SMBUS_BLOCK:
                    bus.write_i2c_block_data(address, start, piece)
                else:
                    bus.write_byte_data(address, start, piece[0])
        except OSError as error:
            self._fail(address, error)

    @raises_bus_errors
    def read(self, address: int, register: int, count: int) -> bytes:
        """Read consecutive registers, in as many pieces as the adapter needs."""
        bus = self._open()
        size = _piece_size(bus, I2cFunc.SMBUS_READ_I2C_BLOCK)
        data = bytearray()
        try:
            for offset in range(0, count, size):
                start, length = register + offset, min(size, count - offset)
                if size == _LONGEST_MESSAGE:
                    answer = i2c_msg.read(address, length)
                    bus.i2c_rdwr(i2c_msg.write(address, [start]), answer)
                    data.extend(bytes(answer))
                elif size == _SMBUS_BLOCK:
                    data.extend(bus.read_i2c_block_data(address, start, length))
                else:
                    data.append(bus.read_byte_data(address, start))
        except OSError as error:
            self._fail(address, error)
        return bytes(data)

    @raises_bus_errors
    def describe(self) -> dict[str, Any]:
        """Return the adapter's abilities for diagnostics, without any transfer."""
        bus = self._open()
        return {
            "functions": [f.name for f in I2cFunc if bus.funcs & f],
            "can_scan": _can_probe_safely(bus, self.adapter),
            "longest_write": _piece_size(bus, I2cFunc.SMBUS_WRITE_I2C_BLOCK),
            "longest_read": _piece_size(bus, I2cFunc.SMBUS_READ_I2C_BLOCK),
        }

    def close(self) -> None:
        """Close the device file."""
        bus, self._bus, self._can_probe = self._bus, None, None
        if bus:
            bus.close()

    def _open(self) -> SMBus:
        """Return the open bus. Each opening looks up the adapter's current number."""
        if self._bus:
            return self._bus
        last_path, self.adapter = self.adapter.path, find_adapter(self.adapter)
        try:
            self._bus = bus = SMBus()
            bus.open(self.adapter.path)
            # Another adapter may have taken the number just before the file opened.
            if find_adapter(self.adapter) != self.adapter:
                raise BusError(Cause.BUS_GONE)  # noqa: TRY301
        except OSError as error:
            self.close()
            cause = _OPEN_CAUSES.get(error.errno or 0, Cause.NOT_A_BUS)
            _LOGGER.debug("Cannot open %r: %s", self.adapter.path, error)
            raise BusError(cause) from error
        except SystemError as error:
            # Before 0.6, smbus2 hands ioctl a buffer that Python 3.14 finds too short.
            self.close()
            raise BusError(Cause.OLD_SMBUS2) from error
        except Exception:
            self.close()
            raise
        if last_path != self.adapter.path or not self._is_error_repeated:
            _LOGGER.debug(
                "Opened %r, last seen at %r: adapter %r, functions %#x",
                self.adapter.path,
                last_path,
                self.adapter.name,
                bus.funcs,
            )
        return bus

    def _fail(
        self, address: int, error: OSError, cause: Cause = Cause.NO_ANSWER
    ) -> NoReturn:
        """Close the bus after a failed transfer, and raise BusError.

        Adapters disagree on errno, so only opening the bus again tells a silent chip
        from an unplugged adapter. The kernel also cannot remove an unplugged adapter
        while its file is open.
        """
        self._is_error_repeated = (address, error.errno) in self._logged_errors
        self._logged_errors.add((address, error.errno))
        if not self._is_error_repeated:
            path = self.adapter.path
            _LOGGER.debug(
                "Closing %r after an error at %#04x: %s", path, address, error
            )
        self.close()
        raise BusError(cause) from error


def _can_probe_safely(bus: SMBus, adapter: Adapter) -> bool:
    """Return whether the adapter can probe an address without sending a data byte."""
    # A multiplexer's channel makes its transfers through its parent adapters.
    names = (adapter.name, *adapter_at(adapter.path).parents)
    return (
        bool(bus.funcs & I2cFunc.SMBUS_QUICK)
        and all(names)  # An adapter without a name could be any model.
        and not any(model in " ".join(names).upper() for model in _UNSAFE_QUICK_WRITE)
    )


def _piece_size(bus: SMBus, block_function: I2cFunc) -> int:
    """Return the most data bytes that the adapter can move in one transfer."""
    if bus.funcs & I2cFunc.I2C:
        return _LONGEST_MESSAGE
    return _SMBUS_BLOCK if bus.funcs & block_function else 1
