"""Commit changes to a chip's layers: together, and only once the chip has them."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import (
    AbstractContextManager,
    AsyncExitStack,
    asynccontextmanager,
    suppress,
)
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from .bus.worker import BusWorker
from .controller import Controller, deliver
from .errors import BusError
from .render.blinker import without_dialogs
from .render.layer import Layer


class Power(Protocol):
    """A switched supply, as one chip sees it. It lives on the event loop."""

    @property
    def steady_since(self) -> float | None:
        """Return since when the LEDs surely have their supply, if they do."""

    def failure(self) -> BusError:
        """Return the error that says why the LEDs have no supply."""

    def refuse_loop(self) -> None:
        """Raise BusError if the switch, in turning on, is waiting for the caller."""

    def hold(self) -> AbstractContextManager[None]:
        """Return a block that counts as light, so the supply is not switched off."""

    async def async_switch_on(self) -> bool:
        """Return once LEDs can light, and whether that took a wait.

        It raises BusError if the switch is unavailable or fails.
        """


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


class _Batch(NamedTuple):
    """Requests that share one frame, and the task that commits them."""

    requests: list[_Request]
    commit: asyncio.Task[None]


class ChipPipeline:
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
        # The batch that a new request joins.
        self._batch: _Batch | None = None
        # What the controller draws: `layers`, or those that are on their way.
        self._drawn = layers
        self._draw(layers)

    async def change(
        self, key: str, change: Change[Any], *, is_command: bool = True
    ) -> None:
        """Change one layer, or raise BusError and leave all as they were.

        A command also ends what a dialog shows.
        """
        if self._power:
            self._power.refuse_loop()
        await self._request(_Request(key, change, is_command))

    async def force(self, key: str, change: Change[Any]) -> None:
        """Change a layer even if the chip is out. It catches up when it returns."""
        try:
            await self._request(_Request(key, change, is_command=False))
        except BusError:
            async with self.lock:
                self._overrule({key: change})

    async def clear(self, key: str) -> None:
        """Empty a layer, even if the chip is out."""
        await self.force(key, lambda *_: Layer())

    def cut(self, changes: Mapping[str, Change[Any]]) -> None:
        """Take changes that the loss of the supply has already made.

        Later requests get a batch of their own, as those that wait for it now fail.
        """
        self._batch = None
        self._overrule(changes)

    async def redraw(self) -> None:
        """Give the chip its layers if it answers, ahead of any change that waits."""
        with suppress(BusError):
            await deliver(self._worker, self._controller, self._controller.show)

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

    async def _request(self, request: _Request) -> None:
        if self._batch is None:
            # It starts after the tasks that are ready, so a scene makes one frame.
            requests: list[_Request] = []
            self._batch = _Batch(requests, asyncio.create_task(self._commit(requests)))
        self._batch.requests.append(request)
        await asyncio.shield(self._batch.commit)
        if error := request.error:
            raise BusError(error.cause, **error.details) from error

    async def _commit(self, requests: list[_Request]) -> None:
        async with self.lock, AsyncExitStack() as stack:
            refusal = None
            if self._power and self._try_out(requests):
                try:
                    await stack.enter_async_context(self.powered())
                except BusError as error:
                    refusal = error
            # Only now, so that those that came during the wait share the first frame.
            if self._batch and self._batch.requests is requests:
                self._batch = None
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
        layers, now = dict(self.layers), self._controller.next_start_time()
        for request in requests:
            if request.is_command:
                layers = without_dialogs(layers)
            layers[request.key] = request.change(layers[request.key], now)
        controller = self._controller
        self._draw(layers)
        try:
            await deliver(self._worker, controller, controller.show, is_command=True)
        except BusError as error:
            # A chip without its supply gets the layers when that comes on.
            if not self._power or controller.health.outage:
                self._draw(self.layers)
                # A transfer that hung may yet get through, with the failed change.
                self._worker.submit(controller.animate)
                return error
        self.layers = self._drawn
        self._on_commit()
        return None

    def _overrule(self, changes: Mapping[str, Change[Any]]) -> None:
        """Change the layers at once, and also those that are on their way."""
        now, is_on_its_way = self._worker.clock.now(), self._drawn is not self.layers

        def changed(layers: Mapping[str, Layer]) -> Mapping[str, Layer]:
            return {**layers, **{k: to(layers[k], now) for k, to in changes.items()}}

        self.layers = changed(self.layers)
        self._draw(changed(self._drawn) if is_on_its_way else self.layers)
        self._on_commit()

    def _draw(self, layers: Mapping[str, Layer]) -> None:
        self._drawn = layers
        self._controller.layers = tuple(layers.values())
