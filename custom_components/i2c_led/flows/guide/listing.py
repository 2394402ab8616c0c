"""One form for a user who knows the wiring, for a new chip and for an entry."""

from abc import ABC, abstractmethod
from typing import Any, cast

import voluptuous as vol

from homeassistant.data_entry_flow import FlowHandler
from homeassistant.helpers.selector import TextSelector

from ...driver.chips.base import Chip
from ...driver.guide.leds import Lights
from ...driver.guide.listing import parse_lights
from ...forms import Feedback

CONF_LAMPS = "lamps"
# Never stored: it leads to this form.
LAYOUT_LISTED = "listed"
SUBENTRY_LISTING = "listing"


class ListingSteps(ABC):
    """Takes a list of lamps. It needs no chip that answers, and lights nothing."""

    _listed: dict[str, Any] | None = None

    @abstractmethod
    async def async_take_wiring(self, wiring: Lights) -> Any:
        """Finish the flow with the listed lights."""

    async def async_start_listing(self, model: type[Chip]) -> Any:
        """Show the form."""
        self._listed_outputs = model.outputs
        return await self.async_step_listing()

    async def async_step_listing(self, user_input: dict[str, Any] | None = None) -> Any:
        """Read the lamps in the order of their outputs."""
        outputs, self._listed = self._listed_outputs, user_input or self._listed
        feedback = Feedback(start=f"OUT{outputs[0]}", outputs=str(len(outputs)))
        if user_input is not None:
            with feedback.on(CONF_LAMPS):
                lights = parse_lights(user_input[CONF_LAMPS], outputs)
                return await self.async_take_wiring(lights)
        flow = cast("FlowHandler[Any, Any, Any]", self)
        schema = vol.Schema({vol.Required(CONF_LAMPS): TextSelector()})
        return feedback.show(flow, "listing", schema, self._listed)
