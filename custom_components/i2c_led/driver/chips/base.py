"""What a chip declares, and what it must be able to do."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from ..bus.bursts import Burst
from ..bus.port import Port
from ..display.panel import SEGMENTS, Panel
from .limits import GROUND_LIMIT_MA, Budget, Limit, PowerRating

type Options = Mapping[str, Any]

BUDGET_MA = "budget_ma"
FULL_SCALE_MA = "full_scale_ma"
INVERTED = "inverted"
LED_VOLTS = "led_volts"
MAX_CURRENT_MA = "max_current_ma"
OPEN_DRAIN = "open_drain"
PWM_HZ = "pwm_hz"
REXT_OHM = "rext_ohm"
SCANNED_GRIDS = "scanned_grids"
SUPPLY_VOLTS = "supply_volts"

# Red LEDs on 5 V: the usual case, and nearly the hottest.
DEFAULT_VOLTS = {SUPPLY_VOLTS: 5, LED_VOLTS: 2}


class Setting(NamedTuple):
    """One of a chip's own settings: a switch, or one of several choices."""

    key: str
    default: bool | str
    choices: tuple[str, ...] = ()

    def bits(self, options: Options) -> int:
        """Return the register field: choices stand in the order of their codes."""
        value = options[self.key]
        return self.choices.index(value) if self.choices else int(value)


class Fault(StrEnum):
    """A way for an LED to fail."""

    OPEN = "open_circuit"
    SHORT = "short_circuit"


class Chip(ABC):
    """A model in its class attributes; a chip with its options in an instance.

    An image is a chip's registers, indexed by address. Instances never change.
    """

    name: ClassVar[str]
    # What it is also sold as.
    other_names: ClassVar[tuple[str, ...]] = ()
    manufacturer: ClassVar[str]
    addresses: ClassVar[tuple[int, ...]]
    # Where every such chip also answers, from power-on until we have started it.
    group_address: ClassVar[int | None] = None
    # Numbered as the datasheet does. A display's are its grids, from 1.
    outputs: ClassVar[range]
    # Where the chip's own RGB groups start, if they are not back to back.
    rgb_groups: ClassVar[tuple[int, ...]] = ()
    # The options that set its current, with their defaults. Without any, it sets none.
    currents: ClassVar[Mapping[str, float]] = {}
    # The options that say what its outputs drive, with their defaults.
    wiring: ClassVar[Mapping[str, float]] = {}
    power_rating: ClassVar[PowerRating | None] = None
    settings: ClassVar[tuple[Setting, ...]] = ()
    is_display: ClassVar[bool] = False
    leds_per_grid: ClassVar[int] = SEGMENTS
    # Displays that are sold with it.
    boards: ClassVar[Mapping[str, Panel]] = {}
    is_readable: ClassVar[bool] = False
    is_safe_to_probe: ClassVar[bool] = True

    # How many levels make a frame, and the lowest level that lights an LED.
    channels: int
    dimmest: float

    @abstractmethod
    def __init__(self, options: Options) -> None:
        """Initialize the chip, or raise InputError if it cannot run safely."""

    @classmethod  # noqa: B027
    def identify(cls, port: Port) -> None:
        """Raise BusError if another part answers. A write-only chip cannot tell."""

    @classmethod
    def is_in_group(cls, port: Port) -> bool:  # noqa: ARG003
        """Return whether the chip listens at `group_address`."""
        return False

    @classmethod  # noqa: B027
    def leave_group(cls, port: Port) -> None:
        """Make the chip deaf to `group_address`, and change nothing else."""

    @classmethod
    def budget_for(cls, options: Options) -> Budget:
        """Return the lowest budget. The power rating counts once volts are known."""
        budgets = [
            Budget(options[BUDGET_MA], Limit.CURRENT_BUDGET),
            Budget(GROUND_LIMIT_MA, Limit.GROUND_PIN),
        ]
        if cls.power_rating and SUPPLY_VOLTS in options:
            volts = options[SUPPLY_VOLTS], options[LED_VOLTS]
            budgets.append(cls.power_rating.budget(*volts))
        return min(budgets)

    @classmethod
    def led_name(cls, grid: int, segment: int) -> str:
        """Return the pins of a display's LED, as the datasheet names them."""
        return f"GRID{grid} SEG{segment}"

    def limited_by(self, levels: list[float]) -> Limit | None:
        """Return what dims a frame's levels, if anything does."""
        return None

    def channels_of(self, outputs: Iterable[int]) -> tuple[int, ...]:
        """Return where outputs stand among a frame's levels."""
        return tuple(map(self.outputs.index, outputs))

    def dump(self, port: Port) -> dict[int, int]:
        """Return the registers that can be read, by address."""
        return {}

    @abstractmethod
    def blank_image(self) -> bytes:
        """Return the image of a dark, sleeping chip."""

    @abstractmethod
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        """Return the image for levels from 0 to 1, close to the one that is held."""

    @abstractmethod
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        """Return the writes from one image to the next, never brighter than both."""

    @abstractmethod
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        """Return the writes that reach an image from any state.

        A chip that shows the image already does not flicker, unless `start` is set.
        """

    def take_over(self, image: bytes) -> list[Burst]:
        """Return what must precede `recover` if the chip may show another picture."""
        return []

    @abstractmethod
    def touch(self, image: bytes) -> Burst:
        """Return a write that changes nothing, to learn whether the chip answers."""

    def milliamps(self, image: bytes) -> Sequence[float]:
        """Return the average current of each output, if the chip sets it."""
        return ()


class FaultFindingChip(Chip):
    """A chip that detects open and shorted LEDs, one kind of fault at a time."""

    settling_time: ClassVar[float]

    @abstractmethod
    def begin_detection(self, port: Port, fault: Fault) -> None:
        """Switch the detector on."""

    @abstractmethod
    def finish_detection(self, port: Port, fault: Fault) -> set[int] | None:
        """Return the flagged outputs, or None if the detector was not running."""

    @abstractmethod
    def judgeable(self, image: bytes) -> set[int]:
        """Return the outputs that are bright enough for a reading to hold."""

    @abstractmethod
    def test_image(self, outputs: Collection[int]) -> bytes:
        """Return the faintest image in which the outputs can be judged."""
