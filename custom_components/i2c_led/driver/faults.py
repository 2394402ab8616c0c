"""Find open and shorted LEDs, on chips that can tell."""

from collections.abc import Callable, Collection
from functools import partial

from .bus.port import Port
from .bus.worker import BusWorker
from .chips.base import Fault, FaultFindingChip
from .controller import Controller, deliver

type LedStatuses = dict[tuple[Fault, int], bool]


class FaultLog:
    """Whether each output has each fault, once two readings in a row agree."""

    def __init__(self, verdicts: LedStatuses | None = None) -> None:
        """Initialize the log with what an earlier run knew."""
        self.verdicts = dict(verdicts or {})
        self._readings: LedStatuses = {}

    def record(self, fault: Fault, output: int, *, is_faulty: bool) -> None:
        """Take one reading."""
        if self._readings.get((fault, output)) == is_faulty:
            self.verdicts[fault, output] = is_faulty
        self._readings[fault, output] = is_faulty

    def keep_only(self, outputs: Collection[int]) -> None:
        """Forget the outputs that no light uses any more."""
        self.verdicts = {k: v for k, v in self.verdicts.items() if k[1] in outputs}
        self._readings = {k: v for k, v in self._readings.items() if k[1] in outputs}


class FaultFinder:
    """Takes readings. The bus is free for frames while a detector settles."""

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
        """Take a reading of every output that is bright enough as it is."""
        if not self._judgeable(self._controller.image):
            return
        for fault in Fault:
            try:
                await self._use_port(partial(self._begin, fault))
                await self._worker.clock.sleep(self._chip.settling_time)
                judged, faulty = await self._use_port(partial(self._finish, fault))
            finally:
                self._controller.recorded_frames = None
            for output in judged:
                self._log.record(fault, output, is_faulty=output in faulty)

    async def test_all(self) -> None:
        """Light every used output faintly, judge them, and restore the picture."""
        self._controller.override = self._chip.test_image(self._outputs)
        try:
            await self._deliver(self._controller.refresh)
            await self.read()
            await self.read()
        finally:
            self._controller.override = None
            # Queued even if this task is cancelled, so the test never stays lit.
            self._worker.submit(self._controller.animate)
        await self._deliver(self._controller.show)

    async def _use_port[T](self, job: Callable[[Port], T]) -> T:
        return await self._deliver(partial(self._controller.use_port, job))

    async def _deliver[T](self, job: Callable[[], T]) -> T:
        return await deliver(self._worker, self._controller, job)

    def _judgeable(self, *images: bytes) -> set[int]:
        return self._outputs.intersection(*map(self._chip.judgeable, images))

    def _begin(self, fault: Fault, port: Port) -> None:
        self._chip.begin_detection(port, fault)
        self._controller.recorded_frames = [self._controller.image]

    def _finish(self, fault: Fault, port: Port) -> tuple[set[int], set[int]]:
        faulty, recorded_frames = (
            self._chip.finish_detection(port, fault),
            self._controller.recorded_frames,
        )
        if faulty is None or recorded_frames is None:
            return set(), set()
        # Where frames are queued, the chip may have shown any drawn since the start.
        return self._judgeable(*set(recorded_frames)), faulty


async def find_open(controller: Controller, worker: BusWorker) -> list[int]:
    """Return the outputs that seem to have no LED, if the chip can tell."""
    chip, log = controller.chip, FaultLog()
    if isinstance(chip, FaultFindingChip):
        await FaultFinder(chip, controller, worker, log, chip.outputs).test_all()
    return [output for output in chip.outputs if log.verdicts.get((Fault.OPEN, output))]
