"""The options of a chip."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_MODEL
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_COLOUR_ORDER, CONF_LAYOUT
from ..driver.chips import MODELS
from ..driver.display.panel import Face
from ..driver.layouts import spell_colour_order
from ..driver.parse import normalise
from ..notices.issues import async_tell_shortfall
from .chip_fields import (
    behaviour_fields,
    read_options,
    settings_section,
    shortfall,
    step_for,
    wiring_fields,
)
from .edits import async_set_colour_order, async_set_display, colour_lights
from .feedback import Feedback
from .fields import choice


class I2cLedOptionsFlow(OptionsFlow):
    """One form. A display's has its own step, since its texts differ."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Edit the options."""
        entry, feedback, schema = self.config_entry, Feedback(), self._schema()
        model = MODELS[entry.data[CONF_MODEL]]
        if user_input is not None and feedback.accepts(schema, user_input):
            layout = user_input.get(CONF_LAYOUT, entry.data[CONF_LAYOUT])
            options = read_options(model, layout, entry.options, user_input, feedback)
            with feedback.on(CONF_COLOUR_ORDER):
                order = normalise(user_input.get(CONF_COLOUR_ORDER, ""))
                order = order and spell_colour_order(order, "rgbw")
            if not feedback.errors:
                short = shortfall(model, options)
                if short != shortfall(model, entry.options):
                    async_tell_shortfall(self.hass, entry, short)
                if model.is_display:
                    async_set_display(self.hass, entry, layout, options)
                elif order:
                    async_set_colour_order(self.hass, entry, order)
                return self.async_create_entry(data=options)
        step_id = step_for(model) if model.is_display else "init"
        return feedback.show(self, step_id, schema, user_input)

    async_step_display = async_step_board = async_step_init

    def _schema(self) -> vol.Schema:
        entry = self.config_entry
        model, layout = MODELS[entry.data[CONF_MODEL]], entry.data[CONF_LAYOUT]
        own = er.async_entries_for_config_entry(er.async_get(self.hass), entry.entry_id)
        fields: VolDictType = {}
        if model.is_display:
            fields[vol.Required(CONF_LAYOUT, default=layout)] = choice(
                "display_layout", Face
            )
        elif colour_lights(entry):
            fields[vol.Optional(CONF_COLOUR_ORDER)] = TextSelector()
        return vol.Schema(
            fields
            | wiring_fields(model, entry.options)
            | behaviour_fields(model, layout, entry.options, [e.entity_id for e in own])
            | settings_section(model, entry.options)
        )
