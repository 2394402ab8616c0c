"""Let entries and flows share a bus: one worker for each, and no stray writes.

After power-on, every PCA9685 also listens at the group address 0x70, which is also an
HT16K33's own address. So before each write to a chip at a group address, the chips that
may be listening there (the "listeners") are told to stop.
"""

from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from functools import partial
from weakref import WeakKeyDictionary, WeakValueDictionary

from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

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
from ..driver.check import clear_address
from ..driver.chips import GROUP_ADDRESSES
from ..driver.chips.base import FULL_SCALE_MA, INVERTED, REXT_OHM, Chip, Options
from ..driver.clock import Clock
from ..driver.errors import (
    BusError,
    Cause,
    InputError,
    NoWorkerError,
    as_bus_errors,
    excerpt,
)
from ..driver.owner import ChipOwner
from ..driver.parse import normalise
from ..driver.render.effects import EffectPhases
from ..driver.sim.board import SimulatedBoard
from ..storage.config import async_listeners_at, async_track_entry_changes, model_of
from . import nodes

SIMULATED = Adapter("simulated", "", "simulated")

# The open chips of one bus. Each maps to the listeners at its address that have config
# entries, as models by their own addresses.
type _OpenChips = dict[ChipOwner, dict[int, type[Chip]]]

_OPEN_CHIPS: HassKey[WeakKeyDictionary[BusWorker, _OpenChips]] = HassKey(
    f"{DOMAIN}_owners"
)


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


@callback
def async_guard_address(
    hass: HomeAssistant, owner: ChipOwner, adapter: Adapter
) -> CALLBACK_TYPE:
    """Protect listeners from a chip's writes, and the chip if it is itself a listener.

    Return a function that ends the protection. Only a chip at a group address looks
    beyond its own bus, so that a restart with many chips stays quick.
    """
    buses = hass.data.setdefault(_OPEN_CHIPS, WeakKeyDictionary())
    chips = buses.setdefault(owner.worker, {})
    chips[owner] = {}
    on_stop = ExitStack()
    on_stop.callback(_update_guards, chips)
    on_stop.callback(chips.pop, owner)

    @callback
    def read_entries(*_: object) -> None:
        """Keep `chips[owner]` in step with the config entries, loaded or not."""
        if owner in chips:
            # The chip of a disabled entry may have been replaced, so it is not written
            # to.
            chips[owner] = {
                entry.data[CONF_ADDRESS]: model_of(entry)
                for entry in async_listeners_at(hass, adapter, owner.address)
                if not entry.disabled_by
            }
            _update_guards(chips)

    if owner.address in GROUP_ADDRESSES:
        on_stop.callback(async_track_entry_changes(hass, read_entries))
        read_entries()
    else:
        _update_guards(chips)
    return on_stop.close


def _update_guards(chips: _OpenChips) -> None:
    """Tell each chip at a group address which listeners to clear before it writes."""
    for owner, configured in chips.items():
        if owner.address in GROUP_ADDRESSES:
            # A chip that is open in a config flow has no entry yet, but listens too.
            listeners = configured | {
                other.address: type(other.controller.chip)
                for other in chips
                if other.controller.chip.group_address == owner.address
            }
            guard = partial(clear_address, owner.worker, listeners)
            owner.controller.before_write = guard
