"""Turn changed registers into the writes that take the fewest clocks."""

type Burst = tuple[int, bytes]

BYTE_CLOCKS = 9
# Start and stop, the address byte and the register byte.
TRANSFER_CLOCKS = 2 + 2 * BYTE_CLOCKS
_LONGEST_BRIDGE = TRANSFER_CLOCKS // BYTE_CLOCKS


def whole(image: bytes, span: range) -> Burst:
    """Return the burst that writes every register of a span."""
    return span.start, image[span.start : span.stop]


def plan_bursts(held: bytes, image: bytes, span: range) -> list[Burst]:
    """Return the bursts that turn one image into another within a span.

    A gap of unchanged registers is written too where that beats a new transfer.
    """
    changed = [register for register in span if held[register] != image[register]]
    if not changed:
        return []
    bursts = []
    first = last = changed[0]
    for register in changed:
        if register - last - 1 > _LONGEST_BRIDGE:
            bursts.append((first, image[first : last + 1]))
            first = register
        last = register
    bursts.append((first, image[first : last + 1]))
    return bursts


def join_bursts(bursts: list[Burst]) -> list[Burst]:
    """Return the same writes in the same order, as one where they run on."""
    joined: list[Burst] = []
    for register, data in bursts:
        if joined and joined[-1][0] + len(joined[-1][1]) == register:
            joined[-1] = (joined[-1][0], joined[-1][1] + data)
        else:
            joined.append((register, data))
    return joined
