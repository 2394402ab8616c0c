"""Give each bus one worker, whichever entry or flow asks for it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from weakref import WeakValueDictionary

from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from ..const import DOMAIN, LOGGER
from ..driver.bus.adapters import (
    Adapter,
    adapter_at,
    find_adapter,
    follow_adapter,
    remember_adapter,
)
from ..driver.bus.linux import LinuxTransport
from ..driver.bus.transport import Transport
from ..driver.bus.worker import BusWorker
from ..driver.chips.base import FULL_SCALE_MA, INVERTED, REXT_OHM, Options
from ..driver.clock import Clock
from ..driver.errors import (
    BusError,
    Cause,
    InputError,
    NoWorkerError,
    as_bus_errors,
    excerpt,
)
from ..driver.parse import normalise
from ..driver.render.effects import EffectPhases
from ..driver.sim.board import SimulatedBoard
from . import nodes

SIMULATED = Adapter("simulated", "", "simulated")


class Buses:
    """Finds buses and their workers. A bus that cannot be found raises BusError."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Initialize the buses."""
        self._hass = hass
        self.clock = Clock()
        self.effect_phases = EffectPhases()
        self.board = SimulatedBoard(self.clock.now)
        self._simulated = BusWorker(self.board, self.clock, SIMULATED.path)
        # A worker is forgotten once nothing refers to it. A hung thread still refers to
        # its worker, so a hung bus never gets a second thread.
        self._workers = WeakValueDictionary[tuple[str, str], BusWorker]()

    async def async_describe(self, path: str) -> Adapter:
        """Return the adapter at a path that the user chose."""
        if (plain := normalise(path)) == SIMULATED.path:
            return SIMULATED
        may_be_node = plain.startswith(nodes.PREFIX) or "/" not in plain
        if may_be_node and (node := nodes.async_find_node(self._hass, plain)):
            return node
        if plain.startswith(nodes.PREFIX):
            name = plain.removeprefix(nodes.PREFIX).strip()
            raise InputError("node_unknown", value=excerpt(name))
        return await self._hass.async_add_executor_job(remember_adapter, path)

    async def async_follow(self, known: Adapter) -> Adapter:
        """Return a stored adapter with its current path and location."""
        if known == SIMULATED:
            return known
        if nodes.is_node(known):
            return nodes.async_follow_node(self._hass, known)
        return await self._hass.async_add_executor_job(follow_adapter, known)

    async def async_get_worker(self, known: Adapter) -> BusWorker:
        """Return an adapter's worker. The caller must acquire it before use."""
        if known == SIMULATED:
            return self._simulated
        if nodes.is_node(adapter := known):
            transport: Transport = nodes.async_node_transport(
                self._hass, known, self.clock
            )
        else:
            adapter = await self._hass.async_add_executor_job(
                lambda: adapter_at(find_adapter(known).path)
            )
            transport = LinuxTransport(adapter)
        return self._workers.setdefault(
            (adapter.key, adapter.serial),
            BusWorker(transport, self.clock, adapter.path),
        )

    async def async_find(self, known: Adapter) -> tuple[Adapter, BusWorker]:
        """Return a stored adapter as it is now, and its worker.

        Any error is raised as NoWorkerError.
        """
        try:
            with as_bus_errors():
                adapter = await self.async_follow(known)
                return adapter, await self.async_get_worker(adapter)
        except BusError as error:
            raise NoWorkerError(error.cause, **error.details) from error

    def fit(self, adapter: Adapter, data: Options, options: Options) -> None:
        """On the simulated bus, emulate the chip that an entry's settings describe."""
        if adapter == SIMULATED:
            self.board.fit(
                data[CONF_ADDRESS],
                data[CONF_MODEL],
                options.get(REXT_OHM, options.get(FULL_SCALE_MA, 0)),
                is_active_low=options.get(INVERTED, False),
            )

    @asynccontextmanager
    async def borrow(self, adapter: Adapter) -> AsyncIterator[BusWorker]:
        """Keep an adapter's worker running while the `async with` block runs."""
        worker = await self.async_get_worker(adapter)
        worker.acquire()
        try:
            yield worker
        except BusError as error:
            if error.cause is Cause.UNEXPECTED:
                LOGGER.warning("Unexpected error on %r", adapter.path, exc_info=error)
            raise
        finally:
            await worker.release()


@callback
@singleton(f"{DOMAIN}_buses")
def async_get_buses(hass: HomeAssistant) -> Buses:
    """Return the `Buses` that all entries and flows share."""
    return Buses(hass)
