"""The interface that every chip driver implements, and the keys of chip options.

It includes the current budget: the most that all of a chip's LEDs may draw together.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from ..bus.bursts import Burst
from ..bus.port import Port
from ..display.panel import SEGMENTS, Panel
from ..errors import InputError

# The ground pin is rated for 1000 mA, of which the chip itself takes up to 20 mA.
GROUND_LIMIT_MA = 980

type Options = Mapping[str, Any]
# A write, or a pause in seconds.
type BlindStep = Burst | float

BUDGET_MA = "budget_ma"
FULL_SCALE_MA = "full_scale_ma"
# Set once the user has accepted a chip whose identity differs only in unused bits.
IGNORE_UNUSED_BITS = "ignore_unused_bits"
INVERTED = "inverted"
LED_VOLTS = "led_volts"
MAX_CURRENT_MA = "max_current_ma"
OPEN_DRAIN = "open_drain"
PWM_HZ = "pwm_hz"
REXT_OHM = "rext_ohm"
SCANNED_GRIDS = "scanned_grids"
SUPPLY_VOLTS = "supply_volts"

# The defaults describe red LEDs on 5 V, which is common and nearly the worst case for
# the chip's heat.
DEFAULT_VOLTS = {SUPPLY_VOLTS: 5, LED_VOLTS: 2}


class Limit(StrEnum):
    """The reason for a budget: the user's setting, or one of the chip's ratings."""

    CURRENT_BUDGET = "current_budget"
    GROUND_PIN = "ground_pin"
    POWER_RATING = "power_rating"


class Budget(NamedTuple):
    """The highest average current of all LEDs together, and the reason for it."""

    milliamps: float
    limit: Limit


class PowerRating(NamedTuple):
    """The power that a chip may dissipate, and the most current that it uses itself."""

    milliwatts: float
    own_ma: float

    def budget(self, supply_volts: float, led_volts: float) -> Budget:
        """Return the budget. The chip dissipates the voltage that the LEDs leave."""
        if led_volts >= supply_volts:
            raise InputError(
                "led_volts_too_high", led=f"{led_volts:g}", supply=f"{supply_volts:g}"
            )
        spare_mw = self.milliwatts - supply_volts * self.own_ma
        return Budget(spare_mw / (supply_volts - led_volts), Limit.POWER_RATING)


def fit_budget(
    levels: list[float], budget: float, dimmest: float, rounding: float
) -> list[float]:
    """Return levels scaled down so that their sum stays within `budget`.

    The sum holds even if each level is then rounded up by `rounding`. A lit LED stays
    lit, so the budget must allow the level `dimmest` on every channel.
    """
    lit = len(levels) - levels.count(0)
    room = max(0, budget - lit * max(rounding, dimmest))
    total = sum(levels)
    if total <= room:
        return levels
    scale, visible = room / total, dimmest / 2
    return [max(level * scale, dimmest) if level >= visible else 0 for level in levels]


class Setting(NamedTuple):
    """An option that sets a register field: a switch, or one of several choices."""

    key: str
    default: bool | str
    choices: tuple[str, ...] = ()

    def bits(self, options: Options) -> int:
        """Return the field's value. A choice's value is its index in `choices`."""
        value = options[self.key]
        return self.choices.index(value) if self.choices else int(value)


class Fault(StrEnum):
    """A way for an LED to fail."""

    OPEN = "open_circuit"
    SHORT = "short_circuit"


class Difference(NamedTuple):
    """What a register was meant to hold, and what was read from it."""

    written: int
    read: int


class Recovery(NamedTuple):
    """The writes that bring a chip to an image, and what reading the chip showed."""

    bursts: list[Burst]
    # The registers that were read and did not hold their value, by address.
    differences: Mapping[int, Difference] = {}
    # Whether the chip was found in its power-on state.
    was_reset: bool = False


def find_differences(
    written: Mapping[int, int], read: Mapping[int, int]
) -> dict[int, Difference]:
    """Return the registers in `written` for which another value was read."""
    return {
        register: Difference(value, read[register])
        for register, value in written.items()
        if read[register] != value
    }


class Chip(ABC):
    """A chip driver. The class describes a model, and an instance adds the options.

    An `image` is a register image: the chip's registers as bytes, indexed by address.
    `held` is the image that the chip has now. Instances are immutable.
    """

    name: ClassVar[str]
    # Other names under which the model is sold.
    other_names: ClassVar[tuple[str, ...]] = ()
    manufacturer: ClassVar[str]
    addresses: ClassVar[tuple[int, ...]]
    # The addresses among those above that are never probed, and so must be typed.
    unprobed_addresses: ClassVar[tuple[int, ...]] = ()
    # A shared address at which every chip of the model also answers, from power-on
    # until the driver has initialized the chip.
    group_address: ClassVar[int | None] = None
    # The outputs, numbered as in the datasheet. For a display: its grids, from 1.
    outputs: ClassVar[range]
    # The first output of each of the chip's RGB groups, if the groups have gaps.
    rgb_groups: ClassVar[tuple[int, ...]] = ()
    # The options that set the LED current, with their defaults. This is empty for a
    # chip that does not regulate current.
    currents: ClassVar[Mapping[str, float]] = {}
    # The options that describe the load on the outputs, with their defaults.
    wiring: ClassVar[Mapping[str, float]] = {}
    power_rating: ClassVar[PowerRating | None] = None
    settings: ClassVar[tuple[Setting, ...]] = ()
    # Whether the chip has an SDB pin, which keeps every LED dark while it is low.
    has_shutdown_pin: ClassVar[bool] = False
    is_display: ClassVar[bool] = False
    leds_per_grid: ClassVar[int] = SEGMENTS
    # The registers whose bytes spell out what a display shows.
    content_registers: ClassVar[range] = range(0)
    # Ready-made display boards that use the chip.
    boards: ClassVar[Mapping[str, Panel]] = {}
    is_readable: ClassVar[bool] = False
    is_safe_to_probe: ClassVar[bool] = True
    # Whether `blind_steps` could pass a limit on its way from another lit image, since
    # each byte takes effect at once. The chip is then made dark first.
    needs_dark_first: ClassVar[bool] = False

    # How many levels make a frame, and the lowest level that lights an LED.
    channels: int
    dimmest: float

    @abstractmethod
    def __init__(self, options: Options) -> None:
        """Initialize the chip, or raise InputError if it cannot run safely."""

    @classmethod  # noqa: B027
    def identify(cls, port: Port) -> None:
        """Raise BusError if the device is another part. Write-only chips skip this.

        The error is an UnusedBitsError if the device may still be this model.
        """

    @classmethod
    def is_in_group(cls, port: Port) -> bool:  # noqa: ARG003
        """Return whether the chip listens at `group_address`."""
        return False

    @classmethod  # noqa: B027
    def leave_group(cls, port: Port) -> None:
        """Stop the chip from answering at `group_address`, and change nothing else."""

    @classmethod
    def budget_for(cls, options: Options) -> Budget:
        """Return the lowest budget. The power rating needs the voltage options."""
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
        """Return the limit that dims these levels, or None if they fit the budget."""
        return None

    def channels_of(self, outputs: Iterable[int]) -> tuple[int, ...]:
        """Return the channels of outputs: their indexes in a frame's levels."""
        return tuple(map(self.outputs.index, outputs))

    def dump(self, port: Port) -> dict[int, int]:
        """Return the registers that can be read, by address."""
        return {}

    @abstractmethod
    def blank_image(self) -> bytes:
        """Return the image of a dark, sleeping chip."""

    @abstractmethod
    def encode(self, levels: list[float], held: bytes, *, awake: bool) -> bytes:
        """Return the image for levels from 0 to 1, changing little from `held`."""

    @abstractmethod
    def update(self, held: bytes, image: bytes) -> list[Burst]:
        """Return the writes that turn `held` into `image`.

        The writes are ordered so that no LED is ever brighter than in both images.
        """

    @abstractmethod
    def recover(self, port: Port, image: bytes, *, start: bool) -> list[Burst]:
        """Return the writes that reach an image, whatever state the chip is in.

        A chip that already shows the image does not flicker, unless `start` asks for
        the full start-up sequence.
        """

    def verify(self, port: Port, image: bytes, *, start: bool) -> Recovery:
        """Return the writes of `recover`, with the differences if the chip is read."""
        return Recovery(self.recover(port, image, start=start))

    def blind_steps(self, image: bytes) -> Sequence[BlindStep]:
        """Return steps that reach an image without any read, for a node to store.

        They are safe after power-on, and a chip that already shows the image does not
        flicker. The steps for the blank image are safe from any state.
        """
        raise NotImplementedError

    def take_over(self, image: bytes) -> list[Burst]:
        """Return the writes that precede `recover` on a chip that may still be lit."""
        return []

    @abstractmethod
    def touch(self, image: bytes) -> Burst:
        """Return a write that changes nothing, to learn whether the chip answers."""

    def milliamps(self, image: bytes) -> Sequence[float]:
        """Return the average current of each output, if the chip sets it."""
        return ()


class FaultFindingChip(Chip):
    """A chip that detects open and shorted LEDs, one kind of fault at a time."""

    # The seconds that the detector must run before its result is valid.
    settling_time: ClassVar[float]

    @abstractmethod
    def begin_detection(self, port: Port, fault: Fault) -> None:
        """Switch on the detector for one kind of fault."""

    @abstractmethod
    def finish_detection(self, port: Port, fault: Fault) -> set[int] | None:
        """Switch the detector off, and return the faulty outputs.

        Return None if the detector was no longer running, as after a power cut.
        """

    @abstractmethod
    def testable_outputs(self, image: bytes) -> set[int]:
        """Return the outputs that are bright enough in an image for a valid reading."""

    def test_groups(self, outputs: Collection[int]) -> list[Collection[int]]:
        """Split outputs into groups, each of whose `test_image` fits the budget.

        Raise InputError if the user's limits allow no LED enough current for a reading.
        """
        return [outputs]

    @abstractmethod
    def test_image(self, outputs: Collection[int]) -> bytes:
        """Return the dimmest image that gives a valid reading for the outputs."""
