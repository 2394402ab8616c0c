"""Lights, strips, a display's brightness and its indicators."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast, override

from homeassistant.components.light import (
    ATTR_EFFECT_LIST,
    ATTR_FLASH,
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

from .const import CONF_TRANSITION, LAYER_DISPLAY
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .driver.render.effects import effects_for
from .driver.render.fixture import Kind, LightState
from .driver.render.light import Light, Part
from .entity import I2cLedEntity
from .lights.commands import NO_SHAPE, Command, carry_out, describe_effect, read_turn_on
from .lights.timing import async_shared_start
from .texts import translate_input_errors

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
# In a longer fade, a step starts from what is shown. In a shorter one, steps add up.
_LONG_FADE = 2
# Only where the entity does the toggling can a toggle be told from a step.
_TOGGLES_ITSELF = "async_toggle" in vars(LightEntity)

ATTR_PIXEL_COUNT = "pixel_count"


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a light for each subentry, and one for a display or a join."""
    coordinator = entry.runtime_data
    for subentry_id in coordinator.own_lights:
        is_indicator = subentry_id and coordinator.config.panel
        light = (IndicatorLight if is_indicator else I2cLedLight)(
            coordinator, subentry_id
        )
        async_add_entities([light], config_subentry_id=subentry_id)


class I2cLedLight(I2cLedEntity[I2cLedCoordinator], LightEntity):
    """Its state is the target; fades and effects happen on the bus's worker."""

    _attr_name = None
    _attr_supported_features = (
        LightEntityFeature.EFFECT
        | LightEntityFeature.FLASH
        | LightEntityFeature.TRANSITION
    )
    _unrecorded_attributes = frozenset({ATTR_PIXEL_COUNT})
    # Set while Home Assistant reads the state, rather than where a step starts.
    _tells_target = False

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the light of a subentry, or else that of a display or a join."""
        super().__init__(coordinator, "light", subentry_id)
        self.layer_key = coordinator.layer_of(subentry_id)
        self.fixture = fixture = coordinator.config.fixtures[self.layer_key]
        self._transition: float = coordinator.config.options[CONF_TRANSITION]
        self._mode = _COLOR_MODES[fixture.kind]
        self._attr_supported_color_modes = {self._mode}
        if fixture.kind.has_colour:
            self._attr_supported_color_modes.add(ColorMode.COLOR_TEMP)
        warmest, coldest = fixture.kelvin_range
        self._attr_min_color_temp_kelvin = warmest
        self._attr_max_color_temp_kelvin = coldest
        self._attr_effect_list = self._effects = [EFFECT_OFF, *effects_for(fixture)]
        # Lights have no device classes, but a blueprint's picker filters by no more.
        if self.layer_key == LAYER_DISPLAY:
            self._attr_device_class = "display"
        elif fixture.pixel_count > 1:
            self._attr_device_class = "strip"
        # The commands that are on their way to the chip.
        self._pending: list[Command] = []

    @property
    def _layer(self) -> Light:
        return cast("Light", self.coordinator.pipeline.layers[self.layer_key])

    @property
    def _target(self) -> LightState:
        """Return the state. A step or a toggle must build on pending commands too."""
        state = self._layer.state
        for command in self._pending:
            state = self.fixture.adopt(carry_out(command, state, self.fixture)[0])
        return state

    @property
    def _step_origin(self) -> int | None:
        """Return the brightness of a long fade, which Home Assistant adds a step to."""
        if self._tells_target or self._pending:
            return None
        return self._layer.brightness_in_fade(self.coordinator.clock.now(), _LONG_FADE)

    @contextmanager
    def _telling_target(self) -> Iterator[None]:
        self._tells_target = True
        try:
            yield
        finally:
            self._tells_target = False

    @callback
    @override
    def _async_write_ha_state(self) -> None:
        """Write the state that the chip has, without the pending commands."""
        pending, self._pending = self._pending, []
        with self._telling_target():
            super()._async_write_ha_state()
        # An automation that the state has started may have added to them.
        self._pending[:0] = pending

    @property
    @override
    def is_on(self) -> bool:
        return self._target.is_on or (_TOGGLES_ITSELF and bool(self._step_origin))

    @property
    @override
    def brightness(self) -> int:
        return self._step_origin or self._target.brightness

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

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        if (count := self.fixture.pixel_count) > 1:
            attributes[ATTR_PIXEL_COUNT] = count
        # The dialog shows only an effect that is listed. As a capability, the list
        # would be written to the entity registry for each pattern.
        if self.is_on and self.effect not in self._effects:
            attributes[ATTR_EFFECT_LIST] = [*self._effects, self.effect]
        return attributes

    @translate_input_errors
    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        has_pixels = self.layer_key != LAYER_DISPLAY
        command = read_turn_on(self.fixture, kwargs, has_pixels=has_pixels)
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs[ATTR_FLASH], command)
        else:
            await self._async_change(kwargs.get(ATTR_TRANSITION), command)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_change(kwargs.get(ATTR_TRANSITION), {"is_on": False})
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs[ATTR_FLASH], {"is_on": True})

    @override
    async def async_toggle(self, **kwargs: Any) -> None:
        with self._telling_target():
            await super().async_toggle(**kwargs)

    async def async_stop_fade(self) -> None:
        """Hold the light where its fade has got to."""
        if self._pending or self._layer.is_fading(self.coordinator.clock.now()):
            await self.coordinator.async_change_layer(self.layer_key, Light.held)
            self.async_write_ha_state()

    async def async_show_pattern(
        self, transition: float | None, **pattern: Any
    ) -> None:
        """Turn on with a colour for each pixel, or with a bar."""
        await self._async_change(transition, {"is_on": True, **NO_SHAPE, **pattern})

    async def _async_change(self, transition: float | None, command: Command) -> None:
        seconds = self._transition if transition is None else transition
        before = self._target
        resumes = command["is_on"] and not before.is_on
        effect_start = None
        if effect := command.get("effect", resumes and before.effect):
            target = replace(before, effect=effect)
            effect_start = async_shared_start(self.hass, self._layer, target)

        def change(light: Light, now: float) -> Light:
            state, named = carry_out(command, light.state, self.fixture)
            if not named and transition is not None:
                named = Part.ALL  # The transition is all that it speaks of.
            start = effect_start
            if effect and state.speed != before.speed:  # A scene has just set both.
                start = async_shared_start(self.hass, light, state)
            return light.changed(state, seconds, now, named, start)

        self._pending.append(command)
        try:
            await self.coordinator.async_change_layer(self.layer_key, change)
        finally:
            self._pending.remove(command)
        self.async_write_ha_state()

    async def _async_flash(self, length: str, command: Command) -> None:
        def flash(light: Light, now: float) -> Light:
            look, _ = carry_out(command, light.state, self.fixture)
            return light.flashing(look, _FLASH_SECONDS[length], now)

        await self.coordinator.async_change_layer(self.layer_key, flash)


class IndicatorLight(I2cLedLight):
    """One LED of a display. It has no brightness of its own."""

    _attr_supported_features = LightEntityFeature.FLASH

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the indicator."""
        super().__init__(coordinator, subentry_id)
        self._transition = 0
        self._mode = ColorMode.ONOFF
        self._attr_supported_color_modes = {ColorMode.ONOFF}
