"""The options of a chip."""

from contextlib import suppress
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_MODEL
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import TextSelector

from ..const import CONF_COLOUR_ORDER, CONF_FOLLOWED_ENTITY, CONF_LAYOUT
from ..displays.follower import async_show_once_followed
from ..displays.wiring import read_layout
from ..driver.chips import MODELS
from ..driver.chips.base import Chip
from ..driver.errors import InputError
from ..driver.layouts import spell_colour_order
from ..driver.parse import normalise
from ..forms import Feedback, Form, Snapshot, entry_or_abort
from ..issues import async_notify_current_shortfall
from ..supply.form import read_supply, supply_fields
from .chip_fields import option_fields, read_options, shortfall, step_for
from .edits import async_set_colour_order, async_set_display, colour_lights

BLUEPRINTS_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/blueprints.md"


class I2cLedOptionsFlow(OptionsFlow):
    """One form. A display's has its own step, since its texts differ."""

    _snapshot = Snapshot()

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Edit the options."""
        entry = entry_or_abort(self.hass, self.handler)
        model, layout = MODELS[entry.data[CONF_MODEL]], entry.data[CONF_LAYOUT]
        stored = layout, entry.options
        schema = self._schema(model)
        feedback = (
            Feedback(dimming_url=BLUEPRINTS_URL) if model.is_display else Feedback()
        )
        if user_input is not None:
            user_input = self._snapshot.check(stored, user_input, feedback)
        if user_input is not None and feedback.accepts(schema, user_input):
            layout = read_layout(model, layout, entry.options, user_input)
            options = read_options(model, layout, entry.options, user_input, feedback)
            options |= read_supply(self.hass, user_input, feedback)
            with feedback.on(CONF_COLOUR_ORDER):
                order = _colour_order(user_input.get(CONF_COLOUR_ORDER, ""))
            if not feedback.errors:
                return self._save(model, layout, options, order)
        self._snapshot = Snapshot(stored, schema)
        step_id = step_for(model) if model.is_display else "init"
        return feedback.show(self, step_id, schema, user_input)

    async_step_display = async_step_board = async_step_init

    def _schema(self, model: type[Chip]) -> vol.Schema:
        entry = self.config_entry
        own = er.async_entries_for_config_entry(er.async_get(self.hass), entry.entry_id)
        fields = option_fields(
            model, entry.data[CONF_LAYOUT], entry.options, [e.entity_id for e in own]
        )
        if colour_lights(entry):
            fields = {vol.Optional(CONF_COLOUR_ORDER): TextSelector()} | fields
        if not model.is_display:
            fields |= supply_fields(entry.options)
        return Form(fields)

    def _save(
        self, model: type[Chip], layout: str, options: dict[str, Any], order: str
    ) -> ConfigFlowResult:
        hass, entry = self.hass, self.config_entry
        if (short := shortfall(model, options)) != shortfall(model, entry.options):
            async_notify_current_shortfall(hass, entry, short)
        followed = options.get(CONF_FOLLOWED_ENTITY)
        if followed and followed != entry.options.get(CONF_FOLLOWED_ENTITY):
            async_show_once_followed(hass, entry.entry_id, followed)
        if model.is_display:
            async_set_display(hass, entry, layout, options)
        elif order:
            async_set_colour_order(hass, entry, order)
        return self.async_create_entry(data=options)


def _colour_order(text: str) -> str:
    """Return the letters that were named. A white that was not stays where it is."""
    if not normalise(text):
        return ""
    with suppress(InputError):
        return spell_colour_order(text, "rgb")
    return spell_colour_order(text, "rgbw").ljust(len("rgbw"), "W")
