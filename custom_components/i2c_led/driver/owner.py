"""Everything that is needed to drive one chip, from opening its bus to closing it."""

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
from .pipeline import ChipPipeline, Lease
from .render.layer import Layer

# How long a hung bus may hold up a shutdown.
_SETTLE_TIMEOUT = 1


class ChipOwner:
    """Holds a chip's worker, controller and pipeline. A chip has one owner at a time.

    A loaded entry, a form's preview and the deletion of an entry each use an owner,
    on the event loop. Its coroutines raise BusError in an outage, for lack of a
    switched supply, and once it is closed.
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
        power: Lease | None = None,
    ) -> None:
        """Take the chip without writing to it.

        `power` is the chip's lease on its supply. See `Controller` for `is_new`.
        """
        self.worker = worker
        self.address = address
        self.controller = Controller(
            chip, worker.port(address), worker.clock, is_new=is_new, health=health
        )
        self.controller.name = f"{chip.name} at 0x{address:02X}"
        self.pipeline = ChipPipeline(self.controller, worker, layers, on_commit, power)
        self._finder: FaultFinder | None = None
        self._log = FaultLog()
        # The chip has one fault detector, which polls and tests take in turn.
        self._detector = asyncio.Lock()
        self._lease = power
        worker.acquire()
        worker.add(self.controller)

    def watch_leds(self, log: FaultLog, outputs: Collection[int]) -> None:
        """Check some outputs for broken LEDs at each poll, if the chip can do that."""
        if isinstance(chip := self.controller.chip, FaultFindingChip):
            log.keep_only(outputs)
            self._log = log
            self._finder = FaultFinder(chip, self.controller, self.worker, log, outputs)

    async def poll(self) -> None:
        """Rewrite the registers that may be wrong, and check the lit watched LEDs."""
        async with self._detector:
            await deliver(self.worker, self.controller, self.controller.refresh)
            if self._finder and self._steady_since() is not None:
                with self._requiring_steady_supply():
                    await self._finder.read()

    async def test_leds(self) -> None:
        """Check every watched output for a broken LED, whether or not it is lit."""
        assert self._finder is not None
        async with self._detector, self.pipeline.lock, self.pipeline.powered():
            with self._requiring_steady_supply():
                await self._finder.test_all()

    async def find_open(self) -> list[int]:
        """Return the outputs that seem to have no LED, if the chip can tell."""
        async with self._detector, self.pipeline.lock, self.pipeline.powered():
            with self._requiring_steady_supply():
                return await find_open(self.controller, self.worker)

    async def settle(
        self, *, dark: bool = False, holds_long_fades: bool = False
    ) -> None:
        """Make the chip dark, or end its fades and effects so that none freezes.

        With `holds_long_fades`, a fade that the next start resumes stays where it is.
        """
        with suppress(BusError, TimeoutError):
            async with asyncio.timeout(_SETTLE_TIMEOUT), self.pipeline.lock:
                layers = () if dark else self.pipeline.layers.values()
                now = self.controller.next_start_time()
                self.controller.layers = [
                    layer.at_shutdown(now)
                    if holds_long_fades
                    else layer.at_disabling(now)
                    for layer in layers
                ]
                await deliver(self.worker, self.controller, self.controller.show)

    async def close(self) -> None:
        """Finish the commands, and let go of the chip. The LEDs stay as they are."""
        await self.pipeline.close()
        self.controller.is_closed = True
        self.worker.remove(self.controller)
        await self.worker.release()

    def _steady_since(self) -> float | None:
        return self._lease.steady_since if self._lease else -math.inf

    @contextmanager
    def _requiring_steady_supply(self) -> Iterator[None]:
        """Discard the block's LED statuses and raise, unless the supply stayed on.

        Without its supply, every LED seems to be open.
        """
        since, statuses = self._steady_since(), dict(self._log.statuses)
        try:
            yield
        finally:
            if has_lost_supply := since is None or since != self._steady_since():
                self._log.forget_readings()
                self._log.statuses = statuses
        if has_lost_supply and self._lease:
            raise self._lease.failure()
