"""Turn changed registers into the writes that take the fewest I2C clock cycles."""

# One write: the first register, and the data for it and the registers after it.
type Burst = tuple[int, bytes]

# A byte takes eight clock cycles, and one more for the acknowledgement.
BYTE_CLOCKS = 9
# Every transfer also has a start, a stop, an address byte and a register byte.
TRANSFER_CLOCKS = 2 + 2 * BYTE_CLOCKS
# Writing up to this many unchanged registers is quicker than starting a new transfer.
_LONGEST_GAP = TRANSFER_CLOCKS // BYTE_CLOCKS


def whole(image: bytes, span: range) -> Burst:
    """Return the burst that writes every register of a span."""
    return span.start, image[span.start : span.stop]


def plan_bursts(held: bytes, image: bytes, span: range) -> list[Burst]:
    """Return the bursts that turn the register image `held` into `image`.

    Only registers in `span` are written. A short gap of unchanged registers is written
    too, where that is quicker than a new transfer.
    """
    changed = [register for register in span if held[register] != image[register]]
    if not changed:
        return []
    bursts = []
    first = last = changed[0]
    for register in changed:
        if register - last - 1 > _LONGEST_GAP:
            bursts.append((first, image[first : last + 1]))
            first = register
        last = register
    bursts.append((first, image[first : last + 1]))
    return bursts


def join_bursts(bursts: list[Burst]) -> list[Burst]:
    """Merge each burst into the burst before it if their registers are consecutive."""
    joined: list[Burst] = []
    for register, data in bursts:
        if joined and joined[-1][0] + len(joined[-1][1]) == register:
            joined[-1] = (joined[-1][0], joined[-1][1] + data)
        else:
            joined.append((register, data))
    return joined
