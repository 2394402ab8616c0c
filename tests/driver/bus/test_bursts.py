"""The burst planner against brute force."""

from itertools import groupby, product

from hypothesis import given, strategies as st

from custom_components.i2c_led.driver.bus.bursts import plan_bursts


def clocks(lengths):
    """Count a start, a stop, and nine for the address, the register and each byte."""
    return sum(2 + 9 * (2 + length) for length in lengths)


def fewest_clocks(changed):
    """Try every set of registers that holds the changed ones."""
    return min(
        clocks(len(list(run)) for is_written, run in groupby(written) if is_written)
        for written in product(*([True] if c else [False, True] for c in changed))
    )


@given(st.lists(st.sampled_from([0, 0, 0, 7]), max_size=14), st.integers(0, 3))
def test_the_plan_is_right_and_cannot_be_beaten(values, start):
    span = range(start, start + len(values))
    image = bytes([9] * start + values + [9])
    chip = bytearray(len(image))
    bursts = plan_bursts(bytes(chip), image, span)
    for register, data in bursts:
        chip[register : register + len(data)] = data
    assert list(chip) == [0] * start + values + [0]
    assert clocks(len(data) for _, data in bursts) == fewest_clocks(values)
