"""Lights, strips, a display's brightness and its indicators."""

from typing import Any, cast, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    ATTR_TRANSITION,
    EFFECT_OFF,
    FLASH_LONG,
    FLASH_SHORT,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .buses.workers import async_get_buses
from .const import CONF_TRANSITION, LAYER_DISPLAY
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .driver.render.effects import effects_for
from .driver.render.fixture import Kind, LightState
from .driver.render.light import Light, Part
from .entity import I2cLedEntity
from .lights.commands import NO_SHAPE, Command, carry_out, describe_effect, read_effect
from .notices.texts import translate_input_errors

# Commands must arrive together to share a frame; the bus's worker orders them.
PARALLEL_UPDATES = 0

_COLOR_MODES = {
    Kind.SINGLE: ColorMode.BRIGHTNESS,
    Kind.CCT: ColorMode.COLOR_TEMP,
    Kind.RGB: ColorMode.RGB,
    Kind.RGBW: ColorMode.RGBW,
    Kind.RGBWW: ColorMode.RGBWW,
}
_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 10}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a light for each subentry, and one for a display."""
    coordinator = entry.runtime_data
    if is_display := coordinator.config.chip.is_display:
        async_add_entities([I2cLedLight(coordinator, None)])
    for subentry_id in coordinator.config.subentries:
        light = (Indicator if is_display else I2cLedLight)(coordinator, subentry_id)
        async_add_entities([light], config_subentry_id=subentry_id)


class I2cLedLight(I2cLedEntity, LightEntity):
    """Its state is the target; fades and effects happen on the bus's worker."""

    _attr_name = None
    _attr_supported_features = (
        LightEntityFeature.EFFECT
        | LightEntityFeature.FLASH
        | LightEntityFeature.TRANSITION
    )

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the light of a subentry, or else that of the whole display."""
        super().__init__(coordinator, "light", subentry_id)
        self.layer_key = subentry_id or LAYER_DISPLAY
        self.fixture = fixture = coordinator.config.fixtures[self.layer_key]
        self._transition: float = coordinator.config.options[CONF_TRANSITION]
        self._mode = _COLOR_MODES[fixture.kind]
        self._attr_supported_color_modes = {self._mode}
        if fixture.kind.has_temperature:
            self._attr_supported_color_modes.add(ColorMode.COLOR_TEMP)
        self._attr_min_color_temp_kelvin = fixture.warm_kelvin
        self._attr_max_color_temp_kelvin = fixture.cold_kelvin
        self._attr_effect_list = [EFFECT_OFF, *effects_for(fixture)]
        # The commands that are on their way to the chip.
        self._pending: list[Command] = []

    @property
    def _layer(self) -> Light:
        return cast("Light", self.coordinator.stage.layers[self.layer_key])

    @property
    def _target(self) -> LightState:
        """Return the state. A step or a toggle must build on pending commands too."""
        state = self._layer.state
        for command in self._pending:
            state = self.fixture.adopt(carry_out(command, state)[0])
        return state

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        """Write the state that the chip has, without the pending commands."""
        pending, self._pending = self._pending, []
        self.async_write_ha_state()
        # An automation that the state has started may have added to them.
        self._pending[:0] = pending

    @property
    @override
    def is_on(self) -> bool:
        return self._target.is_on

    @property
    @override
    def brightness(self) -> int:
        return self._target.brightness

    @property
    @override
    def color_mode(self) -> ColorMode:
        return ColorMode.COLOR_TEMP if self._target.kelvin else self._mode

    @property
    @override
    def color_temp_kelvin(self) -> int | None:
        return self._target.kelvin

    @property
    @override
    def rgb_color(self) -> tuple[int, int, int]:
        return cast("tuple[int, int, int]", self._target.colour)

    @property
    @override
    def rgbw_color(self) -> tuple[int, int, int, int]:
        return cast("tuple[int, int, int, int]", self._target.colour)

    @property
    @override
    def rgbww_color(self) -> tuple[int, int, int, int, int]:
        return cast("tuple[int, int, int, int, int]", self._target.colour)

    @property
    @override
    def effect(self) -> str:
        return describe_effect(self._target)

    @translate_input_errors
    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        command: dict[str, Any] = {"is_on": True}
        if ATTR_BRIGHTNESS in kwargs:
            command["brightness"] = kwargs[ATTR_BRIGHTNESS]
        for attribute in (ATTR_RGB_COLOR, ATTR_RGBW_COLOR, ATTR_RGBWW_COLOR):
            if attribute in kwargs:
                command |= {"colour": tuple(kwargs[attribute]), "kelvin": None}
        if ATTR_COLOR_TEMP_KELVIN in kwargs:
            command["kelvin"] = max(1, kwargs[ATTR_COLOR_TEMP_KELVIN])
        if ATTR_EFFECT in kwargs:
            command |= read_effect(self.fixture, kwargs[ATTR_EFFECT])
            if self.layer_key == LAYER_DISPLAY:  # It has no pixels.
                command |= NO_SHAPE | {"effect": command["effect"]}
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs[ATTR_FLASH], command)
        else:
            await self._async_change(kwargs.get(ATTR_TRANSITION), command)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_change(kwargs.get(ATTR_TRANSITION), {"is_on": False})
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs[ATTR_FLASH], {"is_on": True})

    async def async_show_pattern(
        self, transition: float | None, **pattern: Any
    ) -> None:
        """Turn on with a colour for each pixel, or with a bar."""
        await self._async_change(transition, {"is_on": True, **NO_SHAPE, **pattern})

    async def _async_change(self, transition: float | None, command: Command) -> None:
        seconds = self._transition if transition is None else transition
        effect_start = self._effect_start(command)

        def change(light: Light, now: float) -> Light:
            state, named = carry_out(command, light.state)
            if not named and transition is not None:
                named = Part.ALL  # The transition is all that it speaks of.
            return light.changed(state, seconds, now, named, effect_start)

        self._pending.append(command)
        try:
            await self.coordinator.async_change(self.layer_key, change)
        finally:
            self._pending.remove(command)
        self._handle_coordinator_update()

    def _effect_start(self, command: Command) -> float | None:
        """Return the shared start of an effect that the command names or resumes."""
        state = self._target
        resumes = command["is_on"] and not state.is_on
        if not (effect := command.get("effect", resumes and state.effect)):
            return None
        buses = async_get_buses(self.hass)
        now = buses.clock.now()
        return buses.downbeats.join(effect, self._layer.start_of(effect, now), now)

    async def _async_flash(self, length: str, command: Command) -> None:
        def flash(light: Light, now: float) -> Light:
            look, _ = carry_out(command, light.state)
            return light.flashing(look, _FLASH_SECONDS[length], now)

        await self.coordinator.async_change(self.layer_key, flash)


class Indicator(I2cLedLight):
    """One LED of a display. It has no brightness of its own."""

    _attr_supported_features = LightEntityFeature.FLASH

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the indicator."""
        super().__init__(coordinator, subentry_id)
        self._transition = 0
        self._mode = ColorMode.ONOFF
        self._attr_supported_color_modes = {ColorMode.ONOFF}
