"""An adapter and the parts on its wire, as i2c-dev's ioctls reach them."""

from collections import deque
import ctypes
import errno
import random
from typing import NamedTuple

from smbus2 import I2cFunc
from smbus2.smbus2 import (
    I2C_M_RD,
    I2C_SMBUS_BYTE,
    I2C_SMBUS_BYTE_DATA,
    I2C_SMBUS_I2C_BLOCK_DATA,
    I2C_SMBUS_QUICK,
    I2C_SMBUS_READ,
)

_FUNCTIONS = {
    I2C_SMBUS_QUICK: I2cFunc.SMBUS_QUICK,
    I2C_SMBUS_BYTE: I2cFunc.SMBUS_BYTE,
    I2C_SMBUS_BYTE_DATA: I2cFunc.SMBUS_BYTE_DATA,
    I2C_SMBUS_I2C_BLOCK_DATA: I2cFunc.SMBUS_I2C_BLOCK,
}


class Transfer(NamedTuple):
    time: float
    address: int
    written: bytes
    read: int

    @property
    def size(self):
        """Bytes on the wire, with the address, which a read sends twice."""
        return 1 + len(self.written) + (self.read and 1 + self.read)

    @property
    def clocks(self):
        return 9 * self.size + 2


class Neighbour:
    """A part that is not ours, and gives one answer to every read."""

    is_plugged_in = True

    def __init__(self, answer=0xFF):
        self.answer = answer

    def also_answers(self, address):
        return False

    def begin(self, first):
        pass

    def end(self):
        pass

    def write(self, register, value):
        pass

    def read(self, register):
        return self.answer


class Bus:
    def __init__(self, profile, clock):
        self.profile = profile
        self.path = None
        self.parts = {}
        self.held_by_kernel = set()
        self.is_plugged_in = True
        self.is_permitted = True
        # Without a rate, transfers take no time.
        self.hertz = None
        self.transfers = []
        # Called with the address after each data byte that a part takes, and each STOP.
        self.watchers = []
        # For each coming transfer: how many data bytes arrive before it fails.
        self.failures = deque()
        # For each coming transfer: how long it hangs.
        self.hangs = deque()
        # Until when each address is silent, and the share of transfers that fail.
        self.silent_until = {}
        self.noise = 0
        self._dice = random.Random(0)
        self._clock = clock

    def drop_out(self, address, seconds):
        self.silent_until[address] = self._clock.now() + seconds

    def plain(self, request):
        """Serve I2C_RDWR: one write, or one write and then one read."""
        write, *reads = request.msgs[: request.nmsgs]
        if (
            not self.profile.functions & I2cFunc.I2C
            or write.flags & I2C_M_RD
            or write.len > self.profile.longest_write
            or len(reads) > 1
            or any(not r.flags & I2C_M_RD or r.addr != write.addr for r in reads)
        ):
            raise OSError(errno.EOPNOTSUPP, "Not supported")
        data = self._transfer(write.addr, bytes(write), reads[0].len if reads else 0)
        if reads:
            ctypes.memmove(reads[0].buf, data, len(data))

    def smbus(self, address, request):
        """Serve I2C_SMBUS."""
        if not self.profile.functions & _FUNCTIONS[request.size]:
            raise OSError(errno.EOPNOTSUPP, "Not supported")
        if request.size == I2C_SMBUS_QUICK:
            self._transfer(address, bytes(self.profile.quick_write_sends_data), 0)
            return
        if request.size == I2C_SMBUS_BYTE:
            self._transfer(address, bytes([request.command]), 0)
            return
        block = request.data.contents.block
        is_block = request.size == I2C_SMBUS_I2C_BLOCK_DATA
        span = slice(1, 1 + block[0]) if is_block else slice(0, 1)
        register = bytes([request.command])
        if request.read_write == I2C_SMBUS_READ:
            block[span] = self._transfer(address, register, span.stop - span.start)
        else:
            self._transfer(address, register + bytes(block[span]), 0)

    def _tell_watchers(self, address):
        for watcher in self.watchers:
            watcher(address)

    def _answering(self, address):
        """Return every part that takes an address's bytes."""
        parts = [
            part
            for own, part in self.parts.items()
            if (own == address or part.also_answers(address))
            and part.is_plugged_in
            and self._clock.now() >= self.silent_until.get(own, 0)
        ]
        if not parts:
            raise OSError(self.profile.no_answer, "No answer")
        return parts

    def _bytes_before_failure(self, written):
        arriving = self.failures.popleft() if self.failures else None
        if self.noise and self._dice.random() < self.noise:
            return self._dice.randint(0, len(written))
        return arriving

    def _transfer(self, address, written, count):
        if not self.is_plugged_in:
            raise OSError(errno.ENODEV, "No such device")
        transfer = Transfer(self._clock.now(), address, written, count)
        self.transfers.append(transfer)
        if self.hangs:
            self._clock.pause(self.hangs.popleft())
        parts = self._answering(address)
        arriving = self._bytes_before_failure(written)
        for part in parts if written else ():
            part.begin(written[0])
        for offset, value in enumerate(written[1:][:arriving]):
            for part in parts:
                part.write(written[0] + offset, value)
            self._tell_watchers(address)
        data = [parts[0].read(written[0] + offset) for offset in range(count)]
        for part in parts:
            part.end()
        if written and not count:
            # A command has no data, and some chips act only at the STOP.
            self._tell_watchers(address)
        if self.hertz:
            ends_at = transfer.time + transfer.clocks / self.hertz
            self._clock.pause(max(0, ends_at - self._clock.now()))
        if arriving is not None or None in data:
            raise OSError(self.profile.no_answer, "No answer")
        return bytes(data)
