"""Find a chip and set it up."""

from functools import partial
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL, CONF_PATH
from homeassistant.core import callback
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.typing import VolDictType

from .buses.workers import SIMULATED, async_get_buses
from .const import (
    BUS_JOIN,
    CONF_BUS,
    CONF_COLOUR_ORDER,
    CONF_GRIDS,
    CONF_LAYOUT,
    DOMAIN,
    LAYOUT_GUIDED,
    SUBENTRY_GUIDE,
    SUBENTRY_INDICATOR,
    SUBENTRY_LIGHT,
)
from .displays.wiring import found_options, read_layout
from .driver.bus.scan import Scan, scan
from .driver.chips import MODELS, SCANNED_ADDRESSES
from .driver.chips.base import SCANNED_GRIDS, Chip
from .driver.display.panel import DisplayKind, Panel
from .driver.guide.leds import Lights
from .driver.layouts import NONE, lay_out
from .driver.parse import format_address
from .flows.bus_fields import (
    MANUAL,
    async_describe_neighbours,
    async_find_unmapped,
    async_list_buses,
    bus_fields,
    device_field,
    read_address,
)
from .flows.chip_fields import (
    default_options,
    first_fields,
    read_options,
    shortfall,
    step_for,
)
from .flows.discovery import DiscoverySteps
from .flows.edits import new_light
from .flows.guide.listing import LAYOUT_LISTED, SUBENTRY_LISTING, ListingSteps
from .flows.guide.rewiring import RelistingFlow, RewiringFlow
from .flows.guide.steps import GuideSteps, Load
from .flows.light import LightFlow
from .flows.options import I2cLedOptionsFlow
from .flows.place import PlaceSteps
from .flows.preview import NewChipPreview
from .flows.subentries import IndicatorFlow
from .forms import BASE, Feedback, Form, choice
from .joins.config import is_join
from .joins.flow import JoinOptionsFlow
from .storage.config import (
    async_chip_entries,
    async_entries_on,
    async_taken_addresses,
    chip_label,
    is_chip,
)
from .texts import async_load_translations

ENABLE_I2C_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/wiring.md#enable-i2c"
NODE_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/esphome.md"


class I2cLedConfigFlow(
    DiscoverySteps, GuideSteps, ListingSteps, PlaceSteps, domain=DOMAIN
):
    """Bus, then chip, then its LEDs."""

    VERSION = 1
    MINOR_VERSION = 3

    _scan: Scan
    _options: dict[str, Any]

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return JoinOptionsFlow() if is_join(config_entry) else I2cLedOptionsFlow()

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        return is_chip(config_entry) or is_join(config_entry)

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        if not is_chip(config_entry):
            return {}
        if MODELS[config_entry.data[CONF_MODEL]].is_display:
            return {SUBENTRY_INDICATOR: IndicatorFlow, SUBENTRY_GUIDE: RewiringFlow}
        return {
            SUBENTRY_LIGHT: LightFlow,
            SUBENTRY_LISTING: RelistingFlow,
            SUBENTRY_GUIDE: RewiringFlow,
        }

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Choose a bus and scan it. Without any, say how to get one."""
        feedback = Feedback(url=ENABLE_I2C_URL, node_url=NODE_URL)
        if user_input is not None:
            if user_input[CONF_BUS] == BUS_JOIN and not user_input.get(CONF_PATH):
                return await self.async_step_join()
            with feedback.on(CONF_BUS):
                await self._async_choose_bus(user_input)
                addresses = SCANNED_ADDRESSES - async_taken_addresses(
                    self.hass, self._adapter
                )
                async with async_get_buses(self.hass).borrow(self._adapter) as worker:
                    job = partial(scan, worker.transport, addresses)
                    self._scan = await worker.call(job)
                return await self.async_step_device()

        buses = await async_list_buses(self.hass)
        # Someone with a simulated chip has already read how to get a bus.
        step_id = (
            "user" if buses or async_entries_on(self.hass, SIMULATED) else "no_bus"
        )
        if not buses and (path := await async_find_unmapped(self.hass)):
            step_id, feedback.placeholders["path"] = "unmapped", path
        fields = bus_fields(
            buses, more=[BUS_JOIN] if async_chip_entries(self.hass) else []
        )
        return feedback.show(self, step_id, vol.Schema(fields), user_input)

    async_step_no_bus = async_step_unmapped = async_step_user

    async def async_step_device(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Choose among the addresses that answered."""
        answering, busy, is_possible = self._scan
        await async_load_translations(self.hass)
        feedback = Feedback(
            found=", ".join(map(format_address, answering)),
            neighbours=async_describe_neighbours(self.hass, answering),
            addresses=", ".join(map(format_address, busy)),
        )
        if user_input is not None:
            if user_input[CONF_DEVICE] == MANUAL:
                return await self.async_step_manual()
            address, model = user_input[CONF_DEVICE].split(":")
            with feedback.on(BASE):
                await self._async_choose_chip(model, int(address, 16))
                return await self.async_step_leds()
        elif not is_possible:
            feedback.errors[BASE] = "cannot_scan"
        elif not answering:
            feedback.errors[BASE] = "only_busy_found" if busy else "nothing_found"

        step_id = "device" if answering else "no_device"
        entries = async_entries_on(self.hass, self._adapter)
        idle = [entry.data[CONF_ADDRESS] for entry in entries if entry.disabled_by]
        schema = vol.Schema(device_field(answering, idle))
        return feedback.show(self, step_id, schema, user_input)

    async_step_no_device = async_step_device

    async def async_step_manual(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take a model and an address as typed."""
        feedback = Feedback()
        if user_input is not None:
            with feedback.on(CONF_ADDRESS):
                model = user_input[CONF_MODEL]
                await self._async_choose_chip(model, read_address(user_input, model))
                return await self.async_step_leds()

        fields: VolDictType = {
            vol.Required(CONF_MODEL): choice(CONF_MODEL, MODELS),
            vol.Required(CONF_ADDRESS): TextSelector(),
        }
        return feedback.show(self, "manual", vol.Schema(fields), user_input)

    async def async_step_leds(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Describe the LEDs. The step's id picks the texts that suit the chip."""
        model = MODELS[self._data[CONF_MODEL]]
        schema = Form(first_fields(model))
        feedback = Feedback(chip=chip_label(self._data))
        if user_input is not None and feedback.accepts(schema, user_input):
            defaults = default_options(model)
            chosen = read_layout(model, DisplayKind.DIGITS, defaults, user_input)
            layout = NONE if chosen in (LAYOUT_GUIDED, LAYOUT_LISTED) else chosen
            self._options = read_options(model, layout, defaults, user_input, feedback)
            with feedback.on(CONF_COLOUR_ORDER):
                order = user_input.get(CONF_COLOUR_ORDER, "")
                lights = [] if model.is_display else lay_out(model, layout, order)
            if not feedback.errors:
                if chosen == LAYOUT_LISTED:
                    return await self._async_list(model)
                if chosen != LAYOUT_GUIDED:
                    return self._create_entry(layout, lights)
                with feedback.on(BASE):
                    return await self._async_guide()
        return feedback.show(self, step_for(model), schema, user_input)

    async_step_unconfirmed_leds = async_step_pwm_leds = async_step_leds
    async_step_display = async_step_board = async_step_leds

    @override
    async def async_take_wiring(self, wiring: Load) -> ConfigFlowResult:
        if isinstance(wiring, Panel):
            self._options = found_options(self._model, NONE, self._options, wiring)
            return self._create_entry(wiring.face.value, [])
        return self._create_entry(NONE, wiring)

    async def _async_list(self, model: type[Chip]) -> ConfigFlowResult:
        result: ConfigFlowResult = await self.async_start_listing(model)
        return result

    async def _async_guide(self) -> ConfigFlowResult:
        """Write for the first time, now that the model and the current are known."""
        address, width = self._data[CONF_ADDRESS], self._options.get(CONF_GRIDS, 0)
        chip = MODELS[self._data[CONF_MODEL]]({**self._options, SCANNED_GRIDS: width})
        async_get_buses(self.hass).fit(self._adapter, self._data, self._options)
        lamp = NewChipPreview(self.hass, self._adapter, address, chip)
        result: ConfigFlowResult = await self.async_start_guide(
            lamp, self._adapter, address, width
        )
        return result

    def _create_entry(self, layout: str, lights: Lights) -> ConfigFlowResult:
        if self._data[CONF_ADDRESS] in async_taken_addresses(self.hass, self._adapter):
            return self.async_abort(reason="already_configured")
        title = chip_label(self._data)
        short = shortfall(MODELS[self._data[CONF_MODEL]], self._options)
        return self.async_create_entry(
            title=title,
            description="short_of_current" if short else None,
            description_placeholders=short,
            data=self._data | {CONF_LAYOUT: layout},
            options=self._options,
            subentries=[new_light(title, kind, outputs) for kind, outputs in lights],
        )
