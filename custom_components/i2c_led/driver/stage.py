"""Commit changes to a chip's layers: together, and only once the chip has them."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any

from .bus.worker import BusWorker
from .controller import Controller
from .delivery import deliver
from .errors import BusError
from .render.layer import Layer

# From the present layer and the time to the next layer. It must not fail.
type Change[T] = Callable[[T, float], Layer]


class Stage:
    """Holds the layers, from the bottom up. It lives on the event loop."""

    def __init__(
        self,
        controller: Controller,
        worker: BusWorker,
        layers: Mapping[str, Layer],
        on_commit: Callable[[], None],
    ) -> None:
        """Initialize the stage without drawing."""
        self.layers = layers
        # Held while a change is on its way to the chip.
        self.lock = asyncio.Lock()
        self._controller = controller
        self._worker = worker
        self._on_commit = on_commit
        self._changes: list[tuple[str, Change[Any]]] = []
        self._commit: asyncio.Task[BusError | None] | None = None
        controller.layers = tuple(layers.values())

    async def change(self, key: str, change: Change[Any]) -> None:
        """Change one layer, or raise BusError and leave all as they were."""
        self._changes.append((key, change))
        if self._commit is None:
            # It starts after the tasks that are ready, so a scene makes one frame.
            self._commit = asyncio.create_task(self._commit_changes())
        if error := await asyncio.shield(self._commit):
            raise BusError(error.cause, **error.details) from error

    async def clear(self, key: str) -> None:
        """Empty a layer. If the chip is out, it returns without that layer."""
        try:
            await self.change(key, lambda *_: Layer())
        except BusError:
            async with self.lock:
                self.layers = {**self.layers, key: Layer()}
                self._controller.layers = tuple(self.layers.values())

    async def _commit_changes(self) -> BusError | None:
        async with self.lock:
            changes, self._changes, self._commit = self._changes, [], None
            layers, now = dict(self.layers), self._worker.clock.now()
            for key, change in changes:
                layers[key] = change(layers[key], now)
            controller = self._controller
            controller.layers = tuple(layers.values())
            try:
                await deliver(
                    self._worker, controller, controller.show, is_command=True
                )
            except BusError as error:
                controller.layers = tuple(self.layers.values())
                # A transfer that hung may yet get through, with the failed change.
                self._worker.submit(controller.animate)
                return error
            self.layers = layers
            self._on_commit()
            return None
