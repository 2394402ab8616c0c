"""The one object that owns a chip, for an entry, a form and a removal alike."""

import asyncio
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
import math

from .bus.worker import BusWorker
from .chips.base import Chip, FaultFindingChip
from .controller import Controller, deliver
from .errors import BusError
from .faults import FaultFinder, FaultLog, find_open
from .health import Health
from .pipeline import ChipPipeline, Power
from .render.layer import Layer

# How long a hung bus may hold up a shutdown.
_PARTING_TIMEOUT = 1


class ChipOwner:
    """Holds a chip's worker, controller, stage and poll, from opening to closing.

    It lives on the event loop. Its coroutines raise BusError only in an outage, or
    for lack of a switched supply.
    """

    def __init__(  # noqa: PLR0913
        self,
        chip: Chip,
        worker: BusWorker,
        address: int,
        layers: Mapping[str, Layer],
        *,
        is_new: bool = True,
        health: Health | None = None,
        on_commit: Callable[[], None] = lambda: None,
        power: Power | None = None,
    ) -> None:
        """Take the chip without writing to it. Only a new one may blink at first."""
        self.worker = worker
        self.address = address
        self.controller = Controller(
            chip, worker.port(address), worker.clock, is_new=is_new, health=health
        )
        self.pipeline = ChipPipeline(self.controller, worker, layers, on_commit, power)
        self._finder: FaultFinder | None = None
        self._log = FaultLog()
        # The chip has one fault detector, which polls and tests take in turn.
        self._detector = asyncio.Lock()
        self._power = power
        worker.acquire()
        worker.add(self.controller)

    def watch_leds(self, log: FaultLog, outputs: Collection[int]) -> None:
        """Judge some outputs at each poll, if the chip can."""
        if isinstance(chip := self.controller.chip, FaultFindingChip):
            log.keep_only(outputs)
            self._log = log
            self._finder = FaultFinder(chip, self.controller, self.worker, log, outputs)

    async def poll(self) -> None:
        """Mend the picture, as after a power cut, and judge the watched LEDs."""
        async with self._detector:
            await deliver(self.worker, self.controller, self.controller.refresh)
            if self._finder and self._steady_since() is not None:
                with self._judging():
                    await self._finder.read()

    async def test_leds(self) -> None:
        """Judge every watched output, lit or not."""
        assert self._finder is not None
        async with self._detector, self.pipeline.lock, self.pipeline.powered():
            with self._judging():
                await self._finder.test_all()

    async def find_open(self) -> list[int]:
        """Return the outputs that seem to have no LED, if the chip can tell."""
        async with self._detector, self.pipeline.lock, self.pipeline.powered():
            with self._judging():
                return await find_open(self.controller, self.worker)

    async def settle(self, *, dark: bool = False) -> None:
        """Leave the chip dark, or else with no fade, effect or test frozen halfway."""
        with suppress(BusError, TimeoutError):
            async with asyncio.timeout(_PARTING_TIMEOUT), self.pipeline.lock:
                layers = () if dark else self.pipeline.layers.values()
                self.controller.layers = [layer.settled() for layer in layers]
                await deliver(self.worker, self.controller, self.controller.show)

    async def close(self) -> None:
        """Let go of the chip and its bus. The LEDs stay as they are."""
        # The next owner must see a change that is still on its way.
        async with self.pipeline.lock:
            self.worker.remove(self.controller)
        await self.worker.release()

    def _steady_since(self) -> float | None:
        return self._power.steady_since if self._power else -math.inf

    @contextmanager
    def _judging(self) -> Iterator[None]:
        """Keep readings only if the supply held. Without it, every LED seems open."""
        since, verdicts = self._steady_since(), dict(self._log.verdicts)
        try:
            yield
        finally:
            if is_void := since is None or since != self._steady_since():
                self._log.keep_only(())
                self._log.verdicts = verdicts
        if is_void and self._power:
            raise self._power.failure()
