"""The flows that rewire a chip that has an entry, by the guide or by a typed list."""

from abc import abstractmethod
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow

from ...const import CONF_LAYOUT, CONF_OUTPUTS
from ...devices import async_name
from ...displays.form import options_from_guide
from ...driver.chips import MODELS
from ...driver.display.panel import Panel
from ...driver.errors import InputError
from ...driver.guide.notes import Lights
from ...forms import BASE, Feedback, entry_or_abort
from ...storage.config import ChipConfig, adapter_of
from ...texts import async_load_translations, async_translate, escape_markdown
from ..edits import async_replace_lights, async_set_display, match_lights
from ..preview import LoadedChipPreview
from .question_display import QuestionDisplay
from .steps import (
    BACK_FIELD,
    CONF_BACK,
    FoundWiring,
    GuideSteps,
    ListingSteps,
    WiringSteps,
)


class ReplacingFlow(WiringSteps[SubentryFlowResult], ConfigSubentryFlow):
    """The base of the flows that replace an entry's wiring.

    They are subentry flows because that gives each a button on the integration's page.
    No subentry of their own type is ever created.
    """

    _lights: Lights
    # "rewired" or "removed" for each light that the confirmation listed, by its ID.
    _warned_about: dict[str, str]

    @abstractmethod
    async def async_go_back(self) -> SubentryFlowResult:
        """Show the form before the confirmation."""

    @override
    async def async_save_wiring(self, wiring: FoundWiring) -> SubentryFlowResult:
        entry = self._async_entry_or_abort()
        if not isinstance(wiring, Panel):
            self._lights, self._warned_about = wiring, {}
            return await self.async_step_guide_replace()
        model, layout = MODELS[entry.data[CONF_MODEL]], entry.data[CONF_LAYOUT]
        options = options_from_guide(model, layout, entry.options, wiring)
        async_set_display(self.hass, entry, wiring.face, options)
        return self.async_abort(reason="rewired")

    async def async_step_guide_replace(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Save the new lights, after confirming any removal or change of outputs.

        If the entry changes so that more lights are affected, the user is asked again.
        """
        entry, lights = self._async_entry_or_abort(), self._lights
        if user_input and user_input.get(CONF_BACK):
            return await self.async_go_back()
        matches = match_lights(entry, lights)
        changes: dict[str, str] = {}
        for key, light in entry.subentries.items():
            if key not in matches:
                changes[key] = "removed"
            elif set(lights[matches[key]][1]) != set(light.data[CONF_OUTPUTS]):
                changes[key] = "rewired"
        warned_about, self._warned_about = self._warned_about, changes
        # The frontend fetches an open form again without answers, which is no consent.
        is_shown_again = user_input is None and bool(warned_about)
        if changes.items() <= warned_about.items() and not is_shown_again:
            async_replace_lights(self.hass, entry, lights)
            return self.async_abort(reason="rewired")
        lines = (
            f"- {escape_markdown(async_name(self.hass, entry, key))}: "
            + async_translate(self.hass, change)
            for key, change in changes.items()
        )
        feedback = Feedback(lights="\n".join(lines))
        if user_input is not None:
            feedback.add(BASE, InputError("lights_changed"))
        return feedback.show(self, "guide_replace", vol.Schema(BACK_FIELD), None)

    @callback
    def _async_entry_or_abort(self) -> ConfigEntry:
        return entry_or_abort(self.hass, self.handler[0])


class RewiringFlow(GuideSteps[SubentryFlowResult], ReplacingFlow):
    """Runs the wiring guide on an entry's chip."""

    async def async_step_user(
        self, _: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Start the guide. The entry already has the model and a safe current."""
        await async_load_translations(self.hass)
        entry, feedback = self._get_entry(), Feedback()
        config = ChipConfig(entry)
        self._location = config.adapter.key, config.address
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
    def async_display_or_abort(self) -> QuestionDisplay:
        self._async_entry_or_abort()
        return super().async_display_or_abort()

    @callback
    @override
    def _async_entry_or_abort(self) -> ConfigEntry:
        entry = super()._async_entry_or_abort()
        # The answers no longer hold if another guide has taken over the chip, or if the
        # entry now points to another chip.
        super().async_display_or_abort()
        if (adapter_of(entry).key, entry.data[CONF_ADDRESS]) != self._location:
            raise AbortFlow("guide_ended")
        return entry


class RelistingFlow(ListingSteps[SubentryFlowResult], ReplacingFlow):
    """Replaces an entry's lights with those of a typed list of lamps."""

    async def async_step_user(
        self, _: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Show the form for the list."""
        await async_load_translations(self.hass)
        return await self.async_start_listing(
            MODELS[self._get_entry().data[CONF_MODEL]]
        )

    @override
    async def async_go_back(self) -> SubentryFlowResult:
        return await self.async_step_listing()
