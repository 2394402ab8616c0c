"""Three kinds of Wi-Fi. Each gives the delay of one packet.

Round trips are given as the median, and the 95th and 99th percentiles.
"""

import math

_BEACON = 0.1024


def good(dice, now, *, is_to_node):
    # An ESP32 with power saving off: round trips of 6, 9 and 11 ms.
    return 0.002 + dice.expovariate(1000)


def wall(dice, now, *, is_to_node):
    # Through a wall: 16, 56 and 99 ms.
    return min(dice.lognormvariate(math.log(0.0065), 1), 0.15)


def dozing(dice, now, *, is_to_node):
    # An ESP32's default, whose radio listens only at beacons: 55, 101 and 105 ms.
    return 0.002 + (-now % _BEACON if is_to_node else 0)


LINKS = {"good": good, "wall": wall, "dozing": dozing}
