"""The supply of a chip's LEDs, where it is not always on."""

from contextlib import AbstractContextManager
from typing import Protocol

from .errors import BusError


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
