"""A bus behind /dev/i2c-N."""

import errno
from typing import NoReturn

from smbus2 import I2cFunc, SMBus, i2c_msg

from ..errors import BusError, Cause, raises_bus_errors
from .adapters import Adapter, adapter_at, find_adapter

_SMBUS_BLOCK = 32
# The CP2112 takes 61 bytes, the register among them. Both sizes end between the
# outputs of a chip that has four registers for each.
_LONGEST_MESSAGE = 60
# These claim the quick write, but send a data byte with it.
_FALSE_QUICK_WRITE = ("MCP2221", "FT260")

_OPEN_CAUSES = {
    errno.EACCES: Cause.NO_PERMISSION,
    errno.EPERM: Cause.NO_PERMISSION,
    errno.ENOENT: Cause.BUS_GONE,
    errno.ENODEV: Cause.BUS_GONE,
    errno.ENXIO: Cause.BUS_GONE,
}


class LinuxTransport:
    """Talks through smbus2, in the best way that the adapter reports."""

    def __init__(self, adapter: Adapter) -> None:
        """Initialize the transport without opening it."""
        self.adapter = adapter
        self._bus: SMBus | None = None
        # Read from sysfs once for each time that the bus is opened.
        self._can_probe: bool | None = None

    @raises_bus_errors
    def claim(self, address: int) -> None:
        """Refuse an address that a kernel driver holds; I2C_RDWR would not."""
        bus = self._open()
        bus.address = None  # smbus2 skips the call for its last address.
        try:
            bus._set_address(address)  # type: ignore[attr-defined]  # noqa: SLF001
        except OSError as error:
            is_busy = error.errno == errno.EBUSY
            self._fail(error, Cause.ADDRESS_BUSY if is_busy else Cause.NO_ANSWER)

    @raises_bus_errors
    def probe(self, address: int) -> bool:
        """Return whether anything acknowledges an empty write."""
        self.claim(address)
        bus = self._open()
        if self._can_probe is None:
            self._can_probe = _has_true_quick_write(bus, self.adapter)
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
            self._fail(error)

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
            self._fail(error)
        return bytes(data)

    def close(self) -> None:
        """Close the device file."""
        bus, self._bus, self._can_probe = self._bus, None, None
        if bus:
            bus.close()

    def _open(self) -> SMBus:
        if self._bus:
            return self._bus
        self.adapter = find_adapter(self.adapter)
        try:
            self._bus = bus = SMBus()
            bus.open(self.adapter.path)
            # Another adapter may have taken the number since we looked.
            if find_adapter(self.adapter) != self.adapter:
                raise BusError(Cause.BUS_GONE)  # noqa: TRY301
        except OSError as error:
            self.close()
            cause = _OPEN_CAUSES.get(error.errno or 0, Cause.NOT_A_BUS)
            raise BusError(cause) from error
        except SystemError as error:
            # Before 0.6, smbus2 hands ioctl a buffer that Python 3.14 finds too short.
            self.close()
            raise BusError(Cause.OLD_SMBUS2) from error
        except Exception:
            self.close()
            raise
        return bus

    def _fail(self, error: OSError, cause: Cause = Cause.NO_ANSWER) -> NoReturn:
        # Adapters disagree on errno, so only opening again tells a silent chip from
        # an unplugged adapter. The kernel also keeps the latter until we let go.
        self.close()
        raise BusError(cause) from error


def _has_true_quick_write(bus: SMBus, adapter: Adapter) -> bool:
    # A multiplexer's channel sends what the adapter above it does.
    names = (adapter.name, *adapter_at(adapter.path).parents)
    return (
        bool(bus.funcs & I2cFunc.SMBUS_QUICK)
        and all(names)  # One without a name could be a false one.
        and not any(model in " ".join(names).upper() for model in _FALSE_QUICK_WRITE)
    )


def _piece_size(bus: SMBus, block_function: I2cFunc) -> int:
    if bus.funcs & I2cFunc.I2C:
        return _LONGEST_MESSAGE
    return _SMBUS_BLOCK if bus.funcs & block_function else 1
