"""What an eye would see of a chip over time, and what an action waits for."""

from itertools import pairwise
from math import dist

# Writes that are closer together than half a frame look like one.
_BLUR = 0.008
VISIBLE_GAP = 0.05


def frame_times(chip, since=0):
    """Return when a chip's picture changed. A burst of late frames counts once."""
    times = []
    for transfer in chip.bus.transfers:
        is_write = transfer.address == chip.address and not transfer.read
        # An ET6038's fault detector is no part of its picture.
        is_picture = chip.model != "et6038" or transfer.written[:1] < b"\x40"
        is_new = transfer.time >= (times[-1] + _BLUR if times else since)
        if is_write and is_picture and is_new:
            times.append(transfer.time)
    return times


def gaps(times):
    return sum(b - a > VISIBLE_GAP for a, b in pairwise(times))


class Film:
    """A chip's currents after each frame from now on, with their times."""

    def __init__(self, chip, clock):
        self._chip, self._clock = chip, clock
        self._shots = [(clock.now(), chip.ma())]
        self._transfer = chip.bus._transfer
        chip.bus._transfer = self._transfer_and_look

    def _transfer_and_look(self, address, *rest):
        data = self._transfer(address, *rest)
        if address == self._chip.address:
            now, shots = self._clock.now(), self._shots
            is_same_frame = len(shots) > 1 and now - shots[-1][0] < _BLUR
            shots.append((shots.pop()[0] if is_same_frame else now, self._chip.ma()))
        return data

    def stop(self):
        """Return the time and the currents of each frame that changed the picture."""
        self._chip.bus._transfer = self._transfer
        return [b for a, b in pairwise(self._shots) if a[1] != b[1]]


def lags(frames, reference):
    """Return how long after the most similar frame of another chip each was shown."""
    found = []
    for time, picture in frames:
        near = (frame for frame in reference if abs(frame[0] - time) < 0.5)
        found.append(time - min(near, key=lambda frame: dist(frame[1], picture))[0])
    return found


async def round_trips(node, clock, action):
    """Await an action, and return how many calls in a row it had to wait for."""
    start = clock.now()
    await action
    calls = sorted(call for call in node.answered if call[0] >= start)
    # If its call did not go at once, it has waited for another.
    count, time = int(calls[0][0] > start + 1e-6), start
    for sent, ended in calls:
        if sent >= time - 1e-6 and time < clock.now() - 1e-6:
            count, time = count + 1, ended
    return count
