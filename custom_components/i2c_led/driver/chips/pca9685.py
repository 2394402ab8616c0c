"""PCA9685: 16 outputs of 12-bit PWM, which switch a voltage and set no current."""

from typing import override

from ..bus.bursts import Burst, whole
from ..bus.port import Port
from ..errors import BusError, Cause
from .base import INVERTED, OPEN_DRAIN, PWM_HZ, Chip, Options

_MODE1 = 0x00
_MODE2 = 0x01
_CALLS = range(0x02, 0x06)
_PWM = range(0x06, 0x46)
_PRESCALER = 0xFE

_RESTART = 0x80
_EXTERNAL_CLOCK = 0x40
_AUTO_INCREMENT = 0x20
_SLEEP = 0x10
_HEARS_ALL_CALL = 0x01
_INVERT = 0x10
_PUSH_PULL = 0x04
_CALL_ADDRESSES = b"\xe2\xe4\xe8\xe0"
_ALL_CALL = 0x70

_COUNTS = 4096
_OSCILLATOR_HZ = 25_000_000
# Twice what the oscillator needs.
_WAKING_TIME = 0.001
_SIZE = 4
_FULLY_OFF = b"\x00\x00\x00\x10"
# With an OFF count that differs from ON, in case a transfer breaks off between them.
_FULLY_ON = b"\x00\x10\xff\x0f"


class Pca9685(Chip):
    """It never sleeps: that would drive its pins low, and light an inverted load."""

    name = "PCA9685"
    manufacturer = "NXP"
    addresses = tuple(address for address in range(0x40, 0x78) if address != _ALL_CALL)
    group_address = _ALL_CALL
    outputs = range(16)
    wiring = {PWM_HZ: 1000, INVERTED: False, OPEN_DRAIN: False}
    is_readable = True

    def __init__(self, options: Options) -> None:
        """Work out the prescaler, and how the pins drive."""
        self.channels = len(self.outputs)
        self.dimmest = 1 / _COUNTS
        self._prescaler = round(_OSCILLATOR_HZ / _COUNTS / options[PWM_HZ]) - 1
        mode2 = _INVERT * options[INVERTED] | _PUSH_PULL * (not options[OPEN_DRAIN])
        self._head = bytes([_AUTO_INCREMENT, mode2]) + _CALL_ADDRESSES

    @classmethod
    @override
    def identify(cls, port: Port) -> None:
        _check_identity(port)
        _check_clock(port.read(_MODE1, 1)[0])

    @classmethod
    @override
    def is_in_group(cls, port: Port) -> bool:
        return bool(port.read(_MODE1, 1)[0] & _HEARS_ALL_CALL)

    @classmethod
    @override
    def leave_group(cls, port: Port) -> None:
        _check_identity(port)
        mode1 = port.read(_MODE1, 1)[0]
        port.write(_MODE1, bytes([mode1 & ~_HEARS_ALL_CALL & ~_RESTART]))

    @override
    def dump(self, port: Port) -> dict[int, int]:
        registers = dict(enumerate(port.read(_MODE1, _PWM.stop)))
        if bytes(registers[register] for register in _CALLS) == _CALL_ADDRESSES:
            registers[_PRESCALER] = port.read(_PRESCALER, 1)[0]
        return registers

    @override
    def blank_image(self) -> bytes:
        return self._head + _FULLY_OFF * self.channels

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        return self._head + b"".join([_counts(level) for level in levels])

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        # Whole outputs, so that a transport's pieces end between them.
        spans: list[range] = []
        for start in _PWM[::_SIZE]:
            stop = start + _SIZE
            if held[start:stop] != image[start:stop]:
                # Across one unchanged output, so that a colour changes at one STOP.
                runs_on = spans and start - spans[-1].stop <= _SIZE
                spans.append(range(spans.pop().start if runs_on else start, stop))
        return [whole(image, span) for span in spans]

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        head = port.read(_MODE1, _CALLS.stop)
        if head[_CALLS.start :] != _CALL_ADDRESSES:
            # Another part, or ours without auto-increment, as after a power cut.
            self.identify(port)
        _check_clock(head[_MODE1])
        # Only now: to an HTU21D at this address, 0xFE means reset.
        is_in_tune = port.read(_PRESCALER, 1)[0] == self._prescaler
        if not is_in_tune:
            if not head[_MODE1] & _SLEEP:
                # Stopped amid a pulse, the pins would stay low until the last write.
                port.write(_MODE1, bytes([_AUTO_INCREMENT]))
                # That wakes it, if its power was cut between the two reads.
                port.pause(_WAKING_TIME)
                port.write(*whole(self.blank_image(), _PWM))
            port.write(_MODE1, bytes([_AUTO_INCREMENT | _SLEEP]))
            port.write(_PRESCALER, bytes([self._prescaler]))
        port.write(*self.touch(image))
        if start or not is_in_tune or head[_MODE1] & ~_RESTART != image[_MODE1]:
            port.write(_MODE1, image[:1])
            port.pause(_WAKING_TIME)
        return [whole(image, _PWM)]

    @override
    def touch(self, image: bytes) -> Burst:
        return _MODE2, image[_MODE2 : _MODE2 + 1]


def _counts(level: float) -> bytes:
    """Return an output's registers. ON stays 0: phases that wrap flicker in fades."""
    count = round(level * _COUNTS)
    if count >= _COUNTS:
        return _FULLY_ON
    return (count << 16).to_bytes(_SIZE, "little") if count > 0 else _FULLY_OFF


def _check_identity(port: Port) -> None:
    """Read single bytes, and stop at the first sign of another part."""
    if port.read(_MODE2, 1)[0] >> 5 or any(
        port.read(register, 1)[0] != expected
        for register, expected in zip(_CALLS, _CALL_ADDRESSES, strict=True)
    ):
        raise BusError(Cause.WRONG_CHIP)


def _check_clock(mode1: int) -> None:
    if mode1 & _EXTERNAL_CLOCK:
        raise BusError(Cause.EXTERNAL_CLOCK)
