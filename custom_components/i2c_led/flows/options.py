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
    read_options,
    settings_section,
    step_for,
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
        feedback = Feedback()
        if user_input is not None:
            options = read_options(model, layout, entry.options, user_input, feedback)
            if not feedback.errors:
                return self.async_create_entry(data=options)

        own = er.async_entries_for_config_entry(er.async_get(self.hass), entry.entry_id)
        schema = vol.Schema(
            wiring_fields(model, entry.options)
            | behaviour_fields(model, layout, entry.options, [e.entity_id for e in own])
            | settings_section(model, entry.options)
        )
        step_id = step_for(model) if model.is_display else "init"
        return feedback.show(self, step_id, schema, user_input)

    async_step_display = async_step_board = async_step_init
