"""The config flow, which adds a chip or a join, or moves a chip to another bus.

Adding a chip takes three forms: its bus, its address and model, and its LEDs. The base
classes add the steps for discovery, the wiring guide, a typed list of lamps, and joins.
Where several step IDs share one handler, the ID only selects the form's texts.
"""

from contextlib import suppress
from functools import partial
import re
from typing import Any, NamedTuple, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_ZEROCONF,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.const import (
    CONF_ADDRESS,
    CONF_DEVICE,
    CONF_MODEL,
    CONF_NAME,
    CONF_PATH,
)
from homeassistant.core import callback
from homeassistant.helpers import discovery_flow
from homeassistant.helpers.device_registry import format_mac
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo
from homeassistant.helpers.typing import VolDictType

from .buses.nodes import PREFIX, async_follow_node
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
from .displays.form import options_from_guide, read_layout
from .driver.bus.adapters import Adapter
from .driver.bus.scan import Scan, scan
from .driver.chips import MODELS, SCANNED_ADDRESSES
from .driver.chips.base import IGNORE_UNUSED_BITS, SCANNED_GRIDS, Chip
from .driver.display.panel import DisplayKind, Panel
from .driver.errors import BusError, InputError
from .driver.guide.notes import Lights
from .driver.layouts import NONE, SINGLE_STRIP, STRIP, lay_out
from .driver.parse import format_address
from .fallback.link import async_get_node_links
from .flows.bus_fields import (
    MANUAL,
    async_check_addresses_free,
    async_describe_neighbours,
    async_find_unmapped,
    async_group_address_warning,
    async_list_buses,
    async_read_bus,
    async_scan_warning,
    bus_fields,
    device_field,
    read_address,
)
from .flows.edits import async_move_entry, new_light
from .flows.guide import (
    LAYOUT_LISTED,
    FoundWiring,
    GuideSteps,
    ListingSteps,
    RelistingFlow,
    RewiringFlow,
)
from .flows.identity import IdentitySteps
from .flows.options import (
    CONF_WIRED_OUTPUTS,
    I2cLedOptionsFlow,
    current_shortfall,
    default_options,
    read_options,
    setup_fields,
    step_id_for,
)
from .flows.preview import NewChipPreview
from .flows.subentries import IndicatorFlow, LightFlow
from .forms import BASE, Feedback, Form, Snapshot, choice, entry_or_abort
from .joins.flow import JoinOptionsFlow, JoinSteps
from .storage.config import (
    adapter_data,
    adapter_of,
    async_chip_entries,
    async_entries_on,
    async_taken_addresses,
    chip_label,
    is_chip,
    is_join,
    model_of,
)
from .supply.lease import async_hold_supplies
from .texts import async_load_translations

_CONFIRM_STEP = "discovery_confirm"
_MAC = re.compile(r"[0-9a-fA-F]{12}")
# The chips' 7-bit addresses, as two hex digits each.
_ADDRESSES = re.compile(r"([0-7][0-9a-fA-F]){1,112}")
_NAME = re.compile(r"[\w-]{1,63}", re.ASCII)

ENABLE_I2C_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/wiring.md#enable-i2c"
NODE_URL = "https://github.com/OWNER/i2c_led/blob/main/docs/esphome.md"
# The subentry type of the "Replace all lights" button.
SUBENTRY_LISTING = "listing"
# The switch in the first form that leads to the join form.
CONF_JOIN = "join"


class _Announcement(NamedTuple):
    name: str
    mac: str
    addresses: frozenset[int]


def _parse_announcement(info: ZeroconfServiceInfo) -> _Announcement | None:
    """Return a node's announcement, or None if any part of it is malformed."""
    name = info.hostname.partition(".")[0]
    mac, addresses = (info.properties.get(key) or "" for key in ("mac", "addresses"))
    if (
        _NAME.fullmatch(name)
        and _MAC.fullmatch(mac)
        and _ADDRESSES.fullmatch(addresses)
    ):
        return _Announcement(name, format_mac(mac), frozenset(bytes.fromhex(addresses)))
    return None


class DiscoverySteps(ConfigFlow):
    """The steps for an ESPHome node that announces its chips by zeroconf.

    One discovery stays open for a node while it has a chip without an entry.
    """

    _announced: _Announcement
    _has_created_entry = False

    @override
    async def async_step_zeroconf(
        self, discovery_info: ZeroconfServiceInfo
    ) -> ConfigFlowResult:
        """Show the node as discovered, without contacting it."""
        if not (announced := _parse_announcement(discovery_info)):
            return self.async_abort(reason="bad_announcement")
        self._announced = announced
        # Without an enabled entry we are not set up, and the node may still store the
        # rows of a chip that was deleted while the node was offline.
        async_get_node_links(self.hass)
        title = {
            CONF_NAME: announced.name,
            "addresses": ", ".join(
                map(format_address, self._async_unconfigured_addresses())
            ),
        }
        # Replace an earlier discovery of this node if its name or its addresses are out
        # of date, unless the user has already confirmed that discovery.
        for flow in self._async_in_progress(match_context={"unique_id": announced.mac}):
            if (
                flow["step_id"] == _CONFIRM_STEP
                and flow["context"]["title_placeholders"] != title
            ):
                self.hass.config_entries.flow.async_abort(flow["flow_id"])
        await self.async_set_unique_id(announced.mac)
        self._abort_if_unique_id_configured()
        self.context["title_placeholders"] = title
        return await self.async_step_discovery_confirm()

    async def async_step_discovery_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for confirmation, and then continue with the node as the chosen bus."""
        if not self._async_unconfigured_addresses():
            return self.async_abort(reason="node_configured")
        feedback = Feedback()
        if user_input is not None:
            if node := self._async_node():
                return await self.async_step_user({CONF_BUS: node.path})
            feedback.add(BASE, InputError("node_unknown", value=self._announced.name))
        return feedback.show(self, _CONFIRM_STEP, vol.Schema({}), user_input)

    @callback
    @override
    def async_create_entry(self, **entry: Any) -> ConfigFlowResult:
        if self.source == SOURCE_ZEROCONF:
            # The flow's unique ID is the node's MAC address, so that the user can
            # ignore the node. The entry must not keep that ID, or the entry of the
            # node's next chip would replace this entry.
            self.context["unique_id"] = None
            self._has_created_entry = True
        return super().async_create_entry(**entry)

    @callback
    @override
    def async_remove(self) -> None:
        """After an entry was created, start a discovery for the node's next chip.

        The node would not repeat its announcement for a long time.
        """
        super().async_remove()
        if self._has_created_entry:
            discovery_flow.async_create_flow(
                self.hass,
                DOMAIN,
                {"source": SOURCE_ZEROCONF},
                self.init_data,
                discovery_key=self.context.get("discovery_key"),
            )

    @callback
    def _async_node(self) -> Adapter | None:
        """Return the node's adapter, or None if the ESPHome integration lacks it."""
        with suppress(BusError):
            return async_follow_node(
                self.hass, Adapter(PREFIX, "", self._announced.mac)
            )
        return None

    @callback
    def _async_unconfigured_addresses(self) -> list[int]:
        node = self._async_node()
        taken = async_taken_addresses(self.hass, node) if node else set()
        return sorted(self._announced.addresses - taken)


class I2cLedConfigFlow(
    DiscoverySteps,
    IdentitySteps,
    GuideSteps[ConfigFlowResult],
    ListingSteps[ConfigFlowResult],
    JoinSteps,
    domain=DOMAIN,
):
    """Adds and reconfigures the entries of chips and joins."""

    VERSION = 1
    MINOR_VERSION = 4

    _adapter: Adapter
    _scan: Scan
    # The entry's data and options, as far as the forms have settled them.
    _data: dict[str, Any]
    _options: dict[str, Any]
    _snapshot = Snapshot()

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
        if model_of(config_entry).is_display:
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
        """Ask for a bus and scan it. If there is no bus, explain how to enable one."""
        feedback = Feedback(url=ENABLE_I2C_URL, node_url=NODE_URL)
        if user_input is not None:
            # Scripts ask for a join as earlier releases did, with a bus of that name.
            is_join_bus = user_input[CONF_BUS] == BUS_JOIN and not user_input.get(
                CONF_PATH
            )
            if is_join_bus or user_input.get(CONF_JOIN):
                return await self.async_step_join()
            with feedback.on(CONF_BUS):
                self._adapter = await async_read_bus(self.hass, user_input)
                addresses = SCANNED_ADDRESSES - async_taken_addresses(
                    self.hass, self._adapter
                )
                async with async_get_buses(self.hass).borrow(self._adapter) as worker:
                    job = partial(scan, worker.transport, addresses)
                    self._scan = await worker.call(job)
                return await self.async_step_device()

        buses = await async_list_buses(self.hass)
        # A user who has added a simulated chip has already seen that explanation.
        step_id = (
            "user" if buses or async_entries_on(self.hass, SIMULATED) else "no_bus"
        )
        if not buses and (path := await async_find_unmapped(self.hass)):
            step_id, feedback.placeholders["path"] = "unmapped", path
        fields = bus_fields(buses)
        if async_chip_entries(self.hass):
            fields[vol.Optional(CONF_JOIN)] = BooleanSelector()
        return feedback.show(self, step_id, vol.Schema(fields), user_input)

    async_step_no_bus = async_step_unmapped = async_step_user

    async def async_step_device(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask which chip to add, among the addresses that answered the scan."""
        answering, busy, can_scan = self._scan
        await async_load_translations(self.hass)
        is_simulated = self._adapter == SIMULATED
        feedback = Feedback(
            warning="" if is_simulated else async_scan_warning(self.hass, answering),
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
                return await self.async_warn_of_identity(self.async_step_leds)
        elif not can_scan:
            feedback.errors[BASE] = "cannot_scan"
        elif not answering:
            feedback.errors[BASE] = "only_busy_found" if busy else "nothing_found"

        step_id = "device" if answering else "no_device"
        entries = async_entries_on(self.hass, self._adapter)
        disabled = [entry.data[CONF_ADDRESS] for entry in entries if entry.disabled_by]
        schema = vol.Schema(
            device_field(answering, disabled, is_simulated=is_simulated)
        )
        return feedback.show(self, step_id, schema, user_input)

    async_step_no_device = async_step_device

    async def async_step_manual(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a model and an address, for a chip that the scan did not offer."""
        feedback = Feedback()
        if user_input is not None:
            with feedback.on(CONF_ADDRESS):
                model = user_input[CONF_MODEL]
                await self._async_choose_chip(model, read_address(user_input, model))
                return await self.async_warn_of_identity(self.async_step_leds)

        fields: VolDictType = {
            vol.Required(CONF_MODEL): choice(CONF_MODEL, MODELS),
            vol.Required(CONF_ADDRESS): TextSelector(),
        }
        return feedback.show(self, "manual", vol.Schema(fields), user_input)

    async def async_step_leds(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the layout and the currents, and create the entry.

        The layouts "guided" and "listed" first lead to the steps that find the wiring.
        """
        model = MODELS[self._data[CONF_MODEL]]
        schema = Form(setup_fields(model))
        address = self._data[CONF_ADDRESS]
        taken = async_taken_addresses(self.hass, self._adapter)
        feedback = Feedback(
            chip=chip_label(self._data),
            model=model.name,
            address=format_address(address),
            outputs=str(len(model.outputs)),
            warning=async_group_address_warning(
                self.hass, self._data[CONF_MODEL], address, taken
            ),
        )
        if user_input is not None and feedback.accepts(schema, user_input):
            defaults = default_options(model)
            chosen = read_layout(model, DisplayKind.DIGITS, defaults, user_input)
            layout = NONE if chosen in (LAYOUT_GUIDED, LAYOUT_LISTED) else chosen
            self._options = read_options(model, layout, defaults, user_input, feedback)
            lights: Lights = []
            if not model.is_display:
                lights = _read_lights(model, layout, user_input, feedback)
            if not feedback.errors:
                if chosen == LAYOUT_LISTED:
                    return await self.async_start_listing(model)
                if chosen != LAYOUT_GUIDED:
                    return self._create_entry(layout, lights)
                with feedback.on(BASE):
                    return await self._async_guide_new_chip()
        shown = self._continued_strip() if user_input is None else user_input
        return feedback.show(self, step_id_for(model), schema, shown)

    async_step_unconfirmed_leds = async_step_pwm_leds = async_step_leds
    async_step_display = async_step_board = async_step_leds

    @override
    async def async_save_wiring(self, wiring: FoundWiring) -> ConfigFlowResult:
        if isinstance(wiring, Panel):
            self._options = options_from_guide(self._model, NONE, self._options, wiring)
            return self._create_entry(wiring.face.value, [])
        return self._create_entry(NONE, wiring)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Move a chip to another bus or address, or edit a join."""
        entry = entry_or_abort(self.hass, self.context["entry_id"])
        if is_join(entry):
            return await self.async_step_join()
        if not is_chip(entry):
            return self.async_abort(reason="unknown_model")
        feedback = Feedback()
        if user_input is not None:
            with feedback.on(CONF_BUS):
                self._adapter = await async_read_bus(self.hass, user_input)
                with feedback.on(CONF_ADDRESS):
                    model = entry.data[CONF_MODEL]
                    address = read_address(user_input, model)
                    async with async_hold_supplies(self.hass, [entry]):
                        await self._async_choose_chip(model, address, entry)
            # The entry may have been deleted or moved while the chip was being checked.
            entry_or_abort(self.hass, entry.entry_id)
            user_input = self._snapshot.check(_location(entry), user_input, feedback)
            if not feedback.errors and self.needs_identity_warning:
                again = partial(self.async_step_reconfigure, user_input)
                return await self.async_warn_of_identity(again)
            if not feedback.errors:
                async_move_entry(self.hass, entry, self._data)
                return self.async_abort(reason="reconfigure_successful")

        fields = bus_fields(await async_list_buses(self.hass), adapter_of(entry))
        shown = format_address(entry.data[CONF_ADDRESS])
        fields[vol.Required(CONF_ADDRESS, default=shown)] = TextSelector()
        self._snapshot = Snapshot(_location(entry), schema := vol.Schema(fields))
        return feedback.show(self, "reconfigure", schema, user_input)

    async def _async_choose_chip(
        self, model: str, address: int, moving: ConfigEntry | None = None
    ) -> None:
        """Check that the chip can be at the address, and keep it as the entry's data.

        `moving` is the entry that is being reconfigured, which may keep its address.
        """
        async_check_addresses_free(self.hass, self._adapter, [address], moving)
        identity = await self.async_check_identity(
            self._adapter, model, address, moving
        )
        # Another dialog may have taken the address during the check.
        async_check_addresses_free(self.hass, self._adapter, [address], moving)
        self._data = {
            CONF_MODEL: model,
            CONF_ADDRESS: address,
            **adapter_data(self._adapter),
            **identity,
        }

    def _continued_strip(self) -> dict[str, Any] | None:
        """Return the layout to suggest if the bus's last chip of this model is a strip.

        Such a chip is usually added because the strip has more pixels than one chip.
        """
        layouts = [
            entry.data.get(CONF_LAYOUT)
            for entry in async_entries_on(self.hass, self._adapter)
            if entry.data.get(CONF_MODEL) == self._data[CONF_MODEL]
        ]
        if layouts and layouts[-1] in (STRIP, SINGLE_STRIP):
            return {CONF_LAYOUT: layouts[-1]}
        return None

    async def _async_guide_new_chip(self) -> ConfigFlowResult:
        """Start the guide. Lighting LEDs is safe now that their current is known."""
        address, width = self._data[CONF_ADDRESS], self._options.get(CONF_GRIDS, 0)
        identity = {IGNORE_UNUSED_BITS: self._data.get(IGNORE_UNUSED_BITS, False)}
        options = {**self._options, **identity, SCANNED_GRIDS: width}
        chip = MODELS[self._data[CONF_MODEL]](options)
        async_get_buses(self.hass).fit(self._adapter, self._data, self._options)
        preview = NewChipPreview(self.hass, self._adapter, address, chip)
        return await self.async_start_guide(preview, self._adapter, address, width)

    def _create_entry(self, layout: str, lights: Lights) -> ConfigFlowResult:
        if self._data[CONF_ADDRESS] in async_taken_addresses(self.hass, self._adapter):
            return self.async_abort(reason="already_configured")
        title = chip_label(self._data)
        shortfall = current_shortfall(MODELS[self._data[CONF_MODEL]], self._options)
        return self.async_create_entry(
            title=title,
            description="short_of_current" if shortfall else None,
            description_placeholders=shortfall,
            data=self._data | {CONF_LAYOUT: layout},
            options=self._options,
            subentries=[
                new_light(title, kind, outputs, self._lamp_numbers)
                for kind, outputs in lights
            ],
        )


def _read_lights(
    model: type[Chip], layout: str, answers: dict[str, Any], feedback: Feedback
) -> Lights:
    """Return the lights that a new chip's form asks for, or record an error."""
    wired_count = round(answers.get(CONF_WIRED_OUTPUTS, len(model.outputs)))
    try:
        return lay_out(model, layout, answers.get(CONF_COLOUR_ORDER, ""), wired_count)
    except InputError as error:
        is_count = error.key == "too_few_wired"
        feedback.add(CONF_WIRED_OUTPUTS if is_count else CONF_COLOUR_ORDER, error)
        return []


def _location(entry: ConfigEntry) -> tuple[str, int]:
    return entry.data[CONF_BUS], entry.data[CONF_ADDRESS]
