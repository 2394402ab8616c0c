"""The one object that owns a chip, for an entry, a form and a removal alike."""

import asyncio
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from .bus.worker import BusWorker
from .chips.base import Chip, FaultFindingChip
from .controller import Controller
from .delivery import deliver
from .errors import BusError
from .faults import FaultFinder, FaultLog, find_open
from .health import Health
from .render.layer import Layer
from .stage import Stage

# How long a hung bus may hold up a shutdown.
_PARTING_TIMEOUT = 1


class ChipOwner:
    """Holds a chip's worker, controller, stage and poll, from opening to closing.

    It lives on the event loop. Its coroutines raise BusError only in an outage.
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
    ) -> None:
        """Take the chip without writing to it. Only a new one may blink at first."""
        self.worker = worker
        self.controller = Controller(
            chip, worker.port(address), worker.clock, is_new=is_new, health=health
        )
        self.stage = Stage(self.controller, worker, layers, on_commit)
        self._finder: FaultFinder | None = None
        # The chip has one fault detector, which polls and tests take in turn.
        self._detector = asyncio.Lock()
        self._polling: asyncio.Task[None] | None = None
        worker.acquire()
        worker.add(self.controller)

    def watch_leds(self, log: FaultLog, outputs: Collection[int]) -> None:
        """Judge some outputs at each poll, if the chip can."""
        if isinstance(chip := self.controller.chip, FaultFindingChip):
            log.keep_only(outputs)
            self._finder = FaultFinder(chip, self.controller, self.worker, log, outputs)

    async def poll(self) -> None:
        """Mend the picture, as after a power cut, and judge the watched LEDs."""
        async with self._detector:
            await deliver(self.worker, self.controller, self.controller.refresh)
            if self._finder:
                await self._finder.read()

    def keep_polling(self, seconds: float) -> None:
        """Poll until closed, for a caller that has no schedule of its own."""

        async def poll_forever() -> None:
            while True:
                await self.worker.clock.sleep(seconds)
                with suppress(BusError):
                    await self.poll()

        self._polling = asyncio.create_task(poll_forever())

    async def test_leds(self) -> None:
        """Judge every watched output, lit or not."""
        assert self._finder is not None
        async with self._detector, self.stage.lock:
            await self._finder.test_all()

    async def find_open(self) -> list[int]:
        """Return the outputs that seem to have no LED, if the chip can tell."""
        async with self._detector, self.stage.lock:
            return await find_open(self.controller, self.worker)

    async def settle(self, *, dark: bool = False) -> None:
        """Leave the chip dark, or else with no fade, effect or test frozen halfway."""
        with suppress(BusError, TimeoutError):
            async with asyncio.timeout(_PARTING_TIMEOUT), self.stage.lock:
                layers = () if dark else self.stage.layers.values()
                self.controller.layers = [layer.settled() for layer in layers]
                await deliver(self.worker, self.controller, self.controller.show)

    async def close(self) -> None:
        """Let go of the chip and its bus. The LEDs stay as they are."""
        if self._polling:
            self._polling.cancel()
        # The next owner must see a change that is still on its way.
        async with self.stage.lock:
            self.worker.remove(self.controller)
        await self.worker.release()
