"""The driver's only source of time, so that tests can replace it."""

import asyncio
import math
from threading import Event
import time

# The seconds between frames. At 62.5 frames a second, the rate stays above 60 even when
# a poll takes a frame's place.
FRAME = 0.016


class Clock:
    """Monotonic time, and the ways to wait for it."""

    def now(self) -> float:
        """Return the time in seconds."""
        return time.monotonic()

    def wait(self, event: Event, until: float) -> None:
        """Block this thread until the event is set or `now()` reaches `until`."""
        event.wait(None if until == math.inf else until - self.now())

    def pause(self, seconds: float) -> None:
        """Block this thread."""
        time.sleep(seconds)

    async def sleep(self, seconds: float) -> None:
        """Suspend this task."""
        await asyncio.sleep(seconds)
