"""The flows behind repair notices."""

from typing import TYPE_CHECKING, Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_MODEL
from homeassistant.core import HomeAssistant

from .driver.chips import MODELS
from .driver.chips.base import DEFAULT_VOLTS, LED_VOLTS
from .flows.chip_fields import volts_fields
from .flows.feedback import Feedback
from .flows.fields import flatten
from .storage.config import chip_label

if TYPE_CHECKING:  # Older releases lack it.
    from homeassistant.components.repairs import RepairsFlowResult


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a notice."""
    entry = hass.config_entries.async_get_known_entry(data[ATTR_CONFIG_ENTRY_ID])
    return VoltagesFlow(entry)


class VoltagesFlow(RepairsFlow):
    """Completes an entry that was stored without its voltages."""

    def __init__(self, entry: ConfigEntry) -> None:
        """Initialize the flow."""
        self._entry = entry

    async def async_step_init(
        self, _: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form. The input here is the notice's, not the user's."""
        return await self.async_step_voltages()

    async def async_step_voltages(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Ask for the two voltages."""
        entry = self._entry
        model = MODELS[entry.data[CONF_MODEL]]
        feedback = Feedback(chip=chip_label(entry.data))
        if user_input is not None:
            with feedback.on(LED_VOLTS):
                options = entry.options | flatten(user_input)
                model.budget_for(options)
                self.hass.config_entries.async_update_entry(entry, options=options)
                return self.async_create_entry(data={})
        schema = vol.Schema(volts_fields(model, DEFAULT_VOLTS))
        return feedback.show(self, "voltages", schema, user_input)
