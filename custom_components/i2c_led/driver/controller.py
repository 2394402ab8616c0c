"""Keep one chip showing a stack of layers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
import math

from .bus.bursts import Burst
from .bus.port import Port
from .bus.worker import BusWorker
from .chips.base import Chip
from .clock import FRAME, Clock
from .errors import BusError, NoWorkerError, raises_bus_errors
from .health import Health
from .render.layer import Layer, paint

# At once, for noise. After these, each attempt waits its turn among other chips.
ATTEMPTS = 4
# A longer silence is no noise, and trying again at once would hold up other chips.
_NOISE = FRAME / 2


class Controller:
    """Renders, encodes and writes frames. Its methods run on the bus's worker.

    Any thread may replace `layers` and `override`; each frame reads them once.
    Where the bus queues frames, each is drawn some time before it is shown.
    """

    def __init__(
        self,
        chip: Chip,
        port: Port,
        clock: Clock,
        *,
        is_new: bool,
        health: Health | None = None,
    ) -> None:
        """Initialize the controller. Only a new chip may blink as it starts."""
        self.chip = chip
        self.health = health or Health()
        self.layers: Sequence[Layer] = ()
        self.override: bytes | None = None
        # The last frame, as it was asked for and as the chip got it.
        self.levels = [0.0] * chip.channels
        self.image = chip.blank_image()
        # While this is a list, it gains each frame's image.
        self.recorded_frames: list[bytes] | None = None
        # When the next frame is to be drawn.
        self.due = math.inf
        # Called when a fade, a flash or a message has ended.
        self.on_rest: Callable[[], object] = lambda: None
        # Called for each failure within an outage, and at its end.
        self.on_error: Callable[[BusError], object] = lambda _: None
        self.on_return: Callable[[], object] = lambda: None
        # Called before a frame's writes. It may use the bus, and raise BusError.
        self.before_write: Callable[[], object] = lambda: None
        self._port = port
        port.reads_ahead = True
        self._clock = clock
        self._chip_holds_image = False
        self._needs_start = is_new
        self._next_end = -math.inf
        # When the next frame is to be shown, and when the newest layer begins.
        self._next_frame = math.inf
        self._changed_at = -math.inf
        self._is_busy = False

    def next_start_time(self) -> float:
        """Return when new layers begin: after the queued frames. Any thread may ask."""
        self._changed_at = max(self._changed_at, self._port.next_moment())
        return self._changed_at

    def show(self) -> None:
        """Draw new layers, and fail if the chip is not there to take them."""
        self._attempt(lambda: self._draw(confirm=True))

    def refresh(self) -> None:
        """Doubt what the chip holds, which mends a power cut or a stray byte."""
        self._attempt(lambda: self._draw(doubt=True))

    def animate(self) -> None:
        """Draw a frame that nobody waits for. A failure makes the next one due."""
        try:
            self._attempt(
                self._draw_next if self.due <= self._clock.now() else self._draw
            )
        except BusError:
            return

    def work_ahead(self, until: float) -> None:
        """Draw the frames up to a time, unless this chip is amid a job or in doubt."""
        with suppress(BusError):
            while (
                self._next_frame <= until
                and self._chip_holds_image
                and not self._is_busy
            ):
                self._attempt(self._draw_next)

    def use_port[T](self, job: Callable[[Port], T]) -> T:
        """Run other transfers, with the same retries as frames."""

        def mend_and_run() -> T:
            if not self._chip_holds_image:
                self._draw()
            return job(self._port)

        return self._attempt(mend_and_run)

    def fail(self, error: BusError, started: float, *, is_final: bool = False) -> None:
        """Take a failed attempt, and plan the next. Any thread may call it."""
        # Nobody knows how much of the burst arrived, or if the power held.
        self._chip_holds_image, self._needs_start = False, True
        now, health, started = self._clock.now(), self.health, error.started or started
        health.fail(error, started, now, is_final=is_final)
        self._next_frame = now
        self.due = max(started + health.pause(started), now + FRAME)
        if health.error:
            self.on_error(error)

    def _attempt[T](self, job: Callable[[], T]) -> T:
        attempt = 1
        while True:
            started = self._clock.now()
            self._is_busy = True
            try:
                result = _run(job)
            except BusError as error:
                self.fail(error, started)
                if (
                    attempt == ATTEMPTS
                    or self.health.silence(self._clock.now()) > _NOISE
                ):
                    raise
                attempt += 1
            else:
                self._port.when_sent(partial(self._take_receipt, started))
                return result
            finally:
                self._is_busy = False

    def _take_receipt(self, started: float, error: BusError | None) -> None:
        if error:
            self.fail(error, started)
        elif self.health.succeed():
            self.on_return()

    def _draw_next(self) -> None:
        self._draw(self._next_frame)

    def _draw(
        self, wanted: float = -math.inf, *, confirm: bool = False, doubt: bool = False
    ) -> None:
        # In this order, no layer is younger than the time.
        layers, now = self.layers, max(self._port.begin_frame(wanted), self._changed_at)
        self.levels = paint(layers, self.chip.channels, now)
        held, is_held = self.image, self._chip_holds_image
        awake = _is_awake(layers, now)
        self.image = image = self.override or self.chip.encode(
            self.levels, held, awake=awake
        )
        if self.recorded_frames is not None:
            self.recorded_frames.append(image)
        if must_recover := doubt or not is_held:
            self._port.claim()
        if is_held:
            # Even in doubt: only this order keeps within the budget at each byte.
            bursts = self.chip.update(held, image)
            if confirm and not bursts and _is_fading(layers, now):
                # A fade's first frame is the old picture, which would prove nothing.
                bursts = [self.chip.touch(image)]
            self._write(bursts)
        elif not self._needs_start:
            self._write(self.chip.take_over(image))
        if must_recover:
            self._write(self.chip.recover(self._port, image, start=self._needs_start))
        self._chip_holds_image, self._needs_start = True, False
        wanted = math.inf
        if awake:
            wanted = self._next_due(layers, now, has_changed=image != held)
        self._next_frame, self.due = self._port.plan_frame(wanted)

        has_ended = self._next_end <= now
        if has_ended or confirm or must_recover:
            ends = [end for layer in layers if (end := layer.ends_at) > now]
            self._next_end = min(ends, default=math.inf)
        if has_ended:
            self._port.when_sent(lambda _: self.on_rest())

    def _write(self, bursts: list[Burst]) -> None:
        if bursts:
            self.before_write()
        for register, data in bursts:
            self._port.write(register, data)

    def _render(self, layers: Sequence[Layer], now: float) -> bytes:
        levels = paint(layers, self.chip.channels, now)
        return self.chip.encode(levels, self.image, awake=_is_awake(layers, now))

    def _next_due(
        self, layers: Sequence[Layer], now: float, *, has_changed: bool
    ) -> float:
        # Chips share their ticks, so they move in step and wake the thread together.
        tick = (math.floor(now / FRAME + 1e-3) + 1) * FRAME
        is_fading = _is_fading(layers, now)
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


@raises_bus_errors
def _run[T](job: Callable[[], T]) -> T:
    return job()


# Each frame asks these, and a loop takes half as long as any() of a generator.
def _is_awake(layers: Sequence[Layer], now: float) -> bool:
    for layer in layers:  # noqa: SIM110
        if layer.is_active(now):
            return True
    return False


def _is_fading(layers: Sequence[Layer], now: float) -> bool:
    for layer in layers:  # noqa: SIM110
        if layer.is_fading(now):
            return True
    return False


async def deliver[T](
    worker: BusWorker,
    controller: Controller,
    job: Callable[[], T],
    *,
    is_command: bool = False,
) -> T:
    """Run one of a controller's methods. It raises BusError only in an outage."""
    while True:
        started = worker.clock.now()
        try:
            return await worker.call(job, is_command=is_command)
        except BusError as error:
            if isinstance(error, NoWorkerError):
                # The job never ended, so the controller has not heard of it.
                controller.fail(error, started)
            if controller.health.error:
                raise
        # Here rather than on the worker, which the other chips need.
        await worker.clock.sleep(FRAME)
