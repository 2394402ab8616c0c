"""Find open and shorted LEDs, on chips that have a detector for them."""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from .bus.port import Port
from .bus.worker import BusWorker
from .chips.base import Fault, FaultFindingChip
from .controller import Controller, deliver
from .errors import InputError

# By fault and output: whether the output has the fault. A missing key means unknown.
type LedStatuses = dict[tuple[Fault, int], bool]


class RawReading(NamedTuple):
    """What the detector last reported for one kind of fault, for diagnostics."""

    time: float
    # Every output whose bit was set, whether or not it was bright enough to count.
    flagged: set[int]
    # The outputs that were bright enough for a valid reading.
    tested: set[int]


class FaultLog:
    """Keeps the LED statuses. A status changes once two readings in a row agree."""

    def __init__(self, verdicts: LedStatuses | None = None) -> None:
        """Initialize the log with the LED statuses that were saved."""
        self.statuses = dict(verdicts or {})
        # The statuses that the sensors show. `publish` brings them up to date.
        self.published = dict(self.statuses)
        self.raw_readings: dict[Fault, RawReading] = {}
        self._readings: LedStatuses = {}
        self._announced = self._faults()

    def record(self, fault: Fault, output: int, *, is_faulty: bool) -> None:
        """Add one reading of one output."""
        if self._readings.get((fault, output)) == is_faulty:
            self.statuses[fault, output] = is_faulty
        self._readings[fault, output] = is_faulty

    def forget_readings(self) -> None:
        """Keep the statuses, but need two more readings to change any of them."""
        self._readings = {}

    def publish(self) -> None:
        """Let the sensors show the present statuses."""
        self.published = dict(self.statuses)

    def take_new_faults(self) -> set[tuple[Fault, int]]:
        """Return the faults that were published since the last call, or last run."""
        announced, self._announced = self._announced, self._faults()
        return self._announced - announced

    def _faults(self) -> set[tuple[Fault, int]]:
        return {key for key, is_faulty in self.published.items() if is_faulty}

    def keep_only(self, outputs: Collection[int]) -> None:
        """Forget every output that is not in `outputs`."""
        self.statuses = {k: v for k, v in self.statuses.items() if k[1] in outputs}
        self.published = {k: v for k, v in self.published.items() if k[1] in outputs}
        self._readings = {k: v for k, v in self._readings.items() if k[1] in outputs}


class FaultFinder:
    """Reads a chip's detector into a FaultLog. Frames continue while it settles."""

    def __init__(
        self,
        chip: FaultFindingChip,
        controller: Controller,
        worker: BusWorker,
        log: FaultLog,
        outputs: Collection[int],
    ) -> None:
        """Initialize the finder for the outputs that lights use."""
        self._chip = chip
        self._controller = controller
        self._worker = worker
        self._log = log
        self._outputs = set(outputs)

    async def read(self) -> None:
        """Take a reading of each output that is bright enough now. No LED changes."""
        if not self._testable_outputs(self._controller.image):
            return
        for fault in Fault:
            try:
                await self._use_port(partial(self._begin, fault))
                await self._worker.clock.sleep(self._chip.settling_time)
                tested, faulty = await self._use_port(partial(self._finish, fault))
            finally:
                self._controller.recorded_frames = None
            now = self._worker.clock.now()
            self._log.raw_readings[fault] = RawReading(now, faulty, tested)
            for output in tested:
                self._log.record(fault, output, is_faulty=output in faulty)

    async def test_all(self) -> None:
        """Light every used output dimly, take two readings, and restore the LEDs.

        This raises InputError if the LEDs may not have enough current for a reading.
        """
        groups = self._chip.test_groups(self._outputs)
        try:
            for group in groups:
                self._controller.override = self._chip.test_image(group)
                await self._deliver(self._controller.refresh)
                await self.read()
                await self.read()
        finally:
            self._controller.override = None
            # This job is queued even if the task is cancelled, so that the test image
            # never stays lit.
            self._worker.submit(self._controller.animate)
        await self._deliver(self._controller.show)

    async def _use_port[T](self, job: Callable[[Port], T]) -> T:
        return await self._deliver(partial(self._controller.use_port, job))

    async def _deliver[T](self, job: Callable[[], T]) -> T:
        return await deliver(self._worker, self._controller, job)

    def _testable_outputs(self, *images: bytes) -> set[int]:
        """Return the used outputs that are bright enough in all of the images."""
        return self._outputs.intersection(*map(self._chip.testable_outputs, images))

    def _begin(self, fault: Fault, port: Port) -> None:
        self._chip.begin_detection(port, fault)
        self._controller.recorded_frames = [self._controller.image]

    def _finish(self, fault: Fault, port: Port) -> tuple[set[int], set[int]]:
        """Return the outputs that have a valid reading, and the faulty outputs."""
        faulty = self._chip.finish_detection(port, fault)
        recorded_frames = self._controller.recorded_frames
        if faulty is None or recorded_frames is None:
            return set(), set()
        # A node queues frames, so the chip may have shown any image that was drawn
        # since the detector started.
        return self._testable_outputs(*set(recorded_frames)), faulty


async def find_open(controller: Controller, worker: BusWorker) -> list[int]:
    """Return the outputs that seem to have no LED, if the chip can tell."""
    chip, log = controller.chip, FaultLog()
    if isinstance(chip, FaultFindingChip):
        with suppress(InputError):
            await FaultFinder(chip, controller, worker, log, chip.outputs).test_all()
    return [output for output in chip.outputs if log.statuses.get((Fault.OPEN, output))]
