"""Keep one chip showing a stack of layers."""

from collections.abc import Callable, Sequence
import math

from .bus.port import Port
from .chips.base import Chip
from .clock import FRAME, Clock
from .errors import BusError, Cause
from .render.layer import Layer, paint

ATTEMPTS = 4
_RETRY_PAUSE = 0.002
# Failures this slow are not noise, and the other chips are waiting.
_RETRY_TIME = 0.25
# A garbled read can make the right chip look wrong.
_PASSING_CAUSES = (Cause.NO_ANSWER, Cause.WRONG_CHIP)


class Controller:
    """Renders, encodes and writes frames. Its methods run on the bus's worker.

    Any thread may replace `layers` and `override`; each frame reads them once.
    """

    def __init__(self, chip: Chip, port: Port, clock: Clock, *, is_new: bool) -> None:
        """Initialize the controller. Only a new chip may blink as it starts."""
        self.chip = chip
        self.layers: Sequence[Layer] = ()
        self.override: bytes | None = None
        self.image = chip.blank_image()
        self.due = math.inf
        # Called when a fade, a flash or a message has ended.
        self.on_rest: Callable[[], object] = lambda: None
        self.on_error: Callable[[BusError], object] = lambda _: None
        self._port = port
        self._clock = clock
        self._chip_holds_image = False
        self._needs_start = is_new
        self._is_down = False
        self._next_end = -math.inf

    def show(self) -> None:
        """Draw new layers, and fail if the chip is not there to take them."""
        self._attempt(lambda: self._draw(confirm=True))

    def refresh(self) -> None:
        """Forget what the chip holds, which mends a power cut or a stray byte."""
        self._chip_holds_image = False
        self._attempt(self._draw)

    def animate(self) -> None:
        """Draw a frame that nobody waits for."""
        if self._is_down:
            return
        try:
            self._attempt(self._draw)
        except BusError as error:
            self.on_error(error)

    def use_port[T](self, job: Callable[[Port], T]) -> T:
        """Run other transfers, with the same retries as frames."""

        def mend_and_run() -> T:
            if not self._chip_holds_image:
                self._draw()
            return job(self._port)

        return self._attempt(mend_and_run)

    def _attempt[T](self, job: Callable[[], T]) -> T:
        give_up_at = self._clock.now() + _RETRY_TIME
        attempt = 1
        while True:
            try:
                result = job()
            except BusError as error:
                # Nobody knows how much of the burst arrived, or if the power held.
                self._chip_holds_image = False
                self._needs_start = True
                if (
                    attempt == ATTEMPTS
                    or error.cause not in _PASSING_CAUSES
                    or self._clock.now() > give_up_at
                ):
                    self._is_down, self.due = True, math.inf
                    raise
                self._clock.pause(_RETRY_PAUSE * attempt)
                attempt += 1
            else:
                self._is_down = False
                return result

    def _draw(self, *, confirm: bool = False) -> None:
        # In this order, no layer is younger than the time.
        layers, now = self.layers, self._clock.now()
        image = self.override or self._render(layers, now)
        if self._chip_holds_image:
            bursts = self.chip.update(self.image, image)
        else:
            self._port.claim()
            bursts = self.chip.recover(self._port, image, start=self._needs_start)
        has_changed, self.image = image != self.image, image
        if confirm and not bursts and any(layer.is_fading(now) for layer in layers):
            # A fade's first frame is the old picture, which would prove nothing.
            bursts = [self.chip.touch(image)]
        for register, data in bursts:
            self._port.write(register, data)
        self._chip_holds_image, self._needs_start = True, False
        self.due = self._next_due(layers, now, has_changed=has_changed)

        has_ended = self._next_end <= now
        if has_ended or confirm:
            ends = [end for layer in layers if (end := layer.ends_at) > now]
            self._next_end = min(ends, default=math.inf)
        if has_ended:
            self.on_rest()

    def _render(self, layers: Sequence[Layer], now: float) -> bytes:
        levels = paint(layers, self.chip.channels, now)
        return self.chip.encode(levels, self.image, awake=_is_awake(layers, now))

    def _next_due(
        self, layers: Sequence[Layer], now: float, *, has_changed: bool
    ) -> float:
        if not _is_awake(layers, now):
            return math.inf
        # Chips share their ticks, so they move in step and wake the thread together.
        tick = (math.floor(now / FRAME + 1e-3) + 1) * FRAME
        is_fading = any(layer.is_fading(now) for layer in layers)
        if is_fading and has_changed:
            return tick
        due = min([layer.next_frame(now) for layer in layers])
        return self._next_step(layers, tick, due) if is_fading else max(due, tick)

    def _next_step(self, layers: Sequence[Layer], tick: float, limit: float) -> float:
        """Return when a slow fade next alters the image, to sleep until then."""
        # Widen the search, then halve it: near steps cost few renders.
        unchanged, stride = tick - FRAME, FRAME
        while (due := unchanged + stride) < limit:
            if self._render(layers, due) != self.image:
                break
            unchanged, stride = due, stride * 2
        due = min(due, limit)
        while due - unchanged > FRAME * 1.5:
            middle = (unchanged + due) / 2
            if self._render(layers, middle) == self.image:
                unchanged = middle
            else:
                due = middle
        return max(due, tick)


def _is_awake(layers: Sequence[Layer], now: float) -> bool:
    return any(layer.is_active(now) for layer in layers)
