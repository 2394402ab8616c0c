"""Everything that relies on a private or version-specific part of Home Assistant.

Each item says why no public way serves. `tests/test_compat.py` fails when a release
of Home Assistant changes what an item relies on.
"""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, override

from homeassistant.components.light import LightEntity
from homeassistant.core import callback
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

# Older releases decide outside the entity whether a toggle turns a light on or off.
# There, the entity cannot tell whether `is_on` is being read for a toggle.
LIGHT_ENTITY_HANDLES_TOGGLE = "async_toggle" in vars(LightEntity)


class EntityWithWriteContext(Entity):
    """An entity that knows when Home Assistant reads it to publish its state.

    The light component reads the same properties to work out a brightness step, and
    needs other values for that. Every state write passes through the private
    `_async_write_ha_state`, and no public method has that property.
    """

    @abstractmethod
    def writing_state(self) -> AbstractContextManager[None]:
        """Return the context in which the entity's state is read and published."""

    @callback
    @override
    def _async_write_ha_state(self) -> None:
        with self.writing_state():
            super()._async_write_ha_state()


class StoreWithWriteReport(Store[dict[str, Any]]):
    """A store that reports the outcome of each write to `on_written`.

    Home Assistant's store only logs a write that fails, and then drops the data.
    """

    on_written: Callable[[WriteError | None], None]

    @override
    async def _async_write_data(self, *args: Any, **kwargs: Any) -> None:
        try:
            await super()._async_write_data(*args, **kwargs)
        except WriteError as error:
            self.on_written(error)
        else:
            self.on_written(None)
