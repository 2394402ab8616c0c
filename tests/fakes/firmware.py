"""What a node runs, written from docs/developers/node-protocol.md.

A call is a generator. It yields the seconds that it takes, and returns the reply.
"""

from collections import Counter, deque
from io import BytesIO
from typing import NamedTuple

OPEN, AT, WRITE, PAUSE, RESUME, READ, PROBE = range(7)
QUEUE_BYTES = 6144


class RefusedError(Exception):
    pass


class Firmware:
    has_fallback = False

    def __init__(self, node):
        self.node = node

    def close(self):
        """End the timers of a firmware that has stopped running."""

    def header(self):
        allowed = bytes(sorted(self.node.allowed)).hex()
        return {"boot": self.node.boot, "allowed": allowed}

    def may_probe(self, address):
        is_safe = 0x08 <= address <= 0x77 and address >> 4 != 5
        return is_safe or address in self.node.allowed

    def transfer(self, address, written=b"", count=0):
        """Return what was read, or None after a failure, and the seconds taken."""
        node = self.node
        if node.stuck_seconds:
            return None, node.stuck_seconds
        try:
            data = node.bus._transfer(address, written, count)
        except OSError:
            return None, node.refusal_seconds
        return data, node.bus.transfers[-1].clocks / node.hertz if node.hertz else 0

    def next_due(self):
        """Return in how many milliseconds it has work of its own, if it has any."""
        return

    def play(self):
        yield from ()


class FirstPackage(Firmware):
    """Version 1, as it was released. It runs every batch to its end."""

    action = "i2c_led_v1"
    stops_early = False

    def call(self, batch):
        reply = self.header()
        if len(batch) > 512:
            return reply | {"error": "too_long"}
        status, data, failed, seconds, has_stopped = "", b"", set(), 0, False
        while batch:
            address, size, count = batch[:3]
            written, batch, read = batch[3 : 3 + size], batch[3 + size :], None
            is_probe = not size and not count
            if has_stopped:
                reply.setdefault("stopped", len(status))
                status += "-"
            elif not (
                self.may_probe(address) if is_probe else address in self.node.allowed
            ):
                status += "x"
            elif address in failed:
                status += "-"
            else:
                read, taken = self.transfer(address, written, count)
                seconds += taken
                status += "2" if read is None else "0"
                if read is None:
                    failed.add(address)
                if read is None and self.stops_early:
                    if taken >= 0.08:
                        reply["stuck"] = True
                    has_stopped = taken >= 0.08 or seconds >= 0.3
            data += read or bytes(count)
        yield seconds
        return reply | {
            "status": status,
            "data": data.hex(),
            "us": round(seconds * 1e6),
        }


class Package(FirstPackage):
    """Version 1, as it is now."""

    stops_early = True


class Entry(NamedTuple):
    time: int
    arrival: int
    written: bytes
    pause: int


class Component(Firmware):
    """Version 2, as it was released. `fallback.py` has what was added since."""

    action = "i2c_led_v2"

    def __init__(self, node):
        super().__init__(node)
        self.queues = {}
        self.room = QUEUE_BYTES
        self._failed = {}
        self._serial = None
        self._arrivals = 0
        self._seconds = 0

    def call(self, batch):
        try:
            serial, steps = parse(batch)
            self._check(serial, steps)
        except RefusedError as error:
            self.node.refusals.append(str(error))
            return self.header() | {"error": str(error)}
        self._serial, started = serial, self.node.millis()
        self._take(steps, started)
        is_stuck = yield from self.play()
        status, data = "", b""
        for kind, address, *numbers in (s for s in steps if s[0] in (READ, PROBE)):
            written, count = bytes(numbers[:1]), sum(numbers[1:])
            read = None
            if is_stuck or self._until(started) <= -300:
                status += "."
            elif kind == PROBE and not self.may_probe(address):
                status += "x"
            elif kind == READ and address in self._failed:
                status += "-"
            else:
                read, seconds = self.transfer(address, written, count)
                is_stuck = read is None and seconds >= 0.08
                status += "s" if is_stuck else "n" if read is None else "0"
                if kind == READ:
                    self._account(address, read, seconds)
                yield seconds
            data += read or bytes(count)
        microseconds, self._seconds = round(self._seconds * 1e6), 0
        return self.header() | {
            "now": self.node.millis(),
            "room": self.room,
            "waiting": "".join(f"{a:02x}{len(q):04x}" for a, q in self.queues.items()),
            "failed": "".join(f"{a:02x}{why:02x}" for a, why in self._failed.items()),
            "us": microseconds,
            "status": status,
            "data": data.hex(),
        }

    def next_due(self):
        return min((self._until(q[0].time) for q in self.queues.values()), default=None)

    def play(self):
        """Play what is due, for 30 ms. Return whether the bus was found stuck."""
        started, is_stuck = self.node.millis(), False
        while self.queues and self.next_due() <= 0 and self._until(started) > -30:
            address, queue = min(
                self.queues.items(),
                key=lambda item: (self._until(item[1][0].time), item[1][0].arrival),
            )
            time, owed = queue[0].time, 0
            while address in self.queues and queue[0].time == time:
                entry = self._pop(address)
                if entry.pause:
                    yield owed + entry.pause / 1000
                    owed = 0
                    continue
                read, seconds = self.transfer(address, entry.written)
                is_stuck |= read is None and seconds >= 0.08
                self._account(address, read, seconds)
                owed += seconds
            yield owed
        return is_stuck

    def _until(self, time):
        return (time - self.node.millis() + 2**31) % 2**32 - 2**31

    def _check(self, serial, steps):
        kinds = Counter(step[0] for step in steps)
        if not kinds[OPEN] and self._serial != (serial - 1) % 2**32:
            raise RefusedError("out_of_step")
        listed = WRITE, PAUSE, RESUME, READ
        if any(s[0] in listed and s[1] not in self.node.allowed for s in steps):
            raise RefusedError("not_allowed")
        if any(s[0] == AT and self._until(s[1]) > 2000 for s in steps):
            raise RefusedError("bad_time")
        needed = sum(len(s[2]) + 6 for s in steps if s[0] == WRITE) + 6 * kinds[PAUSE]
        if needed > (QUEUE_BYTES if kinds[OPEN] else self.room):
            raise RefusedError("full")

    def _take(self, steps, time):
        for kind, *values in steps:
            if kind == OPEN:
                self.queues, self._failed, self.room = {}, {}, QUEUE_BYTES
            elif kind == AT:
                [time] = values
            elif kind == RESUME:
                self._failed.pop(values[0], None)
            elif kind in (WRITE, PAUSE) and values[0] not in self._failed:
                written, pause = (values[1], 0) if kind == WRITE else (b"", values[1])
                self._arrivals += 1
                entry = Entry(time, self._arrivals, written, pause)
                self.queues.setdefault(values[0], deque()).append(entry)
                self.room -= len(written) + 6

    def _pop(self, address):
        entry = self.queues[address].popleft()
        self.room += len(entry.written) + 6
        if not self.queues[address]:
            del self.queues[address]
        return entry

    def _account(self, address, read, seconds):
        if read is not None:
            self._seconds += seconds
            return
        self._failed[address] = 2 if seconds >= 0.08 else 1
        while address in self.queues:
            self._pop(address)


def parse(batch):
    """Return the serial number and the steps of a batch of version 2."""
    if len(batch) > 2048:
        raise RefusedError("too_long")
    stream, steps = BytesIO(batch), []

    def take(count):
        if len(data := stream.read(count)) < count:
            raise RefusedError("malformed")
        return data

    def number(size=1, least=0, most=2**32):
        if not least <= (value := int.from_bytes(take(size))) <= most:
            raise RefusedError("malformed")
        return value

    fields = {
        OPEN: tuple,
        AT: lambda: (number(4),),
        WRITE: lambda: (number(), take(number(1, 1, 128))),
        PAUSE: lambda: (number(), number(1, 1, 5)),
        RESUME: lambda: (number(),),
        READ: lambda: (number(), number(), number(1, 1, 128)),
        PROBE: lambda: (number(),),
    }
    serial = number(4)
    while stream.tell() < len(batch):
        kind = number(1, AT if steps else OPEN, PROBE)
        steps.append((kind, *fields[kind]()))
    queries = [step for step in steps if step[0] in (READ, PROBE)]
    if len(queries) > 128 or sum(sum(query[3:]) for query in queries) > 256:
        raise RefusedError("malformed")
    return serial, steps
