"""Lend a node's I2C bus to Home Assistant, and play its frames on time."""

from collections.abc import Iterator
from typing import Any

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.const import (
    CONF_ACTION,
    CONF_ACTIONS,
    CONF_ADDRESS,
    CONF_FOR,
    CONF_I2C_ID,
    CONF_ID,
)
from esphome.core import CORE, ID
import esphome.final_validate as fv
from esphome.types import ConfigType

from esphome import automation
from esphome.components import i2c, switch, wifi

DEPENDENCIES = ["api", "i2c"]
AUTO_LOAD = ["json"]

CONF_ADDRESSES = "addresses"
CONF_SUPPLY_ON_DELAY = "supply_on_delay"
CONF_SUPPLY_SWITCH = "supply_switch"

_ACTION = "i2c_led_v2"
_BRIDGE_ACTION = "i2c_led_v1"
_FALLBACK_ACTION = "i2c_led_fallback"
# The actions of the node's own automations, each with its command in C++.
_COMMANDS = {
    "i2c_led.fallback_on": "COMMAND_ON",
    "i2c_led.fallback_off": "COMMAND_OFF",
    "i2c_led.fallback_toggle": "COMMAND_TOGGLE",
}
_ONE_BUS = "A node lends only one bus, or one channel of a multiplexer."

i2c_led_ns = cg.esphome_ns.namespace("i2c_led")
I2CLed = i2c_led_ns.class_("I2CLed", cg.Component)
FallbackAction = i2c_led_ns.class_("FallbackAction", automation.Action)
InFallbackCondition = i2c_led_ns.class_("InFallbackCondition", automation.Condition)


def _address(value: Any) -> int:
    try:
        address = cv.hex_uint8_t(value)
    except cv.Invalid as error:
        message = f"{value} is no address. Write each as 0x3C, with commas between."
        raise cv.Invalid(message) from error
    if 0x08 <= address <= 0x77:
        return address
    message = f"0x{address:02X} is reserved by I2C. A chip is at 0x08 to 0x77."
    if 0x08 <= address >> 1 <= 0x77:
        message += f" If this is its 8-bit address, write 0x{address >> 1:02X}."
    raise cv.Invalid(message)


def _addresses(value: Any) -> list[int]:
    """Take a list, or the text that i2c_led_bridge.yaml takes."""
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    addresses = cv.ensure_list(_address)(value)
    if not addresses:
        message = "List the address of each LED chip, as in [0x3A, 0x3C]."
        raise cv.Invalid(message)
    for address in addresses:
        if addresses.count(address) > 1:
            message = f"0x{address:02X} is listed twice. Each chip needs its own."
            raise cv.Invalid(message)
    return sorted(addresses)


def _only_one(config: Any) -> Any:
    if isinstance(config, list):
        message = f"Give i2c_led once, and not as a list. {_ONE_BUS}"
        raise cv.Invalid(message)
    return config


CONFIG_SCHEMA = cv.All(
    _only_one,
    cv.Schema(
        {
            cv.GenerateID(): cv.declare_id(I2CLed),
            cv.GenerateID(CONF_I2C_ID): cv.use_id(i2c.I2CBus),
            cv.Required(CONF_ADDRESSES): _addresses,
            cv.Optional(CONF_SUPPLY_SWITCH): cv.use_id(switch.Switch),
            cv.Optional(CONF_SUPPLY_ON_DELAY, default="500ms"): cv.All(
                cv.positive_time_period_milliseconds,
                cv.Range(max=cv.TimePeriod(seconds=60)),
            ),
        }
    ),
)


def _check_package(node: ConfigType) -> None:
    actions = [action[CONF_ACTION] for action in node["api"].get(CONF_ACTIONS, [])]
    if _BRIDGE_ACTION in actions:
        message = "Remove i2c_led_bridge.yaml from packages. i2c_led takes its place."
    elif _ACTION not in actions:
        message = "Add i2c_led.yaml to packages. Home Assistant needs its action."
    elif actions.count(_ACTION) > 1:
        message = f"i2c_led.yaml is among the packages twice. {_ONE_BUS}"
    else:
        return
    raise cv.Invalid(message)


def _i2c_parts(config: Any) -> Iterator[ConfigType]:
    if isinstance(config, dict):
        if CONF_I2C_ID in config and CONF_ADDRESS in config:
            yield config
        config = list(config.values())
    if isinstance(config, list):
        for inner in config:
            yield from _i2c_parts(inner)


def _buses_reached(bus: ID, node: ConfigType) -> Iterator[ID]:
    """Yield a bus, and those above it if it is a multiplexer's channel."""
    yield bus
    for multiplexer in node.get("tca9548a", []):
        if any(channel["bus_id"] == bus for channel in multiplexer["channels"]):
            yield from _buses_reached(multiplexer[CONF_I2C_ID], node)


def _check_neighbours(config: ConfigType, node: ConfigType) -> None:
    buses = list(_buses_reached(config[CONF_I2C_ID], node))
    for domain, section in node.items():
        for part in _i2c_parts(section):
            address = part[CONF_ADDRESS]
            if part[CONF_I2C_ID] in buses and address in config[CONF_ADDRESSES]:
                message = (
                    f"0x{address:02X} belongs to this node's"
                    f" {part.get('platform', domain)}. Remove one of the two."
                )
                raise cv.Invalid(message, [CONF_ADDRESSES])


def _commands(config: Any) -> Iterator[tuple[str, ConfigType]]:
    """Yield the name and the settings of each fallback action in a node's YAML."""
    if isinstance(config, dict):
        yield from ((name, config[name]) for name in _COMMANDS if name in config)
        config = list(config.values())
    if isinstance(config, list):
        for inner in config:
            yield from _commands(inner)


def _check_fallback(config: ConfigType, node: ConfigType) -> None:
    commands = list(_commands(node))
    actions = [action[CONF_ACTION] for action in node["api"].get(CONF_ACTIONS, [])]
    if (commands or CONF_SUPPLY_SWITCH in config) and _FALLBACK_ACTION not in actions:
        message = "This i2c_led.yaml is too old for the fallback. Take this release's."
        raise cv.Invalid(message)
    for name, command in commands:
        for address in command.get(CONF_ADDRESSES, []):
            if address not in config[CONF_ADDRESSES]:
                message = f"{name} names 0x{address:02X}, which is not listed here."
                raise cv.Invalid(message, [CONF_ADDRESSES])


def _final_validate(config: ConfigType) -> None:
    node = fv.full_config.get()
    _check_package(node)
    _check_neighbours(config, node)
    _check_fallback(config, node)


FINAL_VALIDATE_SCHEMA = _final_validate


async def to_code(config: ConfigType) -> None:
    """Write the C++ that makes the component."""
    bus = await cg.get_variable(config[CONF_I2C_ID])
    component = cg.new_Pvariable(config[CONF_ID], bus, config[CONF_ADDRESSES])
    await cg.register_component(component, config)
    if CONF_SUPPLY_SWITCH in config:
        supply = await cg.get_variable(config[CONF_SUPPLY_SWITCH])
        cg.add(component.set_supply(supply, config[CONF_SUPPLY_ON_DELAY]))
    if not CORE.config.get("wifi", {}).get("enable_on_boot", True):
        cg.add_define("USE_I2C_LED_LATE_WIFI")
    # ESPHome offers this on no other chip.
    if CORE.is_esp32 and "wifi" in CORE.config:
        wifi.enable_runtime_power_save_control()
        wifi.enable_runtime_roaming_suppression()
        cg.add_define("USE_I2C_LED_RADIO_CONTROL")


_PARENT_SCHEMA = cv.Schema({cv.GenerateID(): cv.use_id(I2CLed)})
_COMMAND_SCHEMA = _PARENT_SCHEMA.extend({cv.Optional(CONF_ADDRESSES): _addresses})
_DURATION = cv.All(
    cv.positive_time_period_milliseconds,
    cv.Range(min=cv.TimePeriod(seconds=1), max=cv.TimePeriod(hours=12)),
)


def _register_command(name: str, command: str) -> None:
    schema = _COMMAND_SCHEMA
    if command == "COMMAND_ON":
        schema = schema.extend({cv.Optional(CONF_FOR): _DURATION})

    @automation.register_action(name, FallbackAction, schema, synchronous=True)
    async def build(
        config: ConfigType, action_id: ID, template_arg: cg.TemplateArguments, _: Any
    ) -> cg.MockObj:
        parent = await cg.get_variable(config[CONF_ID])
        cg.add(parent.set_has_actions())
        action = cg.new_Pvariable(
            action_id,
            template_arg,
            parent,
            getattr(i2c_led_ns, command),
            config.get(CONF_FOR, 0),
        )
        for address in config.get(CONF_ADDRESSES, []):
            cg.add(action.add_address(address))
        return action


for _name, _command in _COMMANDS.items():
    _register_command(_name, _command)


@automation.register_condition(
    "i2c_led.in_fallback", InFallbackCondition, _PARENT_SCHEMA
)
async def _build_in_fallback(
    config: ConfigType, condition_id: ID, template_arg: cg.TemplateArguments, _: Any
) -> cg.MockObj:
    parent = await cg.get_variable(config[CONF_ID])
    return cg.new_Pvariable(condition_id, template_arg, parent)
