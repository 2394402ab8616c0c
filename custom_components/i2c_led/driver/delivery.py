"""Get a job through to a chip, waiting out a dropout."""

from collections.abc import Callable

from .bus.worker import BusWorker
from .clock import FRAME
from .controller import Controller
from .errors import BusError, NoWorkerError


async def deliver[T](
    worker: BusWorker,
    controller: Controller,
    job: Callable[[], T],
    *,
    is_command: bool = False,
) -> T:
    """Run one of a controller's methods. It raises BusError only in an outage."""
    while True:
        started = worker.clock.now()
        try:
            return await worker.call(job, is_command=is_command)
        except BusError as error:
            if isinstance(error, NoWorkerError):
                # The job never ended, so the controller has not heard of it.
                controller.fail(error, started)
            if controller.health.error:
                raise
        # Here rather than on the worker, which the other chips need.
        await worker.clock.sleep(FRAME)
