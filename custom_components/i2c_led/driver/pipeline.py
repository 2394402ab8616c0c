"""The command pipeline: from a change to a layer, to the chips that show it.

One pipeline serves a list of targets. A chip's pipeline has one target, and a join's
has one for each member. Each batch of changes takes the same steps:

1. If a change needs light, switch on every target's supply and wait for it.
2. Apply the changes, timed from that moment, so that no part of a fade is lost.
3. Send the new layers to every target.
4. Commit the layers as soon as one target has them, or roll back if none gets them.
"""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import (
    AsyncIterator,
    Awaitable,
    Callable,
    Iterator,
    Mapping,
    Sequence,
)
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, override

from .bus.worker import BusWorker
from .clock import Clock
from .controller import Controller, deliver
from .errors import SUPPLY_CAUSES, BusError, Cause, ClosedError
from .render.layer import Layer, without_dialogs

# Layers by their keys, from the bottom up.
type Layers = Mapping[str, Layer]
# A function from the present layer and a start time to the next layer. It must have
# no side effects, because the pipeline also calls it to see whether it needs light.
type Change[T] = Callable[[T, float], Layer]


class Lease(Protocol):
    """One chip's use of a switched supply. `supply/lease.py` implements it."""

    @property
    def steady_since(self) -> float | None:
        """Return when the supply finished starting, or None if it is not surely on."""

    def failure(self) -> BusError:
        """Return the error that says why the LEDs have no supply."""

    def refuse_loop(self) -> None:
        """Raise BusError if the caller is part of the switch's own turn-on action."""

    def hold(self) -> AbstractContextManager[None]:
        """Keep the supply on while the `with` block runs, even if every LED is dark."""

    async def async_switch_on(self) -> bool:
        """Switch the supply on, wait for it, and return whether there was a wait.

        This raises BusError if the switch is unavailable, fails or is cut meanwhile.
        """


class Target(Protocol):
    """A chip to which a pipeline sends its layers."""

    @property
    def lease(self) -> Lease | None:
        """Return the chip's lease on its switched supply, if it has such a supply."""

    def next_start_time(self) -> float:
        """Return the soonest time at which the chip can begin to show new layers."""

    async def refresh(self) -> None:
        """Rewrite the chip's registers, since the supply may have just started it."""

    async def show(self, *, ends_previews: bool) -> None:
        """Send the newest layers to the chip, and raise BusError if that fails.

        With `ends_previews`, a join's member also removes a dialog's preview from its
        chip. A chip's own pipeline has done that already.
        """

    def catch_up(self) -> None:
        """Send the newest layers without waiting. A silent chip gets them later."""


def _stays_off(lease: Lease | None) -> bool:
    """Return whether a lease's supply was cut, in this run or before a restart.

    `stays_off` is optional, because the released `Lease` protocol does not have it.
    """
    return bool(getattr(lease, "stays_off", False))


def needs_light(old: Layer, new: Layer, now: float) -> bool:
    """Return whether a change needs the supply. A fade to off does not."""
    if old.is_active(now):
        return new.settled().is_active(now)
    return new.is_active(now)


@dataclass
class _Request:
    """One caller's change to one layer, and the error to raise to that caller."""

    key: str
    change: Change[Any]
    is_command: bool
    respects_cut: bool
    error: Exception | None = None


class Pipeline(ABC):
    """Holds the layers of a chip or a join, and changes them on the event loop."""

    def __init__(
        self,
        layers: Layers,
        targets: Sequence[Target],
        clock: Clock,
        on_commit: Callable[[], None],
    ) -> None:
        """Initialize the pipeline. `on_commit` is called after `layers` has changed."""
        # The committed layers, which the entities report.
        self.layers = layers
        # Held from the start of a batch until its layers are committed or rolled back.
        self.lock = asyncio.Lock()
        self._targets = targets
        self._clock = clock
        self._on_commit = on_commit
        # The layers that the targets were last given. They are ahead of `layers`
        # during a send.
        self._assigned = layers
        # The requests that make `_assigned` differ from `layers` during a send.
        self._sent_requests: list[_Request] = []
        # The batch that still takes requests, and the task that will run it.
        self._open_batch: tuple[list[_Request], asyncio.Task[None]] | None = None
        # Each unfinished batch's task, with the targets that were cut since it began.
        self._tasks: dict[asyncio.Task[None], set[Target]] = {}
        self._is_closed = False

    @property
    def is_cut(self) -> bool:
        """Return whether the supplies of all targets have been cut."""
        return all(_stays_off(target.lease) for target in self._targets)

    async def change(
        self,
        key: str,
        change: Change[Any],
        *,
        is_command: bool = True,
        respects_cut: bool = False,
    ) -> None:
        """Change one layer, and return once every chip that answers has the change.

        If no chip takes the change, this raises BusError and the layers stay as they
        were. If only some supplies fail, the other chips take the change, and this
        raises afterwards. A command also ends any preview that a dialog is showing.
        With `respects_cut`, a supply that has been cut is not switched on.
        """
        for target in self._targets:
            if lease := target.lease:
                lease.refuse_loop()
        await self._submit(_Request(key, change, is_command, respects_cut))

    async def force(self, key: str, change: Change[Any]) -> None:
        """Change a layer even during an outage. The chip gets it when it returns."""
        try:
            request = _Request(key, change, is_command=False, respects_cut=True)
            await self._submit(request)
        except BusError:
            async with self.lock:
                self.commit({key: change})

    def cut(self, changes: Mapping[str, Change[Any]]) -> None:
        """Apply changes at once, because a supply has been switched off.

        The cut wins over every request that came before it, so those may no longer
        switch that supply on. A later request starts a new batch, which may.
        """
        self._open_batch = None
        for cut_targets in self._tasks.values():
            cut_targets.update(
                t for t in self._targets if t.lease and t.lease.steady_since is None
            )
        self.commit(changes)

    def commit(self, changes: Mapping[str, Change[Any]]) -> None:
        """Commit changes that no chip can refuse, and send them without waiting."""
        self._change_at_once(changes)
        for target in self._targets:
            target.catch_up()

    def commit_as_earlier(self, changes: Mapping[str, Change[Any]]) -> None:
        """Commit changes that were made before the requests that are being sent.

        Those requests are applied again, so that they are not lost.
        """
        start, is_sending = self._next_start_time(), self._assigned is not self.layers
        new = {key: change(self.layers[key], start) for key, change in changes.items()}
        self.layers = {**self.layers, **new}
        for request in self._sent_requests if is_sending else ():
            if request.key in new and (layer := _apply(request, new, start)):
                new[request.key] = layer
        self._assigned = {**self._assigned, **new} if is_sending else self.layers
        self._assign(self._assigned, start)
        self._on_commit()
        for target in self._targets:
            target.catch_up()

    async def drain(self) -> None:
        """Wait for the batches that have been started so far."""
        if self._tasks:
            await asyncio.wait(self._tasks)

    async def close(self) -> None:
        """Refuse new requests, and wait for all that are under way."""
        self._is_closed = True
        await self.drain()
        # A test of the LEDs holds the lock without being a batch.
        async with self.lock:
            pass

    @abstractmethod
    def _assign(self, layers: Layers, start: float) -> None:
        """Give the targets the layers to draw from `start` on, without any transfer."""

    async def _submit(self, request: _Request) -> None:
        """Add a request to the open batch, and wait for the outcome."""
        if self._is_closed:
            raise ClosedError(Cause.UNLOADED)
        if self._open_batch is None:
            # The new task starts after all tasks that are ready to run. So the
            # commands of one scene land in one batch, and share one frame.
            requests: list[_Request] = []
            cut_targets: set[Target] = set()
            task = asyncio.create_task(self._run_batch(requests, cut_targets))
            self._tasks[task] = cut_targets
            task.add_done_callback(self._tasks.pop)
            self._open_batch = requests, task
        requests, task = self._open_batch
        requests.append(request)
        # A caller that is cancelled, such as a stopped script, does not stop the batch.
        await asyncio.shield(task)
        if request.error:
            raise request.error

    async def _run_batch(
        self, requests: list[_Request], cut_targets: set[Target]
    ) -> None:
        """Take a batch through the four steps, and record each request's error."""
        with ExitStack() as holds, ExitStack() as locked:
            await self.lock.acquire()
            locked.callback(self.lock.release)
            try:
                start_up_errors = await self._switch_on_supplies(
                    requests, cut_targets, holds
                )
            finally:
                # Requests that came during the wait share the batch's first frame.
                if self._open_batch and self._open_batch[0] is requests:
                    self._open_batch = None
            if start_up_errors and len(start_up_errors) == len(self._targets):
                # Without any supply, the changes that need no light still go ahead.
                _, start_up_error = start_up_errors.popitem()
                for request in self._requests_needing_light(requests):
                    request.error = start_up_error
                start_up_errors.clear()
            error = await self._send(requests, start_up_errors, unlock=locked.close)
        for request in requests:
            request.error = request.error or error

    async def _switch_on_supplies(
        self, requests: list[_Request], cut_targets: set[Target], holds: ExitStack
    ) -> dict[Target, BusError]:
        """Switch on the supplies if a request needs light.

        Return the error of each target whose supply failed, or whose chip did not
        answer once it had power.
        """
        leases = {target: lease for target in self._targets if (lease := target.lease)}
        if not leases or not any(self._requests_needing_light(requests)):
            return {}
        if all(each.respects_cut for each in self._requests_needing_light(requests)):
            leases = {t: lease for t, lease in leases.items() if not _stays_off(lease)}
        steady_since: dict[Target, float | None] = {}

        async def switch_on(target: Target) -> None:
            if target in cut_targets:
                raise leases[target].failure()
            # The hold outlasts this wait, so a quick supply waits for a slow one.
            holds.enter_context(leases[target].hold())
            has_waited = await leases[target].async_switch_on()
            steady_since[target] = leases[target].steady_since
            if has_waited:
                await target.refresh()

        start_up_errors = await _run_for_each(list(leases), switch_on)
        for target, since in steady_since.items():
            # A quick supply can be cut while a slow one is still starting.
            if since is not None and since != leases[target].steady_since:
                start_up_errors[target] = leases[target].failure()
        # A join member's `lease` changes if its chip is deleted, disabled or given
        # another switch meanwhile. The old supply's error then no longer matters.
        return {
            t: error for t, error in start_up_errors.items() if t.lease is leases[t]
        }

    def _requests_needing_light(self, requests: list[_Request]) -> Iterator[_Request]:
        """Try the requests on a copy of the layers, and yield those that need light."""
        layers, now = dict(self.layers), self._clock.now()
        for request in requests:
            new = _apply(request, layers, now)
            if new and needs_light(layers[request.key], new, now):
                yield request
            # `_run_batch` may set `request.error` while this generator is paused.
            if new and not request.error:
                layers[request.key] = new

    async def _send(
        self,
        requests: list[_Request],
        start_up_errors: Mapping[Target, BusError],
        unlock: Callable[[], None],
    ) -> BusError | None:
        """Apply the requests and send the result. Return the error for the callers."""
        layers, start = dict(self.layers), self._next_start_time()
        for request in requests:
            if new := _apply(request, layers, start):
                if request.is_command:
                    layers = without_dialogs(layers)
                layers[request.key] = new
        applied = [request for request in requests if not request.error]
        if not applied:
            return None
        self._assigned, self._sent_requests = layers, applied
        self._assign(layers, start)
        is_command = any(request.is_command for request in applied)
        is_committed = False

        async def show(target: Target) -> None:
            nonlocal is_committed
            if target in start_up_errors:
                target.catch_up()
                return
            await target.show(ends_previews=is_command)
            if not is_committed:
                is_committed = True
                self.layers = self._assigned
                self._on_commit()
                # A member that hangs must not hold up the join's next command.
                unlock()

        failures = await _run_for_each(self._targets, show)
        if is_committed:
            return next(
                (e for e in start_up_errors.values() if e.cause in SUPPLY_CAUSES), None
            )
        self._assigned = self.layers
        self._assign(self.layers, self._next_start_time())
        for target in self._targets:
            # A transfer that hung may still deliver the change that has just failed.
            target.catch_up()
        # An unavailable member fails at once with a generic error. So the latest
        # failure, which is that of a chip that was really tried, is preferred.
        errors = [*start_up_errors.values(), *reversed(failures.values())]
        return errors[0] if errors else ClosedError(Cause.UNLOADED)

    def _next_start_time(self) -> float:
        """Return when new layers begin: after the frames that any target has queued."""
        starts = [target.next_start_time() for target in self._targets]
        return max([self._clock.now(), *starts])

    def _change_at_once(self, changes: Mapping[str, Change[Any]]) -> None:
        """Commit changes without asking the targets."""
        start = self._next_start_time()

        def changed(layers: Layers) -> Layers:
            new = {key: change(layers[key], start) for key, change in changes.items()}
            return {**layers, **new}

        self._edit_layers(changed, start)
        self._on_commit()

    def _edit_layers(self, edit: Callable[[Layers], Layers], start: float) -> None:
        """Edit the committed layers, and also those of a send that is under way."""
        is_sending = self._assigned is not self.layers
        self.layers = edit(self.layers)
        self._assigned = edit(self._assigned) if is_sending else self.layers
        self._assign(self._assigned, start)


def _apply(request: _Request, layers: Layers, start: float) -> Layer | None:
    """Return the layer that a request makes, or None if the request has failed."""
    if request.error:
        return None
    try:
        return request.change(layers[request.key], start)
    except Exception as error:  # noqa: BLE001
        # The error is raised to this request's caller. The rest of the batch goes on.
        request.error = error
        return None


async def _run_for_each(
    targets: Sequence[Target], job: Callable[[Target], Awaitable[None]]
) -> dict[Target, BusError]:
    """Run a job for all targets side by side. Return the errors, earliest first."""
    errors: dict[Target, BusError] = {}

    async def run(target: Target) -> None:
        try:
            await job(target)
        except BusError as error:
            errors[target] = error

    if len(targets) == 1:
        # `gather` would add a task, and its cost, to every command for a single chip.
        await run(targets[0])
    else:
        await asyncio.gather(*map(run, targets))
    return errors


class ChipTarget:
    """A chip as the target of a pipeline."""

    def __init__(
        self, controller: Controller, worker: BusWorker, lease: Lease | None
    ) -> None:
        """Initialize the target."""
        self.lease = lease
        self.controller = controller
        self._worker = worker
        self._catching_up: Future[None] | None = None

    def next_start_time(self) -> float:
        """Return the soonest time at which the chip can begin to show new layers."""
        return self.controller.next_start_time()

    async def refresh(self) -> None:
        """Rewrite the chip's registers."""
        await deliver(self._worker, self.controller, self.controller.refresh)

    async def show(self, *, ends_previews: bool) -> None:
        """Send the controller's layers to the chip. Raise BusError in an outage."""
        controller = self.controller
        try:
            # Someone waits for every change, so each goes before the polls on the bus.
            await deliver(self._worker, controller, controller.show, is_command=True)
        except BusError:
            # A chip that is silent because its supply is off has not failed. It gets
            # the layers when the supply comes on.
            if not self.lease or controller.health.outage or controller.is_closed:
                raise

    def catch_up(self) -> None:
        """Queue a frame that nobody waits for, unless one is queued already."""
        queued = self._catching_up
        if queued is None or queued.running() or queued.done():
            self._catching_up = self._worker.submit(self.controller.catch_up)


class ChipPipeline(Pipeline):
    """The pipeline of one chip."""

    def __init__(
        self,
        controller: Controller,
        worker: BusWorker,
        layers: Layers,
        on_commit: Callable[[], None],
        power: Lease | None = None,
    ) -> None:
        """Initialize the pipeline. `power` is the chip's lease on its supply."""
        self.target = ChipTarget(controller, worker, power)
        super().__init__(layers, [self.target], worker.clock, on_commit)
        self._assign(layers, worker.clock.now())

    def put(self, key: str, layer: Layer, *, ends_previews: bool = False) -> None:
        """Replace a layer at once, for a join. The join then sends it to the chip."""

        def edit(layers: Layers) -> Layers:
            return {
                **(without_dialogs(layers) if ends_previews else layers),
                key: layer,
            }

        self._edit_layers(edit, self._clock.now())

    async def clear(self, key: str) -> None:
        """Empty a layer, even during an outage."""
        await self.force(key, lambda *_: Layer())

    async def redraw(self) -> None:
        """Send the chip its layers if it answers, ahead of any change that waits."""
        with suppress(BusError):
            await self.target.show(ends_previews=False)

    @asynccontextmanager
    async def powered(self) -> AsyncIterator[None]:
        """Keep a switched supply on while the block runs, or raise BusError."""
        if self._is_closed:
            raise ClosedError(Cause.UNLOADED)
        with ExitStack() as holds:
            if lease := self.target.lease:
                holds.enter_context(lease.hold())
                if await lease.async_switch_on():
                    await self.target.refresh()
            yield

    @override
    def _assign(self, layers: Layers, start: float) -> None:
        self.target.controller.layers = tuple(layers.values())
