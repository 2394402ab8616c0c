"""The options of a chip."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_MODEL
from homeassistant.helpers import entity_registry as er

from ..const import CONF_LAYOUT
from ..driver.chips import MODELS
from .chip_fields import (
    behaviour_fields,
    default_options,
    read_options,
    settings_section,
    wiring_fields,
)
from .feedback import Feedback


class I2cLedOptionsFlow(OptionsFlow):
    """One form. A display's has its own step, since its texts differ."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Edit the options."""
        entry = self.config_entry
        model, layout = MODELS[entry.data[CONF_MODEL]], entry.data[CONF_LAYOUT]
        # An entry of an earlier release lacks the newer options.
        earlier = default_options(model) | entry.options
        feedback = Feedback()
        if user_input is not None:
            options = read_options(model, layout, earlier, user_input, feedback)
            if not feedback.errors:
                return self.async_create_entry(data=options)

        own = er.async_entries_for_config_entry(er.async_get(self.hass), entry.entry_id)
        schema = vol.Schema(
            wiring_fields(model, earlier)
            | behaviour_fields(model, layout, earlier, [e.entity_id for e in own])
            | settings_section(model, earlier)
        )
        step_id = "display" if model.is_display else "init"
        return feedback.show(self, step_id, schema, user_input)

    async_step_display = async_step_init
