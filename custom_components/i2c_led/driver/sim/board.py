"""The simulated bus: a `Transport` whose chips are emulators."""

from collections.abc import Callable

from ..errors import BusError, Cause, InputError
from .emulator import OPEN, SHORT, Emulator
from .et603x import Et6034aEmulator, Et6037yEmulator
from .et6038 import Et6038Emulator
from .et6935 import Et6935Emulator
from .ht16k33 import Ht16k33Emulator
from .is31fl32xx import Aip33236Emulator, Is31fl3218Emulator, Is31fl3235Emulator
from .pca9685 import Pca9685Emulator

# Each model's emulator, and the addresses at which a new board has that model.
EMULATORS: dict[str, tuple[type[Emulator], tuple[int, ...]]] = {
    "et6038": (Et6038Emulator, (0x3A, 0x3B)),
    "aip33236": (Aip33236Emulator, (0x3C,)),
    "et6037y": (Et6037yEmulator, (0x23,)),
    "et6034a": (Et6034aEmulator, (0x25,)),
    "et6935": (Et6935Emulator, (0x42,)),
    "is31fl3236": (Aip33236Emulator, (0x3D,)),
    "is31fl3235": (Is31fl3235Emulator, (0x3E,)),
    "is31fl3218": (Is31fl3218Emulator, (0x54,)),
    "pca9685": (Pca9685Emulator, (0x40, 0x41, 0x43)),
    "ht16k33": (Ht16k33Emulator, (0x70, 0x71, 0x72, 0x73, 0x74)),
}

# The board has one more ET6038, with scrambled wiring, for trying the wiring guide.
SCRAMBLED_ADDRESS = 0x39
SCRAMBLED_MODEL = "et6038"
# The red, green and blue output of each of that chip's LEDs.
_SCRAMBLED_WIRING = (
    (9, 2, 17),
    (1, 20, 6),
    (14, 13, 3),
    (22, 5, 10),
    (7, 18, 24),
    (16, 11, 21),
)

MISHAPS = (OPEN, SHORT, "power_cut", "unplug", "clear")


def inflict(chip: Emulator, mishap: str, outputs: list[int]) -> None:
    """Simulate one of `MISHAPS` on a chip.

    A power cut only resets the chip. An open or shorted LED and an unplugged chip last
    until "clear", which repairs the given outputs, or all if none are given.
    """
    if mishap in (OPEN, SHORT):
        if not outputs:
            raise InputError("list_empty")
        chip.faults = chip.faults | dict.fromkeys(outputs, mishap)
    elif mishap == "clear":
        chip.faults = {
            o: f for o, f in chip.faults.items() if outputs and o not in outputs
        }
        chip.is_plugged_in = True
    else:
        chip.is_plugged_in &= mishap != "unplug"
        chip.reset()


class SimulatedBoard:
    """A bus with at least one emulated chip of each model."""

    def __init__(self, now: Callable[[], float]) -> None:
        """Initialize the board."""
        self._now = now
        self.chips = {
            address: emulator(now)
            for emulator, addresses in EMULATORS.values()
            for address in addresses
        }
        self.chips[SCRAMBLED_ADDRESS] = scrambled = Et6038Emulator(now)
        scrambled.leds = {
            output: (place, colour)
            for place, outputs in enumerate(_SCRAMBLED_WIRING, 1)
            for output, colour in zip(outputs, ("red", "green", "blue"), strict=True)
        }

    def fit(
        self, address: int, model: str, reference: float, *, is_active_low: bool = False
    ) -> None:
        """Put a model at an address. An emulator of that model keeps its state.

        A `reference` of 0 selects the emulator's default; see `Emulator.reference`.
        """
        emulator = EMULATORS[model][0]
        if type(self.chips.get(address)) is not emulator:
            self.chips[address] = emulator(self._now)
        self.chips[address].reference = reference or emulator.reference
        self.chips[address].is_active_low = is_active_low

    def claim(self, address: int) -> None:
        """Allow any address, since no kernel driver can hold a simulated one."""

    def probe(self, address: int) -> bool:
        """Return whether a chip answers."""
        return address in self.chips and self.chips[address].is_plugged_in

    def write(self, address: int, register: int, data: bytes) -> None:
        """Write consecutive registers of an emulator, one byte at a time."""
        chip = self._require_chip(address)
        chip.begin(register)
        for offset, value in enumerate(data):
            chip.write(register + offset, value)
        chip.end()

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read consecutive registers of an emulator, one byte at a time."""
        chip = self._require_chip(address)
        chip.begin(register)
        data = bytearray()
        for offset in range(count):
            if (value := chip.read(register + offset)) is None:
                raise BusError(Cause.NO_ANSWER)
            data.append(value)
        return bytes(data)

    def close(self) -> None:
        """Do nothing: the chips keep their state, as real ones do."""

    def _require_chip(self, address: int) -> Emulator:
        if not self.probe(address):
            raise BusError(Cause.NO_ANSWER)
        return self.chips[address]
