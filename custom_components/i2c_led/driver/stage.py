"""Commit changes to a chip's layers: together, and only once the chip has them."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import Any

from .bus.worker import BusWorker
from .controller import Controller
from .delivery import deliver
from .errors import BusError
from .power import Power
from .render.dialog import without_dialogs
from .render.layer import Layer

# From the present layer and the time to the next layer. It must not fail, and it
# may be tried out before the call that counts.
type Change[T] = Callable[[T, float], Layer]


def needs_light(old: Layer, new: Layer, now: float) -> bool:
    """Return whether a change needs the supply. A fade-out can do without."""
    return (new.settled() if old.is_active(now) else new).is_active(now)


@dataclass
class _Request:
    key: str
    change: Change[Any]
    is_command: bool
    error: BusError | None = None


class Stage:
    """Holds the layers, from the bottom up. It lives on the event loop."""

    def __init__(
        self,
        controller: Controller,
        worker: BusWorker,
        layers: Mapping[str, Layer],
        on_commit: Callable[[], None],
        power: Power | None = None,
    ) -> None:
        """Initialize the stage without drawing."""
        self.layers = layers
        # Held while a change is on its way to the chip.
        self.lock = asyncio.Lock()
        self._controller = controller
        self._worker = worker
        self._on_commit = on_commit
        self._power = power
        self._requests: list[_Request] = []
        self._commit: asyncio.Task[None] | None = None
        controller.layers = tuple(layers.values())

    async def change(
        self, key: str, change: Change[Any], *, is_command: bool = True
    ) -> None:
        """Change one layer, or raise BusError and leave all as they were.

        A command also ends what a dialog shows.
        """
        if self._power:
            self._power.refuse_loop()
        self._requests.append(request := _Request(key, change, is_command))
        await self._wait_for(request)

    async def force(
        self, key: str, change: Change[Any], *, is_overdue: bool = False
    ) -> None:
        """Change a layer even if the chip is out. It catches up when it returns.

        An overdue change tells of the past, so it goes before those that are waiting.
        """
        request = _Request(key, change, is_command=False)
        self._requests.insert(0 if is_overdue else len(self._requests), request)
        try:
            await self._wait_for(request)
        except BusError:
            async with self.lock:
                layer = change(self.layers[key], self._worker.clock.now())
                self.layers = {**self.layers, key: layer}
                self._controller.layers = tuple(self.layers.values())
                self._on_commit()

    async def clear(self, key: str) -> None:
        """Empty a layer, even if the chip is out."""
        await self.force(key, lambda *_: Layer())

    @asynccontextmanager
    async def powered(self) -> AsyncIterator[None]:
        """Keep a switched supply on for a block, or raise BusError."""
        if self._power is None:
            yield
            return
        with self._power.hold():
            if await self._power.async_switch_on():
                # The supply may feed the chip too, which then has just started.
                await deliver(self._worker, self._controller, self._controller.refresh)
            yield

    async def _wait_for(self, request: _Request) -> None:
        if self._commit is None:
            # It starts after the tasks that are ready, so a scene makes one frame.
            self._commit = asyncio.create_task(self._commit_requests())
        await asyncio.shield(self._commit)
        if error := request.error:
            raise BusError(error.cause, **error.details) from error

    async def _commit_requests(self) -> None:
        async with self.lock, AsyncExitStack() as stack:
            refusal = None
            if self._power and self._try_out(self._requests):
                try:
                    await stack.enter_async_context(self.powered())
                except BusError as error:
                    refusal = error
            # Only now, so that those that came during the wait share the first frame.
            requests, self._requests, self._commit = self._requests, [], None
            if refusal:
                self._try_out(requests, refusal)
            requests = [request for request in requests if not request.error]
            if requests and (failure := await self._show(requests)):
                for request in requests:
                    request.error = failure

    def _try_out(
        self, requests: list[_Request], refusal: BusError | None = None
    ) -> bool:
        """Return whether any request needs light. Those that do get the refusal."""
        layers, now, is_needed = dict(self.layers), self._worker.clock.now(), False
        for request in requests:
            old = layers[request.key]
            new = request.change(old, now)
            if needs_light(old, new, now):
                is_needed, request.error = True, refusal
            if not request.error:
                layers[request.key] = new
        return is_needed

    async def _show(self, requests: list[_Request]) -> BusError | None:
        layers, now = dict(self.layers), self._controller.date_change()
        for request in requests:
            if request.is_command:
                layers = without_dialogs(layers)
            layers[request.key] = request.change(layers[request.key], now)
        controller = self._controller
        controller.layers = tuple(layers.values())
        try:
            await deliver(self._worker, controller, controller.show, is_command=True)
        except BusError as error:
            # A chip without its supply gets the layers when that comes on.
            if not self._power or controller.health.outage:
                controller.layers = tuple(self.layers.values())
                # A transfer that hung may yet get through, with the failed change.
                self._worker.submit(controller.animate)
                return error
        self.layers = layers
        self._on_commit()
        return None
