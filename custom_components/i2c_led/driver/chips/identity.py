"""Tell a readable chip from another part at its address, by reading a few registers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import BusError, Cause

# Every bit reads 1 while no part drives the data line.
_UNDRIVEN = 0xFF


class IdentityBits(NamedTuple):
    """The bits of one register whose value the datasheet fixes."""

    register: int
    mask: int
    expected: int
    # Whether the datasheet calls the bits unused or reserved.
    are_unused: bool = False

    @property
    def pattern(self) -> str:
        """Return the expected byte in binary, with x for a bit that may be 0 or 1."""
        bits = zip(f"{self.expected:08b}", f"{self.mask:08b}", strict=True)
        return "".join(bit if is_fixed == "1" else "x" for bit, is_fixed in bits)


class UnusedBitsError(BusError):
    """The identity differs only in unused bits, so the part may still be the chip."""


def check_identity(
    identity: Sequence[IdentityBits], read: Callable[[int], int]
) -> None:
    """Raise BusError, with every byte that was read, unless a part has the identity.

    `read` returns a register's byte. Reading stops once the part is surely another
    one, because even a register's number can be a command to that part.
    """
    held: list[int] = []
    mismatches: list[IdentityBits] = []
    for bits in identity:
        held.append(read(bits.register))
        if held[-1] & bits.mask != bits.expected:
            mismatches.append(bits)
            if not bits.are_unused or held == [_UNDRIVEN]:
                break
    if not mismatches:
        return
    checked = identity[: len(held)]
    details = {
        "registers": ", ".join(f"0x{bits.register:02X}" for bits in checked),
        "held": ", ".join(f"0x{value:02X} ({value:08b})" for value in held),
        "expected": ", ".join(bits.pattern for bits in checked),
    }
    # A part that gives one answer to every read has no such registers. A busy AHT20
    # sensor does that, with a byte that has the ET6038's ID in its top bits.
    has_registers = len(set(held)) > 1
    if has_registers and all(bits.are_unused for bits in mismatches):
        raise UnusedBitsError(Cause.WRONG_CHIP, **details)
    raise BusError(Cause.WRONG_CHIP, **details)
