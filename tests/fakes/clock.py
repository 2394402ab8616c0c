"""One controlled clock for the event loop and for every bus's worker."""

from contextlib import contextmanager
import math
import threading
from unittest.mock import patch

from custom_components.i2c_led.driver.bus.worker import THREAD_NAME
from custom_components.i2c_led.driver.clock import Clock


def workers():
    return [thread for thread in threading.enumerate() if thread.name == THREAD_NAME]


class VirtualClock(Clock):
    """Stands still while anything runs, then jumps to the next deadline."""

    def __init__(self):
        self.wake_ups = 0
        self._now = 1000.0
        self._parked = {}
        self._executor_jobs = set()
        self._changed = threading.Condition()

    def now(self):
        return self._now

    def wait(self, event, until):
        with self._changed:
            self._parked[event] = until
            self._changed.notify()
        event.wait()
        with self._changed:
            del self._parked[event]
            self.wake_ups += 1

    def pause(self, seconds):
        self.wait(threading.Event(), self._now + seconds)

    @contextmanager
    def driving(self, loop):
        """Take over an event loop's time, and that of workers made from now on."""
        select, run_in_executor = loop._selector.select, loop.run_in_executor

        def run_and_track(*args):
            job = run_in_executor(*args)
            self._executor_jobs.add(job)
            job.add_done_callback(self._executor_jobs.discard)
            return job

        def select_or_jump(timeout):
            deadline = math.inf if timeout is None else self._now + timeout
            while timeout != 0 and not self._executor_jobs:
                self._wait_for_workers()
                if (events := select(0)) or loop._ready:
                    return events
                if not self._jump(deadline):
                    return []
            return select(0 if timeout == 0 else 0.01)

        with (
            patch.object(loop, "time", self.now),
            patch.object(loop, "run_in_executor", run_and_track),
            patch.object(loop._selector, "select", select_or_jump),
            patch("custom_components.i2c_led.buses.workers.Clock", return_value=self),
        ):
            yield self

    def _wait_for_workers(self):
        with self._changed:
            while sum(not event.is_set() for event in self._parked) < len(workers()):
                # A thread that ends does not say so.
                self._changed.wait(0.002)

    def _jump(self, deadline):
        """Go to the next deadline, and return whether it is a worker's."""
        with self._changed:
            soonest = min(self._parked.values(), default=math.inf)
            assert min(soonest, deadline) != math.inf, "Everything waits for ever"
            self._now = max(self._now, min(soonest, deadline))
            for event, until in self._parked.items():
                if until <= self._now:
                    event.set()
            return soonest <= deadline
