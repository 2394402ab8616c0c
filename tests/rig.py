"""A Home Assistant with emulated chips, and what a user can do to it."""

from copy import deepcopy
import logging

from homeassistant.components.repairs import models as repairs
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import (
    EVENT_HOMEASSISTANT_FINAL_WRITE,
    EVENT_HOMEASSISTANT_STOP,
)
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er, issue_registry as ir
from homeassistant.setup import async_setup_component

from .chip import Chip
from .datasheets import DATASHEETS, DISPLAYS
from .fakes.node import Node
from custom_components.i2c_led.driver.sim.board import EMULATORS

DOMAIN = "i2c_led"
# The interval, and the second within which Home Assistant spreads its polls.
POLL = 11
MANUAL = {"device": "manual"}
# What a form fills in, which a browser sends back.
_SUGGESTED = {model: {"full_scale_ma": 23} for model in ("is31fl3235", "is31fl3218")}


def complaints(caplog):
    """Return our own warnings and errors."""
    return [
        record.getMessage()
        for record in caplog.records
        if DOMAIN in record.name and record.levelno >= logging.WARNING
    ]


def choices(result, field):
    options = result["data_schema"].schema[field].config["options"]
    return {option["value"]: option["label"] for option in options}


def limited_by(rig, chip):
    return rig.attributes(chip.entity("estimated_current"))["limited_by"]


class Rig:
    def __init__(self, hass, clock, kernel, storage=None):
        self.hass = hass
        self.clock = clock
        self.kernel = kernel
        self.storage = storage
        self.bus = kernel.plug(1)
        self.chips = []
        self.nodes = []
        self.guards_ratings = True
        self.breaches = []
        self.wait = clock.sleep

    def add_node(self, name="hall-node"):
        mac = f"02:00:00:00:00:{len(self.nodes):02x}"
        self.nodes.append(Node(self.hass, self.clock, name, mac))
        return self.nodes[-1]

    async def close(self):
        await self.unload()
        for node in self.nodes:
            node.unload()
            await self.wait(1)  # For a batch in flight.

    def wire(self, model, bus=None, address=None, reference=None):
        """Put a chip on a bus, and check its ratings after every byte."""
        bus, address = bus or self.bus, address or DATASHEETS[model].address
        bus.parts[address] = emulator = EMULATORS[model][0](self.clock.now)
        emulator.reference = reference or emulator.reference
        chip = Chip(self.hass, model, emulator, bus, address)
        self.chips.append(chip)

        def guard(written_to):
            try:
                if written_to == address:
                    chip.check_ratings()
            except AssertionError as error:
                # The worker would only log it.
                self.breaches.append(error)

        if self.guards_ratings:
            bus.watchers.append(guard)
        return chip

    async def add(
        self, model="et6038", layout="single", *, bus=None, address=None, **form
    ):
        """Wire a chip and set it up. It changes at once, unless told otherwise."""
        options = {"transition": 0} | form.pop("options", {})
        form = _SUGGESTED.get(model, {}) | form
        reference = form.get("rext_ohm", form.get("full_scale_ma"))
        chip = self.wire(model, bus, address, reference)
        chip.emulator.is_active_low = form.get("inverted", False)
        chip.volts_across = form.get("supply_volts", 5) - form.get("led_volts", 2)
        await self._set_up(chip, chip.bus.path, {"layout": layout, **form})
        kept = {
            key: form[key] for key in form if key.endswith("t_order") or "colon" in key
        }
        result = await self.options(chip, **kept, **options)
        assert result["type"] is FlowResultType.CREATE_ENTRY, result["errors"]
        chip.bus.transfers.clear()
        return chip

    async def simulate(self, model, layout, **form):
        """Set up a chip of the simulated board."""
        chip = Chip(self.hass, model, None, None, DATASHEETS[model].address)
        form = _SUGGESTED.get(model, {}) | form
        await self._set_up(chip, "simulated", {"layout": layout, **form})
        return chip

    async def _set_up(self, chip, path, form):
        typed = {"model": chip.model, "address": hex(chip.address)}
        result = await self.flow({"bus": path}, {"device": "manual"}, typed, form)
        assert result["type"] is FlowResultType.CREATE_ENTRY, result["errors"]
        chip.entry = result["result"]

    async def join(self, members, name="Whole", **form):
        """Join lights or displays. The result is like a chip without an emulator."""
        answers = {"name": name, "members": members, **form}
        result = await self.flow({"bus": "join"}, answers)
        assert result["type"] is FlowResultType.CREATE_ENTRY, result["errors"]
        join = Chip(self.hass, "join", None, None, None)
        join.entry = result["result"]
        await self.wait(0)
        await self.hass.async_block_till_done()
        return join

    async def flow(self, *answers):
        flows = self.hass.config_entries.flow
        result = await flows.async_init(DOMAIN, context={"source": "user"})
        return await self.answer(flows, result, *answers)

    async def reconfigure(self, chip, *answers):
        flows = self.hass.config_entries.flow
        context = {"source": "reconfigure", "entry_id": chip.entry.entry_id}
        return await self.answer(
            flows, await flows.async_init(DOMAIN, context=context), *answers
        )

    async def options(self, chip, **form):
        flows = self.hass.config_entries.options
        result = await flows.async_init(chip.entry.entry_id)
        return await self.answer(flows, result, *filter(None, [form]))

    async def subentry(self, chip, edited=None, **form):
        """Add a light or an indicator, or edit the one that has an entity id."""
        flows = self.hass.config_entries.subentries
        context = {"source": "user"}
        if edited:
            context = {"source": "reconfigure", "subentry_id": self.owner(edited)}
        kind = "indicator" if chip.model in DISPLAYS else "light"
        result = await flows.async_init((chip.entry.entry_id, kind), context=context)
        return await self.answer(flows, result, *filter(None, [form]))

    async def guide(self, chip, **form):
        """Start the wiring guide, for a new chip or for one that has an entry."""
        entries = self.hass.config_entries
        if chip.entry:
            handler, context = (chip.entry.entry_id, "guide"), {"source": "user"}
            return entries.subentries, await entries.subentries.async_init(
                handler, context=context
            )
        typed = {"model": chip.model, "address": hex(chip.address)}
        answers = {"bus": chip.bus.path}, {"device": "manual"}, typed
        return entries.flow, await self.flow(*answers, {"layout": "guided", **form})

    async def repair(self, key, *answers):
        """Open the flow of the first notice of a kind."""
        assert await async_setup_component(self.hass, "repairs", {})
        flows = self.hass.data["repairs"]["flow_manager"]
        issue = {"issue_id": self.issue(key).issue_id}
        # Newer releases take the notice in the context, and older ones in the data.
        where = "context" if hasattr(repairs, "RepairsFlowContext") else "data"
        result = await flows.async_init(DOMAIN, **{where: issue})
        return await self.answer(flows, result, *answers)

    async def add_light(self, chip, name="Lamp", **form):
        result = await self.subentry(chip, name=name, **form)
        assert result["type"] is FlowResultType.CREATE_ENTRY, result["errors"]
        return chip.lights[-1]

    async def remove_light(self, chip, light):
        self.hass.config_entries.async_remove_subentry(chip.entry, self.owner(light))
        await self.hass.async_block_till_done()

    async def answer(self, flows, result, *answers):
        for answer in answers:
            result = await flows.async_configure(result["flow_id"], answer)
        await self.hass.async_block_till_done()
        return result

    def owner(self, entity_id):
        return er.async_get(self.hass).async_get(entity_id).config_subentry_id

    async def call(self, action, target=None, /, **data):
        """Call an action on entities, or on a chip."""
        if isinstance(target, Chip):
            data["config_entry_id"] = target.entry.entry_id
        elif target:
            data["entity_id"] = target
        domain, _, name = action.rpartition(".")
        await self.hass.services.async_call(domain or DOMAIN, name, data, blocking=True)

    async def on(self, lights, **data):
        await self.call("light.turn_on", lights, **data)

    async def off(self, lights, **data):
        await self.call("light.turn_off", lights, **data)

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    def attributes(self, entity_id):
        return self.hass.states.get(entity_id).attributes

    async def reload(self, chip):
        await self.hass.config_entries.async_reload(chip.entry.entry_id)
        await self.hass.async_block_till_done()

    async def stop(self, *, killed=False):
        """End the run as Home Assistant does, or as SIGKILL would."""
        if not killed:
            self.hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
            await self.hass.async_block_till_done()
        on_disk = deepcopy(self.storage)
        await self.unload()
        self.hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
        await self.hass.async_block_till_done()
        if killed:
            self.storage.clear()
            self.storage.update(on_disk)
        for key in (DOMAIN, f"{DOMAIN}_buses"):
            self.hass.data.pop(key, None)

    async def start(self):
        for entry in self.hass.config_entries.async_entries(DOMAIN):
            # The first entry of a run sets up all the others.
            if entry.state is ConfigEntryState.NOT_LOADED:
                await self.hass.config_entries.async_setup(entry.entry_id)
        await self.hass.async_block_till_done()

    async def restart(self, *, killed=False):
        await self.stop(killed=killed)
        await self.start()

    async def unload(self):
        for entry in self.hass.config_entries.async_entries(DOMAIN):
            await self.hass.config_entries.async_unload(entry.entry_id)

    async def add_lit(self, model, **where):
        """Set up any model with a picture on it."""
        chip = await self.add(model, "digits" if model in DISPLAYS else "rgb", **where)
        if model in DISPLAYS:
            await self.call("show_text", chip.light, text="1234")
        await self.on(chip.light, brightness=200)
        return chip

    def issue(self, key):
        issues = ir.async_get(self.hass).issues.values()
        return next(issue for issue in issues if issue.translation_key == key)

    def issues(self):
        issues = ir.async_get(self.hass).issues.values()
        return [issue.translation_key for issue in issues if issue.domain == DOMAIN]
