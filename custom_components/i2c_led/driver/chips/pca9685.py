"""PCA9685: 16 outputs of 12-bit PWM, which switch a voltage and set no current."""

from contextlib import suppress
from typing import override

from ..bus.bursts import Burst, whole
from ..bus.port import Port
from ..errors import BusError, Cause
from .base import (
    IGNORE_UNUSED_BITS,
    INVERTED,
    OPEN_DRAIN,
    PWM_HZ,
    BlindStep,
    Chip,
    Options,
    Recovery,
    find_differences,
)
from .identity import IdentityBits, UnusedBitsError, check_identity

_MODE1 = 0x00
_MODE2 = 0x01
_CALL_REGISTERS = range(0x02, 0x06)
_PWM = range(0x06, 0x46)
_PRESCALER = 0xFE

_RESTART = 0x80
_EXTERNAL_CLOCK = 0x40
_AUTO_INCREMENT = 0x20
_SLEEP = 0x10
_HEARS_ALL_CALL = 0x01
_INVERT = 0x10
_PUSH_PULL = 0x04
# The power-on values of SUBADR1 to SUBADR3 and ALLCALLADR, which identify the chip.
_CALL_DEFAULTS = b"\xe2\xe4\xe8\xe0"
_ALL_CALL = 0x70
_MODE2_UNUSED_BITS = 0xE0
_IDENTITY = (
    IdentityBits(_MODE2, _MODE2_UNUSED_BITS, 0, are_unused=True),
    *(
        IdentityBits(register, 0xFF, default)
        for register, default in zip(_CALL_REGISTERS, _CALL_DEFAULTS, strict=True)
    ),
)

_COUNTS = 4096
_OSCILLATOR_HZ = 25_000_000
# Twice the time that the oscillator needs to start, in seconds.
_WAKING_TIME = 0.001
_OUTPUT_BYTES = 4
_FULLY_OFF = b"\x00\x00\x00\x10"
# The OFF count differs from the ON count, in case a transfer breaks off between them.
_FULLY_ON = b"\x00\x10\xff\x0f"


class Pca9685(Chip):
    """The PCA9685 driver.

    A dark chip is not put to sleep, because sleep drives the pins low, which would
    light an inverted load.
    """

    name = "PCA9685"
    manufacturer = "NXP"
    addresses = tuple(address for address in range(0x40, 0x78) if address != _ALL_CALL)
    group_address = _ALL_CALL
    outputs = range(16)
    wiring = {PWM_HZ: 1000, INVERTED: False, OPEN_DRAIN: False}
    is_readable = True

    def __init__(self, options: Options) -> None:
        """Compute the prescaler and the output mode from the options."""
        self.channels = len(self.outputs)
        self.dimmest = 1 / _COUNTS
        self._ignores_unused_bits = options.get(IGNORE_UNUSED_BITS, False)
        self._prescaler = round(_OSCILLATOR_HZ / _COUNTS / options[PWM_HZ]) - 1
        mode2 = _INVERT * options[INVERTED] | _PUSH_PULL * (not options[OPEN_DRAIN])
        self._mode_registers = bytes([_AUTO_INCREMENT, mode2]) + _CALL_DEFAULTS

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
        # A chip with odd unused bits must also leave, or it takes a display's bytes.
        with suppress(UnusedBitsError):
            _check_identity(port)
        mode1 = port.read(_MODE1, 1)[0]
        port.write(_MODE1, bytes([mode1 & ~_HEARS_ALL_CALL & ~_RESTART]))

    @override
    def dump(self, port: Port) -> dict[int, int]:
        registers = dict(enumerate(port.read(_MODE1, _PWM.stop)))
        if bytes(registers[register] for register in _CALL_REGISTERS) == _CALL_DEFAULTS:
            registers[_PRESCALER] = port.read(_PRESCALER, 1)[0]
        return registers

    @override
    def blank_image(self) -> bytes:
        return self._mode_registers + _FULLY_OFF * self.channels

    @override
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        return self._mode_registers + b"".join([_counts(level) for level in levels])

    @override
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        # Write all four registers of an output, so that a transport that splits a burst
        # splits it between outputs.
        spans: list[range] = []
        for start in _PWM[::_OUTPUT_BYTES]:
            stop = start + _OUTPUT_BYTES
            if held[start:stop] != image[start:stop]:
                # Bridge one unchanged output, so that all LEDs of a colour change at
                # the same I2C STOP.
                extends_last = spans and start - spans[-1].stop <= _OUTPUT_BYTES
                spans.append(range(spans.pop().start if extends_last else start, stop))
        return [whole(image, span) for span in spans]

    @override
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        return self.verify(port, image, start=start).bursts

    @override
    def verify(self, port: Port, image: bytes, *, start: bool) -> Recovery:
        """Compare the mode registers and the prescaler. The outputs are not read."""
        head = port.read(_MODE1, _CALL_REGISTERS.stop)
        if head[_CALL_REGISTERS.start :] != _CALL_DEFAULTS:
            # This is another part, or a PCA9685 whose auto-increment is off, as it is
            # after a power cut.
            tolerated = [UnusedBitsError] if self._ignores_unused_bits else []
            with suppress(*tolerated):
                self.identify(port)
        _check_clock(head[_MODE1])
        # Read the prescaler only after the identity is known: an HTU21D sensor at this
        # address takes 0xFE as a reset.
        read = {
            _MODE1: head[_MODE1] & ~_RESTART,
            _MODE2: head[_MODE2] & ~_MODE2_UNUSED_BITS,
            _PRESCALER: port.read(_PRESCALER, 1)[0],
        }
        has_prescaler = read[_PRESCALER] == self._prescaler
        if not has_prescaler:
            if not head[_MODE1] & _SLEEP:
                # The prescaler can be set only in sleep. Turn the outputs off first: a
                # pin that is stopped in a pulse would stay low until the last write.
                port.write(_MODE1, bytes([_AUTO_INCREMENT]))
                # That write wakes a chip that lost power between the two reads.
                port.pause(_WAKING_TIME)
                port.write(*whole(self.blank_image(), _PWM))
            port.write(_MODE1, bytes([_AUTO_INCREMENT | _SLEEP]))
            port.write(_PRESCALER, bytes([self._prescaler]))
        port.write(*self.touch(image))
        if start or not has_prescaler or read[_MODE1] != image[_MODE1]:
            port.write(_MODE1, image[:1])
            port.pause(_WAKING_TIME)
        written = {_MODE1: image[_MODE1], _PRESCALER: self._prescaler}
        # Without auto-increment, the read above gave MODE1 for every register.
        if head[_MODE1] & _AUTO_INCREMENT:
            written[_MODE2] = image[_MODE2]
        return Recovery(
            [whole(image, _PWM)],
            find_differences(written, read),
            was_reset=head[_MODE1] & (_SLEEP | _AUTO_INCREMENT) == _SLEEP,
        )

    @override
    def blind_steps(self, image: bytes) -> list[BlindStep]:
        # The prescaler is taken only in sleep, which is how the chip powers up. A
        # running chip has it already. Waking also ends listening at the group address.
        return [
            (_PRESCALER, bytes([self._prescaler])),
            self.touch(image),
            (_MODE1, image[:1]),
            _WAKING_TIME,
            whole(image, _PWM),
        ]

    @override
    def touch(self, image: bytes) -> Burst:
        return _MODE2, image[_MODE2 : _MODE2 + 1]


def _counts(level: float) -> bytes:
    """Return an output's four registers for a level.

    The ON count is always 0, because staggered pulses flicker in a fade when they wrap
    round the end of the PWM period.
    """
    count = round(level * _COUNTS)
    if count >= _COUNTS:
        return _FULLY_ON
    return (count << 16).to_bytes(_OUTPUT_BYTES, "little") if count > 0 else _FULLY_OFF


def _check_identity(port: Port) -> None:
    """Raise BusError for another part. Single bytes are read, one at a time."""
    check_identity(_IDENTITY, lambda register: port.read(register, 1)[0])


def _check_clock(mode1: int) -> None:
    if mode1 & _EXTERNAL_CLOCK:
        raise BusError(Cause.EXTERNAL_CLOCK)
