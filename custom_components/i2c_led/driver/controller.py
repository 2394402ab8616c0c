"""Turn a chip's layers into frames, and write them to the chip.

A frame goes from the layers to a level for each channel, then to a register image,
and then to the bursts of bytes that change the chip's last image into the new one.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
import logging
import math

from .bus.bursts import Burst
from .bus.port import Port
from .bus.worker import BusWorker
from .chips.base import Chip
from .clock import FRAME, Clock
from .errors import BusError, Cause, ClosedError, NoWorkerError, raises_bus_errors
from .health import Health
from .render.layer import Layer, paint

_LOGGER = logging.getLogger(__name__)

# How many attempts follow each other at once, to get past noise on the wires. After
# these, each further attempt waits its turn among the other chips on the bus.
ATTEMPTS = 4
# A silence that lasts longer than this is not noise, so it gets no immediate retry.
_NOISE_SECONDS = FRAME / 2


class Controller:
    """Renders, encodes and writes one chip's frames, on the bus's worker thread.

    Any thread may replace `layers` and `override`, and each frame reads them once.
    On a bus that queues frames, each frame is drawn some time before it is shown.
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
        """Initialize the controller without writing to the chip.

        A chip that `is_new` gets its full start-up sequence, which can blink its LEDs.
        Any other chip is taken over as it is running.
        """
        self.chip = chip
        # What the debug log calls the chip.
        self.name = chip.name
        self.health = health or Health()
        self.layers: Sequence[Layer] = ()
        # A register image to write in place of the layers, during a test of the LEDs.
        self.override: bytes | None = None
        # The last frame, as levels from 0 to 1 and as the register image.
        self.levels = [0.0] * chip.channels
        self.image = chip.blank_image()
        # While this is a list, each frame's register image is appended to it.
        self.recorded_frames: list[bytes] | None = None
        # Set when the chip has been handed on. Jobs that still arrive write nothing.
        self.is_closed = False
        # When the worker is to draw the next frame.
        self.due = math.inf
        # Called when the LEDs have changed without a command that waits for it: a fade,
        # a flash or a message has ended, or a frame from `catch_up` has been sent.
        self.on_unawaited_change: Callable[[], object] = lambda: None
        # `on_error` is called for each failure in an outage or while the supply is off,
        # and `on_return` when the chip answers again.
        self.on_error: Callable[[BusError], object] = lambda _: None
        self.on_return: Callable[[], object] = lambda: None
        # Called before a frame's writes. It may use the bus, and raise BusError.
        self.before_write: Callable[[], object] = lambda: None
        self._port = port
        port.reads_ahead = True
        port.log = self.health.transfers
        self._clock = clock
        # Whether the chip's registers are known to equal `image`.
        self._chip_holds_image = False
        # Whether the chip may have lost power, and so needs its start-up sequence.
        self._needs_start = is_new
        # When the next fade, flash or message ends.
        self._next_end = -math.inf
        # When the next frame is to be shown, and when the newest layer begins.
        self._next_frame = math.inf
        self._changed_at = -math.inf
        self._is_in_job = False

    def next_start_time(self) -> float:
        """Reserve and return the time at which new layers begin, after queued frames.

        From now on, no frame is drawn for a time before it. Any thread may call this.
        """
        self._changed_at = max(self._changed_at, self._port.next_moment())
        return self._changed_at

    def show(self) -> None:
        """Draw the present layers, and raise BusError if the chip does not answer."""
        self._attempt(lambda: self._draw(confirm=True))

    def refresh(self) -> None:
        """Check or rewrite all registers, as after a power loss or a garbled write."""
        self._attempt(lambda: self._draw(verify=True))

    def animate(self) -> None:
        """Draw a frame that nobody waits for. After a failure, `fail` plans a retry."""
        try:
            self._attempt(
                self._draw_next if self.due <= self._clock.now() else self._draw
            )
        except BusError:
            return

    def catch_up(self) -> None:
        """Draw new layers that nobody waits for, and report when they are sent."""
        self._next_end = -math.inf
        self.animate()

    def work_ahead(self, until: float) -> None:
        """Draw the frames up to a time, to fill the queue of a bus that has one.

        A chip that is in the middle of a job, or has just failed, draws none.
        """
        with suppress(BusError):
            while (
                self._next_frame <= until
                and self._chip_holds_image
                and not self._is_in_job
            ):
                self._attempt(self._draw_next)

    def use_port[T](self, job: Callable[[Port], T]) -> T:
        """Run transfers other than frames, with the same retries as frames get."""

        def restore_and_run() -> T:
            if not self._chip_holds_image:
                self._draw()
            return job(self._port)

        return self._attempt(restore_and_run)

    def fail(self, error: BusError, started: float, *, is_final: bool = False) -> None:
        """Record a failed attempt, and plan the next. Any thread may call this."""
        # A dropout is retried at every frame, so only its first failure is logged.
        if self._chip_holds_image or self.health.error:
            _LOGGER.debug("%s: transfer failed with %s", self.name, error.cause)
        # It is unknown how much of the burst arrived, and whether the power held.
        self._chip_holds_image, self._needs_start = False, True
        now, health, started = self._clock.now(), self.health, error.started or started
        health.fail(error, started, now, is_final=is_final)
        self._next_frame = now
        self.due = max(started + health.pause(started), now + FRAME)
        if health.error:
            self.on_error(error)

    def _attempt[T](self, job: Callable[[], T]) -> T:
        """Run a job, and repeat it at once a few times if it fails."""
        if self.is_closed:
            raise ClosedError(Cause.UNLOADED)
        attempt = 1
        while True:
            started = self._clock.now()
            self._is_in_job = True
            try:
                result = _run(job)
            except BusError as error:
                self.fail(error, started)
                if (
                    attempt == ATTEMPTS
                    or self.health.silence(self._clock.now()) > _NOISE_SECONDS
                ):
                    raise
                attempt += 1
            else:
                self._port.when_sent(partial(self._take_receipt, started))
                return result
            finally:
                self._is_in_job = False

    def _take_receipt(self, started: float, error: BusError | None) -> None:
        """Record how a job's writes ended, which a bus may report after the job."""
        if error:
            self.fail(error, started)
        elif self.health.succeed():
            self.on_return()

    def _draw_next(self) -> None:
        self._draw(self._next_frame)

    def _draw(
        self, wanted: float = -math.inf, *, confirm: bool = False, verify: bool = False
    ) -> None:
        """Draw and write the frame for the time `wanted`, or else for the soonest.

        With `confirm`, a fade's start is sent to the chip even if no register changes.
        With `verify`, all registers are checked or rewritten.
        """
        # The layers are read before the time, so none of them starts after that time.
        layers, now = self.layers, max(self._port.begin_frame(wanted), self._changed_at)
        self.levels = paint(layers, self.chip.channels, now)
        previous, had_image = self.image, self._chip_holds_image
        awake = _is_awake(layers, now)
        self.image = image = self.override or self.chip.encode(
            self.levels, previous, awake=awake
        )
        if self.recorded_frames is not None:
            self.recorded_frames.append(image)
        if must_recover := verify or not had_image:
            self._port.claim()
        if had_image:
            # `update` orders its writes so that the total current is within the budget
            # after every byte. `recover` does not, so this also precedes a `verify`.
            bursts = self.chip.update(previous, image)
            if confirm and not bursts and _is_fading(layers, now):
                # A fade's first frame changes no register, and without a transfer
                # the command could not fail on a chip that is gone.
                bursts = [self.chip.touch(image)]
            self._write(bursts)
        elif not self._needs_start:
            self._write(self.chip.take_over(image))
        if must_recover:
            self._recover(image, is_poll=had_image)
        self._chip_holds_image, self._needs_start = True, False
        if not had_image:
            _LOGGER.debug("%s: all registers written", self.name)
        wanted = math.inf
        if awake:
            wanted = self._next_due(layers, now, has_changed=image != previous)
        self._next_frame, self.due = self._port.plan_frame(wanted)
        if self._next_end <= now or confirm or must_recover:
            self._find_next_end(layers, now)

    def _recover(self, image: bytes, *, is_poll: bool) -> None:
        """Bring the chip to an image from any state. Record what a poll rewrites."""
        recovery = self.chip.verify(self._port, image, start=self._needs_start)
        self._write(recovery.bursts)
        if not is_poll:
            return
        log, is_power_cut = self.health.rewrites, recovery.was_reset
        if recovery.differences:
            _LOGGER.debug("%s: rewrote %s", self.name, recovery.differences)
        if recovery.was_reset and log.was_reset:
            # Either the power was cut again, or the chip always reads as it does at
            # power-on. Only in the first case does it hold what was just written.
            self._port.drain()
            again = self.chip.verify(self._port, image, start=False)
            self._write(again.bursts)
            is_power_cut = not again.was_reset
        log.was_reset = recovery.was_reset
        log.record(recovery.differences, image, is_power_cut=is_power_cut)

    def _find_next_end(self, layers: Sequence[Layer], now: float) -> None:
        """Report a fade, flash or message that has ended, and find the next end."""
        if self._next_end <= now:
            self._port.when_sent(lambda _: self.on_unawaited_change())
        ends = [end for layer in layers if (end := layer.ends_at) > now]
        self._next_end = min(ends, default=math.inf)

    def _write(self, bursts: list[Burst]) -> None:
        if bursts:
            self.before_write()
        for register, data in bursts:
            self._port.write(register, data)

    def _render(self, layers: Sequence[Layer], now: float) -> bytes:
        """Return the register image for a time, without writing it."""
        levels = paint(layers, self.chip.channels, now)
        return self.chip.encode(levels, self.image, awake=_is_awake(layers, now))

    def _next_due(
        self, layers: Sequence[Layer], now: float, *, has_changed: bool
    ) -> float:
        """Return when the next frame should show."""
        # All chips draw at whole multiples of FRAME, which are called ticks. So they
        # move in step, and wake the worker thread only once.
        tick = (math.floor(now / FRAME + 1e-3) + 1) * FRAME
        is_fading = _is_fading(layers, now)
        if is_fading and has_changed:
            return tick
        due = min([layer.next_frame(now) for layer in layers])
        return self._next_step(layers, tick, due) if is_fading else max(due, tick)

    def _next_step(self, layers: Sequence[Layer], tick: float, limit: float) -> float:
        """Return when a slow fade next changes a register, to sleep until then."""
        # The stride doubles until the image differs, and a binary search follows. So
        # a change that is near takes only a few renders to find.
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


# Each frame calls these two, and a loop takes half as long as any() of a generator.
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
    """Run a controller's method on the worker, and retry it through a dropout.

    This raises BusError in an outage, while the supply is off, and after an unload.
    """
    while True:
        started = worker.clock.now()
        try:
            return await worker.call(job, is_command=is_command)
        except BusError as error:
            if controller.is_closed:
                raise ClosedError(Cause.UNLOADED) from error
            if isinstance(error, NoWorkerError):
                # The job never ended, so the controller has not recorded the failure.
                controller.fail(error, started)
            if controller.health.error:
                raise
        # The wait is on the event loop, since the other chips need the worker.
        await worker.clock.sleep(FRAME)
