"""Give a chip that has an entry another wiring, by the guide or by a list."""

from abc import abstractmethod
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry, ConfigSubentryFlow, UnknownEntry
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow

from ...const import CONF_LAYOUT, CONF_OUTPUTS
from ...devices import async_name
from ...displays.wiring import found_options
from ...driver.chips import MODELS
from ...driver.display.panel import Panel
from ...driver.errors import InputError
from ...driver.guide.leds import Lights
from ...forms import BASE, Feedback
from ...storage.config import ChipConfig, adapter_of
from ...texts import async_load_translations, async_translate, escape_markdown
from ..edits import async_replace_lights, async_set_display, match_lights
from ..preview import LoadedChipPreview
from .listing import ListingSteps
from .question_display import QuestionDisplay
from .steps import BACK_FIELD, CONF_BACK, GuideSteps, Load


class ReplacingFlow(ConfigSubentryFlow):
    """It is a subentry's flow for the sake of its button, and makes no subentry."""

    _lights: Lights
    # The fate of each light that the user has been told of, by its subentry's id.
    _named: dict[str, str]

    @abstractmethod
    async def async_go_back(self) -> Any:
        """Show the form before the confirmation."""

    async def async_replace_lights(self, lights: Lights) -> Any:
        """Save lights in place of the entry's, once the user knows which go."""
        self._lights, self._named = lights, {}
        return await self.async_step_guide_replace()

    async def async_step_guide_replace(
        self, user_input: dict[str, Any] | None = None
    ) -> Any:
        """Ask before a light goes, or comes to drive other LEDs."""
        entry, lights = self._async_check_entry(), self._lights
        if user_input and user_input.get(CONF_BACK):
            return await self.async_go_back()
        matches = match_lights(entry, lights)
        fates = {
            key: "rewired" if key in matches else "removed"
            for key, light in entry.subentries.items()
            if key not in matches
            or set(lights[matches[key]][1]) != set(light.data[CONF_OUTPUTS])
        }
        named, self._named = self._named, fates
        is_shown_again = user_input is None and bool(named)
        if fates.items() <= named.items() and not is_shown_again:
            async_replace_lights(self.hass, entry, lights)
            return self.async_abort(reason="rewired")
        lines = (
            f"- {escape_markdown(async_name(self.hass, entry, key))}: "
            + async_translate(self.hass, fate)
            for key, fate in fates.items()
        )
        feedback = Feedback(lights="\n".join(lines))
        if user_input is not None:
            feedback.add(BASE, InputError("lights_changed"))
        return feedback.show(self, "guide_replace", vol.Schema(BACK_FIELD), None)

    @callback
    def _async_check_entry(self) -> ConfigEntry:
        try:
            return self._get_entry()
        except UnknownEntry:
            raise AbortFlow("entry_gone") from None


class RewiringFlow(GuideSteps, ReplacingFlow):
    """The wiring guide."""

    async def async_step_user(self, _: dict[str, Any] | None = None) -> Any:
        """Start at once: the entry has confirmed the model and the current."""
        await async_load_translations(self.hass)
        entry, feedback = self._get_entry(), Feedback()
        config = ChipConfig(entry)
        self._place = config.adapter.key, config.address
        width = config.panel.width if config.panel else 0
        with feedback.on(BASE):
            return await self.async_start_guide(
                LoadedChipPreview(entry),
                config.adapter,
                config.address,
                width,
                config.panel,
            )
        return self.async_abort(reason="cannot_light")

    @callback
    @override
    def async_check_guide(self) -> QuestionDisplay:
        self._async_check_entry()
        return super().async_check_guide()

    @override
    async def async_take_wiring(self, wiring: Load) -> Any:
        if not isinstance(wiring, Panel):
            return await self.async_replace_lights(wiring)
        entry = self._get_entry()
        options = found_options(
            self._model, entry.data[CONF_LAYOUT], entry.options, wiring
        )
        async_set_display(self.hass, entry, wiring.face, options)
        return self.async_abort(reason="rewired")

    @callback
    @override
    def _async_check_entry(self) -> ConfigEntry:
        entry = super()._async_check_entry()
        # The answers are of no use to another guide, or about another chip.
        super().async_check_guide()
        if (adapter_of(entry).key, entry.data[CONF_ADDRESS]) != self._place:
            raise AbortFlow("guide_ended")
        return entry


class RelistingFlow(ListingSteps, ReplacingFlow):
    """The list of lamps."""

    async def async_step_user(self, _: dict[str, Any] | None = None) -> Any:
        """Show the form."""
        await async_load_translations(self.hass)
        return await self.async_start_listing(
            MODELS[self._get_entry().data[CONF_MODEL]]
        )

    @override
    async def async_take_wiring(self, wiring: Lights) -> Any:
        return await self.async_replace_lights(wiring)

    @override
    async def async_go_back(self) -> Any:
        return await self.async_step_listing()
