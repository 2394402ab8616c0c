"""Find a chip and set it up, or point its entry at another bus or address."""

from functools import partial
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL
from homeassistant.core import callback
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.typing import VolDictType

from .const import (
    CONF_BUS,
    CONF_KIND,
    CONF_LAYOUT,
    CONF_ON_START,
    CONF_OUTPUTS,
    DOMAIN,
    ON_START_RESTORE,
    SUBENTRY_INDICATOR,
    SUBENTRY_LIGHT,
)
from .driver.bus.adapters import Adapter
from .driver.bus.scan import Scan, scan
from .driver.check import check_chip
from .driver.chips import MODELS, SCANNED_ADDRESSES
from .driver.display.panel import Face
from .driver.errors import InputError
from .driver.layouts import LAYOUTS, lay_out
from .driver.parse import format_address, format_numbers, parse_address, parse_bus
from .driver.render.fixture import Kind
from .flows.bus_fields import (
    MANUAL,
    async_find_unmapped,
    async_list_buses,
    bus_field,
    describe_neighbours,
    device_field,
)
from .flows.chip_fields import (
    default_options,
    read_options,
    settings_section,
    step_for,
    wiring_fields,
)
from .flows.feedback import BASE, Feedback
from .flows.fields import choice
from .flows.options import I2cLedOptionsFlow
from .flows.subentries import IndicatorFlow, LightFlow
from .runtime.buses import async_get_buses
from .storage.config import adapter_data, adapter_of, chip_label

CONF_COLOUR_ORDER = "colour_order"
ENABLE_I2C_URL = "https://www.home-assistant.io/common-tasks/os/#enable-i2c"
NODE_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/esphome.md"


class I2cLedConfigFlow(ConfigFlow, domain=DOMAIN):
    """Bus, then chip, then its LEDs."""

    VERSION = 1
    MINOR_VERSION = 1

    _adapter: Adapter
    _scan: Scan
    _data: dict[str, Any]

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> I2cLedOptionsFlow:
        return I2cLedOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        if MODELS[config_entry.data[CONF_MODEL]].is_display:
            return {SUBENTRY_INDICATOR: IndicatorFlow}
        return {SUBENTRY_LIGHT: LightFlow}

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Choose a bus and scan it. Without any, say how to get one."""
        feedback = Feedback(url=ENABLE_I2C_URL, node_url=NODE_URL)
        if user_input is not None:
            with feedback.on(CONF_BUS):
                await self._async_choose_bus(user_input[CONF_BUS])
                addresses = SCANNED_ADDRESSES - self._configured_addresses()
                async with async_get_buses(self.hass).borrow(self._adapter) as worker:
                    job = partial(scan, worker.transport, addresses)
                    self._scan = await worker.call(job)
                return await self.async_step_device()

        buses = await async_list_buses(self.hass)
        step_id = "user" if buses else "no_bus"
        if not buses and (path := await async_find_unmapped(self.hass)):
            step_id, feedback.placeholders["path"] = "unmapped", path
        return feedback.show(self, step_id, vol.Schema(bus_field(buses)), user_input)

    async_step_no_bus = async_step_unmapped = async_step_user

    async def async_step_device(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Choose among the addresses that answered."""
        answering, busy, is_possible = self._scan
        feedback = Feedback(
            neighbours=describe_neighbours(answering),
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
        return feedback.show(
            self, step_id, vol.Schema(device_field(answering)), user_input
        )

    async_step_no_device = async_step_device

    async def async_step_manual(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take a model and an address as typed."""
        feedback = Feedback()
        if user_input is not None:
            with feedback.on(CONF_ADDRESS):
                model = user_input[CONF_MODEL]
                address = parse_address(
                    user_input[CONF_ADDRESS], MODELS[model].addresses
                )
                await self._async_choose_chip(model, address)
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
        defaults = default_options(model)
        feedback = Feedback(chip=chip_label(self._data))
        if user_input is not None:
            layout = user_input[CONF_LAYOUT]
            options = read_options(model, layout, defaults, user_input, feedback)
            with feedback.on(CONF_COLOUR_ORDER):
                order = user_input.get(CONF_COLOUR_ORDER, "")
                lights = [] if model.is_display else lay_out(model, layout, order)
            if not feedback.errors:
                return self._create_entry(layout, options, lights)

        fields: VolDictType
        if model.is_display:
            fields = {_layout_field(Face.DIGITS): choice("display_layout", Face)}
        else:
            fields = {
                _layout_field(Kind.RGB): choice(CONF_LAYOUT, LAYOUTS),
                vol.Optional(CONF_COLOUR_ORDER, default="RGB"): TextSelector(),
            }
        fields |= wiring_fields(model, defaults) | settings_section(model, defaults)
        return feedback.show(self, step_for(model), vol.Schema(fields), user_input)

    async_step_unconfirmed_leds = async_step_pwm_leds = async_step_leds
    async_step_display = async_step_board = async_step_leds

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Move to another bus or address."""
        entry = self._get_reconfigure_entry()
        model = entry.data[CONF_MODEL]
        feedback = Feedback()
        if user_input is not None:
            with feedback.on(CONF_ADDRESS):
                address = parse_address(
                    user_input[CONF_ADDRESS], MODELS[model].addresses
                )
                await self._async_choose_bus(user_input[CONF_BUS])
                await self._async_choose_chip(model, address, entry)
                return self._move_entry(entry)

        buses, known = await async_list_buses(self.hass), adapter_of(entry)
        # Its number or its name may have changed since the entry was loaded.
        path = next((bus.path for bus in buses if known.matches(bus)), known.path)
        shown = format_address(entry.data[CONF_ADDRESS])
        fields = bus_field(buses, path)
        fields[vol.Required(CONF_ADDRESS, default=shown)] = TextSelector()
        return feedback.show(self, "reconfigure", vol.Schema(fields), user_input)

    async def _async_choose_bus(self, text: str) -> None:
        self._adapter = await async_get_buses(self.hass).async_describe(parse_bus(text))

    async def _async_choose_chip(
        self, model: str, address: int, moving: ConfigEntry | None = None
    ) -> None:
        if address in self._configured_addresses(moving):
            raise InputError("address_configured", value=format_address(address))
        async with async_get_buses(self.hass).borrow(self._adapter) as worker:
            await worker.call(partial(check_chip, worker, MODELS[model], address))
        self._data = {CONF_MODEL: model, CONF_ADDRESS: address}
        self._data |= adapter_data(self._adapter)

    def _configured_addresses(self, but: ConfigEntry | None = None) -> set[int]:
        # A chip has no identity beyond its place, so entries have no unique id.
        return {
            entry.data[CONF_ADDRESS]
            for entry in self._async_current_entries(include_ignore=False)
            if entry is not but
            and (
                adapter_of(entry).matches(self._adapter)
                or self._adapter.matches(adapter_of(entry))
            )
        }

    def _create_entry(
        self, layout: str, options: dict[str, Any], lights: list[tuple[Kind, list[int]]]
    ) -> ConfigFlowResult:
        if self._data[CONF_ADDRESS] in self._configured_addresses():
            return self.async_abort(reason="already_configured")
        title = chip_label(self._data)
        return self.async_create_entry(
            title=title,
            data=self._data | {CONF_LAYOUT: layout},
            options=options,
            subentries=[
                ConfigSubentryData(
                    data={
                        CONF_KIND: kind.value,
                        CONF_OUTPUTS: outputs,
                        CONF_ON_START: ON_START_RESTORE,
                    },
                    subentry_type=SUBENTRY_LIGHT,
                    title=f"{title} OUT{format_numbers(sorted(outputs), 2)}",
                    unique_id=None,
                )
                for kind, outputs in lights
            ],
        )

    def _move_entry(self, entry: ConfigEntry) -> ConfigFlowResult:
        is_renamed = entry.title != chip_label(entry.data)
        title = entry.title if is_renamed else chip_label(self._data)
        result = self.async_update_and_abort(
            entry, title=title, data_updates=self._data
        )
        # Only a loaded entry has the listener that reloads it.
        if entry.state is not ConfigEntryState.LOADED:
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return result


def _layout_field(default: str) -> vol.Required:
    return vol.Required(CONF_LAYOUT, default=str(default))
