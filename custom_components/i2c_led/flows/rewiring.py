"""The wiring guide for a chip that has an entry."""

from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigSubentryFlow, SubentryFlowResult

from ..const import CONF_OUTPUTS
from ..driver.display.panel import Panel
from ..driver.guide.leds import Lights
from ..notices.texts import async_word, escape_markdown
from ..storage.config import ChipConfig
from ..storage.panels import panel_options
from .edits import async_replace_lights, async_set_display, match_lights
from .feedback import BASE, Feedback
from .guide import GuideSteps, Wiring
from .lamps import EntryLamp


class RewiringFlow(GuideSteps, ConfigSubentryFlow):
    """It is a subentry's flow for the sake of its button, and makes no subentry."""

    _lights: Lights

    async def async_step_user(self, _: dict[str, Any] | None = None) -> Any:
        """Start at once: the entry has confirmed the model and the current."""
        entry, feedback = self._get_entry(), Feedback()
        config = ChipConfig(entry)
        width = config.panel.width if config.panel else 0
        with feedback.on(BASE):
            lamp = EntryLamp(entry)
            return await self.async_start_guide(
                lamp, config.adapter, config.address, width
            )
        return self.async_abort(reason="cannot_light")

    @override
    async def async_take_wiring(self, wiring: Wiring) -> Any:
        entry = self._get_entry()
        if isinstance(wiring, Panel):
            async_set_display(
                self.hass, entry, wiring.face, panel_options(wiring, entry.options)
            )
            return self.async_abort(reason="rewired")
        self._lights = wiring
        return await self.async_step_guide_replace()

    async def async_step_guide_replace(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask before a light goes, or comes to drive other LEDs."""
        entry, lights = self._get_entry(), self._lights
        matches = match_lights(entry, lights)
        fates = [
            (light.title, "rewired" if key in matches else "removed")
            for key, light in entry.subentries.items()
            if key not in matches
            or set(lights[matches[key]][1]) != set(light.data[CONF_OUTPUTS])
        ]
        if fates and user_input is None:
            lines = (
                f"- {escape_markdown(name)}: {async_word(self.hass, fate)}"
                for name, fate in fates
            )
            feedback = Feedback(lights="\n".join(lines))
            return feedback.show(self, "guide_replace", vol.Schema({}), None)
        async_replace_lights(self.hass, entry, lights)
        return self.async_abort(reason="rewired")
