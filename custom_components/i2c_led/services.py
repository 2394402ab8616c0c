"""The integration's actions: their schemas, and handlers that check their targets."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.components.light import ATTR_TRANSITION, VALID_TRANSITION
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_ADDRESS, Platform
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import (
    config_validation as cv,
    entity_registry as er,
    service,
)
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.typing import VolDictType

from .buses.workers import SIMULATED, async_get_buses
from .chip.coordinator import ChipEntry
from .const import DOMAIN, LAYER_DISPLAY, LAYER_TEST
from .displays import actions
from .displays.display import Display
from .driver.display import bitmap
from .driver.errors import InputError, excerpt
from .driver.parse import (
    MAX_LENGTH,
    check_size,
    parse_number,
    parse_numbers,
    parse_seconds,
)
from .driver.sim.board import MISHAPS, inflict
from .light import I2cLedLight
from .lights.commands import blink, read_pixels
from .lights.stairs_actions import (
    ATTR_DIRECTION,
    ATTR_END_GLOW,
    ATTR_END_PIXELS,
    DIRECTIONS,
    GLOW_FIELDS,
    WALK_FIELDS,
    read_glow,
    read_walk,
)
from .storage.config import adapter_of, is_chip
from .targets import LightAction, async_register_light_action, name_of
from .texts import translate_input_errors

ATTR_COLOURS = "colours"
ATTR_DURATION = "duration"
ATTR_FAULT = "fault"
ATTR_LEVEL = "level"
ATTR_OUTPUTS = "outputs"

_IDENTIFY_SECONDS = 3


def _parse_outputs(value: Any, allowed: range, first_pin: str = "") -> list[int]:
    check_size(value, MAX_LENGTH)
    return parse_numbers(",".join(map(str, _as_list(value))), allowed, first_pin)


def _as_list(value: Any) -> list[Any]:
    # A template renders "60, 66" as a tuple.
    return [*value] if isinstance(value, tuple) else cv.ensure_list(value)


_PERCENT = vol.All(parse_number, vol.Range(min=0, max=100))
_PIXEL_COUNT = vol.All(parse_number, vol.Range(min=1, max=9999), round)
# Home Assistant's own check accepts "nan". The added range refuses it.
_TRANSITION = vol.All(parse_seconds, VALID_TRANSITION, vol.Range(min=0))
_DURATION = vol.All(parse_seconds, vol.Range(min=0, max=86400))


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for_lights: dict[str, tuple[LightAction, VolDictType]] = {
        "set_pixels": (
            _set_pixels,
            {
                vol.Required(ATTR_COLOURS): cv.match_all,
                vol.Optional(ATTR_TRANSITION): _TRANSITION,
            },
        ),
        "show_level": (
            _show_level,
            {
                vol.Required(ATTR_LEVEL): parse_number,
                vol.Optional(ATTR_DIRECTION, default="forward"): vol.In(DIRECTIONS),
                vol.Optional(ATTR_END_GLOW, default=0): _PERCENT,
                vol.Optional(ATTR_END_PIXELS, default=1): _PIXEL_COUNT,
                vol.Optional(ATTR_TRANSITION): _TRANSITION,
            },
        ),
        "walk": (_walk, WALK_FIELDS),
        "glow": (_glow, GLOW_FIELDS),
        "stop_fade": (_stop_fade, {}),
        "show_text": (
            partial(_on_display, actions.show_text),
            {**actions.SHOW_TEXT_FIELDS, vol.Optional(ATTR_DURATION): _DURATION},
        ),
        "show_bitmap": (
            partial(_on_display, actions.show_bitmap),
            {**actions.SHOW_BITMAP_FIELDS, vol.Optional(ATTR_DURATION): _DURATION},
        ),
        "dismiss": (partial(_on_display, actions.dismiss), actions.DISMISS_FIELDS),
    }
    for name, (handler, fields) in for_lights.items():
        async_register_light_action(hass, name, handler, fields)

    for_chip = vol.Schema({vol.Required(ATTR_CONFIG_ENTRY_ID): cv.string})
    hass.services.async_register(
        DOMAIN,
        "identify",
        _identify,
        for_chip.extend(
            {
                vol.Required(ATTR_OUTPUTS): cv.match_all,
                vol.Optional(ATTR_DURATION, default=_IDENTIFY_SECONDS): _DURATION,
            }
        ),
    )
    hass.services.async_register(
        DOMAIN,
        "simulate_fault",
        _simulate_fault,
        for_chip.extend(
            {
                vol.Required(ATTR_FAULT): vol.In(MISHAPS),
                vol.Optional(ATTR_OUTPUTS): cv.match_all,
            }
        ),
    )


@translate_input_errors
async def _set_pixels(light: I2cLedLight, call: ServiceCall) -> None:
    if light.coordinator.config.panel:
        raise InputError("not_a_strip", name=name_of(light))
    pixels = read_pixels(light.fixture, call.data[ATTR_COLOURS], name_of(light))
    await light.async_show_pattern(call.data.get(ATTR_TRANSITION), pixels=pixels)


@translate_input_errors
async def _show_level(light: I2cLedLight, call: ServiceCall) -> None:
    if not 0 <= (level := call.data[ATTR_LEVEL]) <= 100:
        raise InputError("out_of_range", value=f"{level:g}", first=0, last=100)
    is_reversed = call.data[ATTR_DIRECTION] == "reverse"
    if light.coordinator.config.panel:
        display = _display_of(light)
        cells = bitmap.from_level(display.panel, level, is_reversed=is_reversed)
        await display.async_show_cells(cells)
    else:
        # Round as the `effect` attribute does, so that a scene restores the same state.
        glow = round(call.data[ATTR_END_GLOW], 3)
        await light.async_show_pattern(
            call.data.get(ATTR_TRANSITION),
            level=round(level, 3),
            is_reversed=is_reversed,
            end_glow=glow,
            end_pixels=call.data[ATTR_END_PIXELS] if glow else 1,
        )


@translate_input_errors
async def _walk(light: I2cLedLight, call: ServiceCall) -> None:
    _check_is_strip(light)
    await light.async_command_stairs(read_walk(call.data, light.entity_id))


@translate_input_errors
async def _glow(light: I2cLedLight, call: ServiceCall) -> None:
    _check_is_strip(light)
    await light.async_command_stairs(read_glow(call.data))


def _check_is_strip(light: I2cLedLight) -> None:
    if light.coordinator.config.panel:
        raise InputError("not_a_strip", name=name_of(light))
    if light.fixture.pixel_count == 1:
        raise InputError("single_light", name=name_of(light))


async def _stop_fade(light: I2cLedLight, _: ServiceCall) -> None:
    await light.async_stop_fade()


@translate_input_errors
async def _on_display(
    action: Callable[[Display, Mapping[str, Any]], Awaitable[None]],
    light: I2cLedLight,
    call: ServiceCall,
) -> None:
    await action(_display_of(light), call.data)


@translate_input_errors
async def _identify(call: ServiceCall) -> None:
    entry: ChipEntry = service.async_get_config_entry(
        call.hass, DOMAIN, call.data[ATTR_CONFIG_ENTRY_ID]
    )
    if not is_chip(entry):
        raise InputError("not_a_chip", name=excerpt(entry.title))
    await _async_check_rights(call, entry)
    chip = entry.runtime_data.config.chip
    # A display's grids may be typed as its board names them, such as COM0.
    first_grid = chip.led_name(1, 1).split()[0] if chip.is_display else ""
    outputs = _parse_outputs(call.data[ATTR_OUTPUTS], chip.outputs, first_grid)
    lights = tuple(entry.runtime_data.config.fixtures.values())
    change = blink(chip, outputs, call.data[ATTR_DURATION], lights)
    await entry.runtime_data.async_change_layer(LAYER_TEST, change)


@translate_input_errors
async def _simulate_fault(call: ServiceCall) -> None:
    # Accept an entry that is not loaded: a simulated unplugging may be what keeps it
    # from loading, and this action must be able to undo that.
    entry = call.hass.config_entries.async_get_entry(call.data[ATTR_CONFIG_ENTRY_ID])
    if (
        not entry
        or entry.domain != DOMAIN
        or not is_chip(entry)
        or adapter_of(entry) != SIMULATED
    ):
        raise InputError("not_simulated")
    chip = async_get_buses(call.hass).board.chips.get(entry.data[CONF_ADDRESS])
    if chip is None:
        raise InputError("not_simulated")
    await _async_check_rights(call, entry)
    typed = call.data.get(ATTR_OUTPUTS)
    outputs = [] if typed in (None, "", []) else _parse_outputs(typed, chip.outputs)
    inflict(chip, call.data[ATTR_FAULT], outputs)
    if entry.state is ConfigEntryState.LOADED:
        async_dispatcher_send(call.hass, entry.runtime_data.layers_signal)


async def _async_check_rights(call: ServiceCall, entry: ChipEntry) -> None:
    """Refuse a user who may not control all of a chip's lights.

    An action that is aimed at a chip can affect any of its lights.
    """
    if not (user_id := call.context.user_id):
        return
    if not (user := await call.hass.auth.async_get_user(user_id)):
        raise UnknownUser(call.context, user_id=user_id, permission=POLICY_CONTROL)
    entities = er.async_entries_for_config_entry(
        er.async_get(call.hass), entry.entry_id
    )
    lights = [e.entity_id for e in entities if e.domain == Platform.LIGHT]
    rights = user.permissions
    if not rights.access_all_entities(POLICY_CONTROL) and not (
        lights and all(rights.check_entity(light, POLICY_CONTROL) for light in lights)
    ):
        raise Unauthorized(
            call.context, config_entry_id=entry.entry_id, permission=POLICY_CONTROL
        )


def _display_of(light: I2cLedLight) -> Display:
    if light.layer_key != LAYER_DISPLAY:
        raise InputError("not_a_display", name=name_of(light))
    return Display(light.coordinator)
